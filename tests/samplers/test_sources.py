"""A distribution as people have it is drawn right, or refused by its cause."""

import io
import math
import sys
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import variates as va
from tests.fit import assert_fits
from tests.prepared import Mixed
from tests.samplers.test_densities import LEVELS, POSITIVE, bell, u_error
from variates import progress
from variates.samplers.tables import curves, scipy_methods


def count_error(sampler, cdf):
    k = sampler.quantile(LEVELS)
    assert np.array_equal(k, np.floor(k))
    return np.maximum(cdf(k - 1) - LEVELS, LEVELS - cdf(k)).max()


def inflated(x):
    return 0.3 * (x >= 0) + 0.7 * stats.gamma.cdf(x, 2)


class TestAtoms:
    @pytest.mark.parametrize("law", [stats.poisson(3), stats.binom(40, 0.9), stats.dlaplace(0.5, -7)])
    @pytest.mark.parametrize("source", ["cdf", "ppf"])
    def test_counts_are_whole(self, law, source):
        assert count_error(va.Inversion(**{source: getattr(law, source)}), law.cdf) <= 1e-10

    def test_many_counts_and_those_too_rare_to_search_for(self):
        law = stats.nbinom(5, 1e-3)
        assert count_error(va.Inversion(cdf=law.cdf), law.cdf) <= 1e-10

    def test_the_steps_of_an_empirical_cdf(self):
        data = np.sort(np.random.default_rng(1).normal(size=500))
        sampler = va.Inversion(cdf=stats.ecdf(data).cdf.evaluate)
        assert np.array_equal(sampler.quantile((np.arange(500) + 0.5) / 500), data)

    @pytest.mark.parametrize(("low", "high"), [(0, np.inf), (0, 5), (2, 3), (1.5, 4.5)])
    def test_the_domain_includes_its_ends(self, low, high):
        law = stats.poisson(3)
        below, mass = law.cdf(np.ceil(low) - 1), law.cdf(high) - law.cdf(np.ceil(low) - 1)
        sampler = va.Inversion(cdf=law.cdf, domain=(low, high))
        assert count_error(sampler, lambda k: (law.cdf(k) - below) / mass) <= 1e-10

    @pytest.mark.parametrize(
        "arguments",
        [
            {"cdf": inflated},
            {"cdf": inflated, "domain": POSITIVE},
            {"cdf": lambda x: inflated(x) if x > 0 else 0.0},
            {"ppf": lambda u: stats.gamma.ppf(np.maximum(u - 0.3, 0) / 0.7, 2)},
            {"dist": type("Inflated", (stats.rv_continuous,), {"_cdf": lambda _, x: inflated(x)})(a=0)},
        ],
    )
    def test_zero_inflation(self, arguments):
        sampler = va.Inversion(**arguments)
        assert not sampler.quantile(LEVELS[LEVELS < 0.3]).any()
        assert u_error(sampler, inflated) <= 1e-10

    @settings(max_examples=20)
    @given(st.lists(st.floats(-50, 50).map(lambda x: round(x, 5)), min_size=1, max_size=5, unique=True))
    def test_atoms_within_a_continuous_law(self, places):
        def cdf(x):
            return (special.ndtr(x) + sum(1.0 * (x >= place) for place in places)) / (1 + len(places))

        tops = cdf(np.array(places))
        for share in (0.01, 0.5, 0.99):
            assert va.Inversion(cdf=cdf).quantile(tops - share / (1 + len(places))).tolist() == places


def subclass(base, methods, **options):
    return type("Own", (base,), methods)(**options)


