"""Compiling a call that Python repeats: it reads Python's arguments, and declines any of another kind."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from variates.distributions.law import Law
from variates.engines.core.block import STATE
from variates.engines.core.machine import Machine
from variates.engines.core.moves import copy_words
from variates.generator.jitted import draws
from variates.generator.jitted.workspace import TracedWorkspace
from variates.generator.python import repeats
from variates.generator.python.express import WORTH_THE_GIL
from variates.generator.python.repeats import Kind
from variates.interop import (
    Array,
    borrowed_array,
    call_c,
    decline_unless,
    ndarrays,
    objects,
    raising_in_python,
    releasing_gil,
    traced,
)
from variates.interop.ndarrays import CONTIGUOUS, WRITEABLE, Fields
from variates.interop.objects import has_type, is_same, item
from variates.jit import Routine, routine
from variates.jit.cache import digest
from variates.simd import (
    Integers,
    Pointer,
    Value,
    Words,
    as_integers,
    constant,
    lanewise,
    on_stack,
    repeat,
    stack_space,
    trace,
    when,
)
from variates.vectors.workspace import FLOAT, INTEGER, Shape

_DETAIL, _PYTHON_TYPE = map(Kind._fields.index, ("detail", "python_type"))
_COST_OF_VECTORS = 4  # of an entry; see `Hints`
_EQUAL = 2  # CPython's Py_EQ


class _SmallWorkspace(TracedWorkspace):
    """It declines a large call, whose result would be dear to copy."""

    def __init__(
        self, machine: Machine, block: Pointer, threads: Value, on_new_array: Callable[[Value], None]
    ) -> None:
        super().__init__(machine, block, threads)
        self._on_new_array = on_new_array  # gets the number of its entries

    def empty(self, shape: Shape, dtype: np.dtype) -> Array:
        count = math.prod((traced(x).astype(FLOAT) for x in shape), start=constant(1.0, FLOAT))
        decline_unless(count <= 4.0 * repeats.LARGEST_ARRAY)
        self._on_new_array(count.astype(INTEGER))
        return super().empty(shape, dtype)

    def draw(self, law: Law, *arguments: Any) -> Any:
        return draws.draw(self.machine, self.block, self.threads, law, *arguments, self.empty)  # type: ignore[call-arg]


def _number(given: Pointer, dtype: np.dtype) -> Value:
    number, fits = objects.read_number(given, np.float64 if dtype.kind == "f" else np.int64)
    decline_unless(fits)
    return number.astype(dtype)


def _list(given: Pointer, dtype: np.dtype) -> Array:
    """As in NumPy, all are floats if one is."""
    count, cells = objects.length(given), stack_space(repeats.LONGEST_LIST, dtype)
    decline_unless(objects.is_list(given) & (count > 0) & (count <= repeats.LONGEST_LIST))

    def read(index: Value, has_float: Value) -> tuple[Value]:
        entry = as_integers(objects.list_items(given)[index])
        is_float = has_type(entry, objects.FLOAT) & (dtype.kind == "f")
        decline_unless(is_float | has_type(entry, objects.INT))
        cells[index] = number = _number(entry, dtype)
        if dtype.kind == "f":
            decline_unless(abs(number) < repeats.EXACT_IN_FLOAT)
        return (has_float | is_float,)

    decline_unless(repeat(count, read, False)[0] == (dtype.kind == "f"))
    return Array(cells.view(np.uint8), dtype, [count], [constant(dtype.itemsize, INTEGER)])


def _array(given: Pointer, kind: Kind, dtype: Pointer) -> Array:
    fields, flags = Fields.of(given), CONTIGUOUS * kind.is_contiguous | WRITEABLE * kind.is_writeable
    decline_unless((fields.ndim == kind.ndim) & fields.has_flags(flags) & fields.has_dtype(dtype))
    shape, strides = ([axes[k] for k in range(kind.ndim)] for axes in (fields.shape, fields.strides))
    layout = kind.is_contiguous, kind.is_writeable
    array = Array.of(borrowed_array(fields.data.address(), kind.detail, shape, strides, *layout))
    decline_unless(array.size() <= repeats.LARGEST_ARRAY)
    return array


def _tuple(work: _SmallWorkspace, given: Pointer, kinds: tuple[Kind, ...], kind_objects: Pointer) -> Any:
    decline_unless(objects.length(given) == len(kinds))
    items = tuple(_read(work, item(given, k), kind, item(kind_objects, k)) for k, kind in enumerate(kinds))
    numbers = [x for x in items if isinstance(x, Value)]
    if len({x.dtype.kind for x in numbers}) > 1:
        for number in numbers:
            decline_unless(abs(number.astype(FLOAT)) < repeats.EXACT_IN_FLOAT)
    return items


def _read(work: _SmallWorkspace, given: Pointer, kind: Kind, kind_object: Pointer) -> Any:
    """An argument as traced code takes it. `kind_object` is the same kind, as it is when the code runs."""
    if kind.form == repeats.OWN_DRAW:
        return work.draw
    decline_unless(is_same(objects.type_of(given), item(kind_object, _PYTHON_TYPE)))
    detail = item(kind_object, _DETAIL)
    match kind.form:
        case repeats.CONSTANT:
            if kind.detail is not None:
                equal = constant(_EQUAL, np.int32)
                decline_unless(call_c("PyObject_RichCompareBool", np.int32, given, detail, equal) == 1)
            return kind.detail
        case repeats.NUMBER:
            return _number(given, kind.detail)
        case repeats.TUPLE:
            return _tuple(work, given, kind.detail, detail)
        case repeats.LIST:
            return _list(given, kind.detail)
    return _array(given, kind, detail)


def _boxed(result: Any, kind: Kind, dtype: Pointer, last_argument: Pointer) -> Value:
    """A new reference to the object that Python's way would have given."""
    if kind.form == repeats.ARGUMENT:
        return objects.new_reference(last_argument)
    if isinstance(result, Array) != (kind.form == repeats.ARRAY):
        raise TypeError("jitted code gives another type of result")
    if kind.form == repeats.NUMBER:
        return objects.new_number(result)
    if result.dtype != kind.detail:
        raise TypeError("jitted code gives another dtype")
    if kind.form == repeats.NUMPY_NUMBER:
        return ndarrays.new_scalar(result, dtype)
    array = ndarrays.new_array(constant(result.ndim, INTEGER), on_stack(result.shape), dtype)
    decline_unless(array != 0)
    Fields.of(as_integers(array)).data.copy_from(result.data, result.size() * result.dtype.itemsize)
    return array


