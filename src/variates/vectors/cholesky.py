"""Cholesky's factorisation with pivoting, for matrices that may be singular or slightly wrong.

Each pivot's column, times its transpose, is taken from the rest of the matrix. Those products are put off
until a batch of them can be done together, as in LAPACK, but each entry still loses them one by one, in order.
"""

import math
from typing import NamedTuple

import numpy as np

from variates.interop import keep_alive
from variates.jit import routine
from variates.simd import Floats, Integers, Value, as_floats, as_integers, lanewise
from variates.vectors.products import PANEL, Left, padded, subtract_product

_ROUNDING = 2.0**-48  # of a variance, for each dimension
_BATCH = 32  # pivots


class _Work(NamedTuple):
    d: int
    step: int  # between the rows of `rest`
    is_symmetric: bool  # if so, `rest` is kept only from the diagonal on
    rest: Floats  # the matrix, less the batches that are done
    diagonal: Floats  # of the matrix less all pivots so far
    variances: Floats  # as given, but 0 once a coordinate has been a pivot
    line: Floats
    columns: Floats  # those of the batch, as the rows of panels
    pivots: Integers  # of the batch
    is_used: Integers  # at the first index of each panel of `columns`: whether it has anything but 0


@lanewise
def _float_of(bits: Value) -> Value:
    return bits.view(np.float64)


@routine()
def _next_pivot(work: _Work, first: int, by_share: bool) -> int:
    """The first coordinate with a fair part of the most variance left, or -1 if that is rounding error."""
    d, diagonal, variances, lefts = work.d, work.diagonal + first, work.variances + first, work.line
    for i in range(d - first):
        is_left = (variances[i] > 0) & (diagonal[i] > d * _ROUNDING * variances[i])
        lefts[i] = diagonal[i] / (variances[i] if by_share else 1.0) if is_left else -1.0
    # Positive floats are in the order of their bits, whose maximum LLVM will find with vectors.
    bits, most = as_integers(lefts), 0
    for i in range(d - first):
        most = max(most, bits[i])
    fair = 0.1 * _float_of(most)
    for i in range(d - first):
        if lefts[i] >= fair:
            return first + i
    return -1