class TestCostlyFunctionsOfCounts:
    @pytest.mark.parametrize(
        "arguments",
        [
            {"cdf": stats.zipf(2).cdf},
            {"cdf": stats.zipf(2, loc=-9).cdf, "domain": (0, 3e5)},
            {"cdf": stats.logser(0.6).cdf},
            {"cdf": subclass(stats.rv_discrete, {"_pmf": lambda _, k: 0.5**k}, a=1).cdf},
            {"ppf": stats.zipf(2).ppf},
            {"ppf": stats.zipf(2).ppf, "domain": (1, 10)},
        ],
    )
    def test_long_sums_are_refused(self, arguments, monkeypatch):
        monkeypatch.setattr(scipy_methods, "_MOST_TERMS", 2**19)
        with pytest.raises(ValueError, match=r"SciPy adds up every probability.*Inversion\(dist\)"):
            va.Inversion(**arguments)

    def test_short_sums_are_not(self):
        law, bounded = stats.zipf(2), stats.betabinom(3, 2, 3)
        sampler = va.Inversion(cdf=law.cdf, domain=(1, 50))
        assert count_error(sampler, lambda k: law.cdf(k) / law.cdf(50)) <= 1e-10
        assert count_error(va.Inversion(ppf=bounded.ppf, u_error=1e-4), bounded.cdf) <= 1e-4

    def test_too_many_steps_are_refused(self):
        with pytest.raises(ValueError, match=r"more steps than the budget.*Inversion\(dist\)"):
            va.Inversion(ppf=stats.randint(0, 10**6).ppf)

    def test_few_calls_for_each_step(self):
        sizes = []
        va.Inversion(ppf=lambda u: sizes.append(u.size) or np.floor(300 * u))
        assert sum(sizes) < 100 * 300

    @pytest.mark.parametrize(
        "ppf",
        [
            stats.poisson(30).ppf,
            lambda u: np.floor(7 * u),
            lambda u: np.floor(7 * u) + np.clip(u - 0.5101, 0, 1e-5),  # it rises between the first nodes
            lambda u: 2.0**40 + np.floor(7 * u) * 2**20 + (np.sin(1e6 * u) > 0),  # and this wavers
        ],
    )
    def test_sparing_calls_changes_no_value(self, ppf, monkeypatch):
        spared = va.Inversion(ppf=ppf, u_error=1e-5)
        monkeypatch.setattr(curves, "_are_whole", lambda x: False)
        assert np.array_equal(spared._state["rows"], va.Inversion(ppf=ppf, u_error=1e-5)._state["rows"])

    def test_a_count_that_falls(self):
        with pytest.raises(ValueError, match="ppf must never fall"):
            va.Inversion(ppf=lambda u: 1.0 * (abs(u - 0.5) < 0.01))


