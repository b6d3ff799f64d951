"""Jumps, substreams and antithetic twins."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

import variates as va
from tests.fit import assert_fits
from tests.laws import ROWS, row_id
from tests.support import assert_identical
from variates.engines import ENGINES


def words(engine):
    return engine.state["state"]["words"]


@settings(max_examples=15)
@given(steps=st.integers(-(2**200), 2**200) | st.integers(-700, 700), drawn=st.integers(0, 700))
def test_advance_is_undone_by_its_negative(engine, steps, drawn):
    moved, still = ENGINES[engine](1), ENGINES[engine](1)
    moved.random_raw(drawn)
    assert_identical(
        moved.advance(steps).advance(-steps).random_raw(700), still.random_raw(drawn + 700)[drawn:]
    )


def test_going_back_replays(engine):
    source = ENGINES[engine](1)
    drawn = source.random_raw(2000)
    assert_identical(source.advance(-1999).random_raw(1999), drawn[1:])


def test_jumped_is_a_copy_whole_streams_ahead(engine):
    source, power = ENGINES[engine](1), 127 if engine == "mrg32k3a" else 128
    for k in (1, 3, -2):
        assert words(source.jumped(k)) == words(ENGINES[engine](1).advance(k * 2**power))
    assert source.state == ENGINES[engine](1).state
    assert words(source.jumped().spawn(1)[0]) != words(source.spawn(1)[0])


def test_xoshiros_published_jumps():
    source = va.Xoshiro256PlusPlus.from_state([1, 2, 3, 4])
    assert [source.jumped().random_raw(), source.long_jumped().random_raw()] == [
        17043750140134683703,
        13097851138432240629,
    ]


def _shortest_recurrence(bits):
    """Berlekamp and Massey's algorithm; the result is the characteristic polynomial, as an integer."""
    current, previous, length, gap, window = 1, 1, 0, 1, 0
    for count, bit in enumerate(bits):
        window = window << 1 | bit
        if (window & current).bit_count() & 1:
            corrected = current ^ previous << gap
            if 2 * length <= count:
                previous, length, gap = current, count + 1 - length, 0
            current = corrected
        gap += 1
    return int(f"{current:0{length + 1}b}"[::-1], 2)


def test_the_twisters_jump_is_truly_2_to_the_128():
    """The oracle adds up NumPy's outputs: x**(2**128) modulo their recurrence says which."""
    outputs = np.frombuffer(np.random.RandomState(1).bytes(4 * 41_000), "<u4")
    modulus, power = _shortest_recurrence((outputs & 1).tolist()), 2
    assert modulus.bit_length() == 19938
    for _ in range(128):
        power = int(f"{power:b}", 4)
        while (excess := power.bit_length() - 19938) >= 0:
            power ^= modulus << excess
    terms = np.flatnonzero([digit == "1" for digit in f"{power:b}"[::-1]])
    expected = [np.bitwise_xor.reduce(outputs[terms + k]) for k in range(700)]
    assert va.MT19937(1).jumped().random_raw(700).tolist() == expected


class TestRngStreams:
    """Values from R 4.2, and from L'Ecuyer's test of RngStreams, which draws some that it does not print."""

    def test_streams(self):
        first = va.MRG32k3a.from_state([12345] * 6)
        assert words(first.jumped(2)) == [
            1015873554,
            1310354410,
            2249465273,
            994084013,
            2912484720,
            3876682925,
        ]
        galois = va.MRG32k3a.from_state([1] * 6).jumped(2)
        laplace = [2662865579, 741857976, 4206142246, 3352832365, 2519202871, 655500294]
        assert words(galois.advance(-(2**127))) == laplace

    def test_substreams_resets_and_antithetic_values(self):
        rng = va.Generator(va.MRG32k3a.from_state([12345] * 6).jumped(2))
        assert rng.random(101)[1:].sum() == pytest.approx(53.98590159232, abs=1e-11)
        rng.reset_stream()
        assert rng.random(5)[0] == pytest.approx(0.7285097861965, abs=1e-13)
        for _ in range(4):
            rng.next_substream()
        assert rng.random(6)[[0, 4]] == pytest.approx([0.1734545396358, 0.5476303035177], abs=1e-13)
        assert rng.antithetic().random(100_000).sum() == pytest.approx(50017.2231775, abs=1e-7)

    def test_next_substream_of_r(self):
        rng = va.Generator(va.MRG32k3a.from_state([12345] * 6))
        rng.next_substream()
        assert rng.random(2).tolist() == [0.079398989797334632, 0.480339504757574087]


def _tour(rng):
    drawn = [rng.normal(method="box-muller")]
    rng.next_substream()
    drawn.append(rng.normal(method="box-muller"))
    rng.reset_substream()
    drawn.append(rng.normal(method="box-muller"))
    rng.reset_stream()
    drawn.append(rng.normal(method="box-muller"))
    rng.next_substream()
    drawn.append(rng.antithetic().normal(method="box-muller"))
    drawn.append(va.Generator(rng.bit_generator.jumped(-2)).random())
    return drawn


def test_substreams_in_python_and_in_jitted_code(engine):
    ahead = va.Generator(ENGINES[engine](1).advance(2 ** (76 if engine == "mrg32k3a" else 64)))
    first, second = (rng.normal(method="box-muller") for rng in (va.default_rng(1, engine), ahead))
    drawn = _tour(va.default_rng(1, engine))
    assert drawn[:5] == [first, second, second, first, -second]
    assert njit(_tour)(va.default_rng(1, engine)) == drawn


def test_a_twin_yields_one_minus_u_and_so_do_its_children(engine):
    rng = va.default_rng(1, engine)
    twin = rng.antithetic()
    assert twin.antithetic().state == rng.state
    assert_identical(twin.random(10**6), 1 - rng.random(10**6))
    assert twin.spawn(1)[0].random() == 1 - rng.spawn(1)[0].random()
    assert twin.to_numpy().random() == 1 - rng.random()
    for method in ("ziggurat", "box-muller", "inversion"):
        assert_identical(
            twin.standard_normal(10**5, method=method), -rng.standard_normal(10**5, method=method)
        )


@pytest.mark.parametrize("row", ROWS, ids=row_id)
def test_a_twin_keeps_the_law_and_the_contract(row):
    values = row.draw(va.default_rng(2026).antithetic(), size=200_000)
    assert_fits(values, row.oracle)
    twin = va.default_rng(2026).antithetic()
    assert [row.draw(twin) for _ in range(300)] == values[:300].tolist()
    if row.method == "inversion" or row.law in ("uniform", "integers"):
        order = np.lexsort((-values.astype(float), row.draw(va.default_rng(2026), size=values.size)))
        assert np.all(values[order][1:] <= values[order][:-1])
