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
