"""Scalar draws in a user's jitted loop, with our generator or NumPy's."""

import numpy as np
from numba import njit

import variates as va
from variates.engines import ENGINES

DRAWS = 100_000


@njit
def random(rng, count):
    total = 0.0
    for _ in range(count):
        total += rng.random()
    return total


@njit
def standard_normal(rng, count):
    total = 0.0
    for _ in range(count):
        total += rng.standard_normal()
    return total


@njit
def standard_exponential(rng, count):
    total = 0.0
    for _ in range(count):
        total += rng.standard_exponential()
    return total


@njit
def normal(rng, count):
    position = 0.0
    for step in range(count):
        position += rng.normal(1.0, 1.0 + step)
    return position


@njit
def integers(rng, count):
    total = 0
    for step in range(count):
        total += rng.integers(0, step + 1)
    return total


LOOPS = {loop.__name__: loop for loop in (random, standard_normal, standard_exponential, normal, integers)}


def generator(name):
    return np.random.default_rng(1) if name == "numpy" else va.default_rng(1, name)


class JittedLoop:
    params = (list(LOOPS), [*ENGINES, "numpy"])
    param_names = ("law", "generator")

    def setup(self, law, name):
        self.rng = generator(name)
        LOOPS[law](self.rng, 1)

    def time_draws(self, law, name):
        LOOPS[law](self.rng, DRAWS)

    def time_one_call(self, law, name):
        """Mostly the cost of passing the generator in."""
        LOOPS[law](self.rng, 1)
