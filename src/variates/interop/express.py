"""Express functions: compiled code that Python calls as it would a C extension, with no wrapper of Numba's.

One handles the usual arguments, and *declines* all others before it has changed anything. The call then goes
to a Python function, which can do everything, and which prepares the express way for the next call.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types

from variates.interop import objects
from variates.interop.symbols import call_c
from variates.jit.routines import Routine, routine
from variates.jit.unwinding import call_apart, clean_up
from variates.simd.control import rarely, when
from variates.simd.divergence import cases
from variates.simd.pointers import Integers, Pointer, pointer_type
from variates.simd.tracing import as_bytes, lanewise
from variates.simd.values import Value, constant, trace

# Traced code that takes the arguments and their count, and gives a new reference to the result.
Answer = Callable[[Pointer, Value], Value]

_FASTCALL_WITH_KEYWORDS = 0x82


class _Definition(ctypes.Structure):
    """CPython's `PyMethodDef`."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("code", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


def _python_api(name: str, *parameters: Any) -> Callable[..., Any]:
    return ctypes.PYFUNCTYPE(ctypes.py_object, *parameters)((name, ctypes.pythonapi))


_new_function = _python_api("PyCFunction_NewEx", ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
_new_method = _python_api("PyInstanceMethod_New", ctypes.py_object)


def decline_unless(condition: Value) -> None:
    """Leave the function with the result 0. If Python has an exception pending, that is raised instead."""
    context, builder = trace()
    with when(~condition):
        clean_up()
        context.call_conv.return_value(builder, constant(0, np.int64).ir)


def _raising_in_python(answer: Answer, arguments: Pointer, count: Value) -> Value:
    context, builder = trace()
    status, result = call_apart(
        lambda values: answer(Pointer(values[0], np.int64), Value(values[1], np.int64)).ir,
        types.int64,
        [pointer_type(np.int64), types.int64],
        [arguments.ir, count.ir],
    )

    def fail() -> Value:
        context.call_conv.raise_error(builder, context.get_python_api(builder), status)
        return constant(0, np.int64)

    return rarely(Value(status.is_error, bool), fail, Value(result, np.int64))


def _c_function(answer: Answer) -> Routine:
    @lanewise
    def respond(fallback: Pointer, arguments: Pointer, count: Value, keywords: Value) -> Value:
        def hand_on() -> Value:
            return call_c("PyObject_Vectorcall", Pointer, fallback, arguments, count, as_bytes(keywords))

        if trace().context is None:
            return count
        result = cases(keywords == 0, lambda: _raising_in_python(answer, arguments, count), 0)
        return rarely(result == 0, lambda: cases(objects.is_error_pending(), 0, hand_on), result)

    @routine(f"{answer.__module__}.{answer.__name__}", c=True)
    def express(fallback: Integers, arguments: Integers, count: int, keywords: int) -> int:
        return respond(fallback, arguments, count, keywords)

    return express


class Express:
    """Until it is opened, it declines every call, and nothing is compiled."""

    def __init__(self, answer: Answer) -> None:
        self._routine, self._is_open = _c_function(answer), False
        # This function of CPython's has the same parameters as ours, and just calls the first.
        declining = ctypes.cast(ctypes.pythonapi.PyObject_Vectorcall, ctypes.c_void_p)
        self._definition = _Definition(answer.__name__.encode(), declining, _FASTCALL_WITH_KEYWORDS, None)
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self))  # Python may call it until the very end

    def before(self, fallback: Callable[..., Any]) -> Callable[..., Any]:
        """A function that tries the express way first."""
        return _new_function(ctypes.addressof(self._definition), fallback, None)

    def before_method(self, fallback: Callable[..., Any]) -> Any:
        """The same, for the body of a class."""
        return _new_method(self.before(fallback))

    def open(self) -> None:
        if not self._is_open:
            self._definition.code, self._is_open = self._routine.c_address, True
