"""The angle of a von Mises-Fisher vector from its mean, as the tangent of half of it.

The angle's density is proportional to exp(kappa cos(angle)) sin(angle)**(dim - 2). Its cosine would round to
1 for a huge kappa, but this tangent gives both sine and cosine precisely.

Wood, "Simulation of the von Mises Fisher distribution" (1994), with the symmetric beta variate of Ulrich,
"Computer generation of distributions on the m-sphere" (1984). Three dimensions allow inversion.
"""

import numpy as np

from variates.distributions.checks import require_between
from variates.distributions.hints import Hints
from variates.distributions.law import Law, Method
from variates.distributions.normal import STANDARD_NORMAL
from variates.distributions.side_streams import first_accepted
from variates.simd import Value, cases, maximum, minimum, sqrt, where
from variates.vmath import expm1, log, log1p, sincos_turns
from variates.vmath.words import open_unit, side_word


def require_kappa(kappa: Value) -> None:
    require_between("kappa", kappa, 0, 1e300)


def _check(dtype: np.dtype, kappa: Value, dim: Value) -> None:
    require_kappa(kappa)


def _of_uniform_direction(word: Value, dim: Value) -> Value:
    """The tangent for kappa = 0. The first two coordinates have a uniform angle and a simple radius."""
    u, power = open_unit(side_word(word, "polar radius")), 2.0 / (dim - 2.0)
    radius_squared = cases(dim > 2.0, lambda: -expm1(log(u) * power), 1.0)
    sine, cosine = sincos_turns(open_unit(word))
    # sin / (1 + |cos|) of the polar angle, which cancels at neither pole.
    above = sqrt(sine * sine + (1.0 - radius_squared) * (cosine * cosine))
    below = 1.0 + sqrt(radius_squared) * abs(cosine)
    return where(cosine > 0, above, below) / where(cosine > 0, below, above)


def _half_tangent(word: Value, kappa: Value, dim: Value) -> Value:
    half = 0.5 * (dim - 1.0)
    larger = maximum(kappa, half)
    ratio = minimum(kappa, half) / larger
    b = half / (kappa + larger * sqrt(1.0 + ratio * ratio))
    shrinkage = sqrt(b)
    rate = maximum(kappa, 1e-30)  # a smaller kappa changes no digit
    minus_mass = expm1(-2.0 * rate)

    def by_inversion(word: Value) -> Value:
        """1 - cos(angle) is an exponential variate of rate kappa, given that it is below 2."""
        exponential = -log1p(open_unit(word) * minus_mass)
        return sqrt(exponential) / sqrt(maximum(2.0 * rate - exponential, 2.0**-52 * rate))

    def by_rejection(word: Value) -> Value:
        """Negative if rejected. Wood's proposal shrinks a uniform direction's tangent by the root of b."""
        tangent = _of_uniform_direction(word, dim)
        square = tangent * tangent
        # His test, with the terms of the size of kappa cancelled by hand.
        excess = 0.5 * (1.0 - b) * (square - 1.0) / (1.0 + b * square)
        log_chance = (dim - 1.0) * (log1p(excess) - excess)
        return where(log(open_unit(side_word(word, "polar test"))) <= log_chance, shrinkage * tangent, -1.0)

    def attempt(word: Value) -> tuple[Value, Value]:
        tangent = cases(dim == 3.0, lambda: by_inversion(word), lambda: by_rejection(word))
        return tangent, ~(tangent < 0)

    return first_accepted(attempt, word, "polar retry")


HALF_TANGENT = Law(
    "vonmises_fisher angle",
    {
        "rejection": Method(
            _half_tangent,
            mirror=STANDARD_NORMAL.methods["ziggurat"].mirror,  # that of the vector's other words
            hints=Hints(registers=2, rejects_often=True),
        )
    },
    ("kappa", "dim"),
    shape_count=2,
    check=_check,
)
