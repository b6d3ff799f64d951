"""Whole simulations as kernels, beside the same functions in `@njit` and three of them in Dr.Jit."""

import subprocess
import sys
from functools import partial

import numba

from .common import best_times

try:
    from variates.benchmarking import simulation_runs as runs
    from variates.benchmarking.simulations import SIMULATIONS
except ImportError:  # release 0.1.0 has no kernels
    SIMULATIONS = {}

_FIRST_CALL = """
import time, numba, numpy as np, variates as va
from variates.benchmarking import simulation_runs as runs
run = runs.{}("Asian option", 1000)
if {}:
    numba.njit(lambda: 0)()
start = time.perf_counter()
run()
print(time.perf_counter() - start)
"""


def _beside_numba(name):
    return [make(name, SIMULATIONS[name].paths) for make in (runs.as_kernel, runs.in_numba)]


def _beside_drjit(name):
    if not runs.has_drjit():
        raise NotImplementedError("Dr.Jit is not installed, or finds no LLVM that it can use")
    return [make(name, runs.DRJIT_PATHS) for make in (runs.as_kernel, runs.in_drjit)]


def _on_threads(name):
    return [runs.as_kernel(name, 2**16, threads) for threads in (2, 1)]


class _FirstCall:
    """In a new process. With `is_warm`, Numba has compiled something else there, and so set itself up."""

    def __init__(self, maker, is_warm):
        self._command = [sys.executable, "-c", _FIRST_CALL.format(maker, is_warm)]

    def __call__(self):
        return float(subprocess.run(self._command, capture_output=True, check=True).stdout)

    def seconds(self, repeats):
        return sum(self() for _ in range(repeats))


def _first_calls(is_warm):
    return [_FirstCall(maker, is_warm) for maker in ("as_kernel", "in_numba")]


_IS_AVX2 = numba.config.CPU_NAME == "haswell"
_LEAST = {"Asian option": 8, "Heston": 10, "epidemic": 12, "European option": 4}
LEAST_MEAN = 5 if _IS_AVX2 else 8
IN_MEAN = [f"kernel, {name} / Numba" for name in SIMULATIONS if name != "European option"]
KERNELS = SIMULATIONS and {
    **{
        f"kernel, {name} / Numba": (
            0 if _IS_AVX2 else _LEAST.get(name, 3),
            x.paths,
            partial(_beside_numba, name),
        )
        for name, x in SIMULATIONS.items()
    },
    **{
        f"kernel, {name} / Dr.Jit": (3, runs.DRJIT_PATHS, partial(_beside_drjit, name))
        for name in runs.HEADLINE_SIMULATIONS
    },
    **{
        f"kernel, {name}, two threads / one": (1.8, 2**16, partial(_on_threads, name))
        for name in ("Asian option", "epidemic")
    },
    "kernel, first call / Numba": (0.5, 1, partial(_first_calls, False)),
    "kernel, first call after other compiling / Numba": (0.5, 1, partial(_first_calls, True)),
}


class Simulations:
    params = (list(SIMULATIONS) or ["none"], ["xoshiro256++", "mrg32k3a", "mt19937", "numba"])
    param_names = ("simulation", "engine")
    unit = "ns per path"

    def setup(self, name, engine):
        if not SIMULATIONS:
            raise NotImplementedError("this commit has no kernels")
        self.paths = SIMULATIONS[name].paths
        self.run = (
            runs.in_numba(name, self.paths)
            if engine == "numba"
            else runs.as_kernel(name, self.paths, 1, engine)
        )

    def track_time_per_path(self, name, engine):
        return best_times([self.run], seconds=0.3)[0] / self.paths * 1e9


class KernelMemory:
    """Beyond the result, which is one byte a path, it must not grow."""

    params = ([10**6, 10**8],)
    param_names = ("paths",)

    def setup(self, paths):
        if not SIMULATIONS:
            raise NotImplementedError("this commit has no kernels")

    def peakmem_coin(self, paths):
        import variates as va

        va.kernel(lambda rng: rng.random() < 0.5)(va.default_rng(1), size=paths)
