"""The calls of the sweep, as a user would type them for us and for each peer that has the law."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

SIZES = (None, 1, 10, 100, 1000, 10**4, 10**6)

# The parameters of each law: on both sides of every switch between algorithms, ours or a peer's.
REGIMES = {
    "random": [()],
    "uniform": [(1.0, 3.0)],
    "standard_normal": [()],
    "normal": [(10.0, 3.0)],
    "lognormal": [(0.0, 1.0)],
    "standard_exponential": [()],
    "exponential": [(2.0,)],
    "standard_cauchy": [()],
    "cauchy": [(1.0, 2.0)],
    "laplace": [(0.0, 1.0)],
    "logistic": [(0.0, 1.0)],
    "gumbel": [(0.0, 1.0)],
    "weibull": [(0.5,), (1.0,), (1.5,), (2.0,)],
    "rayleigh": [(2.0,)],
    "pareto": [(1.0,), (3.0,)],
    "power": [(0.5,), (3.0,)],
    "triangular": [(0.0, 1.0, 4.0)],
    "standard_gamma": [(0.05,), (0.5,), (1.0,), (2.5,), (1000.0,)],
    "gamma": [(0.9, 2.0), (1.0, 2.0), (2.5, 2.0)],
    "erlang": [(3, 2.0)],
    "log_gamma": [(0.001,), (2.5,)],
    "chisquare": [(1.0,), (2.0,), (4.0,), (100.0,)],
    "beta": [(0.01, 0.01), (0.5, 0.5), (0.5, 3.0), (1.0, 1.0), (1.0, 5.0), (2.0, 5.0), (500.0, 800.0)],
    "f": [(1.0, 9.0), (2.0, 2.0), (5.0, 20.0)],
    "standard_t": [(1.0,), (2.0,), (10.0,)],
    "noncentral_chisquare": [(0.5, 2.0), (1.0, 100.0), (3.0, 0.0), (3.0, 2.0)],
    "noncentral_f": [(1.5, 1.5, 2.0), (5.0, 20.0, 2.0)],
    "vonmises": [(0.0, 0.0), (0.0, 0.1), (1.0, 4.0), (0.0, 1e7)],
    "wald": [(3.0, 2.0)],
    "truncated_normal": [(0.0, 1.0, -0.4, 3.0), (0.0, 1.0, 10.0, 11.0)],
    "skew_normal": [(4.0,)],
    "stable": [(1.0, 0.5), (1.5, 0.5)],
    "gig": [(0.1, 0.1, 0.1), (2.5, 1.5, 1.5)],
    "integers": [(0, 2), (0, 1000), (0, 2**31 - 1), (0, 2**62)],
    "bernoulli": [(0.3,)],
    "binomial": [(1, 0.3), (5, 0.5), (20, 0.05), (24, 0.5), (100, 0.3), (1000, 0.001), (10**7, 0.2)],
    "poisson": [(0.01,), (1.0,), (4.0,), (11.0,), (15.0,), (100.0,), (1e4,), (1e8,)],
    "geometric": [(0.9,), (0.35,), (0.01,), (1e-6,)],
    "negative_binomial": [(1, 0.9), (0.2, 0.01), (5, 0.3), (1000, 0.5)],
    "hypergeometric": [(5, 5, 1), (20, 30, 5), (30, 70, 20), (100, 100, 50), (3000, 7000, 2000)],
    "logseries": [(0.1,), (0.6,), (0.99,)],
    "zipf": [(1.2,), (2.0,), (8.0,)],
}
COUNTS = {"integers", "bernoulli", "binomial", "poisson", "geometric", "negative_binomial", "hypergeometric"}
COUNTS |= {"logseries", "zipf"}

# In these, {0} and so on are our parameters.
_RANDOMPACK = {
    "random": "unif(",
    "uniform": "unif(a={0}, b={1}, ",
    "standard_normal": "normal(",
    "normal": "normal(mu={0}, sigma={1}, ",
    "lognormal": "lognormal(mu={0}, sigma={1}, ",
    "standard_exponential": "exp(",
    "exponential": "exp(scale={0}, ",
    "gumbel": "gumbel(mu={0}, beta={1}, ",
    "weibull": "weibull(shape={0}, ",
    "pareto": "pareto(xm=1.0, alpha={0}, ",
    "standard_gamma": "gamma(shape={0}, ",
    "gamma": "gamma(shape={0}, scale={1}, ",
    "chisquare": "chi2(nu={0}, ",
    "beta": "beta(a={0}, b={1}, ",
    "f": "f(nu1={0}, nu2={1}, ",
    "standard_t": "t(nu={0}, ",
    "skew_normal": "skew_normal(alpha={0}, ",
    "integers": "int({0}, {1} - 1, ",
}
_SCIPY = {
    "cauchy": "cauchy.rvs({0}, {1}",
    "erlang": "erlang.rvs({0}, 0, {1}",
    "log_gamma": "loggamma.rvs({0}",
    "truncated_normal": "truncnorm.rvs({2}, {3}",
    "stable": "levy_stable.rvs({0}, {1}",
    "gig": "geninvgauss.rvs({0}, {1}",
    "bernoulli": "bernoulli.rvs({0}",
    "skew_normal": "skewnorm.rvs({0}",
}
_MKL_NAMES = {"random": "random_sample", "integers": "randint"}
_NUMPY_TAKES_DTYPE = {"random", "standard_normal", "standard_exponential", "standard_gamma", "integers"}

_SOURCE = np.random.default_rng(1)
# The names that the calls below may use.
VALUES = {
    "float32": np.float32,
    "int32": np.int32,
    "int64": np.int64,
    "means": np.arange(10.0),
    "rates": np.linspace(0.5, 20, 10),
    "hundred": 0.5 + 5 * _SOURCE.random(100),
    "column": np.arange(1.0, 4.0)[:, None],
    "chances": np.linspace(0.05, 0.95, 10),
    "trials": np.arange(10, 110, 10),
    "ten": np.arange(10),
    "cards": list(range(52)),
    "grid": np.ones((10, 3)),
    "names": np.array(["ace", "king", "queen"]),
    "fifths": np.full(5, 0.2),
    "weights": _SOURCE.dirichlet(np.ones(1000)),
    "colors": np.arange(10, 60, 10),
    "origin": np.zeros(3),
    "cov": np.eye(3) + 1,
    "buffer": np.empty(100),
    "line": np.arange(1000.0),
    "long_line": np.arange(1e6),
}
# Calls that NumPy's generator takes as they are.
_SHAPED = [
    *("random((3, 3))", "normal(size=(3, 3))", "integers(0, 10, (2, 5))", "random(out=buffer)"),
    *("integers(10)", "integers(1, 6, endpoint=True)", "normal(means[3], 2)", "poisson(trials[0])"),
    *("normal(means)", "normal(means, rates)", "normal(means, column)", "normal(means, 1.0, (5, 10))"),
    *("normal([1.0, 2.0, 3.0])", "uniform([0, 10], [1, 20])", "uniform(0, rates)", "exponential(rates)"),
    *("gamma(rates)", "gamma(hundred, 2.0)", "beta(rates, rates)", "lognormal(means)", "standard_t(rates)"),
    *("poisson(rates)", "poisson(hundred)", "binomial(10, chances)", "binomial(trials, chances)"),
    *("integers(trials)", "integers(ten, trials)", "geometric(chances)", "laplace(means)"),
    *("negative_binomial(rates, chances)", "hypergeometric(trials, 50, 5)", "triangular(0, chances, 1)"),
    *("choice(10)", "choice(ten)", "choice(names)", "choice(cards)", "choice(100, 5)", "choice(ten, 100)"),
    *("choice(5, p=fifths)", "choice(1000, p=weights)", "choice(5, 10, p=fifths)", "choice(grid, 2)"),
    *("choice(100, 5, replace=False)", "choice(ten, 10, replace=False)", "choice(5, 2, False, fifths)"),
    *("choice(10**9, 1000, replace=False)", "choice(line, 10**4)", "choice(1000, 10**6, p=weights)"),
    *("permutation(2)", "permutation(10)", "permutation(100)", "permutation(10**4)", "permutation(10**6)"),
    *("permutation(ten)", "permutation(cards)", "permutation(grid)", "permuted(grid, axis=1)"),
    *("permuted(ten)", "shuffle(ten)", "shuffle(cards)", "shuffle(grid)", "shuffle(line)"),
    *("shuffle(long_line)", "bytes(8)", "bytes(100)", "bytes(10**6)", "spawn(1)[0]"),
    *("multinomial(20, [0.2, 0.3, 0.5])", "multinomial(trials, fifths)", "multinomial(100, weights)"),
    *("choice(['a', 'b'], p=[0.3, 0.7])", "normal([[1, 2], [3, 4]])", "multinomial(int32(5), (0.5, 0.5))"),
    *("normal(line[:100], 1.0, [3, 100])", "uniform(-1, long_line)", "poisson(long_line)"),
    *("dirichlet([1.0, 2.0, 3.0])", "multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]])"),
]
_VECTORS = [
    *("multinomial(1, fifths", "multinomial(20, fifths", "multinomial(10**4, fifths", "dirichlet(rates"),
    *("dirichlet(fifths", "multivariate_hypergeometric(colors, 5", "multivariate_hypergeometric(colors, 60"),
    "multivariate_normal(origin, cov",
]
_IN_SCIPY = ["multivariate_t(origin, cov, 5", "wishart(5, cov", "uniform_direction(3"]
_IN_SCIPY += ["vonmises_fisher([0.0, 0.0, 1.0], 10"]
# Calls of `variates.random` and `np.random`.
_GLOBAL = [
    *("random()", "rand()", "randn()", "rand(3, 3)", "randn(10)", "random(100)", "normal(10.0, 3.0)"),
    *("uniform(1.0, 3.0)", "exponential(2.0)", "standard_exponential()", "gamma(2.5)", "beta(2.0, 5.0)"),
    *("randint(10)", "randint(0, 10, 5)", "poisson(4.0)", "binomial(20, 0.3)", "normal(means)"),
    *("choice(ten)", "choice(5, p=fifths)", "shuffle(ten)", "shuffle(cards)", "permutation(10)"),
    *("multinomial(20, fifths)", "dirichlet(rates)", "seed(1)", "default_rng(1)", "default_rng()"),
]


class Case(NamedTuple):
    """Python expressions. Each starts with the name of a library's generator or module."""

    ours: str
    peers: tuple[str, ...]


