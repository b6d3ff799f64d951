"""An estimate has the moments of its call's paths, and an error that is honest."""

import math
import pickle
import tracemalloc
from collections import namedtuple
from fractions import Fraction
from functools import partial
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import variates as va
from tests.kernels.closed_forms import asian_calls, black_scholes, european_call, kemna_vorst, mean_wait, wait
from tests.kernels.support import in_lanes
from variates.kernels.estimation import rounds
from variates.kernels.estimation.result import with_error

every_sampling = pytest.mark.parametrize("sampling", ["plain", "antithetic", "sobol"])


@va.kernel
def shifted(rng, loc, scale):
    return loc + scale * rng.standard_normal()


@va.kernel
def happens(rng, chance):
    return rng.random() < chance


@va.kernel
def given_values(rng, x, y):
    return x, y


def units_of(values, sampling):
    shape = {"plain": (-1, 1), "antithetic": (-1, 2), "sobol": (64, -1)}[sampling]
    return np.array([x.reshape(shape).mean(axis=1) for x in values])


@every_sampling
@pytest.mark.parametrize("size", [128, 2**19])
def test_the_figures_are_those_of_the_paths(sampling, size):
    rng, other = va.default_rng(1), va.default_rng(1)
    got = asian_calls.estimate(rng, 90.0, size=size, sampling=sampling)
    values = asian_calls(other, 90.0, size=size, sampling=sampling)
    units = units_of(values, sampling)
    count = units.shape[1]
    assert (got.count, got.df, got.converged, got.sampling) == (size, count - 1, None, sampling)
    np.testing.assert_allclose(got.mean, units.mean(axis=1), 1e-14)
    np.testing.assert_allclose(got.stderr, stats.sem(units, axis=1), 1e-10)
    np.testing.assert_allclose(got.covariance, np.cov(values), 1e-12)
    np.testing.assert_allclose(got.mean_covariance, np.cov(units) / count, 1e-10)
    np.testing.assert_allclose(
        got.interval(0.99), stats.t.interval(0.99, count - 1, got.mean, got.stderr), 1e-10
    )
    assert rng.state == other.state


@given(
    st.integers(0, 2**32),
    st.integers(2, 1500),
    st.integers(-1000, 1000),
    st.sampled_from([0, 1e3, 1e9, 1e13]),
)
def test_moments_are_accurate_at_any_scale_and_offset(seed, size, exponent, offset):
    x = np.ldexp(offset + np.random.default_rng(seed).normal(size=size), min(exponent, 950))
    got = given_values.estimate(va.default_rng(1), va.each(x), va.each(-x))
    exact = [*map(Fraction, x)]
    mean = sum(exact) / size
    variance = (sum(v * v for v in exact) - size * mean * mean) / (size - 1) / size
    assert abs(Fraction(got.mean[0]) - mean) <= max(math.ulp(mean), 1e-13 * got.stderr[0])
    assert abs(Fraction(got.stderr[1]) ** 2 - variance) <= variance * Fraction(1e-11)


def test_a_mean_of_a_billion_standard_deviations():
    near, far = (shifted.estimate(va.default_rng(1), loc, 1.0, size=10**7) for loc in (0.0, 1e9))
    assert far.mean - 1e9 == pytest.approx(near.mean, abs=math.ulp(1e9))
    assert far.stderr == pytest.approx(near.stderr, rel=1e-9)


@every_sampling
@pytest.mark.parametrize("tolerance", [None, 0.002])
def test_threads_lanes_and_rounds_change_no_bit(sampling, tolerance):
    def run(threads):
        rng = va.default_rng(1, threads=threads)
        return wait.estimate(rng, 1.0, 2.0, size=2**19, sampling=sampling, tolerance=tolerance)

    expected = run(1)
    assert tolerance is None or (expected.converged and expected.count < 2**19)
    assert run(3) == expected
    with mock.patch.multiple(rounds, _LEAST_CELLS=5000, _CELLS_PER_THREAD=1):
        assert run(2) == expected
    if tolerance:
        with in_lanes(2):
            assert run(4) == expected


