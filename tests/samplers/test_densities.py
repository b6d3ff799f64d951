"""Samplers that are built from a user's function. The false-alarm rate is stated in `fit`."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit
from scipy import special, stats

import variates as va
from tests.fit import ALPHA, assert_fits
from tests.prepared import GIG, Mixed, built, gig_density
from tests.support import assert_identical

TAILS = 10.0 ** -np.linspace(1, 15, 300)
LEVELS = np.sort(np.r_[np.random.default_rng(1).random(20_000), TAILS, 1 - TAILS])
POSITIVE = (0, np.inf)


def bell(x):
    return math.exp(-x * x / 2)


def u_error(sampler, cdf):
    """Beyond what the spacing of floats imposes. It also checks that the quantiles never fall."""
    x = sampler.quantile(LEVELS)
    assert np.all(np.diff(x) >= 0)
    slack = 4 * np.spacing(abs(x))
    return np.maximum(cdf(x - slack) - LEVELS, LEVELS - cdf(x + slack)).max()


def _name(law):
    return f"{law.dist.name}{law.args}"


class TestInversion:
    @pytest.mark.parametrize(
        "law",
        [
            stats.norm(),
            stats.norm(1e6, 1e-3),
            stats.norm(0, 1e100),
            stats.gamma(0.05),
            stats.beta(0.5, 0.5),
            stats.beta(0.1, 0.1),
            stats.cauchy(),
            stats.pareto(0.3),
            stats.lognorm(5),
            stats.triang(0.3),
            stats.dweibull(0.5),
            stats.dgamma(3),
        ],
        ids=_name,
    )
    @pytest.mark.parametrize("source", ["dist", "pdf", "cdf", "ppf"])
    def test_meets_its_u_error_from_any_source(self, law, source):
        given = law if source == "dist" else getattr(law, source)
        sampler = va.Inversion(**{source: given}, domain=law.support(), points=law.median())
        assert u_error(sampler, law.cdf) <= 1e-10
        assert sampler.u_error <= 1e-10

    @pytest.mark.parametrize("goal", [1e-3, 1e-6, 1e-13])
    def test_the_u_error_is_adjustable_and_measured(self, goal):
        sampler = va.Inversion(pdf=bell, u_error=goal)
        assert u_error(sampler, special.ndtr) <= min(goal, 1.5 * sampler.u_error + 1e-15)

    @pytest.mark.parametrize(
        ("pdf", "domain", "cdf"),
        [
            (lambda x: 1e-200 * bell(x), None, special.ndtr),
            (lambda x: math.exp(-x * x / 2e200), None, lambda x: special.ndtr(x / 1e100)),
            (lambda x: 1 / math.sqrt(1 - x * x), (-1, 1), stats.arcsine(-1, 2).cdf),
            (lambda x: -math.log(x), (0, 1), lambda x: x - special.xlogy(x, x)),
            (lambda x: 3.0 if x < 1 / 3 else 0.0 if x < 0.5 else 2.0, (0, 1), None),
            (
                lambda x: bell(x + 20) + 3 * bell(x - 30),
                None,
                Mixed([stats.norm(-20), stats.norm(30)], [1, 3]).cdf,
            ),
            (lambda x: x**4 * math.exp(x) / (1 + math.exp(x)) ** 2 / x**4, None, special.expit),
        ],
        ids=["tiny", "wide", "poles", "log pole", "jumps and a gap", "two modes", "overflowing formula"],
    )
    def test_plain_python_densities(self, pdf, domain, cdf):
        cdf = cdf or (lambda x: np.interp(x, [0, 1 / 3, 0.5, 1], [0, 0.5, 0.5, 1]))
        assert u_error(va.Inversion(pdf=pdf, domain=domain), cdf) <= 1e-10

    @settings(max_examples=30)
    @given(st.floats(0.02, 200), st.floats(0.02, 200))
    def test_any_beta(self, a, b):
        assert u_error(va.Inversion(stats.beta(a, b)), stats.beta(a, b).cdf) <= 1e-10

    @pytest.mark.parametrize("domain", [(-1, 2), (50, np.inf), (-np.inf, -13)])
    def test_truncation(self, domain):
        sampler = va.Inversion(stats.norm(), domain=domain)
        assert u_error(sampler, stats.truncnorm(*domain).cdf) <= 1e-10
        assert domain[0] <= sampler.quantile(0) < sampler.quantile(1) <= domain[1]

    @pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy's new distributions")
    def test_new_style_distributions(self):
        law = stats.Mixture([stats.Normal(mu=-4), 2 * stats.Normal() + 3], weights=[0.3, 0.7])
        assert u_error(va.Inversion(law), law.cdf) <= 1e-10
        counts = va.Inversion(stats.Binomial(n=30, p=0.2)).quantile(LEVELS[300:-300])
        assert_identical(counts, stats.binom(30, 0.2).ppf(LEVELS[300:-300]).astype(int))

    @pytest.mark.parametrize(
        "law",
        [stats.poisson(1e6), stats.dlaplace(0.1), stats.randint(-5, 10**9), stats.yulesimon(1.5)],
        ids=_name,
    )
    def test_discrete_laws(self, law):
        k = va.Inversion(law).quantile(LEVELS)
        assert k.dtype == np.int64
        assert np.maximum(law.cdf(k - 1) - LEVELS, LEVELS - law.cdf(k)).max() <= 1e-10

    @pytest.mark.parametrize("loc", [0.1, -0.3, 0.7])
    def test_a_fractional_loc_keeps_every_value(self, loc):
        u = LEVELS[300:-300]
        assert_identical(
            va.Inversion(stats.binom(10, 0.5, loc=loc)).quantile(u), stats.binom.ppf(u, 10, 0.5) + loc
        )

    def test_the_far_tail_of_a_huge_poisson(self):
        """SciPy's own survival function is wrong there."""
        z = (va.Inversion(stats.poisson(1e9)).quantile(special.ndtr([4.6, 6])) - 1e9) / 1e9**0.5
        np.testing.assert_allclose(z, [4.6, 6], atol=1e-3)

    def test_von_mises_on_another_circle(self):
        assert va.Inversion(stats.vonmises(2), domain=(0, 2 * np.pi)).quantile(0.5) == pytest.approx(np.pi)

    def test_formulas_that_break_down_where_there_is_no_mass(self):
        assert (
            u_error(va.Inversion(cdf=lambda x: 0.5 + x / (2 * np.sqrt(2 + x * x))), stats.t(2).cdf) <= 1e-10
        )
        rough, careful = (
            va.Inversion(pdf=f, domain=(0, 10))
            for f in (lambda x: x / (np.exp(x) - 1), lambda x: x / np.expm1(x))
        )
        np.testing.assert_allclose(rough.quantile([0.01, 0.5]), careful.quantile([0.01, 0.5]), atol=1e-8)

    def test_a_small_island_in_a_finite_domain(self):
        sampler = va.Inversion(pdf=lambda x: 1.0 if x < 1 or 30.5 < x < 31.5 else 0.0, domain=(0, 100))
        assert sampler.quantile(0.75) == pytest.approx(31)

    def test_a_truncated_count(self):
        assert va.Inversion(stats.poisson(3), domain=(1, 4.5)).quantile([0, 1]).tolist() == [1, 4]

    def test_quantile_works_in_jitted_code_and_refuses_other_numbers(self):
        sampler, quantiles = built("inversion"), njit(lambda s, u: (s.quantile(u[5]), s.quantile(u)))
        first, rest = quantiles(sampler, LEVELS)
        assert_identical([first, *rest], sampler.quantile(np.r_[LEVELS[5], LEVELS]))
        for bad in (-0.1, 1.1, np.nan):
            with pytest.raises(ValueError, match="u must be from 0 to 1"):
                sampler.quantile(bad)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({}, "exactly one"),
            ({"pdf": bell, "cdf": bell}, "exactly one"),
            ({"dist": bell}, "SciPy distribution"),
            ({"dist": stats.gamma}, "frozen"),
            ({"dist": stats.gamma(-1)}, "valid"),
            ({"dist": stats.expon(), "domain": (-2, -1)}, "domain is empty"),
            ({"dist": stats.poisson(3), "domain": (1.2, 1.8)}, "domain is empty"),
            ({"pdf": bell, "u_error": 0}, "u_error must be"),
            ({"pdf": lambda x: 1.01 + math.sin(1e7 * x), "domain": (0, 1)}, "budget of 100,000 pieces"),
            ({"cdf": lambda x: -x, "domain": (0, 1)}, "never fall"),
            ({"ppf": lambda u: -u}, "never fall"),
            ({"ppf": special.ndtri, "domain": (6, np.inf)}, "too little to resolve"),
            ({"pdf": lambda x: x**20 / (1 + x) ** 21.2, "domain": POSITIVE}, "overflows"),
            *(
                ({"dist": law}, "beyond 2..62")
                for law in (stats.zipf(1.3), stats.geom(1e-18), stats.geom(1e-25))
            ),
            ({"dist": stats.randint(0, 10**7, loc=0.5)}, "loc must be an integer"),
        ],
    )
    def test_refusals(self, arguments, message):
        with pytest.raises((TypeError, ValueError), match=message):
            va.Inversion(**arguments)


