"""Scalar draws in a user's jitted loop, with our generator or NumPy's."""

from functools import cache, partial

import numpy as np
from numba import njit

import variates as va
from variates.engines import ENGINES

from .common import HEADLINE, TASKS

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

# The catalogue's laws that NumPy's generator has in jitted code.
IN_NUMBA = [
    name
    for name, task in TASKS.items()
    if name not in HEADLINE and task.width == 1 and not task.scipy
    if task.law not in ("permutation", "hypergeometric", "vonmises", "gumbel", "noncentral_f")
]


@cache
def catalogue_loop(name):
    """Its parameters are known only when it runs, as in most programs."""
    law, arguments = TASKS[name].law, TASKS[name].arguments
    given = "".join(f"given[{k}], " for k in range(len(arguments)))
    namespace = {}
    source = f"""def loop(rng, count, given):
        total = 0.0
        for _ in range(count):
            total += rng.{law}({given})
        return total"""
    exec(source, namespace)
    typed = tuple(x if law == "binomial" else float(x) for x in arguments)
    return partial(njit(namespace["loop"]), given=typed)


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


class CatalogueLoop:
    params = (IN_NUMBA, ["xoshiro256++", "numpy"])
    param_names = ("case", "generator")

    def setup(self, case, name):
        self.run = partial(catalogue_loop(case), generator(name), DRAWS)
        self.run()

    def time_draws(self, case, name):
        self.run()
