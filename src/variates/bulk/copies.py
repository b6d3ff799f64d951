"""Copying and indexing arrays for jitted code, which cannot call NumPy as Python does."""

import numpy as np

from variates.bulk.layout import ITEMSIZE, MOVER
from variates.jit import call, routine
from variates.simd import Bytes, Integers, Pointer, Value, address_of, as_bytes, lanewise, repeat


@lanewise
def _copy_bytes(target: Pointer, source: Pointer, size: Value) -> None:
    repeat(size >> 3, lambda i: (target.view(np.uint64) + i).store(source.view(np.uint64)[i]))
    repeat(size & 7, lambda i: (target + (size - 1 - i)).store(source[size - 1 - i]))


@routine(raises=True)
def copy_array(record: Integers, shape: Integers, ndim: int, count: int, contiguous: Bytes) -> None:
    """Copy between contiguous memory and an array that a record of `layout` describes, as its mover does."""
    if count:
        found = call(record[MOVER], record, shape, ndim, 0, count, contiguous)
        if found != address_of(contiguous):
            _copy_bytes(contiguous, as_bytes(found), count * record[ITEMSIZE])


@routine()
def take_blocks(
    source: Bytes, rows: int, n: int, size: int, indices: Integers, count: int, out: Bytes
) -> None:
    """From each row of n blocks of `size` bytes, those at the indices."""
    for row in range(rows):
        for k in range(count):
            _copy_bytes(out + (row * count + k) * size, source + (row * n + indices[k]) * size, size)
