"""Quicker ways than Numba's to reach into Python objects, for code that holds the GIL."""

from typing import Annotated, Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import NativeValue, models, register_model, unbox

from variates.simd.control import choose, repeat, when
from variates.simd.divergence import cases
from variates.simd.pointers import Pointer, PointerType, array_data
from variates.simd.tracing import Opaque, as_integers
from variates.simd.values import Value, constant, ir_type, trace

# Places in objects, counted in words: a type, a tuple's items, and the public fields of an array.
_HEADER = object.__basicsize__ // 8
_TYPE, _LENGTH, _ITEMS = _HEADER - 1, _HEADER, tuple.__basicsize__ // 8
_NDIM, _SHAPE, _STRIDES, _BASE, _DTYPE, _FLAGS = range(_HEADER + 1, _HEADER + 7)  # after the data
_CONTIGUOUS_AND_WRITEABLE = 0x401

_READERS = {"f": "PyFloat_AsDouble", "i": "PyLong_AsLongLong", "u": "PyLong_AsUnsignedLongLong"}


class ObjectType(PointerType):
    """The memory of the Python object that is passed, which the caller keeps alive."""


register_model(ObjectType)(models.PointerModel)
Object = Annotated[Any, ObjectType(types.int64)]


@unbox(ObjectType)
def _unbox_object(kind: ObjectType, given: ir.Value, c: Any) -> NativeValue:
    return NativeValue(c.builder.bitcast(given, c.context.get_value_type(kind)))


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


def _api(name: str, dtype: Any, *objects: Pointer) -> Value:
    return Value(_call_api(trace().builder, name, ir_type(np.dtype(dtype)), *(x.ir for x in objects)), dtype)


def _field(owner: Pointer, place: int | Value) -> Pointer:
    return as_integers(owner[place])


def item(given: Pointer, index: int | Value) -> Pointer:
    """Of a tuple."""
    return _field(given, _ITEMS + index)


def bytes_of(given: Pointer) -> Pointer:
    return given + (bytes.__basicsize__ - 1) // 8


def read_numbers(given: Pointer, kinds: Pointer, plain_types: Pointer, target: Pointer) -> Value:
    """Copy a tuple's items to 8-byte cells, if their types are in a set and they fit the kinds' letters."""
    builder = trace().builder

    def read(index: Value) -> Value:
        def as_kind(letter: str) -> Any:
            return lambda: _api(_READERS[letter], f"{letter}8", item(given, index)).view(np.int64)

        kind = kinds.view(np.uint8)[index]
        target.view(np.int64)[index] = cases(
            kind == ord("f"), as_kind("f"), lambda: cases(kind == ord("i"), as_kind("i"), as_kind("u"))
        )
        has_failed = Pointer(_call_api(builder, "PyErr_Occurred", cgutils.voidptr_t), np.uint8).address() != 0
        with when(has_failed):
            _call_api(builder, "PyErr_Clear", ir.VoidType())
        return ~has_failed

    def read_if_plain(index: Value, so_far: Value) -> tuple[Value]:
        is_plain = _api("PySet_Contains", np.int32, plain_types, _field(item(given, index), _TYPE)) == 1
        return (choose(so_far & is_plain, lambda: read(index), lambda: constant(False, bool)),)

    return repeat(given[_LENGTH], read_if_plain, True)[0]


def fillable_size(given: Pointer, array_class: Pointer, dtype: Pointer) -> Value:
    """The size of a writeable, C-contiguous array with this very dtype object; -1 for anything else."""

    def size() -> Value:
        ndim, flags = ((given + place).view(np.int32)[0] for place in (_NDIM, _FLAGS))
        (count,) = repeat(ndim.astype(np.int64), lambda axis, n: (n * _field(given, _SHAPE)[axis],), 1)
        is_fit = (given[_DTYPE] == dtype.address()) & (~flags & _CONTIGUOUS_AND_WRITEABLE == 0)
        return cases(is_fit, count, -1)

    return cases(_api("PyType_IsSubtype", np.int32, _field(given, _TYPE), array_class) != 0, size, -1)


def data_of(array: Pointer) -> Pointer:
    return Pointer(array_data(trace().builder, array.ir, cgutils.voidptr_t), np.int64)


def numpy_generator_id(argument: Any) -> Value | None:
    """The `id` of the Python object, if a jitted argument is NumPy's `Generator` or `BitGenerator`."""
    kinds = types.NumPyRandomGeneratorType, types.NumPyRandomBitGeneratorType
    if not isinstance(argument, Opaque) or not isinstance(argument.type, kinds):
        return None
    fields = cgutils.create_struct_proxy(argument.type)(
        cpu_target.target_context, trace().builder, argument.ir
    )
    return Pointer(fields.parent, np.uint8).address()
