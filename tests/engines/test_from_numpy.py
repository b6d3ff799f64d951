"""PCG64, PCG64DXSM, Philox and SFC64 against NumPy's."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import variates as va
from tests.support import assert_identical
from variates.engines.from_numpy import pcg64, wide_lcg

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

    def test_fills_of_every_length_from_every_place(self, name):
        """The lengths pass PCG64's longest run, and leave Philox at each place in its block."""
        sizes = [*range(1200), 20_001]
        ours, theirs = getattr(va, name)(3), getattr(np.random, name)(3)
        assert_identical(np.concatenate([*map(ours.random_raw, sizes)]), theirs.random_raw(sum(sizes)))
        ours, theirs = va.Generator(ours), np.random.Generator(theirs)
        assert_identical(np.concatenate([*map(ours.random, sizes)]), theirs.random(sum(sizes)))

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


# The ends of the signed and the unsigned range of a digit, where carries begin.
_DIGITS = st.sampled_from([0, 1, 2**31 - 1, 2**31, 2**32 - 1])
_EXTREME = st.lists(_DIGITS, min_size=4, max_size=4).map(lambda x: sum(d << 32 * k for k, d in enumerate(x)))
_MULTIPLIERS = {"PCG64": pcg64._MULTIPLIER, "PCG64DXSM": pcg64._SHORT_MULTIPLIER}


@pytest.mark.parametrize("name", _MULTIPLIERS)
@given(number=_EXTREME, stride=_EXTREME)
def test_vectors_of_pcg_carry_between_extreme_digits(name, number, stride):
    """The vectors of a fill this short begin at `number`, after two single words for each of two groups."""
    theirs = getattr(np.random, name)()
    increment = ((stride | 1) - (_MULTIPLIERS[name] - 1) * number) % 2**128
    theirs.state |= {"state": {"state": number, "inc": increment}}
    ours, size = getattr(va, name).from_state(theirs.advance(-4).state), 2 * wide_lcg._GROUP
    assert_identical(ours.random_raw(size), theirs.random_raw(size))


@pytest.mark.parametrize("multiplier", _MULTIPLIERS.values())
def test_the_middle_column_of_pcg_cannot_overflow(multiplier):
    sums = wide_lcg.geometric_sums(multiplier, wide_lcg._MOST_GROUPS * 16 + 1)  # for the widest vectors
    digits = wide_lcg.signed_digits(sums).astype(np.int64)
    assert abs(digits[:, :2]).sum(axis=1).max() < 2**32 - 4


@given(room=st.integers(0, 70), carries=st.integers(1, 4), first=st.integers(0, 4), size=st.integers(0, 300))
def test_the_counter_of_philox_carries_within_a_fill(room, carries, first, size):
    ours = va.Philox.from_state(np.random.Philox(counter=2 ** (64 * carries) - 1 - room, key=5).state)
    words = np.concatenate([ours.random_raw(n) for n in (first, size, 70)])
    theirs = np.random.Philox(counter=2 ** (64 * carries) - 1 - room, key=5)
    assert_identical(words, theirs.random_raw(len(words)))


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
