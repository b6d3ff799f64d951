"""Express functions: compiled code that Python calls as it would a C extension, with no wrapper of Numba's.

One handles the usual arguments, and *declines* all others before it has changed anything. The call then goes
to a Python function, which can do everything, and which prepares the express way for the next call.
"""

import ctypes
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types

from variates.interop import objects
from variates.interop.symbols import call_c, python_api
from variates.jit.routines import Routine, routine
from variates.jit.unwinding import call_apart, clean_up
from variates.simd.control import rarely, when
from variates.simd.divergence import cases
from variates.simd.pointers import Integers, Pointer
from variates.simd.tracing import as_bytes, from_numba, lanewise, to_numba
from variates.simd.values import Value, constant, trace

# Traced code that takes a method's owner, the arguments and their count. It gives a new reference.
Answer = Callable[[Pointer, Pointer, Value], Value]

_FASTCALL_WITH_KEYWORDS = 0x82


class _Definition(ctypes.Structure):
    """CPython's `PyMethodDef`."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("code", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_new_function = python_api(
    "PyCFunction_NewEx", ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p
)
_new_method = python_api("PyDescr_NewMethod", ctypes.py_object, ctypes.py_object, ctypes.c_void_p)


def decline_unless(condition: Value) -> None:
    """Leave the function with the result 0. If Python has an exception pending, that is raised instead."""
    context, builder = trace()
    with when(~condition):
        clean_up()
        context.call_conv.return_value(builder, constant(0, np.int64).ir)


def raising_in_python(emit: Callable[..., Value], *arguments: Any) -> Value:
    """What `emit` gives for the arguments. If that raises, this is 0, and Python has the exception."""
    context, builder = trace()
    given = [*map(to_numba, arguments)]
    kinds = [x.type for x in given]
    status, result = call_apart(
        lambda values: emit(*map(from_numba, kinds, values)).ir, types.int64, kinds, [x.ir for x in given]
    )

    def fail() -> Value:
        context.call_conv.raise_error(builder, context.get_python_api(builder), status)
        return constant(0, np.int64)

    return rarely(Value(status.is_error, bool), fail, Value(result, np.int64))


def _c_function(answer: Answer, name: str, fallback_of: Callable[[Pointer], Value]) -> Routine:
    """`fallback_of(owner)` gives a new reference to what a declined call goes to."""

    @lanewise
    def respond(owner: Pointer, arguments: Pointer, count: Value, keywords: Value) -> Value:
        def hand_on() -> Value:
            fallback = as_bytes(fallback_of(owner))
            result = cases(
                fallback.address() != 0,
                lambda: call_c(
                    "PyObject_Vectorcall", Pointer, fallback, arguments, count, as_bytes(keywords)
                ),
                0,
            )
            objects.drop_reference(fallback)
            return result

        if trace().context is None:
            return count
        result = cases(keywords == 0, lambda: raising_in_python(answer, owner, arguments, count), 0)
        return rarely(result == 0, lambda: cases(objects.is_error_pending(), 0, hand_on), result)

    @routine(name, c=True)
    def express(owner: Integers, arguments: Integers, count: int, keywords: int) -> int:
        return respond(owner, arguments, count, keywords)

    return express


def _definition(name: str, code: Any) -> _Definition:
    definition = _Definition(name.encode(), code, _FASTCALL_WITH_KEYWORDS, None)
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(definition))  # Python may call it until the very end
    return definition


def express_function(
    answer: Answer, fallback: Callable[..., Any]
) -> tuple[Callable[..., Any], Callable[[], None]]:
    """The function, and one that opens its express way. Until then nothing is compiled."""
    compiled = _c_function(answer, fallback.__name__, objects.new_reference)
    # This function of CPython's has the same parameters as ours, and just calls the first.
    definition = _definition(
        fallback.__name__, ctypes.cast(ctypes.pythonapi.PyObject_Vectorcall, ctypes.c_void_p)
    )

    def open_way() -> None:
        definition.code = compiled.c_address

    return _new_function(ctypes.addressof(definition), fallback, None), open_way


def express_method(answer: Answer, name: str, fallback_name: str) -> Callable[[type], None]:
    """A function that compiles the method, and gives it to a class which has its fallback."""
    fallback = objects.known(fallback_name, sys.intern(fallback_name))
    compiled = _c_function(answer, name, lambda owner: call_c("PyObject_GetAttr", Pointer, owner, fallback()))

    @cache
    def open_way(owner: type) -> None:
        setattr(owner, name, _new_method(owner, ctypes.addressof(_definition(name, compiled.c_address))))

    return open_way
