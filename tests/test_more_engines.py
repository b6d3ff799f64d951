"""PCG64 and Philox against NumPy, the engines for study against their recurrences, and all of them in use."""

import copy
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit, prange
from scipy import stats

import variates as va
from variates.engines import ENGINES

from .fit import assert_fits
from .support import MAIN_ENGINES, assert_identical

OTHERS = [name for name in ENGINES if name not in MAIN_ENGINES]
moduli = st.integers(2, 2**64) | st.integers(2, 50) | st.integers(1, 64).map(lambda bits: 2**bits)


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


@pytest.mark.parametrize("name", ENGINES)
def test_the_stated_period_leads_back(name):
    engine = ENGINES[name](1)
    half = ENGINES[name].period // 2
    assert_identical(
        engine.advance(half).advance(ENGINES[name].period - half).random_raw(9),
        ENGINES[name](1).random_raw(9),
    )


@pytest.mark.parametrize("name", OTHERS)
class TestInUse:
    def test_the_contract_and_the_fit(self, name):
        one, other, lazy = (
            va.default_rng(2026, name, threads=1),
            va.default_rng(2026, name, threads=2),
            va.dask.default_rng(2026, name),
        )
        expected = one.standard_normal(600_000)
        assert_identical([other.standard_normal(), *other.standard_normal(599_999)], expected)
        assert one.state == other.state
        chunked = lazy.standard_normal((3, 2000), chunks=(3, 700)).compute(scheduler="synchronous")
        assert_identical(chunked.ravel(), expected[:6000])
        if name != "randu":
            assert_fits(expected, stats.norm())

    @settings(max_examples=20)
    @given(before=st.integers(0, 9), steps=st.integers(0, 300))
    def test_advance_equals_stepping(self, name, before, steps):
        stepped, jumped = ENGINES[name](3), ENGINES[name](3)
        stepped.random_raw(before + steps)
        jumped.random_raw(before)
        start = jumped.state
        assert jumped.advance(steps).state == stepped.state
        assert jumped.advance(-steps).state == start

    def test_jitted_code(self, name):
        @njit
        def use(seed):
            rng = va.default_rng(seed, name)
            streams = rng.spawn(3)
            return (
                rng,
                streams,
                [streams[2].random(), rng.random(), va.Generator(rng.bit_generator.jumped(-3)).random()],
            )

        (theirs, streams, values), rng = use(5), va.default_rng(5, name)
        assert values == [
            rng.spawn(3)[2].random(),
            rng.random(),
            va.Generator(rng.bit_generator.jumped(-3)).random(),
        ]
        assert (theirs.state, streams[1].state) == (rng.state, rng.stream(1).state)

    def test_states_and_streams(self, name):
        rng = va.default_rng(1, name)
        rng.random(5)
        restored = va.default_rng(2, name)
        restored.state = json.loads(json.dumps(rng.state))
        twins = [restored, pickle.loads(pickle.dumps(rng)), copy.deepcopy(rng), copy.copy(rng).to_numpy()]
        expected = rng.random(9)
        for twin in twins:
            assert_identical(twin.random(9), expected)
        firsts = [x.random() for x in (rng.stream(0), rng.stream(1), va.Generator(ENGINES[name](1).jumped()))]
        rng.next_substream()
        firsts.append(rng.random())
        rng.reset_stream()
        assert len({*firsts, rng.random()}) == 5


def test_the_children_of_an_engine_keep_its_parameters_in_prange():
    @njit(parallel=True)
    def first_draws(streams):
        out = np.empty(len(streams))
        for i in prange(len(streams)):
            out[i] = streams[i].random()
        return out

    rng = va.Generator(va.LCG(21, 7, 1000, seed=1))
    out = first_draws(rng.spawn(50))
    assert_identical(out, [rng.stream(i).random() for i in range(50)])
    assert_identical(out, out.round(3))


def test_a_name_must_agree_with_the_parameters_of_a_given_engine():
    assert va.default_rng(va.LCG.randu(1), "randu").bit_generator.random_raw() == 65539
    with pytest.raises(ValueError, match="other parameters than 'randu'"):
        va.default_rng(va.LCG.park_miller(1), "randu")
    as_randu = njit(lambda engine: va.default_rng(engine, "randu").bit_generator.random_raw())
    assert as_randu(va.LCG.randu(1)) == 65539
    with pytest.raises(ValueError, match="other parameters than 'randu'"):
        as_randu(va.LCG.park_miller(1))
    with pytest.raises(TypeError, match="base class"):
        va.Engine(1)
