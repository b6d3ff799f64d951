"""Each simulation as a call to time: as our kernel, and in the peers."""

import importlib
import subprocess
import sys
from functools import cache, partial
from typing import Any

import numpy as np

from variates.benchmarking.peers import SEED, is_installed
from variates.benchmarking.simulations import SIMULATIONS
from variates.benchmarking.timing import Run
from variates.engines import DEFAULT_ENGINE
from variates.generator import default_rng
from variates.jit import as_users_do
from variates.kernels import kernel

HEADLINE_SIMULATIONS = ("Asian option", "Heston", "epidemic")  # which Dr.Jit has too
DRJIT_PATHS = 2**15  # so many that its tracing takes little of the time


def as_kernel(name: str, paths: int, threads: int = 1, engine: str = DEFAULT_ENGINE) -> Run:
    path, arguments, _ = SIMULATIONS[name]
    return partial(kernel(path), default_rng(SEED, engine, threads=threads), *arguments, size=paths)


def in_numba(name: str, paths: int) -> Run:
    """The same function in `@njit`, with NumPy's generator."""
    path, arguments, _ = SIMULATIONS[name]
    jitted = as_users_do(path)

    def run_all(rng: Any, paths: int, *arguments: Any) -> np.ndarray:
        results = np.empty(paths)
        for i in range(paths):
            results[i] = jitted(rng, *arguments)
        return results

    return partial(as_users_do(run_all), np.random.default_rng(SEED), paths, *arguments)


@cache
def has_drjit() -> bool:
    """It is tried in another process, since it aborts if the system's LLVM is too old for the CPU."""
    trial = "from variates.benchmarking import in_drjit; in_drjit.run('Heston', 64)"
    return (
        is_installed("drjit")
        and not subprocess.run([sys.executable, "-c", trial], capture_output=True).returncode
    )


def in_drjit(name: str, paths: int) -> Run:
    return partial(importlib.import_module("variates.benchmarking.in_drjit").run, name, paths)
