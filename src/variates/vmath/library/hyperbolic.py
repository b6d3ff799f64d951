"""Hyperbolic functions and their inverses, from exponentials and logarithms that carry a low part."""

import math

from variates.simd import Value, copysign, fma, where
from variates.vmath.library.common import Fallback, capped, power_of_two, split
from variates.vmath.library.exponentials import MODERATE, exp_of_any_pair, exponential
from variates.vmath.library.logarithms import log_one_plus, logarithm
from variates.vmath.library.pairs import (
    Pair,
    divide,
    exact_product,
    exact_sum,
    ordered_sum,
    product_onto,
    reciprocal,
    square_root,
)

_LARGE = 2.0**50  # from here on, asinh(x) and acosh(x) round as log(2 x) does


def sinh(x: Value) -> Value:
    """To 0.9 ulp."""
    size = abs(x)
    # With t = exp(x) - 1, twice the result is t + t / (t + 1), in which nothing cancels.
    t = exponential(size).less_one().tidied()
    ratio = divide(t, exact_sum(t.high, 1.0).plus_small(t.low))
    usual = 0.5 * ordered_sum(t.high, ratio.high).plus_small(t.low + ratio.low).rounded()
    return copysign(_half_exp.unless(size < MODERATE, usual, size), x)


def cosh(x: Value) -> Value:
    """To 0.7 ulp."""
    size = abs(x)
    parts = exponential(size)
    up = parts.unscaled().tidied().scaled(power_of_two(parts.rounded))
    down = reciprocal(up)
    usual = 0.5 * ordered_sum(up.high, down.high).plus_small(up.low + down.low).rounded()
    return _half_exp.unless(size < MODERATE, usual, size)


@Fallback
def _half_exp(size: Value) -> Value:
    return exp_of_any_pair(Pair(size, 0.0 * size), power=-1)


def tanh(x: Value) -> Value:
    """To 1.1 ulp."""
    # t / (t + 2) with t = exp(2 x) - 1. `less_one` would guard bits of a large t that cancel here.
    parts = exponential(2.0 * capped(abs(x), 20.0))
    power = power_of_two(parts.rounded)
    high, low = product_onto(power - 1.0, power, parts.r)
    low = fma(power, parts.rest, low)
    divisor = ordered_sum(2.0, high).plus_small(low)
    inverse = 1.0 / divisor.rounded()
    guess = (high + low) * inverse
    residual = fma(-guess, divisor.high, high) + fma(-guess, divisor.low, low)
    return copysign(fma(residual, inverse, guess), x)


def _root_of_square_plus(x: Value, term: float) -> Pair:
    square = exact_product(x, x)
    return square_root(exact_sum(square.high, term).plus_small(square.low).tidied())


def asinh(x: Value) -> Value:
    """To 0.6 ulp."""
    size = abs(x)
    root = _root_of_square_plus(size, 1.0)
    usual = log_one_plus(*ordered_sum(size, root.high - 1.0).plus_small(root.low))
    return copysign(_log_of_double.unless(size < _LARGE, usual, size), x)


def acosh(x: Value) -> Value:
    """To 0.6 ulp."""
    root = _root_of_square_plus(x, -1.0)
    usual = log_one_plus(*ordered_sum(root.high, x - 1.0).plus_small(root.low))
    return _log_of_double.unless((x >= 1.0) & (x < _LARGE), usual, x)


@Fallback
def _log_of_double(x: Value) -> Value:
    """log(2 x), or NaN for x below 1."""
    exponent, f = split(x)
    return where(x >= 1.0, where(x < math.inf, logarithm(exponent + 1.0, f).rounded(), x), math.nan)


def atanh(x: Value) -> Value:
    """To 0.6 ulp."""
    size = abs(x)
    inside = 0.5 * log_one_plus(*divide((2.0 * size, 0.0), ordered_sum(1.0, -size)))
    return copysign(where(size < 1.0, inside, where(size == 1.0, math.inf, math.nan)), x)
