"""Known answers, and each engine against a plain Python transcription of its recurrence."""

import copy
import hashlib
import json
import pickle
import random

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import variates as va
from variates.engines import CLASSES

from .support import LAST_WORD, MAIN_ENGINES, assert_identical, words_of

M1, M2 = 2**32 - 209, 2**32 - 22853
every_engine = pytest.mark.parametrize("make", [CLASSES[name] for name in MAIN_ENGINES], ids=MAIN_ENGINES)


def xoshiro_outputs(state, count):
    def rotated(x, bits):
        return (x << bits | x >> 64 - bits) % 2**64

    a, b, c, d = state
    for _ in range(count):
        yield (rotated((a + d) % 2**64, 23) + a) % 2**64
        a, b, c, d = a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17) % 2**64, rotated(b ^ d, 45)


def mrg_outputs(state, count):
    x, y = list(state[:3]), list(state[3:])
    for _ in range(count):
        x.append((1403580 * x[-2] - 810728 * x[-3]) % M1)
        y.append((527612 * y[-1] - 1370589 * y[-3]) % M2)
        yield (x[-1] - y[-1]) % M1 or M1


class TestXoshiro:
    def test_reference_outputs(self):
        """From the tests of rust-random/rngs."""
        raw = va.Xoshiro256PlusPlus.from_state([1, 2, 3, 4]).random_raw(4)
        assert raw.tolist() == [41943041, 58720359, 3588806011781223, 3591011842654386]

    def test_seed_goes_through_splitmix64(self):
        assert va.Xoshiro256PlusPlus(42).random_raw(2).tolist() == [15021278609987233951, 5881210131331364753]

    @pytest.mark.parametrize(
        ("steps", "outputs"),
        [
            (2**128, [17043750140134683703, 2364973248208838314]),
            (2**192, [13097851138432240629, 5869259491745178931]),
        ],
    )
    def test_published_jumps(self, steps, outputs):
        assert va.Xoshiro256PlusPlus.from_state([1, 2, 3, 4]).advance(steps).random_raw(2).tolist() == outputs

    def test_bulk_is_the_reference_sequence(self):
        expected = np.array([*xoshiro_outputs([1, 2, 3, 4], 130_000)], np.uint64)
        assert_identical(va.Xoshiro256PlusPlus.from_state([1, 2, 3, 4]).random_raw(130_000), expected)
        uniforms = va.Generator(va.Xoshiro256PlusPlus.from_state([1, 2, 3, 4])).random(130_000)
        assert_identical(uniforms, (expected >> 11) * 2.0**-53)


