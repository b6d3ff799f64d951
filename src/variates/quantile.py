"""Quantile functions, on the kernels of `method="inversion"`, for arrays and inside jitted code.

Each takes probabilities `u` from 0 to 1, such as quasi-Monte Carlo points or a copula's margins, and then the
parameters of the `Generator` method of its name. All broadcast. 0 and 1 give the ends of the support; a `u`
between 0 and 1e-300 counts as 1e-300. A count is the least one whose CDF reaches `u`, as an int64.

The gamma, beta, F and t quantiles also take `method="taylor-inversion"`, which is as accurate and faster. Its
values differ in their last digits.

Examples
--------
>>> variates.quantile.normal([0.025, 0.5, 1], loc=10).round(2)
array([ 8.04, 10.  ,   inf])
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.generator.quantiles import evaluate, in_both_worlds


@in_both_worlds
def uniform(
    u: ArrayLike, low: ArrayLike = 0.0, high: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.uniform`."""
    return evaluate("uniform", out, u, low, high)


@in_both_worlds
def standard_normal(u: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.standard_normal`."""
    return evaluate("standard_normal", out, u)


@in_both_worlds
def normal(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.normal`."""
    return evaluate("normal", out, u, loc, scale)


@in_both_worlds
def lognormal(
    u: ArrayLike, mean: ArrayLike = 0.0, sigma: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.lognormal`."""
    return evaluate("lognormal", out, u, mean, sigma)


@in_both_worlds
def standard_exponential(u: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.standard_exponential`."""
    return evaluate("standard_exponential", out, u)


@in_both_worlds
def exponential(u: ArrayLike, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.exponential`."""
    return evaluate("exponential", out, u, scale)


@in_both_worlds
def standard_cauchy(u: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.standard_cauchy`."""
    return evaluate("standard_cauchy", out, u)


@in_both_worlds
def cauchy(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.cauchy`."""
    return evaluate("cauchy", out, u, loc, scale)


@in_both_worlds
def laplace(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.laplace`."""
    return evaluate("laplace", out, u, loc, scale)


@in_both_worlds
def logistic(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.logistic`."""
    return evaluate("logistic", out, u, loc, scale)


@in_both_worlds
def gumbel(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.gumbel`."""
    return evaluate("gumbel", out, u, loc, scale)


@in_both_worlds
def weibull(u: ArrayLike, a: ArrayLike, *, scale: ArrayLike = 1.0, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.weibull`."""
    return evaluate("weibull", out, u, a, scale)


@in_both_worlds
def rayleigh(u: ArrayLike, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.rayleigh`."""
    return evaluate("rayleigh", out, u, scale)


@in_both_worlds
def pareto(
    u: ArrayLike, a: ArrayLike, *, minimum: ArrayLike | None = None, out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.pareto`."""
    if minimum is None:
        return evaluate("pareto", out, u, a)
    return evaluate("pareto classical", out, u, a, minimum)


@in_both_worlds
def power(u: ArrayLike, a: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.power`."""
    return evaluate("power", out, u, a)


@in_both_worlds
def triangular(
    u: ArrayLike, left: ArrayLike, mode: ArrayLike, right: ArrayLike, *, out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.triangular`."""
    return evaluate("triangular", out, u, left, mode, right)


@in_both_worlds
def standard_gamma(
    u: ArrayLike, shape: ArrayLike, *, method: str = "inversion", out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.standard_gamma`."""
    return evaluate("standard_gamma", out, u, shape, method=method)


@in_both_worlds
def gamma(
    u: ArrayLike,
    shape: ArrayLike,
    scale: ArrayLike = 1.0,
    *,
    method: str = "inversion",
    out: np.ndarray | None = None,
) -> Any:
    """The quantiles of `Generator.gamma`."""
    return evaluate("gamma", out, u, shape, scale, method=method)


@in_both_worlds
def erlang(
    u: ArrayLike,
    k: ArrayLike,
    scale: ArrayLike = 1.0,
    *,
    method: str = "inversion",
    out: np.ndarray | None = None,
) -> Any:
    """The quantiles of `Generator.erlang`."""
    return evaluate("erlang", out, u, k, scale, method=method)


@in_both_worlds
def chisquare(
    u: ArrayLike, df: ArrayLike, *, method: str = "inversion", out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.chisquare`."""
    return evaluate("chisquare", out, u, df, method=method)


@in_both_worlds
def beta(
    u: ArrayLike, a: ArrayLike, b: ArrayLike, *, method: str = "inversion", out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.beta`."""
    return evaluate("beta", out, u, a, b, method=method)


@in_both_worlds
def f(
    u: ArrayLike,
    dfnum: ArrayLike,
    dfden: ArrayLike,
    *,
    method: str = "inversion",
    out: np.ndarray | None = None,
) -> Any:
    """The quantiles of `Generator.f`."""
    return evaluate("f", out, u, dfnum, dfden, method=method)


@in_both_worlds
def standard_t(
    u: ArrayLike, df: ArrayLike, *, method: str = "inversion", out: np.ndarray | None = None
) -> Any:
    """The quantiles of `Generator.standard_t`."""
    return evaluate("standard_t", out, u, df, method=method)


@in_both_worlds
def bernoulli(u: ArrayLike, p: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.bernoulli`."""
    return evaluate("bernoulli", out, u, p)


@in_both_worlds
def binomial(u: ArrayLike, n: ArrayLike, p: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.binomial`."""
    return evaluate("binomial", out, u, n, p)


@in_both_worlds
def poisson(u: ArrayLike, lam: ArrayLike = 1.0, *, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.poisson`."""
    return evaluate("poisson", out, u, lam)


@in_both_worlds
def geometric(u: ArrayLike, p: ArrayLike, *, start: ArrayLike = 1, out: np.ndarray | None = None) -> Any:
    """The quantiles of `Generator.geometric`."""
    return evaluate("geometric", out, u, p, start)
