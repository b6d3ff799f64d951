"""Arrays as traced objects."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.np.numpy_support import as_dtype

from variates.interop import heap
from variates.interop.errors import require
from variates.jit.unwinding import on_exception
from variates.simd.control import choose
from variates.simd.pointers import Pointer, stack_space
from variates.simd.tracing import Opaque, as_bytes, lanewise, to_numba
from variates.simd.values import Value, constant, trace

_SMALL_BYTES = 1024


class Array:
    """The place and layout of numbers in memory. `whole` is the Numba value, where there is one."""

    def __init__(
        self,
        data: Pointer,
        dtype: np.dtype,
        shape: Sequence[Value],
        strides: Sequence[Value],
        whole: Any = None,
    ) -> None:
        self.data, self.dtype, self.whole = data, dtype, whole
        self.shape, self.strides, self.ndim = tuple(shape), tuple(strides), len(shape)
        self.is_writeable = whole is not None and whole.type.mutable
        self.mark_changed: Callable[[], None] | None = None  # for a list, before its items move
        self.is_contiguous = whole is None or whole.type.layout == "C"

    def __repr__(self) -> str:
        return f"an array of {self.dtype} with ndim {self.ndim}"

    @classmethod
    def of(cls, whole: Opaque) -> "Array":
        target, builder = cpu_target.target_context, trace().builder
        parts = target.make_array(whole.type)(target, builder, whole.ir)
        shape, strides = (
            [Value(item, np.int64) for item in cgutils.unpack_tuple(builder, field)]
            for field in (parts.shape, parts.strides)
        )
        return cls(Pointer(parts.data, np.uint8), as_dtype(whole.type.dtype), shape, strides, whole)

    @classmethod
    def of_values(cls, values: Sequence[Value], dtype: np.dtype) -> "Array":
        space = stack_space(len(values), np.uint8 if dtype.kind == "b" else dtype)
        for index, value in enumerate(values):
            space[index] = value.astype(dtype)
        return cls(space.view(np.uint8), dtype, [_index(len(values))], [_index(dtype.itemsize)])

    def __getitem__(self, index: Value | int) -> Value:
        """An element along the first axis."""
        offset = self._offset(index) if self.ndim else 0
        return (self.data + offset).view(self.dtype)[0].astype(self.dtype)

    def element(self, index: Value) -> Opaque:
        """An element of a one-dimensional array, as Numba holds it, whatever the dtype."""
        return self._load(index, from_dtype(self.dtype))

    def _load(self, index: Value, kind: types.Type) -> Opaque:
        target, builder = cpu_target.target_context, trace().builder
        address = builder.bitcast(
            (self.data + self.strides[0] * index).ir, target.get_data_type(kind).as_pointer()
        )
        return Opaque(kind, target.unpack_value(builder, kind, address, align=1))

    def flat(self) -> "Array":
        """A contiguous array as one line."""
        return Array(self.data, self.dtype, [self.size()], [_index(self.dtype.itemsize)])

    def bits(self, index: Value | int) -> Value:
        """The bytes of an element along the first axis, whatever the dtype."""
        unit = math.gcd(self.dtype.itemsize, 8)
        return (self.data + self._offset(index)).view(f"u{unit}").load(self.dtype.itemsize // unit)

    def set_bits(self, index: Value | int, bits: Value) -> None:
        (self.data + self._offset(index)).view(bits.dtype).store(bits)

    def _offset(self, index: Value | int) -> Value:
        is_dense = self.ndim == 1 and self.whole is not None and self.is_contiguous
        return (_index(self.dtype.itemsize) if is_dense else self.strides[0]) * index

    def size(self) -> Value:
        return math.prod(self.shape, start=_index(1))  # type: ignore[call-overload]

    def release(self) -> None:
        """Free a new array that is not to be returned. Nothing after this may raise."""
        context, builder = trace()
        if context is not None:
            context.nrt.decref(builder, self.whole.type, self.whole.ir)


def traced(argument: Any) -> Any:
    """A Python number as a `Value`, a tuple of numbers as an `Array`, and anything else as it is."""
    if isinstance(argument, bool | int | float):
        return constant(argument, type(argument))
    if isinstance(argument, tuple) and argument and all(isinstance(item, Value) for item in argument):
        common = np.result_type(*(item.dtype for item in argument))
        if common.kind == "f" and all(item.dtype.kind != "f" for item in argument):
            # NumPy's rule would round a mix of signed integers and uint64.
            for item in argument:
                require(
                    item >= 0, "a tuple that holds a uint64 must not hold a negative number, got {}", item
                )
            common = np.dtype(np.uint64)
        return Array.of_values(argument, common)
    return argument


@lanewise
def keep_alive(array: Opaque) -> None:
    """Numba frees an array after its last use. This is a use, for one reached only through its address."""


def _index(number: int) -> Value:
    return constant(number, np.int64)


def new_array(shape: Sequence[Value], dtype: np.dtype) -> Array:
    """An uninitialised array, which is freed if an exception follows."""
    from numba.np.arrayobj import _empty_nd_impl

    context, builder = trace()
    kind = types.Array(from_dtype(dtype), len(shape), "C")
    if context is None:
        return Array.of(Opaque(kind, cpu_target.target_context.get_constant_undef(kind), is_new=True))
    extents = [Value(to_numba(extent).ir, np.int64) for extent in shape]
    strides = [_index(dtype.itemsize)]
    for extent in reversed(extents):
        strides.insert(0, strides[0] * extent)
    size = strides.pop(0)

    def small() -> Opaque:
        """Numba's own way also aligns the data for wide vectors, which a few numbers do not repay."""
        counted, array = heap.allocate_counted(size + 7 >> 3), context.make_array(kind)(context, builder)
        context.populate_array(
            array,
            data=builder.bitcast(heap.contents(counted).ir, array.data.type),
            shape=[x.ir for x in extents],
            strides=[x.ir for x in strides],
            itemsize=_index(dtype.itemsize).ir,
            meminfo=as_bytes(counted).ir,
        )
        return Opaque(kind, array._getvalue())

    def large() -> Opaque:
        return Opaque(kind, _empty_nd_impl(context, builder, kind, [x.ir for x in extents])._getvalue())

    bound = math.prod(
        (abs(x.astype(np.float64)) for x in extents), start=constant(dtype.itemsize, np.float64)
    )
    value = choose((bound <= _SMALL_BYTES) & (size > 0), small, large).ir
    on_exception(lambda: context.nrt.decref(builder, kind, value))
    return Array.of(Opaque(kind, value, is_new=True))


