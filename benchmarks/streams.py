"""Children inside `prange`, and the option example beside the same program on Numba's `np.random`."""

import runpy
from pathlib import Path

import numpy as np
from numba import njit, prange

import variates as va
from variates.engines import ENGINES

EXAMPLE = runpy.run_path(str(Path(__file__).parent.parent / "examples" / "option_price.py"))
SPOT, STRIKE, RATE, DATES, DRIFT, SHOCK = map(
    EXAMPLE.get, ("SPOT", "STRIKE", "RATE", "DATES", "DRIFT", "SHOCK")
)
CHILDREN = 10_000


@njit(parallel=True)
def first_draws(rng, count):
    streams, total = rng.spawn(count), 0.0
    for i in prange(count):
        total += streams[i].random()
    return total


@njit(parallel=True)
def payoffs_with_np_random(pairs):
    """It does not repeat from run to run. With no way to replay a path, it walks both twins at once."""
    result = np.empty((pairs, 2))
    for i in prange(pairs):
        price, twin_price, total, twin_total = SPOT, SPOT, 0.0, 0.0
        for _ in range(DATES):
            shock = SHOCK * np.random.standard_normal()
            price *= np.exp(DRIFT + shock)
            twin_price *= np.exp(DRIFT - shock)
            total += price
            twin_total += twin_price
        result[i, 0] = np.exp(-RATE) * max(total / DATES - STRIKE, 0.0)
        result[i, 1] = np.exp(-RATE) * max(twin_total / DATES - STRIKE, 0.0)
    return result


def option_price(name, pairs=20_000):
    if name == "numba":
        return payoffs_with_np_random(pairs)
    return EXAMPLE["payoffs"](va.default_rng(1, name), pairs)


class Children:
    params = (list(ENGINES),)
    param_names = ("engine",)

    def setup(self, engine):
        self.rng = va.default_rng(1, engine)
        first_draws(self.rng, 1)

    def time_children(self, engine):
        first_draws(self.rng, CHILDREN)


class OptionPrice:
    params = ([*ENGINES, "numba"],)
    param_names = ("generator",)

    def setup(self, name):
        option_price(name, 1)

    def time_price(self, name):
        option_price(name)
