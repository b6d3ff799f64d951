"""PCG64, PCG64DXSM, Philox and SFC64 against NumPy's."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import variates as va
from tests.support import assert_identical

JUMPING = ["PCG64", "PCG64DXSM", "Philox"]
NAMES = [*JUMPING, "SFC64"]


@pytest.mark.parametrize("name", NAMES)
class TestAsNumPy:
    @given(
        seed=st.integers(0, 2**200)
        | st.lists(st.integers(0, 2**70) | st.integers(0, 9), min_size=1, max_size=9)
    )
    def test_any_seed(self, name, seed):
        ours, theirs = getattr(va, name)(seed), getattr(np.random, name)(seed)
        assert_identical(ours.random_raw(7), theirs.random_raw(7))
        assert_identical(va.Generator(ours).random(50), np.random.Generator(theirs).random(50))

    def test_a_seed_sequence(self, name):
        seed = np.random.SeedSequence(5).spawn(3)[2]
        assert_identical(*(getattr(x, name)(seed).random_raw(9) for x in (va, np.random)))

    def test_numpys_state_is_taken_over(self, name):
        theirs = getattr(np.random, name)(1)
        theirs.random_raw(6)
        assert_identical(getattr(va, name).from_state(theirs.state).random_raw(9), theirs.random_raw(9))


@pytest.mark.parametrize("name", JUMPING)
class TestJumpsAsNumPy:
    def test_jumped(self, name):
        assert_identical(*(getattr(x, name)(5).jumped(3).random_raw(9) for x in (va, np.random)))

    @given(steps=st.integers(0, 2**260))
    def test_long_advances(self, name, steps):
        ours = getattr(va, name)(1).advance(steps * (4 if name == "Philox" else 1))
        assert_identical(ours.random_raw(9), getattr(np.random, name)(1).advance(steps).random_raw(9))


def test_no_engine_takes_the_state_of_another():
    """All but Philox have four words, and the two PCGs even have the same ones for a seed."""
    for (name, other), library in itertools.product(itertools.permutations(NAMES, 2), (va, np.random)):
        with pytest.raises(ValueError, match="foreign"):
            getattr(va, name).from_state(getattr(library, other)(1).state)


@pytest.mark.parametrize(
    ("words", "message"), [([1, 2, 3], "4 words"), ([1, 2, 3, 2**64], "word 3"), ([-1, 2, 3, 4], "word 0")]
)
def test_a_bad_state_of_sfc64(words, message):
    with pytest.raises(ValueError, match=message):
        va.SFC64.from_state({"bit_generator": "SFC64", "state": {"state": words}})


def test_the_counter_of_sfc64_wraps_round():
    theirs = np.random.SFC64()
    theirs.state |= {"state": {"state": np.array([0, 0, 0, 2**64 - 3], np.uint64)}}
    assert_identical(va.SFC64.from_state(theirs.state).random_raw(9), theirs.random_raw(9))