@routine(inline=True)
def _column_entries(work: _Work, i: int) -> Floats:
    """Where coordinate i has its weight in the batch's first column. The others follow `PANEL` apart."""
    return work.columns + (i // PANEL * PANEL * _BATCH + i % PANEL)


@routine()
def _add_column(work: _Work, first: int, k: int, count: int) -> None:
    """Make the column of pivot k, after `count` others of the batch."""
    d, step, line, diagonal, variances = work.d, work.step, work.line, work.diagonal, work.variances
    mirrored = k if work.is_symmetric else first
    for i in range(first, mirrored):
        line[i] = work.rest[i * step + k]
    for i in range(mirrored, step):
        line[i] = work.rest[k * step + i]
    weights, root = Left(_column_entries(work, k), 0, PANEL), math.sqrt(diagonal[k])
    for j in range(first, d, PANEL):
        if work.is_used[j]:
            subtract_product(line + j, 0, 1, d - j, weights, work.columns + j * _BATCH, count, False)
    for i in range(first, d):
        # Where the entries are mostly rounding error, none may take more variance than it has left.
        most = math.sqrt(max(diagonal[i] + d * _ROUNDING * variances[i], 0))
        weight = min(max(line[i] / root, -most), most) if variances[i] > 0 else 0.0
        line[i] = weight
        diagonal[i] -= weight * weight
    for j in range(first, d, PANEL):
        entries, is_used = work.columns + (j * _BATCH + count * PANEL), False
        for i in range(PANEL):
            entries[i] = line[j + i]
            is_used |= line[j + i] != 0
        work.is_used[j] |= is_used
    work.pivots[count], variances[k] = k, 0


@routine()
def _finish_batch(work: _Work, first: int, count: int, factor: Floats, ends: Integers) -> None:
    d, step = work.d, work.step
    for top in range(first, d, PANEL):
        if not work.is_used[top]:
            continue
        panel, rows = work.columns + top * _BATCH, min(PANEL, d - top)
        for i in range(rows):
            row, end = factor + (top + i) * d, ends[top + i]
            for column in range(count):
                weight, k = panel[column * PANEL + i], work.pivots[column]
                if weight:
                    row[k], end = weight, max(end, k + 1)
            ends[top + i] = end
        for j in range(top if work.is_symmetric else first, d, PANEL):
            if work.is_used[j]:
                sums, right = work.rest + (top * step + j), work.columns + j * _BATCH
                subtract_product(sums, step, rows, d - j, Left(panel, 1, PANEL), right, count, False)


@routine()
def _eliminate(work: _Work, cov: Floats, factor: Floats, ends: Integers, by_share: bool) -> None:
    d, step = work.d, work.step
    for i in range(d):
        row, given = work.rest + i * step, cov + i * d
        for j in range(i // PANEL * PANEL if work.is_symmetric else 0, step):
            row[j] = given[j] if j < d else 0.0
        work.diagonal[i] = work.variances[i] = given[i]
        ends[i] = 0
    for i in range(d * d):
        factor[i] = 0
    first, count = 0, _BATCH
    while count == _BATCH:
        while first < d and not work.variances[first] > 0:
            first += 1
        first, count = first // PANEL * PANEL, 0  # nothing before this can change any more
        for j in range(first, d, PANEL):
            work.is_used[j] = False
        while count < _BATCH:
            k = _next_pivot(work, first, by_share)
            if k < 0:
                break
            _add_column(work, first, k, count)
            count += 1
        _finish_batch(work, first, count, factor, ends)


@routine()
def _is_symmetric(matrix: Floats, d: int) -> bool:
    for top in range(0, d, 8):  # a few rows at once, to use all of each cache line in their columns
        differs = False
        for j in range(top, d):
            for i in range(top, min(top + 8, d)):
                differs |= matrix[i * d + j] != matrix[j * d + i]
        if differs:
            return False
    return True


@routine(python=True, nogil=True)
def factorise(cov: Floats, d: int, factor: Floats, ends: Integers, absolute: float, relative: float) -> float:
    """The result is the most by which the factor misses an entry beyond tolerance, or 0.

    Row i of the factor is 0 from `ends[i]` on. Pivoting by each coordinate's share of its own variance suits
    any mix of units. If that leaves a remainder, small variances may be noise, and the largest go first.
    """
    step, length = padded(d), d + PANEL
    space = np.empty(d * step + (5 + _BATCH) * length + _BATCH)
    spreads = as_floats(space) + d * step
    diagonal, variances, line = spreads + length, spreads + 2 * length, spreads + 3 * length
    is_used, columns = as_integers(spreads + 4 * length), spreads + 5 * length
    pivots = as_integers(columns + _BATCH * length)
    work = _Work(
        d, step, _is_symmetric(cov, d), as_floats(space), diagonal, variances, line, columns, pivots, is_used
    )
    for i in range(length):
        spreads[i], line[i] = math.sqrt(abs(cov[i * d + i])) if i < d else 0.0, 0.0
    miss = 0.0
    for attempt in range(2):
        _eliminate(work, cov, factor, ends, attempt == 0)
        miss, is_exact = 0.0, True
        for i in range(d):
            row, is_missed = work.rest + i * step, False
            start = i if work.is_symmetric else 0
            for j in range(start, d):
                left, scale = abs(row[j]), spreads[i] * spreads[j]
                is_exact &= left <= 64 * d * _ROUNDING * scale
                is_missed |= not left <= absolute + (relative + d * _ROUNDING) * scale
            for j in range(start, d if is_missed else 0):
                if not abs(row[j]) <= absolute + (relative + d * _ROUNDING) * (spreads[i] * spreads[j]):
                    miss = max(miss, abs(row[j]))
        if is_exact:
            break
    keep_alive(space)
    return miss
