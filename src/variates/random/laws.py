"""The laws of `np.random`. The `Generator` method of the same name describes each."""

from typing import Any

from numpy.typing import ArrayLike

from variates.distributions.exponential import STANDARD_EXPONENTIAL
from variates.distributions.normal import STANDARD_NORMAL
from variates.distributions.symmetric import STANDARD_CAUCHY
from variates.random import lenient
from variates.random.front_ends import current, public
from variates.random.lenient import whole
from variates.shapes import Size


@public
def beta(a: ArrayLike, b: ArrayLike, size: Size | None = None) -> Any:
    """Beta variates on [0, 1]."""
    return current().beta(a, b, size)


@public
def binomial(n: ArrayLike, p: ArrayLike, size: Size | None = None) -> Any:
    """The number of successes in `n` trials."""
    return current().binomial(whole(n), p, size)


@public
def chisquare(df: ArrayLike, size: Size | None = None) -> Any:
    """Chi-square variates."""
    return current().chisquare(df, size)


@public
def dirichlet(alpha: ArrayLike, size: Size | None = None) -> Any:
    """Vectors of positive numbers that sum to 1."""
    return current().dirichlet(alpha, size)


@public
def exponential(scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Exponential variates with mean `scale`, which may be infinite."""
    return current()._draw(lenient.EXPONENTIAL, (scale,), size, float, None, None)


@public
def f(dfnum: ArrayLike, dfden: ArrayLike, size: Size | None = None) -> Any:
    """Fisher's F variates."""
    return current().f(dfnum, dfden, size)


@public
def gamma(shape: ArrayLike, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Gamma variates with mean `shape * scale`."""
    return current()._draw(lenient.GAMMA, (shape, scale), size, float, None, None)


@public
def geometric(p: ArrayLike, size: Size | None = None) -> Any:
    """The number of trials up to and including the first success."""
    return current().geometric(p, size)


@public
def gumbel(loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Gumbel variates, for maxima."""
    return current()._draw(lenient.GUMBEL, (loc, scale), size, float, None, None)


@public
def hypergeometric(ngood: ArrayLike, nbad: ArrayLike, nsample: ArrayLike, size: Size | None = None) -> Any:
    """The number of good items in a sample without replacement."""
    return current().hypergeometric(whole(ngood), whole(nbad), whole(nsample), size)


@public
def laplace(loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Laplace variates."""
    return current()._draw(lenient.LAPLACE, (loc, scale), size, float, None, None)


@public
def logistic(loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Logistic variates."""
    return current()._draw(lenient.LOGISTIC, (loc, scale), size, float, None, None)


@public
def lognormal(mean: ArrayLike = 0.0, sigma: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """The exponentials of normal variates with this mean and standard deviation."""
    return current()._draw(lenient.LOGNORMAL, (mean, sigma), size, float, None, None)


@public
def logseries(p: ArrayLike, size: Size | None = None) -> Any:
    """Variates of the logarithmic series law."""
    return current().logseries(p, size)


@public
def multinomial(n: ArrayLike, pvals: ArrayLike, size: Size | None = None) -> Any:
    """How often each outcome occurs in `n` trials."""
    return current().multinomial(whole(n), pvals, size)


@public
def multivariate_normal(
    mean: ArrayLike, cov: ArrayLike, size: Size | None = None, check_valid: str = "warn", tol: float = 1e-8
) -> Any:
    """Normal vectors with this mean and covariance matrix."""
    return current().multivariate_normal(mean, cov, size, check_valid, tol)


@public
def negative_binomial(n: ArrayLike, p: ArrayLike, size: Size | None = None) -> Any:
    """The number of failures before success number `n`."""
    return current().negative_binomial(n, p, size)


@public
def noncentral_chisquare(df: ArrayLike, nonc: ArrayLike, size: Size | None = None) -> Any:
    """Noncentral chi-square variates."""
    return current().noncentral_chisquare(df, nonc, size)


@public
def noncentral_f(dfnum: ArrayLike, dfden: ArrayLike, nonc: ArrayLike, size: Size | None = None) -> Any:
    """Noncentral F variates."""
    return current().noncentral_f(dfnum, dfden, nonc, size)


@public
def normal(loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Normal variates with mean `loc` and standard deviation `scale`."""
    return current()._draw(lenient.NORMAL, (loc, scale), size, float, None, None)


@public
def pareto(a: ArrayLike, size: Size | None = None) -> Any:
    """Pareto variates of the second kind, which start at 0."""
    return current()._draw(lenient.PARETO, (a,), size, float, None, None)


@public
def poisson(lam: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Poisson counts with mean `lam`."""
    return current().poisson(lam, size)


@public
def power(a: ArrayLike, size: Size | None = None) -> Any:
    """Variates with density a * x**(a - 1) on [0, 1]."""
    return current()._draw(lenient.POWER, (a,), size, float, None, None)


@public
def rayleigh(scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Rayleigh variates with mode `scale`."""
    return current()._draw(lenient.RAYLEIGH, (scale,), size, float, None, None)


@public
def standard_cauchy(size: Size | None = None) -> Any:
    """Cauchy variates with median 0 and scale 1."""
    return current()._draw(STANDARD_CAUCHY, (), size, float, None, None)


@public
def standard_exponential(size: Size | None = None) -> Any:
    """Exponential variates with mean 1."""
    return current()._draw(STANDARD_EXPONENTIAL, (), size, float, None, None)


@public
def standard_gamma(shape: ArrayLike, size: Size | None = None) -> Any:
    """Gamma variates with scale 1."""
    return current().standard_gamma(shape, size)


@public
def standard_normal(size: Size | None = None) -> Any:
    """Normal variates with mean 0 and standard deviation 1."""
    return current()._draw(STANDARD_NORMAL, (), size, float, None, None)


@public
def standard_t(df: ArrayLike, size: Size | None = None) -> Any:
    """Student's t variates."""
    return current().standard_t(df, size)


@public
def triangular(left: ArrayLike, mode: ArrayLike, right: ArrayLike, size: Size | None = None) -> Any:
    """Variates with a triangular density."""
    return current()._draw(lenient.TRIANGULAR, (left, mode, right), size, float, None, None)


@public
def uniform(low: ArrayLike = 0.0, high: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Uniform variates from `low` towards `high`, which may be the smaller."""
    return current()._draw(lenient.UNIFORM, (low, high), size, float, None, None)


@public
def vonmises(mu: ArrayLike, kappa: ArrayLike, size: Size | None = None) -> Any:
    """Angles in [-pi, pi] around `mu`."""
    return current()._draw(lenient.VON_MISES, (mu, kappa), size, float, None, None)


@public
def wald(mean: ArrayLike, scale: ArrayLike, size: Size | None = None) -> Any:
    """Inverse Gaussian variates."""
    return current().wald(mean, scale, size)


@public
def weibull(a: ArrayLike, size: Size | None = None) -> Any:
    """Weibull variates with scale 1."""
    return current()._draw(lenient.WEIBULL, (a, 1.0), size, float, "ziggurat", None)


@public
def zipf(a: ArrayLike, size: Size | None = None) -> Any:
    """Counts from 1 up, with probabilities in proportion to k**-a."""
    return current().zipf(a, size)
