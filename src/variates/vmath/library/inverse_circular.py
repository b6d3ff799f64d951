"""Inverse circular functions: a multiple of pi / 4, and a small angle from a polynomial."""

import math

import numpy as np

from variates.simd import Value, copysign, fma, like, where
from variates.vmath.library import coefficients
from variates.vmath.library.coefficients import HALF_PI
from variates.vmath.library.common import Fallback, capped, series
from variates.vmath.library.pairs import Pair, divide, ordered_sum, pick, product_onto, square_root


def _angle(eighths: Value, factor: Value, small: Pair) -> Value:
    """Some eighths of a turn, plus factor * small. The float for pi ends in zeros, so they come out exact."""
    high, low = product_onto(eighths * (HALF_PI[0] / 2), factor, small.high)
    return high + fma(factor, small.low, fma(eighths, HALF_PI[1] / 2, low))


def _small_arcsine(size: Value) -> tuple[Value, Pair]:
    """Whether size is below 1/2, and then asin(size), or else acos(size) / 2."""
    is_small = size < 0.5
    z = where(is_small, size * size, 0.5 - 0.5 * size)
    t = pick(is_small, (size, 0.0), square_root(Pair(z, like(z, 0.0))))
    return is_small, Pair(t.high, fma(t.high * z, series(z, coefficients.ARCSINE), t.low))


def asin(x: Value) -> Value:
    """To 0.7 ulp."""
    is_small, small = _small_arcsine(abs(x))
    return copysign(_angle(where(is_small, 0.0, 2.0), where(is_small, 1.0, -2.0), small), x)


def acos(x: Value) -> Value:
    """To 0.7 ulp."""
    is_small, small = _small_arcsine(abs(x))
    eighths = where(is_small, 2.0, where(x < 0, 4.0, 0.0))
    return _angle(eighths, where(is_small, -1.0, 2.0) * copysign(1.0, x), small)


def _direction(rise: Value, run: Value, is_backward: Value | None = None) -> Value:
    """The angle of a point whose coordinates are not negative, and have a positive and finite sum."""
    is_steep = rise > run
    smaller, larger = where(is_steep, run, rise), where(is_steep, rise, run)
    # Near the diagonal, measure from there. The difference is then exact.
    is_diagonal = smaller + smaller > larger
    t = divide(
        (where(is_diagonal, smaller - larger, smaller), 0.0),
        ordered_sum(larger, where(is_diagonal, smaller, 0.0)),
    )
    z = t.high * t.high
    small = Pair(t.high, fma(t.high * z, series(z, coefficients.ARCTANGENT), fma(-z, t.low, t.low)))
    eighths, sign = where(is_diagonal, 1.0, where(is_steep, 2.0, 0.0)), where(is_steep, -1.0, 1.0)
    if is_backward is not None:
        eighths, sign = where(is_backward, 4.0 - eighths, eighths), where(is_backward, -sign, sign)
    return _angle(eighths, sign, small)


def atan(x: Value) -> Value:
    """To 0.8 ulp."""
    return copysign(_direction(capped(abs(x), 2.0**60), like(x, 1.0)), x)


def atan2(y: Value, x: Value) -> Value:
    """To 0.8 ulp."""
    rise, run = abs(y), abs(x)
    # In a smaller point, underflow would spoil the remainder of the division.
    is_usual = (rise + run > 2.0**-900) & (rise + run < math.inf)
    return copysign(_any_direction.unless(is_usual, _direction(rise, run, x.view(np.int64) < 0), rise, x), y)


@Fallback
def _any_direction(rise: Value, x: Value) -> Value:
    total = rise + abs(x)
    # An infinity becomes 1, and anything finite beside it 0.
    is_infinite = (rise == math.inf) | (abs(x) == math.inf)
    factor = where(is_infinite, 0.0, where(total > 1.0, 0.25, 2.0**900))
    rise, run = (where(size == math.inf, 1.0, size * factor) for size in (rise, abs(x)))
    return _direction(rise, where(total == 0, 1.0, run), x.view(np.int64) < 0)
