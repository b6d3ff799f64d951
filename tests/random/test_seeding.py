"""Python and every kind of compiled function share one stream, which can be seeded, saved and restored."""

import json
import pickle

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from numba.experimental import jitclass

import variates as va
from tests.support import ROOT, run_python
from variates import random

pytestmark = pytest.mark.numba_internals

seed_in_numba = njit(lambda seed: random.seed(seed))
draw_in_numba = njit(lambda: random.random())


@given(st.integers(0, 2**63 - 1), st.booleans(), st.lists(st.booleans(), max_size=6))
def test_a_seed_from_either_world_seeds_both(seed, seeds_in_numba, draws_in_numba):
    (seed_in_numba if seeds_in_numba else random.seed)(seed)
    drawn = [draw_in_numba() if is_jitted else random.random() for is_jitted in draws_in_numba]
    assert drawn == va.default_rng(seed).random(len(drawn)).tolist()


@pytest.mark.parametrize("wrap", [lambda x: x, njit], ids=["py", "jit"])
def test_no_seed_gives_fresh_numbers(wrap):
    @wrap
    def fresh():
        random.seed(1)
        random.seed()
        return random.random()

    assert fresh() != fresh()


def _method():
    @jitclass([])
    class Walker:
        def __init__(self):
            pass

        def step(self):
            return random.random()

    return [Walker().step() for _ in range(3)]


def _ufunc():
    return numba.vectorize(["f8(f8)"])(lambda x: x + random.random())(np.zeros(3))


def _generalised_ufunc():
    @numba.guvectorize(["f8, f8[:]"], "()->()")
    def noisy(x, out):
        out[0] = x + random.random()

    return noisy(np.zeros(3))


def _c_function():
    function = numba.cfunc("f8()")(lambda: random.random())
    return [function.ctypes() for _ in range(3)]


def _array_expression():
    noisy = numba.vectorize(["f8(f8)"])(lambda x: x + random.random())
    return njit(lambda x: noisy(x) + 0)(np.zeros(3))


def _generator_function():
    @njit
    def endless():
        while True:
            yield random.random()

    values = endless()
    return [next(values), random.random(), next(values)]


@pytest.mark.parametrize(
    "draw", [_method, _ufunc, _generalised_ufunc, _c_function, _array_expression, _generator_function]
)
def test_every_kind_of_compiled_function_draws_from_it(draw):
    random.seed(1)
    assert [*draw(), random.random()] == va.default_rng(1).random(4).tolist()


CACHED = """
import numpy as np
from numba import njit, prange
from variates import random

@njit(cache=True)
def draw():
    return random.random()

@njit(cache=True, parallel=True)
def fill(n):
    out = np.empty(n)
    for i in prange(n):
        out[i] = draw()
    return out
"""


def test_cached_functions_give_the_same_values_in_a_new_process(tmp_path):
    (tmp_path / "cached.py").write_text(CACHED)
    code = """
        import json, sys
        sys.path.insert(0, sys.argv[1])
        from cached import *
        unseeded = draw()
        random.seed(1)
        loaded_helper = njit(parallel=True)(fill.py_func)(9).tolist() if draw.stats.cache_hits else None
        random.seed(1)
        print(json.dumps([unseeded, fill(9).tolist(), loaded_helper, len(fill.stats.cache_hits)]))
    """
    first, second = (json.loads(run_python(code, tmp_path)) for _ in range(2))
    assert first[0] != second[0]
    assert first[1] == second[1] == second[2]
    assert (len(set(first[1])), first[3], second[3]) == (9, 0, 1)


@pytest.mark.parametrize("legacy", [True, False])
def test_a_state_restores_what_follows(legacy):
    random.seed(1)
    random.randn(5)
    state, expected = pickle.dumps(random.get_state(legacy)), random.randn(5).tolist()
    random.set_state(pickle.loads(state))
    assert random.randn(5).tolist() == expected


def test_states_pass_between_the_worlds():
    get_state, set_state = njit(lambda: random.get_state()), njit(lambda state: random.set_state(state))
    np.testing.assert_equal(get_state(), random.get_state())
    state, expected = get_state(), random.random()
    set_state(state)
    assert random.random() == expected
    with pytest.raises(ValueError, match="MT19937"):
        set_state(np.random.RandomState(1).get_state())
    with pytest.raises(ValueError, match="not all 0"):
        set_state((state[0], 0 * state[1], 0, 0, 0.0))


@pytest.mark.parametrize(
    "state",
    [
        *(
            None,
            5,
            {},
            (),
            np.random.RandomState(1).get_state(),
            np.random.default_rng(1).bit_generator.state,
        ),
        *(("xoshiro256++", key) for key in ([0] * 8, [1] * 7, [1.5] * 8, [2**32] * 8, [-1] * 8)),
    ],
)
def test_a_bad_state_is_refused_and_changes_nothing(state):
    random.seed(1)
    with pytest.raises((TypeError, ValueError), match="state"):
        random.set_state(state)
    assert random.random() == va.default_rng(1).random()


def test_saved_states():
    saved = pickle.loads((ROOT / "tests/saved/version-1-global-states.pickle").read_bytes())
    assert len(saved) == 2
    for state in saved:
        random.set_state(state)
        assert random.random() == va.default_rng(1).random()
