"""A whole kernel: a path starts its engine, runs the function, and stores what that returns."""

import contextlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from variates.kernels.analysis import drop_unused
from variates.kernels.kinds import Kind
from variates.kernels.program import FLOAT, STATE, Listed, Location, Program, dtype_of, steps, tuple_like
from variates.kernels.sampling import PLAIN
from variates.kernels.translation.calls import Calls
from variates.kernels.translation.draws import DIMENSION, ENGINE
from variates.kernels.translation.inputs import Reading
from variates.kernels.translation.objects import ArrayView, PathGenerator, Unusable, described, is_number
from variates.kernels.translation.recorder import NoPathGoesOn
from variates.kernels.translation.source import definition


class Purpose(NamedTuple):
    """What a kernel is compiled for, beside its arguments. An estimate takes every result as a float."""

    sampling: str = PLAIN
    is_estimate: bool = False


class Translation(NamedTuple):
    program: Program
    globals: list[Any]  # see `Inputs`
    readings: list[Reading]

    def is_current(self) -> bool:
        return all(reading.is_current() for reading in self.readings)


def translate(
    function: Any, lines: list[str], positional: Sequence[Kind], named: dict[str, Kind], purpose: Purpose
) -> Translation:
    """For arguments of these kinds, after the generator. `lines` are those of the function's file."""
    node, lines = definition(function, lines, None)
    code = Calls(
        Location(
            function.__code__.co_filename, node.lineno, function.__name__, lines[node.lineno - 1].strip()
        )
    )
    arguments = [PathGenerator(), *map(code.argument, positional)]
    keywords = {name: code.argument(kind) for name, kind in named.items()}
    code.sampling = purpose.sampling
    code.names[ENGINE], code.names[DIMENSION] = code.compute("seed", STATE), 0
    returns = None
    with contextlib.suppress(NoPathGoesOn):
        returns = _store(code, code.inline(function, arguments, keywords, lines), purpose.is_estimate)
    drop_unused(code.body)
    written = frozenset().union(*(step.detail.numbers for step in steps(code.body, "store")))
    program = Program(
        function.__name__,
        [*code.inputs, *code.adapters.values()],
        code.body,
        returns,
        written,
        [*code.adapters],
        purpose.sampling,
    )
    return Translation(program, code.globals, code.readings)


def _store(code: Calls, result: Any, is_estimate: bool) -> Any:
    """Gives the dtypes. Each result's array has two words of input: its address and its stride."""
    if isinstance(result, Unusable):
        code.refuse(
            f"the kernel's result {result.problem}",
            "Return the same kind of value from each `return`, and end with one.",
        )
    if isinstance(result, tuple) and not isinstance(result, Listed):
        return tuple_like(type(result), [_store(code, item, is_estimate) for item in result])
    if result is None:
        return None
    if not is_number(result):
        advice = "Write `return a, b`."
        if isinstance(result, ArrayView):
            advice = (
                "Pass `va.each(np.zeros((paths, n)))`, which gives each path a row, and write `row[:] = x`."
            )
        code.refuse(f"a kernel returns a number or a tuple of them, and not {described(result)}", advice)
    code.emit(
        "store own", [], code.word(), code.word(), code.converted(result, FLOAT) if is_estimate else result
    )
    return dtype_of(result)
