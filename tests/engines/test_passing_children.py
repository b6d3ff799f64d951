"""A loop over its own streams may keep each child on the stack. It draws what Python's children draw."""

import numpy as np
import pytest
from numba import njit, prange
from numba.core.errors import NotDefinedError

import variates as va
from tests.support import assert_identical

pytestmark = pytest.mark.numba_internals


def one_each(rng, n):
    streams, out = rng.spawn(n), np.empty(n)
    for i in prange(n):
        out[i] = streams[i].random()
    return out


def some_and_again(rng, n):
    streams, out = rng.spawn(n), np.zeros(n)
    for i in prange(n):
        for _ in range(i % 3):
            out[i] += streams[i].normal(method="box-muller")
        child = streams[i]
        child.next_substream()
        out[i] += child.random()
        child.reset_stream()
        out[i] += streams[i].random(100)[-1]
    return out


def parents_in_turn(rng, n):
    out = np.empty((n, 2))
    for k in prange(n):
        streams = rng.stream(k).spawn(2)
        for i in range(2):
            out[k, i] = streams[i].random()
    return out


def held_in_a_list(rng, n):
    streams, held = rng.spawn(n), []
    for i in range(n):
        held.append(streams[i])
    return np.array([child.random() for child in held])


def held_for_the_next_pass(rng, n):
    streams, out, last = rng.spawn(n), np.empty(n), rng
    for i in range(n):
        child = streams[i]
        out[i] = child.random() - last.random()
        last = child
    return out


def engines_held(rng, n):
    streams, held = rng.spawn(n), []
    for i in range(n):
        held.append(streams[i].bit_generator)
    return np.array([engine.random_raw() for engine in held], np.uint64)


def one_behind(rng, n):
    streams, out = rng.spawn(n), np.empty(n)
    for i in range(n):
        out[i] = streams[i].random()
        if i:
            out[i] -= streams[before].random()  # noqa: F821
        before = i  # noqa: F841
    return out


def slow(*row):
    return pytest.param(*row, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("function", "is_parallel", "is_on_stack", "engine"),
    [
        (one_each, True, True, None),
        (some_and_again, False, True, None),
        (parents_in_turn, False, True, None),
        (held_in_a_list, False, False, None),
        (held_for_the_next_pass, False, False, None),
        slow(engines_held, False, False, None),
        slow(one_behind, False, False, None),
        slow(some_and_again, True, True, "mrg32k3a"),
        slow(parents_in_turn, True, True, None),
        *(slow(one_each, False, True, name) for name in va.engines.ENGINES),
    ],
)
def test_values_are_those_of_python(function, is_parallel, is_on_stack, engine):
    jitted = njit(function, parallel=is_parallel)
    try:
        jitted(va.default_rng(1, engine), 1)
    except NotDefinedError:
        pytest.skip("an older Numba cannot compile a variable that only a later pass reads")
    ours, plain = (va.default_rng(1, engine).antithetic() for _ in range(2))
    for n in (1, 3, 50, 0, 21):
        assert_identical(jitted(ours, n), function(plain, n))
    assert ("children_store_take" not in jitted.inspect_llvm(jitted.signatures[0])) == is_on_stack


def test_an_index_past_the_end_raises():
    @njit
    def too_far(rng):
        streams, total = rng.spawn(3), 0.0
        for i in range(4):
            total += streams[i].random()
        return total

    with pytest.raises(IndexError, match="3"):
        too_far(va.default_rng(1))
