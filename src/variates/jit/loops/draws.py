"""Which generators a user's function draws from, and where it gets them.

A generator is *picked* where it is taken from a field, a list or streams, or is the result of a call. Only at
run time is it known which one that is, so it is claimed there. Every other generator is made on the spot,
or comes as an argument, and then it is for the callers to answer for.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from numba import types
from numba.core import ir

from variates.jit.loops.callees import Path, call_in
from variates.jit.loops.functions import Function, Step
from variates.jit.loops.holders import holds_generator, is_generator, paths_to_generators, unwrapped


@dataclass(frozen=True)
class Use:
    """How a value is drawn from."""

    path: Path = ()
    is_claimed: bool = False  # what lies at the path is a container, and its generator is picked
    is_always: bool = True  # under no condition
    is_sure: bool = True  # or else it goes to a function that we cannot see into


@dataclass(frozen=True)
class Summary:
    """What a compiled function does with its arguments, by their positions.

    It rides among the functions that Numba saves with a compiled one and calls on loading, since nothing
    else of ours would outlast the cache.
    """

    function: str
    uses: frozenset[tuple[int, Use]]

    def __call__(self) -> None:
        pass


class Draw(NamedTuple):
    step: Step
    variable: ir.Var
    use: Use


class Sources(NamedTuple):
    """Where the generator of a draw may come from, as seen from a part of a function."""

    outside: dict[tuple[str, Use], Step]  # variables that are set before that part, and arguments
    picks: list[tuple[Step, Path]]
    has_others: bool


def _summary_of(compiled: Any) -> Summary | None:
    saved = compiled.reload_init if compiled else None
    found = (x for x in saved or () if isinstance(x, Summary) and x.function == compiled.fndesc.unique_name)
    return next(found, None)


def _is_our_method(kind: types.Type) -> bool:
    return (
        isinstance(kind, types.BoundFunction) and is_generator(kind.this) and isinstance(kind.typing_key, str)
    )


def _operands(step: Step) -> list[ir.Var]:
    return step.value.list_vars() if step.operation else []


def draws(function: Function, labels: Collection[int]) -> Iterator[Draw]:
    for step in function.steps(labels):
        if not any(holds_generator(function.types[x.name]) for x in _operands(step)):
            continue
        if step.operation == "call" and _is_our_method(method := function.types[step.value.func.name]):
            if method.typing_key.rpartition(".")[2] not in method.this.face.read_only:
                yield Draw(step, step.value.func, Use())
        elif (call := call_in(function, step)) and (summary := _summary_of(call.compiled)):
            for position, use in summary.uses:
                variable, path = call.argument(position, use.path)
                if variable is not None:
                    yield Draw(step, variable, replace(use, path=path))
        elif call:
            for variable in call.variables():
                for path in paths_to_generators(function.types[variable.name]):
                    yield Draw(step, variable, Use(path, is_always=False, is_sure=False))


def _same_object(function: Function, step: Step, path: Path) -> tuple[ir.Var, Path] | None:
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
    if isinstance(result, types.BoundFunction) or step.operation == "cast":
        return value.value, path
    if is_generator(owner) and getattr(value, "attr", None) in owner.face.read_only:
        return value.value, path
    if isinstance(owner, types.BaseTuple) and step.operation == "exhaust_iter":
        return value.value, path
    position = _position(owner, step)
    # An item that is taken under a condition may be another in each thread, and so counts as picked.
    return (
        (value.value, (position, *path))
        if position is not None and _is_unconditional(function, step)
        else None
    )


def _is_unconditional(function: Function, step: Step) -> bool:
    around = [loop for loop in function.parallel_loops if step.label in loop.body]
    return function.always_runs(step.label, *around)


def _position(owner: types.Type, step: Step) -> int | None:
    if isinstance(owner, types.BaseNamedTuple) and getattr(step.value, "attr", None) in owner.fields:
        return owner.fields.index(step.value.attr)
    if isinstance(owner, types.BaseTuple) and isinstance(getattr(step.value, "index", None), int):
        return step.value.index % len(owner)
    return None


def _is_new(function: Function, step: Step) -> bool:
    if step.operation == "call" and _is_our_method(function.types[step.value.func.name]):
        return True
    return not any(holds_generator(function.types[x.name]) for x in _operands(step))


def _fixed_container(function: Function, step: Step, labels: Collection[int]) -> ir.Var | None:
    """The container, if a pick takes the same field or item of it on every pass through these blocks."""
    if step.operation not in ("getattr", "getitem", "static_getitem"):
        return None
    container = unwrapped(function.types[step.value.value.name])
    if step.operation == "getattr":
        fields = getattr(container, "struct", None) or getattr(container, "field_dict", ())
        return step.value.value if step.value.attr in fields else None
    if not isinstance(container, types.IterableType) or isinstance(container, types.ClassInstanceType):
        return None
    indices = function.origins(step.value.index) if step.operation == "getitem" else ()
    return step.value.value if all(x.label not in labels for x in indices) else None


def sources(function: Function, draw: Draw, labels: Collection[int]) -> Sources:
    outside, picks, has_others = {}, [], False
    pending = [(draw.variable.name, draw.use)]
    for name, use in pending:
        for step in function.definitions[name]:
            earlier = None
            if step.label not in labels or isinstance(step.value, ir.Arg):
                outside[name, use] = step
            elif same := _same_object(function, step, use.path):
                earlier = same[0].name, replace(use, path=same[1])
            elif _is_new(function, step):
                has_others = True
            else:
                picks += [] if use.is_claimed else [(step, use.path)]
                container = _fixed_container(function, step, labels)
                has_others |= container is None
                earlier = container and (container.name, replace(use, path=(), is_claimed=True))
            if earlier and earlier not in pending:
                pending.append(earlier)
    return Sources(outside, picks, has_others or len(outside) > 1)
