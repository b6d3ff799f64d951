"""Which steps of a user's function draw from a generator, themselves or in the functions that they call."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from numba import types
from numba.core import ir

from variates.parallel.sharing.callees import Call, Path, call_in
from variates.parallel.sharing.functions import Function, Step
from variates.parallel.sharing.holders import holds_generator, is_generator, paths_to_generators


@dataclass(frozen=True)
class Use:
    """How a value is drawn from."""

    path: Path = ()  # to the generator
    is_inside: bool = False  # the path ends at a container, of which the generator is a fixed field or item
    is_claimed: bool = False  # by the function that draws, so that its callers need not claim it
    is_always: bool = True  # under no condition
    is_sure: bool = True  # or else it only goes to a function that we cannot see into


@dataclass(frozen=True)
class Summary:
    """What a compiled function does with generators.

    Numba saves a list of functions with each compiled one, to call on loading it. A summary poses as one of
    those, and so comes back from the cache.
    """

    function: str
    uses: frozenset[tuple[int, Use]]  # with the positions of the arguments
    picks: bool  # whether it, or a function that it calls, draws from one that it takes from a container

    def __call__(self) -> None:
        pass


class Draw(NamedTuple):
    step: Step
    variable: ir.Var
    use: Use


def summary_of(call: Call | None) -> Summary | None:
    compiled = call and call.compiled
    for saved in (compiled.reload_init or ()) if compiled else ():
        if isinstance(saved, Summary) and saved.function == compiled.fndesc.unique_name:  # type: ignore[union-attr]
            return saved
    return None


def our_method(function: Function, step: Step) -> str | None:
    """The name of the generator's or engine's method that a step calls, if it does."""
    kind = function.types[step.value.func.name] if step.operation == "call" else None
    if isinstance(kind, types.BoundFunction) and is_generator(kind.this) and isinstance(kind.typing_key, str):
        return kind.typing_key.rpartition(".")[2]
    return None


def _kernels_generator(function: Function, step: Step) -> tuple[ir.Var, Use] | None:
    """The generator that a step spawns from, if it calls a kernel."""
    kind = function.types[step.value.func.name] if step.operation == "call" else None
    name = getattr(kind.templates[0], "draws_from", "") if isinstance(kind, types.Function) else ""
    if not name:
        return None
    generator = step.value.args[0] if step.value.args else dict(step.value.kws).get(name)
    return (generator, Use()) if generator else (step.value.vararg, Use((0,)))


def reads_generator(function: Function, step: Step) -> bool:
    return bool(step.operation) and any(
        holds_generator(function.types[x.name]) for x in step.value.list_vars()
    )


def draws(function: Function, labels: Collection[int]) -> Iterator[Draw]:
    for step in function.steps(labels):
        if not reads_generator(function, step):
            continue
        if name := our_method(function, step):
            if name not in function.types[step.value.func.name].this.handle_class.read_only:
                yield Draw(step, step.value.func, Use())
        elif generator := _kernels_generator(function, step):
            yield Draw(step, *generator)
        elif (call := call_in(function, step)) and (summary := summary_of(call)):
            for position, use in summary.uses:
                variable, path = call.argument(position, use.path)
                if variable is not None:
                    yield Draw(step, variable, replace(use, path=path))
        elif call:
            for variable in call.variables():
                for path in paths_to_generators(function.types[variable.name]):
                    yield Draw(step, variable, Use(path, is_always=False, is_sure=False))
