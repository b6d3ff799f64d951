"""The stable laws, in the form S1 of Samorodnitsky and Taqqu, which is SciPy's default.

Chambers, Mallows and Stuck, "A method for simulating stable random variables" (1976), make a variate of a
uniform angle V in (-pi/2, pi/2) and an exponential variate W. With tan(T) = beta tan(pi alpha / 2), it is

    sin(alpha V + T) / (cos T cos V) * (cos((1 - alpha) V - T) / (W cos T cos V)) ** ((1 - alpha) / alpha).

Each of those sines and cosines can vanish at an end of V's range, where the tails come from. So we measure
angles from the nearer end, which keeps their relative precision. Negating V and beta negates the variate, so
only the lower end needs formulas.
"""

import math

import numpy as np

from variates.distributions.checks import check_loc_and_scale, require_between
from variates.distributions.exponential import standard_exponential
from variates.distributions.hints import Hints
from variates.distributions.law import Law, Method
from variates.simd import Value, cases, copysign, fma, maximum, sqrt, where
from variates.vmath import atan, exp, library, log, sincos_turns
from variates.vmath.elementary import exp_of_moderate
from variates.vmath.words import open_unit, side_word

_MODERATE = 500.0  # the exponential of less than this leaves room for the other factor


def _check(dtype: np.dtype, alpha: Value, beta: Value, loc: Value, scale: Value) -> None:
    require_between("alpha", alpha, 1e-300, 2)
    require_between("beta", beta, -1, 1)
    check_loc_and_scale(dtype, loc, scale)


def _scaled_variate(word: Value, alpha: Value, beta: Value, loc: Value, scale: Value) -> Value:
    # A word and its complement share W, so an antithetic twin of a symmetric law gives the negated value.
    is_upper = word.view(np.int64) < 0
    folded = where(is_upper, ~word, word)
    turns, w = 0.5 * open_unit(folded), standard_exponential(side_word(folded, "stable exponential"))
    cos_v, minus_sin_v = sincos_turns(turns)  # V is this many turns above -pi/2

    sine, cosine = sincos_turns(0.25 * alpha)
    tan_t = beta * sine / cosine
    sec_t, power = sqrt(1.0 + tan_t * tan_t), (1.0 - alpha) / alpha
    # pi alpha / 2 - T for either sign of beta, in turns, by the tangent of a difference. It is exactly 0 at
    # the end of a one-sided law. The arctangent may drop half a turn, which negates both sines below.
    lower_gap, upper_gap = (
        atan((1.0 - b) * sine * cosine / (cosine * cosine + b * sine * sine)) * (1 / math.tau)
        for b in (beta, -beta)
    )

    def at_one() -> Value:
        b = where(is_upper, -beta, beta)
        weight = fma(4.0 * b, turns, 1.0 - b)  # 1 + 2 beta V / pi
        log_scale = library.log(maximum(scale, math.ulp(0.0)))
        drift = (2 / math.pi) * b * (log_scale - log(w * cos_v / weight))
        return scale * (drift - weight * minus_sin_v / cos_v)

    def elsewhere() -> Value:
        gap, secants = where(is_upper, upper_gap, lower_gap), sec_t / cos_v
        outer, inner = sincos_turns(fma(alpha, turns, -gap))[0], sincos_turns(fma(1.0 - alpha, turns, gap))[0]
        factor, exponent = outer * copysign(secants, inner), power * log(abs(inner) * secants / w)
        return cases(
            abs(exponent) < _MODERATE,
            scale * (factor * exp_of_moderate(exponent)),
            # A small alpha: the power alone may overflow or underflow where the product does not.
            lambda: copysign(exp(exponent + (library.log(abs(factor)) + library.log(scale))), factor),
        )

    value = cases(alpha == 1.0, at_one, elsewhere)
    return where(is_upper, -value, value)


STABLE = Law(
    "stable",
    {"transformation": Method(_scaled_variate, hints=Hints(cost=4))},
    ("alpha", "beta", "loc", "scale"),
    shape_count=4,
    check=_check,
    place=lambda scaled, dtype, alpha, beta, loc, scale: (loc + scaled).astype(dtype),
)
