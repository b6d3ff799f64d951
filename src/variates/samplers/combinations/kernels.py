"""The kernels of mixtures, sums and joint laws. Each calls its components' kernels on blocks of words."""

import numpy as np

from variates.jit import call, routine
from variates.samplers.sampler import FIELDS, KERNEL, WIDTH
from variates.simd import (
    Bytes,
    Integers,
    Pointer,
    Value,
    Words,
    across,
    as_bytes,
    as_floats,
    as_integers,
    as_words,
    lanewise,
    stack,
)
from variates.vmath.words import GOLDEN_GAMMA, side_counter, splitmix64, word_below

BLOCK = 1024  # 8-byte entries that are drawn at a time; no vector may be longer
_cell_space, _other_space, _order_space = stack(BLOCK), stack(BLOCK, np.int64), stack(BLOCK, np.int16)
_end_space = stack(BLOCK + 1, np.int16)


@routine(raises=True)
def _draw(record: Integers, cells: Words, rows: int) -> None:
    """Replace words by a component's values. Its record has its block, and whether to convert to floats."""
    block = as_integers(record[0])
    call(block[KERNEL], cells, block, as_bytes(cells), 0, rows)
    for i in range(rows * block[WIDTH] if record[1] else 0):
        as_floats(cells)[i] = as_integers(cells)[i]


@lanewise
def _derive(words: Pointer, cells: Pointer, count: Value, index: Value) -> None:
    """The words for the component with this index."""

    def derive(at: Value, lanes: int) -> None:
        counter = side_counter((words + at).load(lanes), "component") + index.view(np.uint64) * GOLDEN_GAMMA
        (cells + at).store(splitmix64(counter)[0])

    across(count, 8, derive)


@routine(raises=True)
def mix(words: Words, block: Integers, out: Bytes, start: int, count: int) -> int:
    """A row's first word chooses its component. Rows are then sorted by that, if there are enough of them."""
    width, records, kinds, chooser = (
        block[WIDTH],
        as_integers(block[FIELDS]),
        block[FIELDS + 1],
        as_integers(block[FIELDS + 2]),
    )
    cells, choices, order, ends = _cell_space(), _other_space(), _order_space(), _end_space()
    for first in range(0, count, BLOCK // width):
        rows, results = min(BLOCK // width, count - first), as_words(out) + (start + first) * width
        for row in range(rows):
            choices[row] = words[(first + row) * width]
        call(chooser[KERNEL], choices, chooser, as_bytes(choices), 0, rows)
        _derive(words + first * width, results, rows * width, 0)
        if rows < 2 * kinds:
            for row in range(rows):
                _draw(records + 2 * choices[row], results + row * width, 1)
            continue
        for kind in range(kinds + 1):
            ends[kind] = 0
        for row in range(rows):
            ends[choices[row] + 1] += 1
        for kind in range(kinds):
            ends[kind + 1] += ends[kind]
        for row in range(rows):
            order[ends[choices[row]]] = row
            ends[choices[row]] += 1
        for k in range(width):
            for row in range(rows):
                cells[row * width + k] = results[order[row] * width + k]
        for kind in range(kinds):
            begin = ends[kind - 1] if kind else 0
            _draw(records + 2 * kind, cells + begin * width, ends[kind] - begin)
        for k in range(width):
            for row in range(rows):
                results[order[row] * width + k] = cells[row * width + k]
    return count * width


@routine(raises=True)
def add_up(words: Words, block: Integers, out: Bytes, start: int, count: int) -> int:
    width, records, terms, is_real = (
        block[WIDTH],
        as_integers(block[FIELDS]),
        block[FIELDS + 1],
        block[FIELDS + 2],
    )
    cells, totals = _cell_space(), _other_space()
    for first in range(0, count, BLOCK // width):
        rows = min(BLOCK // width, count - first)
        for i in range(rows * width):
            totals[i] = 0
        for term in range(terms):
            _derive(words + first * width, cells, rows * width, term)
            _draw(records + 2 * term, cells, rows)
            if is_real:
                for i in range(rows * width):
                    as_floats(totals)[i] += as_floats(cells)[i]
            else:
                for i in range(rows * width):
                    totals[i] += as_integers(cells)[i]
        for i in range(rows * width):
            as_integers(out)[(start + first) * width + i] = totals[i]
    return count * width


@routine(raises=True)
def join(words: Words, block: Integers, out: Bytes, start: int, count: int) -> int:
    width, records, copula, cells = (
        block[WIDTH],
        as_integers(block[FIELDS]),
        as_integers(block[FIELDS + 1]),
        _cell_space(),
    )
    call(copula[KERNEL], words, copula, out, start, count)
    for first in range(start, start + count, BLOCK):
        rows = min(BLOCK, start + count - first)
        for k in range(width):
            column = as_words(out) + (first * width + k)
            for row in range(rows):
                cells[row] = word_below(as_floats(column)[row * width])
            _draw(records + 2 * k, cells, rows)
            for row in range(rows):
                column[row * width] = cells[row]
    return count * width
