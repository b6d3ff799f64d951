"""What we add to the compilation of a user's `prange` loop that uses our objects.

It is refused if its iterations would draw from one object, and it raises what its threads raised.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from weakref import WeakKeyDictionary

from numba import prange, types
from numba.core import ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.errors import TypingError
from numba.core.ir_utils import mk_unique_var
from numba.core.rewrites import Rewrite, register_rewrite

from variates.jit import lost_errors
from variates.jit.handles import HandleType
from variates.jit.interpreter import in_python

_SHARED = (
    "the iterations of this prange loop share one generator, so its numbers would repeat and change from run "
    "to run. Give each its own: `streams = rng.spawn(n)` before the loop, and `r = streams[i]` inside it."
)

_open_loop, _close_loop = in_python(lost_errors.open_loop), in_python(lost_errors.close_loop)
# For each compiled function that uses our objects: the positions of the arguments that it draws from.
_drawn_arguments: WeakKeyDictionary[Callable[..., Any], set[int]] = WeakKeyDictionary()


class _Function:
    """A user's function in Numba's typed form."""

    def __init__(self, state: Any) -> None:
        self.state, self.blocks, self.types = state, state.func_ir.blocks, state.typemap
        self.definitions = defaultdict(list)
        for label, assignment in self.assignments(self.blocks):
            self.definitions[assignment.target.name].append((label, assignment.value))

    def assignments(self, labels: Iterable[int]) -> Iterator[tuple[int, ir.Assign]]:
        return ((label, found) for label in labels for found in self.blocks[label].find_insts(ir.Assign))

    def origins(self, name: str) -> list[tuple[int, Any]]:
        """The blocks and expressions that a variable may come from, through copies and attributes."""
        names, found = [name], []
        for current in names:
            for label, value in self.definitions[current]:
                source = value.value if _is(value, "getattr") else value
                if not isinstance(source, ir.Var):
                    found.append((label, value))
                elif source.name not in names:
                    names.append(source.name)
        return found

    def draws(self, labels: Iterable[int]) -> Iterator[ir.Var]:
        """The variables whose objects are changed by the calls in these blocks."""
        for _, assignment in self.assignments(labels):
            value = assignment.value
            if _is(value, "getattr") and isinstance(kind := self.types[value.value.name], HandleType):
                if value.attr not in kind.face.read_only:
                    yield value.value
            elif _is(value, "call") and (drawn := _drawn_by(self.types[value.func.name])):
                names = self.types[value.func.name].dispatcher.py_func.__code__.co_varnames
                given = dict(enumerate(value.args)) | {names.index(name): x for name, x in value.kws}
                yield from (given[position] for position in drawn if position in given)

    def outermost_prange_loops(self) -> list[Any]:
        loops = [
            loop for loop in compute_cfg_from_blocks(self.blocks).loops().values() if self._is_prange(loop)
        ]
        return [loop for loop in loops if not any(loop.body < other.body for other in loops)]

    def _is_prange(self, loop: Any) -> bool:
        return len(loop.entries) == len(loop.exits) == 1 and any(
            _is(source, "call") and getattr(self.types[source.func.name], "typing_key", None) is prange
            for step in self.blocks[loop.header].find_exprs("iternext")
            for _, iterator in self.origins(step.value.name)
            if _is(iterator, "getiter")
            for _, source in self.origins(iterator.value.name)
        )

    def insert_call(self, label: int, place: int, function: Callable[..., Any], *arguments: ir.Var) -> ir.Var:
        block, typing = self.blocks[label], self.state.typingctx
        callee, result = (ir.Var(block.scope, mk_unique_var("$variates"), block.loc) for _ in range(2))
        call = ir.Expr.call(callee, arguments, (), block.loc)
        kind = self.types[callee.name] = typing.resolve_value_type(function)
        self.state.calltypes[call] = kind.get_call_type(typing, [self.types[x.name] for x in arguments], {})
        self.types[result.name] = self.state.calltypes[call].return_type
        block.body[place:place] = [
            ir.Assign(ir.Global(function.__name__, function, block.loc), callee, block.loc),
            ir.Assign(call, result, block.loc),
        ]
        return result


def _is(value: Any, operation: str) -> bool:
    return isinstance(value, ir.Expr) and value.op == operation


def _drawn_by(kind: types.Type) -> set[int] | None:
    return _drawn_arguments.get(kind.dispatcher.py_func) if isinstance(kind, types.Dispatcher) else None


def _guard(function: _Function, loop: Any) -> None:
    for variable in function.draws(loop.body):
        if not any(label in loop.body for label, _ in function.origins(variable.name)):
            raise TypingError(_SHARED, loc=function.blocks[loop.header].loc)
    (before,), (after,) = loop.entries, loop.exits
    function.insert_call(after, 0, _close_loop, function.insert_call(before, -1, _open_loop))


@register_rewrite("after-inference")
class _GuardLoops(Rewrite):
    """Numba makes one for each function that it compiles. All the work is done then; no block matches."""

    def __init__(self, state: Any) -> None:
        if not any(isinstance(k, HandleType) or _drawn_by(k) is not None for k in state.typemap.values()):
            return
        function = _Function(state)
        sources = (value for x in function.draws(function.blocks) for _, value in function.origins(x.name))
        _drawn_arguments[state.func_id.func] = {value.index for value in sources if isinstance(value, ir.Arg)}
        if state.flags.auto_parallel.enabled and state.flags.auto_parallel.prange:
            for loop in function.outermost_prange_loops():
                _guard(function, loop)
