"""Calls from compiled code back into Python."""

from collections.abc import Callable
from typing import Any

from numba.core import cgutils
from numba.core.callconv import RETCODE_EXC, RETCODE_OK

from variates.jit.tracing import lanewise, to_numba
from variates.jit.unwinding import pass_on
from variates.jit.values import trace


def in_python(function: Callable[..., Any]) -> Callable[..., None]:
    """A lanewise function that takes the GIL and calls a module-level Python function with numbers."""

    @lanewise
    def call_back(*arguments: Any) -> None:
        context, builder = trace()
        if context is None:
            return
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        callee = python.unserialize(python.serialize_object(function))
        boxed = [python.from_native_value(x.type, x.ir) for x in map(to_numba, arguments)]
        result = python.call_function_objargs(callee, boxed)
        for reference in (callee, result, *boxed):
            python.decref(reference)
        python.gil_release(gil)
        code = builder.select(cgutils.is_null(builder, result), RETCODE_EXC, RETCODE_OK)
        no_details = context.call_conv._get_excinfo_argument(builder.function).type.pointee(None)
        pass_on(context.call_conv._get_return_status(builder, code, no_details))

    return call_back
