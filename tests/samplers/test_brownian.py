"""The bridge gives Brownian motion. The contract's tests run over it as over every sampler."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import variates as va
from tests.fit import assert_fits
from tests.kernels.support import assert_same_bits

rising_times = st.lists(st.integers(0, 10**6), min_size=1, max_size=40, unique=True).map(
    lambda x: np.sort(x) / 1000
)


@va.kernel
def copy_path(rng, motion, row):
    row[:] = rng.sample(motion)


@given(rising_times)
def test_the_covariance_is_the_earlier_time(times):
    """A path is linear in the normals that the same seed gives, so least squares finds its factor."""
    paths = va.default_rng(1).sample(va.BrownianMotion(times), 200)
    factor = np.linalg.lstsq(va.default_rng(1).standard_normal(paths.shape), paths)[0]
    np.testing.assert_allclose(factor.T @ factor, np.minimum.outer(times, times), atol=1e-9)
    np.testing.assert_allclose(factor[:, -1], np.eye(len(times))[0] * times[-1] ** 0.5, atol=1e-9)


@given(rising_times)
def test_a_kernel_gives_the_same_bits(times):
    motion, rows = va.BrownianMotion(times), np.empty((19, len(times)))
    copy_path(va.default_rng(1), motion, va.each(rows))
    assert_same_bits(rows, [child.sample(motion) for child in va.default_rng(1).spawn(19)])


def test_long_paths():
    motion, rows = va.BrownianMotion(np.linspace(0, 1, 20_001)), np.empty((64, 20_001))
    alone, shared = (va.default_rng(1, threads=k).sample(motion, 64) for k in (1, 3))
    assert_same_bits(alone, shared)
    copy_path(va.default_rng(1), motion, va.each(rows), sampling="sobol")
    for paths in (alone, rows):
        np.testing.assert_allclose((np.diff(paths) ** 2).sum(axis=1), 1, 0.06)  # six standard deviations


def test_increments_are_normal():
    times = np.geomspace(1e-3, 50, 100)
    paths = va.default_rng(1).sample(va.BrownianMotion(times), 2000)
    assert_fits((np.diff(paths, prepend=0) / np.diff(times, prepend=0) ** 0.5).ravel(), stats.norm())


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([], "times"),
        ([[1, 2]], "times"),
        (1.0, "times"),
        ([-1, 1], "at least 0"),
        ([1, 2, 2], "2.0 and then 2.0 at index 2"),
        ([1, np.nan], "finite"),
        ([1, np.inf], "finite"),
    ],
)
def test_bad_times(times, message):
    with pytest.raises(ValueError, match=message):
        va.BrownianMotion(times)
