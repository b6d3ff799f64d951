"""Python objects in compiled code that holds the GIL, by names that are made into strings only once."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils


def _call_api(python: Any, name: str, *arguments: ir.Value, variadic: tuple[ir.Value, ...] = ()) -> ir.Value:
    kind = ir.FunctionType(python.pyobj, [x.type for x in arguments], var_arg=bool(variadic))
    function = cgutils.get_or_insert_function(python.builder.module, kind, name)
    return python.builder.call(function, [*arguments, *variadic])


def _interned(python: Any, name: str) -> ir.Value:
    builder, module, symbol = python.builder, python.builder.module, f"variates_name_{name}"
    if symbol not in module.globals:
        slot = ir.GlobalVariable(module, python.pyobj, symbol)
        slot.linkage, slot.initializer = "internal", python.pyobj(None)
    slot = module.globals[symbol]
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(slot))):
        text = python.context.insert_const_string(module, name)
        builder.store(_call_api(python, "PyUnicode_InternFromString", text), slot)
    return builder.load(slot)


def attribute(python: Any, owner: ir.Value, name: str) -> ir.Value:
    """A borrowed reference to a plain attribute."""
    found = python.object_getattr(owner, _interned(python, name))
    python.decref(found)
    return found


def call_method(python: Any, owner: ir.Value, name: str, *arguments: ir.Value) -> ir.Value:
    ended = (*arguments, python.pyobj(None))
    return _call_api(python, "PyObject_CallMethodObjArgs", owner, _interned(python, name), variadic=ended)


def call_function(python: Any, function: ir.Value) -> ir.Value:
    return _call_api(python, "PyObject_CallNoArgs", function)
