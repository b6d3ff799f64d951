"""Known answers, and the twisters of NumPy and Python."""

import hashlib
import random

import numpy as np
import pytest

import variates as va
from tests.support import assert_identical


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
