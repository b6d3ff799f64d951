"""What a program written for NumPy does with a generator: declare it, shuffle with it, and catch errors."""

import random

import numba
import numpy as np
import pandas as pd
import pytest
from numba import TypingError, njit
from numba.experimental import jitclass
from numba.typed import List
from numpy.exceptions import AxisError

import variates as va
from variates.generator.methods.foreign_names import ADVICE


@pytest.mark.numba_internals
class TestNumbaTypes:
    def test_the_classes_annotate_a_jitclass(self):
        @jitclass
        class Model:
            rng: va.Generator
            streams: va.Streams

            def __init__(self, rng):
                self.rng, self.streams = rng, rng.spawn(2)

            def step(self):
                return self.rng.random(), self.streams[1].random()

        rng, twin = va.default_rng(1), va.default_rng(1)
        assert Model(rng).step() == (twin.random(), twin.stream(1).random())
        assert rng.random() == twin.random()
        with pytest.raises(TypingError, match=r"Generator\.numba_type\(engine\)"):
            Model(va.default_rng(1, "mt19937"))

    def test_a_signature(self):
        draw = njit(numba.float64(va.Generator.numba_type("mt19937")))(lambda rng: rng.random())
        assert draw(va.default_rng(1, "mt19937")) == va.default_rng(1, "mt19937").random()
        with pytest.raises(TypeError, match=r"Generator\[xoshiro256\+\+\]"):
            draw(va.default_rng(1))

    def test_they_are_the_types_of_the_values(self, engine):
        rng = va.default_rng(1, engine)
        assert va.Generator.numba_type(engine) == numba.typeof(rng)
        assert va.Streams.numba_type(engine) == numba.typeof(rng.spawn(1))


class TestNamesFromElsewhere:
    def test_each_function_that_a_generator_lacks_has_advice(self):
        functions = {x for x in (*np.random.mtrand.__all__, *random.__all__) if x.islower()}
        assert functions - set(dir(va.default_rng(1))) <= set(ADVICE)

    @pytest.mark.parametrize(("name", "advice"), [("randn", "standard_normal"), ("gauss", r"rng\.normal")])
    def test_python_names_the_call_to_use(self, name, advice):
        for rng in (va.default_rng(1), va.dask.default_rng(1)):
            with pytest.raises(AttributeError, match=advice):
                getattr(rng, name)(3)
            assert not hasattr(rng, name)

    @pytest.mark.numba_internals
    def test_jitted_code_does_too(self):
        with pytest.raises(TypingError, match=r"Use `rng\.standard_normal"):
            njit(lambda rng: rng.randn(3))(va.default_rng(1))
        assert not njit(lambda rng: hasattr(rng, "randn"))(va.default_rng(1))

    @pytest.mark.parametrize(("given", "keywords"), [((), {}), ((3,), {}), (([1, 2],), {"k": 1})])
    def test_sample_means_something_else_here(self, given, keywords):
        with pytest.raises(TypeError, match=r"For `np\.random\.sample` use"):
            va.default_rng(1).sample(*given, **keywords)


WORDS = ["a", "bb", "ccc", "d", "e" * 99, "f", "g"]
ORDER = va.default_rng(1).permutation(len(WORDS))


@pytest.mark.parametrize(
    "array",
    [
        pd.array(WORDS, "string"),
        pd.Categorical(WORDS),
        pd.array([1, None, 3, 4, 5, 6, 7], "Int64"),
        pd.date_range("2020-01-01", periods=7, tz="UTC").array.copy(),
    ],
    ids=lambda array: str(array.dtype),
)
def test_shuffle_of_a_pandas_array(array):
    shuffled = array.copy()
    va.default_rng(1).shuffle(shuffled)
    assert shuffled.equals(array[ORDER])


@njit
def _rearranged(rng, items):
    rng.shuffle(items)
    return rng.choice(items), rng.choice(items, 3, replace=False), rng.permutation(items)


@pytest.mark.numba_internals
class TestTypedLists:
    @pytest.mark.parametrize("items", [[1.5 * k for k in range(7)], WORDS], ids=["numbers", "strings"])
    def test_they_give_what_an_array_gives(self, items):
        listed, twin, array = List(items), va.default_rng(1), np.array(items)
        one, few, permuted = _rearranged(va.default_rng(1), listed)
        twin.shuffle(array)
        assert list(listed) == array.tolist()
        assert one == twin.choice(array)
        assert list(few) == twin.choice(array, 3, replace=False).tolist()
        assert list(permuted) == twin.permutation(array).tolist()

    def test_chosen_arrays_outlive_their_list(self):
        one, few, _ = _rearranged(va.default_rng(1), List(np.full(999, float(k)) for k in range(7)))
        litter = List(np.full(999, -1.0) for _ in range(99))  # would take over memory that was freed
        assert all((x == x[0]).all() and x[0] in range(7) for x in (one, *few)), len(litter)

    def test_an_empty_one_and_an_immutable_one_are_refused(self):
        with pytest.raises(ValueError, match="empty"):
            _rearranged(va.default_rng(1), List.empty_list(numba.float64))
        frozen = List([1.0, 2.0])
        frozen._make_immutable()
        with pytest.raises(ValueError, match="immutable"):
            _rearranged(va.default_rng(1), frozen)


SQUARE = np.ones((2, 2))
# The call, what NumPy raises, and what release 0.1.0 raised.
BAD_CALLS = {
    "infinite limit": (lambda rng: rng.uniform(0, np.inf), OverflowError, ValueError),
    "limits in an array": (lambda rng: rng.uniform([0, np.nan], 1), OverflowError, ValueError),
    "huge count": (lambda rng: rng.binomial(2**64, 0.5), OverflowError, ValueError),
    "unsigned count": (lambda rng: rng.binomial(2**63, 0.5), OverflowError, ValueError),
    "huge real": (lambda rng: rng.normal(10**400), OverflowError, ValueError),
    "infinite bound": (lambda rng: rng.integers(np.inf), OverflowError, ValueError),
    "huge length": (lambda rng: rng.bytes(2**70), OverflowError, ValueError),
    "too many children": (lambda rng: rng.spawn(2**64), OverflowError, ValueError),
    "children by a float": (lambda rng: rng.spawn(np.inf), OverflowError, TypeError),
    "shuffle": (lambda rng: rng.shuffle(SQUARE.copy(), axis=2), AxisError, ValueError),
    "permuted": (lambda rng: rng.permuted(SQUARE, axis=-3), AxisError, ValueError),
    "choice": (lambda rng: rng.choice(SQUARE, axis=2), IndexError, ValueError),
}


@pytest.mark.parametrize(("call", "numpys", "ours"), BAD_CALLS.values(), ids=BAD_CALLS)
def test_either_except_clause_catches_the_error(call, numpys, ours):
    with pytest.raises(numpys):
        call(np.random.default_rng(1))
    with pytest.raises(numpys) as caught:
        call(va.default_rng(1))
    assert isinstance(caught.value, ours)


@pytest.mark.parametrize("name", ["infinite limit", "permuted"])
def test_jitted_code_raises_the_same(name):
    call, numpys, ours = BAD_CALLS[name]
    with pytest.raises(numpys) as in_python:
        call(va.default_rng(1))
    with pytest.raises(numpys) as jitted:
        njit(call)(va.default_rng(1))
    assert isinstance(jitted.value, ours)
    assert str(jitted.value) == str(in_python.value)
