"""The stable laws against their characteristic function, exact arithmetic and SciPy."""

import mpmath
import numpy as np
import pytest
from scipy import stats

import variates as va
from tests.fit import ALPHA
from tests.support import LAST_WORD, assert_identical, from_words
from variates import diagnostics
from variates.diagnostics.stable_law import stable

NEAR_ONE = [1 - 2**-53, 1 - 1e-9, 1 + 2**-52, 1 + 1e-9]


def rng():
    return va.default_rng(2026)


@pytest.mark.parametrize("alpha", [0.1, 1 - 1e-9, 1.0, 1.3, 2.0])
@pytest.mark.parametrize("beta", [-1.0, 0.0, 0.6])
def test_the_characteristic_function_is_that_of_s1(alpha, beta):
    """Hoeffding's bound holds all the means of one case to the level ALPHA."""
    loc, scale, t = 0.5, 3.0, np.array([0.03, 0.3, 0.8])
    x = rng().stable(alpha, beta, loc, scale, 50_000)
    w = -2 / np.pi * np.log(t) if alpha == 1 else -1 / np.tan(np.pi / 2 * (alpha - 1))
    expected = np.exp(1j * loc * t - (scale * t) ** alpha * (1 - 1j * beta * w))
    misses = (np.exp(1j * t[:, None] * x).mean(1) - expected).view(float)
    assert abs(misses).max() < np.sqrt(2 * np.log(2 * misses.size / ALPHA) / x.size)


def _exactly(word, w, alpha, beta):
    """The textbook formula, and how much its exponential magnifies an error."""
    alpha, beta, pi = mpmath.mpf(alpha), mpmath.mpf(beta), mpmath.pi
    v = pi * ((mpmath.mpf(word >> 12) + 0.5) / 2**52 - 0.5)
    if alpha == 1:
        weight = pi / 2 + beta * v
        return (weight * mpmath.tan(v) - beta * mpmath.log(pi / 2 * w * mpmath.cos(v) / weight)) * 2 / pi, 1
    turn = mpmath.atan(beta * mpmath.tan(pi * alpha / 2))
    divisor = mpmath.cos(turn) * mpmath.cos(v)
    exponent = (1 - alpha) / alpha * mpmath.log(mpmath.cos((1 - alpha) * v - turn) / (w * divisor))
    return mpmath.sin(alpha * v + turn) / divisor * mpmath.exp(exponent), 1 + 1 / alpha + abs(exponent)


@pytest.mark.parametrize("alpha", [0.004, 0.06, 0.5, 0.9, *NEAR_ONE, 1.0, 1.5, 2 - 1e-12, 2.0])
def test_values_are_precise_out_to_the_last_words(alpha):
    lower = [0, 2**12, 3**20, 3**30, 3**36, 3**38, 5**26, 7**22, 3**39, 2**62 + 3**38]
    words = [*lower, *(LAST_WORD - word for word in lower)]
    with mpmath.workdps(80):
        # At alpha = 2 the value is 2 sin(V) sqrt(W), which tells each word's exponential variate.
        normals = from_words(words, "stable", 2.0, 0.0, 0.0, 1.0)
        ws = [(x / _exactly(word, 1, 2, 0)[0]) ** 2 for word, x in zip(words, normals, strict=True)]
        for beta in (-1.0, -1 + 1e-12, 0.0, 1e-12, 0.7, 1.0):
            values = from_words(words, "stable", alpha, beta, 0.0, 1.0)
            for word, w, value in zip(words, ws, values, strict=True):
                expected, growth = _exactly(word, w, alpha, beta)
                assert value == pytest.approx(float(expected), rel=1e-14 * float(growth), abs=1e-322), beta


def test_a_scale_brings_back_what_a_tiny_alpha_takes_out_of_range():
    plain, small, large = (rng().stable(0.005, 0.3, 0, scale, 20_000) for scale in (1, 1e-250, 1e250))
    assert (np.isinf(plain) & np.isfinite(small)).any()
    is_within = (abs(plain) > 1e-50) & (abs(plain) < 1e300)
    np.testing.assert_allclose(small[is_within], plain[is_within] * 1e-250, rtol=1e-12)
    assert not np.isnan([plain, small, large]).any()


@pytest.mark.parametrize("alpha", [1e-300, 0.01, 0.3, 1 - 2**-53])
def test_a_one_sided_law_stays_on_its_side(alpha):
    assert rng().stable(alpha, 1, size=10**5).min() >= 0 >= rng().stable(alpha, -1, size=10**5).max()


@pytest.mark.parametrize("alpha", [1e-300, 0.7, 1.0, 1.5])
def test_a_twin_negates_the_values_of_the_opposite_skewness(alpha):
    twins = rng().antithetic().stable(alpha, -0.4, size=999)
    assert_identical(twins + 0.0, 0.0 - rng().stable(alpha, 0.4, size=999))
    assert np.all(rng().stable(alpha, 0.4, 7, 0, size=999) == 7)


@pytest.mark.parametrize(("alpha", "beta"), [(0.3, 0.4), (0.7, -1), (1, 0.5), (1, -1), (1.1, -1), (1.9, 0.5)])
def test_the_law_of_the_diagnostics_is_scipys(alpha, beta):
    x, (ours, theirs) = (
        [-20, -3, -0.3, 1, 4],
        (law(alpha, beta, 0.1, 2) for law in (stable, stats.levy_stable)),
    )
    np.testing.assert_allclose(ours.cdf(x), theirs.cdf(x), atol=1e-6)
    np.testing.assert_allclose(ours.pdf(x), theirs.pdf(x), atol=1e-5)


def test_a_report_tells_the_laws_alpha_from_its_own():
    x = rng().stable(2, 0, size=1000)
    report = diagnostics.goodness_of_fit(x, "stable", alpha=2, beta=0, level=ALPHA)
    assert (report.fits, report.alpha, report.law) == (True, ALPHA, "stable(alpha=2, beta=0, loc=0, scale=1)")
    with pytest.raises(TypeError, match="give only one"):
        diagnostics.goodness_of_fit(x, "normal", alpha=0.1, level=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.2, 0.6, 0.95, 1.0, 1.05, 1.5, 1.95])
@pytest.mark.parametrize("beta", [-1.0, 0.0, 0.5])
def test_counts_between_scipys_quantiles(alpha, beta):
    levels = np.linspace(0.01, 0.99, 40)
    edges = np.quantile(va.default_rng(1).stable(alpha, beta, 1, 3, 10**4), levels)
    counts = np.bincount(np.searchsorted(edges, rng().stable(alpha, beta, 1, 3, 10**6)))
    chances = np.diff(stats.levy_stable.cdf(edges, alpha, beta, 1, 3), prepend=0, append=1)
    assert stats.chisquare(counts, chances * 10**6).pvalue > ALPHA
