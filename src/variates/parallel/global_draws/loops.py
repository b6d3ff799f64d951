"""The pass over a user's parallel loops that prepares those which draw, before Numba rearranges them."""

import gc
from typing import Any

from numba import types
from numba.core.ccallback import CFunc
from numba.core.registry import CPUDispatcher
from numba.core.rewrites import Rewrite, register_rewrite
from numba.np.ufunc.dufunc import DUFunc

from variates.parallel.global_draws.streams import does_any_code_draw, draws, streams
from variates.parallel.sharing.callees import call_in
from variates.parallel.sharing.functions import Function, Step
from variates.parallel.sharing.guard import barrier
from variates.simd.tracing import lanewise
from variates.simd.values import trace


@lanewise
def _may_draw() -> None:
    """This stands before a call whose code is not linked in, and so has no mark to show."""
    streams().current_block()


@lanewise
def _may_draw_in_this_process() -> None:
    """An address keeps the caller out of the cache, where a process without `variates` could find it."""
    _may_draw()
    context, builder = trace()
    if context is not None:
        context.add_dynamic_addr(builder, 0, "depends on which functions draw")


def _callee_type(function: Function, step: Step) -> Any:
    return function.types[step.value.func.name] if step.operation == "call" else None


def _compiled(jitted: Any) -> list[Any]:
    if isinstance(jitted, CFunc):
        return [] if jitted._library is None else [(jitted._sig, jitted._library)]
    overloads = getattr(jitted, "_dispatcher", jitted).overloads
    return [(result.signature, result.library) for result in overloads.values()]


def _step_draws(function: Function, step: Step) -> bool:
    callee = getattr(_callee_type(function, step), "typing_key", None)
    if isinstance(callee, DUFunc):
        return any(draws(library) for _, library in _compiled(callee))
    if call := call_in(function, step):
        return call.compiled is not None and draws(call.compiled.library)
    return getattr(callee, "draws_globally", False)


def _could_be_drawing(kind: types.FunctionType) -> bool:
    """Whether a function of this type exists that draws."""
    jitted = (x for x in gc.get_objects() if issubclass(type(x), CPUDispatcher | CFunc))
    return any(
        sig.args == kind.signature.args and draws(library) for x in jitted for sig, library in _compiled(x)
    )


def _prepare(function: Function, loop: Any) -> None:
    steps = function.steps(loop.body)
    has_draws = any(_step_draws(function, step) for step in steps)
    for step in steps:
        match kind := _callee_type(function, step):
            case types.FunctionType() if _could_be_drawing(kind):
                function.insert_call(function.before(step), _may_draw_in_this_process)
            case types.RecursiveCall() if any(
                _step_draws(function, x) for x in function.steps(function.blocks)
            ):
                function.insert_call(function.before(step), _may_draw)
            case _:
                continue
        has_draws = True
    if has_draws:
        # Fused loops would share their streams, so the values would depend on what Numba can fuse.
        function.insert_call((min(loop.exits), 0), barrier)


@register_rewrite("after-inference")
class _Loops(Rewrite):
    """Numba makes one for each function that it compiles. All the work is done then; no block matches."""

    def __init__(self, state: Any) -> None:
        if state.flags.auto_parallel.enabled and does_any_code_draw():
            function = Function(state)
            for loop in function.parallel_loops():
                _prepare(function, loop)
