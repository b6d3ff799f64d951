"""Calling a kernel: its size and results, from Python and from jitted code, on threads and from a cache."""

import copy
import hashlib
import math
import pickle
import pickletools
import time
import types

import numba
import numpy as np
import pytest

import variates as va
from tests.kernels.support import assert_same_bits, by_python, in_lanes
from tests.support import run_python
from variates.benchmarking.simulations import SIMULATIONS
from variates.kernels import job


@va.kernel
def walk(rng, level=2.0):
    """Steps until a level is passed."""
    x, steps = 0.0, 0
    while abs(x) < level:
        x += rng.standard_normal()
        steps += 1
    return x, steps


@va.kernel
def shifted(rng, shift):
    return shift + rng.random()


@va.kernel
def trajectory(rng, row, drift):
    for t in range(1, len(row)):
        row[t] = row[t - 1] + drift[t] + rng.normal()


def test_a_call_spawns_and_leaves_the_generators_own_sequence():
    rng, other = va.default_rng(1), va.default_rng(1)
    got = [shifted(rng, 0.0, size=n) for n in (3, 0, (2, 4), 20, ())]
    assert [x.shape for x in got] == [(3,), (0,), (2, 4), (20,), ()]
    assert np.concatenate([x.ravel() for x in got]).tolist() == [child.random() for child in other.spawn(32)]
    assert rng.state == other.state


@pytest.mark.parametrize("threads", [1, 2, 4])
@pytest.mark.parametrize("lanes", [None, 2])
def test_threads_and_lanes_change_nothing(threads, lanes):
    with in_lanes(lanes):
        x, steps = walk(va.default_rng(1, threads=threads), 3.0, size=20_001)
    some = [0, 1, 4097, 19_999, 20_000]
    assert [*zip(x[some], steps[some], strict=True)] == [
        walk.py_func(va.default_rng(1).stream(i), 3.0) for i in some
    ]
    assert_same_bits(x, walk(va.default_rng(1, threads=1), 3.0, size=20_001)[0])


def test_out_of_any_layout():
    expected = shifted(va.default_rng(1), 1.0, size=(6, 7))
    for out in (np.empty((6, 7)), np.empty((7, 6)).T, np.empty((6, 14))[::-1, ::2], np.empty(84)[::-2]):
        assert shifted(va.default_rng(1), 1.0, out=out) is out
        assert_same_bits(out.reshape(6, 7), expected)
    outs = np.empty(9), np.empty(9, int)
    assert all(a is b for a, b in zip(walk(va.default_rng(1), out=outs), outs, strict=True))
    in_place = np.ones(42)
    assert_same_bits(shifted(va.default_rng(1), va.each(in_place), out=in_place), expected.ravel())