def test_a_tolerance_stops_soon_after_it_is_met():
    got = shifted.estimate(va.default_rng(1), 0.0, 1.0, size=10**12, tolerance=1e-3)
    assert got.converged
    assert 0.97e-3 < got.stderr <= 1e-3
    assert got.mean == shifted.estimate(va.default_rng(1), 0.0, 1.0, size=got.count).mean
    capped = shifted.estimate(va.default_rng(1), 0.0, 1.0, size=5000, tolerance=1e-3)
    assert (capped.converged, capped.count) == (False, 5000)
    assert "not converged" in str(capped)


def test_scramblings_that_all_agree_still_have_an_error():
    chance = (40 + 1e-6) / 256
    got = happens.estimate(va.default_rng(1), chance, size=2**30, sampling="sobol", tolerance=1e-3)
    assert (got.mean, got.converged, got.count) == (40 / 256, True, 128 * 256)
    assert got.interval()[1] > chance


def test_an_error_of_zero_counts_once_one_path_could_not_matter():
    pairs = shifted.estimate(va.default_rng(1), 0.0, 1.0, size=10**9, sampling="antithetic", tolerance=1e-3)
    assert (pairs.mean, pairs.stderr, pairs.converged) == (0, 0, True)
    assert 10**4 < pairs.count < 10**5

    @va.kernel
    def like_its_control(rng):
        u = rng.random()
        return u if u > 1e-5 else 1.0, u

    got = like_its_control.estimate(va.default_rng(1), size=10**9, controls=0.5, tolerance=2e-6)
    assert got.converged
    assert got.mean == pytest.approx(0.5 + 1e-5, abs=8e-6)


def test_each_result_may_have_its_own_tolerance():
    run = partial(asian_calls.estimate, va.default_rng(1), 100.0, size=10**7)
    assert 0.09 < run(tolerance=[math.inf, 0.1]).stderr[1] <= 0.1
    assert (run(tolerance=0.05).stderr <= 0.05).all()


@every_sampling
def test_an_event_that_has_not_happened_is_no_convergence(sampling):
    never = happens.estimate(va.default_rng(1), 1e-12, size=2**18, tolerance=0.1, sampling=sampling)
    assert (never.mean, never.converged, never.count) == (0, False, 2**18)
    assert never.interval() == (0, pytest.approx(stats.beta.ppf(0.975, 1, never.df + 1)))
    assert "has not happened yet" in str(never)
    rare = happens.estimate(va.default_rng(1), 1e-5, size=2**30, tolerance=0.1, sampling=sampling)
    assert rare.converged
    assert 30 <= rare.mean * rare.count < 200


@every_sampling
def test_controls_are_a_regression(sampling):
    run = {"size": 2**12, "sampling": sampling}
    got = asian_calls.estimate(va.default_rng(1), 100.0, controls=kemna_vorst(100), **run)
    wanted, control = units_of(asian_calls(va.default_rng(1), 100.0, **run), sampling)
    line = stats.linregress(control - kemna_vorst(100), wanted)
    assert (got.mean, got.stderr) == pytest.approx((line.intercept, line.intercept_stderr), 1e-7)
    assert got.df == len(wanted) - 2


def test_controls_that_are_constant_or_repeated_are_left_out():
    @va.kernel
    def several(rng):
        u = rng.random()
        return math.exp(u), u * u, 7.0, u, 3 * u

    got = several.estimate(va.default_rng(1), size=1000, controls=[1 / 3, 7, 0.5, 1.5])
    y, square, _, u, _ = several(va.default_rng(1), size=1000)
    design = np.transpose([np.ones(1000), square - 1 / 3, u - 0.5])
    assert (got.mean, got.df) == (pytest.approx(np.linalg.lstsq(design, y)[0][0], 1e-10), 997)


def test_a_wrong_known_mean_is_noticed():
    with pytest.warns(
        RuntimeWarning, match=r"control 0 lies .* standard errors from the one that was given, 7\.0"
    ):
        asian_calls.estimate(va.default_rng(1), 100.0, size=10**5, controls=7)


