"""The table of prepared samplers that the contract, fit and pinned tests run over."""

import math
from functools import cache

import numpy as np
from scipy import stats

import variates as va

CORR = np.array([[1, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 1]])
WEIGHTS = np.arange(300) % 7 * 1.0
# A real column, a bent function of it, and an ordinal that depends on both
CURVED = np.array([(k, (k - 200) ** 2 + k * k % 89 * 90, (k + k * k % 89) // 100) for k in range(400)])
GIG = stats.geninvgauss(6, math.sqrt(14.2655 * 2), scale=math.sqrt(2 / 14.2655))


def gig_density(x):
    return x**5 * math.exp(-(14.2655 * x + 2 / x) / 2)


def finite_law(weights, values=None):
    values = np.arange(len(weights)) if values is None else np.asarray(values)
    return stats.rv_discrete(values=(values, np.asarray(weights) / np.sum(weights)))


def dice_law(count):
    masses = np.polynomial.Polynomial([0, *[1 / 6] * 6]) ** count
    return finite_law(masses.coef)


def histogram_law(counts, edges):
    return stats.rv_histogram((counts, edges), density=False)


class Mixed:
    """As much of a SciPy distribution as the fit harness needs, for a mixture of continuous ones."""

    pdf = None

    def __init__(self, laws, weights):
        self.parts = [*zip(laws, np.divide(weights, sum(weights)), strict=True)]

    def cdf(self, x):
        return sum(weight * law.cdf(x) for law, weight in self.parts)

    def sf(self, x):
        return sum(weight * law.sf(x) for law, weight in self.parts)

    def ppf(self, u):
        low, high = (end([law.ppf(u) for law, _ in self.parts], axis=0) for end in (np.min, np.max))
        for _ in range(50):
            middle = (low + high) / 2
            is_below = self.cdf(middle) < u
            low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        return high

    def isf(self, u):
        return self.ppf(1 - u)


_MODES = [stats.norm(-3, 0.5), stats.expon(), stats.t(3, 8)]
_DIE = va.Discrete([1] * 6, range(1, 7))

# name: how to build it, and its law
SINGLES = {
    "inversion": (lambda: va.Inversion(stats.gamma(2.5)), stats.gamma(2.5)),
    "inversion of counts": (lambda: va.Inversion(stats.poisson(30)), stats.poisson(30)),
    "inversion of many counts": (lambda: va.Inversion(stats.geom(1e-7)), stats.geom(1e-7)),
    "ziggurat": (lambda: va.Ziggurat(gig_density, 0.8634, (0, np.inf)), GIG),
    "box": (lambda: va.Rejection(lambda x: x * (1 - x) ** 2, (0, 1), 0.2), stats.beta(2, 3)),
    "hat": (lambda: va.Rejection(lambda x: math.exp(-x * x / 2), proposal=stats.cauchy()), stats.norm()),
    **{
        method: (lambda method=method: va.Discrete(WEIGHTS, method=method), finite_law(WEIGHTS))
        for method in ("alias", "guide", "binary", "linear")
    },
    "resample": (lambda: va.Empirical([5, 1, 2, 2, 9]), finite_law([1, 2, 1, 1], [1, 2, 5, 9])),
    "interpolate": (
        lambda: va.Empirical([5, 1, 2, 9], "interpolate"),
        histogram_law([1, 1, 1], [1, 2, 5, 9]),
    ),
    "histogram": (
        lambda: va.Empirical([1, 2, 2, 8], bins=[0, 4, 5, 9]),
        histogram_law([3, 0, 1], [0, 4, 5, 9]),
    ),
    "mixture": (lambda: va.Mixture(_MODES, [1, 2, 3]), Mixed(_MODES, [1, 2, 3])),
    "dice": (lambda: va.Convolution([_DIE] * 20), dice_law(20)),
    "sum": (lambda: va.Convolution([stats.gamma(1.5), va.Inversion(stats.expon())]), stats.gamma(2.5)),
}
VECTORS = {
    "normal": lambda: va.MultivariateNormal([1, 2, 3], 4 * CORR),
    "gaussian": lambda: va.GaussianCopula(CORR),
    "student": lambda: va.StudentCopula(CORR, 4),
    "clayton": lambda: va.ClaytonCopula(2, 3),
    "negative clayton": lambda: va.ClaytonCopula(-0.4),
    "gumbel": lambda: va.GumbelCopula(2, 3),
    "frank": lambda: va.FrankCopula(5, 3),
    "independence": lambda: va.IndependenceCopula(3),
    "comonotone": lambda: va.ComonotoneCopula(3),
    "countermonotone": lambda: va.CountermonotoneCopula(),
    "empirical copula": lambda: va.EmpiricalCopula(np.arange(60).reshape(20, 3) ** 2 % 23),
    "network copula": lambda: va.BayesianNetworkCopula.fit(CURVED),
    "joint": lambda: va.Joint(va.GaussianCopula(CORR), [stats.gamma(2), stats.poisson(3), _DIE]),
    "brownian": lambda: va.BrownianMotion([0.25, 1, 3]),
    "mixed vectors": lambda: va.Mixture([built("normal"), built("clayton")], [1, 2]),
    "summed vectors": lambda: va.Convolution([built("normal"), built("frank")]),
}
NAMES = [*SINGLES, *VECTORS]
# Their tables come from SciPy or from a user's function, whose last bits depend on the platform.
FROM_LIBM = [*list(SINGLES)[:6], "mixture", "sum", "gaussian", "student", "joint"]


@cache
def built(name):
    return VECTORS[name]() if name in VECTORS else SINGLES[name][0]()
