"""Numba's two kinds of list, reflected and typed, as traced objects."""

from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.np.numpy_support import as_dtype

from variates.interop.arrays import Array
from variates.interop.errors import require
from variates.jit.routines import Routine, routine
from variates.simd.pointers import Pointer
from variates.simd.tracing import Opaque, as_integers
from variates.simd.values import Value, constant, trace

_INDICES = types.Array(types.int64, 1, "C")


class Items(Array):
    """A list of anything but numbers. Its cells are plain bytes, which may be swapped but not copied."""

    def __init__(self, data: Pointer, length: Value, listed: Opaque) -> None:
        target = cpu_target.target_context
        size = target.get_abi_sizeof(target.get_data_type(listed.type.dtype))
        super().__init__(data, np.dtype((np.void, size)), [length], [constant(size, np.int64)])
        self.listed = listed

    def __repr__(self) -> str:
        return f"a list of {self.listed.type.dtype}"

    def element(self, index: Value) -> Opaque:
        return self._load(index, self.listed.type.dtype)

    def gathered(self, indices: Array) -> Opaque:
        """A new list of the same kind, with the items at these int64 indices."""
        chosen = _gatherer(self.listed.type)(self.listed, indices.whole)
        return Opaque(chosen.type, chosen.ir, is_new=True)


@cache
def _gatherer(kind: types.Type) -> Routine:
    # Not saved, since a type's name need not mean the same in another process.
    @routine(kind.name, raises=True, saved=False, items=kind, indices=_INDICES, returns=kind)
    def gather(items: Any, indices: Any) -> Any:
        chosen = items[:0]
        for index in indices:
            chosen.append(items[index])
        return chosen

    return gather


def list_as_array(whole: Opaque) -> Array:
    """A view of the list's memory, which is `Items` unless it holds numbers."""
    data, length, mark_changed = (_reflected if isinstance(whole.type, types.List) else _typed)(whole)
    if isinstance(whole.type.dtype, types.Number | types.Boolean):
        dtype = as_dtype(types.unliteral(whole.type.dtype))
        array = Array(data, dtype, [length], [constant(dtype.itemsize, np.int64)])
    else:
        array = Items(data, length, whole)
    array.mark_changed = mark_changed
    return array


def _reflected(whole: Opaque) -> tuple[Pointer, Value, Any]:
    from numba.cpython.listobj import ListInstance

    # On a copy: the shared context would remember that it has no runtime, and break later compilations.
    target = cpu_target.target_context.subtarget(enable_nrt=True)
    items = ListInstance(target, trace().builder, whole.type, whole.ir)
    data = trace().builder.bitcast(items.data, cgutils.voidptr_t)
    return Pointer(data, np.uint8), Value(items.size, np.int64), lambda: items.set_dirty(True)


def _typed(whole: Opaque) -> tuple[Pointer, Value, Any]:
    import numba.typed  # noqa: F401  # which tells Numba the layout

    def ask(name: str, returns: ir.Type) -> ir.Value:
        builder = trace().builder
        fields = cgutils.create_struct_proxy(whole.type)(cpu_target.target_context, builder, whole.ir)
        kind = ir.FunctionType(returns, [cgutils.voidptr_t])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [fields.data])

    def require_mutable() -> None:
        require(Value(ask("numba_list_is_mutable", ir.IntType(32)), np.int32) != 0, "the list is immutable")

    length = as_integers(Value(ask("numba_list_size_address", ir.IntType(64)), np.int64))
    return Pointer(ask("numba_list_base_ptr", cgutils.voidptr_t), np.uint8), length[0], require_mutable