MODELS = {
    "Black-Scholes": (
        european_call,
        (100.0,),
        black_scholes(100),
        {"plain": 0.2, "antithetic": 0.1, "sobol": 0.0004},
    ),
    "geometric Asian": (
        asian_calls,
        (100.0,),
        kemna_vorst(100),
        {"plain": 0.15, "antithetic": 0.08, "sobol": 0.0015},
    ),
    "queue": (wait, (1.0, 2.0), mean_wait(1, 2), {"plain": 0.015, "antithetic": 0.012, "sobol": 0.0007}),
}


def assert_covers(intervals, truth):
    """Each use has a false-alarm rate of 1e-4."""
    hits = sum(low <= truth <= high for low, high in intervals)
    assert stats.binomtest(hits, len(intervals), 0.95).pvalue > 1e-4, hits


@every_sampling
@pytest.mark.parametrize("can_stop", [False, True])
@pytest.mark.parametrize(
    "model", ["Black-Scholes", *(pytest.param(x, marks=pytest.mark.slow) for x in [*MODELS][1:])]
)
def test_the_interval_covers_the_truth_95_times_in_100(model, sampling, can_stop):
    kernel, arguments, truth, tolerances = MODELS[model]
    options = {"size": 2**22, "tolerance": tolerances[sampling]} if can_stop else {"size": 2**13}
    results = [
        kernel.estimate(va.default_rng(k, threads=1), *arguments, sampling=sampling, **options)
        for k in range(1000)
    ]
    assert all(x.converged for x in results) == can_stop
    assert_covers([(x[1] if np.ndim(x.mean) else x).interval() for x in results], truth)


@every_sampling
def test_closed_forms(sampling):
    for kernel, arguments, truth, _ in MODELS.values():
        low, high = kernel.estimate(va.default_rng(1), *arguments, size=2**20, sampling=sampling).interval(
            1 - 1e-5
        )
        assert np.ravel(low)[-1] < truth < np.ravel(high)[-1]


@pytest.mark.slow
@every_sampling
def test_the_interval_covers_with_a_control(sampling):
    @va.kernel
    def with_price(rng):
        z = rng.standard_normal()
        return math.exp(-0.05) * max(100 * math.exp(0.03 + 0.2 * z) - 100, 0.0), math.exp(0.2 * z)

    options = {"size": 2**13, "sampling": sampling, "controls": math.exp(0.02)}
    results = [with_price.estimate(va.default_rng(k), **options) for k in range(1000)]
    assert_covers([x.interval() for x in results], black_scholes(100))


@every_sampling
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("path", [0, 700_001, 2**20 - 1])
def test_a_path_that_is_not_finite_is_named(bad, path, sampling):
    values = np.zeros(2**20)
    values[path::9] = bad
    with pytest.raises(ValueError, match=rf"returned {bad} \(path {path}\)"):
        given_values.estimate(va.default_rng(1), va.each(np.ones(2**20)), va.each(values), sampling=sampling)


def test_a_sobol_path_is_named_as_in_a_call():
    @va.kernel
    def seldom_nan(rng):
        return math.log(rng.random() - 2**-19)

    options = {"size": 2**21, "sampling": "sobol", "scramblings": 4}
    with pytest.raises(ValueError, match="returned nan") as caught:
        seldom_nan.estimate(va.default_rng(1), **options)
    assert math.isnan(seldom_nan(va.default_rng(1), **options)[int(str(caught.value).split()[-1][:-1])])


def test_memory_is_flat():
    def peak(size):
        tracemalloc.start()
        happens.estimate(va.default_rng(1), 0.5, size=size)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    happens.estimate(va.default_rng(1), 0.5, size=2)
    assert peak(10**8) < 1.1 * peak(10**6) < 2**24


