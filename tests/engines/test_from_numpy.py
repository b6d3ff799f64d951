"""PCG64 and Philox against NumPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import variates as va
from tests.support import assert_identical


def words(engine):
    return engine.state["state"]["words"]


@pytest.mark.parametrize("name", ["PCG64", "Philox"])
class TestAsNumPy:
    @given(
        seed=st.integers(0, 2**200)
        | st.lists(st.integers(0, 2**70) | st.integers(0, 9), min_size=1, max_size=9)
    )
    def test_any_seed(self, name, seed):
        ours, theirs = getattr(va, name)(seed), getattr(np.random, name)(seed)
        assert_identical(ours.random_raw(7), theirs.random_raw(7))
        assert_identical(va.Generator(ours).random(50), np.random.Generator(theirs).random(50))

    def test_a_seed_sequence_and_jumps(self, name):
        seed = np.random.SeedSequence(5).spawn(3)[2]
        assert_identical(*(getattr(x, name)(seed).jumped(3).random_raw(9) for x in (va, np.random)))

    def test_numpys_state_is_taken_over(self, name):
        theirs = getattr(np.random, name)(1)
        theirs.random_raw(6)
        assert_identical(getattr(va, name).from_state(theirs.state).random_raw(9), theirs.random_raw(9))

    @given(steps=st.integers(0, 2**260))
    def test_long_advances(self, name, steps):
        ours = getattr(va, name)(1).advance(steps * (4 if name == "Philox" else 1))
        assert_identical(ours.random_raw(9), getattr(np.random, name)(1).advance(steps).random_raw(9))
