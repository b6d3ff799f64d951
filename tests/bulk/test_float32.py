"""float32 uniforms that skip the tile are the float64 ones, cut to 24 bits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

import variates as va
from tests.support import assert_identical
from variates.bulk.threads import SMALLEST_PART
from variates.engines.core.lanes import segments


def assert_cut_from_float64(sizes, is_twin=False, threads=1, fill=va.Generator.random):
    """The pieces lie end to end, and so at all alignments."""
    rng, other = (va.default_rng(7, threads=n) for n in (threads, 1))
    rng, other = (rng.antithetic(), other.antithetic()) if is_twin else (rng, other)
    out = np.full(sum(sizes) + 1, -1, np.float32)
    for piece in np.split(out, np.cumsum(sizes, dtype=int))[:-1]:
        fill(rng, out=piece, dtype=np.float32)
    expected = np.floor(other.random(sum(sizes)) * 2**24) / 2**24
    assert_identical(out, np.append(expected, -1).astype(np.float32))
    assert rng.random() == other.random()


@given(sizes=st.lists(st.integers(0, 9) | st.integers(0, 3000), max_size=6), is_twin=st.booleans())
def test_any_pieces(sizes, is_twin):
    assert_cut_from_float64(sizes, is_twin)


def test_every_segment_length():
    assert_cut_from_float64([2 * lanes * length + 15 for lanes in (4, 8, 16) for length in segments(lanes)])


@pytest.mark.parametrize("is_twin", [False, True])
def test_threads(is_twin):
    assert_cut_from_float64([1, 3 * SMALLEST_PART + 1], is_twin, threads=2)


def test_jitted_code():
    assert_cut_from_float64(
        [3, 1001, 70_000], fill=njit(lambda rng, out, dtype: rng.random(None, dtype, out))
    )