@pytest.mark.parametrize("build", [va.Inversion, va.Ziggurat])
@pytest.mark.parametrize(
    ("pdf", "domain", "message"),
    [
        (math.sin, (0, 6), "negative"),
        (np.sqrt, (-1, 1), "NaN"),
        (lambda x: math.nan, (0, 1), "NaN"),
        (lambda x: 1 / x, (0, 1), "not integrable"),
        (lambda x: 1 / x, (1, np.inf), "not integrable"),
        (lambda x: 1.0, None, "not integrable"),
        (np.exp, POSITIVE, "not integrable"),
        (math.exp, POSITIVE, "not integrable"),
        (lambda x: 0.0, (0, 1), "is 0 at every point"),
        (lambda x: "1", (0, 1), "real number"),
        (3, (0, 1), "must be a function"),
        (bell, (1, 1), "domain is empty"),
        (bell, (0, np.nan), "domain is empty"),
        (bell, 3, "pair"),
    ],
)
def test_a_bad_density_is_refused_by_its_cause(build, pdf, domain, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build(pdf=pdf, domain=domain)


class TestZiggurat:
    def test_the_normal_table_of_marsaglia_and_tsang(self):
        wing = va.Ziggurat(bell, layers=128).right
        assert wing.x[0] == pytest.approx(3.442619855899, abs=1e-11)
        assert wing.area == pytest.approx(0.00991256303526, abs=1e-12)
        np.testing.assert_allclose(wing.x[:-1] * np.diff(wing.y), wing.area, rtol=1e-9)

    def test_the_gig(self):
        """The figures are SciPy's."""
        for sampler in (built("ziggurat"), va.Ziggurat(gig_density, domain=POSITIVE)):
            assert (round(sampler.mode, 6), round(sampler.left.mass, 4)) == (0.863376, 0.3892)
        assert GIG.mean() == pytest.approx(1.000002, abs=1e-6)

    @pytest.mark.parametrize(
        "law",
        [
            stats.expon(),
            stats.beta(3, 1),
            stats.uniform(2, 3),
            stats.trapezoid(0.2, 0.7),
            stats.cauchy(),
            stats.pareto(0.5),
            stats.gamma(0.4),
            stats.beta(2, 0.5),
            stats.gamma(0.5, 1),
            stats.dweibull(0.5),
            stats.laplace_asymmetric(3),
            stats.truncnorm(-0.1, 2),
            stats.norm(1e4, 0.01),
        ],
        ids=_name,
    )
    def test_shapes(self, law):
        """Few layers send many draws to the wedges and tails."""
        sampler = va.Ziggurat(law.pdf, 1e4 if law.median() == 1e4 else None, law.support(), layers=64)
        assert_fits(va.default_rng(2026).sample(sampler, 10**6), law)

    def test_the_tail_alone(self):
        sampler = va.Ziggurat(bell, layers=64)
        x, start = abs(va.default_rng(2026).sample(sampler, 2 * 10**7)), sampler.right.x[0]
        assert_fits(x[x > start], stats.truncnorm(start, np.inf))
        assert stats.binomtest((x > start).sum(), x.size, 2 * special.ndtr(-start)).pvalue > ALPHA

    def test_the_top_wedge_alone(self):
        sampler = va.Ziggurat(lambda x: math.exp(-x), domain=POSITIVE, layers=64)
        x, end = va.default_rng(2026).sample(sampler, 10**7), sampler.right.x[-2]
        assert sampler.left is None
        assert_fits(x[x < end], stats.truncexpon(end))

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"pdf": lambda x: bell(x) + 0.5 * bell(x - 5)}, "second mode near x=4.9|x=5"),
            ({"pdf": lambda x: bell(x) + 1e-4 * bell(x + 50)}, "second mode"),
            ({"pdf": stats.arcsine.pdf, "domain": (0, 1)}, "second mode"),
            ({"pdf": bell, "mode": 2}, "mode must be where"),
            ({"pdf": bell, "mode": 2, "domain": (-1, 1)}, "mode must be from"),
            ({"pdf": bell, "layers": 63}, "layers must be from 64 to 1024"),
        ],
    )
    def test_refusals(self, arguments, message):
        with pytest.raises(ValueError, match=message):
            va.Ziggurat(**arguments)


