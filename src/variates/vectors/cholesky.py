"""Cholesky's factorisation with pivoting, for matrices that may be singular or slightly wrong.

Each pivot's column, times its transpose, is taken from the rest of the matrix. Those products are put off
until a batch of them can be done together, as in LAPACK. Each entry still loses them one by one, in order.
"""

import math
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from variates.interop import keep_alive
from variates.jit import routine
from variates.simd import (
    Floats,
    Integers,
    Pointer,
    Value,
    address_of,
    as_floats,
    as_integers,
    choose,
    constant,
    from_lanes,
    lane_bits,
    lanewise,
    maximum,
    minimum,
    repeat,
    sqrt,
    transpose,
    when,
    where,
)
from variates.vectors.products import (
    LANES,
    PANEL,
    VECTORS,
    Left,
    aligned,
    load_tile,
    pack_transposed,
    packed_size,
    padded,
    store_tile,
    with_terms,
)
from variates.vectors.workspace import FLOAT, Workspace

_ROUNDING = 2.0**-48  # of a variance, for each dimension
_BATCH = 24  # pivots
_HEIGHT = 3  # of a tile; a product that is rounded before it is subtracted needs a register of its own
# How far a matrix is from another: not at all, by far less than `_ROUNDING`, by a few times it, or by more.
_EQUAL, _TIGHT, _CLOSE, _FAR = range(4)


class _Work(NamedTuple):
    """The arrays have a place for each coordinate that has not been dropped, in the coordinates' order."""

    d: int
    step: int  # between the rows of `rest`
    absolute: float
    relative: float
    by_share: bool
    is_halved: bool  # whether `rest` is kept only from its diagonal on
    rest: Floats  # the matrix less the finished batches
    columns: Floats  # those of the batch, as the rows of panels
    spreads: Floats
    variances: Floats  # as given, but 0 once it has been a pivot; a place with none is *spent*
    diagonal: Floats  # of the matrix less all pivots so far
    merits: Floats  # as a pivot, or -1 if all that is left of the variance is rounding error
    coordinates: Integers
    is_used: Integers  # at each panel's first place: whether it holds anything but 0
    pivots: Integers  # the coordinates of the batch


@lanewise
def _least_merit(work: Any, first: Value, count: Value) -> Value:
    """Rate the places from `first` to `count`. A pivot needs a fair part of the most variance left."""

    def rate(i: Value, most: Value) -> tuple[Value]:
        at = first + i * LANES
        left, variance = (work.diagonal + at).load(LANES), (work.variances + at).load(LANES)
        is_left = (variance > 0) & (left > work.d.astype(np.float64) * _ROUNDING * variance)
        merit = where(is_left, left / where(work.by_share, variance, 1.0), -1.0)
        (work.merits + at).store(merit)
        return (maximum(merit, most),)

    (most,) = repeat(
        padded(count - first).quotient(LANES), rate, constant(0, np.float64).repeat(LANES), unrolled=False
    )
    lanes = [most.lane(lane) for lane in range(LANES)]
    while len(lanes) > 1:
        lanes = list(map(maximum, lanes[::2], lanes[1::2]))
    return 0.1 * lanes[0]


def _less_product(a: Value, b: Value, total: Value) -> Value:
    return total - a * b


def _weights_of(work: Any, place: Value) -> Left:
    return Left(work.columns + (place.quotient(PANEL) * (PANEL * _BATCH - PANEL) + place), 1, PANEL)


@lanewise
def _weigh(work: Any, row: Pointer, k: Value, j: Value, column: Value, root: Value) -> None:
    """Write the panel from place j of a new column, from the row of `rest` of the pivot in place k."""
    panel, terms = work.columns + j * _BATCH, where(work.is_used[j] != 0, column, 0)
    line = with_terms(load_tile(row + j, 0, 1), _less_product, _weights_of(work, k), panel, terms)
    variances, lefts = load_tile(work.variances + j, 0, 1), load_tile(work.diagonal + j, 0, 1)
    weights = [where(variance > 0, x / root, 0.0) for x, variance in zip(line, variances, strict=True)]
    target = panel + column * PANEL
    store_tile(target, 0, weights)
    # Where the entries are mostly rounding error, none may take more variance than it has left.
    with when(reduce(or_, ((w != 0) & ~(w * w < left) for w, left in zip(weights, lefts, strict=True)))):
        rounding = work.d.astype(np.float64) * _ROUNDING
        limits = (sqrt(maximum(left + rounding * x, 0.0)) for left, x in zip(lefts, variances, strict=True))
        store_tile(
            target, 0, [minimum(most, maximum(-most, w)) for w, most in zip(weights, limits, strict=True)]
        )
    kept = load_tile(target, 0, 1)
    store_tile(work.diagonal + j, 0, [left - w * w for w, left in zip(kept, lefts, strict=True)])
    work.is_used[j] |= lane_bits(reduce(or_, (w != 0 for w in kept))).view(np.int64)