class TestChecksOnScipysLaws:
    def test_a_cdf_that_is_rounded(self):
        def cdf(_, x):
            return np.where(abs(x) > 400, x > 0, stats.cauchy.cdf(x))

        law = subclass(
            stats.rv_continuous, {"_cdf": cdf, "_pdf": lambda _, x: (1 + 1e-8) * stats.cauchy.pdf(x)}
        )
        with pytest.raises(ValueError, match="density and the CDF of dist disagree"):
            va.Inversion(law)

    @pytest.mark.slow
    @pytest.mark.parametrize("shapes", [(1.5, 0), (0.93, 1)])
    def test_scipys_stable_law(self, shapes):
        with pytest.raises(ValueError, match="density and the CDF of dist disagree"):
            va.Inversion(stats.levy_stable(*shapes))

    def test_a_density_and_a_cdf_of_different_laws(self):
        law = subclass(stats.rv_continuous, {"_pdf": lambda _, x: 2 * x, "_cdf": lambda _, x: x}, a=0, b=1)
        with pytest.raises(ValueError, match="disagree by"):
            va.Inversion(law)

    def test_a_small_disagreement_is_reported(self):
        methods = {"_pdf": lambda _, x: 1 + 1.8e-7 * (x - 1 / 3), "_cdf": lambda _, x: x}
        assert 9e-9 < va.Inversion(subclass(stats.rv_continuous, methods, a=0, b=1)).u_error < 2e-8

    @pytest.mark.parametrize("factor", [1, 9])
    def test_a_density_that_is_not_normalised(self, factor):
        law = subclass(stats.rv_continuous, {"_pdf": lambda _, x: factor * x * x}, a=0, b=1)
        with pytest.raises(ValueError, match="not normalised"):
            va.Inversion(law)
        assert u_error(va.Inversion(pdf=law.pdf), lambda x: x**3) <= 1e-10
        assert u_error(va.Inversion(law, domain=(0.5, 1)), lambda x: (8 * x**3 - 1) / 7) <= 1e-10
        with_cdf = {"_pdf": lambda _, x: factor * x * x, "_cdf": lambda _, x: x**3}
        assert (
            u_error(va.Inversion(subclass(stats.rv_continuous, with_cdf, a=0, b=1)), lambda x: x**3) <= 1e-10
        )

    def test_formulas_that_take_only_floats(self):
        decay = subclass(stats.rv_continuous, {"_pdf": lambda _, x, r: r * math.exp(-r * x)}, a=0)
        assert u_error(va.Inversion(decay(2.0, loc=1, scale=6)), stats.expon(1, 3).cdf) <= 1e-10
        tent = subclass(stats.rv_continuous, {"_pdf": lambda _, x: x if x < 1 else 2 - x}, a=0, b=2)
        assert u_error(va.Inversion(tent), stats.triang(0.5, 0, 2).cdf) <= 1e-10
        logistic = subclass(stats.rv_continuous, {"_cdf": lambda _, x: (1 + math.tanh(x / 2)) / 2})
        assert u_error(va.Inversion(logistic), special.expit) <= 2e-10
        halving = subclass(stats.rv_discrete, {"_pmf": lambda _, k: math.pow(0.5, k)}, a=1)
        assert count_error(va.Inversion(halving), stats.geom(0.5).cdf) <= 1e-10

    @pytest.mark.parametrize("far", [3e5, 1e8])
    @pytest.mark.parametrize("options", [{}, {"domain": (1, np.inf)}])
    @pytest.mark.parametrize("has_points", [False, True])
    def test_counts_with_a_far_mode(self, far, options, has_points):
        both = Mixed([stats.poisson(3), stats.poisson(far)], [1, 1])
        law = subclass(stats.rv_discrete, {"_pmf": lambda _, k: sum(w * x.pmf(k) for x, w in both.parts)})
        sampler, below = va.Inversion(law, points=[far] * has_points, **options), both.cdf(0) * bool(options)
        assert count_error(sampler, lambda k: (both.cdf(k) - below) / (1 - below)) <= 1e-6

    def test_a_far_spike_is_refused_unless_it_is_named(self):
        law = subclass(stats.rv_discrete, {"_pmf": lambda _, k: 0.5 * (k == 2) + 0.5 * (k == 123_456_789)})
        for options in ({}, {"domain": (1, np.inf)}):
            with pytest.raises(ValueError, match=r"must sum to 1, got 0\.5; .* points="):
                va.Inversion(law, **options)
            assert va.Inversion(law, points=123_456_789, **options).quantile([0.4, 0.6]).tolist() == [
                2,
                123_456_789,
            ]

    def test_a_tail_of_one_over_k(self):
        assert count_error(va.Inversion(stats.yulesimon(1)), lambda k: k / (k + 1.0)) <= 1e-10

    def test_millions_of_counts_whose_cdf_is_a_sum(self):
        sums = np.r_[0, np.cumsum(np.arange(1, 3 * 10**6 + 1) ** -1.1, dtype=np.longdouble)]
        assert count_error(va.Inversion(stats.zipfian(1.1, 3 * 10**6)), lambda k: sums[k] / sums[-1]) <= 1e-10


