"""The pass over each of a user's functions that keeps the threads of a loop from sharing a generator.

A loop whose iterations would all draw from one is refused while it compiles. Where that depends on an index
or a condition, a thread claims the generator before it draws. A function that always draws from an argument
claims nothing, and leaves both checks to its callers.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from numba import types
from numba.core.errors import TypingError
from numba.core.rewrites import Rewrite, register_rewrite
from numba.parfors.parfor import internal_prange

from variates.interop.watch import SHARED
from variates.parallel.sharing.callees import call_in
from variates.parallel.sharing.claims import claimer
from variates.parallel.sharing.draws import Draw, Summary, draws, reads_generator, summary_of
from variates.parallel.sharing.functions import Function
from variates.parallel.sharing.holders import holds_generator, is_generator, unwrapped
from variates.parallel.sharing.one_pass import counting_loop, mark_single_passes
from variates.parallel.sharing.passing_children import stack_passing_children
from variates.parallel.sharing.sources import same_object, sources
from variates.simd.tracing import lanewise


@lanewise
def barrier() -> None:
    """Numba fuses no two loops across a call. Fused, one could draw from a child before the other has."""


def _callees_pick(function: Function, labels: Collection[int]) -> bool:
    steps = (step for step in function.steps(labels) if reads_generator(function, step))
    return any((summary := summary_of(call_in(function, step))) and summary.picks for step in steps)


def _may_share(function: Function, loop: Any) -> bool:
    found = (sources(function, draw, loop.body) for draw in draws(function, loop.body))
    return _callees_pick(function, loop.body) or any(
        x.outside or any(counting_loop(function, pick) != loop for pick in x.picks) for x in found
    )


def _keep_comprehensions_in_order(function: Function) -> None:
    """Numba makes a parallel loop of a list comprehension, which its author never asked for."""
    while loops := [
        loop
        for loop in function.parallel_loops()
        if function.callee(function.range_call(loop)) is internal_prange and _may_share(function, loop)
    ]:
        function.replace_callee(function.range_call(loops[0]), range)


def _is_plain(function: Function, draw: Draw) -> bool:
    """Whether the loop itself names the generator, and calls a method of it or a jitted function."""
    if draw.step.operation != "call" or not is_generator(unwrapped(function.types[draw.variable.name])):
        return False
    callee = function.types[draw.step.value.func.name]
    return draw.variable is draw.step.value.func or isinstance(callee, types.Dispatcher)


def _refuse_if_shared(function: Function, draw: Draw, loop: Any) -> None:
    found = sources(function, draw, loop.body)
    if found.is_fixed and draw.use.is_sure:
        ((_, use),) = found.outside
        is_always = use.is_always and function.always_runs(draw.step.label, loop)
        if is_always or (_is_plain(function, draw) and not use.path and not use.is_inside):
            raise TypingError(SHARED, loc=draw.step.assignment.loc)


def _insert_claim(function: Function, draw: Draw, parallel_loops: list[Any]) -> None:
    """Before the draw, or before the serial loops that make it from the same generator on every pass."""
    place, variable, path = function.before(draw.step), draw.variable, draw.use.path
    for loop in function.loops_around(draw.step.label):
        if loop in parallel_loops or len(loop.entries) > 1 or not function.always_runs(draw.step.label, loop):
            break
        same: Any = variable, path
        while same and any(step.label in loop.body for step in function.definitions[same[0].name]):
            step, *others = function.definitions[same[0].name]
            same = None if others else same_object(function, step, same[1])
        if not same:
            break
        place, (variable, path) = (min(loop.entries), -1), same
    function.insert_call(place, claimer(path, draw.use.is_sure), variable)


def _guard(function: Function) -> Summary:
    _keep_comprehensions_in_order(function)
    loops, private = function.parallel_loops(), mark_single_passes(function)
    every_draw = [
        (draw, sources(function, draw, function.blocks)) for draw in draws(function, function.blocks)
    ]
    uses, to_claim, picks = set(), [], _callees_pick(function, function.blocks)
    for draw, found in every_draw:
        is_always = draw.use.is_always and function.always_runs(draw.step.label)
        is_picked = any(id(step.assignment) not in private for step in found.picks)
        needs_claim = is_picked or (bool(found.outside) and not is_always)
        for loop in (loop for loop in loops if draw.step.label in loop.body):
            _refuse_if_shared(function, draw, loop)
            needs_claim |= bool(sources(function, draw, loop.body).outside)
        to_claim += [draw] if needs_claim and not draw.use.is_claimed else []
        picks |= is_picked
        for (_, use), step in found.outside.items():
            use = replace(use, is_claimed=use.is_claimed or needs_claim)
            uses.add((step.value.index, replace(use, is_always=is_always and found.is_fixed)))
    for draw in to_claim:
        _insert_claim(function, draw, loops)
    for loop in loops:
        if any(reads_generator(function, step) for step in function.steps(loop.body)):
            function.insert_call((min(loop.exits), 0), barrier)
    stack_passing_children(function, private)
    return Summary(function.state.func_id.unique_name, frozenset(uses), picks)


@register_rewrite("after-inference")
class _Guard(Rewrite):
    """Numba makes one for each function that it compiles. All the work is done then; no block matches."""

    def __init__(self, state: Any) -> None:
        if any(map(holds_generator, set(state.typemap.values()))):
            # First, since Numba goes on to add those of the functions that this one calls.
            state.reload_init.insert(0, _guard(Function(state)))
