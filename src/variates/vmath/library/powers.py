"""Powers and roots."""

import math

from variates.simd import Value, copysign, floor, fma, like, maximum, where
from variates.vmath.bits import ROUNDER
from variates.vmath.library import coefficients
from variates.vmath.library.common import (
    Fallback,
    is_positive_normal,
    power_of_two,
    scale_within_range,
    series,
    split,
    split_any,
    times_sign,
)
from variates.vmath.library.exponentials import MODERATE, exp_of_any_pair, exponential
from variates.vmath.library.logarithms import logarithm
from variates.vmath.library.pairs import (
    Pair,
    add,
    exact_product,
    reciprocal,
    square_root,
    times,
)

_CUBE_ROOT_OF_TWO = 1.2599210498948732


def _has_room(size: Value) -> Value:
    """Whether a pair of this size, and its reciprocal, are safe from overflow and underflow."""
    return (size > 2.0**-960) & (size < 2.0**960)


def pow(x: Value, y: Value) -> Value:
    """To 0.9 ulp, and exact where the power is a float."""
    log_power = times(logarithm(*split(x), is_fine=True), y)
    is_usual = is_positive_normal(x) & (abs(log_power.high) < MODERATE)
    return _any_pow.unless(is_usual, exponential(*log_power).within_range(), x, y)


@Fallback
def _any_pow(x: Value, y: Value) -> Value:
    size = abs(x)
    high, low = logarithm(*split_any(size), is_fine=True)
    high = where(size == 0, -math.inf, where(size < math.inf, high, size))
    result = where(size == 1.0, 1.0, exp_of_any_pair(times((high, low), y)))
    is_whole = floor(y) == y
    result = where(is_whole & (2.0 * floor(0.5 * y) != y), times_sign(result, x), result)
    result = where((x < 0) & (size < math.inf) & ~is_whole, math.nan, result)
    return where((x == 1.0) | (y == 0), 1.0, result)


def _power_as_pair(x: Value, n: int) -> Pair:
    """By repeated squaring, for n of at least 2."""
    if n == 2:
        return exact_product(x, x)
    if n % 2:
        return times(_power_as_pair(x, n - 1), x)
    root = _power_as_pair(x, n // 2)
    high, low = exact_product(root.high, root.high)
    return Pair(high, fma(root.high + root.high, root.low, low))


def whole_power(x: Value, n: int) -> Value:
    """x**n for |n| up to 16: to 0.501 ulp from 2**-960 to 2**960 in size, and as `pow` gives it beyond."""
    if n in (0, 1):
        return x if n else like(x, 1.0)
    if n in (-1, 2):
        return x * x if n == 2 else 1.0 / x
    power = _power_as_pair(x, abs(n))
    is_usual = _has_room(abs(power.high))
    if n < 0:
        usual = reciprocal(power).rounded()
    else:
        # Zeros are too common for the fallback, and would lose their sign to the low part.
        usual, is_usual = copysign(power.rounded(), power.high), is_usual | (x == 0)
    return _any_pow.unless(is_usual, usual, x, like(x, float(n)))


def _cube_root(exponent: Value, f: Value) -> Value:
    thirds = fma(exponent, 1 / 3, ROUNDER)
    left_over = fma(thirds - ROUNDER, -3.0, exponent)
    cube = (1.0 + f) * power_of_two(left_over + ROUNDER)
    factor = where(left_over == 0, 1.0, where(left_over > 0, _CUBE_ROOT_OF_TWO, 1 / _CUBE_ROOT_OF_TWO))
    guess = factor * series(f, coefficients.CUBE_ROOT)
    # The root is guess * (1 - shortfall)**(-1/3), and three terms of that series are enough.
    square = exact_product(guess, guess)
    shortfall = fma(-guess, square.low, fma(-guess, square.high, cube)) / cube
    return scale_within_range(fma(guess * shortfall, fma(shortfall, 2 / 9, 1 / 3), guess), thirds)


def cbrt(x: Value) -> Value:
    """To 0.501 ulp."""
    return _any_cbrt.unless(is_positive_normal(abs(x)), copysign(_cube_root(*split(abs(x))), x), x)


@Fallback
def _any_cbrt(x: Value) -> Value:
    return where((x != 0) & (abs(x) < math.inf), copysign(_cube_root(*split_any(abs(x))), x), x)


def _sum_of_squares(x: Value, y: Value) -> Pair:
    return add(exact_product(x, x), exact_product(y, y))


def hypot(x: Value, y: Value) -> Value:
    """To 0.501 ulp, or 0.75 where the result is subnormal."""
    square = _sum_of_squares(x, y)
    return _any_hypot.unless(_has_room(square.high), square_root(square).rounded(), x, y)


@Fallback
def _any_hypot(x: Value, y: Value) -> Value:
    factor = where(maximum(abs(x), abs(y)) > 1.0, 2.0**-700, 2.0**700)
    result = square_root(_sum_of_squares(x * factor, y * factor)).rounded() / factor
    return where((abs(x) == math.inf) | (abs(y) == math.inf), math.inf, result)
