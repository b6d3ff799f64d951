"""The multinomial and multivariate hypergeometric laws: each category in turn takes a share of what is left.

A table has two entries for each category. For an urn they are its items and those of the later categories.
Otherwise they are the lesser of its conditional chance and the complement, and whether it is the complement.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.bulk import kernels
from variates.distributions.binomial import BINOMIAL
from variates.distributions.checks import for_dtype, largest_count, require_whole
from variates.distributions.hypergeometric import HYPERGEOMETRIC, MOST_ITEMS
from variates.distributions.law import INTEGER_DTYPES
from variates.distributions.specialization import Specialization, chosen_dtype
from variates.interop import Array, require
from variates.jit import call, routine
from variates.simd import (
    Bytes,
    Floats,
    Integers,
    Pointer,
    Value,
    Words,
    address_of,
    as_bytes,
    as_integers,
    cases,
    constant,
    lanewise,
    maximum,
    minimum,
    repeat,
    stack,
    where,
)
from variates.vectors.counts import counts, kind_of_counts
from variates.vectors.workspace import FLOAT, INTEGER, Workspace, tolerance_of

_BINOMIAL = Specialization.choose(BINOMIAL, None, INTEGER, [INTEGER, FLOAT])
_HYPERGEOMETRIC = Specialization.choose(HYPERGEOMETRIC, None, INTEGER, [INTEGER] * 3)
_BLOCK = 256  # rows
_FEW_ROWS, _LONGEST_ROW = 15, 2**16  # for drawing one by one, which does not look for Ctrl-C
_space, _column_space = stack(4 * _BLOCK, INTEGER), stack(3)


@routine(raises=True)
def _kernel(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    share_kernel, is_urn, length, total_step, table_step = (
        fields[0],
        fields[1],
        fields[2],
        fields[3],
        fields[4],
    )
    totals, table, columns, shares = as_integers(fields[5]), as_integers(fields[6]), _column_space(), _space()
    left, first, second = shares + _BLOCK, shares + 2 * _BLOCK, shares + 3 * _BLOCK
    columns[0], columns[1] = address_of(first if is_urn else left), address_of(second if is_urn else first)
    columns[2] = address_of(left)
    for row in range(start, start + count, _BLOCK):
        rows, cells = min(_BLOCK, start + count - row), as_integers(out) + row * length
        for i in range(rows):
            left[i] = totals[(row + i) * total_step]
        for k in range(length - 1):
            for i in range(rows):
                entry = table + 2 * ((row + i) * table_step + k)
                shares[i], first[i], second[i] = words[(row - start + i) * length + k], entry[0], entry[1]
            call(share_kernel, shares, columns, as_bytes(shares), 0, rows)
            for i in range(rows):
                share = shares[i] if is_urn or not second[i] else left[i] - shares[i]
                cells[i * length + k], left[i] = share, left[i] - share
        for i in range(rows):
            cells[i * length + length - 1] = left[i]
    return count * length


def _conditional_chances(pvals: Array, tolerance: Value, keep: Callable[..., None]) -> None:
    """Check one vector. Each category but the last then goes to `keep(k, lesser chance, is complement)`."""
    last = pvals.shape[0] - 1

    def checked(k: Value) -> Value:
        p = pvals[k].astype(FLOAT)
        require((p >= 0) & (p <= 1), "pvals must be from 0 to 1, got {}", p)
        return p

    def split(back: Value, later: Value) -> tuple[Value]:
        p = pvals[last - 1 - back].astype(FLOAT)
        keep(last - 1 - back, where(later != 0, abs(minimum(p, later) / (p + later)), 0.0), p > later)
        return (later + p,)

    (total,), final = repeat(last, lambda k, total: (total + checked(k),), 0.0), checked(last)
    require(total <= 1.0 + tolerance, "the sum of pvals[:-1] must be at most 1, got {}", total)
    # The last category takes what the others leave, unless that differs from its entry only by rounding.
    repeat(last, split, where(abs(1.0 - total - final) <= tolerance, final, maximum(1.0 - total, 0.0)))


@lanewise
def _tabulate_row(pvals: Pointer, length: Value, tolerance: Value, entries: Pointer) -> None:
    def keep(k: Value, chance: Value, is_complement: Value) -> None:
        entries[2 * k], entries[2 * k + 1] = chance.view(INTEGER), is_complement.astype(INTEGER)

    row = Array(pvals.view(np.uint8), FLOAT, [length], [constant(FLOAT.itemsize, INTEGER)])
    _conditional_chances(row, tolerance, keep)


@routine(python=True, raises=True)
def _tabulate_chances(pvals: Floats, rows: int, length: int, tolerance: float, table: Integers) -> None:
    for row in range(rows):
        _tabulate_row(pvals + row * length, length, tolerance, table + 2 * row * length)


def _split_one_by_one(work: Workspace, trials: Value, pvals: Array, tolerance: Value, rows: Any) -> Array:
    """Traced code for a few vectors. Until it is drawn, the last holds the chances; complements negated."""
    result, last = work.empty((*rows, *pvals.shape), INTEGER), pvals.shape[0] - 1
    cells = result.data.view(INTEGER)
    table = cells + (result.size() - pvals.shape[0])

    def keep(k: Value, chance: Value, is_complement: Value) -> None:
        table[k] = where(is_complement, -chance, chance).view(INTEGER)

    def draw_row(row: Value) -> None:
        def share_out(k: Value, left: Value) -> tuple[Value]:
            entry, word = table[k], work.next_word()
            rarer = cases(
                left > 0, lambda: _BINOMIAL.value(_BINOMIAL.method, [word], [left, abs(entry.view(FLOAT))]), 0
            )
            shares[k] = share = where(entry < 0, left - rarer, rarer)
            return (left - share,)

        shares = cells + row * pvals.shape[0]
        (shares[last],) = repeat(last, share_out, trials)
        work.next_word()  # a vector takes one for each entry

    _conditional_chances(pvals, tolerance, keep)
    repeat(math.prod(rows), draw_row)
    return result


@routine(python=True)
def _tabulate_urn(colors: Integers, length: int, table: Integers) -> int:
    later = 0
    for k in range(length - 1, -1, -1):
        table[2 * k], table[2 * k + 1], later = colors[k], later, later + colors[k]
    return later


def multinomial(work: Workspace, n: Any, pvals: Any, size: Any, dtype: Any, out: Any) -> Any:
    dtype, chances = chosen_dtype(INTEGER_DTYPES, dtype), work.numbers("pvals", pvals)
    if chances.ndim == 0:
        raise ValueError("pvals must have at least one dimension, got 0")
    given, (*leading, length) = work.numbers("n", n, is_whole=True), chances.shape
    work.require(length > 0, "pvals must not be empty")
    tolerance = max(8 * tolerance_of(pvals, chances, 1), 1e-12) + work.where(length > 1000, 1e-9, 0.0)
    rows = work.broadcast({"n": given.shape, "pvals[..., 0]": tuple(leading)}, work.leading_shape(size, out))

    def one_by_one() -> Any:
        trials = given[0].astype(kind_of_counts(given.dtype))
        require_whole("n", trials)
        return _split_one_by_one(work, trials.astype(INTEGER), chances, tolerance, rows)

    def in_bulk() -> Any:
        trials, tables = counts(work, "n", n, largest_count(dtype), for_dtype(dtype)), rows if leading else ()
        table = work.empty((*tables, length, 2), INTEGER)
        each = work.copy(chances, FLOAT, (*tables, length))
        work.call(_tabulate_chances, each, math.prod(tables), length, tolerance, table)
        totals = work.copy(trials, INTEGER, rows) if trials.ndim else trials
        share = kernels.kernel(_BINOMIAL, True)
        steps = min(trials.ndim, 1), length if leading else 0
        fields = work.fields(work.locate(share), 0, length, *steps, work.address(totals), work.address(table))
        draft = work.draft((*rows, length), dtype, out)
        work.fill_rows(draft, math.prod(rows), length, _kernel, fields, cost=4)
        return work.deliver(draft, dtype, out)

    is_plain, count = out is None and dtype == INTEGER and not leading and given.ndim == 0, math.prod(rows)
    is_few = is_plain and (count > 0) & (count <= _FEW_ROWS) & (length <= _LONGEST_ROW)
    return work.if_few(is_few, one_by_one, in_bulk)


def multivariate_hypergeometric(
    work: Workspace, colors: Any, nsample: Any, size: Any, method: Any, dtype: Any, out: Any
) -> Any:
    work.option("method", method, ("marginals", "count"))
    dtype, rows = chosen_dtype(INTEGER_DTYPES, dtype), work.leading_shape(size, out) or ()
    colors = counts(work, "colors", work.vector("colors", colors, True), MOST_ITEMS)
    sample, (length,) = counts(work, "nsample", nsample, largest_count(dtype), for_dtype(dtype)), colors.shape
    if sample.ndim:
        raise TypeError(f"nsample must be an integer, got an array with ndim {sample.ndim}")
    table = work.empty((length, 2), INTEGER)
    total, wanted = work.call(_tabulate_urn, colors, length, table), work.item(sample)
    work.require(total <= MOST_ITEMS, f"the sum of colors must be at most {MOST_ITEMS}, got {{}}", total)
    work.require(wanted <= total, "nsample must be at most the sum of colors, {}, got {}", total, wanted)
    share = kernels.kernel(_HYPERGEOMETRIC, True)
    fields = work.fields(work.locate(share), 1, length, 0, 0, work.address(sample), work.address(table))
    draft = work.draft((*rows, length), dtype, out)
    work.fill_rows(draft, math.prod(rows), length, _kernel, fields, cost=4)
    return work.deliver(draft, dtype, out)
