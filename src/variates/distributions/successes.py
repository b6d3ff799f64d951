"""Exact inversion for the binomial law with p at most 1/2, and for the Poisson law, its limit at p = 0.

A small mean adds up probabilities from 0. A larger one uses the normal expansion of Giles, "Algorithm 955"
(2016), carried over to the binomial, which almost always lands clear of an integer. What is left in
doubt goes to a search on the true tails. So the cost does not grow with the mean.
"""

from typing import NamedTuple

import numpy as np

from variates.distributions.law import Probability
from variates.jit import routine
from variates.simd import Loop, Value, cases, floor, lanewise, like, minimum, patch_each, sqrt, where
from variates.vmath import exp, incomplete_beta, log, log1p, normal_quantile
from variates.vmath.bits import small_whole_as_int64

SMALL_MEAN = 12.0
_FAR_TAIL = 2.0**-30  # beyond it, a sum from 0 has too few digits left


class Successes(NamedTuple):
    trials: Value  # int64
    p: Value
    # The mean, in two parts, since a float64 cannot hold a large one to within an integer.
    whole: Value  # a float
    rest: Value
    log_none: Value  # the log of the chance of no success


def _by_summing(chance: Probability, law: Successes) -> Value:
    u, odds = minimum(chance.below, 1.0 - _FAR_TAIL), 1.0 / (1.0 - law.p)
    start, decline = (law.whole + law.rest) * odds, law.p * odds
    none = exp(law.log_none).repeat(max(x.lanes for x in law))
    loop = Loop(0.0, none, none, like(u, 0.0))
    k, term, total, count = loop.state
    loop.leave_unless(total < u)
    term *= (start - k * decline) * (1.0 / (k + 1.0))
    loop.repeat(k + 1.0, term, total + abs(term), count + where(total < u, 1.0, 0.0))
    return count


def expansion(z: Value, variance: Value, p: Value) -> tuple[Value, Value]:
    """The continuous quantile less the mean, whose floor is the count, and a bound on its error.

    The bound is a fit with a margin, which the tests check against the exact tails.
    """
    spread, square, pq = sqrt(variance), z * z, p * (1.0 - p)
    inverse, skew = 1.0 / spread, 1.0 - 2.0 * p
    first = (1.0 + p) * (1 / 3) + skew * (1 / 6) * square
    second = z * ((7.0 * pq - 1.0) * (1 / 36) - (1.0 + 2.0 * pq) * (1 / 72) * square)
    third = skew * (2.0 + pq) * (1 / 1620) * ((3.0 * square + 7.0) * square - 16.0)
    offset = spread * z + (first + inverse * (second + inverse * third))
    error = (0.02 + abs(z) * (0.05 + 0.004 * square * square)) * (inverse * inverse * inverse)
    return offset, where(square < variance, error + abs(offset) * 2.0**-48 + 2.0**-38, 1.0)


@lanewise
def _has_reached(
    k: Value, below: Value, above: Value, trials: Value, p: Value, whole: Value, rest: Value
) -> Value:
    """Whether P(X <= k), which is the upper tail of a beta law at p, is at least `below`."""
    a = (k + 1).astype(np.float64)
    b = where(p == 0, incomplete_beta.as_infinite(a), (trials - k).astype(np.float64))
    excess = ((whole.astype(np.int64) - k - 1).astype(np.float64) + (rest + p)) / (a * (1.0 - p))
    odds = where(p == 0, whole + rest, b * p) / (a * (1.0 - p))
    found = incomplete_beta.tail(a, b, where(excess > -0.5, log1p(excess), log(odds)))
    return where(found.is_lower, exp(found.log_mass) <= above, exp(found.log_mass) >= below)


@routine(cold=True)
def _search(k: int, below: float, above: float, trials: int, p: float, whole: float, rest: float) -> int:
    """Outward from the guess k in growing steps, and then by halves."""
    low, high, step = -1, trials, 1
    k = max(min(k, trials - 1), 0)
    while low < high - 1:
        if _has_reached(k, below, above, trials, p, whole, rest):
            high, k = k, k - step
        else:
            low, k = k, k + min(step, high - k)
        step = min(2 * step, 2**60)
        if not low < k < high:
            k = low + 1 + (high - 1 - low) // 2
    return high


def quantile(chance: Probability, law: Successes) -> Value:
    """The least count k, as an int64, with P(X <= k) of at least `chance.below`."""
    mean = law.whole + law.rest

    def summed() -> Value:
        # A half marks a count as sure, and a whole number as a guess.
        return _by_summing(chance, law) - law.whole + where(chance.above < _FAR_TAIL, 0.0, 0.5)

    def expanded() -> Value:
        smaller = minimum(chance.below, chance.above)
        z = normal_quantile(smaller) * where(chance.below > 0.5, -1.0, 1.0)
        offset, error = expansion(z, mean * (1.0 - law.p), law.p)
        offset += law.rest
        return floor(offset) + where(abs(offset - floor(offset) - 0.5) < 0.5 - error, 0.5, 0.0)

    marked = cases(mean < SMALL_MEAN, summed, expanded)
    k = law.whole.astype(np.int64) + small_whole_as_int64(floor(marked))
    arguments = k, chance.below, chance.above, law.trials, law.p, law.whole, law.rest
    return patch_each(marked == floor(marked), lambda lane: _search(*(x.lane(lane) for x in arguments)), k)