@lanewise
def _add_column(work: Any, first: Value, lowest: Value, count: Value, k: Value, column: Value) -> None:
    """Make a column of the batch, for the pivot in place k. The places before `lowest` are spent."""
    row, root = work.rest + k * work.step, sqrt(work.diagonal[k])

    def mirror(i: Value) -> None:
        row[lowest + i] = work.rest[(lowest + i) * work.step + k]

    def add_panel(index: Value) -> None:
        j, zeros = first + index * PANEL, [constant(0, np.float64).repeat(LANES)] * VECTORS
        choose(
            j + PANEL > lowest,
            lambda: _weigh(work, row, k, j, column, root),
            lambda: store_tile(work.columns + (j * _BATCH + column * PANEL), 0, zeros),
        )

    repeat(where(work.is_halved, k - lowest, 0), mirror, unrolled=False)
    repeat((count - first + (PANEL - 1)).quotient(PANEL), add_panel, unrolled=False)
    work.pivots[column], work.variances[k] = work.coordinates[k], 0.0


@lanewise
def _take_batch(work: Any, top: Value, j: Value, rows: Value, columns: Value) -> None:
    """Take the batch from a square of `rest`. Its rows may end early."""

    def take(group: Value) -> None:
        i = top + group * _HEIGHT
        start, panel = work.rest + (i * work.step + j), work.columns + j * _BATCH
        tile = load_tile(start, work.step, _HEIGHT)
        for row in range(_HEIGHT):  # the next square's rows lie too far apart for the CPU to foresee
            for offset in range(PANEL + 7, 2 * PANEL + 7, 8):
                (start + (work.step * row + offset)).prefetch()
        store_tile(start, work.step, with_terms(tile, _less_product, _weights_of(work, i), panel, columns))

    repeat((rows + (_HEIGHT - 1)).quotient(_HEIGHT), take, unrolled=False)


@lanewise
def _write_weights(work: Any, place: Value, columns: Value, factor: Pointer, ends: Pointer) -> None:
    i, weights = work.coordinates[place], _weights_of(work, place).start
    row = factor + i * work.d

    def write(column: Value, end: Value) -> tuple[Value]:
        weight, k = weights[column * PANEL], work.pivots[column]
        row[k] = weight + 0.0  # a zero gets no sign
        return (maximum(end, where(weight != 0, k + 1, 0)),)

    (ends[i],) = repeat(columns, write, ends[i], unrolled=False)


@routine(cold=True)
def _finish_batch(work: _Work, first: int, count: int, columns: int, factor: Floats, ends: Integers) -> None:
    for top in range(first, count, PANEL):
        if not work.is_used[top]:
            continue
        rows = min(PANEL, count - top)
        for place in range(top, top + rows):
            _write_weights(work, place, columns, factor, ends)
        for j in range(top if work.is_halved else first, count, PANEL):
            if work.is_used[j]:
                _take_batch(work, top, j, rows, columns)


@lanewise
def _is_tight(work: Any, i: Value, start: Value, count: Value, is_final: Value) -> Value:
    """Whether row i is tight on 0: all of it if it `is_final`, and else in the spent places."""
    allowed = work.d.astype(np.float64) * (_ROUNDING / 4) * work.spreads[i]

    def check(index: Value, is_loose: Value) -> tuple[Value]:
        j = start + index * LANES
        left, spread, variance = (
            (x + j).load(LANES) for x in (work.rest + i * work.step, work.spreads, work.variances)
        )
        is_inside = from_lanes([constant(lane, np.int64) for lane in range(LANES)]) < count - j
        found = is_inside & (is_final | (variance <= 0)) & ~(abs(left) <= allowed * spread)
        return (is_loose | (lane_bits(found) != 0),)

    return ~repeat(padded(count - start).quotient(LANES), check, constant(False, bool), unrolled=False)[0]


