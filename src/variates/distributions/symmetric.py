"""The Cauchy, Laplace and logistic laws. Each works from the nearer end, so both tails stay precise."""

from variates.distributions.checks import check_loc_and_scale
from variates.distributions.exponential import standard_exponential
from variates.distributions.hints import Hints
from variates.distributions.law import Law, Method, Probability, inversion, shifted_and_scaled
from variates.simd import Value, copysign, minimum, where
from variates.vmath import log, log1p, sincos_turns
from variates.vmath.words import side_word


def standard_cauchy(p: Probability) -> Value:
    sine, cosine = sincos_turns(0.5 * minimum(p.below, p.above))
    return copysign(cosine / sine, p.below - p.above)


def _laplace(p: Probability) -> Value:
    return copysign(log(minimum(p.below, p.above), 1), p.below - p.above)


def _laplace_by_composition(word: Value) -> Value:
    """An even mixture of an exponential and its negative."""
    size = standard_exponential(word)
    return where(side_word(word, "laplace sign") < 2**63, size, -size)


def _logistic(p: Probability) -> Value:
    smaller = minimum(p.below, p.above)
    return copysign(log1p((1.0 - 2.0 * smaller) / smaller), p.below - p.above)


def _located(name: str, **methods: Method) -> Law:
    return Law(name, methods, ("loc", "scale"), check=check_loc_and_scale, place=shifted_and_scaled)


STANDARD_CAUCHY = Law("standard_cauchy", {"inversion": inversion(standard_cauchy)})
CAUCHY = _located("cauchy", inversion=inversion(standard_cauchy))
LAPLACE = _located(
    "laplace",
    inversion=inversion(_laplace),
    composition=Method(_laplace_by_composition, hints=Hints(registers=2)),
)
LOGISTIC = _located("logistic", inversion=inversion(_logistic))
