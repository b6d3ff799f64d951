"""Calls from compiled code back into Python."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.callconv import RETCODE_EXC, RETCODE_OK

from variates.jit.unwinding import on_exception, pass_on
from variates.simd.tracing import lanewise, to_numba
from variates.simd.values import BOOL, Value, constant, trace


def call_python(function: Callable[..., Any], *arguments: Any) -> tuple[Value, Value]:
    """Take the GIL and call a module-level Python function with numbers, or objects that it takes over.

    The results are whether an exception is pending, be it the function's or one that Numba left on this
    thread, and the function's integer, or 0.
    """
    context, builder = trace()
    python = context.get_python_api(builder)
    gil = python.gil_ensure()
    with python.err_push(keep_new=True):
        callee = python.unserialize(python.serialize_object(function))
        given = map(to_numba, arguments)
        boxed = [x.ir if x.type == types.pyobject else python.from_native_value(x.type, x.ir) for x in given]
        result = python.call_function_objargs(callee, boxed)
    has_failed, number = python.c_api_error(), cgutils.alloca_once_value(builder, constant(0, np.int64).ir)
    if function.__annotations__["return"] is int:
        with builder.if_then(builder.not_(has_failed)):
            builder.store(python.long_as_longlong(result), number)
    for reference in (callee, result, *boxed):
        python.decref(reference)
    python.gil_release(gil)
    return Value(has_failed, BOOL), Value(builder.load(number), np.int64)


def raise_if(is_pending: Value) -> None:
    """Pass on an exception that Python has set."""
    context, builder = trace()
    code = builder.select(is_pending.ir, RETCODE_EXC, RETCODE_OK)
    no_details = context.call_conv._get_excinfo_argument(builder.function).type.pointee(None)
    pass_on(context.call_conv._get_return_status(builder, code, no_details))


def in_python(function: Callable[..., Any]) -> Callable[..., Value]:
    """`call_python` as a lanewise function, which raises what is pending and gives the integer."""

    @lanewise
    def call_back(*arguments: Any) -> Value:
        if trace().context is None:
            return constant(0, np.int64)
        has_failed, number = call_python(function, *arguments)
        raise_if(has_failed)
        return number

    return call_back


@contextmanager
def releasing_gil() -> Iterator[Callable[[Value], None]]:
    """A block that gets `release_if(condition)`, which lets other threads run until the block ends."""
    context, builder = trace()
    python = context.get_python_api(builder)
    saved = cgutils.alloca_once_value(builder, python.voidptr(None))

    def release_if(condition: Value) -> None:
        with builder.if_then(builder.and_(condition.ir, cgutils.is_null(builder, builder.load(saved)))):
            builder.store(python.save_thread(), saved)

    def take_back() -> None:
        with builder.if_then(cgutils.is_not_null(builder, builder.load(saved))):
            python.restore_thread(builder.load(saved))
            builder.store(python.voidptr(None), saved)

    on_exception(take_back)
    yield release_if
    take_back()


@lanewise
def forget_pending_error() -> None:
    """One that a failed call has left on this thread, as `objmode` does. Ctrl-C stays pending."""
    context, builder = trace()
    if context is None:
        return
    python = context.get_python_api(builder)
    gil, kind = python.gil_ensure(), ir.FunctionType(ir.IntType(32), [python.pyobj])
    matches = cgutils.get_or_insert_function(builder.module, kind, "PyErr_ExceptionMatches")
    ordinary = python.get_c_object("PyExc_Exception")
    with builder.if_then(cgutils.is_not_null(builder, builder.call(matches, [ordinary]))):
        python.err_clear()
    python.gil_release(gil)


def _do_nothing() -> None:
    """Python looks for Ctrl-C as it enters a function."""


allow_interrupt = in_python(_do_nothing)
