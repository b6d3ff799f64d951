"""Python threads, forks and worker processes that share a generator."""

import os
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from numba import njit

import variates as va
from tests.support import assert_identical, run_python

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@njit(nogil=True)
def _jitted_draws(rng, count):
    return np.array([rng.random() for _ in range(count)])


def test_threads_that_share_a_generator_lose_and_repeat_nothing(engine):
    rng = va.default_rng(1, engine)
    numpy = rng.to_numpy()
    ways = [
        lambda: [rng.random() for _ in range(300)],
        lambda: rng.random(20_000),
        lambda: rng.random(out=np.empty(2000)[::2]),
        lambda: _jitted_draws(rng, 20_000),
        lambda: numpy.random(20_000),
    ]
    with ThreadPoolExecutor(4) as pool:
        drawn = np.concatenate([*pool.map(lambda way: way(), [*ways * 20, *[lambda: rng.random(2**22)] * 2])])
    assert_identical(np.sort(drawn), np.sort(va.default_rng(1, engine).random(drawn.size)))


def test_threads_get_different_children():
    rng = va.default_rng(1)
    with ThreadPoolExecutor(4) as pool:
        assert len({*pool.map(lambda _: rng.spawn(2)[1].random(), range(2000))}) == 2000


def test_two_generators_passed_in_either_order_do_not_deadlock():
    code = """
        from concurrent.futures import ThreadPoolExecutor
        import faulthandler, numba, variates as va

        both = numba.njit(lambda a, b: a.random(5000).sum() + b.random(5000).sum(), nogil=True)
        pair = va.default_rng(1), va.default_rng(2)
        both(*pair)
        faulthandler.dump_traceback_later(60, exit=True)
        with ThreadPoolExecutor(4) as pool:
            print(len({*pool.map(lambda i: both(*pair[:: (-1) ** i]), range(2000))}))
    """
    assert run_python(code) == "2000\n"


def test_a_generator_returned_twice_has_one_lock():
    @njit
    def make():
        made = va.default_rng(1)
        return made, made.bit_generator

    rng, engine = make()
    assert rng.bit_generator is engine


@needs_fork
def test_a_fork_while_another_thread_holds_the_generator():
    code = """
        import os, signal, threading, variates as va

        rng, held = va.default_rng(42), threading.Event()
        rng.random()
        hold = lambda: (rng.bit_generator.lock.acquire(), held.set(), threading.Event().wait())
        threading.Thread(target=hold, daemon=True).start()
        held.wait()
        if os.fork() == 0:
            signal.alarm(60)
            print(rng.random(), flush=True)
            os._exit(0)
        os.wait()
    """
    assert float(run_python(code)) == va.default_rng(42).random(2)[1]


def test_children_go_to_joblib_workers():
    rng = va.default_rng(1)
    task = joblib.delayed(lambda child: child.standard_normal(2**20).sum())
    found = joblib.Parallel(n_jobs=2)(map(task, rng.spawn(3)))
    assert found == [rng.stream(i).standard_normal(2**20).sum() for i in range(3)]
