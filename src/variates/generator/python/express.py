"""The express ways from a sampling method to compiled code. A small call is mostly overhead, so these read
its arguments, allocate its result and look after the lock without Python.

A front end's `_link` ends with the `Routes` of its engine, where Python has noted what
it has compiled.
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from variates.bulk.fill import fill
from variates.bulk.tiles import Plan
from variates.distributions.specialization import Specialization
from variates.interop import (
    LINK_SIZE,
    call_c,
    decline_unless,
    express_method,
    holding,
    ndarrays,
    objects,
    releasing_gil,
)
from variates.interop.ndarrays import CONTIGUOUS, WRITEABLE, Fields
from variates.interop.objects import NONE, has_type, is_same, item
from variates.jit import call
from variates.jit.unwinding import on_exception, own_clean_ups
from variates.simd import (
    Loop,
    Pointer,
    Value,
    as_bytes,
    as_integers,
    cases,
    constant,
    repeat,
    stack_space,
    where,
)
from variates.vectors.shuffles import BETWEEN_INTERRUPTS

# Values. For fewer, releasing the GIL takes longer than the fill. A sampler then has its words from one tile,
# so they are all drawn before any function of a user's, which might let other threads run.
WORTH_THE_GIL = 2**13
_MOST_PARAMETERS, _MOST_AXES = 8, 64
# A longer shuffle would look for Ctrl-C, and so let other threads run, which could resize the list.
_LONGEST_LIST = BETWEEN_INTERRUPTS // 4

_LINK = objects.known("link_name", sys.intern("_link"))
_BOOL = objects.known("bool", bool)


class Route(NamedTuple):
    """For a draw whose parameters are single numbers."""

    words: np.ndarray  # at the places below; what is not yet compiled is 0
    dtype: np.dtype
    gives_python_number: bool  # and not a scalar of NumPy's


# The address of `boxed_single`; a letter for the kind of each parameter; and the plan of a fill.
ONE, _LETTERS, PLAN = range(3)


class Repeat(NamedTuple):
    """A call that has been compiled; see `repeats`. None is ever freed, since another thread may be in it."""

    address: int
    kinds: tuple[Any, ...]
    dtype: np.dtype | None  # of the result
    earlier: "Repeat | None"


class Routes(NamedTuple):
    draws: dict[Any, dict[Any, dict[Any, Route]]]  # by law, method and dtype as the caller spelt them
    repeats: dict[Any, Repeat]  # the latest, by law or function
    shuffle: list[np.ndarray]  # once it is compiled: the address of the routine, and a plan for words


def _fields(kind: Any, given: Pointer, first: int = 0) -> Any:
    """The items of a tuple, under their names."""
    return kind._make(item(given, first + k) for k in range(len(kind._fields)))


def _routes_of(link: Pointer) -> Any:
    return _fields(Routes, link, LINK_SIZE)


def route_words(spec: Specialization) -> np.ndarray:
    letters = "".join(kind.kind for kind in spec.kinds).encode().ljust(_MOST_PARAMETERS)
    return np.array([0, *np.frombuffer(letters, np.int64), *[0] * len(Plan._fields)], np.int64)


def _words(array: Pointer) -> Pointer:
    return Fields.of(array).data.view(np.int64)


def _method(answer: Callable[[Pointer, Pointer, Value], Value], name: str) -> Callable[[type], None]:
    """`answer` gets the link in place of the front end."""

    def linked(front_end: Pointer, arguments: Pointer, count: Value) -> Value:
        decline_unless(count > 0)
        link = as_integers(call_c("PyObject_GetAttr", Pointer, front_end, _LINK()))
        decline_unless(link.address() != 0)
        on_exception(lambda: objects.drop_reference(link))
        result = answer(link, arguments, count)
        objects.drop_reference(link)
        return result

    return express_method(linked, name, f"{name}_anyhow")


def _plan_at(words: Pointer) -> Any:
    """A `Plan` of traced values."""
    return Plan._make(words[k] for k in range(len(Plan._fields)))


def _repeated(link: Pointer, arguments: Pointer, count: Value) -> Value:
    """Try each routine that was compiled for earlier calls of this law or function. See `repeats`."""
    latest = objects.look_up(_routes_of(link).repeats, as_integers(arguments[0]))
    decline_unless((latest != 0) & ~objects.is_error_pending())
    with holding(link, constant(False, bool)) as (block, threads):
        search = Loop(latest)
        entry = _fields(Repeat, as_integers(search.state[0]))
        address = objects.read_number(entry.address, np.int64)[0]
        decline_unless(objects.length(entry.kinds) == count - 1)
        result = call(address, block, threads, arguments + 1, entry.kinds, entry.dtype)
        is_declined = cases(result == 0, lambda: ~objects.is_error_pending(), False)
        search.leave_unless(is_declined & ~is_same(entry.earlier, NONE()))
        search.repeat(entry.earlier.address())
    return result


def _is_number(given: Pointer) -> Value:
    """SciPy makes an array with no axes of each parameter."""

    def is_boxed() -> Value:
        return (Fields.of(given).ndim == 0) & Fields.of(given).holds_numbers()

    return cases(has_type(given, ndarrays.ARRAY), is_boxed, lambda: objects.is_number(given))


def _read_parameters(given: Pointer, letters: Pointer, cells: Pointer) -> Value:
    """Whether all are single numbers that fit the kinds of these letters."""

    def read(index: Value, dtype: Any) -> Value:
        number, fits = objects.read_number(item(given, index), dtype)
        cells.view(dtype)[index] = number
        return fits

    def read_if_number(index: Value, so_far: Value) -> tuple[Value]:
        def as_whole() -> Value:
            return cases(
                letters[index] == ord("i"), lambda: read(index, np.int64), lambda: read(index, np.uint64)
            )

        def by_letter() -> Value:
            return cases(letters[index] == ord("f"), lambda: read(index, np.float64), as_whole)

        return (cases(so_far & _is_number(item(given, index)), by_letter, False),)

    return repeat(objects.length(given), read_if_number, True)[0]


def _empty(size: Pointer, dtype: Pointer) -> Value:
    is_tuple, is_list = has_type(size, objects.TUPLE), objects.is_list(size)
    ndim = cases(is_tuple | is_list, lambda: objects.length(size), 1)
    shape = stack_space(_MOST_AXES, np.int64)
    decline_unless(ndim <= _MOST_AXES)

    def read_extent(axis: Value) -> None:
        in_list = cases(is_list, lambda: objects.list_items(size)[axis], size.address())
        given = as_integers(cases(is_tuple, lambda: item(size, axis).address(), in_list))
        decline_unless(objects.is_number(given) & ~has_type(given, _BOOL))
        shape[axis], fits = objects.read_number(given, np.int64)
        decline_unless(fits & (shape[axis] >= 0))

    repeat(ndim, read_extent)
    array = ndarrays.new_array(ndim, shape, dtype)
    decline_unless(array != 0)
    return array


def _is_fillable(out: Pointer, dtype: Pointer) -> Value:
    def has_layout() -> Value:
        return Fields.of(out).has_flags(CONTIGUOUS | WRITEABLE) & Fields.of(out).has_dtype(dtype)

    is_array = call_c("PyType_IsSubtype", np.int32, objects.type_of(out), ndarrays.ARRAY()) != 0
    return cases(is_array, has_layout, False)


def _one(link: Pointer, route: Any, cells: Pointer) -> Value:
    address, as_python = _words(route.words)[ONE], is_same(route.gives_python_number, objects.TRUE())
    decline_unless(address != 0)
    with holding(link, constant(True, bool)) as (block, _):
        result = call(address, block, cells, as_python.astype(np.int64), route.dtype)
    return result


def _many(link: Pointer, route: Any, cells: Pointer, size: Pointer, out: Pointer) -> Value:
    plan, dtype, is_new = _plan_at(_words(route.words) + PLAN), route.dtype, is_same(out, NONE())
    decline_unless(plan.source != 0)
    result = as_integers(cases(is_new, lambda: _empty(size, dtype), lambda: objects.new_reference(out)))
    fields = Fields.of(result)
    count = fields.size()
    is_brief = count * plan.cost < WORTH_THE_GIL
    with own_clean_ups():
        on_exception(lambda: objects.drop_reference(result))
        with holding(link, is_brief) as (block, threads), releasing_gil() as release_if:
            release_if(~is_brief)
            fill(plan, block, threads, count, fields.data, cells)
    return result.address()


def _draw(link: Pointer, arguments: Pointer, count: Value) -> Value:
    decline_unless(count == 6)
    law, parameters, size, spelt, method, out = (as_integers(arguments[k]) for k in range(6))
    found, cells = _routes_of(link).draws.address(), stack_space(_MOST_PARAMETERS)
    for key in (law, method, spelt):
        found = cases(found != 0, lambda table=found, key=key: objects.look_up(as_integers(table), key), 0)

    def fits_route() -> Value:
        route = _fields(Route, as_integers(found))
        has_no_size, letters = is_same(size, NONE()), (_words(route.words) + _LETTERS).view(np.uint8)
        fits = cases(~is_same(out, NONE()), lambda: has_no_size & _is_fillable(out, route.dtype), True)
        return fits & _read_parameters(parameters, letters, cells)

    def by_route() -> Value:
        route = _fields(Route, as_integers(found))
        return cases(
            is_same(size, NONE()) & is_same(out, NONE()),
            lambda: _one(link, route, cells),
            lambda: _many(link, route, cells, size, out),
        )

    return cases(cases(found != 0, fits_route, False), by_route, lambda: _repeated(link, arguments, count))


def _lay_out_list(given: Pointer, axis: Value, fields: Pointer) -> Value:
    """Write the fields of `shuffles.shuffle_cells`, and give the address of the cells."""
    decline_unless((axis == 0) & (objects.length(given) <= _LONGEST_LIST))
    for place, field in enumerate((objects.length(given), 8, 8, 0, 0)):
        fields[place] = field
    return objects.list_items(given).address()


def _lay_out_array(given: Pointer, axis: Value, fields: Pointer) -> Value:
    decline_unless(has_type(given, ndarrays.ARRAY))
    array = Fields.of(given)
    axis = where(axis < 0, axis + array.ndim, axis)
    is_small = array.size() * ((array.itemsize() >> 3) + 1) <= 4 * WORTH_THE_GIL
    decline_unless((axis >= 0) & (axis < array.ndim) & array.has_flags(WRITEABLE))
    decline_unless(is_small & (array.size() > 0))

    def copy_axis(k: Value) -> None:
        fields[4 + k], fields[4 + array.ndim + k] = where(k == axis, 1, array.shape[k]), array.strides[k]

    for place, field in enumerate((array.shape[axis], array.strides[axis], array.itemsize(), array.ndim)):
        fields[place] = field
    repeat(array.ndim, copy_axis)
    return array.data.address()


def _shuffle(link: Pointer, arguments: Pointer, count: Value) -> Value:
    """A third argument, whatever it is, has each line shuffled on its own."""
    decline_unless(count >= 2)
    given, axis_object, route = as_integers(arguments[0]), as_integers(arguments[1]), _routes_of(link).shuffle
    decline_unless(has_type(axis_object, objects.INT) & (objects.length(route) > 0))
    axis, fits = objects.read_number(axis_object, np.int64)
    decline_unless(fits)
    words, fields = (
        _words(as_integers(objects.list_items(route)[0])),
        stack_space(4 + 2 * _MOST_AXES, np.int64),
    )
    # Waiting for the lock lets other threads run, so the cells are looked up after it.
    with holding(link, constant(True, bool)) as (block, _):
        cells = cases(
            objects.is_list(given),
            lambda: _lay_out_list(given, axis, fields),
            lambda: _lay_out_array(given, axis, fields),
        )
        call(words[0], _plan_at(words + 1), block, as_bytes(cells), fields, (count == 2).astype(np.int64))
    return objects.new_reference(NONE())


open_draw, open_run, open_shuffle = map(_method, (_draw, _repeated, _shuffle), ("_draw", "_run", "_shuffle"))
