"""Known answers, and a plain Python transcription of the recurrence."""

import numpy as np
import pytest

import variates as va
from tests.support import assert_identical


def xoshiro_outputs(state, count):
    def rotated(x, bits):
        return (x << bits | x >> 64 - bits) % 2**64

    a, b, c, d = state
    for _ in range(count):
        yield (rotated((a + d) % 2**64, 23) + a) % 2**64
        a, b, c, d = a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17) % 2**64, rotated(b ^ d, 45)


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
