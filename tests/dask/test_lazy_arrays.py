"""Lazy arrays equal the single-machine ones."""

import inspect
import os
import pickle
import signal
import sys
import time
import tracemalloc
from functools import partial

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import variates as va
from tests.laws import GROUPS, ROWS, VECTOR_CALLS, Row, row_id
from tests.support import assert_identical, run_python
from variates.generator.methods import SCALAR_LAWS as LAWS

PAIRS = Row("standard_normal", (), None, "box-muller")


def assert_lazy_equals_eager(row, engine, shape, chunks, parameters=(), twin=False):
    eager, other = (
        va.default_rng(3, engine).antithetic() if twin else va.default_rng(3, engine) for _ in "ab"
    )
    for rng in (eager, other):
        PAIRS.draw(rng)  # leaves half of a pair waiting
    lazy = row.draw(va.dask.default_rng(other), *parameters, size=shape, chunks=chunks)
    expected = row.draw(eager, *map(np.asarray, parameters), size=shape)
    assert other.state == eager.state
    assert lazy.dtype == expected.dtype
    assert_identical(lazy.compute(scheduler="synchronous"), expected)


@pytest.mark.parametrize("row", ROWS, ids=row_id)
def test_every_law(row, engine):
    assert_lazy_equals_eager(row, engine, (5, 2501), (3, 1700))


@pytest.mark.parametrize(
    "group", ["poisson-1-", "gig-3-", "pareto-2-", "binomial-2-", "lognormal-2-box-muller"]
)
def test_each_kind_of_kernel(group):
    assert_lazy_equals_eager(GROUPS[group][0], "xoshiro256++", (5, 5001), (3, 3700))


def assert_same_call(call, chunks):
    eager, other = (va.default_rng(3).antithetic() for _ in range(2))
    lazy, expected = call(va.dask.default_rng(other), chunks=chunks), np.asarray(call(eager))
    assert (other.state, lazy.shape, lazy.dtype) == (eager.state, expected.shape, expected.dtype)
    assert_identical(lazy.compute(), expected)


@pytest.mark.parametrize("call", VECTOR_CALLS.values(), ids=VECTOR_CALLS)
@pytest.mark.parametrize(("size", "chunks"), [((7, 9), (3, 4)), (50, 20), (None, "auto")])
def test_vectors(call, size, chunks):
    assert_same_call(partial(call, size=size), chunks)


@pytest.mark.parametrize(
    "call",
    [
        lambda rng, **k: rng.multinomial(np.arange(5)[:, None], [[0.5, 0.5], [0.1, 0.9], [1, 0]], **k),
        lambda rng, **k: rng.choice(2**40, (5, 3), **k),
        lambda rng, **k: rng.choice(list("abc"), (5, 3), **k),
        lambda rng, **k: rng.choice(np.arange(60).reshape(2, 10, 3), (3, 2), replace=False, axis=1, **k),
        lambda rng, **k: rng.permutation(9, **k),
        lambda rng, **k: rng.permutation(np.arange(30).reshape(5, 6), axis=1, **k),
    ],
)
def test_broadcast_vectors_choices_and_permutations(call):
    assert_same_call(call, 2)


@st.composite
def chunkings(draw):
    shape = draw(st.lists(st.integers(0, 7), max_size=4))
    cuts = [sorted(draw(st.lists(st.integers(0, n), max_size=2))) for n in shape]
    return tuple(shape), tuple(
        tuple(np.diff([0, *cut, n]).tolist()) for cut, n in zip(cuts, shape, strict=True)
    )


@settings(max_examples=60)
@given(
    chunkings(), st.sampled_from([PAIRS, Row("random", (), None), Row("normal", (1, 2), None)]), st.booleans()
)
def test_any_chunks(engine, chunking, row, twin):
    assert_lazy_equals_eager(row, engine, *chunking, twin=twin)


@settings(max_examples=60)
@given(chunkings(), st.data())
def test_integers_whose_cells_take_one_word_or_two(chunking, data):
    shape = [data.draw(st.sampled_from([1, n])) for n in chunking[0][data.draw(st.integers(0, 2)) :]]
    high = np.random.default_rng(1).choice([6, 2**40], shape)
    assert_lazy_equals_eager(Row("integers", (), None), "mrg32k3a", *chunking, (0, high))


@pytest.mark.parametrize("law", ["normal", "integers"])
def test_parameters_may_be_dask_arrays_with_other_chunks(law):
    parameters = -da.arange(40, chunks=7)[:, None], da.arange(1, 31, chunks=4)
    assert_lazy_equals_eager(Row(law, (), None), "xoshiro256++", (2, 40, 30), (1, 9, 11), parameters)


def test_a_far_corner_of_a_huge_array(engine):
    lazy = va.dask.default_rng(3, engine).standard_normal(
        (2**20, 2**30), chunks=((2**20 - 2, 2), (2**30 - 3, 3))
    )
    steps = 1 if engine == "xoshiro256++" else 2
    for row, values in enumerate(lazy.blocks[-1, -1].compute()):
        rng = va.default_rng(3, engine)
        rng.bit_generator.advance(steps * ((2**20 - 1 + row) * 2**30 - 3))
        assert_identical(values, rng.standard_normal(3))


