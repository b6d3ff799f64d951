"""The quantile functions against SciPy and mpmath, and their tie to `method="inversion"`."""

import inspect

import mpmath as mp
import numpy as np
import pytest
from numba import njit
from scipy import stats

import variates as va
from tests.laws import CATALOGUE, ROWS, row_id
from tests.support import assert_identical, words_of
from variates.generator.methods import SCALAR_LAWS

_SOURCE = np.random.default_rng(2026)
U = np.sort(
    np.r_[_SOURCE.random(300), 10 ** _SOURCE.uniform(-15, 0, 150), 1 - 10 ** _SOURCE.uniform(-15, 0, 150)]
)
INVERTED = [
    row
    for row in ROWS + CATALOGUE
    if row.law != "integers" and not row.dtype
    if (row.method or next(iter(SCALAR_LAWS[row.law].methods))).endswith("inversion")
]


def quantile(row, u):
    chosen = {"method": row.method} if row.method == "taylor-inversion" else {}
    return getattr(va.quantile, row.law)(u, **dict(zip(row.names, row.parameters, strict=True)), **chosen)


def test_every_invertible_law_has_one_with_the_parameters_of_its_method():
    for name in {row.law for row in INVERTED}:
        ours, method = (
            inspect.signature(getattr(owner, name)).parameters for owner in (va.quantile, va.Generator)
        )
        expected = [p for p in method.values() if p.name not in ("self", "size", "dtype", "method")]
        found = [p for p in ours.values() if p.name not in ("u", "method")]
        assert [(p.name, p.default) for p in found] == [(p.name, p.default) for p in expected]


@pytest.mark.parametrize("row", INVERTED, ids=row_id)
@pytest.mark.thinned(2)
def test_it_is_the_inversion_method_and_rises_with_the_word(row):
    words, values = words_of(va.default_rng(1), 20_000), row.draw(va.default_rng(1), size=20_000)
    assert np.all(np.diff(values[words.argsort()]) >= 0)
    found = quantile(row, (words >> 12) * 2.0**-52 + 2.0**-53)
    np.testing.assert_allclose(
        found,
        values,
        rtol=1e-13 if values.dtype.kind == "i" else 2e-15,
        atol={"uniform": 4e-15, "geometric": 1}.get(row.law, 0),
    )


def _is_exact(row):
    """Some rows have a limiting law for their oracle."""
    return all(abs(x) < 1e7 for x in row.parameters) and row.parameters != (1e-16, 1)


@pytest.mark.parametrize("row", [*filter(_is_exact, INVERTED)], ids=row_id)
def test_it_inverts_scipys_tails(row):
    x, law = quantile(row, U), row.oracle
    if x.dtype.kind == "i":
        before, after = x - 1, x
    else:
        slack = 1e-11 * abs(x) + (1e-14 if row.law in ("uniform", "triangular") else 1e-300)
        before, after = x - slack, x + slack
    is_met = np.where(
        U < 0.5,
        (law.cdf(before) <= U * (1 + 1e-11)) & (law.cdf(after) >= U * (1 - 1e-11)),
        (law.sf(before) >= (1 - U) * (1 - 1e-11) - 2e-16) & (law.sf(after) <= (1 - U) * (1 + 1e-11) + 2e-16),
    )
    assert is_met.all(), (U[~is_met], x[~is_met])
    ends = np.minimum(law.support(), 2.0**63) if x.dtype.kind == "i" else law.support()
    np.testing.assert_allclose(quantile(row, [0, 1]), ends, rtol=1e-15)


@pytest.mark.parametrize("shape", [0.5, 3.0, 99.0, 100.0, 5000.0])
def test_gamma_keeps_its_precision_to_the_last_probability(shape):
    with mp.workdps(40):
        for u in (1e-100, 1e-20, 0.01, 0.5, 0.99, 1 - 2**-53):
            x = mp.mpf(va.quantile.gamma(u, shape))
            miss = mp.gammainc(shape, 0, x, regularized=True) - u
            assert abs(miss) * mp.gamma(shape) / (x**shape * mp.exp(-x)) < 1e-15 * (
                3 + abs(mp.log(x / shape))
            )


@pytest.mark.parametrize("mean", [12, 13, 16, 25, 200, 3000, 10**5])
@pytest.mark.parametrize("p", [0, 0.01, 0.2, 0.4, 0.5, 0.9])
def test_the_expansions_error_bound_holds_at_every_step(mean, p):
    """Beside a step of the CDF, too tight a bound gives the wrong count. Samples cannot see that."""
    given = (int(mean / min(p, 1 - p)) + 1, p) if p else (mean,)
    law, inverse = (
        (stats.binom(*given), va.quantile.binomial) if p else (stats.poisson(mean), va.quantile.poisson)
    )
    k = np.arange(max(int(law.mean() - 30 * law.std()), 0), int(law.mean() + 9 * law.std()))
    nudge = 1e-6 * np.minimum(law.pmf(k), law.pmf(k + 1))
    is_resolved = nudge > 1e-12 * law.cdf(k) + 1e-200
    k, nudge = k[is_resolved], nudge[is_resolved]
    assert_identical(inverse(law.cdf(k) - nudge, *given), k)
    assert_identical(inverse(law.cdf(k) + nudge, *given), k + 1)


def test_in_jitted_code():
    def use(u):
        out = np.empty((2, len(u)))
        va.quantile.normal(u, np.array([[0.0], [5.0]]), out=out)
        return (
            out,
            va.quantile.gamma(u[7], 2.5, scale=2),
            va.quantile.poisson(u, 30),
            va.quantile.pareto(0.5, 3, minimum=2),
        )

    for ours, expected in zip(njit(use)(U), use(U), strict=True):
        assert_identical(ours, expected)


def test_a_scalar_fills_out_and_a_law_of_one_point_has_it_at_both_ends():
    assert np.all(va.quantile.exponential(0.5, out=np.empty(99)) == np.log(2))
    assert va.quantile.normal([0, 1], 3, 0).tolist() == [3, 3]


@pytest.mark.parametrize("u", [-0.1, 1.1, np.nan, [0.5, 2]])
def test_a_probability_must_be_from_0_to_1(u):
    with pytest.raises(ValueError, match="u must be from 0 to 1"):
        va.quantile.normal(u)


def test_parameters_are_checked():
    with pytest.raises(ValueError, match="b must be"):
        va.quantile.beta(0.5, 1, -1)


@pytest.mark.parametrize("n", [1, 9, 11, 23, 101, 10**6 + 1])
def test_a_probability_that_a_count_reaches_exactly_gives_that_count(n):
    assert va.quantile.binomial(0.5, n, 0.5) == n // 2
    assert (va.quantile.binomial(0.75, 1, 0.25), va.quantile.geometric(0.875, 0.5)) == (0, 3)
