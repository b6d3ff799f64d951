"""Fit reports, frequency tables and plots. SciPy's own tests and published tables are the oracles."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import variates as va
from tests.fit import ALPHA
from tests.laws import CATALOGUE, ROWS
from tests.prepared import built
from variates import diagnostics
from variates.generator.methods import SCALAR_LAWS

FIRST_ROWS = {row.law: row for row in reversed([*ROWS, *CATALOGUE])}


def numpy(seed=2026):
    return np.random.default_rng(seed)


@pytest.mark.parametrize("law", SCALAR_LAWS)
@pytest.mark.thinned(2)
def test_each_law_fits_by_name_and_a_bent_sample_does_not(law):
    row = FIRST_ROWS[law]
    x, parameters = (
        row.draw(va.default_rng(2026), size=20_000),
        dict(zip(row.names, row.parameters, strict=True)),
    )
    report = diagnostics.goodness_of_fit(x, law, level=ALPHA, **parameters)
    assert report.fits, report
    assert json.loads(json.dumps(report.as_dict(), allow_nan=False))["size"] == 20_000
    if law not in ("gig", "stable", "zipf"):  # their quantiles are slow
        assert not diagnostics.goodness_of_fit(np.sort(x)[:-1500], law, **parameters).fits


@given(st.lists(st.floats(-4, 4).map(lambda x: round(x, 1)), min_size=5, max_size=200))
def test_kolmogorov_smirnov_is_scipys(x):
    ours, theirs = diagnostics.goodness_of_fit(x, stats.logistic()).tests, stats.kstest(x, "logistic")
    assert ours["Kolmogorov-Smirnov"][:2] == pytest.approx(theirs[:2], abs=1e-12)


def test_chi_square_pools_thin_bins():
    x = np.repeat([0, 1, 2, 3, 4], [40, 30, 20, 7, 3])
    expected = 100 * np.r_[stats.poisson.pmf([0, 1], 1), stats.poisson.sf(1, 1)]
    tests = diagnostics.goodness_of_fit(x, "poisson").tests
    assert list(tests) == ["chi-square"]
    assert tests["chi-square"] == pytest.approx((*stats.chisquare([40, 30, 30], expected), 2))


@pytest.mark.parametrize("size", [30, 5000])
def test_lilliefors_rejects_at_its_level(size):
    found = [diagnostics.lilliefors(x).pvalue for x in numpy().normal(7, 3, (600, size))]
    assert stats.binomtest(int(np.sum(np.less(found, 0.1))), 600, 0.1).pvalue > ALPHA
    assert diagnostics.lilliefors(numpy().exponential(size=200)).pvalue < 0.001


def test_right_samples_are_rejected_no_more_than_alpha_says():
    rejected = sum(
        not diagnostics.goodness_of_fit(x, stats.expon(), alpha=0.1).fits
        for x in numpy().exponential(size=(300, 500))
    )
    assert 0 < rejected < stats.binom.isf(ALPHA, 300, 0.1)


@pytest.mark.parametrize(
    ("x", "law", "parameters"),
    [
        (numpy().gamma(0.001, size=10**5), "gamma", {"shape": 0.001}),
        (numpy().beta(0.01, 0.01, 10**5), "beta", {"a": 0.01, "b": 0.01}),
        (numpy().vonmises(9, 2, 10**4), "vonmises", {"mu": 9, "kappa": 2}),
        (numpy().zipf(1.1, 10**4), "zipf", {"a": 1.1}),
        (numpy().poisson(3, 10**4) + 0.1, stats.poisson(3, loc=0.1), {}),
        (numpy().normal(size=10**4), stats.Normal() if hasattr(stats, "Normal") else stats.norm, {}),
    ],
    ids=["underflow", "rounding to 1", "circle", "heavy counts", "fractional loc", "new style"],
)
def test_awkward_laws_fit(x, law, parameters):
    assert diagnostics.goodness_of_fit(x, law, alpha=ALPHA, **parameters).fits


@pytest.mark.parametrize(("law", "stray"), [("poisson", 1.5), ("poisson", -1), ("exponential", -1e-3)])
def test_one_impossible_value_decides(law, stray):
    report = diagnostics.goodness_of_fit([*getattr(numpy(), law)(size=999), stray], law)
    assert (report.fits, report.impossible) == (False, 1)
    assert "cannot give 1 of" in str(report)


def test_moments_stand_beside_theory():
    report = diagnostics.goodness_of_fit([1, 2, 3, 4, 10], "gamma", shape=4, scale=0.5)
    assert (report.sample_moments[:2], report.law_moments) == ((4, 12.5), (2, 1, 1, 1.5))
    assert diagnostics.goodness_of_fit([1, 2, 3, 4, 10], "cauchy").as_dict()["law_moments"]["mean"] is None


@pytest.mark.parametrize(
    ("x", "law", "parameters", "message"),
    [
        ([1, 2], "normal", {}, "at least 5 values"),
        ([1, 2, 3, 4, np.nan], "normal", {}, "finite"),
        (range(9), "normall", {}, "law must be"),
        (range(9), "normal", {"mean": 1}, "loc, scale"),
        (range(9), "normal", {"scale": -1}, "scale must be"),
        (range(9), "normal", {"scale": 0}, "only one value"),
        (range(9), stats.norm, {"loc": 1}, "frozen"),
        (range(9), "normal", {"alpha": 2}, "alpha must be"),
    ],
)
def test_refusals(x, law, parameters, message):
    with pytest.raises((TypeError, ValueError), match=message):
        diagnostics.goodness_of_fit(x, law, **parameters)


def test_frequency_table():
    found = diagnostics.frequency_table([0, 1, 1, 2, 3, 9], [1, 3], "poisson", lam=2)
    assert found.counts.tolist() == [1, 3, 2]
    np.testing.assert_allclose(found.expected / 6, [np.exp(-2), 4 * np.exp(-2), 1 - 5 * np.exp(-2)])
    assert str(found).splitlines()[-1].split() == ["3", "or", "more", "2", "0.3333", "1.9"]
    assert diagnostics.frequency_table([0, 1, 4], 2).counts.tolist() == [0, 2, 1, 0]
    with pytest.raises(ValueError, match="rise"):
        diagnostics.frequency_table([1], [2, 1])


DISCRETE = {
    "hypergeometric": (stats.hypergeom(52, 13, 13), 0),
    "Yule-Simon": (stats.yulesimon(3), 0),
    "shifted": (stats.poisson(3, loc=0.25), 0.25),
    "listed": (stats.rv_discrete(values=([0.5, 1.5, 3.5], [0.2, 0.3, 0.5]))(), 0.5),
    **({"new binomial": (stats.Binomial(n=10, p=0.3), 0)} if hasattr(stats, "Binomial") else {}),
}


@pytest.mark.parametrize("name", DISCRETE)
def test_a_discrete_law_has_its_masses_in_tables_and_plots(name):
    law, first = DISCRETE[name]
    values = first + np.arange(5)
    masses = law.pmf(values)
    for edges in (first + np.arange(6), first + np.arange(6) - 0.25):
        found = diagnostics.frequency_table(values, edges, law)
        np.testing.assert_allclose(found.expected[1:-1] / 5, masses, atol=1e-14)
    x, y = diagnostics.plot_cdf(values, law, ax=Figure().add_subplot()).lines[1].get_data()
    np.testing.assert_allclose(y, (x[:, None] >= values) @ masses, atol=1e-14)
    if first == 0:
        dots = diagnostics.plot_histogram(values, law, ax=Figure().add_subplot()).lines[0]
        np.testing.assert_allclose(dots.get_ydata(), masses, atol=1e-14)


def test_a_cauchy_histogram_shows_the_body_at_its_true_height():
    histogram, cdf, qq = diagnostics.plot_fit(numpy().standard_cauchy(10**5), "cauchy", figure=Figure()).axes
    heights, edges, _ = histogram.patches[0].get_data()
    assert (abs(edges).max() < 10, heights.max()) == (True, pytest.approx(1 / np.pi, rel=0.08))
    np.testing.assert_allclose(*(line.get_ydata() for line in cdf.lines), atol=0.01)
    assert qq.get_xscale() == "symlog"


def test_counts_get_a_bar_each():
    ax = diagnostics.plot_histogram([0, 1, 1, 3], "poisson", ax=Figure().add_subplot())
    assert ax.patches[0].get_data()[0].tolist() == [0.25, 0.5, 0, 0.25]


def test_pairs_show_a_lattice_and_leave_the_engine():
    engine = va.LCG.park_miller(1)
    u, v = diagnostics.plot_pairs(engine, 500, width=1e-3, ax=Figure().add_subplot()).lines[0].get_data()
    assert (len(u) > 400, u.max() < 1e-3, engine.random_raw()) == (True, True, 16807)
    np.testing.assert_allclose(16807 * u % 1, v, atol=1e-9)


def test_randus_planes_are_seen_edge_on():
    ax = diagnostics.plot_triples("randu", ax=Figure().add_subplot(projection="3d"))
    up, around = np.radians([ax.elev, ax.azim])
    assert 9 * np.cos(around) - 6 * np.sin(around) + np.tan(up) == pytest.approx(0, abs=1e-9)


def test_a_ziggurats_layers_are_drawn_with_their_area():
    ziggurat = va.Ziggurat(lambda x: np.exp(-x), domain=(0, np.inf), layers=64)
    boxes = diagnostics.plot_ziggurat(ziggurat, ax=Figure().add_subplot()).patches
    np.testing.assert_allclose(
        [x.get_width() * x.get_height() for x in boxes[1:]], [ziggurat.right.area] * 63
    )
    with pytest.raises(TypeError, match="must be a Ziggurat"):
        diagnostics.plot_ziggurat(built("alias"))


@pytest.mark.parametrize(
    ("law", "parameters", "wrong"),
    [
        ("bernoulli", {"p": 0.001}, [1] * 5000),
        ("bernoulli", {"p": 0.001}, [1] * 30 + [0] * 4970),
        ("poisson", {}, [900] * 15),
    ],
)
def test_counts_that_fill_one_bin_get_exact_tests(law, parameters, wrong):
    right = getattr(va.default_rng(1), law)(**parameters, size=len(wrong))
    assert [diagnostics.goodness_of_fit(x, law, **parameters).fits for x in (right, wrong)] == [True, False]


@pytest.mark.parametrize(("law", "parameters"), [("beta", {"a": 0.5, "b": 0.5}), ("gamma", {"shape": 0.05})])
def test_rounding_to_float32_is_allowed_for(law, parameters):
    x = getattr(va.default_rng(1), law)(**parameters, size=10**6, dtype=np.float32)
    assert [diagnostics.goodness_of_fit(y, law, **parameters).fits for y in (x, x**1.02)] == [True, False]


def test_integers_that_floats_cannot_tell_apart_are_refused():
    with pytest.raises(ValueError, match="within 2"):
        diagnostics.goodness_of_fit(2**60 + np.arange(10), "integers", low=2**60, high=2**60 + 10)
