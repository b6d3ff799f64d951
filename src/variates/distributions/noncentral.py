"""The noncentral chi-square and F laws."""

import numpy as np

from variates.distributions.checks import require_between, require_positive
from variates.distributions.gamma import Parts, gamma_parts
from variates.distributions.gamma_ratios import check_freedoms, variance_ratio
from variates.distributions.hints import Hints
from variates.distributions.law import Law, Method, Probability
from variates.distributions.normal import standard_normal
from variates.distributions.poisson import poisson
from variates.simd import Value, cases, maximum, sqrt, where
from variates.vmath.words import side_word

_MOST_NONCENTRAL = 1e19  # half of it is a Poisson mean


def _half_chisquare(word: Value, df: Value, nonc: Value) -> Parts:
    """One degree of freedom is a shifted normal. Without one to spare, the law is a Poisson mixture."""
    other, has_spare = side_word(word, "noncentrality"), df > 1.0
    extra = cases(has_spare, -0.5, lambda: poisson(Probability.of_word(other), 0.5 * nonc).astype(np.float64))
    parts = gamma_parts(word, 0.5 * df + extra)

    def with_normal() -> Value:
        z = standard_normal(other) + sqrt(nonc)
        return parts.value() + 0.5 * z * z

    return Parts(
        cases(has_spare, with_normal, parts.core),
        where(has_spare, 0.0, parts.log_uniform),
        where(has_spare, maximum(parts.shape, 1.0), parts.shape),
    )


def _check_chisquare(dtype: np.dtype, df: Value, nonc: Value) -> None:
    require_positive("df", df)
    require_between("nonc", nonc, 0, _MOST_NONCENTRAL)


def _check_f(dtype: np.dtype, dfnum: Value, dfden: Value, nonc: Value) -> None:
    check_freedoms(dtype, dfnum, dfden)
    require_between("nonc", nonc, 0, _MOST_NONCENTRAL)


def _f(word: Value, dfnum: Value, dfden: Value, nonc: Value) -> Value:
    return variance_ratio(_half_chisquare(word, dfnum, nonc), word, dfnum, dfden)


NONCENTRAL_CHISQUARE = Law(
    "noncentral_chisquare",
    {
        "mixture": Method(
            lambda *given: 2.0 * _half_chisquare(*given).value(),
            hints=Hints(registers=2, cost=4, rejects_seldom=True),
        )
    },
    ("df", "nonc"),
    shape_count=2,
    check=_check_chisquare,
)
NONCENTRAL_F = Law(
    "noncentral_f",
    {"ratio": Method(_f, hints=Hints(registers=2, cost=4, rejects_seldom=True))},
    ("dfnum", "dfden", "nonc"),
    shape_count=3,
    check=_check_f,
)
