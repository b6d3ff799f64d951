"""The functions of `np.random`, for Python and jitted code alike.

Python and jitted code on one thread share one stream. Each iteration of a `prange` loop has a stream of its
own, so a seed gives one result on any number of threads.

Examples
--------
>>> from variates import random
>>> random.seed(1)
>>> random.randint(1, 7, size=5)
array([5, 5, 1, 5, 2])
"""

from typing import TYPE_CHECKING, NoReturn

from numpy.random import BitGenerator, RandomState, SeedSequence

from variates.engines.registry import MT19937, PCG64, PCG64DXSM, SFC64, Philox
from variates.generator import Generator, default_rng
from variates.random.basic import (
    bytes,
    choice,
    permutation,
    rand,
    randint,
    randn,
    random,
    random_integers,
    random_sample,
    ranf,
    sample,
    shuffle,
)
from variates.random.laws import (
    beta,
    binomial,
    chisquare,
    dirichlet,
    exponential,
    f,
    gamma,
    geometric,
    gumbel,
    hypergeometric,
    laplace,
    logistic,
    lognormal,
    logseries,
    multinomial,
    multivariate_normal,
    negative_binomial,
    noncentral_chisquare,
    noncentral_f,
    normal,
    pareto,
    poisson,
    power,
    rayleigh,
    standard_cauchy,
    standard_exponential,
    standard_gamma,
    standard_normal,
    standard_t,
    triangular,
    uniform,
    vonmises,
    wald,
    weibull,
    zipf,
)
from variates.random.other_names import advice_for
from variates.random.processes import watch_children
from variates.random.seeding import get_state, seed, set_state

__all__ = [
    "MT19937",
    "PCG64",
    "PCG64DXSM",
    "SFC64",
    "BitGenerator",
    "Generator",
    "Philox",
    "RandomState",
    "SeedSequence",
    "beta",
    "binomial",
    "bytes",
    "chisquare",
    "choice",
    "default_rng",
    "dirichlet",
    "exponential",
    "f",
    "gamma",
    "geometric",
    "get_state",
    "gumbel",
    "hypergeometric",
    "laplace",
    "logistic",
    "lognormal",
    "logseries",
    "multinomial",
    "multivariate_normal",
    "negative_binomial",
    "noncentral_chisquare",
    "noncentral_f",
    "normal",
    "pareto",
    "permutation",
    "poisson",
    "power",
    "rand",
    "randint",
    "randn",
    "random",
    "random_integers",
    "random_sample",
    "ranf",
    "rayleigh",
    "sample",
    "seed",
    "set_state",
    "shuffle",
    "standard_cauchy",
    "standard_exponential",
    "standard_gamma",
    "standard_normal",
    "standard_t",
    "triangular",
    "uniform",
    "vonmises",
    "wald",
    "weibull",
    "zipf",
]

watch_children()

if not TYPE_CHECKING:

    def __getattr__(name: str) -> NoReturn:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}{advice_for(name)}")
