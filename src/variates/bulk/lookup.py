"""A table in front of a kernel whose values never fall as the word rises.

Where the kernel gives one value at both ends of a cell of words, that is the value of the whole cell. Only
the words of other cells go to the kernel, so the result is the kernel's own.
"""

from functools import cache

import numpy as np

from variates.bulk.tiles import Job, fill_range, for_words
from variates.engines.core.lanes import TILE_WORDS
from variates.jit import Routine, call, routine
from variates.simd import Pointer, Value, Words, as_words, caster, lanewise, repeat, stack, where

_FEWEST_VALUES, _FEWEST_CELL_BITS, _MOST_CELL_BITS = 256, 4, 12
_UNSURE = -1

_table_space = stack(2**_MOST_CELL_BITS, np.int32)
_word_space, _place_space = stack(TILE_WORDS + 1), stack(TILE_WORDS + 1, np.int32)


@lanewise
def _look_up(
    words: Pointer, count: Value, table: Pointer, bits: Value, out: Pointer, places: Pointer
) -> Value:
    """Write values, and keep the words that the table is unsure of, without a branch. Gives their count."""
    shift = (64 - bits).view(np.uint64)

    def one(at: Value, listed: Value) -> tuple[Value]:
        word = words[at]
        value = table[word >> shift].astype(np.int64)
        out[at], words[listed], places[listed] = value.astype(out.dtype), word, at.astype(np.int32)
        return (listed - (value >> 63),)

    return repeat(count, one, 0)[0]


@lanewise
def _tabulate(ends: Pointer, cells: Value, table: Pointer) -> None:
    def one(cell: Value) -> None:
        is_sure = (ends[cell] == ends[cell + 1]) & (ends[cell].astype(np.uint64) < 2**31)
        table[cell] = where(is_sure, ends[cell].astype(np.int32), _UNSURE)

    repeat(cells - 1, one)
    table[cells - 1] = _UNSURE


@cache
def fill_by_lookup(dtype: np.dtype) -> Routine:
    """As `fill_range`. It returns 0, having done nothing, if a table would not pay."""
    as_values = caster(dtype)

    @routine(dtype.name, raises=True)
    def fill(job: Job, block: Words, start: int, stop: int) -> int:
        if stop - start < _FEWEST_VALUES:
            return 0
        table, words, places, parameters = (
            _table_space(),
            _word_space(),
            _place_space(),
            as_words(job.parameters),
        )
        values = as_values(words)  # the kernel's results replace its words
        # About this many cells hold a step. The quartiles of a bell lie 1.35 standard deviations apart.
        words[0], words[1] = 2**62, 3 * 2**62
        call(job.plan.kernel, words, parameters, words, 0, 2)
        steps = 4.0 * (float(values[1]) - float(values[0]) + 1.0)
        # The kernel then runs once for each cell, and for steps / cells of the values.
        bits = _FEWEST_CELL_BITS
        while bits < _MOST_CELL_BITS and 2 << 2 * bits < steps * (stop - start):
            bits += 1
        if (1 << bits) / (stop - start) + steps / (1 << bits) > 0.75:
            return 0
        for cell in range(1 << bits):
            words[cell] = cell << 64 - bits
        call(job.plan.kernel, words, parameters, words, 0, 1 << bits)
        _tabulate(values, 1 << bits, table)
        for at in range(start, stop, TILE_WORDS):
            out, count = as_values(job.out) + at, min(TILE_WORDS, stop - at)
            fill_range(for_words(job.plan, words), block, 0, count)
            listed = _look_up(words, count, table, bits, out, places)
            call(job.plan.kernel, words, parameters, words, 0, listed)
            for k in range(listed):
                out[places[k]] = values[k]
        return 1

    return fill
