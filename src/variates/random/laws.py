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
    """Draw from the beta distribution on [0, 1].

    See `Generator.beta` for the parameters and the formula.
    """
    return current().beta(a, b, size)


@public
def binomial(n: ArrayLike, p: ArrayLike, size: Size | None = None) -> Any:
    """Draw the number of successes in `n` trials that each succeed with probability `p`.

    See `Generator.binomial` for the parameters and the formula. As in NumPy, a float given for `n` loses its
    fraction here.
    """
    return current().binomial(whole(n), p, size)


@public
def chisquare(df: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the chi-square distribution with `df` degrees of freedom.

    See `Generator.chisquare` for the parameters and the formula.
    """
    return current().chisquare(df, size)


@public
def dirichlet(alpha: ArrayLike, size: Size | None = None) -> Any:
    """Draw vectors of shares that sum to 1, with the concentrations `alpha`.

    See `Generator.dirichlet` for the parameters and the formula.
    """
    return current().dirichlet(alpha, size)


@public
def exponential(scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw from the exponential distribution with mean `scale`.

    See `Generator.exponential` for the parameters and the formula. As in NumPy, `scale` may also be infinite
    or NaN here. So the wait for an event of rate 0 is infinite.
    """
    return current()._draw(lenient.EXPONENTIAL, (scale,), size, float, None, None)


@public
def f(dfnum: ArrayLike, dfden: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the F distribution with `dfnum` and `dfden` degrees of freedom.

    See `Generator.f` for the parameters and the formula.
    """
    return current().f(dfnum, dfden, size)


@public
def gamma(shape: ArrayLike, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw from the gamma distribution with mean `shape * scale`.

    See `Generator.gamma` for the parameters and the formula. As in NumPy, `scale` may also be infinite or NaN
    here.
    """
    return current()._draw(lenient.GAMMA, (shape, scale), size, float, None, None)


@public
def geometric(p: ArrayLike, size: Size | None = None) -> Any:
    """Draw the number of trials up to and including the first success.

    See `Generator.geometric` for the parameters and the formula.
    """
    return current().geometric(p, size)


@public
def gumbel(loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw from the Gumbel distribution of maxima, with mode `loc`.

    See `Generator.gumbel` for the parameters and the formula. As in NumPy, `loc` and `scale` may also be
    infinite or NaN here.
    """
    return current()._draw(lenient.GUMBEL, (loc, scale), size, float, None, None)


@public
def hypergeometric(ngood: ArrayLike, nbad: ArrayLike, nsample: ArrayLike, size: Size | None = None) -> Any:
    """Draw the number of good items in a sample without replacement.

    See `Generator.hypergeometric` for the parameters and the formula. As in NumPy, a float given for a count
    loses its fraction here.
    """
    return current().hypergeometric(whole(ngood), whole(nbad), whole(nsample), size)


@public
def laplace(loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw from the Laplace distribution with mean `loc`.

    See `Generator.laplace` for the parameters and the formula. As in NumPy, `loc` and `scale` may also be
    infinite or NaN here.
    """
    return current()._draw(lenient.LAPLACE, (loc, scale), size, float, None, None)


@public
def logistic(loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw from the logistic distribution with mean `loc`.

    See `Generator.logistic` for the parameters and the formula. As in NumPy, `loc` and `scale` may also be
    infinite or NaN here.
    """
    return current()._draw(lenient.LOGISTIC, (loc, scale), size, float, None, None)


@public
def lognormal(mean: ArrayLike = 0.0, sigma: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw values whose logarithm is normal, with this `mean` and standard deviation `sigma`.

    See `Generator.lognormal` for the parameters and the formula. As in NumPy, `mean` and `sigma` may also be
    infinite or NaN here.
    """
    return current()._draw(lenient.LOGNORMAL, (mean, sigma), size, float, None, None)


@public
def logseries(p: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the logarithmic series distribution.

    See `Generator.logseries` for the parameters and the formula.
    """
    return current().logseries(p, size)


@public
def multinomial(n: ArrayLike, pvals: ArrayLike, size: Size | None = None) -> Any:
    """Draw how often each category comes up in `n` trials, with the probabilities `pvals`.

    See `Generator.multinomial` for the parameters and the formula. As in NumPy, a float given for `n` loses
    its fraction here.
    """
    return current().multinomial(whole(n), pvals, size)


@public
def multivariate_normal(
    mean: ArrayLike, cov: ArrayLike, size: Size | None = None, check_valid: str = "warn", tol: float = 1e-8
) -> Any:
    """Draw normal vectors with this `mean` and the covariance matrix `cov`.

    See `Generator.multivariate_normal` for the parameters and the formula.
    """
    return current().multivariate_normal(mean, cov, size, check_valid, tol)


@public
def negative_binomial(n: ArrayLike, p: ArrayLike, size: Size | None = None) -> Any:
    """Draw the number of failures before success number `n`.

    See `Generator.negative_binomial` for the parameters and the formula.
    """
    return current().negative_binomial(n, p, size)


@public
def noncentral_chisquare(df: ArrayLike, nonc: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the noncentral chi-square distribution.

    See `Generator.noncentral_chisquare` for the parameters and the formula.
    """
    return current().noncentral_chisquare(df, nonc, size)


@public
def noncentral_f(dfnum: ArrayLike, dfden: ArrayLike, nonc: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the noncentral F distribution.

    See `Generator.noncentral_f` for the parameters and the formula.
    """
    return current().noncentral_f(dfnum, dfden, nonc, size)


@public
def normal(loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw from the normal distribution with mean `loc` and standard deviation `scale`.

    See `Generator.normal` for the parameters and the formula. As in NumPy, `loc` and `scale` may also be
    infinite or NaN here.
    """
    return current()._draw(lenient.NORMAL, (loc, scale), size, float, None, None)


@public
def pareto(a: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the Lomax distribution, which is Pareto's moved to begin at 0.

    See `Generator.pareto` for the parameters and the formula. Here `a` may also be infinite, which gives 0.
    """
    return current()._draw(lenient.PARETO, (a,), size, float, None, None)


@public
def poisson(lam: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw from the Poisson distribution with mean `lam`.

    See `Generator.poisson` for the parameters and the formula.
    """
    return current().poisson(lam, size)


@public
def power(a: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the power-function distribution on [0, 1].

    See `Generator.power` for the parameters and the formula. Here `a` may also be infinite, which gives 1.
    """
    return current()._draw(lenient.POWER, (a,), size, float, None, None)


@public
def rayleigh(scale: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw from the Rayleigh distribution with mode `scale`.

    See `Generator.rayleigh` for the parameters and the formula. As in NumPy, `scale` may also be infinite or
    NaN here.
    """
    return current()._draw(lenient.RAYLEIGH, (scale,), size, float, None, None)


@public
def standard_cauchy(size: Size | None = None) -> Any:
    """Draw from the Cauchy distribution with median 0 and scale 1.

    See `Generator.standard_cauchy` for the formula.
    """
    return current()._draw(STANDARD_CAUCHY, (), size, float, None, None)


@public
def standard_exponential(size: Size | None = None) -> Any:
    """Draw from the exponential distribution with mean 1.

    See `Generator.standard_exponential` for the formula.
    """
    return current()._draw(STANDARD_EXPONENTIAL, (), size, float, None, None)


@public
def standard_gamma(shape: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the gamma distribution with scale 1.

    See `Generator.standard_gamma` for the parameters and the formula.
    """
    return current().standard_gamma(shape, size)


@public
def standard_normal(size: Size | None = None) -> Any:
    """Draw from the normal distribution with mean 0 and standard deviation 1.

    See `Generator.standard_normal` for the formula.
    """
    return current()._draw(STANDARD_NORMAL, (), size, float, None, None)


@public
def standard_t(df: ArrayLike, size: Size | None = None) -> Any:
    """Draw from Student's t distribution with `df` degrees of freedom.

    See `Generator.standard_t` for the parameters and the formula.
    """
    return current().standard_t(df, size)


@public
def triangular(left: ArrayLike, mode: ArrayLike, right: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the triangular distribution from `left` to `right`, with its peak at `mode`.

    See `Generator.triangular` for the parameters and the formula. Here all three may also be equal, which
    gives that value.
    """
    return current()._draw(lenient.TRIANGULAR, (left, mode, right), size, float, None, None)


@public
def uniform(low: ArrayLike = 0.0, high: ArrayLike = 1.0, size: Size | None = None) -> Any:
    """Draw uniform values from `low` up to but not including `high`.

    See `Generator.uniform` for the parameters and the formula. As in NumPy, `high` may also be the smaller
    bound here.
    """
    return current()._draw(lenient.UNIFORM, (low, high), size, float, None, None)


@public
def vonmises(mu: ArrayLike, kappa: ArrayLike, size: Size | None = None) -> Any:
    """Draw angles in [-pi, pi] from the von Mises distribution around `mu`.

    See `Generator.vonmises` for the parameters and the formula. Here `kappa` may also be infinite, which
    gives the angle `mu`.
    """
    return current()._draw(lenient.VON_MISES, (mu, kappa), size, float, None, None)


@public
def wald(mean: ArrayLike, scale: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the Wald (inverse Gaussian) distribution.

    See `Generator.wald` for the parameters and the formula.
    """
    return current().wald(mean, scale, size)


@public
def weibull(a: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the Weibull distribution with shape `a` and scale 1.

    See `Generator.weibull` for the parameters and the formula. The values are those of its
    `method="ziggurat"`. Here `a` may also be infinite, which gives 1.
    """
    return current()._draw(lenient.WEIBULL, (a, 1.0), size, float, "ziggurat", None)


@public
def zipf(a: ArrayLike, size: Size | None = None) -> Any:
    """Draw from the Zipf distribution with exponent `a`.

    See `Generator.zipf` for the parameters and the formula.
    """
    return current().zipf(a, size)
