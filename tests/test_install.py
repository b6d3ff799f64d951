"""Each way to install gives a package that runs outside the checkout."""

import subprocess
import sys
from pathlib import Path

import pytest

import variates as va
from tests.support import ROOT

pytestmark = pytest.mark.slow

MAIN_JOB = """
import numba, variates as va

@va.kernel
def longest(rng):
    return max(rng.exponential(), rng.exponential())

rng = va.default_rng(1, threads=2)
print(rng.normal(size=10**6)[-1], numba.njit(lambda rng: rng.gamma(2.0))(rng), longest(rng, size=1000)[-1])
print(va.__file__)
"""


@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_an_array_a_kernel_and_the_command_run(form, tmp_path, monkeypatch):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    monkeypatch.delenv("PYTHONPATH", raising=False)
    if form == "git":
        source = f"git+{ROOT.as_uri()}"
    else:
        run(sys.executable, "-m", "build", f"--{form}", "-o", "dist", ROOT)
        (source,) = tmp_path.glob("dist/*")
    run(sys.executable, "-m", "venv", "venv")
    programs = tmp_path / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
    run(programs / "pip", "install", "-q", source)

    (tmp_path / "job.py").write_text(MAIN_JOB)
    values, file = run(programs / "python", "job.py").splitlines()
    rng = va.default_rng(1)
    last_path = rng.stream(999).exponential(size=2).max()
    assert values == f"{rng.normal(size=10**6)[-1]} {rng.gamma(2.0)} {last_path}"
    assert Path(file).is_relative_to(tmp_path / "venv")
    assert Path(file).with_name("py.typed").exists()

    printed = run(programs / "variates", "bench")
    assert f"variates {va.__version__}" in printed
    assert "Asian option" in printed
