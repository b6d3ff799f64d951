"""Memory, and what the package needs of its process."""

import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import variates as va
from tests.support import run_python


@pytest.mark.skipif(not Path("/proc/self/clear_refs").exists(), reason="reads Linux's peak resident size")
def test_a_fill_into_out_needs_under_a_megabyte_a_thread():
    code = """
        import re
        from pathlib import Path
        import numpy as np, variates as va

        def peak():
            return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

        def fills(rng, out):
            rng.random(out=out)
            rng.standard_normal(out=out, method="box-muller")
            rng.normal(np.arange(10, dtype=np.int32), out=out[::2])

        rng, out = va.default_rng(1, threads=2), np.ones((3_000_000, 10))
        fills(rng, out[:120_000])
        Path("/proc/self/clear_refs").write_text("5")
        before = peak()
        fills(rng, out)
        print(peak() - before)
    """
    assert int(run_python(code)) < 2 * 1000  # KiB


def test_broadcast_parameters_are_not_expanded():
    rng, loc, out = va.default_rng(1, threads=1), np.broadcast_to(np.float32(1), 10**6), np.empty(10**6)
    rng.normal(loc, out=out)
    tracemalloc.start()
    rng.normal(loc, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000


def test_a_fill_releases_the_gil():
    rng, out = va.default_rng(1, "mrg32k3a", threads=1), np.zeros(2**24)
    rng.standard_normal(2**20, method="inversion")
    filler = threading.Thread(target=lambda: rng.standard_normal(out=out, method="inversion"))
    filler.start()
    saw_it_midway = False
    while filler.is_alive():
        saw_it_midway |= bool(out[0] and not out[-1])
    assert saw_it_midway


def test_works_with_jit_disabled():
    """The switch is for debugging the user's functions, which then call our Python face."""
    code = "import variates as va; print(va.default_rng(42).random(10**6)[0])"
    assert run_python(code, NUMBA_DISABLE_JIT=1) == f"{va.default_rng(42).random()}\n"


COMPILED = """
    import sys, numba
    from numba.core import event

    def packages():
        return {name for name in sys.modules if name.startswith(("scipy", "matplotlib", "dask"))}

    def compiled():
        return [happened.data["dispatcher"].__name__ for _, happened in recorder.buffer]

    before = packages()
    with event.install_recorder("numba:compile") as recorder:
"""


def test_importing_compiles_nothing_and_threads_wait_until_they_pay(tmp_path):
    cold = """
        import variates as va
        assert packages() == before and not compiled()
        rng = va.default_rng(1)
        rng.standard_normal(10**6)
        assert compiled() and not any("fill_on_pool" in name for name in compiled())
        for _ in range(40):
            rng.standard_normal(10**6)
        print(any("fill_on_pool" in name for name in compiled()))
    """
    assert run_python(COMPILED + cold, NUMBA_CACHE_DIR=tmp_path) == "True\n"
    warm = """
        import variates as va
        va.default_rng(1).standard_normal(10**6)
        print(packages() == before, compiled())
    """
    assert run_python(COMPILED + warm, NUMBA_CACHE_DIR=tmp_path) == "True []\n"
