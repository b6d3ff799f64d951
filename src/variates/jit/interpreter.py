"""Calls from compiled code back into Python."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import cgutils
from numba.core.callconv import RETCODE_EXC, RETCODE_OK

from variates.jit.tracing import lanewise, to_numba
from variates.jit.unwinding import pass_on
from variates.jit.values import Value, constant, trace


def in_python(function: Callable[..., Any]) -> Callable[..., Value]:
    """A lanewise function that takes the GIL and calls a module-level Python function with numbers.

    The result is the function's integer, or 0. An exception that Numba left pending on this thread is raised.
    """

    @lanewise
    def call_back(*arguments: Any) -> Value:
        context, builder = trace()
        if context is None:
            return constant(0, np.int64)
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        with python.err_push(keep_new=True):
            callee = python.unserialize(python.serialize_object(function))
            boxed = [python.from_native_value(x.type, x.ir) for x in map(to_numba, arguments)]
            result = python.call_function_objargs(callee, boxed)
        has_failed, number = (
            python.c_api_error(),
            cgutils.alloca_once_value(builder, constant(0, np.int64).ir),
        )
        if function.__annotations__["return"] is int:
            with builder.if_then(builder.not_(has_failed)):
                builder.store(python.long_as_longlong(result), number)
        for reference in (callee, result, *boxed):
            python.decref(reference)
        python.gil_release(gil)
        code = builder.select(has_failed, RETCODE_EXC, RETCODE_OK)
        no_details = context.call_conv._get_excinfo_argument(builder.function).type.pointee(None)
        pass_on(context.call_conv._get_return_status(builder, code, no_details))
        return Value(builder.load(number), np.int64)

    return call_back


def _do_nothing() -> None:
    """Python looks for Ctrl-C as it enters a function."""


allow_interrupt = in_python(_do_nothing)
