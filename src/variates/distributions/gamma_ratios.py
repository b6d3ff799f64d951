"""The beta, F and t laws: ratios of independent gamma variates, taken in logs where those could underflow."""

import numpy as np

from variates.distributions.checks import all_positive, require_between
from variates.distributions.gamma import Parts, beta_inversion, gamma_parts
from variates.distributions.hints import Hints
from variates.distributions.law import POSITIVE, Law, Method, Probability
from variates.distributions.normal import standard_normal
from variates.simd import Value, cases, copysign, like, maximum, minimum, sqrt, where
from variates.vmath import exp, incomplete_beta, log
from variates.vmath.beta_quantile import beta_quantile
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


def _log_odds(p: Probability, a: Value, b: Value) -> Value:
    return beta_quantile(a, b, p.below, p.above)


def _t_inverse(p: Probability, df: Value) -> Value:
    """The square of a t variate is F with 1 and df degrees of freedom."""
    outside = 2.0 * minimum(p.below, p.above)
    inside = Probability(maximum(1.0 - outside, 2.0**-60), outside, p.are_exact)
    size = exp(0.5 * _log_odds(inside, like(df, 0.5), 0.5 * df))
    return where(outside == 1.0, 0.0, copysign(size, p.below - p.above))


def check_freedoms(dtype: np.dtype, dfnum: Value, dfden: Value) -> None:
    require_freedom("dfnum", dfnum)
    require_freedom("dfden", dfden)


BETA = Law(
    "beta",
    {
        "ratio": Method(standard_beta, hints=Hints(registers=2)),
        "inversion": beta_inversion(
            lambda p, a, b: incomplete_beta.shares(a, b, _log_odds(p, a, b))[0], "a", "b"
        ),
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
            hints=Hints(registers=2),
        ),
        "inversion": beta_inversion(lambda p, m, n: exp(_log_odds(p, 0.5 * m, 0.5 * n)), "dfnum", "dfden"),
    },
    ("dfnum", "dfden"),
    shape_count=2,
    check=check_freedoms,
    support=POSITIVE,
)
STANDARD_T = Law(
    "standard_t",
    {"ratio": Method(_t, hints=Hints(registers=2)), "inversion": beta_inversion(_t_inverse, "df")},
    ("df",),
    shape_count=1,
    check=lambda dtype, df: require_freedom("df", df),
)
