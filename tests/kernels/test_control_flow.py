"""Branches, loops and jumps that could let one lane disturb another."""

import numpy as np
import pytest

from tests.kernels.support import check, in_lanes


def _throws(rng, is_skipped):
    if is_skipped:
        return 0
    throws = 1
    while rng.random() < 0.9:
        throws += 1
    return throws


@pytest.mark.parametrize("lanes", [2, 8])
def test_a_path_that_skips_the_refilled_loop_keeps_its_variables(lanes):
    def path(rng, table):
        own, shared = rng.random(), table[1]
        return _throws(rng, own < 0.7), own, shared

    with in_lanes(lanes):
        check(path, np.arange(3.0), size=200)


def test_nested_tuples_fill_an_array_row_by_row():
    def path(rng, table):
        grid = np.array(((1.0, rng.random()), (3.0, 4.0)))
        grid += table, (rng.random(), 6.0)
        return grid[0, 0], grid[0, 1], grid[1, 0], grid[1, 1]

    check(path, np.arange(2.0))


def test_a_tuple_of_an_arrays_own_rows_cannot_be_written_to_it():
    def path(rng):
        grid = np.ones((2, 2))
        grid += grid[1], grid[0]
        return grid[1, 0]

    with pytest.raises(TypeError, match="may overlap"):
        check(path)