class TestLogarithms:
    def test_a_density_without_digits_is_refused(self):
        for build in (va.Inversion, va.Ziggurat, va.Rejection):
            with pytest.raises(ValueError, match="give logpdf="):
                build(pdf=lambda p: p**530 * (1 - p) ** 530, domain=(0, 1))

    @pytest.mark.parametrize("offset", [0, -1e3, 1e5, -1e7, 1e10])
    def test_any_offset(self, offset):
        def logpdf(p):
            return 530 * math.log(p) + 530 * math.log1p(-p) + offset

        sampler, law = va.Inversion(logpdf=logpdf, domain=(0, 1)), stats.beta(531, 531)
        assert u_error(sampler, law.cdf) <= max(1e-10, sampler.u_error) <= max(1e-10, math.ulp(offset))
        for build in (va.Ziggurat, va.Rejection):
            assert_fits(va.default_rng(2026).sample(build(logpdf=logpdf, domain=(0, 1)), 10**5), law)

    @settings(max_examples=20)
    @given(st.floats(-1e9, 1e9), st.floats(-5, 2), st.floats(-1e4, 1e4))
    def test_a_narrow_mode_is_found_anywhere(self, mean, log_share, offset):
        law = stats.norm(mean, 10**log_share * max(abs(mean), 1))
        assert u_error(va.Inversion(logpdf=lambda x: law.logpdf(x) + offset), law.cdf) <= 1e-10

    @pytest.mark.parametrize(
        "law", [stats.gamma(0.1), stats.cauchy(), stats.beta(0.5, 0.5), stats.uniform(3, 4)]
    )
    def test_poles_tails_and_jumps(self, law):
        assert (
            u_error(va.Inversion(logpdf=lambda x: law.logpdf(x) - 2000, domain=law.support()), law.cdf)
            <= 1e-10
        )

    def test_two_narrow_modes(self):
        laws = stats.norm(-1234.5, 0.001), stats.norm(98765.4, 0.01)
        sampler = va.Inversion(logpdf=lambda x: np.logaddexp(*(law.logpdf(x) for law in laws)))
        assert u_error(sampler, Mixed(laws, [1, 1]).cdf) <= 1e-10

    def test_a_bound_is_of_the_density_as_given(self):
        options = {"logpdf": lambda x: 5 - x * x / 2, "proposal": stats.cauchy()}
        rate = va.Rejection(**options, bound=1000).acceptance_rate
        assert rate == pytest.approx(math.exp(5) * math.sqrt(2 * math.pi) / 1000)
        with pytest.raises(ValueError, match=r"bound must be at least 565\.59"):
            va.Rejection(**options, bound=500)


