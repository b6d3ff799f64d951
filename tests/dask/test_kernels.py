"""A lazy kernel gives what the eager one gives."""

import dask
import dask.array as da
import numba
import numpy as np
import pytest

import variates as va
from tests.support import assert_identical

SCALE = np.array([1.0, 10.0])


@numba.njit("f8(f8)")
def doubled(x):
    return 2 * x


@va.kernel
def path(rng, start, row, table, sampler, change=abs):
    x = start + row[1] + table[rng.sample(sampler)] * SCALE[1]
    return change(doubled(x) * rng.normal()), rng.integers(10)


@va.kernel
def ratio(rng, divisor):
    return rng.random() / divisor


@pytest.mark.parametrize(
    ("size", "chunks"), [(100, 7), (100, "auto"), ((5, 6, 7), (2, 6, 3)), (0, 5), ((), "auto")]
)
def test_any_chunks(size, chunks):
    lazy, eager = va.dask.default_rng(1), va.default_rng(1)
    for _ in range(2):
        assert_identical(ratio(lazy, 2.0, size=size, chunks=chunks).compute(), ratio(eager, 2.0, size=size))
    assert lazy.bit_generator.state == eager.state


@pytest.mark.parametrize("scheduler", ["threads", "processes"])
def test_arguments_of_every_kind_are_taken_as_they_were_at_the_call(scheduler):
    starts, rows, table, die = (
        np.arange(50.0),
        np.arange(150).reshape(3, 50).T,
        np.arange(6.0),
        va.Discrete([1] * 6),
    )
    expected = path(va.default_rng(1), va.each(starts), va.each(rows), table, die, change=lambda x: -x)
    lazy = path(
        va.dask.default_rng(1),
        va.each(da.from_array(starts, 13)),
        va.each(rows),
        da.from_array(table, 2),
        die,
        change=lambda x: -x,
    )
    rows[:] = 0
    assert lazy[0].chunks == ((13, 13, 13, 11),)
    for got, wanted in zip(dask.compute(*lazy, scheduler=scheduler, num_workers=1), expected, strict=True):
        assert_identical(got, wanted)


def test_an_error_names_the_path_in_the_whole_array():
    lazy = ratio(va.dask.default_rng(1), va.each(np.arange(100.0) - 57), chunks=10)
    with pytest.raises(ZeroDivisionError, match=r"\(path 57\)"):
        lazy.compute()


def test_writes_are_refused():
    @va.kernel
    def writes(rng, row):
        row[0] = 1.0
        return 0.0

    with pytest.raises(TypeError, match="cannot write"):
        writes(va.dask.default_rng(1), va.each(np.zeros((3, 2))))
    with pytest.raises(TypeError, match="out must be None"):
        ratio(va.dask.default_rng(1), 1.0, out=np.empty(3))


@pytest.mark.parametrize("sampling", ["antithetic", "sobol"])
@pytest.mark.parametrize(("size", "chunks"), [(256, 7), ((16, 64), (5, 33))])
def test_chunks_may_cut_pairs_and_scramblings(sampling, size, chunks):
    lazy, eager = va.dask.default_rng(1), va.default_rng(1)
    for _ in range(2):
        got = ratio(lazy, 2.0, size=size, chunks=chunks, sampling=sampling)
        assert_identical(got.compute(), ratio(eager, 2.0, size=size, sampling=sampling))


@pytest.mark.parametrize("sampling", ["plain", "antithetic", "sobol"])
@pytest.mark.parametrize(("chunks", "tolerance"), [("auto", None), (700, None), (-1, None), (3000, 1e-4)])
def test_an_estimate_has_the_same_bits(sampling, chunks, tolerance):
    lazy, eager = va.dask.default_rng(1), va.default_rng(1)
    options = {"size": 2**16, "sampling": sampling, "tolerance": tolerance}
    assert ratio.estimate(lazy, 3.0, chunks=chunks, **options) == ratio.estimate(eager, 3.0, **options)
    assert lazy.bit_generator.state == eager.state


def test_an_estimate_over_a_lazy_array():
    divisors = np.arange(1.0, 5001)
    got = ratio.estimate(va.dask.default_rng(1), va.each(da.from_array(divisors, 777)), chunks=1000)
    assert got == ratio.estimate(va.default_rng(1), va.each(divisors))
    divisors[4321] = np.nan
    with pytest.raises(ValueError, match=r"returned nan \(path 4321\)"):
        ratio.estimate(va.dask.default_rng(1), va.each(divisors), chunks=1000)
