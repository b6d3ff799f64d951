"""What `Kernel.explain` says."""

from collections.abc import Iterator
from pathlib import Path

from variates.distributions.law import LAWS
from variates.engines.core.machine import Machine
from variates.generator.methods.prepared import RISING
from variates.kernels.analysis import DRAWS, Analysis
from variates.kernels.directions import DIMENSIONS
from variates.kernels.emission.driver import lanes_for
from variates.kernels.program import If, Location, Loop, Program, Statement, Step, walk
from variates.kernels.sampling import PLAIN, SOBOL

_NEGATED = ("standard_normal", "normal", "lognormal")  # by every method


class Explanation(str):
    """Text that a notebook shows as it is."""

    def __repr__(self) -> str:
        return str(self)


def _of_loop(loop: Loop, analysis: Analysis) -> str:
    if loop is analysis.refilled:
        return "in lanes; paths leave the loop at different times, and their lanes start new paths"
    if analysis.is_uneven(loop):
        return "in lanes; paths leave the loop at different times, and wait for the last"
    return "in lanes; all paths make the same number of passes"


def _name_of(draw: Step) -> str:
    return draw.detail.law.split()[0].replace("sampler", "sample")


def _of_step(step: Step, analysis: Analysis) -> str | None:
    match step.operation:
        case "call":
            return f"lane by lane: `{step.detail.name}` is not inlined, since {step.detail.why_not_inlined}"
        case "factorise":
            return "lane by lane: each draw factorises its matrix, once for neighbouring paths that share it"
        case "draw by rows":
            return "lane by lane: the paths' words are handed to the sampler's own routine, in one call"
        case "draw" if step.detail.specialization().method.hints.batched:
            return f"in lanes: `{step.detail.law}` by inversion, whose searches all wait for the longest"
        case "draw" if step.detail.law in ("sampler binary", "sampler linear"):
            return "lane by lane: this method of `Discrete` searches for each value"
        case "draw":
            return f"in lanes: `{_name_of(step)}`"
        case "load" if analysis.is_varying(step.operands[0]):
            return "in lanes, with one load for each, since the index differs by path"
        case "store":
            return "in lanes, with one store for each"
    return None


def _of_sampling(step: Step, sampling: str) -> str:
    if step.operation == "draw by rows":
        exception = "unless it is a `MultivariateNormal`, this sampler has no inversion"
        return f"takes the path's ordinary stream: {exception}" if sampling == SOBOL else ""
    law, method = _name_of(step), step.detail.method
    if sampling == SOBOL and step.detail.takes_coordinate:
        return f"`{law}` takes the next coordinate of the Sobol' point, by inversion"
    if sampling == SOBOL:
        return f"`{law}` has no inversion, so it takes the path's ordinary stream"
    is_inverted = method.endswith("inversion")
    if is_inverted or method == "reference" or law in _NEGATED or step.detail.law in RISING:
        return f"`{law}` is mirrored in the twin{', by inversion' * is_inverted}"
    advice = ', as it would be with method="inversion"' * ("inversion" in LAWS[step.detail.law].methods)
    return f"`{law}` is not surely mirrored in the twin{advice}"


def _notes(statement: Statement, analysis: Analysis, sampling: str) -> Iterator[str]:
    if isinstance(statement, Loop):
        yield _of_loop(statement, analysis)
    elif isinstance(statement, Step) and (note := _of_step(statement, analysis)):
        yield note
        if sampling != PLAIN and statement.operation in DRAWS and (note := _of_sampling(statement, sampling)):
            yield note
    elif (
        isinstance(statement, If)
        and statement.results
        and not statement.is_usual
        and analysis.is_varying(statement.condition)
    ):
        yield "in lanes; the paths differ, so both sides may run"


def explain(program: Program, machine: Machine, heading: str) -> str:
    analysis = Analysis(program)
    by_line: dict[Location, dict[str, None]] = {}
    for statement in walk(program.body):
        for note in _notes(statement, analysis, program.sampling):
            by_line.setdefault(statement.where._replace(caller=None), {})[note] = None  # type: ignore[union-attr]
    engine = "in lanes" if machine.in_lanes else "lane by lane; xoshiro256++ and mrg32k3a are faster"
    lines = [
        f"{heading} runs {lanes_for(program)} paths at a time.",
        f"The engine {machine.name} steps {engine}.",
    ]
    if program.sampling == SOBOL:
        lines.append(
            f"A point has {DIMENSIONS:,} coordinates. Draws beyond those take the path's ordinary stream."
        )
    for where, notes in by_line.items():
        lines += [f"{Path(where.file).name}:{where.line}: {where.text}", *(f"    {note}" for note in notes)]
    return "\n".join([*lines, "All other arithmetic is in lanes, or is done once for all paths."])
