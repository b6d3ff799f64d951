"""Putting on the stack the children of a single pass, where a loop does nothing but call their methods."""

from typing import Any

from numba import types
from numba.core import ir

from variates.interop.calls import stand_in
from variates.parallel.sharing.functions import Function, Step
from variates.parallel.sharing.holders import holds_generator
from variates.parallel.sharing.one_pass import counting_loop, users_of
from variates.simd.tracing import Opaque, lanewise


@lanewise
def _vacant_room(streams: Opaque) -> Any:
    return streams.type.handle_class(streams).vacant_room()


def _passing_child(streams: Any, index: Any, room: Any) -> Any:
    return streams.passing_item(index, room)


stand_in(_passing_child)(_passing_child)


def _only_calls_methods(function: Function, taking: Step, loop: Any) -> bool:
    """Then nothing can hold the child after the iteration."""

    def is_step(user: Any, operation: str) -> bool:
        return isinstance(user, Step) and user.operation == operation and user.label in loop.body

    def is_method_call(call: Any) -> bool:
        if not is_step(call, "call") or not isinstance(
            function.types[call.value.func.name], types.BoundFunction
        ):
            return False
        given = (x for x in call.assignment.list_vars() if x.name != call.value.func.name)
        return not any(holds_generator(function.types[x.name]) for x in given)

    return all(
        is_step(method, "getattr")
        and isinstance(function.types[method.target.name], types.BoundFunction)
        and all(map(is_method_call, users_of(function, method)))
        for method in users_of(function, taking)
    )


def stack_passing_children(function: Function, private: set[int]) -> None:
    """`private` comes from `mark_single_passes`."""
    if function.state.func_id.is_generator:  # its stack does not outlast a `yield`
        return
    by_spawn: dict[int, list[Step]] = {}
    for step in function.steps(function.blocks):
        if id(step.assignment) in private:
            (spawn,) = function.origins(step.value.value)
            by_spawn.setdefault(id(spawn.assignment), []).append(step)
    for takings in by_spawn.values():
        loop, (spawn,) = counting_loop(function, takings[0]), function.origins(takings[0].value.value)
        starts = [x for x in function.blocks[loop.header].terminator.get_targets() if x in loop.body]
        if len(starts) == 1 and all(_only_calls_methods(function, step, loop) for step in takings):
            room = function.insert_call((starts[0], 0), _vacant_room, spawn.target)
            for step in takings:
                taken: ir.Expr = step.value
                step.assignment.value = function.insert_call(
                    function.before(step), _passing_child, taken.value, taken.index, room
                )
