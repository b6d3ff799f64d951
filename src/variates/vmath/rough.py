"""Quick approximations, for guesses that are checked against their error. No value may rest on their bits."""

import math

import numpy as np

from variates.simd import Value, add_exact_product
from variates.vmath.bits import EXPONENT_BIAS, FRACTION_BITS, ROUNDER

# Gregory's coefficients, from the second on and without their signs.
_GREGORY = (
    *(1 / 12, 1 / 24, 19 / 720, 3 / 160, 863 / 60480, 275 / 24192, 33953 / 3628800, 8183 / 1036800),
    *(3250433 / 479001600, 4671 / 788480, 13695779093 / 2615348736000, 2224234463 / 475517952000),
)


def _series(x: Value, terms: tuple[float | Value, ...]) -> Value:
    """Estrin's scheme for two terms or more. It is fused only where the CPU can do that."""
    pairs = tuple(add_exact_product(x, b, a) for a, b in zip(terms[::2], terms[1::2], strict=False))
    return pairs[0] if len(terms) == 2 else _series(x * x, pairs + terms[2 * len(pairs) :])


def exp(x: Value) -> Value:
    """To 1 part in 2**22, for |x| below 700."""
    rounded = add_exact_product(x, 1 / math.log(2), ROUNDER)
    rest = add_exact_product(rounded - ROUNDER, -math.log(2), x)
    power = (rounded.view(np.uint64) + EXPONENT_BIAS << FRACTION_BITS).view(np.float64)
    return power * _series(rest, tuple(1 / math.factorial(k) for k in range(7)))


def log_complement(p: Value) -> Value:
    """log(1 - p) to 1 part in 2**25, for p from 0 to 1/2."""
    s = p / (2.0 - p)
    return s * _series(s * s, tuple(-2 / k for k in range(1, 15, 2)))


def mean_gap(p: Value) -> Value:
    """-1 / log(1 - p) to within 2**-20, apart from rounding, for p above 0 and up to 1/2."""
    return 1.0 / p - _series(p, (0.5, *_GREGORY))