@routine(cold=True)
def _remainder(work: _Work, count: int, is_last: bool) -> tuple[float, int]:
    """The miss, and the distance from 0, of the spent places' entries; or of all if this `is_last`."""
    rounding, spreads, variances = work.d * _ROUNDING, work.spreads, work.variances
    miss, distance = 0.0, _TIGHT
    for i in range(count):
        row, start = work.rest + i * work.step, i if work.is_halved else 0
        is_final = is_last or not variances[i] > 0
        for j in range(count if _is_tight(work, i, start, count, is_final) else start, count):
            if is_final or variances[j] <= 0:
                left, scale = abs(row[j]), spreads[i] * spreads[j]
                distance = max(distance, _CLOSE if left <= 64 * rounding * scale else _FAR)
                if not left <= work.absolute + (work.relative + rounding) * scale:
                    miss = max(miss, left)
    return miss, distance


@routine(cold=True)
def _drop_pivots(work: _Work, count: int) -> int:
    """Close up the places that can still change. The result is how many there are."""
    step, places, kept = work.step, as_integers(work.merits), 0
    for i in range(count):
        places[kept] = i
        kept += work.variances[i] > 0
    for new in range(kept):
        old = places[new]
        for j in range(new if work.is_halved else 0, kept):
            work.rest[new * step + j] = work.rest[old * step + places[j]]
        work.coordinates[new], work.spreads[new] = work.coordinates[old], work.spreads[old]
        work.variances[new], work.diagonal[new] = work.variances[old], work.diagonal[old]
    for i in range(kept, count):
        work.variances[i] = 0
    return kept


@lanewise
def _begin(work: Any, cov: Pointer, factor: Pointer, ends: Pointer) -> None:
    d = work.d

    def begin_row(i: Value) -> None:
        start, row, given = where(work.is_halved, i, 0), work.rest + i * work.step, cov + i * d
        # What lies around the entries is computed along with them, and must not slow that by being subnormal.
        (row + maximum(start - PANEL, 0)).clear(minimum(start, PANEL))
        (row + start).copy_from(given + start, d - start)
        (row + d).clear(work.step - d)
        work.diagonal[i] = work.variances[i] = given[i]
        work.coordinates[i], work.spreads[i], ends[i] = i, sqrt(abs(given[i])), 0

    repeat(d, begin_row, unrolled=False)
    (work.rest + d * work.step).clear((_HEIGHT - 1) * work.step)
    for line in (work.diagonal, work.variances, work.spreads):
        (line + d).clear(PANEL)
    factor.clear(d * d)


@routine(cold=True)
def _eliminate(work: _Work, cov: Floats, factor: Floats, ends: Integers, in_order: bool) -> tuple[float, int]:
    """The result is as for `_remainder`. If the pivots must come `in_order`, it gives up when they do not."""
    _begin(work, cov, factor, ends)
    count, lowest, miss, distance = work.d, 0, 0.0, _TIGHT
    while True:
        first, columns = lowest // PANEL * PANEL, 0  # nothing before `first` can change any more
        for j in range(first, count, PANEL):
            work.is_used[j] = 0
        while columns < _BATCH:
            while lowest < count and not work.variances[lowest] > 0:
                lowest += 1
            least, k = _least_merit(work, lowest, count), lowest
            while k < count and not work.merits[k] >= least:
                k += 1
            if k == count:
                break
            if in_order and k > lowest:
                return 0.0, _FAR
            _add_column(work, first, lowest, count, k, columns)
            columns += 1
        _finish_batch(work, first, count, columns, factor, ends)
        is_last, left = columns < _BATCH, 0
        for i in range(lowest, count):
            left += work.variances[i] > 0
        # Pivots that came out of order leave gaps, which cost as much as any other place.
        if is_last or 6 * left < 5 * (count - lowest) - _BATCH:
            found = _remainder(work, count, is_last)
            miss, distance = max(miss, found[0]), max(distance, found[1])
            if is_last:
                return miss, distance
            count, lowest = _drop_pivots(work, count), 0