@pytest.mark.parametrize("scheduler", ["threads", "processes"])
def test_schedulers_and_later_arrays(scheduler):
    lazy, eager = va.dask.default_rng(3), va.default_rng(3)
    first, second = lazy.normal(size=(9, 9), chunks=5), lazy.normal(size=(9, 9), chunks=5)
    found = da.stack([first, second, first]).compute(scheduler=scheduler, num_workers=2)
    assert_identical(found, eager.normal(size=(2, 9, 9))[[0, 1, 0]])


def test_a_parameter_that_changes_afterwards_does_not_change_the_array():
    loc = np.zeros(4)
    lazy = va.dask.default_rng(3).normal(loc, chunks=2)
    loc += 1
    assert_identical(lazy.compute(), va.default_rng(3).normal(size=4))


def test_methods_children_and_pickles():
    rng = va.dask.default_rng(3)
    for name in LAWS:
        eager = inspect.signature(getattr(va.default_rng(3), name)).parameters
        assert list(inspect.signature(getattr(rng, name)).parameters) == [*eager, "chunks"]
    expected = va.default_rng(3).stream(1).random()
    assert rng.stream(1).random().compute() == rng.spawn(2)[1].random().compute() == expected
    assert pickle.loads(pickle.dumps(rng)).bit_generator.state == rng.bit_generator.state


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda rng: rng.normal(0, -1, 10), ValueError, "scale"),
        (lambda rng: rng.normal(0, [1, 2], 3), ValueError, "broadcast"),
        (lambda rng: rng.normal(da.ones(3)[da.ones(3) > 0]), ValueError, "loc must have known chunk sizes"),
        (lambda rng: rng.normal(method="polar"), ValueError, "method"),
        (lambda rng: rng.random(10, chunks=(3, 3, 3)), ValueError, "(?i)chunks"),
        (lambda rng: rng.random((2**40, 2**40)), ValueError, "size must be at most"),
        (lambda rng: rng.random(out=np.empty(3)), TypeError, "out must be None"),
    ],
)
def test_a_bad_call_raises_at_once_and_changes_nothing(call, error, message):
    rng = va.dask.default_rng(3)
    with pytest.raises(error, match=message):
        call(rng)
    assert rng.bit_generator.state == va.default_rng(3).state


def test_a_bad_lazy_parameter_raises_when_it_is_computed():
    lazy = va.dask.default_rng(3).normal(0, da.arange(-1, 5, chunks=2))
    with pytest.raises(ValueError, match="scale"):
        lazy.compute()


def test_without_dask_the_error_names_the_extra():
    code = """
        import sys, variates
        sys.modules["dask"] = None
        try:
            variates.dask
        except ImportError as error:
            print(error)
    """
    assert "variates[dask]" in run_python(code)


@pytest.mark.parametrize("size", [10**9, pytest.param(10**10, marks=pytest.mark.slow)])
def test_a_huge_reduction_needs_memory_for_a_few_chunks(size):
    chunk = 10**7
    mean = va.dask.default_rng(3).random(size, chunks=chunk).mean()
    tracemalloc.start()
    found = mean.compute(scheduler="threads", num_workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert abs(found - 0.5) < 5 * (12 * size) ** -0.5  # a false alarm once in 1.7 million
    assert peak < 5 * 8 * chunk


def _die_once(block, marker, block_id=None):
    if block_id == (2, 1) and not marker.exists():
        marker.write_text(str(os.getpid()))
        os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(10)
    return block


@pytest.mark.skipif(sys.platform == "win32", reason="has no SIGKILL")
@pytest.mark.slow
def test_a_cluster_that_loses_a_worker(tmp_path):
    code = """
        import pathlib, sys
        import numpy as np, variates as va
        from distributed import Client, LocalCluster
        from tests.dask.test_lazy_arrays import _die_once

        lazy = va.dask.default_rng(3, "mrg32k3a").normal(np.arange(600), size=(800, 600), chunks=(200, 150))
        lazy = lazy.map_blocks(_die_once, pathlib.Path(sys.argv[1], "died"), meta=lazy._meta)
        options = dict(host="127.0.0.1", dashboard_address=None, local_directory=sys.argv[1])
        with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster):
            found = lazy.compute()
        print(np.array_equal(found, va.default_rng(3, "mrg32k3a").normal(np.arange(600), size=(800, 600))))
    """
    assert run_python(code, tmp_path) == "True\n"
    assert (tmp_path / "died").exists()


def test_objects_can_be_chosen_and_permuted():
    items, lazy, eager = np.array([None, "a", 1.5], object), va.dask.default_rng(1), va.default_rng(1)
    assert lazy.choice(items, 9).compute().tolist() == eager.choice(items, 9).tolist()
    assert lazy.permutation(items).compute().tolist() == eager.permutation(items).tolist()
