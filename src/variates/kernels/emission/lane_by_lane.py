"""Calling ordinary routines for the active lanes. Cells lie in rows, with a column for each lane.

Each gives the bits of the lanes whose call raised, and leaves their columns as they were.
"""

import numpy as np

from variates.jit import call, call_fails, routine
from variates.kernels.job import MOST_VALUES
from variates.samplers.sampler import KERNEL, WIDTH
from variates.simd import Integers, as_bytes, as_integers, stack

_cell_space = stack(MOST_VALUES, np.int64)


@routine(cold=True)
def call_lanes(rows: Integers, arguments: int, results: int, active: int, lanes: int) -> int:
    """The rows hold an adapter's address, its arguments, and then its results."""
    cells, failed = _cell_space(), 0
    for lane in range(lanes):
        if active >> lane & 1:
            for k in range(arguments):
                cells[k] = rows[(1 + k) * lanes + lane]
            failed |= call_fails(rows[lane], cells) << lane
        for k in range(arguments, arguments + results):
            rows[(1 + k) * lanes + lane] = cells[k] if (active & ~failed) >> lane & 1 else 0
    return failed


@routine(raises=True)
def draw_row(cells: Integers) -> int:
    """The cells are the address of a sampler's block and the words for one value."""
    block = as_integers(cells[0])
    return call(block[KERNEL], cells + 1, block, as_bytes(cells + 1), 0, 1)


@routine(cold=True)
def _try_rows(block: Integers, rows: Integers, scratch: Integers, chosen: int, lanes: int) -> bool:
    width, count = block[WIDTH], 0
    for lane in range(lanes):
        for k in range(width if chosen >> lane & 1 else 0):
            scratch[count * width + k] = rows[k * lanes + lane]
        count += chosen >> lane & 1
    if call_fails(block[KERNEL], scratch, block, as_bytes(scratch), 0, count):
        return False
    for lane in range(lanes):
        for k in range(width if chosen >> lane & 1 else 0):
            rows[k * lanes + lane] = scratch[k]
        scratch += width * (chosen >> lane & 1)
    return True


@routine(cold=True)
def draw_rows(block: int, rows: Integers, scratch: Integers, active: int, lanes: int) -> int:
    """Turn the words in the rows into a sampler's values: all lanes in one call, unless that fails."""
    failed = 0
    if not _try_rows(as_integers(block), rows, scratch, active, lanes):
        for lane in range(lanes):
            if active >> lane & 1 and not _try_rows(as_integers(block), rows, scratch, 1 << lane, lanes):
                failed |= 1 << lane
    return failed
