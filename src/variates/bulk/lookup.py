"""A table in front of a kernel whose values never fall as the word rises.

Where the kernel gives one value at both ends of a cell of words, that is the value of the whole cell. Only
the words of other cells go to the kernel, so the result is the kernel's own.
"""

import numpy as np

from variates.bulk.tiles import Job, fill_range, for_words
from variates.engines.core.lanes import TILE_WORDS
from variates.jit import call, routine
from variates.simd import Pointer, Value, Words, as_bytes, as_words, lanewise, repeat, stack

_CELL_BITS = 12
_CELLS = 2**_CELL_BITS
_UNSURE = -1

_table_space = stack(_CELLS, np.int32)
_word_space, _place_space = stack(TILE_WORDS + 1, np.int64), stack(TILE_WORDS + 1, np.int32)


@lanewise
def _look_up(cells: Pointer, count: Value, table: Pointer, words: Pointer, places: Pointer) -> Value:
    """Turn words into values, and list the words that the table is unsure of, without a branch."""

    def one(at: Value, listed: Value) -> tuple[Value]:
        word = cells[at]
        value = table[word >> 64 - _CELL_BITS].astype(np.int64)
        cells[at], words[listed], places[listed] = (
            value.view(np.uint64),
            word.view(np.int64),
            at.astype(np.int32),
        )
        return (listed - (value >> 63),)

    return repeat(count, one, 0)[0]


@routine(raises=True)
def fill_by_lookup(job: Job, block: Words, start: int, stop: int) -> int:
    """As `fill_range`. It returns 0, having done nothing, if a table would not pay."""
    if stop - start < 2 * _CELLS:
        return 0
    table, words, places, parameters = _table_space(), _word_space(), _place_space(), as_words(job.parameters)
    for cell in range(_CELLS):
        words[cell] = cell << 64 - _CELL_BITS
    call(job.plan.kernel, words, parameters, as_bytes(words), 0, _CELLS)
    sure = 0
    for cell in range(_CELLS):
        is_sure = cell < _CELLS - 1 and words[cell] == words[cell + 1] < 2**31
        table[cell] = words[cell] if is_sure else _UNSURE
        sure += is_sure
    if sure < _CELLS // 4:
        return 0
    for at in range(start, stop, TILE_WORDS):
        cells, count = as_words(job.out) + at, min(TILE_WORDS, stop - at)
        fill_range(for_words(job.plan, cells), block, 0, count)
        listed = _look_up(cells, count, table, words, places)
        call(job.plan.kernel, words, parameters, as_bytes(words), 0, listed)
        for k in range(listed):
            cells[places[k]] = words[k]
    return 1
