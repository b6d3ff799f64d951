"""Antithetic pairs and Sobol' points in a kernel's call."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from scipy import special, stats
from scipy.stats import qmc

import variates as va
from tests.fit import assert_fits
from tests.kernels.closed_forms import MOTION, asian_calls, european_call, wait
from tests.kernels.support import assert_same_bits, in_lanes
from tests.prepared import CORR, WEIGHTS, built
from variates.kernels import directions
from variates.kernels.emission import sobol
from variates.simd import llvm_intrinsic


@va.kernel
def fill(rng, row):
    for k in range(len(row)):
        row[k] = rng.random()


def points(count, dimensions, seed=1, scramblings=1, kernel=fill, rng=None):
    rows = np.empty((scramblings * count, dimensions))
    kernel(rng or va.default_rng(seed), va.each(rows), sampling="sobol", scramblings=scramblings)
    return rows


def assert_stratified(column):
    assert np.array_equal(np.sort(np.floor(column * len(column))), np.arange(len(column)))


@pytest.mark.numba_internals  # so that the oldest SciPy's copy is checked too
def test_the_direction_numbers_are_those_of_scipy():
    table, peer = directions.table(), qmc.Sobol(directions.DIMENSIONS, scramble=False, bits=32)
    for bit in range(32):
        gray = table[:, bit // 4, 1 << bit % 4] ^ (table[:, (bit - 1) // 4, 1 << (bit - 1) % 4] if bit else 0)
        backwards = sum((gray >> k & 1) << 31 - k for k in range(32))
        # Nothing public reaches the last bits in less than billions of steps.
        assert np.array_equal(backwards, peer._sv[:, bit] ^ (peer._sv[:, bit - 2] if bit > 1 else 0))


def test_unscrambled_points_are_those_of_scipy():
    def as_it_is(coordinate, seed, dimension):
        return llvm_intrinsic("bitreverse", coordinate).astype(np.uint64) << 32

    with mock.patch.object(sobol, "scrambled", as_it_is), in_lanes(8):
        for count, dimensions in ((2**18, 5), (64, directions.DIMENSIONS)):
            assert np.array_equal(
                points(count, dimensions), qmc.Sobol(dimensions, scramble=False).random(count)
            )


def test_a_table_that_is_not_joe_and_kuos_is_refused():
    with mock.patch.object(directions, "_DIGEST", "other"), pytest.raises(ImportError, match="upgrade"):
        directions._published()


@given(st.integers(0, 2**64), st.integers(0, 10), st.integers(1, 5))
def test_each_scrambling_is_a_net(seed, bits, scramblings):
    for own in points(2**bits, 7, seed, scramblings).reshape(scramblings, -1, 7):
        for column in own.T:
            assert_stratified(column)
        for k in range(bits + 1):
            boxes = np.floor(own[:, 0] * 2**k) * 2 ** (bits - k) + np.floor(own[:, 1] * 2 ** (bits - k))
            assert len(set(boxes)) == len(own)


def test_a_point_is_uniform_over_scramblings_to_its_last_bits():
    third = points(4, 3, scramblings=2**16)[2::4]
    for values in (*third.T, third[:, 1] * 2**32 % 1, (third[:, 0] - third[:, 2]) % 1):
        assert_fits(values, stats.uniform())


def test_the_error_has_the_variance_and_nearly_the_normal_law_of_owens_scrambling():
    """Under that, the points of one dimension are independent in their strata. False alarms: under 1e-5."""
    count, scramblings = 64, 2**14
    errors = (points(count, 4, scramblings=scramblings).reshape(scramblings, count, 4).mean(1) - 0.5).T
    assert abs(errors.var(axis=1) * 12 * count**3 - 1).max() < 0.07
    assert abs(stats.kurtosis(errors, axis=1)).max() < 0.5  # it is over 30 for a random linear scrambling


def test_later_calls_and_other_engines_get_other_scramblings():
    rng = va.default_rng(1)
    values = [points(count, 2, scramblings=3, rng=rng) for count in (1, 1, 8, 1, 8)]
    values += [points(1, 2, scramblings=3, rng=va.default_rng(1, "sfc64"))]
    assert len(np.unique(np.concatenate(values))) == 2 * 3 * 20


def test_draws_beyond_the_table_take_the_ordinary_stream():
    rows = points(4, directions.DIMENSIONS + 5)
    assert_stratified(rows[:, directions.DIMENSIONS - 1])
    assert_same_bits(rows[:, -5:], [child.random(5) for child in va.default_rng(1).spawn(4)])


def test_the_kth_draw_inverts_the_kth_coordinate():
    weights, normal = va.Discrete(WEIGHTS), built("normal")

    @va.kernel
    def laws(rng, table):
        first = rng.normal(1, 2), rng.exponential(3), rng.gamma(2.5), rng.integers(10), rng.poisson(30)
        without_inversion = rng.zipf(3.0)
        return *first, rng.sample(table), rng.sample(weights), rng.sample(normal)[1], without_inversion

    got, u = laws(va.default_rng(1), built("inversion"), size=1024, sampling="sobol"), points(16, 9, 1, 64).T
    expected = (
        *(stats.norm.ppf(u[0], 1, 2), stats.expon.ppf(u[1], scale=3), stats.gamma.ppf(u[2], 2.5)),
        *(np.floor(10 * u[3]), stats.poisson.ppf(u[4], 30), stats.gamma.ppf(u[5], 2.5)),
        np.searchsorted(np.cumsum(WEIGHTS), u[6] * WEIGHTS.sum()),
        2 + np.linalg.cholesky(4 * CORR)[1, :2] @ special.ndtri(u[7:]),
        [child.zipf(3.0) for child in va.default_rng(1).spawn(1024)],
    )
    np.testing.assert_allclose(got, expected, 1e-6, 1e-9)
    explained = laws.explain()
    assert "`zipf` has no inversion, so it takes the path's ordinary stream" in explained
    assert "`gamma` takes the next coordinate" in explained
    assert "21,201 coordinates" in explained


def test_paths_of_uneven_length_keep_their_own_coordinates():
    expected = []
    for row in points(256, 80, scramblings=2):
        rounds = np.argmin(row[::2] < 0.5)
        expected.append(-np.log1p(-row[1 : 2 * rounds : 2]).sum() / 2)
    np.testing.assert_allclose(
        wait(va.default_rng(1), 1.0, 2.0, size=512, sampling="sobol", scramblings=2), expected
    )


def test_a_pair_is_a_child_and_its_twin(engine):
    @va.kernel
    def draws(rng):
        return rng.random(), rng.normal(), rng.exponential(method="inversion"), rng.sample(MOTION)[3]

    rng, other = va.default_rng(1, engine), va.default_rng(1, engine)
    twins = [x for child in other.spawn(21) for x in (child, child.antithetic())]
    assert_same_bits(np.transpose(draws(rng, size=42, sampling="antithetic")), [*map(draws.py_func, twins)])
    assert rng.spawn(1)[0].random() == other.spawn(1)[0].random()


def test_exponentials_are_mirrored_and_explain_names_what_is_not():
    @va.kernel
    def draws(rng):
        return rng.exponential(), rng.gamma(2.0)

    values = draws(va.default_rng(1), size=100, sampling="antithetic")[0]
    np.testing.assert_allclose(np.exp(-values).reshape(-1, 2).sum(axis=1), 1)
    assert (
        '`gamma` is not surely mirrored in the twin, as it would be with method="inversion"'
        in draws.explain()
    )


@pytest.mark.parametrize("sampling", ["antithetic", "sobol"])
def test_lanes_and_threads_change_nothing(sampling):
    def run(threads):
        rng = va.default_rng(1, threads=threads)
        many = wait(rng, 1.0, 2.0, size=2**17, sampling=sampling)
        return [
            *many,
            *(x for size in (128, 2**17) for x in european_call(rng, 90.0, size=size, sampling=sampling)),
        ]

    expected = run(1)
    assert_same_bits(run(3), expected)
    with in_lanes(2):
        assert_same_bits(run(2), expected)


def test_in_jitted_code():
    @njit
    def both(rng, size):
        pairs = european_call(rng, 90.0, size=6, sampling="antithetic")
        return pairs, european_call(rng, 90.0, size=size, sampling="sobol", scramblings=3)

    for got, expected in zip(both(va.default_rng(1), 96), both.py_func(va.default_rng(1), 96), strict=True):
        assert_same_bits(got, expected)
    with pytest.raises(ValueError, match="the nearest are 96 and 192, got 100"):
        both(va.default_rng(1), 100)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        (
            {"size": 10**6, "sampling": "sobol"},
            ValueError,
            "nearest are 524,288 and 1,048,576, got 1,000,000",
        ),
        ({"size": 8, "sampling": "sobol"}, ValueError, "nearest is 64, got 8"),
        ({"size": 64, "sampling": "sobol", "scramblings": 10}, ValueError, "nearest are 40 and 80"),
        ({"size": 64, "sampling": "sobol", "scramblings": 0}, ValueError, "scramblings must be from 1"),
        ({"size": 64, "sampling": "sobol", "scramblings": 2.5}, TypeError, "scramblings"),
        ({"size": 64, "scramblings": 2}, TypeError, "needs sampling='sobol'"),
        ({"size": 7, "sampling": "antithetic"}, ValueError, "such as 6 or 8, got 7"),
        ({"size": 8, "sampling": "halton"}, ValueError, "'plain', 'antithetic', 'sobol'"),
        ({"size": 8, "sampling": True}, TypeError, "sampling must be"),
    ],
)
def test_refusals_take_no_children(options, error, message):
    rng = va.default_rng(1)
    for run in (european_call, european_call.estimate):
        with pytest.raises(error, match=message):
            run(rng, 90.0, **options)
    assert rng.state == va.default_rng(1).state


def test_a_failing_twin_says_how_to_run_it():
    def some(rng):
        assert rng.random() < 0.99

    with pytest.raises(AssertionError) as caught:
        va.kernel(some)(va.default_rng(2), size=2000, sampling="antithetic")
    with pytest.raises(AssertionError):
        some(eval(caught.value.__notes__[0].split("`")[1], {"rng": va.default_rng(2)}))


def test_the_bridge_gains_a_thousandfold():
    plain = asian_calls.estimate(va.default_rng(1), 100.0, size=2**19)
    sobol = asian_calls.estimate(va.default_rng(1), 100.0, size=2**19, sampling="sobol", scramblings=32)
    assert ((plain.stderr / sobol.stderr) ** 2 > 1000).all()
