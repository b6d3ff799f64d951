"""Compiled code is kept on disk, and only ever serves the version that made it."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import variates as va
from tests.support import run_python
from variates.jit import cache

FIRST_UNIFORM = "import variates as va; print(va.default_rng(42).random())"
EXPECTED = f"{(15021278609987233951 >> 11) / 2**53}\n"


@pytest.fixture
def package(tmp_path):
    """A copy of the package, which `run_python(..., cwd=tmp_path)` imports."""
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(va.__file__).parent, tmp_path / "variates", ignore=ignored)


def upgrade(package):
    """To a version whose every uniform is 0."""
    words = package / "vmath" / "words.py"
    words.write_text(words.read_text().replace("* 2.0**-53", "* 0.0"))


def test_works_where_nothing_can_be_written(package, tmp_path):
    # Files in the folders' places stop even root, whom permissions do not.
    for blocked in (package / "__pycache__", tmp_path / "home"):
        blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], tmp_path / "home")
    assert run_python(FIRST_UNIFORM, cwd=tmp_path, NUMBA_CACHE_DIR="", **homes) == EXPECTED


def test_the_cache_is_used_survives_damage_and_follows_every_source_file(package, tmp_path):
    def run():
        output = run_python(FIRST_UNIFORM, cwd=tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache")
        return output, {path: path.stat().st_mtime_ns for path in tmp_path.glob("cache/*/*/*")}

    cold = run()
    assert cold[0] == EXPECTED
    assert cold[1]
    assert run() == cold
    for path in cold[1]:
        path.write_bytes(path.read_bytes()[:100])
    assert run()[0] == EXPECTED
    upgrade(package)
    assert run()[0] == "0.0\n"


def test_a_zipped_package_is_known_by_all_its_files(package, tmp_path):
    archive = shutil.make_archive(tmp_path / "zipped" / "library", "zip", tmp_path, "variates")
    code = f"import sys; sys.path.insert(0, {archive!r}); import variates as va; assert '.zip' in va.__file__"
    assert (
        run_python(f"{code}; print(va.sources.DIGEST)", cwd=tmp_path / "zipped") == f"{va.sources.DIGEST}\n"
    )


@pytest.mark.slow
def test_two_zipped_versions_do_not_share_code(package, tmp_path):
    def run():
        archive = shutil.make_archive(tmp_path / "zipped" / "library", "zip", tmp_path, "variates")
        code = f"import sys; sys.path.insert(0, {archive!r}); {FIRST_UNIFORM}; assert '.zip' in va.__file__"
        return run_python(code, cwd=tmp_path / "zipped", NUMBA_CACHE_DIR=tmp_path / "cache")

    assert run() == EXPECTED
    upgrade(package)
    assert run() == "0.0\n"


@pytest.mark.thinned(2)
def test_an_upgrade_between_the_import_and_the_first_draw(package, tmp_path):
    upgraded = shutil.copytree(package, tmp_path / "upgraded")
    upgrade(upgraded)
    code = """
        import shutil, variates as va
        shutil.copytree("upgraded", "variates", dirs_exist_ok=True)
        print(va.default_rng(42).random())
        try:
            va.dask
        except ImportError as error:
            print(str(error).partition(": ")[2])
    """
    output = run_python(code, cwd=tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache")
    assert output == EXPECTED + "start Python again\n"
    assert run_python(FIRST_UNIFORM, cwd=tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache") == "0.0\n"


@pytest.mark.numba_internals
def test_a_user_s_cached_functions_follow_an_upgrade(package, tmp_path):
    """Numba's own cache watches only the user's file, which does not change."""
    (tmp_path / "model.py").write_text(
        """import numba, variates as va
given = numba.njit(cache=True)(lambda rng: rng.random())

@numba.njit(cache=True)
def own(seed):
    return va.default_rng(seed).random()

@numba.njit(cache=True)
def indirect(seed):
    return own(seed)

@numba.njit(cache=True)
def unrelated(x):
    return x + 1
"""
    )
    code = """
        from model import *
        print(given(va.default_rng(42)), own(42), indirect(42), unrelated(1))
        print(*(len(function.stats.cache_hits) for function in (given, own, indirect, unrelated)))
    """

    def run():
        return run_python(code, cwd=tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache").split()

    assert run() == [EXPECTED.strip()] * 3 + ["2", *"0000"]
    upgrade(package)
    assert run() == ["0.0"] * 3 + ["2", *"0001"]
    assert run() == ["0.0"] * 3 + ["2", *"1111"]


def test_a_file_that_many_write_at_once_is_always_whole(tmp_path):
    path, contents = tmp_path / "routine", [bytes([k]) * 2**18 for k in range(4)]

    def write_and_read(content):
        cache._write(path, content)
        return path.read_bytes() in contents

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(write_and_read, contents * 50))
    assert [*tmp_path.iterdir()] == [path]


@pytest.mark.slow
def test_processes_warm_one_cache_at_once(tmp_path):
    def run(_):
        return float(
            run_python(
                "import variates as va; print(va.default_rng(1).normal(size=9)[8])", NUMBA_CACHE_DIR=tmp_path
            )
        )

    with ThreadPoolExecutor(3) as pool:
        found = [*pool.map(run, range(3))]
    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/*/*")}
    assert [*found, run(0)] == [va.default_rng(1).normal(size=9)[8]] * 4
    assert written
    assert all(path.is_file() and path.stat().st_mtime_ns == time for path, time in written.items())