def _scalar_law(law: str, parameters: tuple[float, ...], size: int | None, dtype: str) -> Case:
    given = "".join(f"{x!r}, " for x in parameters) + f"size={size}"
    typed = f"{given}, dtype={dtype}" if dtype else given
    peers = []
    # A peer without the narrow dtype is timed in its own, with nothing added for converting.
    if hasattr(np.random.Generator, law):
        peers.append(f"numpy.{law}({typed if law in _NUMPY_TAKES_DTYPE else given})")
        own_dtype = f", dtype={dtype or 'int64'}" if law == "integers" else ""
        peers.append(f"mkl_random.{_MKL_NAMES.get(law, law)}({given}{own_dtype})")
    if law in _RANDOMPACK:
        own_dtype = dtype or ("int64" if law == "integers" else None)
        peers.append(f"randompack.{_RANDOMPACK[law].format(*parameters)}size={size}, dtype={own_dtype})")
    if law in _SCIPY:
        peers.append(f"scipy.{_SCIPY[law].format(*parameters)}, size={size}, random_state=numpy)")
    return Case(f"rng.{law}({typed})", tuple(peers))


def _cases() -> Iterator[Case]:
    for law, regimes in REGIMES.items():
        for parameters in regimes:
            is_too_wide = law == "integers" and parameters[1] > 2**31
            for dtype in ("", "int32" if law in COUNTS else "float32")[: 2 - is_too_wide]:
                yield from (_scalar_law(law, parameters, size, dtype) for size in SIZES)
    yield from (Case(f"rng.{call}", (f"numpy.{call}",)) for call in _SHAPED)
    for size in (*SIZES[:-1], 10**5):
        for call in _VECTORS:
            yield Case(f"rng.{call}, size={size})", (f"numpy.{call}, size={size})",))
        for call in _IN_SCIPY:
            peer = f"scipy.{call.replace('(', '.rvs(', 1)}, size={size or 1}, random_state=numpy)"
            yield Case(f"rng.{call}, size={size})", (peer,))
    yield from (Case(f"random.{call}", (f"legacy.{call}",)) for call in _GLOBAL)


SWEEP = {case.ours: case for case in _cases()}
