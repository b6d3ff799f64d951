"""Raw pointers, as traced objects and as a Numba type. They carry no reference count and no bounds."""

import operator
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import NativeValue, lower_builtin, models, register_model, type_callable, unbox
from numpy.typing import DTypeLike

from variates.simd.values import BOOL, INDEX, Value, constant, ir_type, shuffle, trace


class Pointer:
    """The address of a run of numbers. Offsets and indices count elements."""

    def __init__(self, address: ir.Value, dtype: DTypeLike) -> None:
        self.dtype = np.dtype(np.uint8 if dtype == BOOL else dtype)
        self.ir = trace().builder.bitcast(address, ir_type(self.dtype).as_pointer())

    def __add__(self, offset: Value | int) -> "Pointer":
        index = offset.astype(np.int64) if isinstance(offset, Value) else constant(offset, np.int64)
        return Pointer(trace().builder.gep(self.ir, [index.ir]), self.dtype)

    def __getitem__(self, index: Value | int) -> Value:
        return (self + index).load(1)

    def __setitem__(self, index: Value | int, value: Any) -> None:
        (self + index).store(value if isinstance(value, Value) else constant(value, self.dtype))

    def view(self, dtype: DTypeLike) -> "Pointer":
        return Pointer(self.ir, dtype)

    def address(self) -> Value:
        return Value(trace().builder.ptrtoint(self.ir, ir.IntType(64)), np.int64)

    def load(self, lanes: int, stride: int = 1) -> Value:
        """A vector of `lanes` elements, taken from the start of as many groups of `stride`."""
        if stride > 1 and lanes > 1:
            whole = self.load(lanes * stride - stride + 1)
            return shuffle(whole, whole, range(0, lanes * stride, stride))
        builder = trace().builder
        source = builder.bitcast(self.ir, ir_type(self.dtype, lanes).as_pointer())
        return Value(builder.load(source, align=1), self.dtype)

    def store(self, value: Value) -> None:
        """Write a scalar, or a vector's lanes in order."""
        value = value.astype(np.uint8) if value.dtype == BOOL else value
        if value.dtype != self.dtype:
            raise TypeError(f"cannot store {value.dtype} through a pointer to {self.dtype}")
        builder = trace().builder
        builder.store(value.ir, builder.bitcast(self.ir, value.ir.type.as_pointer()), align=1)

    def _bytes_in(self, count: Value | int) -> ir.Value:
        return (constant(self.dtype.itemsize, np.int64) * count).ir

    def clear(self, count: Value | int) -> None:
        """Set `count` elements to 0."""
        cgutils.memset(trace().builder, self.ir, self._bytes_in(count), 0)

    def copy_from(self, source: "Pointer", count: Value | int) -> None:
        """The two runs must not overlap."""
        cgutils.raw_memcpy(trace().builder, self.ir, source.ir, self._bytes_in(count), 1)

    def forget_contents(self) -> None:
        """Make LLVM read this memory anew, and not reason from the values that were stored in it."""
        kind = ir.FunctionType(ir.VoidType(), [self.ir.type])
        trace().builder.asm(kind, "", "r,~{memory}", [self.ir], side_effect=True)

    def prefetch(self) -> None:
        """Fetch this cache line for writing. Any address is allowed."""
        builder, bytewise = trace().builder, self.view(np.uint8).ir
        kind = ir.FunctionType(ir.VoidType(), [bytewise.type, INDEX, INDEX, INDEX])
        intrinsic = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(intrinsic, [bytewise, INDEX(1), INDEX(3), INDEX(1)])


class InMemory(Value):
    """A vector of words from memory that stays unchanged while it is used, with only the bits of a mask.

    A lane is read from there again, which is faster than taking it out of a register to index a table.
    """

    def __init__(self, words: Pointer, lanes: int, mask: int = -1) -> None:
        super().__init__((words.load(lanes) & mask).ir, words.dtype)
        self._words, self._mask = words, mask

    def __and__(self, other: Any) -> Value:
        is_mask = isinstance(other, int)
        return InMemory(self._words, self.lanes, self._mask & other) if is_mask else super().__and__(other)

    def lane(self, index: int | Value) -> Value:
        return self._words[index] & self._mask


def stack_space(count: int, dtype: DTypeLike = np.uint64, is_zeroed: bool = False) -> Pointer:
    """Space that lasts until the compiled function returns. Zeroing is done once, when that starts."""
    builder = trace().builder
    with builder.goto_entry_block():
        space = builder.alloca(ir.ArrayType(ir_type(np.dtype(dtype)), max(count, 1)))
        if is_zeroed:
            builder.store(space.allocated_type(None), space)
    space.align = 64 if count >= 64 else 8
    return Pointer(space, dtype)


def on_stack(values: Sequence[Any]) -> Pointer:
    """8-byte values, or Python integers, side by side in `stack_space`."""
    space = stack_space(len(values), np.int64)
    for index, value in enumerate(values):
        space[index] = value.view(np.int64) if isinstance(value, Value) else value
    return space


class PointerType(types.CPointer):
    """Numba's pointer, which also takes `pointer + offset`, and an address when called from Python."""


class BufferType(PointerType):
    """A pointer that Python passes as a NumPy array, of any shape, which the caller keeps alive."""


register_model(PointerType)(models.PointerModel)
register_model(BufferType)(models.PointerModel)


def array_data(builder: ir.IRBuilder, array: ir.Value, kind: ir.Type) -> ir.Value:
    """The data pointer of a NumPy array object: the first field after the object header."""
    field = builder.gep(builder.bitcast(array, ir.IntType(8).as_pointer()), [INDEX(object.__basicsize__)])
    return builder.load(builder.bitcast(field, kind.as_pointer()))


@unbox(BufferType)
def _unbox_array(buffer_type: BufferType, array: ir.Value, c: Any) -> NativeValue:
    return NativeValue(array_data(c.builder, array, c.context.get_value_type(buffer_type)))


@unbox(PointerType)
def _unbox_address(pointer_type: PointerType, address: ir.Value, c: Any) -> NativeValue:
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), c.context.get_value_type(pointer_type))
    return NativeValue(pointer, is_error=c.pyapi.c_api_error())


@type_callable(operator.add)
def _type_offset(context: Any) -> Any:
    def typer(pointer: types.Type, offset: types.Type) -> Any:
        if isinstance(pointer, PointerType) and isinstance(offset, types.Integer):
            return pointer(pointer, types.int64)
        return None

    return typer


@lower_builtin(operator.add, PointerType, types.int64)
def _lower_offset(context: Any, builder: ir.IRBuilder, signature: Any, args: list[ir.Value]) -> ir.Value:
    return builder.gep(args[0], [args[1]])


def pointer_type(dtype: DTypeLike) -> PointerType:
    return PointerType(from_dtype(np.dtype(dtype)))


# Annotations for routines, which take their Numba signature from them. `Words`, for one, is a pointer to
# uint64, and arrives in traced code as a `Pointer`.
Word = Annotated[Any, types.uint64]
Bytes = Annotated[Any, pointer_type(np.uint8)]
Words = Annotated[Any, pointer_type(np.uint64)]
Integers = Annotated[Any, pointer_type(np.int64)]
Floats = Annotated[Any, pointer_type(np.float64)]
Buffer = Annotated[Any, BufferType(types.uint64)]
FloatBuffer = Annotated[Any, BufferType(types.float64)]