class TestMasses:
    @pytest.mark.parametrize(
        ("arguments", "law"),
        [
            ({"pmf": lambda k: 3**k / math.factorial(k)}, stats.poisson(3)),
            ({"pmf": lambda k: 3.0**k / special.factorial(k), "domain": POSITIVE}, stats.poisson(3)),
            ({"pmf": lambda k: math.comb(30, k), "domain": (0, 30)}, stats.binom(30, 0.5)),
            ({"pmf": lambda k: [1, 2, 1][k], "domain": (0, 2)}, stats.binom(2, 0.5)),
            ({"pmf": stats.skellam(2, 30).pmf}, stats.skellam(2, 30)),
            ({"pmf": lambda k: 1 / (k * (k + 1)), "domain": (1, np.inf)}, stats.yulesimon(1)),
            ({"pmf": lambda k: 1.0, "domain": (-5, 10**9 - 1)}, stats.randint(-5, 10**9)),
            ({"logpmf": lambda k: -abs(k) * 1e-6}, stats.dlaplace(1e-6)),
            (
                {"logpmf": lambda k: k * math.log(5000) - math.lgamma(k + 1), "domain": POSITIVE},
                stats.poisson(5000),
            ),
            (
                {"logpmf": lambda k: stats.binom.logpmf(k - 10**12, 9, 0.5) - 5000, "points": 10**12},
                stats.binom(9, 0.5, 10**12),
            ),
            ({"pmf": lambda k: 7.0, "domain": (4, 4.5)}, stats.randint(4, 5)),
        ],
    )
    def test_laws(self, arguments, law):
        sampler = va.Inversion(**arguments)
        assert sampler.dtype == np.int64
        assert count_error(sampler, law.cdf) <= 1e-10

    def test_millions_of_rough_masses(self):
        sampler = va.Inversion(pmf=lambda k: k % 2, domain=(0, 3 * 10**6))
        assert count_error(sampler, lambda k: (k + 1) // 2 / 1.5e6) <= 1e-10

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"pmf": lambda k: 0.5**k}, "give a domain"),
            ({"pmf": lambda k: 1 / k, "domain": (1, np.inf)}, r"beyond 2\*\*62"),
            ({"pmf": lambda k: k - 2, "domain": (0, 9)}, "pmf is -1.0 at 1"),
            ({"pmf": lambda k: 1 / k**2, "domain": POSITIVE}, "pmf is inf at 0"),
            ({"pmf": lambda k: 150.0**k / special.factorial(k), "domain": POSITIVE}, "logpmf="),
            ({"pmf": lambda k: 1e-320, "domain": (0, 9)}, "give logpmf="),
            ({"pmf": lambda k: 0}, "no mass"),
            ({"pmf": bell, "domain": (0.2, 0.8)}, "holds no integer"),
            ({"pmf": [0.5, 0.5]}, "must be a function"),
            ({"cdf": special.ndtr, "domain": (7, np.inf)}, "too little to resolve"),
            ({"cdf": special.ndtr, "domain": (-np.inf, -37.5)}, "too little to resolve"),
            ({"logpdf": lambda x: x}, "not be integrable"),
            ({"logpdf": lambda x: 0.0}, "not integrable"),
            ({"logpdf": lambda x: -x * x - 1e12}, "too noisy"),
            ({"logpdf": np.log, "domain": (-1, 1)}, "logpdf is NaN"),
        ],
    )
    def test_refusals(self, arguments, message):
        with pytest.raises((TypeError, ValueError), match=message):
            va.Inversion(**arguments)


def polyline_cdf(x, y):
    areas = np.r_[0, np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)]

    def cdf(at):
        k = np.clip(np.searchsorted(x, at) - 1, 0, x.size - 2)
        return (areas[k] + (at - x[k]) * (y[k] + np.interp(at, x, y)) / 2) / areas[-1]

    return cdf


class TestPoints:
    x = np.linspace(-4, 4, 10_000)
    y = np.exp(-x * x / 2) * np.random.default_rng(1).uniform(0.5, 1.5, x.size)

    def test_a_function_through_noisy_points(self):
        sampler = va.Inversion(pdf=lambda at: np.interp(at, self.x, self.y), domain=(-4, 4))
        assert u_error(sampler, polyline_cdf(self.x, self.y)) <= 1e-10

    def test_a_table_of_a_density(self):
        assert u_error(va.Inversion(pdf=(self.x, self.y)), polyline_cdf(self.x, self.y)) <= 1e-10
        steps = va.Inversion(pdf=([0, 1, 1, 2, 2, 3], [1, 1, 0, 0, 3, 3]), domain=(0.5, 9))
        np.testing.assert_allclose(steps.quantile([0.1, 0.5]), [0.85, 2 + 1.25 / 3])

    def test_a_table_of_a_cdf(self):
        table = [0, 1, 1, 3], [1, 2, 3, 5]
        np.testing.assert_allclose(va.Inversion(cdf=table).quantile([0.1, 0.3, 0.5, 0.8]), [0, 0.5, 1, 2])
        np.testing.assert_allclose(va.Inversion(cdf=table, domain=(1, 2)).quantile([0.4, 0.75]), [1, 1.5])

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"pdf": [1, 2, 3]}, "a pair"),
            ({"pdf": ([1, 2], [1, 2, 3])}, "a y for each x"),
            ({"pdf": ([2, 1], [1, 1])}, "in order"),
            ({"pdf": ([1, 2], [1, -1])}, "negative at x=2"),
            ({"pdf": ([1, 2], [0, 0])}, "positive, finite mass"),
            ({"cdf": ([1, 2], [1, 0.5])}, "never fall"),
            ({"cdf": ([1, 2], [0, np.nan])}, "finite"),
            ({"dist": stats.gaussian_kde(np.eye(2, 5))}, "of one variable"),
            ({"dist": stats.gaussian_kde([0, 1.0]), "domain": (50, 60)}, "domain"),
        ],
    )
    def test_refusals(self, arguments, message):
        with pytest.raises((TypeError, ValueError), match=message):
            va.Inversion(**arguments)

    def test_a_kernel_estimate_with_an_outlier(self):
        data, weights = np.r_[np.random.default_rng(1).normal(size=30), 54321.0], np.arange(1.0, 32)
        kde = stats.gaussian_kde(data, 1e-5, weights)
        law = Mixed([stats.norm(x, kde.covariance.item() ** 0.5) for x in data], weights)
        assert u_error(va.Inversion(kde), law.cdf) <= 1e-10
        assert_fits(va.default_rng(2026).sample(va.Mixture([kde]), 10**4), law)