def borrowed_array(
    address: Value,
    dtype: np.dtype,
    shape: Sequence[Value],
    strides: Sequence[Value],
    is_contiguous: bool = False,
    is_writeable: bool = False,
) -> Opaque:
    """A Numba array on memory that something else keeps alive."""
    target, builder = cpu_target.target_context, trace().builder
    kind = types.Array(
        from_dtype(dtype), len(shape), "C" if is_contiguous else "A", readonly=not is_writeable
    )
    array = target.make_array(kind)(target, builder)
    target.populate_array(
        array,
        data=builder.inttoptr(address.ir, array.data.type),
        shape=[x.ir for x in shape],
        strides=[x.ir for x in strides],
        itemsize=_index(dtype.itemsize).ir,
        meminfo=None,
    )
    return Opaque(kind, array._getvalue())


def as_result(arrays: Any) -> Opaque:
    """An array, None or nested tuples of them, as one value that the caller gets a reference to."""
    context, builder = trace()

    def whole(item: Any) -> Any:
        if isinstance(item, tuple):
            return getattr(item, "_make", tuple)(map(whole, item))
        if item is not None and context is not None and not item.whole.is_new:
            context.nrt.incref(builder, item.whole.type, item.whole.ir)
        return item and item.whole

    result = to_numba(whole(arrays))
    return Opaque(result.type, result.ir, is_new=True)


def as_bytes_object(new: Array, length: Value) -> Opaque:
    """The first bytes of a new array, as an object that reaches Python as `bytes`."""
    target, builder = cpu_target.target_context, trace().builder
    kind = types.Bytes(types.uint8, 1, "C", readonly=True)
    source = target.make_array(new.whole.type)(target, builder, new.whole.ir)
    result = target.make_array(kind)(target, builder)
    one: ir.Value = _index(1).ir
    target.populate_array(
        result, data=new.data.ir, shape=[length.ir], strides=[one], itemsize=one, meminfo=source.meminfo
    )
    return Opaque(kind, result._getvalue(), is_new=True)
