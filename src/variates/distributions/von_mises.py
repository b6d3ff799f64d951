"""The von Mises law on the circle, with density proportional to exp(kappa cos(x - mu)).

Best and Fisher, "Efficient simulation of the von Mises distribution" (1979), written in the tangent of half
the angle, which needs no special case for a tiny or a huge kappa.
"""

import math

import numpy as np

from variates.distributions.checks import require_between, require_non_negative
from variates.distributions.hints import Hints
from variates.distributions.law import Law, Method, Probability, within
from variates.distributions.side_streams import first_accepted
from variates.distributions.symmetric import standard_cauchy
from variates.simd import Value, cases, floor, fma, like, minimum, sqrt
from variates.vmath import atan, exp
from variates.vmath.words import open_unit, side_word

LARGEST_MU = 1e15
_TAU_LOW = 2.4492935982947064e-16  # 2 pi less its float64


def _check(dtype: np.dtype, mu: Value, kappa: Value) -> None:
    require_between("mu", mu, -LARGEST_MU, LARGEST_MU)
    require_non_negative("kappa", kappa)


def _angle(word: Value, mu: Value, kappa: Value) -> Value:
    bounded = minimum(kappa, 1e100)
    least = 0.5 + 0.25 / (sqrt(0.25 + bounded * bounded) + bounded)
    spread = sqrt(0.5 * least) / sqrt(0.5 * least + kappa)

    def attempt(word: Value) -> tuple[Value, Value]:
        tangent = spread * standard_cauchy(Probability.of_word(word))

        def is_accepted() -> Value:
            y = least + 2.0 * (kappa * tangent * tangent) / (1.0 + tangent * tangent)
            return open_unit(side_word(word, "von mises test")) <= y * exp(1.0 - y)

        return tangent, cases(kappa > 0, is_accepted, like(word, True))  # at 0, y is 1

    return 2.0 * atan(first_accepted(attempt, word, "von mises retry"))


def _wrapped(x: Value) -> Value:
    turns = floor(fma(x, 1 / math.tau, 0.5))
    return fma(turns, -_TAU_LOW, fma(turns, -math.tau, x))


def _place(angle: Value, dtype: np.dtype, mu: Value, kappa: Value) -> Value:
    return within(_wrapped(_wrapped(mu) + angle), dtype, like(mu, -math.pi), like(mu, math.pi))


VON_MISES = Law(
    "vonmises",
    {"rejection": Method(_angle, hints=Hints(registers=2, rejects_often=True))},
    ("mu", "kappa"),
    shape_count=2,
    check=_check,
    place=_place,
)
