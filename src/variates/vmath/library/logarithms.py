"""Logarithms: x = 2**e * (1 + f), and log(1 + f) = 2 atanh(s) with s = f / (2 + f)."""

import math

from variates.simd import Value, copysign, fma, where
from variates.vmath import elementary
from variates.vmath.coefficients import LN2_HIGH, LN2_LOW, LOG
from variates.vmath.library import coefficients
from variates.vmath.library.coefficients import LOG2_E, LOG10_E, TWO_THIRDS
from variates.vmath.library.common import Fallback, is_positive_normal, series, split, split_any
from variates.vmath.library.pairs import (
    AnyPair,
    Pair,
    exact_product,
    exact_sum,
    multiply,
    ordered_sum,
    product_onto,
    times,
)


def logarithm(exponent: Value, f: Value, is_fine: bool = False) -> Pair:
    """The logarithm of what `split` took apart, to 57 bits. A fine one has 64, which a power needs."""
    half_f = 0.5 * f
    inverse = 1.0 / (1.0 + half_f)
    twice_s = f * inverse
    twice_s_low = fma(-twice_s, half_f, f - twice_s) * inverse
    s = 0.5 * twice_s
    high, low = _plus_octaves(twice_s, exponent)
    if not is_fine:
        z = s * s
        return ordered_sum(high, fma(s * z, series(z, LOG), fma(twice_s_low, 1.0 + z, low)))
    square = exact_product(s, s)
    z = square.high
    factor = product_onto(TWO_THIRDS[0], z, series(z, coefficients.LOG))
    curve = multiply(times(square, s), factor.plus_small(fma(square.low, coefficients.LOG[0], TWO_THIRDS[1])))
    # The slope of atanh, 1 / (1 - z), weighs the low part of s.
    low = fma(twice_s_low, fma(z, z, z) + 1.0, low)
    return ordered_sum(high, curve.high).plus_small(low + curve.low)


def _plus_octaves(small: Value, exponent: Value) -> Pair:
    """small + exponent * log(2)."""
    high = fma(exponent, LN2_HIGH, small)
    return Pair(high, fma(exponent, LN2_LOW, fma(exponent, LN2_HIGH, -high) + small))


def log_one_plus(x: Value, low: Value | float = 0.0) -> Value:
    """log(1 + x + low), for finite x above -1."""
    total = exact_sum(x, 1.0)
    exponent, f = split(total.high)
    # With an exponent of 0, x itself is f, and has all its bits.
    is_near = exponent == 0
    lost = where(is_near, low, total.low + low)
    return logarithm(exponent, where(is_near, x, f)).plus_small(lost / total.high).rounded()


def _with_limits(x: Value, ordinary: Value) -> Value:
    """A logarithm of x, given what it is if x is positive and finite."""
    return where(x > 0, where(x < math.inf, ordinary, x), where(x == 0, -math.inf, math.nan))


def log(x: Value) -> Value:
    """To 1.1 ulp, with the bits of `vmath.log` for a positive normal x."""
    return _rare_log.unless(is_positive_normal(x), elementary.log(x), x)


@Fallback
def _rare_log(x: Value) -> Value:
    return _with_limits(x, elementary.log(x * 2.0**54, -54))


def log1p(x: Value) -> Value:
    """To 0.6 ulp."""
    return _rare_log.unless((x > -1.0) & (x < math.inf), copysign(log_one_plus(x), x), 1.0 + x)


def _in_base(parts: tuple[Value, Value], log_of_e: AnyPair) -> Value:
    return multiply(logarithm(*parts), log_of_e).rounded()


def log2(x: Value) -> Value:
    """To 0.6 ulp."""
    return _any_log2.unless(is_positive_normal(x), _in_base(split(x), LOG2_E), x)


@Fallback
def _any_log2(x: Value) -> Value:
    return _with_limits(x, _in_base(split_any(x), LOG2_E))


def log10(x: Value) -> Value:
    """To 0.6 ulp."""
    return _any_log10.unless(is_positive_normal(x), _in_base(split(x), LOG10_E), x)


@Fallback
def _any_log10(x: Value) -> Value:
    return _with_limits(x, _in_base(split_any(x), LOG10_E))
