"""`lanewise`: one definition of a branch-free computation, for scalars and vectors alike.

Numba calls such a function by running it on traced values, so its instructions land in the caller with
no compilation of their own. Loops and branches belong in routines.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.core.typing import signature
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model
from numba.np.numpy_support import as_dtype

from variates.simd.pointers import Pointer, pointer_type, stack_space
from variates.simd.values import Value, constant, ir_type, trace, tracing


class VectorType(types.Type):
    """Lets a routine keep a vector in a variable between two lanewise calls."""

    def __init__(self, dtype: np.dtype, lanes: int) -> None:
        self.element, self.lanes = dtype, lanes
        super().__init__(f"vector({dtype}, {lanes})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        super().__init__(manager, vector, ir_type(vector.element, vector.lanes))


@dataclass(frozen=True)
class Opaque:
    """A Numba value that traced code can only hand on. If it `is_new`, the reference to it is ours."""

    type: types.Type
    ir: ir.Value
    is_new: bool = False

    def __repr__(self) -> str:
        return str(self.type)


def from_numba(kind: types.Type, value: ir.Value) -> Any:
    if isinstance(kind, types.Number | types.Boolean):
        return Value(value, as_dtype(types.unliteral(kind)))
    if isinstance(kind, VectorType):
        return Value(value, kind.element)
    if isinstance(kind, types.CPointer):
        return Pointer(value, as_dtype(kind.dtype))
    if isinstance(kind, types.BaseTuple):
        items = [from_numba(k, trace().builder.extract_value(value, i)) for i, k in enumerate(kind)]
        return kind.instance_class(*items) if isinstance(kind, types.BaseNamedTuple) else tuple(items)
    return Opaque(kind, value)


def to_numba(traced: Any) -> Opaque:
    if isinstance(traced, Opaque):
        return traced
    if isinstance(traced, int | float):
        traced = constant(traced, type(traced))
    if isinstance(traced, Value):
        kind = from_dtype(traced.dtype) if traced.lanes == 1 else VectorType(traced.dtype, traced.lanes)
        return Opaque(kind, traced.ir)
    if isinstance(traced, Pointer):
        return Opaque(pointer_type(traced.dtype), traced.ir)
    target = cpu_target.target_context
    if traced is None:
        return Opaque(types.none, target.get_dummy_value())
    items = [to_numba(item) for item in traced]
    kind = types.BaseTuple.from_types([item.type for item in items], type(traced))
    return Opaque(kind, target.make_tuple(trace().builder, kind, [item.ir for item in items]))


def dry_run(kinds: Sequence[types.Type], emit: Callable[[Sequence[ir.Value]], Opaque]) -> Opaque:
    """Trace into a function that is thrown away, to learn the type of the result."""
    parameters = [cpu_target.target_context.get_value_type(kind) for kind in kinds]
    scratch = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), parameters), "dry_run")
    with tracing(None, ir.IRBuilder(scratch.append_basic_block())):
        return emit(scratch.args)


def _run(function: Callable[..., Any], kinds: Sequence[types.Type], values: Sequence[ir.Value]) -> Opaque:
    return to_numba(function(*map(from_numba, kinds, values)))


def expose(function: Callable[..., Any], typer: Callable[..., Any]) -> None:
    """Let jitted code call a traced function, with the signature that `typer` gives its argument types."""

    class Template(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, args: tuple[types.Type, ...], keywords: dict[str, types.Type]) -> Any:
            return None if keywords else typer(*map(types.unliteral, args))

    infer_global(function, types.Function(Template))

    @lower_builtin(function, types.VarArg(types.Any))
    def lower(context: Any, builder: ir.IRBuilder, sig: Any, args: list[ir.Value]) -> ir.Value:
        with tracing(context, builder):
            return _run(function, sig.args, args).ir


def lanewise(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function of traced values callable from routines as well as from other traced code."""

    @cache
    def typer(*kinds: types.Type) -> Any:
        return signature(dry_run(kinds, lambda values: _run(function, kinds, values)).type, *kinds)

    expose(function, typer)
    return function


def stack(count: int, dtype: Any = np.uint64) -> Callable[[], Any]:
    """`stack_space` as a lanewise function, for routines."""

    @lanewise
    def allocate() -> Pointer:
        return stack_space(count, dtype)

    return allocate


def caster(dtype: Any) -> Callable[[Any], Any]:
    """A lanewise function that reads an array, a pointer or an address as a pointer to `dtype`."""

    @lanewise
    def cast(source: Opaque | Pointer | Value) -> Pointer:
        builder = trace().builder
        if isinstance(source, Value):
            return Pointer(builder.inttoptr(source.ir, cgutils.voidptr_t), dtype)
        if isinstance(source, Pointer):
            return source.view(dtype)
        target = cpu_target.target_context
        return Pointer(target.make_array(source.type)(target, builder, source.ir).data, dtype)

    return cast


as_bytes, as_words, as_integers, as_floats = map(caster, (np.uint8, np.uint64, np.int64, np.float64))


@lanewise
def address_of(memory: Opaque | Pointer) -> Value:
    return as_bytes(memory).address()
