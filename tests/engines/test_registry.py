"""Every engine that has a name and can jump, in use."""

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
from tests.fit import assert_fits
from tests.support import MAIN_ENGINES, assert_identical
from variates.engines import ENGINES

JUMPING = [name for name, preset in ENGINES.items() if preset.engine.machine.jumps]
OTHERS = [name for name in JUMPING if name not in MAIN_ENGINES]


def words(engine):
    return engine.state["state"]["words"]


@pytest.mark.parametrize("name", JUMPING)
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


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=() if x in ("pcg64", "randu") else pytest.mark.slow) for x in OTHERS]
)
def test_jitted_code(name):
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
