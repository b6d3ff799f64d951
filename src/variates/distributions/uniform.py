"""The uniform law on [0, 1) and on [low, high)."""

import numpy as np

from variates.distributions.checks import require_finite
from variates.distributions.hints import Hints
from variates.distributions.law import REFLECT, Law, Method, round_up
from variates.distributions.shortcuts import Insist, with_shortcut
from variates.interop import ParameterRangeError, require
from variates.simd import Value, floor, maximum, minimum, where
from variates.vmath.bits import next_below
from variates.vmath.words import unit


def _truncated(u: Value, dtype: np.dtype) -> Value:
    """Rounding to float32 could reach 1."""
    return u if dtype == np.float64 else (floor(u * 2.0**24) * 2.0**-24).astype(dtype)


RANDOM = Law(
    "random",
    {
        "reference": Method(
            lambda bits: bits.view(np.float64), mirror=REFLECT, hints=Hints(few=64, is_verbatim=True)
        )
    },
    place=_truncated,
    source="uniform",
)
# The same law from any word, such as a coordinate of a Sobol' point.
RANDOM_BY_INVERSION = Law("random by inversion", {"inversion": Method(unit)}, place=_truncated)


def _check(dtype: np.dtype, low: Value, high: Value) -> None:
    require_finite("low", low, dtype, ParameterRangeError)
    require_finite("high", high, dtype, ParameterRangeError)
    require(low <= high, "high must be at least low, got low={} and high={}", low, high)
    is_met = (low == high) | (round_up(low, dtype).astype(np.float64) < high)
    require(is_met, f"a {dtype} must lie in [low, high), got low={{}} and high={{}}", low, high)


def _place(u: Value, dtype: np.dtype, low: Value, high: Value) -> Value:
    def shortcut(insist: Insist) -> Value:
        x = (low + (high - low) * u).astype(dtype)
        insist((x > low.astype(dtype)) & (x < high.astype(dtype)))
        return x

    return with_shortcut(shortcut, lambda: _kept_inside(u, dtype, low, high), (u, low, high))


def _kept_inside(u: Value, dtype: np.dtype, low: Value, high: Value) -> Value:
    # Where high - low overflows, work with halves, which are exact at that size.
    overflows = high - low == np.inf
    shrink, grow = where(overflows, 0.5, 1.0), where(overflows, 2.0, 1.0)
    x = ((low * shrink + (high * shrink - low * shrink) * u) * grow).astype(dtype)
    # Rounding may cross either bound. NumPy compares a float32 array with `high` rounded, so stay below that.
    least = where(low == high, low.astype(dtype), round_up(low, dtype))
    return maximum(minimum(x, next_below(high.astype(dtype))), least)


UNIFORM = Law(
    "uniform",
    {"inversion": Method(unit, inverse=lambda p: p.below, hints=Hints(few=48))},
    ("low", "high"),
    check=_check,
    place=_place,
    support=(0.0, 1.0),
)
