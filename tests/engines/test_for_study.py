"""The engines for study against their recurrences."""

import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import variates as va
from tests.support import assert_identical

moduli = st.integers(2, 2**64) | st.integers(2, 50) | st.integers(1, 64).map(lambda bits: 2**bits)


def words(engine):
    return engine.state["state"]["words"]


def assert_follows(engine, expected, can_go_back):
    """Its outputs, and jumps among them."""
    assert copy.copy(engine).random_raw(len(expected)).tolist() == expected
    assert engine.advance(len(expected) - 1).random_raw() == expected[-1]
    if can_go_back:
        assert engine.advance(1 - len(expected)).random_raw() == expected[1]
    else:
        with pytest.raises(ValueError, match="steps must not be negative"):
            engine.advance(-1)
    assert 0 <= va.Generator(engine).random(40).min() <= va.Generator(engine).random(40).max() < 1


class TestForStudy:
    def test_park_and_millers_check(self):
        assert va.LCG.park_miller(1).random_raw(10_000)[-1] == 1043618065

    def test_randus_triples_lie_on_planes(self):
        x = va.default_rng(1, "randu").random(1000)
        assert set(9 * x[:-2] - 6 * x[1:-1] + x[2:]) <= set(range(-5, 10))

    @given(m=moduli, data=st.data())
    def test_any_lcg(self, m, data):
        a, c, x = (data.draw(st.integers(least, m - 1)) for least in (1, 0, 1))
        engine, expected = va.LCG(a, c, m, x), []
        for _ in range(30):
            expected.append(x := (a * x + c) % m)
        assert_follows(engine, expected, np.gcd(a, m, dtype=object) == 1)

    @pytest.mark.parametrize("m", [7, 12, 16, 18])
    def test_the_full_period_check_against_counting(self, m):
        for engine in (va.LCG(a, c, m, 1) for a in range(1, m) for c in range(m)):
            engine.advance(m)
            assert engine.has_full_period == (len(set(engine.random_raw(m))) == m)

    @given(m=moduli, data=st.data())
    def test_any_mrg(self, m, data):
        coefficients = [
            *data.draw(st.lists(st.integers(-m, m), max_size=5)),
            data.draw(st.integers(1, m - 1)),
        ]
        engine = va.MRG(coefficients, m, 1)
        x = words(engine)[-len(coefficients) :]
        for _ in range(30):
            x.append(sum(a * term for a, term in zip(coefficients, x[::-1], strict=False)) % m)
        assert_follows(engine, x[-30:], np.gcd(coefficients[-1], m, dtype=object) == 1)

    def test_lagged_fibonacci(self):
        x = va.MRG.lagged_fibonacci(1).random_raw(500)
        assert_identical(x[55:], (x[31:-24] + x[:-55]) % 2**32)

    def test_a_combination_reproduces_mrg32k3a(self):
        general, own = va.CombinedMRG.mrg32k3a(7), va.MRG32k3a(7)
        assert_identical(va.Generator(general).random(5000), va.Generator(own).random(5000))
        assert_identical(general.advance(2**127).random_raw(9), own.advance(2**127).random_raw(9))

    def test_three_components(self):
        """L'Ecuyer's generator of 1988 for 16-bit machines."""
        engine = va.CombinedMRG.from_state([32363, 1, 157, 1, 31727, 1, 146, 1, 31657, 1, 142, 1])
        terms = [pow(157, n, 32363) - pow(146, n, 31727) + pow(142, n, 31657) for n in range(1, 99)]
        assert_follows(engine, [z % 32363 or 32363 for z in terms], True)

    @given(lags=st.sets(st.integers(1, 63) | st.just(63), min_size=2, max_size=8), bits=st.integers(1, 64))
    def test_any_tausworthe(self, lags, bits):
        engine = va.Tausworthe(lags, bits, seed=1)
        sequence = [*map(int, f"{words(engine)[-1]:0{max(lags)}b}")]
        while len(sequence) < 20 * bits:
            sequence.append(sum(sequence[-lag] for lag in lags) % 2)
        assert_follows(
            engine, [int("".join(map(str, sequence[k * bits :][:bits])), 2) for k in range(20)], True
        )

    @pytest.mark.parametrize(
        ("make", "message"),
        [
            (lambda: va.LCG(0, 1, 8), "a must be from 1"),
            (lambda: va.LCG(1, 8, 8), "c must be from 0"),
            (lambda: va.LCG(1, 1, 2**64 + 1), "m must be from 2"),
            (lambda: va.LCG(1.5, 1, 8), "a must be an integer"),
            (lambda: va.LCG.from_state([1, 1, 8, 8]), "x below m"),
            (lambda: va.LCG.randu().advance(2**5000), "below 2..4095"),
            (lambda: va.MRG([1, 7], 7), "not 0 modulo m"),
            (lambda: va.MRG([1] * 129, 7), "128 coefficients"),
            (lambda: va.MRG(3, 7), "sequence of integers"),
            (lambda: va.MRG.from_state([7, 2, 1, 1, 0, 0]), "not all 0"),
            (lambda: va.MRG.from_state([7, 2, 1, 1, 1]), "the state must be"),
            (lambda: va.CombinedMRG([]), "1 to 4 components"),
            (lambda: va.Tausworthe([3, 3]), "lags must be"),
            (lambda: va.Tausworthe(bits=65), "bits must be"),
            (lambda: va.Tausworthe.from_state([3, 5, 4, 0]), "register"),
            (lambda: va.PCG64.from_state([1, 2, 3, 4]), "odd"),
            (lambda: va.Philox.from_state([0] * 7), "from 1 to 4"),
        ],
    )
    def test_refusals(self, make, message):
        with pytest.raises((TypeError, ValueError), match=message):
            make()
