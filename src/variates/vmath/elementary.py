"""Logarithms, exponentials and circular functions: an exact range reduction, then a polynomial."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from variates.simd import Value, clamp, copysign, fma, lanewise, where
from variates.vmath import coefficients
from variates.vmath.bits import EXPONENT_BIAS, FRACTION_BITS, ROUNDER, bits_of
from variates.vmath.coefficients import LN2_HIGH, LN2_LOW

_SQRT_HALF = bits_of(0.7071067811865476)


def polynomial(x: Value, terms: Sequence[float | Value]) -> Value:
    """Horner's rule; the constant term comes first."""
    total: Any = terms[-1]
    for term in reversed(terms[:-1]):
        total = fma(total, x, term)
    return total


def paired_polynomial(x: Value, terms: Sequence[float | Value]) -> Value:
    """Estrin's scheme, whose chains of arithmetic are short and can overlap."""
    if len(terms) < 3:
        return polynomial(x, terms)
    return paired_polynomial(x * x, [polynomial(x, terms[k : k + 2]) for k in range(0, len(terms), 2)])


@lanewise
def log(x: Value, power_of_two: int = 0) -> Value:
    """log(x * 2**power_of_two) to 1.1 ulp, for x positive, finite and not subnormal."""
    # x = 2**exponent * (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
    shifted = x.view(np.uint64) + (bits_of(1.0) - _SQRT_HALF)
    biased = (shifted >> FRACTION_BITS | bits_of(2.0**52)).view(np.float64)
    exponent = biased - (2.0**52 + EXPONENT_BIAS - power_of_two)
    f = ((shifted & 2**FRACTION_BITS - 1) + _SQRT_HALF).view(np.float64) - 1.0
    # log(1 + f) = 2 atanh(s), and 2 s = f - s f, so the division's error touches only a small term.
    s = f / (2.0 + f)
    z = s * s
    correction = fma(s, fma(paired_polynomial(z, coefficients.LOG), z, -f), exponent * LN2_LOW)
    return fma(exponent, LN2_HIGH, f + correction)


@lanewise
def log1p(x: Value) -> Value:
    """log(1 + x) to 2 ulp, for finite x above -1."""
    total = 1.0 + x
    return log(total) + (x - (total - 1.0)) / total


def _reduced(x: Value) -> tuple[Value, Value, Value]:
    """For x = k log(2) + r: k + ROUNDER, r and (exp(r) - 1 - r) / r**2."""
    rounded = fma(x, 1 / LN2_HIGH, ROUNDER)
    exponent = rounded - ROUNDER
    r = fma(exponent, -LN2_LOW, fma(exponent, -LN2_HIGH, x))
    return rounded, r, _remainder(r)


def _remainder(r: Value) -> Value:
    return fma(paired_polynomial(r, coefficients.EXP[1:]), r, coefficients.EXP[0])


@lanewise
def exp(x: Value) -> Value:
    """exp(x) to 1.1 ulp, for any x but NaN."""
    rounded, r, remainder = _reduced(clamp(x, -746.0, 710.0))
    result = 1.0 + fma(r * r, remainder, r)
    # Two factors, so that each is a normal number even where the result overflows or is subnormal.
    twice_biased = rounded.view(np.uint64) - (bits_of(ROUNDER) - 2 * EXPONENT_BIAS)
    for biased in (twice_biased >> 1, twice_biased - (twice_biased >> 1)):
        result = result * (biased << FRACTION_BITS).view(np.float64)
    return result


def exp_of_moderate(x: Value) -> Value:
    """The bits that `exp` gives, a little sooner, for |x| below 700."""
    return _exp_of(*_reduced(x))


def _exp_of(rounded: Value, r: Value, remainder: Value) -> Value:
    power = (rounded.view(np.uint64) + EXPONENT_BIAS << FRACTION_BITS).view(np.float64)
    return (1.0 + fma(r * r, remainder, r)) * power


@lanewise
def expm1(x: Value) -> Value:
    """exp(x) - 1 to 3 ulp, for any x but NaN."""
    return _expm1_of(*_reduced(clamp(x, -40.0, 710.0)))


def exp_and_expm1_of_moderate(x: Value) -> tuple[Value, Value]:
    """The bits that `exp` and `expm1` give, for x from -40 to 700."""
    parts = _reduced(x)
    return _exp_of(*parts), _expm1_of(*parts)


def _expm1_of(rounded: Value, r: Value, remainder: Value) -> Value:
    half_power = (rounded.view(np.uint64) + (EXPONENT_BIAS - 1) << FRACTION_BITS).view(np.float64)
    return 2.0 * fma(half_power, fma(r * r, remainder, r), half_power - 0.5)


@lanewise
def exp_excess(x: Value) -> Value:
    """exp(x) - 1 - x to 20 ulp, for finite x."""
    _, r, remainder = _reduced(clamp(x, -40.0, 710.0))
    return where(r == x, r * r * remainder, expm1(x) - x)


def exp_excess_near_zero(x: Value) -> Value:
    """The bits that `exp_excess` gives, sooner, for |x| below 0.34."""
    return x * x * _remainder(x)


@lanewise
def atan(x: Value) -> Value:
    """The arctangent to 3 ulp, for any x but NaN."""
    size = abs(x)
    is_small, is_large = size < math.sqrt(2) - 1, size > math.sqrt(2) + 1
    t = where(is_small, size, where(is_large, -1.0, size - 1.0))
    t /= where(is_small, 1.0, where(is_large, size, size + 1.0))
    start = where(is_small, 0.0, where(is_large, math.pi / 2, math.pi / 4))
    return copysign(start + fma(t * (t * t), paired_polynomial(t * t, coefficients.ARCTANGENT), t), x)


def sine_of_small_turns(turns: Value) -> Value:
    """sin(2 pi turns), for |turns| up to 1/8."""
    return turns * polynomial(turns * turns, coefficients.SINE)


@lanewise
def sincos_turns(turns: Value) -> tuple[Value, Value]:
    """sin and cos of 2 pi turns to 2 ulp, for |turns| below 2**49."""
    rounded = fma(turns, 4.0, ROUNDER)
    t = fma(rounded - ROUNDER, -0.25, turns)
    z, sine = t * t, sine_of_small_turns(t)
    cosine = fma(polynomial(z, coefficients.COSINE), z, 1.0)
    quarters = rounded.view(np.uint64)
    is_odd = (quarters & 1) != 0

    def negated_in_second_half(value: Value, quarter: Value) -> Value:
        return (value.view(np.uint64) ^ (quarter << 62) & 2**63).view(np.float64)

    return (
        negated_in_second_half(where(is_odd, cosine, sine), quarters),
        negated_in_second_half(where(is_odd, sine, cosine), quarters + 1),
    )
