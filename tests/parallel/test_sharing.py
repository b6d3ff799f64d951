"""No two threads of a `prange` loop draw from one generator, by any route, and right programs still run."""

import operator
import re
from functools import partial
from typing import Any, NamedTuple

import numba
import numpy as np
import pytest
from numba import get_thread_id, njit, prange, typed, types
from numba.core.errors import TypingError
from numba.experimental import jitclass
from numba.extending import overload, overload_attribute, overload_method, register_jitable

import variates as va
from tests.support import assert_identical, run_python

pytestmark = pytest.mark.numba_internals

GENERATOR = numba.typeof(va.default_rng(1))
COUNT = 40
slow = partial(pytest.param, marks=pytest.mark.slow)


class Context(NamedTuple):
    rng: Any
    scale: float


@jitclass([("rng", GENERATOR)])
class Walker:
    def __init__(self, rng):
        self.rng = rng

    def step(self):
        return self.rng.random()

    def child_step(self, i):
        return self.rng.stream(i).random()

    def __getitem__(self, i):
        return i * self.rng.random()

    def step_if(self, is_on):
        return draw_if(self.rng, is_on)

    @property
    def noise(self):
        return self.rng.random()

    @staticmethod
    def draw_from(rng):
        return rng.random()


@jitclass([("start", types.float64)])
class Start:
    def __init__(self, rng):
        self.start = rng.random()


draw = njit(lambda rng: rng.random())
draw_twice_removed = njit(lambda scale, rng=None: scale * draw(rng))
draw_from_last = njit(lambda *given: given[-1].random())
draw_from_context = njit(lambda context: context.rng.normal(0.0, context.scale))
draw_from_item = njit(lambda items, k: items[k].random())
draw_from_child = njit(lambda rng, i: rng.stream(i).random())
draw_from_second = njit(lambda first, second: first.stream(0).random() + second.random())
draw_if = njit(lambda rng, is_on: rng.random() if is_on else 0.0)
same = njit(lambda rng: rng)
jitable = register_jitable(lambda rng: rng.random())
inlined = njit(lambda rng: rng.random(), inline="always")


def overloaded(rng):
    return rng.random()


overload(overloaded)(lambda rng: lambda rng: rng.random())
overload_method(type(GENERATOR), "added_method")(lambda rng: lambda rng: rng.random())
overload_attribute(type(GENERATOR), "added_attribute")(lambda rng: lambda rng: rng.random())


@njit
def draw_by_turn(pair, i):
    if i == 0:
        return pair[0].random()
    return pair[1].random() if i == COUNT - 1 else 0.0


GLOBAL_STREAMS = va.default_rng(2).spawn(2)
global_child = njit(lambda k: GLOBAL_STREAMS[k])


@overload(operator.getitem)
def _item_by_float(context, scale):
    if getattr(context, "instance_class", None) is Context and isinstance(scale, types.Float):
        return lambda context, scale: scale * context.rng.random()


@njit(parallel=True)
def draw_from_each(streams):
    total = 0.0
    for j in prange(len(streams)):
        total += np.floor(1000 * streams[j].random())
    return total


@njit
def recursive(rng, depth):
    return 1.0 if depth == 0 else recursive(rng, depth - 1)


MADE_BEFORE = {
    "other": "rng.stream(99)",
    "streams": "rng.spawn(len(out))",
    "k": "len(out) // 2",
    "pair": "rng, rng.stream(98)",
    "context": "Context(rng, 1.0)",
    "walker": "Walker(rng)",
    "mixed": "{'rng': rng, 'scale': 1.0}",
    "listed": "[rng.stream(100 + j) for j in range(len(out))]",
    "walkers": "typed.List([Walker(rng.stream(200 + j)) for j in range(len(out))])",
}