class TestRejection:
    @pytest.mark.parametrize(
        ("arguments", "law", "rate"),
        [
            ({"pdf": bell, "domain": (-1, 3)}, stats.truncnorm(-1, 3), 0.52638),
            (
                {
                    "pdf": stats.halfnorm.pdf,
                    "proposal": va.Inversion(pdf=lambda x: math.exp(-x), domain=POSITIVE),
                    "proposal_pdf": lambda x: math.exp(-x),
                    "bound": math.sqrt(2 * math.e / math.pi),
                },
                stats.halfnorm(),
                0.76017,
            ),
            ({"pdf": bell, "domain": (1, 2), "proposal": stats.norm()}, stats.truncnorm(1, 2), 0.13591),
            ({"pdf": stats.beta(0.5, 2).pdf, "proposal": stats.beta(0.5, 1)}, stats.beta(0.5, 2), 2 / 3),
        ],
        ids=["least box", "touching hat", "narrower domain", "pole"],
    )
    def test_fits(self, arguments, law, rate):
        sampler = va.Rejection(**arguments)
        assert sampler.acceptance_rate == pytest.approx(rate, abs=1e-5)
        assert_fits(va.default_rng(2026).sample(sampler, 10**6), law)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"domain": (-3, 3), "height": 0.999}, "hat is below pdf.*height must be at least 1"),
            ({"proposal": stats.cauchy(), "bound": 3.7}, "hat is below pdf.*bound must be at least 3.81"),
            ({"proposal": stats.norm(0, 0.9), "bound": 10}, "hat is below pdf"),
            ({"proposal": stats.expon(), "domain": (-1, 1)}, "hat is below pdf"),
            ({"proposal": stats.expon()}, "outside the proposal's support"),
            ({"proposal": stats.norm(0, 1.5), "proposal_pdf": stats.norm(0, 1.501).pdf}, "proportional"),
            ({"domain": (-3, 3), "height": 1e9}, "acceptance rate"),
            ({}, "finite for a box"),
            ({"domain": (0, 1), "bound": 2}, "go with a proposal"),
            ({"proposal": stats.cauchy(), "proposal_pdf": stats.t(3).pdf}, "proportional"),
            ({"proposal": va.Empirical([0, 1], "interpolate")}, "proposal_pdf must be given"),
            ({"proposal": stats.poisson(3)}, "real numbers"),
        ],
    )
    def test_refusals(self, arguments, message):
        with pytest.raises((TypeError, ValueError), match=message):
            va.Rejection(bell, **arguments)
