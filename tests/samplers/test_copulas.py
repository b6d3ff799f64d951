"""Copulas and normal vectors against theory. The false-alarm rate of each check is about `fit.ALPHA`."""

import numpy as np
import pytest
from scipy import integrate, stats

import variates as va
from tests.fit import ALPHA, assert_fits
from tests.prepared import CORR, built, finite_law
from tests.support import LAST_WORD, assert_identical, sample_from_words

SIZE = 400_000


def clayton(theta):
    return lambda u, v: max(u**-theta + v**-theta - 1, 0) ** (-1 / theta)


def gumbel(theta):
    return lambda u, v: np.exp(-(((-np.log(u)) ** theta + (-np.log(v)) ** theta) ** (1 / theta)))


def frank(theta):
    return lambda u, v: -np.log1p(np.expm1(-theta * u) * np.expm1(-theta * v) / np.expm1(-theta)) / theta


def frank_tau(theta):
    return 1 + 4 * (integrate.quad(lambda t: t / np.expm1(t), 0, theta)[0] / theta - 1) / theta


def student(rho, df):
    """The integral over the first entry of the second's conditional CDF."""

    def given(p, y):
        x = stats.t.ppf(p, df)
        return stats.t.cdf((y - rho * x) / np.sqrt((df + x * x) * (1 - rho**2) / (df + 1)), df + 1)

    return lambda u, v: integrate.fixed_quad(given, 0, u, (stats.t.ppf(v, df),), n=2000)[0]


def arcsine(rho):
    return 2 * np.arcsin(rho) / np.pi


# name: the copula; and of its first and last entries, Kendall's tau and the joint CDF
THEORY = {
    "gaussian": (va.GaussianCopula(CORR), arcsine(-0.3), student(-0.3, 1e9)),
    "student": (va.StudentCopula(0.5, 3), arcsine(0.5), student(0.5, 3)),
    "heavy student": (va.StudentCopula(0.0, 0.5), 0, student(0.0, 0.5)),
    "clayton": (va.ClaytonCopula(2, 3), 0.5, clayton(2)),
    "strong clayton": (va.ClaytonCopula(80), 80 / 82, clayton(80)),
    "negative clayton": (va.ClaytonCopula(-0.4), -0.25, clayton(-0.4)),
    "gumbel": (va.GumbelCopula(2.5, 4), 0.6, gumbel(2.5)),
    "strong gumbel": (va.GumbelCopula(50), 0.98, gumbel(50)),
    "frank": (va.FrankCopula(5, 3), frank_tau(5), frank(5)),
    "negative frank": (va.FrankCopula(-20), frank_tau(-20), frank(-20)),
    "clayton at 0": (va.ClaytonCopula(0), 0, np.multiply),
    "gumbel at 1": (va.GumbelCopula(1), 0, np.multiply),
    "frank at 0": (va.FrankCopula(0), 0, np.multiply),
    "independence": (va.IndependenceCopula(3), 0, np.multiply),
    "comonotone": (va.ComonotoneCopula(3), 1, min),
    "countermonotone": (va.CountermonotoneCopula(), -1, lambda u, v: max(u + v - 1, 0)),
}


