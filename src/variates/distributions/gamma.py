"""The gamma law, with density x**(shape - 1) exp(-x) / Gamma(shape) at scale 1, and its special cases.

Marsaglia and Tsang, "A simple method for generating gamma variables" (2000), with a tighter squeeze.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from variates.distributions.checks import (
    all_positive,
    require_between,
    require_non_negative,
    require_whole,
)
from variates.distributions.exponential import standard_exponential
from variates.distributions.hints import Hints
from variates.distributions.law import POSITIVE, Law, Method, Probability, inversion, scaled
from variates.distributions.normal import quick_normal, standard_normal
from variates.distributions.side_streams import COST_OF_MOST_TERMS, MOST_TERMS, first_accepted, hoped, sum_of
from variates.simd import Value, cases, maximum, minimum, sqrt, where
from variates.vmath import exp, incomplete_beta, log, log1p
from variates.vmath.batches import Batched
from variates.vmath.beta_quantile import halley_quantile
from variates.vmath.beta_taylor import taylor_quantile
from variates.vmath.words import open_unit, side_word

# From the probability and the shapes: pairs of a condition, and the quantile where it holds. The last that
# applies counts.
ClosedForms = Callable[..., Iterable[tuple[Value, Callable[[], Value]]]]
# For a method that draws gamma variates by rejection.
OF_GAMMAS = Hints(registers=2, rejects_seldom=True)


def _from_one(word: Value, shape: Value) -> Value:
    """For a shape of at least 1."""
    centre = shape - 1 / 3
    spread = 1.0 / (3.0 * sqrt(centre))

    def is_doubtful(y: Value, u: Value) -> Value:
        return u * minimum(1.0 + y, 1.0) <= 0.75 * centre * (y * y) * (y * y)

    def variate(root: Value) -> Value:
        return centre * (root * root * root)

    def attempt(word: Value) -> tuple[Value, Value]:
        y, u = spread * standard_normal(word), open_unit(side_word(word, "gamma test"))

        def is_accepted() -> Value:
            # The log of the chance is 3 centre times what follows the cubic in the series of log(1 + y).
            beyond_cubic = log1p(y) - y * (1.0 - y * (0.5 - y / 3.0))
            return (1.0 + y > 0) & (log(1.0 - u) < centre * (3.0 * beyond_cubic))

        return variate(1.0 + y), cases(is_doubtful(y, u), is_accepted, True)

    def by_squeeze() -> tuple[Value, Value]:
        z, is_left_over = quick_normal(word)
        fails = is_left_over | is_doubtful(spread * z, open_unit(side_word(word, "gamma test")))
        return variate(where(fails, 1.0, 1.0 + spread * z)), fails

    return hoped(by_squeeze, lambda: first_accepted(attempt, word, "gamma retry"))


class Parts(NamedTuple):
    """A gamma variate as core * exp(log_uniform / shape), which keeps what a tiny shape would underflow."""

    core: Value
    log_uniform: Value  # 0 for a shape of at least 1
    shape: Value

    def value(self) -> Value:
        return cases(self.shape < 1.0, lambda: self.core * exp(self.log_uniform / abs(self.shape)), self.core)


def gamma_parts(word: Value, shape: Value) -> Parts:
    core = _from_one(word, where(shape < 1.0, shape + 1.0, shape))
    return Parts(core, cases(shape < 1.0, lambda: log(open_unit(side_word(word, "gamma boost"))), 0.0), shape)


def standard_gamma(word: Value, shape: Value) -> Value:
    return gamma_parts(word, shape).value()


def _log_gamma(word: Value, shape: Value) -> Value:
    """It never forms the gamma variate, which a small shape would underflow."""
    parts = gamma_parts(word, shape)
    return cases(shape < 1.0, lambda: parts.log_uniform / shape, 0.0) + log(parts.core)


def beta_inversions(
    inverse: Callable[..., Value],
    *names: str,
    least: float = 1e-100,
    closed_forms: ClosedForms = lambda *_: (),
) -> dict[str, Method]:
    """The methods that rest on the incomplete beta function, whose shapes have limits.

    `inverse` takes a search for the beta law's quantile, then the probability and the shapes.
    """

    def check(*shapes: Value) -> None:
        for name, shape in zip(names, shapes, strict=True):
            require_between(name, shape.astype(np.float64), least, 1e100, " for inversion")

    def by_taylor(p: Probability, *shapes: Value) -> Value:
        otherwise = partial(inverse, taylor_quantile, p, *shapes)
        for applies, formula in closed_forms(p, *shapes):
            otherwise = partial(cases, applies, formula, otherwise)
        return otherwise()

    def method(function: Callable[..., Value], search: Batched) -> Method:
        return inversion(function, check=check, hints=Hints(registers=1, cost=32, batched=search))

    return {
        "inversion": method(partial(inverse, halley_quantile), halley_quantile),
        "taylor-inversion": method(by_taylor, taylor_quantile),
    }


def _inverse(search: Batched, p: Probability, shape: Value) -> Value:
    a = maximum(shape, 1e-100)  # every quantile of a smaller shape is 0 too
    return shape * exp(search(a, incomplete_beta.as_infinite(a), p.below, p.above))


def _convolution(name: str, term: Callable[[Value], Value]) -> Method:
    return Method(
        lambda word, count: sum_of(term, count, word, f"sum of {name} terms"),
        check=lambda count: require_whole(name, count, 1, MOST_TERMS, " for convolution"),
        hints=Hints(registers=2, cost=COST_OF_MOST_TERMS),
    )


def _check_gamma(dtype: np.dtype, shape: Value, *scale: Value) -> None:
    for name, x in zip(("shape", "scale"), (shape, *scale), strict=False):
        require_non_negative(name, x, dtype)


def _check_erlang(dtype: np.dtype, k: Value, scale: Value) -> None:
    require_whole("k", k, 1)
    require_non_negative("scale", scale, dtype)


def _squared_normal(word: Value) -> Value:
    z = standard_normal(word)
    return z * z


_REJECTION = Method(standard_gamma, hints=OF_GAMMAS)
_METHODS = {"rejection": _REJECTION, **beta_inversions(_inverse, "shape", least=0)}

STANDARD_GAMMA = Law(
    "standard_gamma", _METHODS, ("shape",), shape_count=1, check=_check_gamma, support=POSITIVE
)
GAMMA = Law(
    "gamma", _METHODS, ("shape", "scale"), shape_count=1, check=_check_gamma, place=scaled, support=POSITIVE
)
LOG_GAMMA = Law(
    "log_gamma",
    {"rejection": Method(_log_gamma, hints=OF_GAMMAS)},
    ("shape",),
    shape_count=1,
    check=all_positive("shape"),
)
ERLANG = Law(
    "erlang",
    {**_METHODS, "convolution": _convolution("k", standard_exponential)},
    ("k", "scale"),
    shape_count=1,
    check=_check_erlang,
    place=scaled,
    support=POSITIVE,
)
CHISQUARE = Law(
    "chisquare",
    {
        "rejection": Method(lambda word, df: 2.0 * standard_gamma(word, 0.5 * df), hints=OF_GAMMAS),
        **beta_inversions(lambda search, p, df: 2.0 * _inverse(search, p, 0.5 * df), "df", least=0),
        "convolution": _convolution("df", _squared_normal),
    },
    ("df",),
    shape_count=1,
    check=all_positive("df"),
    support=POSITIVE,
)
