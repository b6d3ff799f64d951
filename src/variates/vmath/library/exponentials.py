"""Exponentials: x = k log(2) + r, a polynomial for exp(r), and k added to the exponent."""

import math
from typing import NamedTuple

from variates.simd import Value, choose, clamp, copysign, fma, where
from variates.simd.divergence import in_any_lane
from variates.vmath import elementary
from variates.vmath.bits import ROUNDER
from variates.vmath.coefficients import EXP, LN2_HIGH, LN2_LOW
from variates.vmath.library import coefficients
from variates.vmath.library.common import Fallback, power_of_two, scale, scale_within_range, series
from variates.vmath.library.pairs import Pair, exact_sum, ordered_sum, product_onto, times

# exp of anything smaller in size is a normal number, with room to spare.
MODERATE = 700.0
_UNREDUCED = 0.3465  # just under log(2) / 2, so that k is 0


class Exponential(NamedTuple):
    """2**k * (1 + r + rest), good to a fifth of an ulp. `rounded` is k + ROUNDER."""

    rounded: Value
    r: Value
    rest: Value

    def unscaled(self) -> Pair:
        return ordered_sum(1.0, self.r).plus_small(self.rest)

    def within_range(self) -> Value:
        return scale_within_range(self.unscaled().rounded(), self.rounded)

    def anywhere(self, power: int = 0) -> Value:
        """The number times 2**power, which may overflow or underflow."""
        return scale(self.unscaled().rounded(), self.rounded + power)

    def less_one(self) -> Pair:
        """The number less 1, whose low part may be a fifth of the whole."""
        power = power_of_two(self.rounded)
        start = exact_sum(power, -1.0)
        high, low = product_onto(start.high, power, self.r)
        return Pair(high, fma(power, self.rest, low + start.low))


def _from_reduced(rounded: Value, r: Value, low: Value) -> Exponential:
    curve = r * r * series(r, coefficients.EXP)
    return Exponential(rounded, r, fma(low, (1.0 + r) + curve, curve))


def exponential(x: Value, low: Value | None = None) -> Exponential:
    """exp(x + low), for |x| below 1300 and a low part of a few ulp."""
    rounded = fma(x, 1 / LN2_HIGH, ROUNDER)
    k = rounded - ROUNDER
    return _from_reduced(
        rounded, fma(k, -LN2_HIGH, x), k * -LN2_LOW if low is None else fma(k, -LN2_LOW, low)
    )


def exp_of_any_pair(x: Pair, power: int = 0) -> Value:
    """exp(x) * 2**power. Where that is sure to overflow or underflow, the low part may be nonsense."""
    high = clamp(x.high, -800.0, 800.0)
    result = exponential(high, where(high == x.high, x.low, 0.0)).anywhere(power)
    return where(x.high == x.high, result, math.nan)


def _exp_near_zero(r: Value) -> Value:
    return 1.0 + fma(r * r, series(r, EXP), r)


def moderate_exp(x: Value) -> Value:
    """`vmath.exp` with a single scaling, for |x| below MODERATE."""
    rounded = fma(x, 1 / LN2_HIGH, ROUNDER)
    k = rounded - ROUNDER
    return scale_within_range(_exp_near_zero(fma(k, -LN2_LOW, fma(k, -LN2_HIGH, x))), rounded)


def exp(x: Value) -> Value:
    """To 1.1 ulp, with the bits of `vmath.exp`."""
    size = abs(x)
    return choose(
        in_any_lane(size >= _UNREDUCED),
        lambda: _any_exp.unless(size < MODERATE, moderate_exp(x), x),
        lambda: _exp_near_zero(x),
    )


@Fallback
def _any_exp(x: Value) -> Value:
    return where(x == x, elementary.exp(x), math.nan)


def _binary_exponential(x: Value) -> Exponential:
    rounded = x + ROUNDER
    return _from_reduced(rounded, *times((LN2_HIGH, LN2_LOW), x - (rounded - ROUNDER)))


def exp2(x: Value) -> Value:
    """To 0.8 ulp."""
    return _any_exp2.unless(abs(x) < 1020.0, _binary_exponential(x).within_range(), x)


@Fallback
def _any_exp2(x: Value) -> Value:
    return where(x == x, _binary_exponential(clamp(x, -1100.0, 1100.0)).anywhere(), math.nan)


def expm1(x: Value) -> Value:
    """To 1 ulp."""
    usual = exponential(where(x < -40.0, -40.0, x)).less_one().rounded()
    return _large_expm1.unless(x < MODERATE, copysign(usual, x), x)


@Fallback
def _large_expm1(x: Value) -> Value:
    return exp_of_any_pair(Pair(x, 0.0 * x))
