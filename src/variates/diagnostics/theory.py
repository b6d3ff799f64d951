"""What a sample is held against: one of our laws by name, or any SciPy distribution. SciPy does the sums."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from variates.diagnostics.stable_law import stable
from variates.generator import default_rng
from variates.generator.methods import SCALAR_LAWS
from variates.samplers.functions import reals
from variates.samplers.tables.scipy_laws import is_distribution, scipy_law

_LARGEST = 2.0**63


class Theory(NamedTuple):
    name: str
    is_discrete: bool
    is_normal: bool
    support: tuple[float, float]
    log_density: Callable[..., Any]  # or the log of the mass
    cdf: Callable[..., Any]
    sf: Callable[..., Any]
    ppf: Callable[..., Any]
    moments: Callable[[], Any]  # the mean, variance, skewness and excess kurtosis
    precision: Any = np.float64  # what the values have been rounded to


@contextmanager
def quietly() -> Iterator[None]:
    """SciPy warns far out in some tails, where its results are good enough here."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        yield


def as_sample(sample: Any, least: int = 1) -> np.ndarray:
    """In order, as floats."""
    values = reals("sample", sample, 1)
    if values.size < least:
        raise ValueError(f"sample must have at least {least} values, got {values.size}")
    values.sort()
    return values


def _of_scipy(dist: Any) -> Theory:
    law, shift = scipy_law(dist), 0.0
    if hasattr(dist, "icdf"):
        name, ppf = str(dist), dist.icdf

        def moments() -> Any:
            return dist.mean(), dist.variance(), dist.skewness(), dist.kurtosis() - 3
    else:
        given = [
            *map(str, getattr(dist, "args", ())),
            *(f"{k}={x}" for k, x in getattr(dist, "kwds", {}).items()),
        ]
        name, ppf, shift = f"{getattr(dist, 'dist', dist).name}({', '.join(given)})", dist.ppf, law.offset

        def moments() -> Any:
            return dist.stats(moments="mvsk")

    def shifted(function: Callable[..., Any]) -> Callable[..., Any]:
        return (lambda x: function(np.round(x - shift, 9))) if shift else function

    def stepped(function: Callable[..., Any]) -> Callable[..., Any]:
        """Between two integers, some of SciPy's discrete CDFs are NaN and some go on rising."""
        return (lambda x: function(np.floor(x))) if law.is_discrete and law.atoms is None else function

    log_density, cdf, sf = map(shifted, (law.log_density, stepped(law.cdf), stepped(law.sf)))
    is_normal = name.startswith(("norm(", "Normal(", "StandardNormal("))
    support = law.support[0] + shift, law.support[1] + shift
    return Theory(name, law.is_discrete, is_normal, support, log_density, cdf, sf, ppf, moments)


def _with_tail(theory: Theory, sf: Callable[..., Any], low: float, high: float) -> Theory:
    """For a law whose CDF in SciPy is a long sum, or is on another interval.

    Its quantiles come by bisection.
    """

    def above(x: Any) -> Any:
        x = np.floor(x) if theory.is_discrete else np.asarray(x)
        return np.where(x < low, 1.0, sf(np.clip(x, low, high)))

    def ppf(u: Any) -> Any:
        below, over = np.full(np.shape(u), low - 1), np.full(np.shape(u), high)
        for _ in range(80):
            middle = (below + over) / 2
            is_short = 1 - above(middle) < u
            below, over = np.where(is_short, middle, below), np.where(is_short, over, middle)
        return np.floor(over) if theory.is_discrete else over

    return theory._replace(support=(low, high), cdf=lambda x: 1 - above(x), sf=above, ppf=ppf)


def _zipf(a: float) -> Theory:
    beyond = special.zeta(a, _LARGEST)
    total, plain = special.zeta(a) - beyond, _of_scipy(stats.zipf(a))
    theory = _with_tail(plain, lambda k: (special.zeta(a, k + 1) - beyond) / total, 1, _LARGEST)
    return theory._replace(log_density=lambda k: plain.log_density(k) + np.log1p(beyond / total))


def _logseries(p: float) -> Theory:
    def sf(k: Any) -> Any:
        """The tail of the series is the incomplete beta function B(p; k + 1, b) as b goes to 0."""
        return special.betainc(k + 1, 1e-100, p) / 1e-100 / -math.log1p(-p)

    return _with_tail(_of_scipy(stats.logser(p)), sf, 1, _LARGEST)


