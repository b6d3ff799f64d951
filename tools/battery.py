"""Run dieharder on the engines and on samplers mapped back to uniform, and print a table of the results.

`python tools/battery.py [stream ...]` needs `dieharder` on the path.
"""

import functools
import multiprocessing
import subprocess
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
from numba import njit, prange, set_num_threads
from scipy import special

import variates as va

SEED = 2026
# All that dieharder rates "good", but for the four that sweep a parameter for up to half an hour.
TESTS = (0, 1, 2, 3, 4, 8, 9, 10, 11, 12, 13, 15, 16, 17, 100, 101, 102, 204, 205, 206, 207, 208, 209)
MAPPED = {
    "normal": lambda rng, n: special.ndtr(rng.standard_normal(n)),
    "exponential": lambda rng, n: -np.expm1(-rng.standard_exponential(n)),
    "gamma": lambda rng, n: _gamma_cdf(rng.gamma(1.5, size=n)),
    "small gamma": lambda rng, n: special.erf(np.sqrt(rng.gamma(0.5, size=n))),
    "iterations of 1": lambda _, n: _by_iterations(64 * n, 1),
    "iterations of 4": lambda _, n: _by_iterations(16 * n, 4),
    "nested loops": lambda _, n: _by_nested_loops(n),
    "threads": lambda _, n: _in_turn(_streams_of(ThreadPoolExecutor), n),
    "workers": lambda _, n: _in_turn(_streams_of(_forked_worker), n),
}
BYTES = [sys.executable, "-m", "variates", "bytes", f"--seed={SEED}"]
STREAMS = {
    **{name: [*BYTES, f"--engine={name}"] for name in ("xoshiro256++", "mrg32k3a", "mt19937")},
    "children": [*BYTES, "--streams=256"],
    **{name: [sys.executable, __file__, "--write", name] for name in MAPPED},
    "randu": [*BYTES[:-1], f"--seed={SEED + 1}", "--engine=randu"],  # its seed must be odd
}


def _gamma_cdf(x):
    """For the shape 1.5, and several times as fast as the general function."""
    return special.erf(np.sqrt(x)) - 2 * np.sqrt(x / np.pi) * np.exp(-x)


@njit(parallel=True)
def _by_iterations(count, draws):
    """The first uniforms of each iteration's own stream in `variates.random`."""
    values = np.empty((count, draws))
    for i in prange(count):
        for k in range(draws):
            values[i, k] = va.random.random()
    return values.ravel()


@njit(parallel=True)
def _inner_loop(values):
    for i in prange(len(values)):
        values[i] = va.random.random()


@njit(parallel=True)
def _by_nested_loops(count):
    """The first uniform of each iteration of many short loops, which are the iterations of another."""
    values = np.empty((count, 64))
    for i in prange(count):
        _inner_loop(values[i])
    return values.ravel()


def _forked_worker():
    return ProcessPoolExecutor(1, multiprocessing.get_context("fork"))


@functools.cache
def _streams_of(new_pool):
    """Generators that go on from where `variates.random` starts in each of 256 new threads or processes."""
    va.random.get_state()  # compiles, so that each worker need not
    generators = []
    for _ in range(256):
        with new_pool() as pool:
            key = pool.submit(va.random.get_state).result()[1]
        generators.append(va.Generator(va.Xoshiro256PlusPlus.from_state(key.view("<u8"))))
    return generators


def _in_turn(generators, count):
    return np.column_stack([rng.random(count // 4) for rng in generators]).ravel()


def write(name):
    if name == "nested loops":
        set_num_threads(1)  # which changes no value, and saves starting threads for each short loop
    va.random.seed(SEED)
    rng = va.default_rng(SEED)
    while True:
        sys.stdout.buffer.write(np.minimum(MAPPED[name](rng, 2**14) * 2**32, 2**32 - 1).astype("<u4").data)


def results(name):
    """The name, p-value and verdict of each result. The tests read successive parts of one stream."""
    with subprocess.Popen(STREAMS[name], stdout=subprocess.PIPE) as source:
        for test in TESTS:
            command = ["dieharder", "-g", "200", "-d", str(test)]
            printed = subprocess.run(command, stdin=source.stdout, capture_output=True, text=True, check=True)
            for cells in (line.replace(" ", "").split("|") for line in printed.stdout.splitlines()):
                if cells[-1] in ("PASSED", "WEAK", "FAILED"):
                    yield cells[0], float(cells[-2]), cells[-1]
        source.kill()


def main(names):
    print("| Stream | Passed | Weak | Failed | Not passed, with p |\n|---|---|---|---|---|")
    for name in names or STREAMS:
        found = list(results(name))
        counts = Counter(verdict for _, _, verdict in found)
        odd = ", ".join(f"{test} {p:.4f}" for test, p, verdict in found if verdict != "PASSED")
        print(f"| {name} | {counts['PASSED']} | {counts['WEAK']} | {counts['FAILED']} | {odd} |", flush=True)


if __name__ == "__main__":
    write(sys.argv[2]) if sys.argv[1:2] == ["--write"] else main(sys.argv[1:])