class TestMRG32k3a:
    @pytest.mark.parametrize(
        ("steps", "state", "uniforms"),
        [
            (0, [12345] * 6, [0.12701112204657714, 0.31852756539679450]),
            (
                2**127,
                [3692455944, 1366884236, 2968912127, 335948734, 4161675175, 475798818],
                [0.75958186224871960, 0.97831057326137083],
            ),
            (
                2**76,
                [870504860, 2641697727, 884013853, 339352413, 2374306706, 3651603887],
                [0.079398989797334632, 0.480339504757574087],
            ),
        ],
    )
    def test_matches_r(self, steps, state, uniforms):
        """From R 4.2's "L'Ecuyer-CMRG"."""
        engine = va.MRG32k3a.from_state([12345] * 6).advance(steps)
        assert engine.state["state"]["words"] == state
        assert va.Generator(engine).random(2).tolist() == uniforms

    def test_bulk_is_the_reference_sequence(self):
        expected = np.array([*mrg_outputs([12345] * 6, 130_000)], np.uint64)
        assert_identical(va.MRG32k3a.from_state([12345] * 6).random_raw(130_000), expected)
        assert_identical(
            va.Generator(va.MRG32k3a.from_state([12345] * 6)).random(130_000), expected * (1 / (M1 + 1))
        )

    @given(
        older=st.lists(st.integers(1, M2 - 1) | st.sampled_from([1, M2 - 1]), min_size=4, max_size=4),
        x=st.sampled_from([0, 1, M2 - 1, M2, M1 - 1]),
        y=st.sampled_from([0, 1, M2 - 2, M2 - 1]),
    )
    def test_lanes_are_exact_where_a_residue_meets_its_modulus(self, older, x, y):
        state = [*older[:2], x, *older[2:], y]
        raw = va.MRG32k3a.from_state(state).advance(-1000).random_raw(2048)
        assert raw[999] == ((x - y) % M1 or M1)
        assert raw[1000:1010].tolist() == [*mrg_outputs(state, 10)]

    def test_a_word_is_two_outputs_scaled_to_64_bits(self):
        raw = va.MRG32k3a(1).random_raw((5000, 2)).tolist()
        exact = [((high - 1) * M1 + low - 1) * 2**64 // M1**2 for high, low in raw]
        words = words_of(va.default_rng(1, "mrg32k3a"), 5000).tolist()
        assert max(abs(word - scaled) for word, scaled in zip(words, exact, strict=True)) <= 3


class TestMT19937:
    def test_reproduces_the_authors_output_file(self):
        """The digest is that of Matsumoto and Nishimura's mt19937ar.out."""
        engine = va.MT19937([0x123, 0x234, 0x345, 0x456])
        integers = ("%10d " * 5 + "\n") * 200 % tuple(engine.random_raw(1000))
        reals = ("%10.8f " * 5 + "\n") * 200 % tuple(engine.real2(1000))
        text = f"1000 outputs of genrand_int32()\n{integers}\n1000 outputs of genrand_real2()\n{reals}"
        digest = "be6d89fbf6ffdd1b67ce830abda146b53a55a55e8fb2f0038413acee5779f683"
        assert hashlib.sha256(text.encode()).hexdigest() == digest

    def test_default_seed_of_the_authors(self):
        assert va.MT19937(5489).random_raw(10_000)[[0, 1, -1]].tolist() == [3499211612, 581869302, 4123659995]

    @pytest.mark.parametrize("seed", [0, 5489, 2**32 - 1, [7, 8], list(range(700))])
    @pytest.mark.parametrize("skipped", [0, 1])
    def test_uniforms_equal_numpy_legacy(self, seed, skipped):
        ours, theirs = va.default_rng(seed, "mt19937"), np.random.RandomState(seed)
        ours.bit_generator.random_raw(skipped)
        theirs.bytes(4) if skipped else None
        assert_identical(ours.random(5000), theirs.random_sample(5000))

    @pytest.mark.parametrize("seed", [2**32, 3**200])
    def test_large_seeds_equal_cpython(self, seed):
        theirs = random.Random(seed)
        assert va.default_rng(seed, "mt19937").random(700).tolist() == [theirs.random() for _ in range(700)]

    @pytest.mark.parametrize(
        ("name", "formula"),
        [
            ("int31", lambda raw: (raw >> 1).astype(np.int64)),
            ("real1", lambda raw: raw * (1 / 4294967295)),
            ("real2", lambda raw: raw / 4294967296),
            ("real3", lambda raw: (raw + 0.5) / 4294967296),
        ],
    )
    def test_conversions(self, name, formula):
        convert = getattr(va.MT19937(1), name)
        assert_identical([convert(), *convert(1999)], formula(va.MT19937(1).random_raw(2000)))

    @pytest.mark.parametrize("drawn", [0, 1, 623, 624, 625])
    def test_a_jump_does_not_depend_on_the_position(self, drawn):
        draws_first, jumps_first = va.MT19937(1), va.MT19937(1).advance(2**128)
        draws_first.random_raw(drawn)
        jumps_first.random_raw(drawn)
        assert draws_first.advance(2**128).state == jumps_first.state


@every_engine
class TestEveryEngine:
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
