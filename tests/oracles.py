"""Oracles for laws whose SciPy distributions are too slow or cannot reach the parameters that we test."""

import numpy as np
from scipy import integrate, special, stats

from variates.diagnostics import stable_law


class Integrated:
    """From a log-density on a fine grid of x, or of log(x), that holds nearly all the mass."""

    pdf = None

    def __init__(self, log_pdf, low, high, in_logs=False):
        self.x = (np.geomspace if in_logs else np.linspace)(low, high, 200_001)
        logs = log_pdf(self.x) + (np.log(self.x) if in_logs else 0)
        mass = integrate.cumulative_trapezoid(np.exp(logs - logs.max()), initial=0)
        self.mass = mass / mass[-1]

    def cdf(self, x):
        return np.interp(x, self.x, self.mass)

    def ppf(self, u):
        return np.interp(u, self.mass, self.x)

    def sf(self, x):
        return 1 - self.cdf(x)

    def isf(self, u):
        return self.ppf(1 - u)

    def support(self):
        return -np.inf, np.inf


class Counted:
    """A law of counts from its survival function."""

    def __init__(self, sf, low, high):
        self.low, self.high = low, high
        self.sf = lambda k: np.where(k < low, 1.0, np.where(k >= high, 0.0, sf(np.clip(k, low, high))))

    @classmethod
    def from_pmf(cls, pmf, low, high):
        masses = pmf(np.arange(low, high + 1))
        later = np.r_[masses[::-1].cumsum()[-2::-1], 0] / masses.sum()
        return cls(lambda k: later[np.asarray(k - low, int)], low, high)

    def cdf(self, k):
        return 1 - self.sf(k)

    def isf(self, u):
        low, high = np.full(len(u), self.low - 1.0), np.full(len(u), float(self.high))
        for _ in range(64):
            middle = np.ceil((low + high) / 2)
            is_past = self.sf(middle) <= u
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        return high

    def ppf(self, u):
        return self.isf(1 - u)

    def support(self):
        return self.low, self.high


class _Cauchy(type(stats.cauchy)):
    """SciPy 1.13 adds 1/2 to an arctangent, which leaves no digits in the tails."""

    def _cdf(self, x):
        return np.arctan2(1, -x) / np.pi

    def _sf(self, x):
        return self._cdf(-x)


cauchy = _Cauchy(name="cauchy")


def gig(p, a, b, low, high):
    return Integrated(lambda x: (p - 1) * np.log(x) - (a * x + b / x) / 2, low, high, in_logs=True)


def von_mises(mu, kappa):
    low, high = (-np.pi, np.pi) if kappa < 100 else (mu - 9 / kappa**0.5, mu + 9 / kappa**0.5)
    return Integrated(lambda x: -2 * kappa * np.sin((x - mu) / 2) ** 2, low, high)


def polar_angle(kappa, dim):
    """That of a von Mises-Fisher vector from its mean."""
    high = min(np.pi, 3 * (dim**0.5 + 9) / max(kappa, 1) ** 0.5)
    return Integrated(lambda x: special.xlogy(dim - 2, np.sin(x)) - 2 * kappa * np.sin(x / 2) ** 2, 0, high)


class Stable:
    """By Zolotarev's integrals, which test_stable.py holds against SciPy's slow ones.

    The quantiles are rough, since they only choose where the harness looks.
    """

    pdf = None

    def __init__(self, *parameters):
        law = stable_law.stable(*parameters)
        self.cdf, self.sf, self.support = law.cdf, law.sf, law.support

    def ppf(self, u):
        x = np.sinh(np.linspace(-30, 30, 1201))
        return np.interp(u, np.maximum.accumulate(self.cdf(x)), x)

    def isf(self, u):
        return self.ppf(1 - u)


def truncated_normal(loc, scale, low, high):
    return stats.truncnorm((low - loc) / scale, (high - loc) / scale, loc, scale)


def hypergeometric(good, bad, sample):
    """From the ratios of neighbouring probabilities."""
    mean, spread = stats.hypergeom.mean(good + bad, good, sample), 10 * (min(good, bad, sample) ** 0.5 + 3)
    low, high = max(0, sample - bad, int(mean - spread)), min(good, sample, int(mean + spread))

    def pmf(k):
        k = k[:-1].astype(float)
        logs = np.r_[0, np.log((good - k) * (sample - k) / ((k + 1) * (bad - sample + k + 1))).cumsum()]
        return np.exp(logs - logs.max())

    return Counted.from_pmf(pmf, low, high)


def logseries(p):
    return Counted.from_pmf(stats.logser(p).pmf, 1, int(30 / (1 - p)))


def zipf(a):
    beyond = special.zeta(a, 2.0**63)
    return Counted(lambda k: (special.zeta(a, k + 1) - beyond) / (special.zeta(a) - beyond), 1, 2.0**63)
