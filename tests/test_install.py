"""Each way to install gives a package that runs outside the checkout."""

import subprocess
import sys

import pytest

import variates as va
from tests.support import ROOT, run_python

pytestmark = pytest.mark.slow

MAIN_JOB = """
    import numba, variates as va
    rng = va.default_rng(1, threads=2)
    print(rng.normal(size=10**6)[-1], numba.njit(lambda rng: rng.gamma(2.0))(rng))
    print(va.__file__)
"""


def run_module(*arguments):
    subprocess.run([sys.executable, "-m", *map(str, arguments)], check=True)


@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_the_main_job_runs(form, tmp_path):
    if form == "git":
        source = f"git+{ROOT.as_uri()}"
    else:
        run_module("build", f"--{form}", "-o", tmp_path / "dist", ROOT)
        (source,) = tmp_path.glob("dist/*")
    target, rng = tmp_path / "site", va.default_rng(1)
    run_module("pip", "install", "-q", "--no-deps", "--target", target, source)
    assert (target / "variates/py.typed").exists()
    assert run_python(MAIN_JOB, cwd=tmp_path, PYTHONPATH=target).splitlines() == [
        f"{rng.normal(size=10**6)[-1]} {rng.gamma(2.0)}",
        str(target / "variates/__init__.py"),
    ]
