"""Matrix products in which each entry adds its terms one by one, in order, so that all CPUs agree on it.

The plan is that of Goto and van de Geijn, "Anatomy of high-performance matrix multiplication" (2008). The
right matrix is cut into *panels* of `PANEL` columns, each with its rows side by side in memory. A few rows of
the result stay in registers while a panel passes by, and each lane holds one entry's whole sum.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from variates.jit import routine
from variates.simd import (
    Floats,
    Integers,
    Pointer,
    Value,
    choose,
    constant,
    fma,
    lanewise,
    register_lanes,
    repeat,
)

LANES = max(register_lanes(), 4)
# So many sums hide the latency of the arithmetic, and leave AVX2 just enough registers.
ROWS, VECTORS = 4, 3
PANEL = VECTORS * LANES
_TERMS = 1536 // PANEL  # rows of a panel at a time, which then stay in the fastest cache


class Left(NamedTuple):
    """The left matrix of a product, with the distances between its rows and between its columns."""

    start: Floats
    row_step: int
    term_step: int


@lanewise
def padded(count: Any) -> Any:
    """The length of a row that holds `count` numbers in whole vectors."""
    return (count + (LANES - 1)) & -LANES


@lanewise
def aligned(address: Any) -> Any:
    """The start of the next cache line, from which no vector straddles two."""
    return (address + 63) & -64


def load_tile(start: Any, step: Any, rows: int, vectors: int = VECTORS) -> tuple[Value, ...]:
    """A few rows of a panel's width or less, which lie `step` apart."""
    return tuple((start + (step * i + j * LANES)).load(LANES) for i in range(rows) for j in range(vectors))


def store_tile(start: Any, step: Any, tile: Sequence[Value], vectors: int = VECTORS) -> None:
    for index, vector in enumerate(tile):
        (start + (step * (index // vectors) + index % vectors * LANES)).store(vector)


def with_terms(
    tile: Sequence[Value],
    add_term: Callable[..., Value],
    left: Any,
    panel: Any,
    terms: Any,
    vectors: int = VECTORS,
) -> tuple[Value, ...]:
    """The tile after `total = add_term(left entry, panel entry, total)` for each term, in traced code."""

    def add_terms(k: Value, *totals: Value) -> tuple[Value, ...]:
        right = load_tile(panel + k * PANEL, 0, 1, vectors)
        added: list[Value] = []
        for i in range(len(totals) // vectors):
            weight = (left.start + left.row_step * i)[k * left.term_step]
            added += map(add_term, [weight] * vectors, right, totals[i * vectors :])
        return tuple(added)

    return repeat(terms, add_terms, *tile, unrolled=False)


@lanewise
def _add_tiles(
    sums: Pointer,
    step: Value,
    rows: Value,
    columns: Value,
    left: Any,
    panel: Pointer,
    terms: Value,
    is_new: Value,
) -> None:
    def add_tile(i: Value, height: int, vectors: int) -> None:
        start, below = sums + i * step, left._replace(start=left.start + i * left.row_step)
        zeros = (constant(0, np.float64).repeat(LANES),) * (height * vectors)
        tile = choose(is_new, lambda: zeros, lambda: load_tile(start, step, height, vectors))
        store_tile(start, step, with_terms(tile, fma, below, panel, terms, vectors), vectors)

    def of_width(vectors: int) -> None:
        repeat(rows.quotient(ROWS), lambda group: add_tile(group * ROWS, ROWS, vectors), unrolled=False)
        repeat(rows & ROWS - 1, lambda i: add_tile((rows & -ROWS) + i, 1, vectors), unrolled=False)

    choose(
        columns > 2 * LANES,
        lambda: of_width(3),
        lambda: choose(columns > LANES, lambda: of_width(2), lambda: of_width(1)),
    )


@routine(cold=True)
def multiply(
    result: Floats, step: int, rows: int, columns: int, left: Left, panel: Floats, terms: int
) -> None:
    """Write `left` times a panel. Its rows lie `step` apart, are `padded`, and end with the panel."""
    for done in range(0, max(terms, 1), _TERMS):
        later = Left(left.start + done * left.term_step, left.row_step, left.term_step)
        _add_tiles(
            result, step, rows, columns, later, panel + done * PANEL, min(terms - done, _TERMS), done == 0
        )


@lanewise
def packed_size(d: Any) -> Any:
    """Enough numbers for a square matrix in whole tiles, once `aligned`. Column j's panel starts at j * d."""
    return (d + PANEL) * (d + ROWS) + 8


@routine(inline=True)
def panel_end(ends: Integers, first: int, d: int) -> int:
    """The row from which a panel is 0, if column j is so from `ends[j]` on."""
    end = 0
    for j in range(first, min(first + PANEL, d)):
        end = max(end, ends[j])
    return end


@routine(python=True, nogil=True, cold=True)
def pack_transposed(matrix: Floats, d: int, ends: Integers, panels: Floats) -> None:
    """Write the panels of a square matrix's transpose, each as far as its `panel_end`."""
    for first in range(0, d, PANEL):
        panel, rows, end = panels + first * d, matrix + first * d, panel_end(ends, first, d)
        columns = min(PANEL, d - first)
        for k in range(end):
            for j in range(PANEL):
                panel[k * PANEL + j] = rows[j * d + k] if j < columns else 0.0
