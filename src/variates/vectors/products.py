"""Matrix products in which each entry adds its terms one by one, in order, so that all CPUs agree on it.

The plan is that of Goto and van de Geijn, "Anatomy of high-performance matrix multiplication" (2008). The
right matrix is cut into *panels* of `PANEL` columns, each with its rows side by side in memory. A few rows of
the result stay in registers while a panel passes by, and each lane holds one entry's whole sum.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from variates.jit import Routine, routine
from variates.simd import (
    Floats,
    Integers,
    Value,
    choose,
    constant,
    fma,
    lanewise,
    register_lanes,
    repeat,
)

LANES = max(register_lanes(), 4)
# Twelve sums hide the latency of the arithmetic, and leave AVX2 just enough registers for the operands.
ROWS, PANEL = 4, 3 * LANES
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


def _product(name: str, add_term: Callable[[Value, Value, Value], Value]) -> Routine:
    def tile(
        rows: int, vectors: int, sums: Any, step: Any, left: Any, panel: Any, terms: Any, is_new: Any
    ) -> None:
        places = [sums + (step * i + j * LANES) for i in range(rows) for j in range(vectors)]

        def add_terms(k: Value, *totals: Value) -> tuple[Value, ...]:
            right = [(panel + (k * PANEL + j * LANES)).load(LANES) for j in range(vectors)]
            added: list[Value] = []
            for i in range(rows):
                weight = (left.start + left.row_step * i)[k * left.term_step]
                added += map(add_term, [weight] * vectors, right, totals[i * vectors :])
            return tuple(added)

        zeros = (constant(0, np.float64).repeat(LANES),) * len(places)
        first = choose(is_new, lambda: zeros, lambda: tuple(place.load(LANES) for place in places))
        for place, total in zip(places, repeat(terms, add_terms, *first), strict=True):
            place.store(total)

    @lanewise
    def all_tiles(sums: Any, step: Value, rows: Value, columns: Value, left: Any, *rest: Any) -> None:
        def of_width(vectors: int) -> None:
            def from_row(i: Value, count: int) -> None:
                below = left._replace(start=left.start + i * left.row_step)
                tile(count, vectors, sums + i * step, step, below, *rest)

            repeat(rows.quotient(ROWS), lambda group: from_row(group * ROWS, ROWS))
            repeat(rows & ROWS - 1, lambda i: from_row((rows & -ROWS) + i, 1))

        choose(
            columns > 2 * LANES,
            lambda: of_width(3),
            lambda: choose(columns > LANES, lambda: of_width(2), lambda: of_width(1)),
        )

    @routine(name)
    def product(
        sums: Floats, step: int, rows: int, columns: int, left: Left, panel: Floats, terms: int, is_new: bool
    ) -> None:
        """Add the terms of `left` times a panel to `sums`, or to 0 if it `is_new`.

        The rows of `sums` lie `step` apart. Each gets `padded(columns)` numbers, or `PANEL` if that is fewer.
        """
        while True:
            all_tiles(sums, step, rows, columns, left, panel, min(terms, _TERMS), is_new)
            if terms <= _TERMS:
                return
            left = Left(left.start + _TERMS * left.term_step, left.row_step, left.term_step)
            panel, terms, is_new = panel + _TERMS * PANEL, terms - _TERMS, False

    return product


add_product = _product("fused", fma)
subtract_product = _product("rounded twice", lambda a, b, total: total - a * b)


def packed_size(d: Any) -> Any:
    """Enough numbers for the panels of a square matrix. That of column j starts at j * d."""
    return (d + PANEL) * d


@routine(inline=True)
def panel_end(ends: Integers, first: int, d: int) -> int:
    """The row from which a panel is 0, if column j is so from `ends[j]` on."""
    end = 0
    for j in range(first, min(first + PANEL, d)):
        end = max(end, ends[j])
    return end


@routine(python=True, nogil=True)
def pack_transposed(matrix: Floats, d: int, ends: Integers, panels: Floats) -> None:
    """Write the panels of a square matrix's transpose, each as far as its `panel_end`."""
    for first in range(0, d, PANEL):
        panel, rows, end = panels + first * d, matrix + first * d, panel_end(ends, first, d)
        columns = min(PANEL, d - first)
        for k in range(end):
            for j in range(PANEL):
                panel[k * PANEL + j] = rows[j * d + k] if j < columns else 0.0
