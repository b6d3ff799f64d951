"""Wald's inverse Gaussian law, and its generalisation with density x**(p - 1) exp(-(a x + b / x) / 2)."""

from typing import NamedTuple

import numpy as np

from variates.distributions.checks import all_positive, require_between
from variates.distributions.hints import Hints
from variates.distributions.law import Law, Method
from variates.distributions.normal import standard_normal
from variates.distributions.side_streams import first_accepted
from variates.simd import Value, minimum, sqrt, where
from variates.vmath import exp, exp_excess, expm1, log, log1p
from variates.vmath.words import open_unit, side_word


def _wald(word: Value, mean: Value, scale: Value) -> Value:
    """Michael, Schucany and Haas (1976). Their roots are mean / w and mean * w, and this w cannot cancel."""
    z, u = standard_normal(word), open_unit(side_word(word, "wald root"))
    r = z * z * (0.5 * (mean / scale))
    w = 1.0 + r + sqrt(r * (r + 2.0))
    is_huge = r > 1e100
    smaller = where(is_huge, scale, mean) / where(is_huge, z * z, w)
    return where(u <= (1.0 - u) * w, smaller, mean * w)


class _LogDensity(NamedTuple):
    """That of the log of a variate, about its mode: -right (e**x - 1 - x) - left (e**-x - 1 + x)."""

    right: Value
    left: Value

    def fall(self, x: Value) -> Value:
        """From one exponential, which is taken on the side of the greater term so that nothing cancels."""
        x = where(self.right < self.left, -x, x)
        both_sides = expm1(x) * (expm1(x) / exp(x))
        return minimum(self.right, self.left) * both_sides + abs(self.right - self.left) * exp_excess(x)

    def tangent(self) -> tuple[Value, Value]:
        """Where a tangent on the right reaches the mode's height, and the distance in which it falls by 1."""

        def near_unit_fall(curvature: Value) -> tuple[Value, Value]:
            """Of curvature (e**x - 1 - x), to the right and to the left."""
            root = sqrt(2.0 / curvature)
            return log1p(1.0 / curvature + root), 1.0 / curvature + root / (1.0 + root)

        x = minimum(near_unit_fall(self.right)[0], near_unit_fall(self.right + self.left)[1])
        decay = 1.0 / (self.right * expm1(x) - self.left * expm1(-x))
        return x - decay * self.fall(x), decay


def _gig(word: Value, p: Value, a: Value, b: Value) -> Value:
    """Devroye, "Random variate generation for the generalized inverse Gaussian distribution" (2014).

    The hat is flat in the middle and exponential on each side. A negative p is the reciprocal's law.
    """
    right = 0.5 * (sqrt(p * p + a * b) + abs(p))
    density = _LogDensity(right, 0.25 * a * b / right)
    (high, high_decay), (low, low_decay) = density.tangent(), _LogDensity(*reversed(density)).tangent()
    area = low_decay + (low + high) + high_decay

    def attempt(word: Value) -> tuple[Value, Value]:
        from_left, from_right = area * open_unit(word), area * open_unit(~word)
        is_low, is_high = from_left < low_decay, from_right < high_decay
        height = where(
            is_low, from_left * (1.0 / low_decay), where(is_high, from_right * (1.0 / high_decay), 1.0)
        )
        x = where(is_low, log(height) * low_decay - low, from_left - (low_decay + low))
        x = where(is_high, high - log(height) * high_decay, x)
        return x, log(open_unit(side_word(word, "gig test"))) + log(height) <= -density.fall(x)

    x = first_accepted(attempt, word, "gig retry")
    return where(p < 0, 0.5 * b / right, 2.0 * right / a) * exp(where(p < 0, -x, x))


def _check_gig(dtype: np.dtype, p: Value, a: Value, b: Value) -> None:
    require_between("p", p, -1e50, 1e50)
    require_between("a", a, 1e-100, 1e100)
    require_between("b", b, 1e-100, 1e100)


WALD = Law(
    "wald",
    {"roots": Method(_wald, hints=Hints(registers=2))},
    ("mean", "scale"),
    shape_count=2,
    check=all_positive("mean", "scale"),
)
GIG = Law(
    "gig",
    {"rejection": Method(_gig, hints=Hints(registers=2, rejects_often=True))},
    ("p", "a", "b"),
    shape_count=3,
    check=_check_gig,
)
