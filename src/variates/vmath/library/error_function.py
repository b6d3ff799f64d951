"""The error function and its complement."""

from variates.simd import Value, cases, copysign, fma, maximum, minimum, where
from variates.vmath.library import coefficients
from variates.vmath.library.common import Fallback, capped, scale, scale_within_range, series
from variates.vmath.library.exponentials import exponential, moderate_exp
from variates.vmath.library.pairs import exact_product, ordered_sum

_SATURATED = 6.0  # from here on, erf rounds to 1


def _tail(size: Value) -> tuple[Value, Value]:
    """erfc(size) / 2**k and k + ROUNDER, for size from 0 to 28.

    (1 + 2 x) exp(x**2) erfc(x) stays between 1 and 1.3, so one polynomial serves for all x, as in Shepherd
    and Laframboise, "Chebyshev approximation of (1 + 2x) exp(x^2) erfc x in 0 <= x < infinity" (1981).
    """
    parts = exponential(*exact_product(-size, size))
    bell = 1.0 + (parts.r + parts.rest)
    divisor, shifted = ordered_sum(1.0, size + size), size + coefficients.ERFC_PIVOT
    both = 1.0 / (divisor.high * shifted)  # one division gives two reciprocals
    v, inverse = size * divisor.high * both, shifted * both
    excess = v * series(v - 0.5, coefficients.ERFC, leading=3)
    guess = fma(bell, excess, bell) * inverse
    residual = fma(-guess, divisor.low, fma(bell, excess, fma(-guess, divisor.high, bell)))
    return fma(residual, inverse, guess), parts.rounded


def erf(x: Value) -> Value:
    """To 1.3 ulp."""
    size = abs(x)

    def near_one() -> Value:
        # The subtraction hides most bits of erfc, so a cheaper formula than `_tail` will do.
        return 1.0 - moderate_exp(series(minimum(size, _SATURATED) - 1.0, coefficients.LOG_ERFC, leading=2))

    def near_zero() -> Value:  # a NaN comes this way, and stays one
        return fma(size, series(size * size, coefficients.ERF, leading=2), size)

    return copysign(cases(size >= 1.0, near_one, near_zero), x)


def erfc(x: Value) -> Value:
    """To 2.5 ulp."""
    tail = scale_within_range(*_tail(abs(maximum(x, -_SATURATED))))
    return _far_erfc.unless(x < 26.0, where(x < 0, 2.0 - tail, tail), x)


@Fallback
def _far_erfc(x: Value) -> Value:
    return scale(*_tail(capped(x, 28.0)))
