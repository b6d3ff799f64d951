"""The catalogue at the ends of its ranges: inputs that broke other samplers, limits, and any parameters."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit
from scipy import stats

import variates as va
from tests.fit import ALPHA, assert_fits
from tests.laws import CATALOGUE, GROUPS, Row, row_id
from tests.support import LAST_WORD, from_words
from variates.generator.methods import SCALAR_LAWS

SIZE = 10**6
INF, TINY, HUGE, LARGEST = np.inf, 5e-324, np.finfo(float).max, 2**63 - 1


def rng():
    return va.default_rng(2026)


def assert_share(happened, chance):
    assert stats.binomtest(int(happened.sum()), happened.size, chance).pvalue > ALPHA


def assert_mean(sample, mean):
    assert abs(sample.mean() - mean) < stats.norm.isf(ALPHA / 2) * sample.std() / sample.size**0.5


@pytest.mark.parametrize(
    "draw",
    [
        lambda g: g.poisson(1e16, SIZE),
        lambda g: g.poisson(9e18, SIZE),
        lambda g: g.binomial(LARGEST, 0.3, SIZE),
        lambda g: g.negative_binomial(1e17, 0.1, SIZE),
        lambda g: g.geometric(1e-17, SIZE),
        lambda g: (x := g.zipf(1 + 1e-13, SIZE))[x > 2**53],
        lambda g: (x := g.logseries(1 - 2**-53, SIZE))[x > 2**50],
    ],
)
def test_half_of_all_huge_counts_are_odd(draw):
    assert_share(draw(rng()) % 2 == 1, 0.5)


def test_a_huge_binomial_has_its_exact_mean():
    """A float64 holds neither this n nor its mean, and misses them by more than the spread."""
    n = 2**62 + 511
    assert_fits(n - rng().binomial(n, 1 - 2.0**-53, SIZE), stats.poisson(512))
    assert_mean((rng().binomial(10**10, 0.2, SIZE) - 2 * 10**9) ** 2.0, 1.6e9)


def test_counts_stop_at_the_largest_integer():
    counts = rng().geometric(1e-20, SIZE)
    assert counts.min() >= 1
    assert_share(counts == LARGEST, np.exp(-(2.0**63) * 1e-20))
    assert np.array_equal(
        rng().geometric(0.01, 999, dtype=np.int8), np.minimum(rng().geometric(0.01, 999), 127)
    )


def test_zipf_at_the_ends_of_its_range():
    assert np.all(rng().zipf(10_000, 1000) == 1)
    assert_share(rng().zipf(1 + 1e-13, SIZE) == 1, 1 / (np.log(2.0**63) + np.euler_gamma))


@pytest.mark.parametrize("method", [0, 1])
def test_tiny_shapes_underflow_as_often_as_they_should(method):
    size = SIZE // 10
    x = rng().beta(1e-4, 1e-4, size, method=("ratio", "inversion")[method])
    assert_share(x < 1e-50, stats.beta.cdf(1e-50, 1e-4, 1e-4))
    x = rng().gamma(0.001, size=size, method=("rejection", "inversion")[method])
    assert_share(x < 1e-300, stats.gamma.cdf(1e-300, 0.001))


def test_log_gamma_goes_on_where_the_gamma_variate_underflows():
    assert_mean(rng().log_gamma(0.001, SIZE), -1000.576)
    assert_fits(rng().log_gamma(1e-300, SIZE) * -1e-300, stats.expon())


def test_vanishing_shapes_keep_their_odds():
    assert_share(rng().beta(1e-320, 3e-320, SIZE) == 1, 0.25)
    assert_share(rng().f(1e-300, 3e-300, SIZE) == INF, 0.25)


def test_wald_does_not_cancel():
    x = rng().wald(1e8, 2.25, SIZE)
    assert x.min() > 0
    assert_mean(1 / x, 1e-8 + 1 / 2.25)


@pytest.mark.parametrize("low", [1e8, 1e120, 1e300])
def test_a_far_truncation_is_an_exponential(low):
    assert_fits(rng().truncated_normal(-low, 1, 0, INF, SIZE) * low, stats.expon())


def test_a_narrow_truncation_is_uniform():
    assert_fits(rng().truncated_normal(0, 1e200, 0, 1e-90, SIZE), stats.uniform(0, 1e-90))


def test_laws_of_one_point():
    g = rng()
    zeros = [g.gamma(0), g.gamma(-0.0), g.gamma(2, 0), g.weibull(0), g.poisson(0), g.binomial(0, 0.5)]
    zeros += [g.binomial(9, 0), g.bernoulli(0), g.negative_binomial(3, 1), g.hypergeometric(0, 0, 0)]
    ones = [g.geometric(1), g.logseries(0), g.bernoulli(1), g.binomial(1, 1), g.hypergeometric(1, 5, 6)]
    assert (set(zeros), set(ones)) == ({0}, {1})
    assert g.truncated_normal(0, 1, 3, 3) == 3


@pytest.mark.parametrize("row", [row for row in CATALOGUE if row.law != "pareto"], ids=row_id)
def test_the_first_and_last_words_give_values_in_the_support(row):
    words = [0, LAST_WORD, 2**63, 2**63 - 1] * 5
    values = from_words(
        words, row.law, *row.parameters, method=row.method, dtype=row.dtype or SCALAR_LAWS[row.law].dtypes[0]
    )
    low, high = row.oracle.support()
    assert np.all(np.isfinite(values) & (values >= low) & (values <= high))


def floats(low, high):
    """The ends, anything between, and every order of magnitude."""
    sizes = st.builds(lambda sign, power: sign * 10.0**power, st.sampled_from([1, -1]), st.floats(-323, 308))
    return (
        st.sampled_from([low, high])
        | st.floats(low, high)
        | sizes.map(lambda x: min(max(x, low), high))
        | st.floats(max(low, 0.0), min(high, 30.0))
    )


def counts(high, low=0):
    return st.integers(low, high) | st.integers(low, 100) | st.just(high)


REAL, SCALE, SHAPE, CHANCE = floats(-HUGE, HUGE), floats(0.0, HUGE), floats(TINY, HUGE), floats(0.0, 1.0)
FREEDOM, INVERTED, NONCENTRAL = floats(1e-300, 1e300), floats(1e-100, 1e100), floats(0.0, 1e19)
GIG = floats(1e-100, 1e100)


def _tuples(*parts):
    return st.tuples(*parts)


def _anywhere(*parameters):
    return -INF, INF


def _positive(*parameters):
    return 0, INF


def _in_order(*parts):
    return _tuples(*parts).map(sorted)


# law and method: its parameters, and its support as a function of them
RANGES = {
    **dict.fromkeys(["cauchy", "laplace", "logistic", "gumbel"], (_tuples(REAL, SCALE), _anywhere)),
    "lognormal": (_tuples(REAL, SCALE), _positive),
    "weibull": (_tuples(SCALE, SHAPE), _positive),
    "rayleigh": (_tuples(SCALE), _positive),
    "pareto": (_tuples(SHAPE, SHAPE), lambda a, minimum: (minimum, INF)),
    "power": (_tuples(SHAPE), lambda a: (0, 1)),
    "triangular": (_in_order(REAL, REAL, REAL).filter(lambda x: x[0] < x[2]), lambda a, c, b: (a, b)),
    "gamma": (_tuples(SCALE, SCALE), _positive),
    "gamma inversion": (_tuples(floats(0.0, 1e100), SCALE), _positive),
    "chisquare": (_tuples(SHAPE), _positive),
    "beta": (_tuples(SHAPE, SHAPE), lambda a, b: (0, 1)),
    "beta inversion": (_tuples(INVERTED, INVERTED), lambda a, b: (0, 1)),
    "beta taylor-inversion": (_tuples(INVERTED, INVERTED), lambda a, b: (0, 1)),
    "f": (_tuples(FREEDOM, FREEDOM), _positive),
    "f inversion": (_tuples(INVERTED, INVERTED), _positive),
    "standard_t": (_tuples(FREEDOM), _anywhere),
    "standard_t inversion": (_tuples(INVERTED), _anywhere),
    "standard_t taylor-inversion": (_tuples(INVERTED), _anywhere),
    "noncentral_chisquare": (_tuples(SHAPE, NONCENTRAL), _positive),
    "noncentral_f": (_tuples(FREEDOM, FREEDOM, NONCENTRAL), _positive),
    "truncated_normal": (
        st.builds(
            lambda loc, scale, bounds: (loc, scale, *bounds),
            REAL,
            SHAPE,
            _in_order(REAL | st.just(-INF), REAL | st.just(INF)),
        ),
        lambda loc, scale, low, high: (low, high),
    ),
    "vonmises": (_tuples(floats(-1e15, 1e15), SCALE), lambda mu, kappa: (-np.pi, np.pi)),
    "skew_normal": (_tuples(REAL, REAL, SCALE), _anywhere),
    "stable": (_tuples(floats(1e-300, 2.0) | st.just(1.0), floats(-1.0, 1.0), REAL, SCALE), _anywhere),
    "log_gamma": (_tuples(SHAPE), lambda shape: (-INF, 710)),
    "wald": (_tuples(SHAPE, SHAPE), _positive),
    "gig": (_tuples(floats(-1e50, 1e50), GIG, GIG), lambda *_: (TINY, HUGE)),
    "bernoulli": (_tuples(CHANCE), lambda p: (0, 1)),
    "poisson": (
        _tuples(floats(0.0, 9.2e18)),
        lambda lam: (max(lam - 9 * lam**0.5 - 1, 0), lam + 9 * lam**0.5 + 20),
    ),
    "poisson product": (
        _tuples(floats(0.0, 1e4)),
        lambda lam: (max(lam - 9 * lam**0.5, 0), lam + 9 * lam**0.5 + 20),
    ),
    "binomial": (_tuples(counts(LARGEST), CHANCE), lambda n, p: (0, n)),
    "binomial geometric": (_tuples(counts(10**4), CHANCE), lambda n, p: (0, n)),
    "negative_binomial": (
        _tuples(SHAPE, floats(TINY, 1.0)).filter(
            lambda x: (x[0] + 10 * x[0] ** 0.5) * (1 - x[1]) < 9e18 * x[1]
        ),
        _positive,
    ),
    "geometric": (_tuples(floats(TINY, 1.0), counts(LARGEST)), lambda p, start: (start, INF)),
    "hypergeometric": (
        _tuples(counts(10**9), counts(10**9), counts(2 * 10**9)).map(
            lambda x: (*x[:2], x[2] % (x[0] + x[1] + 1))
        ),
        lambda good, bad, sample: (max(sample - bad, 0), min(good, sample)),
    ),
    "logseries": (_tuples(floats(0.0, 1 - 2**-53)), lambda p: (1, INF)),
    "zipf": (_tuples(floats(1 + 2**-52, HUGE)), lambda a: (1, INF)),
}


def test_every_law_with_parameters_has_a_range():
    """But for the basic laws, whose extremes have tests of their own, and two that are gamma laws."""
    missing = {name for name, law in SCALAR_LAWS.items() if law.parameters} - set(RANGES)
    assert missing == {"uniform", "integers", "normal", "exponential", "standard_gamma", "erlang"}


@pytest.mark.parametrize("name", RANGES)
@settings(max_examples=250)
@given(data=st.data())
def test_any_parameters_give_values_in_the_support(name, data):
    (law, _, method), (strategy, support) = name.partition(" "), RANGES[name]
    parameters = tuple(data.draw(strategy))
    values, (low, high) = (
        Row(law, parameters, None, method or None).draw(rng(), size=70),
        support(*parameters),
    )
    assert np.all((values >= low) & (values <= high)), values


FIRST_ROWS = {rows[0].law: rows[0] for rows in reversed(GROUPS.values()) if rows[0].parameters}


@pytest.mark.parametrize("row", FIRST_ROWS.values(), ids=FIRST_ROWS)
def test_nan_is_refused_by_name_in_every_parameter(row):
    generator = rng()
    for k, name in enumerate(row.names):
        with pytest.raises(ValueError, match=rf"\b{name}\b.*nan"):
            row.draw(generator, *row.parameters[:k], np.nan, *row.parameters[k + 1 :], size=3)
    assert generator.state == rng().state


@pytest.mark.parametrize(
    "row", [row for row in FIRST_ROWS.values() if hasattr(np.random.Generator, row.law)], ids=row_id
)
def test_results_have_numpys_types(row):
    parameters = row.parameters[: 1 if row.law in ("weibull", "geometric") else None]
    for size in (None, (), (2, 0), 3):
        ours, theirs = (getattr(g, row.law)(*parameters, size) for g in (rng(), np.random.default_rng()))
        assert (type(ours), np.shape(ours), np.result_type(ours)) == (
            type(theirs),
            np.shape(theirs),
            np.result_type(theirs),
        )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: g.poisson(1e19), "lam must be from 0 to 9.22337e"),
        (lambda g: g.poisson(32_000, dtype=np.int16), "lam must be from 0 to 30956.8 for int16"),
        (lambda g: g.poisson(1e6, method="product"), "for the product method"),
        (lambda g: g.negative_binomial(1859539395891982336, 0.1), "must be at most 9.22337e"),
        (lambda g: g.negative_binomial(1, 0), "p must be above 0"),
        (lambda g: g.binomial(2.5, 0.5), "n must be an integer"),
        (lambda g: g.binomial(2.0**63, 0.5), "n must be an integer"),
        (lambda g: g.binomial(-1, 0.5), "n must be an integer from 0"),
        (lambda g: g.binomial(10, 1.1), "p must be from 0 to 1"),
        (lambda g: g.binomial(10**9, 0.5, method="convolution"), "to 100000 for convolution"),
        (lambda g: g.binomial(10**9, 0.5, method="geometric"), "for the geometric method"),
        (lambda g: g.erlang(2.5), "k must be an integer"),
        (lambda g: g.erlang(10**9, method="convolution"), "for convolution"),
        (lambda g: g.chisquare(2.5, method="convolution"), "df must be an integer"),
        (lambda g: g.beta(1e-200, 1, method="inversion"), "a must be from 1e-100"),
        (lambda g: g.logseries(1), "p must be at least 0 and below 1"),
        (lambda g: g.zipf(1), "a must be finite and above 1"),
        (lambda g: g.hypergeometric(2, 3, 6), "nsample must be at most ngood . nbad, 5, got 6"),
        (lambda g: g.triangular(0, 2, 1), "mode must be from 0.0 to 1.0"),
        (lambda g: g.truncated_normal(0, 1, 2, 1), "low=2.0 and high=1.0"),
        (lambda g: g.truncated_normal(0, 1, INF, INF), "must hold a finite"),
        (lambda g: g.pareto(1, minimum=0), "minimum must be"),
        (lambda g: g.stable(0, 0), "alpha must be from 1e-300 to 2"),
        (lambda g: g.stable(1, 1.5), "beta must be from -1 to 1"),
        (lambda g: g.log_gamma(0), "shape must be a finite float64 above 0"),
        (lambda g: g.gig(1, 0, 1), "a must be from 1e-100"),
    ],
)
def test_limits_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(rng())


def test_nan_is_refused_under_fastmath():
    @njit(fastmath=True)
    def draw(rng, kappa, lam, p):
        return rng.vonmises(1.0, kappa) + rng.poisson(lam) + rng.logseries(p)

    for bad in np.where(np.eye(3), np.nan, 0.5):
        with pytest.raises(ValueError, match="got nan"):
            draw(rng(), *bad)


@pytest.mark.parametrize("bound", [0.1, 0.7])
def test_equal_bounds_round_to_the_nearest_float32(bound):
    assert va.default_rng(1).truncated_normal(0, 1, bound, bound, dtype=np.float32) == np.float32(bound)
