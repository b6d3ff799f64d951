"""What a program's paths do alike, and what they do differently.

A value is *uniform* if all lanes that run have the same, and else *varying*. A block is *divergent* if lanes
may leave it at different times. The ideas are those of Pharr and Mark, "ispc" (2012), and of Karrenberg and
Hack, "Whole-function vectorization" (2011).
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import Any

from variates.distributions.law import LAWS
from variates.kernels.program import (
    Block,
    Body,
    If,
    Jump,
    LocalArray,
    Loop,
    Program,
    Statement,
    Step,
    Variable,
    bodies,
    steps,
    walk,
)

DRAWS = ("draw", "draw by rows")
EFFECTS = {*DRAWS, "check", "store", "store own", "allocate", "store local", "call", "factorise"}
_ALWAYS_VARYING = {*DRAWS, "seed", "path", "load own", "load local", "call"}

# Rough times for one vector, with an addition as 1. They steer speed alone.
_COSTS = {"/": 4, "sqrt": 6, "//": 16, "%": 16, "math": 30, "seed": 120, "load": 8, "store": 12, "check": 2}
_COSTS |= {"store own": 12, "load own": 8, "store local": 3, "call": 4096, "draw by rows": 1024}
_COSTS |= {"factorise": 1024}
_USUAL_PASSES = 256  # of a loop whose length is unknown
_SHORT = 2**18  # a loop that surely costs less than this need not look for Ctrl-C


def _sources(statement: Statement) -> Iterator[tuple[Variable, Any]]:
    """Each variable that a statement helps to set, with an operand that it takes there."""
    match statement:
        case Step():
            yield from ((result, x) for result in statement.results for x in statement.operands)
        case If():
            for values in statement.values:
                yield from zip(statement.results, values, strict=True)
        case Jump():
            yield from zip(statement.target.results, statement.values, strict=True)
        case Loop():
            for values in (statement.initial, statement.following):
                yield from zip(statement.carried, values, strict=True)


def _needs(statement: Statement) -> Sequence[Any]:
    """The operands that a statement needs even if nothing uses its results."""
    if isinstance(statement, Step) and statement.operation in EFFECTS:
        return statement.operands
    return [statement.condition] if isinstance(statement, If) else []


def _variables(operands: Iterable[Any]) -> list[Variable]:
    return [x for x in operands if isinstance(x, Variable)]


def _operands(statement: Statement) -> list[Variable]:
    return _variables([*_needs(statement), *(operand for _, operand in _sources(statement))])


def drop_unused(body: Body) -> None:
    """Remove what no effect depends on. Most variables that a branch or loop sets are not read after it."""
    sources: dict[Variable, list[Any]] = {}
    for result, operand in (pair for statement in walk(body) for pair in _sources(statement)):
        sources.setdefault(result, []).append(operand)
    used: set[Variable] = set()
    pending = _variables(x for statement in walk(body) for x in _needs(statement))
    while pending:
        if (variable := pending.pop()) not in used:
            used.add(variable)
            pending += _variables(sources.get(variable, ()))

    def keep_used(variables: list[Variable], *columns: list[Any]) -> None:
        are_used = [x in used for x in variables]
        for column in columns:
            column[:] = compress(column, are_used)

    def prune(statements: Body) -> None:
        statements[:] = [
            x
            for x in statements
            if not isinstance(x, Step) or x.operation in EFFECTS or used.intersection(x.results)
        ]
        for statement in statements:
            for inner in bodies(statement):
                prune(inner)
            match statement:
                case If():
                    keep_used(statement.results, statement.results, *statement.values)
                case Block():
                    keep_used(statement.results, statement.results)
                case Jump():
                    keep_used(statement.target.results, statement.values)
                case Loop():
                    keep_used(statement.carried, statement.carried, statement.initial, statement.following)

    prune(body)


def _step_cost(step: Step) -> int:
    if step.operation != "draw":
        return _COSTS.get(step.operation, 1)
    law = LAWS[step.detail.law]
    return (80 if law.shape_count else 20) * law.methods[step.detail.method].hints.cost


def is_short(loop: Loop) -> bool:
    return loop.most_passes is not None and loop.most_passes * cost(loop.body) < _SHORT


def cost(body: Body, in_all: bool = True) -> int:
    """A guess at the time for one vector. Unless `in_all`, a loop that is not short counts as one pass."""
    total = 0
    for statement in body:
        if isinstance(statement, Step):
            total += _step_cost(statement)
        elif isinstance(statement, Loop):
            passes = (statement.most_passes or _USUAL_PASSES) if in_all or is_short(statement) else 1
            total += passes * (1 + cost(statement.body, in_all))
        else:
            moved = statement.values if isinstance(statement, Jump) else statement.results
            counted = bodies(statement)[: 1 if isinstance(statement, If) and statement.is_usual else 2]
            total += len(moved) + sum(cost(inner, in_all) for inner in counted)
    return total


def exits(body: Body) -> list[Jump]:
    """The jumps that leave these statements."""
    inside = set(walk(body))
    return [x for x in walk(body) if isinstance(x, Jump) and x.target not in inside]


def _nested(body: Body, around: tuple[Any, ...] = ()) -> Iterator[tuple[Step, tuple[Any, ...]]]:
    """Each step, with the statements around it and the number of the side that it is on in each."""
    for statement in body:
        if isinstance(statement, Step):
            yield statement, around
        for side, inner in enumerate(bodies(statement)):
            yield from _nested(inner, (*around, (statement, side)))


def _outermost_loops(body: Body, around: tuple[Block, ...] = ()) -> Iterator[tuple[Loop, tuple[Block, ...]]]:
    """Those under no condition, with the blocks around each."""
    for statement in body:
        if isinstance(statement, Loop):
            yield statement, around
        elif isinstance(statement, Block):
            yield from _outermost_loops(statement.body, (*around, statement))


class Analysis:
    """
    Attributes
    ----------
    refilled
        The loop, if any, that pauses when enough lanes have left it, so that those can start new paths.
    around_refilled
        The blocks that hold it.
    masked_stores
        The steps that write a local array which a waiting lane may yet read.
    """

    def __init__(self, program: Program) -> None:
        self.body = program.body
        self.varying: set[Variable] = set()
        self.divergent: set[Block] = set()
        self._uneven_jumps: set[Jump] = set()
        self.refilled: Loop | None = None
        self.around_refilled: tuple[Block, ...] = ()
        self._settle()
        candidates = [
            (loop, around)
            for loop, around in _outermost_loops(self.body)
            if self.is_uneven(loop) and steps(loop.body, *DRAWS) and (loop.most_passes or _USUAL_PASSES) > 8
        ]
        if candidates:
            self.refilled, self.around_refilled = max(candidates, key=lambda x: cost([x[0]]))
            # Its lanes will be at different passes, so that even its counter varies.
            self.varying.update(self.refilled.carried)
            self.divergent.update(self.around_refilled)
            self._settle()
        self.masked_stores = self._stores_that_others_could_see()

    def is_varying(self, operand: Any) -> bool:
        return isinstance(operand, Variable) and operand in self.varying

    def is_uneven(self, loop: Loop) -> bool:
        """Whether lanes may leave it after different numbers of passes."""
        return not self._uneven_jumps.isdisjoint(exits(loop.body))

    def held_across_pause(self) -> list[Variable]:
        """The variables that are set before the refilled loop and read in it or after it."""
        statements = list(walk(self.body))
        start = statements.index(self.refilled)  # type: ignore[arg-type]
        read = {x for y in statements[start + 1 :] for x in _operands(y)}
        read.update(_variables(self.refilled.following))  # type: ignore[union-attr]
        earlier = [x for x in statements[:start] if isinstance(x, Step | If | Block)]
        return [x for y in earlier if y not in self.around_refilled for x in y.results if x in read]

    def _stores_that_others_could_see(self) -> set[Step]:
        placed = [x for x in _nested(self.body) if isinstance(x[0].detail, LocalArray)]

        def is_seen(store: Step, around: tuple[Any, ...]) -> bool:
            uses = [(step.operation, where) for step, where in placed if step.detail is store.detail]
            made_in = next(where for operation, where in uses if operation == "allocate")
            for depth, (statement, side) in enumerate(around):
                # A lane that waits outside may read the array there, or come back within on a later pass.
                if self._parts_lanes(statement) and (
                    any(operation == "load local" and (statement, side) not in x for operation, x in uses)
                    or any(isinstance(x[0], Loop) and x not in made_in for x in around[:depth])
                ):
                    return True
            return self.refilled is not None and (self.refilled, 0) not in around

        return {step for step, around in placed if step.operation != "allocate" and is_seen(step, around)}

    def _settle(self) -> None:
        known = -1
        while known != (known := len(self.varying) + len(self.divergent) + len(self._uneven_jumps)):
            self._visit(self.body, ())

    def _visit(self, body: Body, around: tuple[Statement, ...]) -> None:
        for statement in body:
            self.varying.update(x for x, operand in _sources(statement) if self.is_varying(operand))
            if isinstance(statement, Jump):
                if any(map(self._parts_lanes, around[around.index(statement.target) + 1 :])):
                    self._uneven_jumps.add(statement)
                    self.divergent.add(statement.target)
            elif self._parts_lanes(statement) or getattr(statement, "operation", "") in _ALWAYS_VARYING:
                self.varying.update(statement.results)  # type: ignore[union-attr]
            for inner in bodies(statement):
                self._visit(inner, (*around, statement))

    def _parts_lanes(self, statement: Statement) -> bool:
        """Whether some lanes may wait while others run within it."""
        return (
            self.is_varying(statement.condition) if isinstance(statement, If) else statement in self.divergent
        )
