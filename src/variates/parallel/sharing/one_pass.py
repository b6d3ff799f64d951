"""Finding the streams that a function makes and then uses one after another, so that none need be kept.

This only saves time and memory. If a child were taken again all the same, that would raise.
"""

from typing import Any

from numba import prange
from numba.core import ir
from numba.parfors.parfor import internal_prange

from variates.interop.sequences import SequenceType
from variates.parallel.sharing.functions import Function, Step
from variates.simd.tracing import Opaque, lanewise


@lanewise
def _expect_one_pass(streams: Opaque) -> None:
    streams.type.handle_class(streams).expect_one_pass()


def users_of(function: Function, made: Step) -> list[Any]:
    """The statements that read a step's result or its copies, as steps if they are assignments.

    A variable that is also set elsewhere could carry the result round a loop, and so counts as a user.
    """
    names, found = [made.target.name], []
    for name in names:
        found += [name] if len(function.definitions[name]) > 1 else []
        for label, block in function.blocks.items():
            for statement in block.body:
                is_step = isinstance(statement, ir.Assign)
                read = statement.value if is_step else statement
                if isinstance(read, ir.Var) and read.name == name:
                    names += [] if statement.target.name in names else [statement.target.name]
                elif isinstance(read, ir.Inst) and any(x.name == name for x in read.list_vars()):
                    found.append(Step(label, statement) if is_step else statement)
    return found


def counting_loop(function: Function, taking: Step) -> Any:
    """The loop over `range(n)` or `prange(n)` whose counter is the index of `streams[index]`."""
    counter = taking.operation == "getitem" and function.origin(taking.value.index, "pair_first")
    for loop in function.loops_around(taking.label):
        if counter and counter.label == loop.header:
            call = function.range_call(loop)
            is_range = call and function.callee(call) in (range, prange, internal_prange)
            return loop if is_range and len(call.value.args) == 1 else None
        if loop in function.parallel_loops():  # other threads would take the same child
            break
    return None


def _passes(function: Function, users: list[Any]) -> list[int] | None:
    """The block that starts each pass over some streams, or None if they are used in any other way."""
    starts, loops = [], []
    for user in users:
        if not isinstance(user, Step):
            return None
        callee = function.callee(user) if user.operation == "call" else None
        if user.operation == "getiter" or callee in (enumerate, zip):
            starts.append(user.label)
        elif loop := counting_loop(function, user):
            loops += [] if loop in loops else [loop]
        elif callee is not len:
            return None
    return starts + [label for loop in loops for label in loop.entries]


def mark_single_passes(function: Function) -> set[int]:
    """The result has the `id` of each assignment that takes such a child, which no other thread can take."""
    children = set()
    for step in function.steps(function.blocks):
        is_streams = isinstance(function.types[step.target.name], SequenceType)
        if is_streams and step.operation == "call" and str(function.callee(step)).endswith("Generator.spawn"):
            users = users_of(function, step)
            starts = _passes(function, users) or []
            if len(starts) == 1 and all(step.label in loop.body for loop in function.loops_around(starts[0])):
                label, index = function.before(step)
                function.insert_call((label, index + 1), _expect_one_pass, step.target)
                children |= {id(user.assignment) for user in users if user.operation == "getitem"}
    return children