@lanewise
def _square_asymmetry(cov: Any, d: Value, spreads: Any, i: Value, j: Value) -> tuple[Value, Value]:
    """Whether the square of `LANES` rows at (i, j) differs from its mirror image, and whether not tightly."""
    mirrored = transpose([(cov + ((j + row) * d + i)).load(LANES) for row in range(LANES)])
    allowed = d.astype(np.float64) * (_ROUNDING / 4) * (spreads + j).load(LANES)
    differs = is_loose = constant(False, bool)
    for row, image in enumerate(mirrored):
        gap = abs((cov + ((i + row) * d + j)).load(LANES) - image)
        differs, is_loose = differs | (gap > 0), is_loose | (gap > allowed * spreads[i + row])
    return lane_bits(differs) != 0, lane_bits(is_loose) != 0


@routine(inline=True)
def _asymmetry(cov: Floats, d: int, spreads: Floats) -> int:
    """The distance of a matrix of at least `LANES` rows from its transpose."""
    for i in range(d):
        spreads[i] = math.sqrt(abs(cov[i * d + i]))
    distance = _EQUAL
    for i in range(0, d, LANES):
        for j in range(i, d, LANES):
            differs, is_loose = _square_asymmetry(cov, d, spreads, min(i, d - LANES), min(j, d - LANES))
            if is_loose:
                return _FAR
            distance = _TIGHT if differs else distance
    return distance


@lanewise
def _lay_out(space: Any, rest: Any, d: Value, step: Value, *settings: Value) -> _Work:
    columns = as_floats(aligned(address_of(space)))
    lines = [columns + (_BATCH + i) * (step + PANEL) for i in range(7)]
    return _Work._make((d, step, *settings, rest, columns, *lines[:4], *map(as_integers, lines[4:])))


@routine(python=True, nogil=True, cold=True)
def factorise(
    cov: Floats, d: int, factor: int, ends: int, panels: int, absolute: float, relative: float
) -> float:
    """The result is the most by which the factor misses an entry beyond tolerance, or 0.

    It writes to three addresses. Row i of the factor is 0 from `ends[i]` on. `panels` is working space of
    `packed_size(d)` numbers, which in the end holds the factor's transpose, for products.

    Pivoting by each coordinate's share of its own variance suits any mix of units. If that leaves a
    remainder, small variances may be noise, and the largest go first.
    """
    step = (d + PANEL - 1) // PANEL * PANEL
    space = np.empty((_BATCH + 6) * (step + PANEL) + _BATCH + 8)
    asymmetry, miss = _asymmetry(cov, d, as_floats(space)) if d > PANEL else _FAR, 0.0
    # Pivots that come in order read only the upper half. If that half is tight on the lower one, and its
    # remainder on 0, then the lower half's remainder is within rounding, and need not be worked out.
    for attempt in range(-1 if asymmetry == _TIGHT else 0, 2):
        in_order = attempt < 0
        work = _lay_out(
            space,
            as_floats(panels),
            d,
            step,
            absolute,
            relative,
            attempt < 1,
            in_order or asymmetry == _EQUAL,
        )
        miss, distance = _eliminate(work, cov, as_floats(factor), as_integers(ends), in_order)
        if distance <= (_TIGHT if in_order else _CLOSE):
            break
    keep_alive(space)
    pack_transposed(as_floats(factor), d, as_integers(ends), as_floats(panels))
    return miss


def as_floats_in_rows(work: Workspace, matrix: Any) -> Any:
    """It is copied only if it must be."""
    return matrix if matrix.dtype == FLOAT and work.is_contiguous(matrix) else work.copy(matrix, FLOAT)


def new_factor(work: Workspace, cov: Any, absolute: Any, relative: Any) -> tuple[Any, list[Any], Any]:
    """An array to keep alive; the addresses in it of the factor, its ends and its panels; and the miss."""
    d = cov.shape[0]
    # For large matrices, the C library tends to keep one block for the next call, and to give back several.
    store = work.empty((d * d + d + packed_size(d),), FLOAT)
    factor = work.address(store)
    parts = [factor, factor + 8 * d * d, aligned(factor + 8 * (d * d + d))]
    return store, parts, work.call(factorise, cov, d, *parts, absolute, relative)


@routine(cold=True)
def first_not_finite(numbers: Floats, count: int) -> float:
    """Or 0, if they all are. The first loop has no exit, so that it can use vectors."""
    are_finite = True
    for i in range(count):
        are_finite &= abs(numbers[i]) < math.inf
    for i in range(0 if are_finite else count):
        if not math.isfinite(numbers[i]):
            return numbers[i]
    return 0.0