def loop(*bodies):
    """A function with a `prange` loop for each body, which sets `x` or is the value for it."""
    words = re.findall(r"\w+", " ".join(bodies))
    source = "def run(rng, out):"
    source += "".join(f"\n    {name} = {value}" for name, value in MADE_BEFORE.items() if name in words)
    for column, body in enumerate(bodies):
        lines = body.replace("\n", "\n        ") if "x =" in body else f"x = {body}"
        source += f"\n    for i in prange(len(out)):\n        {lines}\n        out[i, {column}] = x"
    namespace = globals() | {"typed": typed, "prange": prange, "get_thread_id": get_thread_id}
    exec(source + "\n    return out", namespace)
    return namespace["run"]


@pytest.mark.parametrize(
    "body",
    [
        *("rng.random()", "other.bit_generator.random_raw()", "len(rng.spawn(1))", "draw(rng)"),
        *("draw_twice_removed(1.0, rng=rng)", "draw_from_last(i, rng)", "draw_from_last(*pair)"),
        *("draw_from_second(streams[i], rng)", "jitable(rng)", "inlined(rng)", "overloaded(rng)"),
        *("rng.added_method()", "rng.added_attribute"),
        *("walker.step()", "walker.rng.random()", "walker.draw_from(rng)", "Start(rng).start"),
        *("pair[1].random()", "draw(pair[0])", "context.rng.random()", "draw_from_context(context)"),
        *("draw_from_context(Context(scale=i, rng=rng))", "draw_from_last(*(streams[i], rng))"),
        *("listed[0].random()", "listed[k].random()", "streams[0].random()", "walkers[k].step()"),
        *("walker.noise", "walker[i]", "context[0.5]", "mixed['rng'].random()"),
        "first, _ = pair\nx = first.random()",
        "x = 0.0\nfor _ in range(k):\n    x += walker.step()",
        "x = 0.0\nwhile x < 0.5:\n    x = rng.random()",
    ],
)
def test_a_loop_that_surely_shares_is_refused_while_compiling(body):
    with pytest.raises(TypingError, match="share one generator"):
        njit(loop(body), parallel=True)(va.default_rng(1), np.empty((COUNT, 1)))


def test_without_parallel_prange_is_range():
    function = loop("rng.random()", "walker.step()")
    runs = (run(va.default_rng(1), np.empty((COUNT, 2))) for run in (njit(function), function))
    assert_identical(*runs)


@pytest.mark.parametrize(
    "body",
    [
        "streams[i % 2].random()",
        slow("draw_from_item(listed, k)"),
        "Walker(rng).step()",
        "walker.step_if(i > 0)",
        slow("global_child(i % 2).random()"),
        "va.default_rng(same(rng)).random()",
        "x = jitable(rng) if i % 2 else 0.0",
        slow("x = (rng if i % 2 else streams[i]).random()"),
        slow("x = 0.0\nfor j, child in enumerate(streams):\n    x += j * child.random()"),
    ],
)
def test_threads_that_turn_out_to_share_raise(body):
    run = njit(loop(body), parallel=True)
    for _ in range(2):
        with pytest.raises(ValueError, match="share one generator"):
            run(va.default_rng(1), np.empty((COUNT, 1)))


@pytest.mark.parametrize(
    "bodies",
    [
        ["draw_from_second(rng, streams[i])", "listed[i].random()", "x = walker.step() if i == k else 0.0"],
        slow(
            [
                *("draw_from_child(rng, i)", "walker.child_step(i)", "context.rng.stream(i).random()"),
                *("draw_from_second(rng, streams[i])", "draw_from_context(Context(streams[i], 2.0))"),
            ]
        ),
        slow(
            [
                *("streams[i].random()", "streams[len(out) - 1 - i].random()", "listed[i].random()"),
                *("walkers[np.int64(i)].step()", "Walker(rng.stream(i)).step()"),
            ]
        ),
        slow(
            [
                *("draw_by_turn(pair, i)", "x = walker.step() if i == k else 0.0"),
                *("x = jitable(rng) if i == 0 else 0.0", "x = listed[0].random() if i == k else 0.0"),
                "r = streams[0]\nif i > 0:\n    r = streams[i]\nx = r.random() + walker.step_if(i == k)",
            ]
        ),
    ],
    ids=["one of each", "children of a shared one", "one for each iteration", "one iteration for each"],
)
def test_right_programs_run_as_they_do_uncompiled(bodies):
    function = loop(*bodies)
    compiled = njit(function, parallel=True)
    assert_identical(
        *(run(va.default_rng(1), np.empty((COUNT, len(bodies)))) for run in (compiled, function))
    )


