"""The Weibull, Rayleigh and Gumbel laws: a power or the logarithm of an exponential variate."""

from collections.abc import Callable

import numpy as np

from variates.distributions.checks import (
    check_loc_and_scale,
    check_scale,
    require_non_negative,
    require_positive,
)
from variates.distributions.exponential import standard_exponential
from variates.distributions.law import (
    POSITIVE,
    Law,
    Method,
    inversion,
    scaled,
    shifted_and_scaled,
)
from variates.distributions.shortcuts import Insist, with_shortcut
from variates.simd import Value, maximum, sqrt, where
from variates.vmath import exp, log
from variates.vmath.elementary import exp_of_moderate


def _check_weibull(dtype: np.dtype, a: Value, scale: Value) -> None:
    require_non_negative("a", a)
    require_positive("scale", scale, dtype)


def _weibull(exponential: Value, a: Value) -> Value:
    """NumPy defines it as 0 for a = 0."""

    def shortcut(insist: Insist) -> Value:
        exponent = log(exponential) * (1.0 / a)
        insist((a > 1e-300) & (abs(exponent) < 700.0))
        return exp_of_moderate(exponent)

    def formula() -> Value:
        return where(a > 0, exp(log(exponential) * (1.0 / maximum(a, 1e-300))), 0.0)

    return with_shortcut(shortcut, formula, (exponential, a))


def _of_exponential(transform: Callable[..., Value]) -> dict[str, Method]:
    return {
        "inversion": inversion(lambda p, *shapes: transform(p.hazard(), *shapes)),
        "ziggurat": Method(lambda word, *shapes: transform(standard_exponential(word), *shapes)),
    }


WEIBULL = Law(
    "weibull",
    _of_exponential(_weibull),
    ("a", "scale"),
    shape_count=1,
    check=_check_weibull,
    place=scaled,
    support=POSITIVE,
)
RAYLEIGH = Law(
    "rayleigh",
    _of_exponential(lambda exponential: sqrt(2.0 * exponential)),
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
