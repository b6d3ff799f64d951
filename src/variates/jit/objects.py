"""Quicker ways than Numba's to reach into Python objects, for code that holds the GIL."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils


def _call_api(python: Any, name: str, argument: ir.Value) -> ir.Value:
    kind = ir.FunctionType(python.pyobj, [argument.type])
    return python.builder.call(cgutils.get_or_insert_function(python.builder.module, kind, name), [argument])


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
    """A borrowed reference to an attribute that the owner keeps alive."""
    found = python.object_getattr(owner, _interned(python, name))
    python.decref(found)
    return found


def call_function(python: Any, function: ir.Value) -> ir.Value:
    return _call_api(python, "PyObject_CallNoArgs", function)
