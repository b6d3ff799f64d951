"""The compiled steps of a table's set-up, beside their definitions in NumPy."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import variates as va
from variates.samplers.tables import refinement, scan

NUMBERS = st.floats(-1e300, 1e300)
ANCHORS = st.lists(NUMBERS, min_size=1, max_size=6).map(np.unique)
QUICK = settings(max_examples=60, deadline=None, derandomize=True)


@QUICK
@given(ANCHORS, st.lists(NUMBERS, min_size=2, max_size=20))
def test_distances_and_widths_for_points_in_any_order(anchors, points):
    x = np.r_[points, anchors, -np.inf][::-1]
    distances = abs(x[:, None] - anchors).min(1)
    assert np.array_equal(scan.distance_to(anchors, x), distances)
    assert np.array_equal(scan.widths(x[1:], anchors), np.minimum(np.gradient(x[1:]), 14 * distances[1:]))


@QUICK
@given(ANCHORS, st.lists(NUMBERS, min_size=1, max_size=6), st.floats(min_value=1) | st.just(math.nan))
def test_cuts_cover_their_pieces_without_gaps(anchors, points, excess):
    edges = np.union1d(anchors, [-2e300, *points])
    a, b = refinement._cut(anchors, edges[:-1], edges[1:], np.full(edges.size - 1, excess))
    assert (a < b).all()
    assert np.array_equal(a[1:], b[:-1])
    assert np.isin(edges, np.r_[a, b[-1]]).all()
    assert a.size >= edges.size


@pytest.mark.parametrize("name", ["pdf", "logpdf"])
def test_a_densitys_warnings_are_ignored_only_during_the_set_up(name):
    def noisy(x):
        warnings.warn("far out", stacklevel=1)
        return math.exp(-x * x)

    with warnings.catch_warnings(record=True, action="always") as seen:
        va.Inversion(**{name: noisy}, domain=(-2, 2))
        assert not seen
        noisy(0)
    assert len(seen) == 1
