"""The skew-normal law, with density 2 phi(z) Phi(a z) at z = (x - loc) / scale.

Henze, "A probabilistic representation of the 'skew-normal' distribution" (1986): for independent normal
variates U and V, it is the law of (a |U| + V) / sqrt(1 + a**2).
"""

import numpy as np

from variates.distributions.checks import check_loc_and_scale, require_finite
from variates.distributions.law import Law, Method, shifted_and_scaled
from variates.distributions.normal import STANDARD_NORMAL, standard_normal
from variates.simd import Value, fma, maximum, sqrt
from variates.vmath.words import side_word


def _check(dtype: np.dtype, a: Value, loc: Value, scale: Value) -> None:
    require_finite("a", a)
    check_loc_and_scale(dtype, loc, scale)


def _standard(word: Value, a: Value) -> Value:
    larger = maximum(abs(a), 1.0)  # dividing by it keeps the square of a huge a finite
    skewed, plain = a / larger, 1.0 / larger
    length = sqrt(skewed * skewed + plain * plain)
    size = abs(standard_normal(side_word(word, "skew normal size")))
    return fma(skewed / length, size, plain / length * standard_normal(word))


SKEW_NORMAL = Law(
    "skew_normal",
    {"sum": Method(_standard, mirror=STANDARD_NORMAL.methods["ziggurat"].mirror)},
    ("a", "loc", "scale"),
    shape_count=1,
    check=_check,
    place=lambda z, dtype, a, loc, scale: shifted_and_scaled(z, dtype, loc, scale),
)