def _von_mises(mu: float, kappa: float) -> Theory:
    dist = stats.vonmises(max(kappa, 1e-300), math.remainder(mu, 2 * math.pi))
    theory = _with_tail(_of_scipy(dist), lambda x: dist.cdf(np.pi) - dist.cdf(x), -np.pi, np.pi)

    def moments() -> Any:
        x = theory.ppf((np.arange(4096) + 0.5) / 4096)
        return x.mean(), x.var(), stats.skew(x), stats.kurtosis(x)

    return theory._replace(moments=moments)


def _integers(low: int, high: int | None, endpoint: bool) -> Any:
    return stats.randint(*((0, low + endpoint) if high is None else (low, high + endpoint)))


# Each takes the parameters of the generator's method, in their order.
_COUNTERPARTS: dict[str, Callable[..., Any]] = {
    "bernoulli": stats.bernoulli,
    "beta": stats.beta,
    "binomial": stats.binom,
    "cauchy": stats.cauchy,
    "chisquare": stats.chi2,
    "erlang": lambda k, scale: stats.gamma(k, 0, scale),
    "exponential": lambda scale: stats.expon(0, scale),
    "f": stats.f,
    "gamma": lambda shape, scale: stats.gamma(shape, 0, scale),
    "geometric": lambda p, start: stats.geom(p, start - 1),
    "gig": lambda p, a, b: stats.geninvgauss(p, math.sqrt(a * b), 0, math.sqrt(b / a)),
    "gumbel": stats.gumbel_r,
    "hypergeometric": lambda ngood, nbad, nsample: stats.hypergeom(ngood + nbad, ngood, nsample),
    "integers": _integers,
    "laplace": stats.laplace,
    "log_gamma": stats.loggamma,
    "logistic": stats.logistic,
    "lognormal": lambda mean, sigma: stats.lognorm(sigma, 0, np.exp(mean)),
    "logseries": _logseries,
    "negative_binomial": stats.nbinom,
    "noncentral_chisquare": stats.ncx2,
    "noncentral_f": stats.ncf,
    "normal": stats.norm,
    "pareto": lambda a, minimum: stats.lomax(a) if minimum is None else stats.pareto(a, 0, minimum),
    "poisson": stats.poisson,
    "power": stats.powerlaw,
    "random": stats.uniform,
    "rayleigh": lambda scale: stats.rayleigh(0, scale),
    "skew_normal": stats.skewnorm,
    "stable": stable,
    "standard_cauchy": stats.cauchy,
    "standard_exponential": stats.expon,
    "standard_gamma": stats.gamma,
    "standard_normal": stats.norm,
    "standard_t": stats.t,
    "triangular": lambda left, mode, right: stats.triang((mode - left) / (right - left), left, right - left),
    "truncated_normal": lambda loc, scale, low, high: stats.truncnorm(
        (low - loc) / scale, (high - loc) / scale, loc, scale
    ),
    "uniform": lambda low, high: stats.uniform(low, high - low),
    "vonmises": _von_mises,
    "wald": lambda mean, scale: stats.invgauss(mean / scale, 0, scale),
    "weibull": lambda a, scale: stats.weibull_min(a, 0, scale),
    "zipf": _zipf,
}


def _named(law: str, parameters: dict[str, Any]) -> Theory:
    if law not in SCALAR_LAWS:
        raise ValueError(f"law must be a SciPy distribution or one of {', '.join(SCALAR_LAWS)}, got {law!r}")
    draw = getattr(default_rng(0), law)
    declared = {name: x.default for name, x in inspect.signature(draw).parameters.items()}
    defaults = {name: x for name, x in declared.items() if name not in ("size", "dtype", "method", "out")}
    if not parameters.keys() <= defaults.keys() or np.ndim(draw(**parameters)):
        raise TypeError(
            f"{law} takes a single number for each of ({', '.join(defaults)}), got {parameters!r:.80}"
        )
    given = defaults | parameters
    name = f"{law}({', '.join(f'{key}={x}'.removesuffix('.0') for key, x in given.items() if x is not None)})"
    try:
        found = _COUNTERPARTS[law](*given.values())
        return (found if isinstance(found, Theory) else _of_scipy(found))._replace(name=name)
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{name} has only one value, or is too extreme for SciPy to test") from None


def theory_of(law: Any, parameters: dict[str, Any]) -> Theory:
    if isinstance(law, str):
        return _named(law, parameters)
    if not is_distribution(law) or parameters:
        raise TypeError(
            f"law must be a name with its parameters, or a frozen SciPy distribution, got {law!r:.80}"
        )
    return _of_scipy(law)
