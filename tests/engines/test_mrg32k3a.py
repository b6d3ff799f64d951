"""Known answers, and a plain Python transcription of the recurrence."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import variates as va
from tests.support import assert_identical, words_of

M1, M2 = 2**32 - 209, 2**32 - 22853


def mrg_outputs(state, count):
    x, y = list(state[:3]), list(state[3:])
    for _ in range(count):
        x.append((1403580 * x[-2] - 810728 * x[-3]) % M1)
        y.append((527612 * y[-1] - 1370589 * y[-3]) % M2)
        yield (x[-1] - y[-1]) % M1 or M1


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
