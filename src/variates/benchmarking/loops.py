"""One draw at a time in a user's jitted loop, from our generator and from the two that Numba offers."""

from functools import partial
from typing import Any

import numpy as np

from variates.benchmarking.peers import SEED
from variates.benchmarking.timing import Run
from variates.generator import default_rng
from variates.jit import as_users_do

DRAWS = 100_000
NUMPY_GENERATOR, NUMBAS_OWN = "numpy Generator", "numba np.random"


def _uniform(rng: Any) -> float:
    total = 0.0
    for _ in range(DRAWS):
        total += rng.random()
    return total


def _normal(rng: Any) -> float:
    total = 0.0
    for _ in range(DRAWS):
        total += rng.standard_normal()
    return total


def _exponential(rng: Any) -> float:
    total = 0.0
    for _ in range(DRAWS):
        total += rng.standard_exponential()
    return total


def _integers(rng: Any) -> float:
    total = 0
    for _ in range(DRAWS):
        total += rng.integers(0, 1000)
    return total


def _integers_by_their_old_name(module: Any) -> float:
    total = 0
    for _ in range(DRAWS):
        total += module.randint(0, 1000)
    return total


_LOOPS = {"uniform": _uniform, "normal": _normal, "exponential": _exponential, "integers": _integers}


def loops(task: str) -> dict[str, Run]:
    """The same loop on each source of draws."""
    loop = as_users_do(_LOOPS[task])
    on_module = as_users_do(_integers_by_their_old_name) if task == "integers" else loop
    return {
        "variates": partial(loop, default_rng(SEED)),
        NUMPY_GENERATOR: partial(loop, np.random.default_rng(SEED)),
        NUMBAS_OWN: as_users_do(lambda: on_module(np.random)),
    }
