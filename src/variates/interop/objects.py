"""Quicker ways than Numba's to reach into Python objects, for code that holds the GIL.

An object is a `Pointer` to its words. It is borrowed, unless a function says that it gives a new reference:
that is an address, which is 0 if an exception is pending.
"""

import sysconfig
from collections.abc import Callable
from typing import Any

import llvmlite.binding
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target

from variates.interop.symbols import call_c, named_memory
from variates.simd.control import when
from variates.simd.divergence import cases
from variates.simd.pointers import Pointer
from variates.simd.tracing import Opaque, as_integers
from variates.simd.values import Value, trace
from variates.sources import DIGEST

HAS_GIL = not sysconfig.get_config_var("Py_GIL_DISABLED")
# Places in objects, counted in words.
HEADER = object.__basicsize__ // 8
_TYPE, _LENGTH, _TUPLE_ITEMS, _LIST_ITEMS = HEADER - 1, HEADER, tuple.__basicsize__ // 8, HEADER + 1


def known(name: str, target: Any) -> Callable[[], Pointer]:
    """Lets cached code use a Python object. The function that is returned keeps it alive."""
    symbol = f"variates_object_{name}_{DIGEST}"
    llvmlite.binding.add_symbol(symbol, id(target))

    def pointer() -> Pointer:
        return named_memory(symbol)

    pointer.target = target  # type: ignore[attr-defined]
    return pointer


NONE, TRUE, _FALSE = (known(str(x), x) for x in (None, True, False))
FLOAT, INT, TUPLE, _LIST = (known(x.__name__, x) for x in (float, int, tuple, list))
VALUE_ERROR, _TYPE_ERROR = (known(x.__name__, x) for x in (ValueError, TypeError))
_NUMPY_NUMBERS = known("numbers", frozenset({bool, *(np.dtype(letter).type for letter in "bhilqBHILQefd")}))


def _call_api(builder: ir.IRBuilder, name: str, returns: ir.Type, *pointers: ir.Value) -> ir.Value:
    kind = ir.FunctionType(returns, [cgutils.voidptr_t] * len(pointers))
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, [builder.bitcast(x, cgutils.voidptr_t) for x in pointers])


def attribute(python: Any, owner: ir.Value, name: str) -> ir.Value:
    """A borrowed reference to an attribute that the owner keeps alive. The name is made into a str once."""
    builder, module, symbol = python.builder, python.builder.module, f"variates_name_{name}"
    if symbol not in module.globals:
        slot = ir.GlobalVariable(module, python.pyobj, symbol)
        slot.linkage, slot.initializer = "internal", python.pyobj(None)
    slot = module.globals[symbol]
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(slot))):
        text = python.context.insert_const_string(module, name)
        builder.store(_call_api(builder, "PyUnicode_InternFromString", python.pyobj, text), slot)
    found = python.object_getattr(owner, builder.load(slot))
    python.decref(found)
    return found


def call_function(python: Any, function: ir.Value) -> ir.Value:
    return _call_api(python.builder, "PyObject_CallNoArgs", python.pyobj, function)


def is_same(given: Pointer, other: Pointer) -> Value:
    return given.address() == other.address()


def type_of(given: Pointer) -> Pointer:
    return as_integers(given[_TYPE])


def has_type(given: Pointer, wanted: Callable[[], Pointer]) -> Value:
    """A subclass does not count."""
    return is_same(type_of(given), wanted())


def length(given: Pointer) -> Value:
    """Of a tuple or a list."""
    return given[_LENGTH]


def item(given: Pointer, index: int | Value) -> Pointer:
    """Of a tuple."""
    return as_integers(given[_TUPLE_ITEMS + index])


def is_list(given: Pointer) -> Value:
    """Whether `list_items` may be used. Without a GIL, another thread could move them."""
    return has_type(given, _LIST) & HAS_GIL


def list_items(given: Pointer) -> Pointer:
    return as_integers(given[_LIST_ITEMS])


def look_up(table: Pointer, key: Pointer) -> Value:
    """The address of what a dict holds, or 0. That is so for a key that cannot be hashed, too."""
    found = call_c("PyDict_GetItemWithError", Pointer, table, key)
    with when(found == 0):
        forget_error(_TYPE_ERROR())
    return found


def forget_error(kind: Pointer) -> None:
    """Clear a pending exception if it is of this class."""
    with when(call_c("PyErr_ExceptionMatches", np.int32, kind) != 0):
        call_c("PyErr_Clear", None)


def is_error_pending() -> Value:
    return call_c("PyErr_Occurred", Pointer) != 0


def new_reference(given: Pointer) -> Value:
    call_c("Py_IncRef", None, given)
    return given.address()


def drop_reference(given: Pointer) -> None:
    call_c("Py_DecRef", None, given)


def is_number(given: Pointer) -> Value:
    """Whether it is a real number of Python's or NumPy's, which can be read without running Python code."""
    return cases(
        has_type(given, FLOAT) | has_type(given, INT),
        True,
        lambda: call_c("PySet_Contains", np.int32, _NUMPY_NUMBERS(), type_of(given)) == 1,
    )


def read_number(given: Pointer, dtype: Any) -> tuple[Value, Value]:
    """A number as a float64, an int64 or a uint64, and whether it fits that."""
    if np.dtype(dtype).kind == "f":
        readers = (lambda name=x: call_c(name, float, given) for x in ("PyLong_AsDouble", "PyFloat_AsDouble"))
        number = cases(has_type(given, INT), *readers)
    else:
        number = call_c(
            "PyLong_AsLongLong" if dtype == np.int64 else "PyLong_AsUnsignedLongLong", dtype, given
        )
    has_failed = cases(number == -1, is_error_pending, False)
    with when(has_failed):
        call_c("PyErr_Clear", None)
    return number, ~has_failed


def new_number(number: Value) -> Value:
    """A new reference to a float, an int or a bool."""
    if number.dtype.kind == "f":
        return call_c("PyFloat_FromDouble", Pointer, number.astype(np.float64))
    if number.dtype.kind == "b":
        return cases(number, *(lambda x=x: new_reference(x()) for x in (TRUE, _FALSE)))
    return call_c("PyLong_FromLongLong", Pointer, number.astype(np.int64))


def numpy_generator_id(argument: Any) -> Value | None:
    """The `id` of the Python object, if a jitted argument is NumPy's `Generator` or `BitGenerator`."""
    kinds = types.NumPyRandomGeneratorType, types.NumPyRandomBitGeneratorType
    if not isinstance(argument, Opaque) or not isinstance(argument.type, kinds):
        return None
    fields = cgutils.create_struct_proxy(argument.type)(
        cpu_target.target_context, trace().builder, argument.ir
    )
    return Pointer(fields.parent, np.uint8).address()
