"""SFC64 cannot jump. What needs a jump is refused, and all else gives the usual values."""

import copy
import json
import pickle

import numpy as np
import pytest
from numba import njit
from numba.core.errors import TypingError

import variates as va
from tests.support import assert_identical
from variates.bulk import threads

CANNOT = "needs an engine that can jump, and sfc64 cannot"
MOVES = {
    "advance": lambda rng: rng.bit_generator.advance(1),
    "jumped": lambda rng: rng.bit_generator.jumped(),
    "next_substream": lambda rng: rng.next_substream(),
}


@pytest.mark.parametrize("name", MOVES)
def test_jumps_are_refused_in_python_and_in_jitted_code(name):
    rng = va.default_rng(1, "sfc64")
    with pytest.raises(TypeError, match=f"{name} {CANNOT}"):
        MOVES[name](rng)
    with pytest.raises(TypingError, match=f"{name} {CANNOT}"):
        njit(MOVES[name])(rng)
    assert rng.state == va.SFC64(1).state


@pytest.mark.parametrize(
    "draw",
    [
        lambda lazy: lazy.random(9, chunks=3),
        lambda lazy: lazy.random(0),
        lambda lazy: lazy.dirichlet([1.0, 2.0], 4),
        lambda lazy: lazy.choice(2, 4, p=[0.5, 0.5]),
        lambda lazy: lazy.sample(va.Discrete([1, 2]), 4),
    ],
)
def test_lazy_draws_are_refused_at_once(draw):
    lazy = va.dask.default_rng(1, "sfc64")
    with pytest.raises(TypeError, match=f"a lazy draw {CANNOT}"):
        draw(lazy)
    assert lazy.bit_generator.state == va.SFC64(1).state


def test_a_large_fill_is_numpys_whatever_the_threads(monkeypatch):
    monkeypatch.setattr(threads, "_ROUND", 2**19)
    rng, theirs = va.default_rng(1, "sfc64", threads=4), np.random.Generator(np.random.SFC64(1))
    for size in (2**21 + 1, 3):
        assert_identical(rng.random(size), theirs.random(size))


def test_jitted_code_seeds_draws_and_spawns():
    @njit
    def use(seed):
        rng = va.Generator(va.SFC64(seed), threads=2)
        first = rng.random()
        rng.reset_stream()
        return first, rng.random(2**20), rng.spawn(3)[2].random()

    first, values, of_child = use(5)
    assert_identical(values, np.random.Generator(np.random.SFC64(5)).random(2**20))
    assert (first, of_child) == (values[0], va.default_rng(5, "sfc64").stream(2).random())


def test_states_and_resets():
    rng = va.default_rng(1, "sfc64")
    first, restored = rng.random(5), va.default_rng(2, "sfc64")
    restored.state = json.loads(json.dumps(rng.state))
    twins = [restored, pickle.loads(pickle.dumps(rng)), copy.copy(rng).to_numpy()]
    expected = rng.random(9)
    for twin in twins:
        assert_identical(twin.random(9), expected)
    for reset in (rng.reset_substream, rng.reset_stream):
        reset()
        assert_identical(rng.random(5), first)


def test_kernels_run_on_children_which_numpy_can_follow():
    @va.kernel
    def second(rng):
        rng.random()
        return rng.random()

    def by_numpy(child):
        theirs = np.random.SFC64()
        theirs.state |= {"state": {"state": np.array(child.state["state"]["words"], np.uint64)}}
        return np.random.Generator(theirs).random(2)[1]

    expected = [*map(by_numpy, va.SFC64(1).spawn(50))]
    assert len(set(expected)) == 50
    assert_identical(second(va.default_rng(1, "sfc64"), size=50), expected)
    lazy = second(va.dask.default_rng(1, "sfc64"), size=50, chunks=20)
    assert_identical(lazy.compute(scheduler="synchronous"), expected)
