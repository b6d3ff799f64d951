"""Sine, cosine and tangent: x = k pi / 2 + r, polynomials in r, and a choice by the last two bits of k."""

import math

import numpy as np

from variates.simd import Table, Value, fma, high_product, maximum, where
from variates.vmath.bits import EXPONENT_BIAS, FRACTION_BITS, ROUNDER
from variates.vmath.elementary import polynomial
from variates.vmath.library import coefficients
from variates.vmath.library.coefficients import HALF_PI
from variates.vmath.library.common import Fallback, times_sign
from variates.vmath.library.pairs import (
    Pair,
    divide,
    exact_product,
    multiply,
    ordered_sum,
    pick,
    product_onto,
    times,
)

_HUGE = 2.0**40  # below this, three floats hold enough of pi
_TWO_OVER_PI = Table(lambda: np.array(coefficients.TWO_OVER_PI, np.uint64))
# A word that ends in the last two bits of k, and r.
Reduced = tuple[Value, Pair]


def _reduced(size: Value) -> Reduced:
    rounded = fma(size, 1 / HALF_PI[0], ROUNDER)
    k = rounded - ROUNDER
    second = exact_product(k, -HALF_PI[1])
    r = ordered_sum(fma(k, -HALF_PI[0], size), second.high)
    return rounded.view(np.uint64), r.plus_small(fma(k, -HALF_PI[2], second.low))


def _reduced_from_huge(size: Value) -> Reduced:
    """For a scalar, by the idea of Payne and Hanek, "Radian reduction for trigonometric functions" (1983).

    The early bits of 2 / pi add only whole turns to the product, and the late ones too little to matter.
    """
    bits = size.view(np.uint64)
    significand = bits & 2**FRACTION_BITS - 1 | 2**FRACTION_BITS
    exponent = (bits >> FRACTION_BITS).view(np.int64) - (EXPONENT_BIAS + FRACTION_BITS)
    start = maximum(exponent + 62, 0).view(np.uint64)
    words, shift = [_TWO_OVER_PI[(start >> 6) + place] for place in range(4)], start & 63
    first, second, third = (words[j] << shift | words[j + 1] >> 1 >> 63 - shift for j in range(3))
    # Two words of the product: two bits of k, and then 126 of the fraction.
    carried = high_product(significand, third)
    lower = significand * second + carried
    upper = significand * first + high_product(significand, second) + (lower < carried).astype(np.uint64)
    # Read with a sign, the fraction is the distance from the nearest k. Each piece of it fits in a float.
    pieces = (upper << 2).view(np.int64) >> 22, (upper & 2**20 - 1) << 22 | lower >> 42, lower & 2**42 - 1
    top, middle, bottom = (x.astype(np.float64) * 2.0 ** (-42 * j) for j, x in enumerate(pieces, 1))
    fraction = ordered_sum(top, middle).plus_small(bottom).tidied()
    r = multiply(fraction, HALF_PI[:2])
    return upper + 2**61 >> 62, pick(size < math.inf, r, (math.nan, math.nan))


def _sine_and_cosine(r: Pair) -> tuple[Pair, Pair]:
    """For |r| up to pi / 4. The low parts may be a tenth of the whole."""
    x, z = r.high, r.high * r.high
    parabola = product_onto(1.0, -0.5 * x, x)
    sine_rest = fma(x * z, polynomial(z, coefficients.SINE), r.low * parabola.high)
    cosine_rest = fma(z * z, polynomial(z, coefficients.COSINE), fma(-x, r.low, parabola.low))
    return Pair(x, sine_rest), Pair(parabola.high, cosine_rest)


def _sine(quarters: Value, r: Pair) -> Value:
    sine, cosine = _sine_and_cosine(r)
    return times_sign(where((quarters & 1) == 0, sine.rounded(), cosine.rounded()), quarters << 62)


def _cosine(quarters: Value, r: Pair) -> Value:
    return _sine(quarters + 1, r)


def _tangent(quarters: Value, r: Pair) -> Value:
    sine, cosine = (part.tidied() for part in _sine_and_cosine(r))
    is_even = (quarters & 1) == 0
    ratio = divide(pick(is_even, sine, cosine), pick(is_even, cosine, sine))
    return times_sign(ratio.rounded(), quarters << 63)


def sine_of_half_turns(x: Value) -> Pair:
    """sin(pi x), for |x| below 2**50."""
    rounded = fma(x, 2.0, ROUNDER)
    quarters = rounded.view(np.uint64)
    sine, cosine = _sine_and_cosine(times(HALF_PI[:2], 2.0 * x - (rounded - ROUNDER)))
    return pick((quarters & 1) == 0, sine, cosine).tidied().scaled(where((quarters & 2) == 0, 1.0, -1.0))


def sin(x: Value) -> Value:
    """To 0.9 ulp."""
    size = abs(x)
    return times_sign(_huge_sin.unless(size < _HUGE, _sine(*_reduced(size)), size), x)


@Fallback
def _huge_sin(size: Value) -> Value:
    return _sine(*_reduced_from_huge(size))


def cos(x: Value) -> Value:
    """To 0.9 ulp."""
    size = abs(x)
    return _huge_cos.unless(size < _HUGE, _cosine(*_reduced(size)), size)


@Fallback
def _huge_cos(size: Value) -> Value:
    return _cosine(*_reduced_from_huge(size))


def tan(x: Value) -> Value:
    """To 1 ulp."""
    size = abs(x)
    return times_sign(_huge_tan.unless(size < _HUGE, _tangent(*_reduced(size)), size), x)


@Fallback
def _huge_tan(size: Value) -> Value:
    return _tangent(*_reduced_from_huge(size))