SQUARE = np.zeros((4, 4))
READ_ONLY = np.broadcast_to(0.0, (4, 4))
BAD_CALLS = [
    (TypeError, "needs size=", lambda rng: shifted(rng, 1.0)),
    (ValueError, "negative", lambda rng: shifted(rng, 1.0, size=-1)),
    (TypeError, "size must be an integer", lambda rng: shifted(rng, 1.0, size=1e3)),
    (TypeError, "missing a required argument: 'shift'", lambda rng: shifted(rng, size=3)),
    (TypeError, "must be a Generator of variates", lambda rng: shifted(np.random.default_rng(), 1.0, size=3)),
    (TypeError, "shift cannot be a list", lambda rng: shifted(rng, [1.0], size=3)),
    (TypeError, "cannot be a generator", lambda rng: shifted(rng, rng, size=3)),
    (TypeError, "MaskedArray", lambda rng: shifted(rng, va.each(np.ma.masked_equal([1.0, 2.0], 1)))),
    (TypeError, "real numbers", lambda rng: shifted(rng, va.each(np.ones(2, ">f8")))),
    (TypeError, "got a float32", lambda rng: shifted(rng, np.float32(1), size=3)),
    (OverflowError, "fit in an int64", lambda rng: shifted(rng, 10**30, size=3)),
    (TypeError, "one entry for each path", lambda rng: shifted(rng, va.each(1.0))),
    (ValueError, "shift has 2 entries, but there are 3", lambda rng: shifted(rng, va.each([1, 2]), size=3)),
    (ValueError, "one axis", lambda rng: shifted(rng, va.each([1, 2]), size=(2, 1))),
    (TypeError, "variates.dask", lambda rng: shifted(rng, 1.0, size=3, chunks=2)),
    (TypeError, "float64, got float32", lambda rng: shifted(rng, 1.0, out=np.empty(3, np.float32))),
    (ValueError, "must match", lambda rng: shifted(rng, 1.0, size=2, out=np.empty(3))),
    (ValueError, "writeable", lambda rng: shifted(rng, 1.0, out=READ_ONLY)),
    (TypeError, "tuple of 2 arrays", lambda rng: walk(rng, out=np.empty(3))),
    (TypeError, "read-only", lambda rng: trajectory(rng, va.each(READ_ONLY), np.zeros(4))),
    (TypeError, "is a list", lambda rng: trajectory(rng, va.each([[0.0, 0.0]]), np.zeros(4))),
    (ValueError, "row shares memory with drift", lambda rng: trajectory(rng, va.each(SQUARE), SQUARE[0])),
    (ValueError, "out shares memory", lambda rng: shifted(rng, va.each(SQUARE[0]), out=SQUARE[0, ::-1])),
    (
        ValueError,
        "with each other",
        lambda rng: trajectory(
            rng, va.each(np.lib.stride_tricks.as_strided(SQUARE, (4, 4), (8, 8))), np.zeros(4)
        ),
    ),
    (TypeError, r"takes \(rng, level=2.0\), and then size=", lambda rng: walk(rng, 1.0, 10)),
    (TypeError, "rename", lambda rng: va.kernel(lambda rng, size=2: size)(rng, size=3)),
    (TypeError, "remove the other decorator", lambda rng: va.kernel(numba.njit(lambda rng: 1.0))),
    (TypeError, "first parameter", lambda rng: va.kernel(lambda: 1.0)),
]


@pytest.mark.parametrize(("error", "message", "call"), BAD_CALLS, ids=[x[1] for x in BAD_CALLS])
def test_a_bad_call_changes_nothing(error, message, call):
    rng = va.default_rng(1)
    with pytest.raises(error, match=message):
        call(rng)
    assert rng.state == va.default_rng(1).state
    assert not SQUARE.any()


TABLE, DIE = np.arange(6.0), va.Discrete([1] * 6)


@va.kernel
def with_globals(rng, pair, *, scale=1.0):
    return scale * TABLE[rng.sample(DIE)] + pair[0] * pair[1]


@pytest.mark.numba_internals
def test_jitted_code_gets_what_python_gets():
    def program(rng, rows, out):
        x, steps = walk(rng, size=30_000)
        trajectory(rng, va.each(rows[:, :3]), drift=rows[0, 3:])
        shifted(rng, va.each(x[:5]), out=out[::2])
        return x, steps, with_globals(rng, (2, 0.5), scale=3.0, size=(2, 3)), shifted(rng, 1.0, out=out[1::2])

    results = []
    for run in (program, numba.njit(program), numba.njit(program, fastmath=True)):
        rng, rows, out = va.default_rng(1, threads=3), np.ones((4, 6)), np.zeros(10)
        results.append(([x.tolist() for x in (*run(rng, rows, out), rows, out)], rng.state))
    assert results[0] == results[1] == results[2]


def test_a_kernel_is_an_argument_of_jitted_code_and_takes_its_generator_by_name():
    run = numba.njit(lambda kernel, rng: kernel(rng, 1.0, size=5))
    assert_same_bits(run(shifted, va.default_rng(1)), shifted(rng=va.default_rng(1), shift=1.0, size=5))


def test_jitted_code_gets_the_errors():
    @numba.njit
    def run(rng, rows, drift, n):
        trajectory(rng, va.each(rows), drift, size=n)

    @numba.njit
    def survives(rng, rows, drift):
        try:
            run(rng, rows, drift, len(rows))
        except Exception:
            return True
        return False

    rng, rows = va.default_rng(1), np.zeros((4, 4))
    for error, message, drift, n in [
        (IndexError, r"index 2 .* \(path 0\)", np.zeros(2), 4),
        (ValueError, "row shares memory with drift", rows[1], 4),
        (ValueError, "row has 4 entries, but there are 5", np.zeros(4), 5),
    ]:
        with pytest.raises(error, match=message):
            run(rng, rows, drift, n)
    assert survives(rng, rows, np.zeros(2))
    with pytest.raises(numba.TypingError, match="a kernel cannot call `print`"):
        numba.njit(lambda rng: PRINTING(rng, size=1))(rng)


