"""The normal law, given that it lies between two bounds, which may be infinite.

A wide interval about the mean takes plain normals. Any other takes the exponential proposal of Robert,
"Simulation of truncated normal variables" (1995), cut at the far bound. At least two tries in three succeed,
and the set-up is a square root and an exponential, so new bounds on each draw cost little.
"""

import math

import numpy as np

from variates.distributions.checks import require_finite, require_positive
from variates.distributions.hints import Hints
from variates.distributions.law import Law, Method, within
from variates.distributions.normal import standard_normal
from variates.distributions.side_streams import first_accepted
from variates.interop import require
from variates.simd import Value, cases, clamp, maximum, minimum, sqrt, where
from variates.vmath import exp, expm1, log1p
from variates.vmath.words import open_unit, side_word


def _check(dtype: np.dtype, loc: Value, scale: Value, low: Value, high: Value) -> None:
    require_finite("loc", loc, dtype)
    require_positive("scale", scale, dtype)
    is_met = (low <= high) & (low.astype(dtype) < math.inf) & (high.astype(dtype) > -math.inf)
    require(is_met, f"[low, high] must hold a finite {dtype}, got low={{}} and high={{}}", low, high)


def _distance(start: Value, end: Value, scale: Value) -> Value:
    """(end - start) / scale, where the difference alone may overflow."""
    return where(abs(end - start) < math.inf, (end - start) / scale, (0.5 * end - 0.5 * start) / scale * 2.0)


def _excess(word: Value, near: Value, width: Value) -> Value:
    """How far past the bound `near` a standard normal lies, if that is at most `width`."""
    peak = minimum(2.0 / (near + sqrt(near * near + 4.0)), 0.5 * width)  # where acceptance is certain
    rate = maximum(near + peak, 1e-100)
    is_flat = rate * width < 1e-90
    mass = -expm1(-rate * width)

    def attempt(word: Value) -> tuple[Value, Value]:
        u = open_unit(word)
        excess = where(is_flat, u * width, log1p(-mass * u) * (-1.0 / rate))
        miss = excess - peak
        return excess, open_unit(side_word(word, "truncated normal test")) <= exp(-0.5 * miss * miss)

    return first_accepted(attempt, word, "truncated normal retry")


def _draw(word: Value, loc: Value, scale: Value, low: Value, high: Value) -> Value:
    a, b, width = _distance(loc, low, scale), _distance(loc, high, scale), _distance(low, high, scale)
    is_mirrored = -a > b
    near = where(is_mirrored, -b, a)

    def inside(word: Value) -> tuple[Value, Value]:
        z = standard_normal(word)
        return z, (z >= a) & (z <= b)

    def from_near_bound() -> Value:
        # A far bound's excess is inversely proportional to it, which keeps its square in range.
        bounded = clamp(near, -2.0, 1e100)
        stretch = clamp(near / 1e100, 1.0, 1e300)
        excess = scale / stretch * _excess(word, bounded, where(width > 0, width * stretch, 0.0))
        return where(is_mirrored, high - excess, low + excess)

    return cases(
        (near < -0.5) & (width > 2.5),
        lambda: loc + scale * first_accepted(inside, word, "truncated normal retry"),
        from_near_bound,
    )


TRUNCATED_NORMAL = Law(
    "truncated_normal",
    {"rejection": Method(_draw, hints=Hints(registers=2, rejects_often=True))},
    ("loc", "scale", "low", "high"),
    shape_count=4,
    check=_check,
    place=lambda x, dtype, loc, scale, low, high: within(x, dtype, low, high),
)
