"""The quantiles of a beta law with a tiny shape, as the t of `incomplete_beta`, one at a time.

With a tiny a, nearly all the mass lies at x = 0, and the CDF rises by only about a as log(x) rises by 1. So a
CDF that is right to rounding is of no use. Here we compute only how it differs from b / (a + b), the mass
that the law tends to put at 0, and so keep the digits. The series is the hypergeometric one:

    I_x(a, b) = b / (a + b) C x**a (1 + a S),  with  S = sum over n >= 1 of (1 - b)_n x**n / (n! (a + n))
    and  C = Gamma(1 + a + b) / (Gamma(1 + a) Gamma(1 + b)).

The searches are for v = log(scale x / (1 - x)), where the scale is max(b, 1). The log of either tail is
concave in v, so Newton's method never overshoots if it starts within the tail that it solves for.
"""

import numpy as np

from variates.jit import routine
from variates.simd import Loop, Value, cases, fma, lanewise, like, maximum, minimum, repeat, where
from variates.vmath.elementary import exp, expm1, log, log1p, polynomial
from variates.vmath.incomplete_beta import Point, by_fraction

_TINY = 2.0**-10  # the usual searches have a relative error of about 1e-15 over the smaller shape
_SERIES_REACH = 1.25  # in b x / (1 - x); beyond it the series cancels, and the continued fraction is quick
_LAST_STEP, _MOST_STEPS = 2.0**-30, 30  # a step leaves an error of about its square
_FACTORS = 20  # of C, after which the digamma function's expansion is exact to rounding
_DIGAMMA = (1 / 24, -7 / 960, 31 / 8064, -127 / 30720, 511 / 67584)  # of psi(z + 1/2) - log(z), in 1 / z**2


def has_tiny_shape(a: Value, b: Value) -> Value:
    return minimum(a, b) < _TINY


def _log_constant(a: Value, b: Value, scale: Value) -> Value:
    """log(C) / a - log(scale). C is the product over k >= 1 of 1 + a b / (k (k + a + b))."""

    def multiply(index: Value, less_one: Value) -> tuple[Value]:
        k = index.astype(np.float64) + 1.0
        return (fma(a * b / (k * (k + a + b)), 1.0 + less_one, less_one),)

    def digamma_excess(z: Value) -> Value:
        """The mean of the digamma function over a width of a around z + 1/2, less log(z)."""
        w = 1.0 / (z * z)
        return w * (polynomial(w, _DIGAMMA) + a * a / 24.0 * (0.25 * w - 1.0))

    (less_one,) = repeat(_FACTORS, multiply, like(a, 0.0), unrolled=False)
    z = _FACTORS + 0.5 + 0.5 * a
    return log1p(less_one) / a + log((z + b) / (z * scale)) + (digamma_excess(z + b) - digamma_excess(z))


def _surplus(a: Value, b: Value, below: Value, above: Value) -> Value:
    """below (a + b) - b, from the smaller mass, which is exact. No digit is lost, however much cancels."""
    total = a + b
    lost = a - (total - b)
    mass, own = minimum(below, above), where(below <= above, b, a)
    surplus = fma(mass, lost, fma(mass, total, -own))
    return where(below <= above, surplus, -surplus)


def _series(a: Value, b: Value, x: Value) -> Value:
    loop = Loop(like(x, 1.0), like(x, 1.0), like(x, 0.0))
    n, term, total = loop.state
    term *= (n - b) * x / n
    total += term / (a + n)
    loop.leave_unless(abs(term) > 2.0**-54)
    loop.repeat(n + 1.0, term, total)
    return total


def _by_series(a: Value, b: Value, scale: Value, goal: Value, limit: Value) -> Value:
    """The v at which log(scale x) + log(1 + a S) / a is the goal, or else some v above the limit."""
    loop = Loop(0, minimum(goal, limit))
    count, v = loop.state
    odds = exp(v) / scale
    minus_log_y, series = log1p(odds), a * _series(a, b, odds / (1.0 + odds))
    step = (goal - v + minus_log_y - log1p(series) / a) * (1.0 + series) * exp(b * minus_log_y)
    v += step
    loop.leave_unless((step > _LAST_STEP) & (v < limit) & (count < _MOST_STEPS))
    loop.repeat(count + 1, v)
    return v


def _by_upper_tail(a: Value, b: Value, above: Value, log_constant: Value) -> Value:
    """The v beyond the reach of the series, for b above 1. The tail falls faster than (1 - x)**b there."""
    loop = Loop(0, log(b * expm1((1.0 + log(a / above)) / b)))
    count, v = loop.state
    odds = exp(v) / b
    x, y = odds / (1.0 + odds), 1.0 / (1.0 + odds)
    ratio = by_fraction(Point(b, a, y, x, b * x - a * y))
    miss = log(a / above * (b / (a + b)) * ratio) + a * (log_constant + v) - (a + b) * log1p(odds)
    v += miss * ratio
    loop.leave_unless((abs(miss * ratio) > _LAST_STEP) & (count < _MOST_STEPS))
    loop.repeat(count + 1, v)
    return v


@lanewise
def _search(a: Value, b: Value, below: Value, above: Value) -> Value:
    """For a tiny a that is at most b."""
    scale = maximum(b, 1.0)
    log_constant, surplus = _log_constant(a, b, scale), _surplus(a, b, below, above)

    def log_over_limit(mass: Value, own: Value, surplus: Value) -> Value:
        """The log of a mass over own / (a + b)."""
        return cases(abs(surplus) < 0.5 * own, lambda: log1p(surplus / own), log(mass * ((a + b) / own)))

    def by_mirrored_series() -> Value:
        """For x above 1/2, as the lower tail of 1 - x."""
        goal = (log_over_limit(above, a, -surplus) - a * (log_constant + log(scale))) / b
        return log(scale) - _by_series(b, a, like(a, 1.0), goal, like(a, 0.5))

    def beyond_limit() -> Value:
        return cases(b > _SERIES_REACH, lambda: _by_upper_tail(a, b, above, log_constant), by_mirrored_series)

    limit = log(minimum(scale, _SERIES_REACH))
    v = _by_series(a, b, scale, log_over_limit(below, b, surplus) / a - log_constant, limit)
    return cases(v < limit, v, beyond_limit) + log(b / scale / a)


@routine(cold=True)
def tiny_quantile(a: float, b: float, below: float, above: float) -> float:
    """The t with these masses on its two sides."""
    sign = 1.0
    if a > b:
        a, b, below, above, sign = b, a, above, below, -1.0
    return sign * _search(a, b, below, above)
