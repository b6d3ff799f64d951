"""Saving, restoring and taking over states, and lending the engine to other libraries."""

import copy
import json
import pickle
import random

import numpy as np
import pandas as pd
import pytest
from numba import njit
from scipy import stats
from sklearn.model_selection import train_test_split

import variates as va
from tests.fit import assert_fits
from tests.support import assert_identical, busy, future
from variates.engines import ENGINES


def _through_json(saved):
    restored = copy.copy(saved)
    getattr(restored, "bit_generator", restored).advance(5).spawn(1)
    restored.state = json.loads(json.dumps(saved.state))
    return restored


@pytest.mark.parametrize(
    "restore", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x)), _through_json]
)
def test_later_draws_and_children_are_restored(engine, restore):
    rng = busy(engine)
    generator, engine_alone = restore(rng), restore(rng.bit_generator)
    assert future(rng) == future(generator) == future(va.Generator(engine_alone))
    assert generator.threads == 3


def test_a_restored_state_reaches_everything_that_shares_the_engine(engine):
    rng = va.default_rng(1, engine)
    numpy, saved, first = rng.to_numpy(), rng.state, rng.random()
    for draw in (numpy.random, lambda: njit(lambda rng: rng.random())(rng)):
        rng.state = saved
        assert draw() == first


def _with(name, value):
    return lambda saved: saved | {name: value}


def _changed_word(saved):
    saved["state"]["words"][1] ^= 1
    return saved


@pytest.mark.parametrize(
    ("spoil", "error", "message"),
    [
        (_with("version", 2), ValueError, "version 2, which is newer"),
        (_with("version", "one"), ValueError, "damaged"),
        (_with("bit_generator", "PCG64"), ValueError, "foreign.*PCG64"),
        (lambda saved: np.random.PCG64(1).state, ValueError, "foreign.*PCG64"),
        (_with("state", None), ValueError, "no 'state'"),
        (_with("state", {"words": object()}), ValueError, "damaged"),
        (_changed_word, ValueError, "damaged.*checksum"),
        (lambda saved: {}, ValueError, "damaged or foreign"),
        (json.dumps, TypeError, "state must be"),
        (lambda saved: None, TypeError, "state must be"),
    ],
)
def test_a_bad_state_is_refused_by_name_and_changes_nothing(engine, spoil, error, message):
    rng = busy(engine)
    with pytest.raises(error, match=message):
        rng.state = spoil(va.default_rng(2, engine).state)
    assert rng.state == busy(engine).state


def _cpython():
    theirs = random.Random(5)
    theirs.getrandbits(32)
    return theirs.getstate(), theirs.random


def _numpy():
    theirs = np.random.MT19937(5).jumped()
    return theirs.state, np.random.Generator(theirs).random


def _random_state(legacy):
    theirs = np.random.RandomState(5)
    theirs.standard_normal()
    return theirs.get_state(legacy=legacy), theirs.random_sample


@pytest.mark.parametrize(
    "source", [_cpython, _numpy, lambda: _random_state(True), lambda: _random_state(False)]
)
def test_other_twisters_are_taken_over(source):
    saved, draw = source()
    assigned = va.default_rng(0, "mt19937")
    assigned.state = saved
    expected = [draw() for _ in range(700)]
    assert (
        assigned.random(700).tolist()
        == va.Generator(va.MT19937.from_state(saved)).random(700).tolist()
        == expected
    )


def test_the_seed_of_r_is_taken_over():
    """R keeps the words as signed integers, after the code of the generator's kind."""
    seed = np.array([10407, 3692455944, 1366884236, 2968912127, 335948734, 4161675175, 475798818]).astype(
        "i4"
    )
    for words in (seed, seed[1:].tolist()):
        assert va.Generator(va.MRG32k3a.from_state(words)).random() == 0.75958186224871960
    with pytest.raises(ValueError, match="L'Ecuyer-CMRG"):
        va.MRG32k3a.from_state([10403, *seed[1:]])


class TestOtherLibraries:
    def test_numpy_shares_the_stream(self, engine):
        rng = va.default_rng(1, engine)
        numpy = np.random.Generator(rng.bit_generator)
        drawn = [rng.random(), *numpy.random(3), rng.to_numpy().random(), rng.random()]
        assert drawn == va.default_rng(1, engine).random(6).tolist()

    def test_numpys_samplers_get_even_bits(self, engine):
        numpy = va.default_rng(2026, engine).to_numpy()
        assert_fits(numpy.standard_normal(10**5), stats.norm())
        assert_fits(numpy.random(10**5, np.float32), stats.uniform())

    def test_numpy_reads_our_twister_as_its_own(self):
        theirs = np.random.MT19937(5)
        ours, theirs = np.random.Generator(va.MT19937.from_state(theirs.state)), np.random.Generator(theirs)
        for draw in (
            lambda g: g.normal(size=999),
            lambda g: g.integers(9, size=999),
            lambda g: g.random(999),
        ):
            assert_identical(draw(ours), draw(theirs))

    def test_a_numpy_generator_pickles_spawns_and_enters_numba(self, engine):
        numpy = np.random.Generator(ENGINES[engine](1))
        restored = pickle.loads(pickle.dumps(numpy))
        assert restored.random() == njit(lambda g: g.random())(numpy) == va.default_rng(1, engine).random()
        assert numpy.spawn(2)[1].random() == va.default_rng(1, engine).stream(1).random()

    @pytest.mark.parametrize(
        "use",
        [
            lambda rng: stats.gamma(2).rvs(20, random_state=rng.to_numpy()),
            lambda rng: stats.qmc.Sobol(2, seed=rng.to_numpy()).random(8),
            lambda rng: pd.Series(range(99)).sample(20, random_state=rng.to_numpy()).to_numpy(),
            lambda rng: train_test_split(range(99), random_state=np.random.RandomState(rng.bit_generator))[0],
        ],
        ids=["scipy", "qmc", "pandas", "scikit-learn"],
    )
    def test_they_repeat_with_the_seed_and_move_our_state(self, engine, use):
        rng = va.default_rng(1, engine)
        first = use(rng)
        assert_identical(first, use(va.default_rng(1, engine)))
        assert not np.array_equal(first, use(rng))
