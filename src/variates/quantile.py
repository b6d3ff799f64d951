"""Quantile functions of the laws that can be drawn by inversion, for arrays and inside jitted code.

Each takes probabilities `u` from 0 to 1, and then the parameters of the `Generator` method of its name. The
manual's page on this module gives the conventions at 0 and 1, and the accuracy.

Examples
--------
>>> va.quantile.normal([0.025, 0.5, 1], loc=10).round(2)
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
    """Compute quantiles of the uniform distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.uniform` for the
    other parameters.
    """
    return evaluate("uniform", out, u, low, high)


@in_both_worlds
def standard_normal(u: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the standard normal distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.standard_normal`
    for the formula.
    """
    return evaluate("standard_normal", out, u)


@in_both_worlds
def normal(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the normal distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.normal` for the
    other parameters.
    """
    return evaluate("normal", out, u, loc, scale)


@in_both_worlds
def lognormal(
    u: ArrayLike, mean: ArrayLike = 0.0, sigma: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the log-normal distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.lognormal` for
    the other parameters.
    """
    return evaluate("lognormal", out, u, mean, sigma)


@in_both_worlds
def standard_exponential(u: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the exponential distribution with mean 1.

    For each probability in `u`, this is the value at which the CDF equals it. See
    `Generator.standard_exponential` for the formula.
    """
    return evaluate("standard_exponential", out, u)


@in_both_worlds
def exponential(u: ArrayLike, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the exponential distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.exponential` for
    the other parameters.
    """
    return evaluate("exponential", out, u, scale)


@in_both_worlds
def standard_cauchy(u: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the Cauchy distribution with median 0 and scale 1.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.standard_cauchy`
    for the formula.
    """
    return evaluate("standard_cauchy", out, u)


@in_both_worlds
def cauchy(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the Cauchy distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.cauchy` for the
    other parameters.
    """
    return evaluate("cauchy", out, u, loc, scale)


@in_both_worlds
def laplace(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the Laplace distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.laplace` for the
    other parameters.
    """
    return evaluate("laplace", out, u, loc, scale)


@in_both_worlds
def logistic(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the logistic distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.logistic` for
    the other parameters.
    """
    return evaluate("logistic", out, u, loc, scale)


@in_both_worlds
def gumbel(
    u: ArrayLike, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the Gumbel distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.gumbel` for the
    other parameters.
    """
    return evaluate("gumbel", out, u, loc, scale)


@in_both_worlds
def weibull(u: ArrayLike, a: ArrayLike, *, scale: ArrayLike = 1.0, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the Weibull distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.weibull` for the
    other parameters.
    """
    return evaluate("weibull", out, u, a, scale)


@in_both_worlds
def rayleigh(u: ArrayLike, scale: ArrayLike = 1.0, *, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the Rayleigh distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.rayleigh` for
    the other parameters.
    """
    return evaluate("rayleigh", out, u, scale)


@in_both_worlds
def pareto(
    u: ArrayLike, a: ArrayLike, *, minimum: ArrayLike | None = None, out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the Lomax distribution, or with `minimum` of the Pareto distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.pareto` for the
    other parameters.
    """
    if minimum is None:
        return evaluate("pareto", out, u, a)
    return evaluate("pareto classical", out, u, a, minimum)


@in_both_worlds
def power(u: ArrayLike, a: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the power-function distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.power` for the
    other parameters.
    """
    return evaluate("power", out, u, a)


@in_both_worlds
def triangular(
    u: ArrayLike, left: ArrayLike, mode: ArrayLike, right: ArrayLike, *, out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the triangular distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.triangular` for
    the other parameters.
    """
    return evaluate("triangular", out, u, left, mode, right)


@in_both_worlds
def standard_gamma(
    u: ArrayLike, shape: ArrayLike, *, method: str = "inversion", out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the gamma distribution with scale 1.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.standard_gamma`
    for the other parameters. The `method` is "inversion" or the faster "taylor-inversion", within the limits
    given there.
    """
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
    """Compute quantiles of the gamma distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.gamma` for the
    other parameters. The `method` is "inversion" or the faster "taylor-inversion", within the limits given
    there.
    """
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
    """Compute quantiles of the Erlang distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.erlang` for the
    other parameters. The `method` is "inversion" or the faster "taylor-inversion", within the limits given
    there.
    """
    return evaluate("erlang", out, u, k, scale, method=method)


@in_both_worlds
def chisquare(
    u: ArrayLike, df: ArrayLike, *, method: str = "inversion", out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the chi-square distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.chisquare` for
    the other parameters. The `method` is "inversion" or the faster "taylor-inversion", within the limits
    given there.
    """
    return evaluate("chisquare", out, u, df, method=method)


@in_both_worlds
def beta(
    u: ArrayLike, a: ArrayLike, b: ArrayLike, *, method: str = "inversion", out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of the beta distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.beta` for the
    other parameters. The `method` is "inversion" or the faster "taylor-inversion", within the limits given
    there.
    """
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
    """Compute quantiles of the F distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.f` for the other
    parameters. The `method` is "inversion" or the faster "taylor-inversion", within the limits given there.
    """
    return evaluate("f", out, u, dfnum, dfden, method=method)


@in_both_worlds
def standard_t(
    u: ArrayLike, df: ArrayLike, *, method: str = "inversion", out: np.ndarray | None = None
) -> Any:
    """Compute quantiles of Student's t distribution.

    For each probability in `u`, this is the value at which the CDF equals it. See `Generator.standard_t` for
    the other parameters. The `method` is "inversion" or the faster "taylor-inversion", within the limits
    given there.
    """
    return evaluate("standard_t", out, u, df, method=method)


@in_both_worlds
def bernoulli(u: ArrayLike, p: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the Bernoulli distribution.

    For each probability in `u`, this is the least count whose CDF reaches it. See `Generator.bernoulli` for
    the other parameters.
    """
    return evaluate("bernoulli", out, u, p)


@in_both_worlds
def binomial(u: ArrayLike, n: ArrayLike, p: ArrayLike, *, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the binomial distribution.

    For each probability in `u`, this is the least count whose CDF reaches it. See `Generator.binomial` for
    the other parameters.
    """
    return evaluate("binomial", out, u, n, p)


@in_both_worlds
def poisson(u: ArrayLike, lam: ArrayLike = 1.0, *, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the Poisson distribution.

    For each probability in `u`, this is the least count whose CDF reaches it. See `Generator.poisson` for the
    other parameters.
    """
    return evaluate("poisson", out, u, lam)


@in_both_worlds
def geometric(u: ArrayLike, p: ArrayLike, *, start: ArrayLike = 1, out: np.ndarray | None = None) -> Any:
    """Compute quantiles of the geometric distribution.

    For each probability in `u`, this is the least count whose CDF reaches it. See `Generator.geometric` for
    the other parameters.
    """
    return evaluate("geometric", out, u, p, start)
