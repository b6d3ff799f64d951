"""A user's function in Numba's typed intermediate form: its variables, its loops, and calls that we add."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from numba import pndindex, prange
from numba.core import ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.ir_utils import mk_unique_var
from numba.parfors.parfor import internal_prange

Place = tuple[int, int]  # the label of a block, and an index among its statements


class Step(NamedTuple):
    """An assignment, and the label of its block."""

    label: int
    assignment: ir.Assign

    @property
    def value(self) -> Any:
        return self.assignment.value

    @property
    def target(self) -> ir.Var:
        return self.assignment.target

    @property
    def operation(self) -> str | None:
        return self.value.op if isinstance(self.value, ir.Expr) else None


class Function:
    def __init__(self, state: Any) -> None:
        self.state, self.blocks, self.types = state, state.func_ir.blocks, state.typemap
        self.definitions: dict[str, list[Step]] = defaultdict(list)
        for step in self.steps(self.blocks):
            self.definitions[step.target.name].append(step)

    def steps(self, labels: Collection[int]) -> list[Step]:
        return [Step(label, x) for label in sorted(labels) for x in self.blocks[label].find_insts(ir.Assign)]

    def origins(self, variable: ir.Var) -> Iterator[Step]:
        """The assignments that a variable's value may come from, through copies."""
        names = [variable.name]
        for name in names:
            for step in self.definitions[name]:
                if not isinstance(step.value, ir.Var):
                    yield step
                elif step.value.name not in names:
                    names.append(step.value.name)

    def origin(self, variable: ir.Var, operation: str) -> Step | None:
        """The only origin of a variable, if it has just one and that is such an operation."""
        found = [*self.origins(variable)]
        return found[0] if len(found) == 1 and found[0].operation == operation else None

    def callee(self, call: Step) -> Any:
        """What Numba knows a called function by, which for a built-in is the function itself."""
        return getattr(self.types[call.value.func.name], "typing_key", None)

    @cached_property
    def _flow(self) -> Any:
        return compute_cfg_from_blocks(self.blocks)

    def loops_around(self, label: int) -> list[Any]:
        """From the innermost outward."""
        return self._flow.in_loops(label)

    def iterable(self, loop: Any) -> ir.Var | None:
        """What a `for` loop runs over."""
        for advance in self.blocks[loop.header].find_exprs("iternext"):
            if start := self.origin(advance.value, "getiter"):
                return start.value.value
        return None

    def range_call(self, loop: Any) -> Any:
        """The step, such as `prange(n)`, that makes what a `for` loop runs over; or None."""
        iterable = self.iterable(loop)
        return self.origin(iterable, "call") if iterable else None

    def parallel_loops(self) -> list[Any]:
        """Numba keeps a loop serial that has a `break`, or that lies within a parallel one."""
        options = self.state.flags.auto_parallel
        loops = [
            loop
            for loop in (self._flow.loops().values() if options.enabled and options.prange else ())
            if len(loop.entries) == len(loop.exits) == 1
            and (call := self.range_call(loop))
            and self.callee(call) in (prange, pndindex, internal_prange)
        ]
        return [loop for loop in loops if not any(loop.body < other.body for other in loops)]

    def always_runs(self, label: int, within: Any = None) -> bool:
        """Whether each pass of a loop, or else each call, reaches a block, if no inner loop is empty."""
        dominators = self._flow.dominators()
        for loop in self.loops_around(label):
            ends = (end for end, _ in self._flow.predecessors(loop.header) if end in loop.body)
            if not all(label in dominators[end] for end in ends):
                return False
            if loop == within:
                return True
            label = loop.header
        ends = (end for end, block in self.blocks.items() if isinstance(block.terminator, ir.Return))
        return all(label in dominators[end] for end in ends)

    def insert_call(self, place: Place, function: Callable[..., Any], *arguments: ir.Var) -> ir.Var:
        block, index, typing = self.blocks[place[0]], place[1], self.state.typingctx
        callee, result = (ir.Var(block.scope, mk_unique_var("$variates"), block.loc) for _ in range(2))
        call = ir.Expr.call(callee, arguments, (), block.loc)
        typing.refresh()  # the function may be newer than this compilation
        self.state.targetctx.refresh()
        kind = self.types[callee.name] = typing.resolve_value_type(function)
        self.state.calltypes[call] = kind.get_call_type(typing, [self.types[x.name] for x in arguments], {})
        self.types[result.name] = self.state.calltypes[call].return_type
        block.body[index:index] = [
            ir.Assign(ir.Global(function.__name__, function, block.loc), callee, block.loc),
            ir.Assign(call, result, block.loc),
        ]
        return result

    def replace_callee(self, call: Step, function: Callable[..., Any]) -> None:
        """By one that takes and gives the same types."""
        typing, signature = self.state.typingctx, self.state.calltypes[call.value]
        kind = typing.resolve_value_type(function)
        kind.get_call_type(typing, signature.args, {})  # which finds its implementation
        for step in self.origins(call.value.func):
            step.assignment.value = ir.Global(function.__name__, function, step.value.loc)
            del self.types[step.target.name]
            self.types[step.target.name] = kind

    def before(self, step: Step) -> Place:
        return step.label, next(k for k, x in enumerate(self.blocks[step.label].body) if x is step.assignment)