PRINTING = va.kernel(lambda rng: print(1))


@pytest.mark.numba_internals
def test_a_prange_loop_needs_a_generator_for_each_iteration():
    @numba.njit(parallel=True)
    def shared(rng, out):
        for i in numba.prange(len(out)):
            shifted(rng, 0.0, out=out[i])

    @numba.njit(parallel=True)
    def own(rng, out, drift):
        for i in numba.prange(len(out)):
            trajectory(rng.stream(i), va.each(out[i]), drift[: 3 - (i == 6) * (len(drift) == 4)])

    with pytest.raises(numba.TypingError, match="share one generator"):
        shared(va.default_rng(1), np.empty((8, 3)))
    out, expected = np.zeros((8, 5000, 3)), np.zeros((5000, 3))
    own(va.default_rng(1), out, np.ones(3))
    trajectory(va.default_rng(1).stream(7), va.each(expected), np.ones(3))
    assert_same_bits(out[7], expected)
    with pytest.raises(IndexError, match="path 0"):
        own(va.default_rng(1), out, np.ones(4))


@pytest.mark.parametrize("layer", ["omp", "workqueue"])
@pytest.mark.thinned(2)
def test_ctrl_c_stops_paths_that_never_end(layer):
    code = """
        import os, signal, threading, time
        import numba, numpy as np, variates as va

        signal.signal(signal.SIGINT, signal.default_int_handler)

        @va.kernel
        def path(rng, is_endless, row):
            while is_endless:
                row[0] = 1.0

        def run(rng, is_endless, rows):
            path(rng, va.each(is_endless), va.each(rows))

        def interrupt():
            while not rows.any():
                time.sleep(0.01)
            time.sleep(0.1)
            os.kill(os.getpid(), signal.SIGINT)

        for call in run, numba.njit(run):
            for threads, endless in (1, 0), (4, 0), (4, 70_000), (4, 99_999), (4, slice(None)):
                is_endless, rows = np.zeros(100_000, bool), np.zeros((100_000, 1))
                is_endless[endless] = True
                threading.Thread(target=interrupt).start()
                try:
                    call(va.default_rng(1, threads=threads), is_endless, rows)
                except KeyboardInterrupt:
                    print("stopped")
    """
    assert run_python(code, NUMBA_THREADING_LAYER=layer) == "stopped\n" * 10


def test_a_slow_callee_does_not_delay_the_look_for_ctrl_c(monkeypatch):
    calls, looks = [], []

    def wait():
        time.sleep(0.002)
        calls.append(None)

    @numba.njit
    def slow(x):
        with numba.objmode():
            wait()
        return x

    def clock():
        looks.append(len(calls))
        return time.monotonic_ns()

    monkeypatch.setattr(job, "time", types.SimpleNamespace(monotonic_ns=clock))
    with in_lanes(8):
        va.kernel(lambda rng: slow(1.0))(va.default_rng(1, threads=1), size=200)
    assert np.diff([0, *looks, 200]).max() <= 32


def test_the_source_of_a_notebook_is_found(tmp_path):
    pytest.importorskip("IPython")
    code = r"""
        import pickle, subprocess, sys
        from IPython.core.interactiveshell import InteractiveShell

        shell = InteractiveShell.instance()
        for cell in (
            "from __future__ import annotations\nimport math, variates as va",
            "%%time\ndef helper(x):\n    return math.sqrt(x)\n",
            "def other(x):\n    return 2 * x",
            "@va.kernel\ndef path(rng):\n    def f(x: float):\n        return other(x)\n    return f(4)",
            "timed = va.kernel(lambda rng: helper(9))(va.default_rng(1), size=1)",
        ):
            shell.run_cell(cell, store_history=True).raise_error()
        load = "import pickle, variates as va; print(pickle.load(open(0, 'rb'))(va.default_rng(), size=1))"
        print(shell.user_ns["timed"], flush=True)
        subprocess.run([sys.executable, "-c", load], input=pickle.dumps(shell.user_ns["path"]), check=True)
    """
    assert run_python(code, IPYTHONDIR=tmp_path).endswith("[3.]\n[8]\n")


