"""Where a user's function gets the generator that it draws from.

A generator is *picked* if it is taken from a field, a list or streams, or is what a helper returns. Only at
run time is it known which one that is.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from numba import types
from numba.core import ir

from variates.parallel.sharing.callees import Path, call_in
from variates.parallel.sharing.draws import Draw, Use, our_method, reads_generator
from variates.parallel.sharing.functions import Function, Step
from variates.parallel.sharing.holders import is_generator, unwrapped


class Sources(NamedTuple):
    """As seen from some blocks of a function."""

    outside: dict[tuple[str, Use], Step]  # arguments, and variables that are set before those blocks
    picks: list[Step]
    is_fixed: bool  # whether every pass through the blocks gets the same generator, from outside


def _position(owner: types.Type, step: Step) -> int | None:
    if isinstance(owner, types.BaseNamedTuple) and getattr(step.value, "attr", None) in owner.fields:
        return owner.fields.index(step.value.attr)
    if isinstance(owner, types.BaseTuple) and isinstance(getattr(step.value, "index", None), int):
        return step.value.index % len(owner)
    return None


def same_object(function: Function, step: Step, path: Path) -> tuple[ir.Var, Path] | None:
    """Where else the object at a path from a step's result is, if the step only copies or regroups it."""
    value, result = step.value, function.types[step.target.name]
    if isinstance(value, ir.Var):
        return value, path
    if step.operation == "build_tuple" and path:
        return value.items[path[0]], path[1:]
    if step.operation == "call" and isinstance(function.types[value.func.name], types.NamedTupleClass):
        given = dict(zip(result.fields, value.args, strict=False)) | dict(value.kws)
        return (given[result.fields[path[0]]], path[1:]) if path and not value.vararg else None
    if step.operation not in ("cast", "exhaust_iter", "getattr", "static_getitem"):
        return None
    owner = unwrapped(function.types[value.value.name])
    if (
        step.operation == "cast"
        or isinstance(result, types.BoundFunction)
        or (
            is_generator(owner) and getattr(value, "attr", None) in owner.handle_class.read_only
        )  # its engine
        or (isinstance(owner, types.BaseTuple) and step.operation == "exhaust_iter")
    ):
        return value.value, path
    position = _position(owner, step)
    return None if position is None else (value.value, (position, *path))


def _is_new(function: Function, step: Step) -> bool:
    """Made by a method such as `stream`, or from a seed. A constant counts too, since it can only be None."""
    if step.operation != "call":
        return step.operation is None
    return bool(our_method(function, step)) or not (
        reads_generator(function, step) or call_in(function, step)
    )


def _fixed_container(function: Function, step: Step, labels: Collection[int]) -> ir.Var | None:
    """The container, if a pick takes the same field or item of it on every pass through these blocks."""
    if step.operation not in ("getattr", "getitem", "static_getitem"):
        return None
    container = unwrapped(function.types[step.value.value.name])
    if step.operation == "getattr":
        fields = getattr(container, "struct", None) or getattr(container, "field_dict", ())
        return step.value.value if step.value.attr in fields else None
    if not isinstance(container, types.IterableType | types.ConstSized):
        return None
    indices = function.origins(step.value.index) if step.operation == "getitem" else ()
    return step.value.value if all(x.label not in labels for x in indices) else None


def sources(function: Function, draw: Draw, labels: Collection[int]) -> Sources:
    outside, picks, varies = {}, [], False
    pending = [(draw.variable.name, draw.use)]
    for name, use in pending:
        for step in function.definitions[name]:
            earlier = None
            if step.label not in labels or isinstance(step.value, ir.Arg):
                outside[name, use] = step
            elif same := same_object(function, step, use.path):
                earlier = same[0].name, replace(use, path=same[1])
            elif _is_new(function, step):
                varies = True
            else:
                picks.append(step)
                container = _fixed_container(function, step, labels)
                varies |= container is None
                earlier = container and (container.name, replace(use, path=(), is_inside=True))
            if earlier and earlier not in pending:
                pending.append(earlier)
    return Sources(outside, picks, len(outside) == 1 and not varies)