def _arrays_in(arguments: Iterable[Any]) -> Iterator[Array]:
    for x in arguments:
        yield from _arrays_in(x) if isinstance(x, tuple) else [x] * isinstance(x, Array)


def compile_call(machine: Machine, action: Any, kinds: tuple[Kind, ...], result_kind: Kind) -> Routine:
    """Compiling it raises for arguments that jitted code does not take, such as nested tuples."""
    is_law = isinstance(action, Law)
    cost = max(method.hints.cost for method in action.methods.values()) if is_law else _COST_OF_VECTORS

    def answer(
        block: Pointer, threads: Value, given: Pointer, kind_objects: Pointer, dtype: Pointer
    ) -> Value:
        with releasing_gil() as release_if:

            def on_array(count: Value) -> None:
                """Other threads may run once any array is so large that the call could take long."""
                release_if(count * cost >= WORTH_THE_GIL)

            work = _SmallWorkspace(machine, block, threads, on_array)
            arguments = [  # all are read before the GIL can go
                _read(work, as_integers(given[k]), x, item(kind_objects, k)) for k, x in enumerate(kinds)
            ]
            for array in _arrays_in(arguments):
                on_array(array.size())
            result = work.draw(action, *arguments) if is_law else action(work, *arguments)
        boxed = _boxed(result, result_kind, dtype, as_integers(given[len(kinds) - 1]))
        work.finish(None)
        return boxed

    @lanewise
    def answer_or_decline(block: Pointer, *rest: Any) -> Value:
        """Python takes more than jitted code does, and has its own words for the rest. So it gets each call
        that is refused before any draw.
        """
        if trace().context is None:
            return constant(0, INTEGER)
        size = STATE + machine.size
        copy_words(before := stack_space(size), block, size)
        result = raising_in_python(answer, block, *rest)
        with when(result == 0):
            (has_drawn,) = repeat(size, lambda k, so_far: (so_far | (before[k] != block[k]),), False)
            with when(~has_drawn):
                objects.forget_error(objects.VALUE_ERROR())
        return result

    name = action.name if is_law else action.__name__

    @routine(f"{machine.name} {name} {digest(repr((kinds, result_kind)).encode())}")
    def repeated(block: Words, threads: int, given: Integers, kinds: Integers, dtype: Integers) -> int:
        return answer_or_decline(block, threads, given, kinds, dtype)

    return repeated


repeats.compile_call = compile_call
