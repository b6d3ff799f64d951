"""The express ways from Python give what Python's own way gives, and decline what they cannot do."""

import contextlib
import pickle
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import variates as va
from variates.distributions.law import Law
from variates.generator.methods.front_end import FrontEnd
from variates.generator.python import express, repeats

pytestmark = pytest.mark.numba_internals


class InPython(va.Generator):
    """The oracle: it converts and checks all arguments in Python, and never counts a call as repeated."""

    def _draw(self, law, *arguments):
        return (self._draw_anyhow if isinstance(law, Law) else super()._draw)(law, *arguments)

    def _run(self, method, *arguments):
        return method(self._workspace(), *arguments)

    _shuffle = va.Generator._shuffle_anyhow
    _run_choice, _run_permuted = FrontEnd._run_choice, FrontEnd._run_permuted
    _run_permutation = FrontEnd._run_permutation

    def _note_repeat(self, *call):
        pass


class ExpressOnly(va.Generator):
    def _draw_anyhow(self, *arguments):
        pytest.fail("the call was declined")

    _run_anyhow = _shuffle_anyhow = _draw_anyhow


def make_usual(call, engine=va.Xoshiro256PlusPlus):
    rng = va.Generator(engine(0))
    for _ in range(repeats.OFTEN):
        call(rng)


def outcome(rng, call):
    try:
        result = call(rng)
    except (TypeError, ValueError, OverflowError) as error:
        return type(error), str(error), rng.state
    if isinstance(result, np.ndarray):
        return result.dtype, result.shape, result.tolist(), result.flags.owndata, rng.state
    return type(result), result, rng.state


def assert_as_in_python(call, kind=va.Generator, engine=va.Xoshiro256PlusPlus):
    assert outcome(kind(engine(7)), call) == outcome(InPython(engine(7)), call)


MEANS, CHANCES = np.arange(1.0, 7.0), np.array([0.1, 0.6, 0.0, 0.3])
COPULA = va.ClaytonCopula(2.0)
AT_ONCE = [
    *("random()", "random(3)", "random((2, 0, 3))", "random(())", "random(np.int64(2))", "normal(1, 2.5)"),
    *("random(dtype=np.float32)", "random(out=np.empty((2, 3)))", "normal(np.float32(0.1), np.uint8(2), 4)"),
    *("integers(10)", "integers(10, dtype=int)", "integers(2, dtype=bool)", "integers(2, dtype=np.bool_)"),
    *("integers(np.int16(-5), 5, dtype='i1')", "poisson(True)", "normal(2**63, 1)"),
    "normal(np.array(1), np.array(2.5, '>f4'), [np.uint8(2), 1])",
]
# The default suite runs every fifth.
AFTER_A_WHILE = [
    *("normal(MEANS)", "choice(MEANS, ())", "choice(7)", "integers(1e3)", "integers([5, 2**40])"),
    *("multinomial(20, CHANCES)", "normal(MEANS, np.float32(0.1), (3, 6))", "choice(MEANS, 2)"),
    *("normal(MEANS[::2], MEANS[:, None], dtype='f4')", "normal(MEANS, out=np.empty((6, 2))[:, 0])"),
    *("choice(4, 3, False, [0.25] * 4)", "binomial(np.arange(4), CHANCES)", "random(3, out=np.empty(3))"),
    *("multinomial([3, 9], CHANCES, dtype=np.int8)", "dirichlet([1, 2], 30)", "uniform_direction(3)"),
    *("multivariate_hypergeometric([5, 9], 4)", "multinomial(np.int32(5), (0.5, 0.5))"),
    *("vonmises_fisher([0, 1], 2.0, size=(2, 2))", "dirichlet(MEANS, out=np.empty((2, 6)))"),
    *("sample(COPULA, 3)", "categorical(CHANCES)", "multivariate_normal([0, 1], np.eye(2), 3)"),
]


def as_call(text):
    return eval(f"lambda rng: rng.{text}", globals() | {"pd": pd, "pickle": pickle, "Decimal": Decimal})


@pytest.mark.parametrize("text", AT_ONCE)
def test_second_call_with_plain_numbers_needs_no_python(text):
    as_call(text)(va.default_rng())
    assert_as_in_python(as_call(text), ExpressOnly)


@pytest.mark.thinned(5)
@pytest.mark.parametrize("text", AFTER_A_WHILE)
def test_repeated_call_needs_no_python(text):
    make_usual(as_call(text))
    assert_as_in_python(as_call(text), ExpressOnly)


def test_each_engine_has_its_own_compiled_calls():
    call = as_call("normal(MEANS)")
    make_usual(call)
    assert_as_in_python(call, engine=va.MT19937)


