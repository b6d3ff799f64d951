"""Fits to data with ties, with few rows, or with strong dependence.

Each tolerance is at least five standard errors, which gives one false alarm in 1.7 million.
"""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import variates as va

MARGINS = {
    "real": stats.norm.ppf,
    "flag": lambda u: u > 0.95,
    "ordinal": lambda u: np.searchsorted([0.1, 0.5, 0.7], u),
    "count": lambda u: np.floor(-np.log1p(-u)),
    "inflated": lambda u: np.maximum(u - 0.7, 0),
}
FAMILIES = [va.GaussianCopula, va.StudentCopula, va.ClaytonCopula, va.GumbelCopula, va.FrankCopula]


def with_margins(u, names):
    return np.column_stack([MARGINS[name](x) for name, x in zip(names.split(), u.T, strict=True)])


def elliptical_rows(count, dim, rho, df=None):
    rng = np.random.default_rng(2026)
    rows = rng.multivariate_normal(np.zeros(dim), rho + (1 - rho) * np.eye(dim), count, method="cholesky")
    return rows if df is None else rows / np.sqrt(rng.chisquare(df, (count, 1)) / df)


@pytest.mark.parametrize("rho", [0.6, -0.3])
@pytest.mark.parametrize("names", ["flag real", "ordinal count", "inflated real", "inflated inflated"])
def test_ties_do_not_weaken_a_gaussian_fit(names, rho):
    rows = with_margins(stats.norm.cdf(elliptical_rows(50_000, 2, rho)), names)
    assert va.GaussianCopula.fit(rows).corr[0, 1] == pytest.approx(rho, abs=0.045)


def test_two_flags_give_the_tetrachoric_correlation():
    rows = np.repeat([[0, 0], [0, 1], [1, 0], [1, 1]], [800, 100, 40, 60], axis=0)
    corner = stats.norm.ppf([0.9, 0.84])
    rho = optimize.brentq(
        lambda r: stats.multivariate_normal(cov=[[1, r], [r, 1]]).cdf(corner) - 0.8, 0, 0.99
    )
    assert va.GaussianCopula.fit(rows).corr[0, 1] == pytest.approx(rho, abs=1e-3)
    assert va.StudentCopula.fit(rows).df == 1000


def test_flags_that_never_meet_are_opposed_only_if_they_are_common():
    rare, common = (np.repeat([[0, 0], [0, 1], [1, 0]], [1000, k, k], axis=0) for k in (3, 500))
    assert abs(va.GaussianCopula.fit(rare).corr[0, 1]) < 0.1
    assert va.GaussianCopula.fit(common).corr[0, 1] < -0.85


def test_ties_leave_students_tails_as_they_are():
    heavy, light = (
        va.StudentCopula.fit(with_margins(law.cdf(elliptical_rows(20_000, 3, 0.6, df)), "real ordinal count"))
        for law, df in ((stats.t(4), 4), (stats.norm(), None))
    )
    np.testing.assert_allclose([heavy.corr, light.corr], [0.6 + 0.4 * np.eye(3)] * 2, atol=0.04)
    assert heavy.df == pytest.approx(4, abs=1.2)
    assert light.df > 20


@pytest.mark.parametrize(
    ("copula", "names"),
    [
        (va.ClaytonCopula(2), "ordinal count"),
        (va.ClaytonCopula(-0.5), "inflated real"),
        (va.GumbelCopula(2), "flag real"),
        (va.GumbelCopula(3, 4), "real real inflated ordinal"),
        (va.FrankCopula(5), "inflated inflated"),
        (va.FrankCopula(-8), "count ordinal"),
    ],
    ids=repr,
)
def test_ties_do_not_bias_an_archimedean_fit(copula, names):
    rows = with_margins(va.default_rng(2026).sample(copula, 50_000), names)
    assert type(copula).fit(rows).theta == pytest.approx(copula.theta, rel=0.08)


@pytest.mark.parametrize(
    "copula",
    [va.FrankCopula(1028.2), va.FrankCopula(-1e5), va.ClaytonCopula(4e6), va.GumbelCopula(4e6)],
    ids=repr,
)
def test_a_fit_has_no_ceiling(copula):
    rows = va.default_rng(2026).sample(copula, 100_000)
    assert type(copula).fit(rows).theta == pytest.approx(copula.theta, rel=0.15)


def test_few_rows_in_many_columns():
    light, heavy = elliptical_rows(60, 40, 0.4), elliptical_rows(60, 40, 0.4, df=3)
    assert va.StudentCopula.fit(light).df > 12
    assert va.StudentCopula.fit(heavy).df < 8
    corr = va.GaussianCopula.fit(light).corr
    assert np.linalg.eigvalsh(corr)[0] > 0.05
    assert corr.mean() == pytest.approx(np.corrcoef(light.T).mean(), abs=0.03)


@pytest.mark.slow
def test_a_matrix_that_is_barely_definite_fares_no_worse():
    """Somewhere among these counts the least eigenvalue of sin(pi tau / 2) crosses 0."""
    rows = elliptical_rows(90, 40, 0.4)
    for count in range(60, 90):
        fitted = va.StudentCopula.fit(rows[:count])
        assert fitted.df > 10
        assert np.linalg.eigvalsh(fitted.corr)[0] > 0.005


def test_a_repair_keeps_columns_that_move_as_one():
    rows = elliptical_rows(15, 12, 0.4)
    assert va.GaussianCopula.fit(np.c_[rows, rows[:, 0]]).corr[0, -1] > 1 - 1e-6


def test_a_stray_tie_leaves_the_inverse_of_kendalls_tau():
    rows = elliptical_rows(300, 2, 0.6)
    rows[0, 0] = rows[1, 0]
    tau = stats.kendalltau(*rows.T).statistic
    assert va.GaussianCopula.fit(rows).corr[0, 1] == np.sin(np.pi / 2 * tau)
    assert va.GumbelCopula.fit(rows).theta == 1 / (1 - tau)


@settings(max_examples=30)
@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), max_size=20), st.sampled_from(FAMILIES))
def test_any_small_table_has_a_fit_that_depends_on_its_ranks_alone(rows, family):
    rows = np.array([(0, 1, 0), (1, 0, 1), *rows])
    assert repr(family.fit(rows)) == repr(family.fit(np.exp(rows[::-1])))
