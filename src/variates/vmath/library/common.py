"""What the functions share: a way out for rare arguments, polynomials, and exact work on exponents."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from variates.jit import routine
from variates.simd import Value, lanewise, patch_each, where
from variates.vmath.bits import EXPONENT_BIAS, FRACTION_BITS, ROUNDER, bits_of, small_integer_as_float
from variates.vmath.elementary import paired_polynomial, polynomial

LEAST_NORMAL = 2.0**-1022
SIGN_BIT = 2**63
_SQRT_HALF = bits_of(0.7071067811865476)


class Fallback:
    """Decorates a traced function of one or two scalars, which becomes a cold routine.

    So it is compiled once and cached, and adds only a call to the code that needs it.
    """

    def __init__(self, function: Callable[..., Value]) -> None:
        traced = lanewise(function)

        def unary(x: float) -> float:
            return traced(x)

        def binary(x: float, y: float) -> float:
            return traced(x, y)

        variant = f"{function.__module__}.{function.__name__}"
        self._routine = routine(variant, cold=True)(unary if function.__code__.co_argcount == 1 else binary)

    def unless(self, is_usual: Value, usual: Value, *arguments: Value) -> Value:
        """`usual` where `is_usual`, and this function of the arguments in the other lanes."""
        return patch_each(~is_usual, lambda lane: self._routine(*(x.lane(lane) for x in arguments)), usual)


def series(x: Value, terms: Sequence[float], leading: int = 1) -> Value:
    """A polynomial: Horner's rule for the leading terms, as it rounds less, and Estrin's for the rest."""
    return polynomial(x, [*terms[:leading], paired_polynomial(x, terms[leading:])])


def capped(x: Value, most: float) -> Value:
    """`minimum`, but a NaN stays a NaN."""
    return where(x > most, most, x)


def nearest_whole(x: Value) -> Value:
    """For x below 2**51 in size."""
    return (x + ROUNDER) - ROUNDER


def is_positive_normal(x: Value) -> Value:
    return (x >= LEAST_NORMAL) & (x < math.inf)


def times_sign(value: Value, sign: Value) -> Value:
    """The value, negated where the top bit of the float or word `sign` is set."""
    return (value.view(np.uint64) ^ sign.view(np.uint64) & SIGN_BIT).view(np.float64)


def split(x: Value) -> tuple[Value, Value]:
    """The whole e and the f of a positive normal x = 2**e * (1 + f), with 1 + f from sqrt(1/2) to sqrt(2)."""
    shifted = x.view(np.uint64) + (bits_of(1.0) - _SQRT_HALF)
    exponent = small_integer_as_float(shifted >> FRACTION_BITS) - EXPONENT_BIAS
    return exponent, ((shifted & 2**FRACTION_BITS - 1) + _SQRT_HALF).view(np.float64) - 1.0


def split_any(x: Value) -> tuple[Value, Value]:
    """`split`, for a subnormal x too."""
    is_subnormal = x < LEAST_NORMAL
    exponent, f = split(where(is_subnormal, x * 2.0**54, x))
    return where(is_subnormal, exponent - 54.0, exponent), f


def power_of_two(rounded: Value) -> Value:
    """2**k, which must be normal, from k + ROUNDER."""
    return (rounded.view(np.uint64) + EXPONENT_BIAS << FRACTION_BITS).view(np.float64)


def scale_within_range(x: Value, rounded: Value) -> Value:
    """x * 2**k from k + ROUNDER, where both x and the result are normal."""
    return (x.view(np.uint64) + (rounded.view(np.uint64) << FRACTION_BITS)).view(np.float64)


def scale(x: Value, rounded: Value) -> Value:
    """x * 2**k from k + ROUNDER, for |k| below 2000. It takes two factors to overflow or be subnormal."""
    half = 0.5 * (rounded - ROUNDER) + ROUNDER
    return x * power_of_two(half) * power_of_two((rounded - half) + ROUNDER)
