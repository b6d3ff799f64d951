"""The Weibull, Rayleigh and Gumbel laws: a power or the logarithm of an exponential variate."""

import numpy as np

from variates.distributions.checks import (
    check_loc_and_scale,
    check_scale,
    require_non_negative,
    require_positive,
)
from variates.distributions.law import POSITIVE, Law, Probability, inversion, scaled, shifted_and_scaled
from variates.jit import Value, maximum, sqrt, where
from variates.vmath import exp, log


def _check_weibull(dtype: np.dtype, a: Value, scale: Value) -> None:
    require_non_negative("a", a)
    require_positive("scale", scale, dtype)


def _weibull(p: Probability, a: Value) -> Value:
    """NumPy defines it as 0 for a = 0."""
    return where(a > 0, exp(log(p.hazard()) * (1.0 / maximum(a, 1e-300))), 0.0)


WEIBULL = Law(
    "weibull",
    {"inversion": inversion(_weibull)},
    ("a", "scale"),
    shapes=1,
    check=_check_weibull,
    place=scaled,
    support=POSITIVE,
)
RAYLEIGH = Law(
    "rayleigh",
    {"inversion": inversion(lambda p: sqrt(2.0 * p.hazard()))},
    ("scale",),
    check=check_scale,
    place=scaled,
    support=POSITIVE,
)
GUMBEL = Law(
    "gumbel",
    {"inversion": inversion(lambda p: -log(-log(p.below)))},
    ("loc", "scale"),
    check=check_loc_and_scale,
    place=shifted_and_scaled,
)
