"""Large fills on each threading layer, after a fork, and under Ctrl-C."""

import os
import sys
from importlib import metadata
from pathlib import Path

import pytest

from tests.support import run_python

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def _library_path(layer):
    """pip puts TBB where the loader does not look."""
    if layer != "tbb":
        return {}
    try:
        found = next(file for file in metadata.files("tbb") if file.name.startswith("libtbb.so"))
    except (metadata.PackageNotFoundError, StopIteration):
        pytest.skip("TBB is not installed")
    return {"LD_LIBRARY_PATH": Path(found.locate()).parent.resolve()}


@needs_fork
@pytest.mark.parametrize("layer", ["omp", "tbb", "workqueue"])
def test_fills_on_each_threading_layer(layer):
    code = """
        import faulthandler, multiprocessing, sys, threading
        from concurrent.futures import ThreadPoolExecutor
        import numba, numpy as np, variates as va, variates.bulk.threads

        faulthandler.dump_traceback_later(300, exit=True)
        try:
            numba.get_num_threads()
        except ValueError:
            print("absent")
            sys.exit()

        variates.bulk.threads._WORK_BEFORE_POOL = 0

        def fill(seed, threads=None):
            return va.default_rng(seed, threads=threads).standard_normal(2**21).sum()

        def threads_of_a_fill(_):
            started = []
            threading.Thread.start, start = lambda x: (started.append(x), start(x)), threading.Thread.start
            fill(0)
            threading.Thread.start = start
            assert not any(thread.is_alive() for thread in started)
            return "pool" if variates.parallel.is_pool_safe() and not started else 1 + len(started)

        @numba.njit(parallel=True)
        def nested(rng, scale):
            out = np.empty(4)
            for i in numba.prange(4):
                out[i] = rng.stream(i).normal(0.0, scale - i, 2**20)[-1]
            return out

        expected = [fill(seed, 1) for seed in range(6)]
        assert [*map(fill, range(6))] == expected
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map(fill, range(6)) == expected
            assert pool.map(threads_of_a_fill, [0]) == [4]
        with ThreadPoolExecutor(3) as pool:
            assert [*pool.map(fill, range(6))] == expected
            assert threads_of_a_fill(0) == (4 if numba.threading_layer() == "workqueue" else "pool")
        assert threads_of_a_fill(0) == "pool"
        assert np.array_equal(nested(va.default_rng(1), 3), nested.py_func(va.default_rng(1), 3))
        try:
            nested(va.default_rng(1), 2)
        except ValueError:
            print(numba.threading_layer())
    """
    used = run_python(code, NUMBA_THREADING_LAYER=layer, **_library_path(layer)).strip()
    if used == "absent":
        pytest.skip(f"Numba cannot load {layer}")
    assert used == layer


def test_a_fill_leaves_the_start_method_open():
    code = """
        import multiprocessing, numba, variates as va

        va.default_rng(1).normal(size=4 * 10**7)
        multiprocessing.set_start_method("spawn")
        print(bool(numba.threading_layer()), numba.get_num_threads())
    """
    assert run_python(code) == "True 4\n"


OWN_LOOPS = """
import faulthandler, multiprocessing, sys
import numba, variates as va

@numba.njit(parallel=True, cache=True)
def total(count):
    result = 0
    for i in numba.prange(count):
        result += 1
    return result

def task(count):
    return total(count)

def main(threads, start_method):
    faulthandler.dump_traceback_later(300, exit=True)
    va.default_rng(1, threads=int(threads)).normal(size=2**21)
    with multiprocessing.get_context(start_method).Pool(1) as pool:
        print(pool.map(task, [10, 20]))
"""


@needs_fork
@pytest.mark.parametrize(
    ("layer", "threads", "start_method"),
    [("default", 1, "fork"), ("tbb", 2, "fork"), ("default", 2, "spawn")],
)
@pytest.mark.thinned(3)
def test_each_remedy_lets_workers_run_their_own_loops_after_a_fill(layer, threads, start_method, tmp_path):
    """GNU OpenMP, often the default, aborts forked workers once their parent has used it."""
    (tmp_path / "model.py").write_text(OWN_LOOPS)
    code, settings = "import model, sys; model.main(*sys.argv[1:])", _library_path(layer)
    output = run_python(code, threads, start_method, cwd=tmp_path, NUMBA_THREADING_LAYER=layer, **settings)
    assert output == "[10, 20]\n"


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("call", ["fill", "numba.njit(fill)"])
@pytest.mark.parametrize(("threads", "layer"), [(1, "default"), (2, "default"), (2, "workqueue")])
@pytest.mark.thinned(5)
def test_ctrl_c_stops_a_huge_fill_and_leaves_the_engine_just_past_its_values(call, threads, layer):
    code = f"""
        import os, signal, threading
        import numba, numpy as np, variates as va

        signal.signal(signal.SIGINT, signal.default_int_handler)

        def fill(rng, out):
            rng.standard_normal(out=out)

        def interrupt():
            while not out[0]:
                pass
            os.kill(os.getpid(), signal.SIGINT)

        run, rng, out = {call}, va.default_rng(1, threads={threads}), np.zeros(2**28)
        run(va.default_rng(1), np.empty(2**20))
        threading.Thread(target=interrupt).start()
        try:
            run(rng, out)
        except KeyboardInterrupt:
            written = np.count_nonzero(out)
            print(written <= 2**27, rng.state == va.Xoshiro256PlusPlus(1).advance(written).state)
    """
    assert run_python(code, NUMBA_THREADING_LAYER=layer) == "True True\n"
