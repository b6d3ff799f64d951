"""The exponential law, with density exp(-x / scale) / scale for x >= 0."""

from variates.distributions.law import Law, Method, require_non_negative
from variates.distributions.ziggurat import ziggurat
from variates.jit import Value, Word, lanewise, routine
from variates.vmath import exp, log
from variates.vmath.words import open_unit, splitmix64


@lanewise
def _inverse(word: Value) -> Value:
    return -log(open_unit(~word))


@routine()
def _tail(start: float, counter: Word) -> float:
    """The law has no memory: its tail is the whole law, shifted."""
    return start + _inverse(splitmix64(counter)[0])


_METHODS = {
    "ziggurat": ziggurat("exponential", open_unit, lambda x: exp(-x), _tail),
    "inversion": Method(_inverse),
}
_ALIASES = {"zig": "ziggurat", "inv": "inversion"}

STANDARD_EXPONENTIAL = Law("standard_exponential", _METHODS, aliases=_ALIASES)
EXPONENTIAL = Law(
    "exponential",
    _METHODS,
    ("scale",),
    check=lambda dtype, scale: require_non_negative("scale", scale, dtype),
    place=lambda x, dtype, scale: (scale * x).astype(dtype),
    aliases=_ALIASES,
)