def test_fresh_points_find_a_spike_that_the_nodes_miss():
    def found(place):
        sampler = va.Inversion(pdf=lambda x: 1 + 2e3 * (abs(x - place) < 2.5e-4), domain=(0, 1))
        return abs(sampler.quantile(0.5) - place) < 1e-3

    assert all(map(found, np.linspace(0.11, 0.93, 12)))


_DIE, _ZERO = va.Discrete([1] * 6, range(1, 7)), va.Discrete([1], [0.0])


@pytest.mark.parametrize(
    ("build", "cdf"),
    [
        (lambda: va.Mixture([_ZERO, stats.gamma(2)], [3, 7]), inflated),
        (lambda: va.Mixture([stats.norm(-50), stats.t(3)]), Mixed([stats.norm(-50), stats.t(3)], [1, 1]).cdf),
        (
            lambda: va.Mixture([stats.poisson(2), _DIE]),
            Mixed([stats.poisson(2), stats.randint(1, 7)], [1, 1]).cdf,
        ),
        (lambda: va.Convolution([stats.gamma(0.5), stats.gamma(2)]), stats.gamma(2.5).cdf),
        (lambda: va.Convolution([stats.cauchy(), stats.cauchy(5, 100)]), stats.cauchy(5, 101).cdf),
        (lambda: va.Convolution([va.Empirical([0, 1], "interpolate"), _DIE]), stats.uniform(1, 6).cdf),
        (lambda: va.Convolution([stats.poisson(3)] * 101), stats.poisson(303).cdf),
        (lambda: va.Convolution([stats.expon()] * 3), stats.gamma(3).cdf),
        (
            lambda: va.Convolution([va.Mixture([_ZERO, stats.expon()])] * 2),
            lambda x: (x >= 0) / 4 + stats.expon.cdf(x) / 2 + stats.gamma.cdf(x, 2) / 4,
        ),
    ],
)
@pytest.mark.thinned(2)
def test_mixtures_and_sums_as_margins(build, cdf):
    joint = va.Joint(va.ComonotoneCopula(), [build(), stats.uniform()])
    x, u = va.default_rng(1).sample(joint, 20_000).T
    assert np.maximum(cdf(x - 1e-12 * abs(x) - 1e-300) - u, u - cdf(x)).max() < 3e-9


def slow_bell(x):
    time.sleep(1e-4)
    return bell(x)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_set_up_shows_progress(monkeypatch, is_terminal):
    stream = type("Stream", (io.StringIO,), {"isatty": lambda _: is_terminal})()
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_PATIENCE" if is_terminal else "_PATIENCE_OF_A_LOG", 0)
    va.Ziggurat(bell)
    assert "setting up Ziggurat" in stream.getvalue()


def test_ctrl_c_stops_a_set_up(ctrl_c_after):
    ctrl_c_after(0.05)
    with pytest.raises(KeyboardInterrupt):
        va.Inversion(pdf=slow_bell, u_error=1e-13)
