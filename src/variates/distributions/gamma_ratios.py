"""The beta, F and t laws: ratios of independent gamma variates, taken in logs where those could underflow."""

from collections.abc import Callable, Iterator

import numpy as np

from variates.distributions.checks import all_positive, require_between
from variates.distributions.gamma import OF_GAMMAS, Parts, beta_inversions, gamma_parts
from variates.distributions.law import POSITIVE, Law, Method, Probability
from variates.distributions.normal import standard_normal
from variates.distributions.symmetric import standard_cauchy
from variates.simd import Value, cases, copysign, like, maximum, minimum, sqrt, where
from variates.vmath import exp, expm1, incomplete_beta, log
from variates.vmath.batches import Batched
from variates.vmath.beta_tiny import has_tiny_shape
from variates.vmath.elementary import sine_of_small_turns
from variates.vmath.words import side_word


def require_freedom(name: str, df: Value) -> None:
    require_between(name, df, 1e-300, 1e300)


def _is_boosted(first: Parts, second: Parts) -> Value:
    return minimum(first.shape, second.shape) < 1.0


def _log_boost_ratio(first: Parts, second: Parts) -> Value:
    """Scaled so that two tiny shapes do not give infinity less infinity."""
    least = minimum(first.shape, second.shape)
    return (first.log_uniform * (least / first.shape) - second.log_uniform * (least / second.shape)) / least


def standard_beta(word: Value, a: Value, b: Value) -> Value:
    first, second = gamma_parts(word, a), gamma_parts(side_word(word, "second gamma"), b)
    halves = 0.5 * first.core, 0.5 * second.core  # whose sum is finite
    return cases(
        _is_boosted(first, second),
        lambda: incomplete_beta.shares(*halves, _log_boost_ratio(first, second))[0],
        lambda: halves[0] / (halves[0] + halves[1]),
    )


def variance_ratio(first: Parts, word: Value, dfnum: Value, dfden: Value) -> Value:
    """(2 first / dfnum) over an independent chi-square variate over dfden."""
    second = gamma_parts(side_word(word, "second gamma"), 0.5 * dfden)
    return cases(
        _is_boosted(first, second),
        lambda: exp(
            _log_boost_ratio(first, second) + (log(first.core) - log(dfnum)) - log(second.core / dfden)
        ),
        lambda: first.core * (1.0 / dfnum) / (second.core * (1.0 / dfden)),
    )


def _t(word: Value, df: Value) -> Value:
    parts = gamma_parts(side_word(word, "second gamma"), 0.5 * df)
    t = standard_normal(word) * sqrt(parts.shape / parts.core)
    return cases(parts.shape < 1.0, lambda: t * exp(-parts.log_uniform / df), t)


def _beta_inverse(search: Batched, p: Probability, a: Value, b: Value) -> Value:
    t = search(a, b, p.below, p.above)

    def from_odds() -> Value:
        """With a tiny b, a exp(t) can underflow long before x does."""
        root = exp(0.5 * t)
        odds = a / b * root * root
        return odds / (1.0 + odds)

    return cases(has_tiny_shape(a, b) & (t < 0), from_odds, lambda: incomplete_beta.shares(a, b, t)[0])


def _beta_closed_forms(p: Probability, a: Value, b: Value) -> Iterator[tuple[Value, Callable[[], Value]]]:
    def arcsine() -> Value:
        sine = sine_of_small_turns(0.25 * minimum(p.below, p.above))
        return where(p.below <= p.above, sine * sine, 1.0 - sine * sine)

    yield (a == 0.5) & (b == 0.5), arcsine
    yield a == 1.0, lambda: abs(expm1(-p.hazard() / b))
    yield b == 1.0, lambda: cases(a == 1.0, p.below, lambda: exp(log(p.below) / a))


def _f_inverse(search: Batched, p: Probability, dfnum: Value, dfden: Value) -> Value:
    return exp(search(0.5 * dfnum, 0.5 * dfden, p.below, p.above))


def _t_inverse(search: Batched, p: Probability, df: Value) -> Value:
    """The square of a t variate is F with 1 and df degrees of freedom."""
    outside = 2.0 * minimum(p.below, p.above)
    size = exp(0.5 * search(like(df, 0.5), 0.5 * df, maximum(1.0 - outside, 2.0**-60), outside))
    return where(outside == 1.0, 0.0, copysign(size, p.below - p.above))


def _t_closed_forms(p: Probability, df: Value) -> Iterator[tuple[Value, Callable[[], Value]]]:
    yield df == 2.0, lambda: (2.0 * p.below - 1.0) / sqrt(2.0 * p.below * p.above)
    yield df == 1.0, lambda: standard_cauchy(p)


def check_freedoms(dtype: np.dtype, dfnum: Value, dfden: Value) -> None:
    require_freedom("dfnum", dfnum)
    require_freedom("dfden", dfden)


BETA = Law(
    "beta",
    {
        "ratio": Method(standard_beta, hints=OF_GAMMAS),
        **beta_inversions(_beta_inverse, "a", "b", closed_forms=_beta_closed_forms),
    },
    ("a", "b"),
    shape_count=2,
    check=all_positive("a", "b"),
    support=(0.0, 1.0),
)
F = Law(
    "f",
    {
        "ratio": Method(
            lambda word, m, n: variance_ratio(gamma_parts(word, 0.5 * m), word, m, n),
            hints=OF_GAMMAS,
        ),
        **beta_inversions(_f_inverse, "dfnum", "dfden"),
    },
    ("dfnum", "dfden"),
    shape_count=2,
    check=check_freedoms,
    support=POSITIVE,
)
STANDARD_T = Law(
    "standard_t",
    {
        "ratio": Method(_t, hints=OF_GAMMAS),
        **beta_inversions(_t_inverse, "df", closed_forms=_t_closed_forms),
    },
    ("df",),
    shape_count=1,
    check=lambda dtype, df: require_freedom("df", df),
)
