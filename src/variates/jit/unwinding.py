"""How an exception leaves traced code."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from variates.simd.values import trace, tracing

_CLEAN_UPS = "variates_clean_ups"


def on_exception(emit: Callable[[], None]) -> None:
    """Call `emit` wherever an exception leaves the current function from here on."""
    vars(trace().builder).setdefault(_CLEAN_UPS, []).append(emit)


@contextmanager
def own_clean_ups() -> Iterator[None]:
    """A block, such as a branch, whose clean-ups end with it."""
    clean_ups = vars(trace().builder).setdefault(_CLEAN_UPS, [])
    count = len(clean_ups)
    yield
    del clean_ups[count:]


def clean_up() -> None:
    """Emit what must be done before the current function is left early, the latest first."""
    for emit in reversed(vars(trace().builder).get(_CLEAN_UPS, ())):
        emit()


def pass_on(status: Any) -> None:
    """Leave the current function if a call has failed, unless a user's `try` block is to catch that."""
    context, builder = trace()
    convention = context.call_conv
    with cgutils.if_unlikely(builder, status.is_error):
        clean_up()
        in_try = convention.check_try_status(builder).in_try
        slot = convention._get_excinfo_argument(builder.function)
        builder.store(status.excinfoptr, slot)
        with builder.if_then(builder.not_(in_try)):
            # Numba drops pairs of reference counts from a loop only if each way out carries this mark.
            mark = builder.module.add_metadata([ir.IntType(1)(1)])
            builder.store(status.excinfoptr, slot).set_metadata("numba_exception_output", mark)
            builder.ret(status.code)


def call_apart(
    emit: Callable[[list[ir.Value]], ir.Value],
    returns: types.Type,
    kinds: Sequence[types.Type],
    arguments: Sequence[ir.Value],
) -> tuple[Any, ir.Value]:
    """Emit code as an inlined function, and call it. This gives the call's status and its result."""
    context, caller = trace()
    convention, module = context.call_conv, caller.module
    function_type = convention.get_function_type(returns, kinds)
    function = ir.Function(module, function_type, module.get_unique_name("variates_call"))
    function.linkage = "internal"
    function.attributes.add("alwaysinline")
    builder = ir.IRBuilder(function.append_basic_block())
    with tracing(context, builder):
        result = emit(convention.decode_arguments(builder, kinds, function))
        convention.return_value(builder, context.get_return_value(builder, returns, result))
    return convention.call_function(caller, function, returns, kinds, arguments)


def as_one_call(*arguments: Any) -> ir.Value:
    """As `call_apart`, so that none of the code runs after an exception, even under `try`."""
    status, result = call_apart(*arguments)
    pass_on(status)
    return result