@pytest.mark.parametrize("name", THEORY)
def test_margins_tau_and_tails(name):
    copula, tau, cdf = THEORY[name]
    u, v = va.default_rng(2026).sample(copula, SIZE)[:, [0, -1]].T
    for margin in (u, v):
        assert_fits(margin, stats.uniform())
    # Concordance within disjoint pairs of rows is a binomial count.
    concordant = ((u[::2] < u[1::2]) == (v[::2] < v[1::2])).sum()
    assert stats.binomtest(concordant, SIZE // 2, (1 + tau) / 2).pvalue > ALPHA
    for count, chance in [
        (((u < 0.3) & (v < 0.6)).sum(), cdf(0.3, 0.6)),
        (((u < 0.002) & (v < 0.002)).sum(), cdf(0.002, 0.002)),
        (((u > 0.998) & (v > 0.998)).sum(), 1 - 2 * 0.998 + cdf(0.998, 0.998)),
    ]:
        assert stats.binomtest(count, SIZE, max(chance, 0)).pvalue > ALPHA


@pytest.mark.parametrize(
    ("name", "lower", "upper"),
    [
        ("clayton", 2**-0.5, 0),
        ("gumbel", None, 2 - 2**0.4),
        ("frank", 0, 0),
        ("student", *[2 * stats.t.cdf(-np.sqrt(4 * 0.5 / 1.5), 4)] * 2),
    ],
)
def test_coefficients_of_tail_dependence(name, lower, upper):
    """Some 5,000 rows are in each tail, so the tolerance is five standard errors and the level's bias."""
    u = va.default_rng(2026).sample(THEORY[name][0], 5 * 10**6)
    for is_far, limit in ((u < 1e-3, lower), (u > 1 - 1e-3, upper)):
        assert limit is None or is_far[is_far[:, 0], 1].mean() == pytest.approx(limit, abs=0.045)


@pytest.mark.parametrize(
    "copula",
    [
        *(copula for copula, _, _ in THEORY.values()),
        *(va.ClaytonCopula(theta) for theta in (-1, 1e-12, 1e6, 1e12, 1e300)),
        *(va.FrankCopula(theta) for theta in (-1e300, -1028.2, -500, 1e-12, 500, 500.5, 1e9)),
        *(va.GumbelCopula(theta) for theta in (1e6, 1e12, 1e300)),
        va.StudentCopula(1.0, 0.2),
        built("empirical copula"),
        built("network copula"),
    ],
    ids=repr,
)
def test_extremes_stay_inside_and_uniform(copula):
    u = sample_from_words(
        copula, np.resize(np.array([0, 0, 0, LAST_WORD, LAST_WORD], np.uint64), 20 * copula.dim)
    )
    assert np.all((u > 0) & (u < 1))
    assert_fits(va.default_rng(2027).sample(copula, 50_000)[:, -1], stats.uniform())


@pytest.mark.parametrize(
    ("name", "parameter", "tolerance"),
    [
        ("gaussian", "corr", 0.04),
        ("student", "df", 0.6),
        ("clayton", "theta", 0.15),
        ("negative clayton", "theta", 0.04),
        ("gumbel", "theta", 0.1),
        ("frank", "theta", 0.3),
        ("negative frank", "theta", 0.8),
    ],
)
def test_fit_recovers_the_parameter_from_ranks(name, parameter, tolerance):
    """Each tolerance is about five standard errors."""
    copula = THEORY[name][0]
    u = va.default_rng(2026).sample(copula, 20_000)
    fitted = type(copula).fit(np.log(u))
    np.testing.assert_allclose(getattr(fitted, parameter), getattr(copula, parameter), atol=tolerance)
    assert (repr(fitted), fitted.dim) == (repr(type(copula).fit(u)), copula.dim)


@pytest.mark.parametrize("theta", [500.5, 1028.2, -1028.2, 1e6, -1e12])
def test_a_strong_frank_copula(theta):
    """The second entry's CDF, given the first, is uniform. It is written so that nothing overflows."""
    u, v = va.default_rng(2026).sample(va.FrankCopula(theta), 100_000).T
    v, size = v if theta > 0 else 1 - v, abs(theta)
    odds = size * (v - u) + np.log(np.expm1(-size * v) / np.expm1(-size * (1 - v)))
    assert_fits(u, stats.uniform())
    assert_fits(odds, stats.logistic())


@pytest.mark.parametrize(
    ("family", "scale"), [(va.ClaytonCopula, np.log), (va.GumbelCopula, lambda u: np.log(-np.log(u)))]
)
def test_strong_clayton_and_gumbel_copulas(family, scale):
    """On this scale the entries differ by the log of a ratio of two exponential variates, over theta."""
    u, v = scale(va.default_rng(2026).sample(family(1e9), 100_000)).T
    assert_fits(1e9 * (u - v), stats.logistic())


def test_the_empirical_copula_is_smooth_and_follows_its_data():
    data = va.default_rng(2026).sample(va.ClaytonCopula(2), 500)
    u = va.default_rng(2026).sample(va.EmpiricalCopula(data), SIZE)
    assert_fits(u[:, 0], stats.uniform())
    ranks = stats.rankdata(data, axis=0)
    chance = stats.beta(ranks, 501 - ranks).cdf([0.1, 0.2]).prod(1).mean()
    assert stats.binomtest((u < [0.1, 0.2]).all(1).sum(), SIZE, chance).pvalue > ALPHA


def test_a_joint_law_is_the_quantiles_of_its_copula():
    x, u = (va.default_rng(2026).sample(built(name), SIZE) for name in ("joint", "gaussian"))
    np.testing.assert_allclose(stats.gamma(2).cdf(x[:, 0]), u[:, 0], atol=1e-10)
    assert_identical(x[:, 1], stats.poisson(3).ppf(u[:, 1]))
    assert_fits(x[:, 2], finite_law([1] * 6, range(1, 7)))


def test_a_marginal_rises_with_its_values_whatever_their_order():
    joint = va.Joint(va.ComonotoneCopula(), [va.Discrete([1, 1], [9, 3]), stats.uniform()])
    x, u = va.default_rng(1).sample(joint, 99).T
    assert_identical(x, np.where(u < 0.5, 3.0, 9.0))


def test_normal_vectors_are_those_of_the_generators_method():
    expected = va.default_rng(1).multivariate_normal([1, 2, 3], 4 * CORR, 999)
    assert_identical(va.default_rng(1).sample(built("normal"), 999), expected)


def test_a_singular_covariance():
    x = va.default_rng(2026).sample(va.MultivariateNormal([0, 0, 5], [[1, 1, 0], [1, 1, 0], [0, 0, 0]]), SIZE)
    assert np.all((x[:, 0] == x[:, 1]) & (x[:, 2] == 5))
    assert_fits(x[:, 0], stats.norm())


@pytest.mark.parametrize("spacing", [0.5, 1, 2])
def test_a_covariance_that_is_semi_definite_only_to_rounding(spacing):
    """A Gaussian process, given its values at some of the points."""
    x = np.linspace(0, 10, 101)
    prior, seen = np.exp(-(np.subtract.outer(x, x) ** 2) / 2), np.arange(0, 60, int(10 * spacing))
    cov = prior - prior[:, seen] @ np.linalg.solve(prior[np.ix_(seen, seen)], prior[seen])
    rng = va.default_rng(2026)
    for drawn in (
        rng.multivariate_normal(0 * x, cov, 50_000),
        rng.sample(va.MultivariateNormal(0 * x, cov), 50_000),
    ):
        np.testing.assert_allclose(drawn.var(0), np.diag(cov), rtol=0.04, atol=1e-9)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: va.MultivariateNormal([0, 0], [[1, 2], [2, 1]]), "positive semi-definite"),
        (lambda: va.MultivariateNormal([0, 0], [[1, 0.5], [0, 1]]), "symmetric"),
        (lambda: va.MultivariateNormal([0, 0], np.diag([1e8, -0.5])), "positive semi-definite"),
        (lambda: va.MultivariateNormal([0, 0], np.eye(3)), "to match mean"),
        (lambda: va.MultivariateNormal([np.nan], [[1]]), "mean must be finite"),
        (lambda: va.GaussianCopula(1.1), "corr must be symmetric and positive"),
        (lambda: va.GaussianCopula(2 * np.eye(2)), "diagonal"),
        (lambda: va.StudentCopula(0.5, 0), "df must be"),
        (lambda: va.ClaytonCopula(-0.5, 3), "theta in 3 dimensions"),
        (lambda: va.GumbelCopula(np.nan), "theta"),
        (lambda: va.FrankCopula(np.inf), "theta"),
        (lambda: va.CountermonotoneCopula(3), "dim must be"),
        (lambda: va.FrankCopula.fit([[1, 2], [1, 3]]), "column 0 is constant"),
        (lambda: va.EmpiricalCopula([1, 2, 3]), "ndim 2"),
        (lambda: va.Joint(built("normal"), []), "copula must be"),
        (lambda: va.Joint(built("frank"), [stats.norm()]), "one entry for each of 3"),
        (lambda: va.Joint(built("frank"), [built("box")] * 3), "invertible"),
    ],
)
def test_refusals(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build()
