"""Calling ordinary routines for the active lanes. Cells lie in rows, with a column for each lane."""

import numpy as np

from variates.interop import forget_pending_error, keep_alive
from variates.jit import call_fails, routine
from variates.kernels.job import MOST_VALUES
from variates.samplers.sampler import KERNEL, WIDTH
from variates.simd import Floats, Integers, address_of, as_bytes, as_floats, as_integers, stack
from variates.vectors.cholesky import factorise
from variates.vectors.products import packed_size
from variates.vectors.scale_matrices import TOLERANCE

_cell_space = stack(MOST_VALUES, np.int64)


@routine(cold=True)
def call_lanes(rows: Integers, arguments: int, results: int, active: int, lanes: int) -> int:
    """The rows hold an adapter's address, its arguments and its results. Gives the lanes that raised."""
    cells, failed = _cell_space(), 0
    for lane in range(lanes):
        if active >> lane & 1:
            for k in range(arguments):
                cells[k] = rows[(1 + k) * lanes + lane]
            if call_fails(rows[lane], cells):
                failed |= 1 << lane
                forget_pending_error()
        for k in range(arguments, arguments + results):
            rows[(1 + k) * lanes + lane] = cells[k] if (active & ~failed) >> lane & 1 else 0
    return failed


@routine(cold=True)
def draw_rows(address: int, rows: Integers, scratch: Integers, active: int, lanes: int) -> bool:
    """Turn the words in the rows into the values of the sampler at an address. Gives whether that worked."""
    block = as_integers(address)
    width, count = block[WIDTH], 0
    for lane in range(lanes):
        for k in range(width if active >> lane & 1 else 0):
            scratch[count * width + k] = rows[k * lanes + lane]
        count += active >> lane & 1
    if call_fails(block[KERNEL], scratch, block, as_bytes(scratch), 0, count):
        return False
    for lane in range(lanes):
        for k in range(width if active >> lane & 1 else 0):
            rows[k * lanes + lane] = scratch[k]
        scratch = scratch + width * (active >> lane & 1)
    return True


@routine(cold=True)
def factorise_lanes(rows: Floats, d: int, active: int, lanes: int) -> None:
    """Replace each lane's matrix by its factor. The row after it gets what `factorise` gives."""
    space, size, miss = np.zeros(2 * d * d + d + packed_size(d)), d * d, -1.0
    matrix, factor = as_floats(space), as_floats(space) + size
    for lane in range(lanes):
        if active >> lane & 1:
            is_new = miss < 0
            for k in range(size):
                is_new |= matrix[k] != rows[k * lanes + lane]
                matrix[k] = rows[k * lanes + lane]
            if is_new:
                ends = address_of(factor + size)
                miss = factorise(matrix, d, address_of(factor), ends, ends + 8 * d, 0.0, TOLERANCE)
            for k in range(size):
                rows[k * lanes + lane] = factor[k]
            rows[size * lanes + lane] = miss
    keep_alive(space)