NUMBERS = st.one_of(
    st.floats(-2, 9), st.integers(-2, 9), st.sampled_from([np.nan, np.inf, 2**63, 2**53 + 1, True, None, "1"])
)
SHAPES = arrays.array_shapes(min_dims=0, max_dims=2, min_side=0, max_side=3)
PARAMETERS = st.one_of(
    NUMBERS,
    st.lists(NUMBERS, max_size=3),
    arrays.arrays(st.sampled_from(["f8", ">f8", "f4"]), SHAPES, elements=st.integers(-1, 3)),
    arrays.arrays(float, 6, elements=st.floats(-1, 3)).map(lambda x: x[::-2]),
)
SIZES = st.one_of(st.none(), st.integers(-1, 3), SHAPES, st.sampled_from([True, 2.0, (2, -1), 2**64, [2]]))


@pytest.fixture
def no_more_compiling(monkeypatch):
    return lambda: monkeypatch.setattr(repeats, "OFTEN", -1)


def test_any_arguments_give_pythons_values_or_errors(no_more_compiling):
    for text in ("normal(1.0)", "normal(1.0, size=1)", "normal(MEANS)", "normal([1.0, 2.0], MEANS[:2], 2)"):
        make_usual(as_call(text))
    no_more_compiling()

    @given(PARAMETERS, st.one_of(st.just(1.0), PARAMETERS), SIZES)
    def check(loc, scale, size):
        assert_as_in_python(lambda rng: rng.normal(loc, scale, size))

    check()


@pytest.mark.parametrize(
    "text",
    [
        *("multinomial(-1, CHANCES)", "multinomial(2**63, CHANCES)", "multinomial(5, CHANCES * 2)"),
        *("multinomial(5, CHANCES[:0])", "multinomial(5, -CHANCES)", "multinomial(5, CHANCES.astype('f4'))"),
        *("multinomial(5, CHANCES[::-1])", "multinomial(5, np.ma.array(CHANCES))"),
        "multinomial(5, pickle.loads(pickle.dumps(CHANCES)))",
    ],
)
def test_calls_that_only_resemble_a_compiled_one(text):
    make_usual(as_call("multinomial(20, CHANCES)"))
    assert_as_in_python(as_call(text))


@pytest.mark.slow
@pytest.mark.parametrize("collection", [list, tuple])
def test_an_integer_beside_a_float_stays_exact(collection):
    make_usual(lambda rng: rng.multinomial(collection([3, 2.0]), CHANCES))
    assert va.default_rng(1).multinomial(collection([2**60 + 1, 2.0]), CHANCES)[0].sum() == 2**60 + 1


@pytest.mark.slow
@pytest.mark.parametrize("size", [1, 10**5])
def test_a_repeated_call_warns_once_and_at_its_caller(size):
    make_usual(lambda rng: rng.multivariate_normal(np.zeros(2), np.eye(2), 1))
    with pytest.warns(RuntimeWarning, match="semi-definite") as caught:
        va.default_rng(1).multivariate_normal(np.zeros(2), np.array([[1.0, 2.0], [2.0, 1.0]]), size)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.slow
def test_python_still_gets_what_only_it_takes():
    make_usual(lambda rng: rng.integers(np.arange(2), 9.0, dtype=np.uint64))
    assert va.default_rng(1).integers(np.arange(2), 2.0**64, dtype=np.uint64).min() > 2**32


def test_a_failure_to_compile_costs_no_values(monkeypatch):
    monkeypatch.setattr(repeats, "compile_call", lambda *call: __import__("no such module"))
    rng = va.default_rng(1)
    drawn = [rng.normal(MEANS.astype(np.int16)) for _ in range(2 * repeats.OFTEN)]
    assert np.array_equal(drawn, va.default_rng(1).normal(MEANS, size=(2 * repeats.OFTEN, 6)))


def test_a_long_repeated_call_lets_other_threads_run():
    make_usual(as_call("normal(MEANS)"))
    rng, means, has_run = ExpressOnly(va.Xoshiro256PlusPlus(1)), np.zeros(10**4), []
    go, interval = threading.Event(), sys.getswitchinterval()
    other = threading.Thread(target=lambda: has_run.append(go.wait()))
    sys.setswitchinterval(1000)  # so that only a release of the GIL gives the other a turn
    try:
        other.start()
        go.set()
        assert any(rng.normal(means) is not None and has_run for _ in range(10**5))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_a_large_call_is_left_to_python():
    make_usual(lambda rng: rng.normal(MEANS, 1.0, (2, 6)))
    assert_as_in_python(lambda rng: rng.normal(MEANS, 1.0, (9, 6)), ExpressOnly)
    assert_as_in_python(lambda rng: rng.normal(MEANS, 1.0, (20_000, 6)))
    with pytest.raises(pytest.fail.Exception, match="declined"):
        ExpressOnly(va.Xoshiro256PlusPlus(1)).normal(MEANS, 1.0, (20_000, 6))