@pytest.mark.parametrize("options", [{}, {"sampling": "sobol", "tolerance": 1e-30}, {"sampling": "sobol"}])
def test_ctrl_c_leaves_the_estimate_so_far(options, ctrl_c_after):
    european_call.estimate(va.default_rng(1), 100.0, size=128, **options)
    ctrl_c_after(0.5)
    with pytest.raises(KeyboardInterrupt) as caught:
        european_call.estimate(va.default_rng(1), 100.0, size=2**35, **options)
    so_far = caught.value.estimate
    assert so_far is european_call.last_estimate
    assert so_far.count < 2**35
    assert not so_far.converged
    assert str(so_far) in caught.value.__notes__[0]
    low, high = so_far.interval(1 - 1e-9)
    assert low < black_scholes(100) < high


def test_results_go_by_their_names():
    Dice = namedtuple("Dice", "eyes is_six")

    @va.kernel
    def throw(rng):
        eyes = rng.integers(1, 7)
        return Dice(eyes, eyes == 6)

    got = throw.estimate(va.default_rng(1), size=10**4)
    eyes, is_six = got
    assert (got["eyes"], got[-1]) == (eyes, is_six)
    assert is_six.mean == pytest.approx(throw(va.default_rng(1), size=10**4).is_six.mean())
    assert str(got).splitlines() == [
        f"eyes    {eyes.mean:.3f} ± 0.017",
        f"is_six  {is_six.mean:.4f} ± 0.0037",
        "(standard error, from 10,000 paths)",
    ]
    assert pickle.loads(pickle.dumps(got)) == got
    with pytest.raises(KeyError, match="eyes, is_six"):
        got["pips"]


@pytest.mark.parametrize(
    ("mean", "stderr", "text"),
    [
        (5.763412, 0.002468, "5.7634 ± 0.0025"),
        (5.763412, 0.0996, "5.76 ± 0.10"),
        (-0.0001, 0.12, "0.00 ± 0.12"),
        (123456.7, 2345.0, "123500 ± 2300"),
        (1e9 + 0.25, 0.001, "1000000000.2500 ± 0.0010"),
        (1.23456e-20, 2.5e-23, "1.2346e-20 ± 2.5e-23"),
        (0.1, 0.0, "0.1 ± 0"),
    ],
)
def test_only_the_digits_that_the_error_supports_are_printed(mean, stderr, text):
    assert with_error(mean, stderr) == text


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"size": None}, TypeError, "needs size="),
        ({"size": 1}, ValueError, "at least 2 paths"),
        ({"size": -5}, ValueError, "size"),
        ({"size": 2, "sampling": "antithetic"}, ValueError, "at least 2 pairs"),
        ({"size": 64, "sampling": "sobol", "scramblings": 1}, ValueError, "at least 2 scramblings"),
        *(({"tolerance": x}, ValueError, "tolerance must be above 0") for x in (0, -1, math.nan)),
        ({"tolerance": "small"}, TypeError, "tolerance must be a number"),
        ({"tolerance": [1, 2, 3]}, ValueError, "one for each of 2 results"),
        ({"controls": [1, 2]}, ValueError, "returns only 2"),
        ({"controls": math.nan}, ValueError, "must be finite"),
        ({"out": np.empty(100)}, TypeError, "stores no paths"),
        ({"chunks": 10}, TypeError, "variates.dask"),
    ],
)
def test_refusals_take_no_children(options, error, message):
    rng = va.default_rng(1)
    with pytest.raises(error, match=message):
        asian_calls.estimate(rng, 100.0, **{"size": 100, **options})
    assert rng.state == va.default_rng(1).state


def test_other_refusals():
    rng = va.default_rng(1)
    with pytest.raises(TypeError, match="level must be a real number"):
        happens.estimate(rng, 0.5, size=10).interval("95%")
    with pytest.raises(TypeError, match="returns a number"):
        va.kernel(lambda rng: None).estimate(rng, size=10)
    with pytest.raises(TypeError, match="later entries of `each`"):
        happens.estimate(rng, va.each(np.ones(10)), tolerance=0.1)
    with pytest.raises(TypeError, match="could mean the call's or a parameter"):
        va.kernel(lambda rng, tolerance: tolerance).estimate(rng, size=10, tolerance=0.1)
    with pytest.raises(ValueError, match=r"such as 0\.95, got 95"):
        happens.estimate(rng, 0.5, size=10).interval(95)
