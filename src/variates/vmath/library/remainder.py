"""The exact remainder of a division."""

import math

import numpy as np

from variates.jit import routine
from variates.simd import Value, copysign, floor, fma, patch_each, where


def fmod(x: Value, y: Value) -> Value:
    """x less the whole multiple of y that leaves it its sign and a size below that of y. Exact."""
    size, step = abs(x), abs(y)
    quotient = floor(size / step)
    rest = fma(-quotient, step, size)
    # The division may have rounded up to a whole number.
    usual = copysign(where(rest < 0, rest + step, rest), x)
    is_usual = (quotient < 2.0**53) & (step < math.inf)
    return patch_each(~is_usual, lambda lane: _any_fmod(x.lane(lane), y.lane(lane)), usual)


@routine(cold=True)
def _any_fmod(x: float, y: float) -> float:
    return np.fmod(x, y)  # the C library's, which has no rounding to differ in