@pytest.mark.parametrize(
    "text",
    [
        *("normal([[1, 2.5]], range(1, 3))", "normal(pd.Series(MEANS))", "normal(Decimal(2), np.True_)"),
        *("multinomial(20, pd.Series(CHANCES))", "multinomial(20, list(CHANCES))", "choice([])"),
        *("multinomial(5, [[1], []])", "multinomial([np.int64(2**60 + 1), 2.0], CHANCES)"),
        *("choice(['a', 'bc'], p=[0.3, 0.7])", "choice(np.eye(3), (2, 2), axis=-1)", "choice(MEANS, ())"),
        *("dirichlet([1, 2], out=[[0.0, 0.0]])", "choice(5, [True, 2])"),
        "choice(2, p=list(np.float16([0.3, 0.7])))",
        *("normal(MEANS, 1.0, [2, 6])", "multinomial(20, CHANCES, [2, 1])"),
        *("choice([None, {}])", "choice(MEANS, axis=1)"),
    ],
)
def test_arguments_that_python_converts_first(text):
    assert_as_in_python(as_call(text))


@given(
    arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=4),
    st.sampled_from(["i8", "f4", "u1", "U3", "O", "c16"]),
    st.one_of(st.none(), st.integers(-4, 3), st.just(2**70)),
    st.sampled_from(["shuffle", "permutation", "permuted", "in place"]),
    st.booleans(),
)
def test_shuffles_of_any_array(shape, dtype, axis, name, is_turned):
    def call(rng):
        x = np.arange(np.prod(shape, dtype=int)).reshape(shape).astype(dtype)
        x = x.T if is_turned else x
        result = rng.permuted(x, axis=axis, out=x) if name == "in place" else getattr(rng, name)(x, axis=axis)
        return x.tolist(), None if result is None else (result.tolist(), result.dtype, result is x)

    va.default_rng().shuffle([1, 2])
    assert_as_in_python(call)


def test_an_array_that_warns_of_writes_still_does():
    va.default_rng().shuffle([1, 2])
    with pytest.warns((FutureWarning, DeprecationWarning), match="broadcast_array"):
        va.default_rng().shuffle(np.broadcast_arrays(np.arange(3), np.ones((2, 1)))[0])


@pytest.mark.parametrize("length", [0, 1, 2, 52, 5000])
def test_lists_and_ranges(length):
    def shuffled(rng):
        rng.shuffle(items := [[k] for k in range(length)])
        return items

    va.default_rng().shuffle([1, 2])
    assert_as_in_python(shuffled, ExpressOnly)
    assert_as_in_python(lambda rng: rng.permutation(length))


@pytest.mark.parametrize("text", ["random()", "random(3)", "shuffle([1, 2, 3])", "normal(MEANS)"])
def test_a_call_waits_for_the_lock(text):
    call, rng = as_call(text), ExpressOnly(va.Xoshiro256PlusPlus(1))
    make_usual(call)
    before, waiter = rng.state, threading.Thread(target=call, args=(rng,))
    with rng.bit_generator.lock:
        waiter.start()
        waiter.join(0.05)
        assert rng.state == before
    waiter.join()
    assert rng.state != before


def test_brief_calls_repeat_nothing_of_long_fills_on_other_threads():
    rng, sizes = va.default_rng(3, threads=1), [None, 5, express.WORTH_THE_GIL - 1, 30_000]

    def draw(size):
        return np.hstack([rng.random(size) for _ in range(20_000 if size in (None, 5) else 100)])

    with ThreadPoolExecutor(len(sizes)) as pool:
        drawn = np.concatenate(list(pool.map(draw, sizes)))
    assert np.array_equal(np.sort(drawn), np.sort(va.default_rng(3).random(drawn.size)))


def test_no_reference_is_lost_or_kept():
    rng, out = va.default_rng(1), np.empty(3)
    texts = ["random()", "random(3)", "integers(9)", "normal(0, -1, 50)", "normal(MEANS)", "random(-1)"]
    calls = [*map(as_call, texts), lambda rng: rng.random(out=out), lambda rng: rng.shuffle(out)]
    calls += [lambda rng: va.random.random(), lambda rng: rng.normal(MEANS, -1.0)]
    watched = rng, rng._link, out, out.dtype, np.dtype(int), MEANS, rng._lock, va.random.basic.current()

    def counts():
        for call in calls * 100:
            with contextlib.suppress(ValueError):
                call(rng)
        return [*map(sys.getrefcount, watched)]

    counts()
    assert counts() == counts()
    assert not rng._lock._is_owned()
    del calls[-1], calls[5], calls[3]  # Numba itself leaks a little for each error
    tracemalloc.start()
    kept = [counts() and tracemalloc.get_traced_memory()[0] for _ in range(3)]
    tracemalloc.stop()
    assert kept[2] - kept[1] < 1500  # 100 of the smallest objects take 2,400 bytes
