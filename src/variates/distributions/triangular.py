"""The triangular law, whose density rises from `left` to `mode` and falls to `right`."""

import numpy as np

from variates.distributions.checks import require_finite
from variates.distributions.law import Law, Probability, inversion, within
from variates.distributions.shortcuts import Insist, with_shortcut
from variates.interop import require
from variates.simd import Value, maximum, minimum, sqrt, where


def _check(dtype: np.dtype, left: Value, mode: Value, right: Value) -> None:
    require_finite("left", left, dtype)
    require_finite("right", right, dtype)
    require(left < right, "right must be above left, got left={} and right={}", left, right)
    require((left <= mode) & (mode <= right), "mode must be from {} to {}, got {}", left, right, mode)


def _of_finite_width(p: Probability, left: Value, mode: Value, right: Value) -> Value:
    width = right - left
    rising, falling = (mode - left) / width, (right - mode) / width
    is_rising = p.below < rising
    distance = width * sqrt(where(is_rising, p.below * rising, p.above * falling))
    return where(is_rising, minimum(left + distance, mode), maximum(right - distance, mode))


def _inverse(p: Probability, left: Value, mode: Value, right: Value) -> Value:
    overflows = right - left == np.inf

    def shortcut(insist: Insist) -> Value:
        insist(~overflows)
        return _of_finite_width(p, left, mode, right)

    def formula() -> Value:
        # Where the width overflows, work with halves, which are exact at that size.
        shrunk = (x * where(overflows, 0.5, 1.0) for x in (left, mode, right))
        return _of_finite_width(p, *shrunk) * where(overflows, 2.0, 1.0)

    return with_shortcut(shortcut, formula, (p.below, left, mode, right))


def _place(x: Value, dtype: np.dtype, left: Value, mode: Value, right: Value) -> Value:
    def shortcut(insist: Insist) -> Value:
        insist((x.astype(dtype) > left.astype(dtype)) & (x.astype(dtype) < right.astype(dtype)))
        return x.astype(dtype)

    return with_shortcut(shortcut, lambda: within(x, dtype, left, right), (x, left, right))


TRIANGULAR = Law(
    "triangular",
    {"inversion": inversion(_inverse)},
    ("left", "mode", "right"),
    shape_count=3,
    check=_check,
    place=_place,
)
