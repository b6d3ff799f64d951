"""The pass over each of a user's functions that keeps the threads of a loop from sharing a generator.

A loop whose iterations would all draw from one is refused while it compiles. Where that depends on an index
or a condition, threads claim generators as they run.
"""

from dataclasses import replace
from typing import Any

from numba import types
from numba.core import ir
from numba.core.errors import TypingError
from numba.core.rewrites import Rewrite, register_rewrite
from numba.parfors.parfor import internal_prange

from variates.jit.loops.claims import SHARED, claimer
from variates.jit.loops.draws import Draw, Summary, draws, sources
from variates.jit.loops.functions import Function
from variates.jit.loops.holders import holds_generator, is_generator, unwrapped
from variates.jit.loops.one_pass import mark_single_passes
from variates.jit.tracing import lanewise


@lanewise
def _barrier() -> None:
    """Numba fuses no two loops across a call. Fused, one could draw from a child before the other has."""


def _is_plain(function: Function, draw: Draw) -> bool:
    """Whether the loop itself names the generator, and calls a method of it or a jitted function."""
    if draw.step.operation != "call" or not is_generator(unwrapped(function.types[draw.variable.name])):
        return False
    callee = function.types[draw.step.value.func.name]
    return draw.variable is draw.step.value.func or isinstance(callee, types.Dispatcher)


def _make_serial(function: Function, loop: Any) -> None:
    """Numba makes a parallel loop of a list comprehension, which its author never asked for."""
    call = function.range_call(loop)
    assert call is not None
    for step in function.origins(call.value.func):
        step.assignment.value = ir.Global("range", range, step.value.loc)
        del function.types[step.target.name]
        function.types[step.target.name] = function.state.typingctx.resolve_value_type(range)


def _guard(function: Function, loop: Any) -> list[Draw]:
    """Refuse a loop that surely shares a generator. The result is the draws that have to claim theirs."""
    call, unclaimed = function.range_call(loop), []
    assert call is not None
    for draw in draws(function, loop.body):
        found = sources(function, draw, loop.body)
        if found.outside and function.callee(call) is internal_prange:
            _make_serial(function, loop)
            return []
        is_always = function.always_runs(draw.step.label, loop)
        for _, use in found.outside:
            if use.is_claimed:
                is_shared = is_always and use.is_always
            else:
                is_shared = is_always or (not use.path and _is_plain(function, draw))
                unclaimed.append(draw)
            if is_shared and use.is_sure and not found.has_others:
                raise TypingError(SHARED, loc=draw.step.assignment.loc)
    return unclaimed


def _summarise_and_claim(function: Function) -> None:
    uses, claims = set(), {}
    for loop in function.parallel_loops:
        for step, variable, use in _guard(function, loop):
            claims[id(step.assignment), function.before, variable.name, use.path, use.is_sure] = (
                step,
                variable,
            )
    private = mark_single_passes(function)
    for draw in draws(function, function.blocks):
        found = sources(function, draw, function.blocks)
        is_always = function.always_runs(draw.step.label) and not found.has_others
        for (_, use), step in found.outside.items():
            uses.add((step.value.index, replace(use, is_always=use.is_always and is_always)))
        for step, path in found.picks:
            if id(step.assignment) not in private:
                claims[id(step.assignment), function.after, step.target.name, path, draw.use.is_sure] = (
                    step,
                    step.target,
                )
    for (_, place, _, path, is_sure), (step, variable) in claims.items():
        function.insert_call(place(step), claimer(path, is_sure), variable)
    # First, since Numba goes on to add those of the functions that this one calls.
    function.state.reload_init.insert(0, Summary(function.state.func_id.unique_name, frozenset(uses)))


@register_rewrite("after-inference")
class _Guard(Rewrite):
    """Numba makes one for each function that it compiles. All the work is done then; no block matches."""

    def __init__(self, state: Any) -> None:
        if not any(map(holds_generator, set(state.typemap.values()))):
            return
        function = Function(state)
        exits = [
            label
            for loop in function.parallel_loops
            if any(draws(function, loop.body))
            for label in loop.exits
        ]
        _summarise_and_claim(function)
        for label in exits:
            function.insert_call((label, 0), _barrier)
