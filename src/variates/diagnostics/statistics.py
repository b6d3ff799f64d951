"""The tests of fit. All but `lilliefors` take a sample that is in order."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from variates.diagnostics.theory import Theory, as_sample

_LEAST_EXPECTED = 10  # in a bin, so that the chi-square law still holds at small p-values
_MOST_BINS = 200
_SIMULATED_SIZE, _SIMULATIONS = 200, 9999


class Result(NamedTuple):
    """The statistic and the p-value of one test, as a named tuple.

    Attributes
    ----------
    statistic : float
        What the test measured: the largest distance between two CDFs, or Pearson's chi-square. For "binomial"
        it is a count of values, and for "farthest value" that value.
    pvalue : float
        The chance that a sample from the law would give a statistic at least as extreme.
    df : int or None
        The degrees of freedom of a chi-square test, and None for the others.

    Examples
    --------
    >>> x = va.default_rng(1).gamma(2.5, size=1000)
    >>> report = va.diagnostics.goodness_of_fit(x, "gamma", shape=2.5)
    >>> result = report.tests["chi-square"]
    >>> round(result.statistic, 1), round(result.pvalue, 2), result.df
    (22.0, 0.88, 31)
    """

    statistic: float
    pvalue: float
    df: int | None = None  # the degrees of freedom, of chi-square


def kolmogorov_smirnov(ordered: np.ndarray, theory: Theory) -> Result:
    """The CDF may be slow, so it is evaluated only between points that leave room for a larger distance.

    Each value stands for all that round to it, which matters where many underflow to 0.
    """
    n, distance = ordered.size, 0.0
    starts, stops = np.array([0]), np.array([n - 1])
    while starts.size:
        ends, places = np.unique([starts, stops], return_inverse=True)
        x, (first, last) = ordered[ends], places.reshape(2, -1)
        x = x.astype(theory.precision)
        below, above = (theory.cdf(np.nextafter(x, side).astype(float)) for side in (-np.inf, np.inf))
        distance = np.max([distance, ((ends + 1) / n - above).max(), (below - ends / n).max()])
        room = np.maximum(stops / n - above[first], below[last] - (starts + 1) / n)
        is_open = (room > distance) & (stops - starts > 1)
        starts, stops = starts[is_open], stops[is_open]
        starts, stops = np.r_[starts, (starts + stops) // 2], np.r_[(starts + stops) // 2, stops]
    return Result(float(distance), float(stats.kstwo.sf(distance, n)))


def _edges(n: int, theory: Theory) -> np.ndarray:
    """For bins of equal probability, and ever thinner ones in the tails."""
    bins = _MOST_BINS if theory.is_discrete else min(round(2 * n**0.4), _MOST_BINS)
    tails = 4.0 ** -np.arange(1, math.log(max(n / bins / _LEAST_EXPECTED, 1), 4)) / bins
    edges = np.unique(theory.ppf(np.r_[np.arange(1, bins) / bins, tails, 1 - tails]))
    if theory.is_discrete:  # with the count below each, a likely count has a bin of its own
        edges = np.union1d(edges - 1, edges)
        return np.where(edges % 1, edges + 1e-9, edges)  # a shift by a fraction is not exact
    if theory.precision is np.float32:  # halfway between two values, rounding carries none across
        nearest = edges.astype(np.float32)
        edges = np.unique(nearest.astype(float) + np.nextafter(nearest, np.inf)) / 2
    # Next to an end of the support, rounding decides the bin.
    margins = np.maximum(1e6 * np.spacing(abs(edges)), 1e-300)
    return edges[(edges - theory.support[0] > margins) & (theory.support[1] - edges > margins)]


def chi_square(ordered: np.ndarray, theory: Theory) -> Result | None:
    """Pearson's test, with thin bins pooled. None if that leaves a single bin."""
    n, edges = ordered.size, _edges(ordered.size, theory)
    expected, observed = [0.0], [0]  # both as running totals
    for total, seen in zip(n * theory.cdf(edges), np.searchsorted(ordered, edges, "right"), strict=True):
        if min(total - expected[-1], n - total) >= _LEAST_EXPECTED:
            expected.append(total)
            observed.append(seen)
    if len(expected) == 1:
        return None
    found = stats.chisquare(np.diff(observed, append=n), np.diff(expected, append=n))
    return Result(float(found.statistic), float(found.pvalue), len(expected) - 1)


def exact_tests(ordered: np.ndarray, theory: Theory) -> dict[str, Result]:
    """For counts too few or too alike for chi-square: how many lie up to the middle, and their reach."""
    n, edges = ordered.size, _edges(ordered.size, theory)
    shares = np.clip(theory.cdf(edges), 0, 1)
    middle = np.argmin(abs(shares - 0.5))
    seen = int(np.searchsorted(ordered, edges[middle], "right"))
    tail, farthest = min((theory.cdf(ordered[0]), ordered[0]), (theory.sf(ordered[-1] - 1), ordered[-1]))
    return {
        "binomial": Result(seen, float(stats.binomtest(seen, n, shares[middle]).pvalue)),
        "farthest value": Result(float(farthest), float(min(2 * n * tail, 1))),
    }


@cache
def _normal_distances(n: int) -> np.ndarray:
    source = np.random.default_rng(0)
    simulated = stats.goodness_of_fit(
        stats.norm, np.arange(n), statistic="ks", n_mc_samples=_SIMULATIONS, random_state=source
    )
    return simulated.null_distribution


def lilliefors(sample: ArrayLike) -> Result:
    r"""Test whether a sample is normal, whatever its mean and variance.

    Parameters
    ----------
    sample : one-dimensional array_like
        At least 5 finite numbers.

    Returns
    -------
    Result
        The statistic and its p-value, which is never below 0.0001.

    Notes
    -----
    Lilliefors's statistic compares the sample's CDF :math:`F_n` with the normal CDF that has the sample's own
    mean :math:`m` and standard deviation :math:`s`:

    .. math:: D = \sup_x |F_n(x) - \Phi((x - m) / s)|

    The p-value comes from 9,999 simulated samples, which are the same at each call. They have at most 200
    values, and are scaled to a larger size as in [1]_.

    References
    ----------
    .. [1] Stephens, "EDF statistics for goodness of fit" (1974).

    Examples
    --------
    >>> from variates import diagnostics
    >>> rng = va.default_rng(1)
    >>> diagnostics.lilliefors(rng.normal(170, 9, size=1000)).pvalue > 0.05
    True
    >>> diagnostics.lilliefors(rng.gamma(2.5, size=1000)).pvalue
    0.0001
    """
    x = as_sample(sample, 5)
    if x[0] == x[-1]:
        return Result(1.0, 1 / (_SIMULATIONS + 1))
    x /= max(-x[0], x[-1])
    distance = stats.ks_1samp((x - x.mean()) / x.std(ddof=1), special.ndtr, method="asymp").statistic
    size = min(x.size, _SIMULATED_SIZE)
    own, simulated = (n**0.5 - 0.01 + 0.85 / n**0.5 for n in (x.size, size))
    as_far = np.count_nonzero(_normal_distances(size) * simulated >= distance * own)
    return Result(float(distance), float((as_far + 1) / (_SIMULATIONS + 1)))
