"""Array parameters, and an `out` that is not contiguous.

Values are numbered in the C order of the result, whatever the order of memory. A layout is a run of integers:
the header, the result's shape, the parameters' common shape, then a record for `out` and one for each
parameter. Both shapes begin with an extra axis of length 1.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from variates.jit import Routine, call, routine
from variates.simd import Bytes, Integers, Pointer, Value, Words, address_of, as_bytes, lanewise, stack

KERNEL, VALIDATOR, NDIM, PARAMETERS, SHAPE = range(5)  # the header
MOVER, ADDRESS, ITEMSIZE, STRIDES = range(4)  # a record

_MOST_PARAMETERS = 8
_COLUMN = 512  # values; a column for each parameter should fit in the first-level cache


class Operand(NamedTuple):
    """Its entries are integers, plain or traced."""

    mover: Any  # the address of a `mover`; 0 for an `out` that the kernel can write itself
    address: Any
    itemsize: int
    strides: Sequence[Any]  # 0 along an axis of length 1


def lay_out(
    kernel: Any,
    validator: Any,
    shape: Sequence[Any],
    parameter_shape: Sequence[Any],
    operands: Sequence[Operand],
) -> list[Any]:
    def padded(axes: Sequence[Any], filler: int) -> list[Any]:
        return [filler] * (len(shape) + 1 - len(axes)) + list(axes)

    layout = [
        kernel,
        validator,
        len(shape) + 1,
        len(operands) - 1,
        *padded(shape, 1),
        *padded(parameter_shape, 1),
    ]
    for mover, address, itemsize, strides in operands:
        layout += [mover, address, itemsize, *padded(strides, 0)]
    return layout


@lanewise
def record(layout: Pointer, operand: Value) -> Pointer:
    return layout + (SHAPE + 2 * layout[NDIM] + operand * (STRIDES + layout[NDIM]))


@cache
def mover(dtype: np.dtype, kind: np.dtype | None) -> Routine:
    """Copies part of an array of `dtype` to a column of `kind`, or from a column if there is no `kind`.

    It returns the column's address, which is inside the array if no copy is needed.
    """
    itemsize, may_stay = dtype.itemsize, kind is not None and kind == dtype

    @lanewise
    def move_one(element: Value, column: Pointer, index: Value) -> None:
        place = as_bytes(element).view(dtype)
        if kind is None:
            place[0] = column.view(dtype)[index]
        else:
            column.view(kind)[index] = place[0].astype(dtype).astype(kind)

    @routine(f"{dtype} {kind}")
    def move(operand: Integers, shape: Integers, ndim: int, start: int, count: int, column: Bytes) -> int:
        strides = operand + STRIDES
        # Merge the last axes into one evenly spaced run.
        outer, run, step = ndim - 1, 1, 0
        while outer > 0 and (run == 1 or shape[outer] == 1 or strides[outer] == run * step):
            step = strides[outer] if run == 1 else step
            run *= shape[outer]
            outer -= 1
        row, first, done = start // run, start % run, 0
        while done < count:
            address, rest = operand[ADDRESS], row
            for axis in range(outer, -1, -1):
                address += rest % shape[axis] * strides[axis]
                rest //= shape[axis]
            if may_stay and step == itemsize and done == 0 and first + count <= run:
                return address + first * step
            rows_end = row - row % shape[outer] + shape[outer]
            while row < rows_end and done < count:
                length = min(run - first, count - done)
                if step == 0:  # a scalar parameter; in a loop of its own, LLVM repeats it by vectors
                    for i in range(length):
                        move_one(address, column, done + i)
                else:
                    for i in range(length):
                        move_one(address + (first + i) * step, column, done + i)
                row, first, done, address = row + 1, 0, done + length, address + strides[outer]
        return address_of(column)

    return move


_column_space = stack(_MOST_PARAMETERS * _COLUMN)
_result_space = stack(_COLUMN)
_address_space = stack(_MOST_PARAMETERS)


@routine(raises=True)
def _gather(layout: Integers, shape: Integers, start: int, count: int, space: Words, columns: Words) -> None:
    for k in range(layout[PARAMETERS]):
        operand = record(layout, k + 1)
        columns[k] = call(operand[MOVER], operand, shape, layout[NDIM], start, count, space + k * _COLUMN)


@routine(raises=True)
def validate_over(layout: Integers, shape: Integers, start: int, count: int) -> int:
    space, columns, words = _column_space(), _address_space(), 0
    for at in range(start, start + count, _COLUMN):
        length = min(_COLUMN, start + count - at)
        _gather(layout, shape, at, length, space, columns)
        words += call(layout[VALIDATOR], columns, 0, length)
    return words


@routine(raises=True)
def validator(layout: Integers, start: int, count: int) -> int:
    """A validator whose parameters are a layout."""
    return validate_over(layout, layout + SHAPE, start, count)


@routine(raises=True)
def kernel(words: Words, layout: Integers, out: Bytes, start: int, count: int) -> int:
    """A kernel whose parameters are a layout."""
    space, columns, results, used = _column_space(), _address_space(), _result_space(), 0
    target = record(layout, 0)
    for at in range(start, start + count, _COLUMN):
        length = min(_COLUMN, start + count - at)
        _gather(layout, layout + SHAPE, at, length, space, columns)
        if target[MOVER]:
            used += call(layout[KERNEL], words + used, columns, results, 0, length)
            call(target[MOVER], target, layout + SHAPE, layout[NDIM], at, length, results)
        else:
            used += call(layout[KERNEL], words + used, columns, out, at, length)
    return used


@routine()
def _extent(layout: Integers, operand: Integers) -> tuple[int, int]:
    low, high = operand[ADDRESS], operand[ADDRESS] + operand[ITEMSIZE]
    for axis in range(layout[NDIM]):
        reach = (layout[SHAPE + axis] - 1) * operand[STRIDES + axis]
        low, high = low + min(reach, 0), high + max(reach, 0)
    return low, high


@routine()
def out_overlaps(layout: Integers) -> bool:
    """Whether writing one value might change the parameter of another."""
    target = record(layout, 0)
    low, high = _extent(layout, target)
    for k in range(layout[PARAMETERS]):
        operand = record(layout, k + 1)
        operand_low, operand_high = _extent(layout, operand)
        if operand_low < high and low < operand_high:
            for field in range(ADDRESS, STRIDES + layout[NDIM]):
                if operand[field] != target[field]:
                    return True
    return False
