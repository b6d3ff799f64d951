"""Threads and child processes never repeat one another."""

import json
import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numba import njit

import variates as va
from variates import random

draw_freely = njit(nogil=True)(lambda n: [random.random() for _ in range(n)])


def on_new_thread(function, *arguments):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def test_threads_at_once_and_one_after_another_repeat_nothing():
    together = threading.Barrier(4)

    def draw(_):
        together.wait()
        return draw_freely(5000) + random.rand(5000).tolist()

    values = []
    for _ in range(2):
        random.seed(1)
        with ThreadPoolExecutor(4) as pool:
            values += [x for part in pool.map(draw, range(4)) for x in part]
        values += [on_new_thread(random.random) for _ in range(20)]
    values += random.rand(5000).tolist()
    assert len(set(values)) == len(values)


def test_a_thread_s_seed_is_its_own():
    random.seed(1)
    assert on_new_thread(lambda: (random.seed(2), random.random())[1]) == va.default_rng(2).random()
    assert random.random() == va.default_rng(1).random()


def test_a_jitted_generator_function_follows_the_thread_that_resumes_it():
    @njit
    def endless():
        while True:
            yield random.random()

    values = endless()
    next(values)
    assert on_new_thread(lambda: (random.seed(2), next(values))[1]) == va.default_rng(2).random()


SCRIPT = """
import json, multiprocessing, sys
from variates import random

random.seed(1)
DATA = random.random()

def work(results, depth):
    drawn = [random.random()] + (family(depth - 1) if depth else [])
    random.seed(2)
    results.put((DATA, random.random(), drawn))

def family(depth):
    context, values = multiprocessing.get_context(sys.argv[1]), []
    results = context.SimpleQueue()
    for _ in range(2):
        child = context.Process(target=work, args=(results, depth))
        child.start()
        child.join()
        assert child.exitcode == 0
        data, seeded, drawn = results.get()
        assert (data, seeded) == (DATA, random.default_rng(2).random())
        values += drawn
    return values

if __name__ == "__main__":
    print(json.dumps([DATA, *family(1), random.random()]))
"""


@pytest.mark.parametrize(
    "start", ["fork", *(pytest.param(x, marks=pytest.mark.slow) for x in ("spawn", "forkserver"))]
)
def test_children_of_a_seeded_script_repeat_nothing_and_follow_its_seed(start, tmp_path):
    if start not in multiprocessing.get_all_start_methods():
        pytest.skip("this system cannot start a process so")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "script.py", start]
    first, second = (json.loads(subprocess.check_output(command, timeout=400)) for _ in range(2))
    assert len(np.unique(first)) == 8
    assert first == second
