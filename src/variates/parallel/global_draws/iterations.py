"""Starting an iteration's stream in the function that Numba makes of a parallel loop's body.

Whether a statement draws shows only once it has been lowered, in the libraries that it links. So we note
places as we go, and add our calls at the end. A stream starts at the iteration's first statement that may
draw, which spares the iterations that reach none.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple
from weakref import WeakSet

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core import ir as numba_ir
from numba.core.errors import TypingError
from numba.parfors import parfor_lowering
from numba.parfors.parfor_lowering import ParforLower

from variates.parallel.global_draws.streams import draws, streams
from variates.simd.control import when
from variates.simd.pointers import Pointer
from variates.simd.values import Value, trace, tracing

_BODY_PREFIX = "__numba_parfor_gufunc"
_HOISTED = (
    "this property or operator draws random numbers, but Numba would run it once for many iterations of the "
    "prange loop. Make it a method or a function, and call that."
)

loop_bodies: WeakSet[Any] = WeakSet()  # the libraries of those that start their iterations' streams
_dimensions: list[int] = []  # of each loop whose body is being compiled; Numba's lock is held


class _Place(NamedTuple):
    block: ir.Block
    previous: ir.Instruction | None

    @classmethod
    def of(cls, builder: ir.IRBuilder) -> "_Place":
        return cls(builder.block, builder.block.instructions[-1] if builder.block.instructions else None)

    def go_there(self, builder: ir.IRBuilder) -> None:
        if self.previous is None:
            builder.position_at_start(self.block)
        else:
            builder.position_after(self.previous)


class _Body:
    """Its first loops, one for each dimension, run over the iterations."""

    def __init__(self, lowerer: Any, dimensions: int) -> None:
        self._lowerer, self._dimensions = lowerer, dimensions
        self._advances: list[tuple[_Place, str]] = []  # with the variable that gets an index and a flag
        self._draws: list[_Place] = []

    def lower(self, statement: Any) -> None:
        lowerer = self._lowerer
        linked, before = lowerer.library._linking_libraries, _Place.of(lowerer.builder)
        count, is_outside = len(linked), len(self._advances) < self._dimensions
        _lower_statement(lowerer, statement)
        if any(map(draws, linked[count:])):
            if is_outside:
                raise TypingError(_HOISTED, loc=statement.loc)
            self._draws.append(before)
        elif is_outside and _is_advance(statement):
            self._advances.append((_Place.of(lowerer.builder), statement.target.name))

    def start_streams(self) -> None:
        if not self._draws:
            return
        builder, context = self._lowerer.builder, self._lowerer.context
        loop_bodies.add(self._lowerer.library)
        space = cgutils.alloca_once(builder, ir.ArrayType(ir.IntType(64), self._dimensions + 1))
        with tracing(context, builder), builder.goto_block(builder.block):
            for dimension, (place, pair) in enumerate(self._advances):
                place.go_there(builder)
                iteration, index = (
                    Pointer(space, np.int64),
                    builder.extract_value(self._lowerer.loadvar(pair), 0),
                )
                iteration[dimension + 1] = Value(index, f"i{index.type.width // 8}").astype(np.int64)
                iteration[0] = 1
            begin = self._beginning(builder.module)
            for place in self._draws:
                place.go_there(builder)
                builder.call(begin, [Pointer(space, np.uint8).ir])

    def _beginning(self, module: ir.Module) -> ir.Function:
        """A function of a word that says whether the iteration is new, which the indices follow."""
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(8).as_pointer()])
        function = ir.Function(module, kind, module.get_unique_name("variates_begin_iteration"))
        function.linkage = "internal"
        function.attributes.add("alwaysinline")
        with tracing(self._lowerer.context, ir.IRBuilder(function.append_basic_block())):
            iteration = Pointer(function.args[0], np.int64)
            with when(iteration[0] != 0, is_rare=False):
                iteration[0], indices = 0, [iteration[k + 1] for k in range(self._dimensions)]
                streams().begin_iteration(streams().current_block(), indices)
            trace().builder.ret_void()
        return function


def _is_advance(statement: Any) -> bool:
    return isinstance(statement, numba_ir.Assign) and getattr(statement.value, "op", None) == "iternext"


def _noting_dimensions(compile_body: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(compile_body)
    def note_and_compile(lowerer: Any, parfor: Any, *others: Any, **keywords: Any) -> Any:
        _dimensions.append(len(parfor.loop_nests))
        try:
            return compile_body(lowerer, parfor, *others, **keywords)
        finally:
            _dimensions.pop()

    return note_and_compile


def _starting_streams(lower_function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(lower_function)
    def lower_and_start(self: Any) -> Any:
        if not self.fndesc.qualname.startswith(_BODY_PREFIX):
            return lower_function(self)
        body = _Body(self, _dimensions[-1])
        self.lower_inst = body.lower
        result = lower_function(self)
        body.start_streams()
        return result

    return lower_and_start


_lower_statement = ParforLower.lower_inst
ParforLower.lower_function_body = _starting_streams(ParforLower.lower_function_body)
parfor_lowering._create_gufunc_for_parfor_body = _noting_dimensions(
    parfor_lowering._create_gufunc_for_parfor_body
)
