"""The exponential law, with density exp(-x / scale) / scale for x >= 0."""

from variates.distributions.checks import check_scale
from variates.distributions.law import POSITIVE, Law, Probability, inversion, scaled
from variates.distributions.ziggurat import ziggurat
from variates.jit import routine
from variates.simd import Value, Word, lanewise
from variates.vmath import exp
from variates.vmath.words import open_unit, splitmix64


@lanewise
def _inverse(word: Value) -> Value:
    return Probability.of_word(word).hazard()


@routine()
def _tail(start: float, counter: Word) -> float:
    """The law has no memory: its tail is the whole law, shifted."""
    return start + _inverse(splitmix64(counter)[0])


_METHODS = {
    # The default, since inversion keeps up with it only in arrays and with AVX-512.
    "ziggurat": ziggurat("exponential", open_unit, lambda x: exp(-x), _tail),
    "inversion": inversion(Probability.hazard),
}
_ALIASES = {"zig": "ziggurat", "inv": "inversion"}

standard_exponential = _METHODS["ziggurat"].draw

STANDARD_EXPONENTIAL = Law("standard_exponential", _METHODS, support=POSITIVE, aliases=_ALIASES)
EXPONENTIAL = Law(
    "exponential", _METHODS, ("scale",), check=check_scale, place=scaled, support=POSITIVE, aliases=_ALIASES
)