def test_the_cache_serves_other_processes_and_never_a_changed_helper(tmp_path):
    (tmp_path / "model.py").write_text(
        "import variates as va, parts\n"
        "@va.kernel(cache=True)\n"
        "def path(rng):\n"
        "    return parts.inlined() + parts.called(2.0)\n"
    )
    code = """
        import model, variates as va
        from variates.jit import Routine
        compile_routine, names = Routine._compile, []
        Routine._compile = lambda self, key: names.append(key) or compile_routine(self, key)
        print(model.path(va.default_rng(1), size=1)[0], any("run_paths" in name for name in names))
    """
    parts = "import numba\ndef inlined():\n    return {}\n"
    parts += "@numba.njit('f8(f8)')\ndef called(x):\n    return {} * x\n"
    outputs = []
    for inlined, called in ((1.0, 10), (1.0, 100), (3.0, 100)):
        (tmp_path / "parts.py").write_text(parts.format(inlined, called))
        outputs.append(run_python(code, cwd=tmp_path, PYTHONDONTWRITEBYTECODE=1))
    assert outputs == ["21.0 True\n", "201.0 False\n", "203.0 True\n"]


def test_a_kernel_pickles_by_name_or_whole():
    level = 1.5
    local = va.kernel(lambda rng: level * rng.random())
    assert pickle.loads(pickle.dumps(walk)) is copy.deepcopy(walk) is walk
    saved = pickle.dumps(local)
    assert [x for _, x, _ in pickletools.genops(saved) if str(x).startswith("variates")] == ["variates"]
    assert_same_bits(pickle.loads(saved)(va.default_rng(1), size=5), local(va.default_rng(1), size=5))
    assert (walk.__name__, walk.__doc__, repr(walk)) == (
        "walk",
        "Steps until a level is passed.",
        "<kernel walk>",
    )


def test_explain():
    fresh = va.kernel(trajectory.py_func)
    assert "has not been called" in fresh.explain()
    said = fresh.explain(va.default_rng(1, "mt19937"), va.each(np.zeros((2, 3))), np.zeros(3))
    assert "trajectory(rng, each(float64[:, :]), float64[:]) runs" in said
    assert "mt19937 steps lane by lane" in said
    assert "for t in range(1, len(row)):\n    in lanes; all paths make the same number of passes" in said
    said = va.kernel(walk.py_func).explain()
    assert "while abs(x) < level:\n    in lanes; paths leave the loop at different times" in said
    assert "lane by lane" not in said


def test_memory_does_not_grow_with_size():
    code = """
        import resource, variates as va

        @va.kernel
        def path(rng):
            rng.random()

        peaks = []
        for size in 10**6, 10**8:
            path(va.default_rng(1), size=size)
            peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
        print(peaks[1] / peaks[0])
    """
    pytest.importorskip("resource")
    assert float(run_python(code)) < 1.05


@pytest.mark.parametrize("name", SIMULATIONS)
def test_whole_simulations_follow_their_plain_functions(name):
    path, arguments, _ = SIMULATIONS[name]
    kernel = va.kernel(path)
    expected = by_python(kernel, va.default_rng(1), *arguments, size=40)
    np.testing.assert_allclose(
        kernel(va.default_rng(1), *arguments, size=40), expected, rtol=1e-9, atol=1e-11
    )


@va.kernel
def a_little_of_everything(rng, table):
    x, counts = 0, np.zeros(3)
    while x < 5:
        k = rng.integers(0, 3)
        counts[k] += math.exp(rng.normal()) % 1.5
        x += table[k - 1] * rng.random() + int(counts[0]) // 2
    return x + counts[1]


@pytest.mark.platforms
@pytest.mark.parametrize(("engine", "digest"), [("xoshiro256++", "cc7dc6f7"), ("mrg32k3a", "9f757fcc")])
def test_values_are_pinned_on_every_platform(engine, digest):
    values = a_little_of_everything(
        va.default_rng(7, engine, threads=1), np.array([0.5, 1.0, 2.0]), size=1001
    )
    assert hashlib.sha256(values.tobytes()).hexdigest()[:8] == digest