@pytest.mark.usefixtures("_several_loops_at_once")
def test_nested_loops():
    own = loop(
        "own = rng.stream(i).spawn(8)\nx = draw_from_each(own) + own[7].random() + draw_from_each(own)"
    )
    assert_identical(
        *(run(va.default_rng(1), np.empty((COUNT, 1))) for run in (njit(own, parallel=True), own))
    )
    with pytest.raises(ValueError, match="share one generator"):
        njit(loop("draw_from_each(streams)"), parallel=True)(va.default_rng(1), np.empty((COUNT, 1)))


def test_a_generator_for_each_thread():
    function = loop("streams[get_thread_id()].random()", "walkers[get_thread_id()].step()")
    out = njit(function, parallel=True)(va.default_rng(1), np.empty((1000, 2)))
    assert np.unique(out).size == out.size


def test_a_function_that_cannot_be_seen_into_gets_a_warning():
    @njit(parallel=True)
    def total(streams, is_shared):
        result = 0.0
        for i in prange(len(streams)):
            result += recursive(streams[0 if is_shared else np.int64(i)], 2)
        return result

    assert total(va.default_rng(1).spawn(COUNT), False) == COUNT
    with pytest.warns(RuntimeWarning, match="same generator to a function that is recursive"):
        assert total(va.default_rng(1).spawn(COUNT), True) == COUNT


def test_a_loop_over_an_array_s_indices_is_guarded_too():
    def fill(rng, out):
        for index in numba.pndindex(out.shape):
            out[index] = rng.random()

    with pytest.raises(TypingError, match="share one generator"):
        njit(fill, parallel=True)(va.default_rng(1), np.empty((4, 4)))


def test_list_comprehensions_stay_in_order():
    def lists(rng, streams, n):
        return (
            np.array([rng.random() for _ in range(n)]) + 0,
            np.array([streams[i % 2].random() for i in range(n)]),
            np.array([draw_from_item(streams, i % 2) for i in range(n)]),
            np.array([[streams[j].random() for j in range(2)] for _ in range(n)]).ravel()[:n],
        )

    runs = (njit(lists, parallel=True), lists)
    assert_identical(*(run(va.default_rng(1), va.default_rng(2).spawn(2), 1000) for run in runs))


CACHED = """import numpy as np
from numba import njit, prange

@njit(cache=True)
def draw(rng):
    return rng.random()

@njit(cache=True)
def draw_from_child(rng, i):
    return draw(rng.stream(i))

@njit(parallel=True)
def shared(rng, out):
    for i in prange(len(out)):
        out[i] = draw(rng)

@njit(parallel=True)
def apart(rng, out):
    for i in prange(len(out)):
        out[i] = draw_from_child(rng, np.int64(i))
"""


def test_cached_helpers_are_judged_alike_on_every_run(tmp_path):
    (tmp_path / "model.py").write_text(CACHED)
    code = """
        import warnings; warnings.simplefilter("error")
        import model, numpy as np, variates as va
        out = np.zeros(100)
        model.apart(va.default_rng(1), out)
        try:
            model.shared(va.default_rng(1), out)
        except Exception as error:
            hits = (len(function.stats.cache_hits) for function in (model.draw, model.draw_from_child))
            print(len(set(out)), type(error).__name__, "share one generator" in str(error), *hits)
    """
    runs = [run_python(code, cwd=tmp_path) for _ in range(2)]
    assert runs == [f"100 TypingError True {hits} {hits}\n" for hits in (0, 1)]
