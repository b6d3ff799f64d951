"""What the main engines have in common: seeds, raw output, states and errors."""

import copy
import json
import pickle

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import variates as va
from tests.support import LAST_WORD, MAIN_ENGINES, assert_identical
from variates.engines import CLASSES

M1, M2 = 2**32 - 209, 2**32 - 22853
main_engines = pytest.mark.parametrize("make", [CLASSES[name] for name in MAIN_ENGINES], ids=MAIN_ENGINES)


@main_engines
class TestMainEngines:
    @given(before=st.integers(0, 1300), steps=st.integers(0, 3000))
    @example(before=5, steps=2**21 + 77)
    def test_advance_equals_stepping(self, make, before, steps):
        stepped, jumped = make(3), make(3)
        stepped.random_raw(before + steps)
        jumped.random_raw(before)
        assert jumped.advance(steps).state == stepped.state

    def test_long_advances_add_up(self, make):
        assert make(3).advance(3**90).advance(5**70).state == make(3).advance(3**90 + 5**70).state

    def test_raw_outputs_have_the_shape_asked_for(self, make):
        assert type(make(1).random_raw()) is int
        assert_identical(make(1).random_raw((2, 3)), make(1).random_raw(6).reshape(2, 3))
        assert make(1).random_raw(0).shape == (0,)

    def test_different_seeds_give_different_streams(self, make):
        seeds = [
            0,
            1,
            2**32,
            2**64,
            2**64 + 1,
            2**300,
            2**300 + 2**299,
            [5],
            [5, 0],
            [0, 5],
            [2**32, 5],
            [0, 1, 5],
        ]
        seeds += [np.random.SeedSequence(0), *np.random.SeedSequence(0).spawn(2), None, None]
        assert len({make(seed).random_raw(4).tobytes() for seed in seeds}) == len(seeds)

    def test_spellings_of_a_seed_agree(self, make):
        assert make(np.uint8(5)).state == make(np.array(5)).state == make(5).state
        assert make((1, 2)).state == make(np.array([1, 2])).state == make(range(1, 3)).state

    @pytest.mark.parametrize(
        ("seed", "error"),
        [
            (-1, ValueError),
            ([1, -2], ValueError),
            ([], ValueError),
            (1.0, TypeError),
            ("1", TypeError),
            ([[1]], TypeError),
        ],
    )
    def test_bad_seeds(self, make, seed, error):
        with pytest.raises(error, match="seed must"):
            make(seed)

    def test_bad_words(self, make):
        words = make(1).state["state"]["words"]
        for bad in ([0] * len(words), words[:-2], [-1, *words[1:]], [LAST_WORD + 1, *words[1:]]):
            with pytest.raises(ValueError, match="state"):
                make.from_state(bad)
        with pytest.raises(TypeError, match="integer"):
            make.from_state([1.5] * len(words))

    def test_from_state_continues_the_stream(self, make):
        engine = make(1)
        engine.random_raw(7)
        assert_identical(
            make.from_state(engine.state["state"]["words"]).random_raw(700), engine.random_raw(700)
        )

    def test_saved_state_holds_half_a_pair(self, make):
        rng = va.Generator(make(1))
        rng.standard_normal(method="box-muller")
        restored = va.Generator(make(2))
        restored.bit_generator.state = json.loads(json.dumps(rng.bit_generator.state))
        twins = [restored, copy.deepcopy(rng), pickle.loads(pickle.dumps(rng))]
        expected = rng.standard_normal(5, method="box-muller")
        for twin in twins:
            assert_identical(twin.standard_normal(5, method="box-muller"), expected)
