"""The normal law, with density exp(-z**2 / 2) / sqrt(2 pi) at z = (x - loc) / scale, and its exponential."""

from dataclasses import replace
from typing import cast

import numpy as np

from variates.distributions.checks import check_loc_and_scale, require_finite, require_non_negative
from variates.distributions.hints import Hints
from variates.distributions.law import Law, Method, Stages, inversion, shifted_and_scaled
from variates.distributions.ziggurat import ziggurat
from variates.jit import routine
from variates.simd import Value, Word, sqrt
from variates.vmath import exp, log, normal_quantile, sincos_turns
from variates.vmath.words import open_unit, signed_unit, splitmix64


@routine()
def _tail(start: float, counter: Word) -> float:
    """Marsaglia, "Generating a variable from the tail of the normal distribution" (1964)."""
    while True:
        first, counter = splitmix64(counter)
        second, counter = splitmix64(counter)
        excess = -log(open_unit(first)) / start
        if -2.0 * log(open_unit(second)) > excess * excess:
            return start + excess


def _box_muller(first: Value, second: Value) -> tuple[Value, Value]:
    """Box and Muller, "A note on the generation of random normal deviates" (1958)."""
    radius = sqrt(-2.0 * log(open_unit(first)))
    sine, cosine = sincos_turns(open_unit(second))
    return radius * cosine, radius * sine


_METHODS = {
    "ziggurat": ziggurat("normal", signed_unit, lambda z: exp(-0.5 * z * z), _tail),
    "box-muller": Method(
        lambda bits: bits.view(np.float64), pair=_box_muller, mirror=-(2**63), hints=Hints(is_verbatim=True)
    ),
    "inversion": inversion(lambda p: normal_quantile(p.below)),
}


def _check_lognormal(dtype: np.dtype, mean: Value, sigma: Value) -> None:
    require_finite("mean", mean)
    require_non_negative("sigma", sigma)


standard_normal = _METHODS["ziggurat"].draw
quick_normal = cast(Stages, _METHODS["ziggurat"].stages).quick

STANDARD_NORMAL = Law("standard_normal", _METHODS)
NORMAL = Law("normal", _METHODS, ("loc", "scale"), check=check_loc_and_scale, place=shifted_and_scaled)
LOGNORMAL = Law(
    "lognormal",
    {name: replace(method, hints=replace(method.hints, registers=4)) for name, method in _METHODS.items()},
    ("mean", "sigma"),
    check=_check_lognormal,
    place=lambda z, dtype, mean, sigma: exp(mean + sigma * z).astype(dtype),
)
