"""A child goes on where it stopped, whoever takes it. Where its state is gone, taking it raises."""

import copy
import gc
import pickle
from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import get_thread_id, njit, prange

import variates as va
from tests.support import assert_identical, run_python

pytestmark = pytest.mark.numba_internals

TOO_MANY = 10**12
LOST = "child .* was used before, and its state was not kept"

draw = njit(lambda streams, i: streams[i].random())
take = njit(lambda streams, i: streams[i])


@njit
def draw_each(streams, indices):
    return np.array([streams[i].random() for i in indices])


def values_of(child, count):
    return va.default_rng(1).stream(child).random(count).tolist()


@pytest.mark.platforms
def test_each_thread_goes_on_in_its_child():
    @njit(parallel=True)
    def by_thread(rng, count):
        streams, values, threads = rng.spawn(numba.get_num_threads()), np.empty(count), np.empty(count)
        for i in prange(count):
            values[i], threads[i] = streams[get_thread_id()].random(), get_thread_id()
        return values, threads

    values, threads = by_thread(va.default_rng(1), 10_000)
    for thread in np.unique(threads):
        drawn = values[threads == thread]
        assert sorted(drawn) == sorted(values_of(int(thread), drawn.size))


def _path_by_path(rng, out):
    streams = rng.spawn(len(out))
    for i in prange(len(out)):
        for t in range(out.shape[1]):
            out[i, t] = streams[i].normal()
    return out


def _step_by_step(rng, out):
    streams = rng.spawn(len(out))
    for t in range(out.shape[1]):
        for i in prange(len(out)):
            out[i, t] = streams[i].normal()
    return out


def _spawned_in_the_first_step(rng, out):
    streams = rng.spawn(0)
    for t in range(out.shape[1]):
        if t == 0:
            streams = rng.spawn(len(out))
        for i, child in enumerate(streams):
            out[i, t] = child.normal()
    return out


def _two_names_for_one_child(rng, out):
    streams = rng.spawn(len(out))
    for i in range(len(out)):
        first, second = streams[i], streams[i - len(out)]
        out[i] = first.normal(), second.normal(), first.normal()
    return out


@pytest.mark.parametrize(
    "function", [_path_by_path, _step_by_step, _spawned_in_the_first_step, _two_names_for_one_child]
)
def test_compiled_equals_uncompiled(function):
    expected = [va.default_rng(1).stream(i).normal(size=3) for i in range(100)]
    for run in (function, njit(function, parallel=function in (_path_by_path, _step_by_step))):
        assert_identical(run(va.default_rng(1), np.empty((100, 3))), expected)


def test_python_and_jitted_code_share_each_child(engine):
    streams = va.default_rng(1, engine).spawn(4)
    held = streams[1]
    for i in (0, 1):
        drawn = [draw(streams, i), draw(streams, i), streams[i].random(), draw(streams[i:], 0)]
        assert drawn == va.default_rng(1, engine).stream(i).random(4).tolist()
    assert streams[1] is held
    assert take(streams, 1).bit_generator is held.bit_generator


def test_a_child_outlives_its_streams():
    streams = njit(lambda rng: rng.spawn(3))(va.default_rng(1))
    first, child = draw(streams, 2), take(streams, 2)
    del streams
    gc.collect()
    assert [first, child.random()] == values_of(2, 2)


@pytest.mark.parametrize("restore", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_goes_on_from_what_jitted_code_drew(restore):
    streams = va.default_rng(1).spawn(100)[::-3]
    first = draw(streams, 1)
    restored = restore(streams)
    assert [first, draw(restored, 1), restored[1].random()] == values_of(96, 3)
    assert [first, streams[1].random()] == values_of(96, 2)


@settings(max_examples=30)
@given(
    count=st.sampled_from([1, 64, 65, 5000, 300_000]),
    calls=st.lists(st.tuples(st.booleans(), st.sampled_from([0, 1, 63, 64, 4095, 4096, -1])), max_size=20),
)
def test_any_order_of_takers_acts_as_on_a_list(count, calls):
    streams, plain = va.default_rng(1).spawn(count), {}
    for is_jitted, index in calls:
        i = index % count
        expected = plain.setdefault(i, va.default_rng(1).stream(i)).random()
        assert (draw(streams, i) if is_jitted else streams[i].random()) == expected


def test_a_million_children_are_kept():
    streams, indices = va.default_rng(1).spawn(10**6), np.arange(0, 10**6, 20)
    first, second = draw_each(streams, indices), draw_each(streams, indices)
    assert [first[-1], second[-1]] == values_of(indices[-1], 2)


def test_of_too_many_children_the_first_and_the_latest_go_on_and_the_rest_raise():
    streams = va.default_rng(1).spawn(TOO_MANY)
    first = draw_each(streams, np.arange(10_000))
    assert [first[0], draw(streams, 0)] == values_of(0, 2)
    assert [first[-1], draw(streams, 9999), streams[9999].random()] == values_of(9999, 3)
    restored = pickle.loads(pickle.dumps(streams[4990:]))
    for taking in (
        lambda: draw(streams, 5000),
        lambda: streams[5000],
        lambda: restored[10],
        lambda: draw(restored, 10),
    ):
        with pytest.raises(RuntimeError, match=LOST):
            taking()
    assert [streams[10_000].random()] == [draw(restored, 5010)] == values_of(10_000, 1)


@settings(max_examples=30)
@given(
    runs=st.lists(
        st.tuples(
            st.sampled_from([10**4, 3 * 4096 - 20, TOO_MANY - 200]),
            st.integers(40, 120),
            st.integers(-40, 40),
        ),
        max_size=8,
    )
)
def test_no_order_of_too_many_children_repeats_a_number(runs):
    streams, counts = va.default_rng(1).spawn(TOO_MANY), {}
    draw_each(streams, np.arange(5000))
    for base, start, length in runs:
        for i in range(base + start, base + start + length, 1 if length > 0 else -1):
            try:
                value = draw(streams, i)
            except RuntimeError:
                assert i in counts
            else:
                counts[i] = counts.get(i, 0) + 1
                assert value == values_of(i, counts[i])[-1]


@pytest.mark.skipif(not Path("/proc/self/clear_refs").exists(), reason="reads Linux's peak resident size")
def test_taking_each_child_once_needs_little_memory_and_leaks_none():
    code = """
        import gc, re
        from pathlib import Path
        from numba import njit, prange
        from numba.core.runtime import rtsys
        import variates as va

        def peak():
            return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

        @njit(parallel=True)
        def given(streams):
            total = 0.0
            for i in prange(len(streams)):
                total += streams[i].random()
            return total

        @njit
        def made(rng, count):
            streams, total = rng.spawn(count), 0.0
            for i in range(count):
                total += streams[i].random()
            return total

        rng = va.default_rng(1)
        given(rng.spawn(10**5)), made(rng, 10)
        Path("/proc/self/clear_refs").write_text("5")
        before = peak()
        given(rng.spawn(2 * 10**7)), made(rng, 10**6)
        gc.collect()  # compiling leaves the first arguments in cycles
        counts = rtsys.get_allocation_stats()
        print(peak() - before, counts.alloc - counts.free)
    """
    kibibytes, leaked = map(int, run_python(code, NUMBA_NRT_STATS=1).split())
    assert kibibytes < 4000
    assert leaked == 0
