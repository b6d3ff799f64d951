"""The moments of ranges of paths, summed in an order that the paths' numbers alone decide.

A *leaf* is an aligned run of paths. Two records merge only if they are the halves of an aligned range, by the
formulas of Chan, Golub and LeVeque (1979). So any threads and chunks build the same binary tree, and what is
left of it at any time is a short list.
"""

from collections.abc import Callable

import numpy as np

from variates.jit import routine
from variates.kernels.job import CHUNK, END, INPUTS, NEXT
from variates.simd import (
    Floats,
    Integers,
    Pointer,
    Value,
    as_floats,
    as_integers,
    atomics,
    constant,
    lanewise,
    maximum,
    minimum,
    repeat,
)
from variates.simd.values import shuffle

LEAF = 256
# A record starts with three integers: its first path, the length of its aligned range, and its observations.
FIRST, SPAN, COUNT, HEADER = range(4)
# Then each column has four floats. Its mean is the first observation plus a small offset, which keeps the
# digits of a large mean. Last comes a square with the sums of products of deviations, in its lower half.
ORIGIN, OFFSET, LEAST, MOST, COLUMN = range(5)
_LANES = 16  # partial sums, on any CPU


def record_size(columns: int) -> int:
    return HEADER + (COLUMN + columns) * columns


@routine(python=True)
def scale_of(least: float, most: float) -> float:
    """Offsets and deviations are multiplied by this, so that no square overflows or vanishes."""
    size = max(-least, most)
    return 2.0**-600 if size > 2.0**400 else 2.0**600 if size < 2.0**-400 else 1.0


def _to_four(combine: Callable[[Value, Value], Value], x: Value) -> Value:
    while x.lanes > 4:
        x = combine(shuffle(x, x, range(x.lanes // 2)), shuffle(x, x, range(x.lanes // 2, x.lanes)))
    return x


def _folded(combine: Callable[[Value, Value], Value], vector: Value) -> Value:
    x = _to_four(combine, vector)
    return combine(combine(x.lane(0), x.lane(2)), combine(x.lane(1), x.lane(3)))


@lanewise
def _centre(cells: Pointer, vectors: Value, scale: Value, target: Pointer) -> tuple[Value, ...]:
    """Write the scaled differences from the first cell. Gives their sum, that of their squares, and the
    least and the greatest cell."""
    origin, zeros = cells[0] * scale, constant(0, np.float64).repeat(_LANES)

    def add(k: Value, total: Value, squares: Value, least: Value, most: Value) -> tuple[Value, ...]:
        x = (cells + k * _LANES).load(_LANES)
        (target + k * _LANES).store(gap := x * scale - origin)
        return (
            total + gap,
            squares + gap * gap,
            minimum(least, _to_four(minimum, x)),
            maximum(most, _to_four(maximum, x)),
        )

    parts = repeat(vectors, add, zeros, zeros, cells.load(4), cells.load(4))
    return tuple(map(_folded, (Value.__add__, Value.__add__, minimum, maximum), parts))


@lanewise
def _dot(left: Pointer, right: Pointer, vectors: Value) -> Value:
    def add(k: Value, total: Value) -> tuple[Value]:
        return (total + (left + k * _LANES).load(_LANES) * (right + k * _LANES).load(_LANES),)

    return _folded(Value.__add__, repeat(vectors, add, constant(0, np.float64).repeat(_LANES))[0])


@routine(inline=True)
def _observations(values: Floats, count: int, column: int, is_paired: int, cells: Floats) -> None:
    """Copy a column of a leaf, and pad it with its first. Pairs give means, or half their differences."""
    sign = -0.5 if column & 1 else 0.5
    for k in range(count * is_paired):
        cells[k] = 0.5 * values[2 * k] + sign * values[2 * k + 1]
    for k in range(count * (1 - is_paired)):
        cells[k] = values[k]
    for k in range(count, count + (-count & _LANES - 1)):
        cells[k] = cells[0]


# The inputs of a job of `sum_leaves`. Each result has a row of `_STRIDE` values.
_VALUES, _STRIDE, _RESULTS, _PATHS, _LEAF, _IS_PAIRED, _RECORDS, _SPACE, _TAKEN = range(INPUTS, INPUTS + 9)


@routine()
def _sum_leaf(job: Integers, leaf: int, space: Floats) -> None:
    is_paired, first = job[_IS_PAIRED], leaf * job[_LEAF]
    columns, count = job[_RESULTS] << is_paired, min(job[_LEAF], job[_PATHS] - first) >> is_paired
    header = as_integers(job[_RECORDS]) + leaf * (HEADER + (COLUMN + columns) * columns)
    header[SPAN], header[COUNT] = job[_LEAF], count
    fields, vectors = as_floats(header + HEADER), (count + _LANES - 1) // _LANES
    for i in range(columns):
        own, cells = fields + COLUMN * i, space + LEAF * i
        values = as_floats(job[_VALUES]) + ((i >> is_paired) * job[_STRIDE] + first)
        if is_paired or count & _LANES - 1:
            _observations(values, count, i, is_paired, space + LEAF * columns)
            values = space + LEAF * columns
        total, squares, least, most = _centre(values, vectors, 1.0, cells)
        if scale_of(least, most) != 1.0 and least != most:
            total, squares, least, most = _centre(values, vectors, scale_of(least, most), cells)
        own[ORIGIN], own[OFFSET], own[LEAST], own[MOST] = values[0], total / count, least, most
        sums = fields + (COLUMN + i) * columns
        sums[i] = squares - own[OFFSET] * total
        for j in range(i):
            sums[j] = _dot(cells, space + LEAF * j, vectors) - fields[COLUMN * j + OFFSET] * total
        for j in range(i + 1, columns):
            sums[j] = 0.0


@routine()
def sum_leaves(job: Integers) -> int:
    """One thread's share of a job whose "paths" are leaves."""
    space = as_floats(job[_SPACE]) + atomics.add(job + _TAKEN, 1) * LEAF * (
        (job[_RESULTS] << job[_IS_PAIRED]) + 1
    )
    first = atomics.add(job + NEXT, job[CHUNK])
    while first < job[END]:
        for leaf in range(first, min(first + job[CHUNK], job[END])):
            _sum_leaf(job, leaf, space)
        first = atomics.add(job + NEXT, job[CHUNK])
    return 0


@routine()
def _merge(record: Integers, later: Integers, columns: int) -> None:
    """The first takes in the second, which is spoilt."""
    fields, others = as_floats(record + HEADER), as_floats(later + HEADER)
    share = later[COUNT] / (record[COUNT] + later[COUNT])
    for i in range(columns):
        own, other = fields + COLUMN * i, others + COLUMN * i
        own_scale, other_scale = scale_of(own[LEAST], own[MOST]), scale_of(other[LEAST], other[MOST])
        own[LEAST], own[MOST] = min(own[LEAST], other[LEAST]), max(own[MOST], other[MOST])
        scale = min(own_scale, other_scale)
        # The second's cells now hold what the sums need: the two changes of scale, and the gap of the means.
        other[LEAST], other[MOST] = scale / own_scale, scale / other_scale
        own[OFFSET] *= other[LEAST]
        gap = (other[ORIGIN] * scale - own[ORIGIN] * scale) + (other[OFFSET] * other[MOST] - own[OFFSET])
        own[OFFSET], other[OFFSET] = own[OFFSET] + gap * share, gap
        for j in range(i + 1):
            at, second = (COLUMN + i) * columns + j, others + COLUMN * j
            within = fields[at] * other[LEAST] * second[LEAST] + others[at] * other[MOST] * second[MOST]
            fields[at] = within + gap * second[OFFSET] * (share * record[COUNT])
    record[COUNT] += later[COUNT]


@routine(python=True, nogil=True)
def _compact(records: Integers, count: int, columns: int, longest: int) -> int:
    """Merge halves in place, up to the `longest` range; or all, if that is 0. Gives how many are left."""
    size, kept = HEADER + (COLUMN + columns) * columns, 0
    for k in range(count):
        top = records + kept * size
        for cell in range(size):
            top[cell] = records[k * size + cell]
        kept += 1
        while kept > 1:
            below, span = top + -size, top[SPAN]
            are_halves = below[SPAN] == span and below[FIRST] ^ span == top[FIRST] and span < longest
            if longest and not are_halves:
                break
            _merge(below, top, columns)
            below[SPAN] += span
            top, kept = below, kept - 1
    return kept


def compacted(records: np.ndarray, columns: int, longest: int) -> np.ndarray:
    """Of rows in the order of their paths, which it spoils. See `_compact`."""
    return records[: _compact.entry(records.ctypes.data, len(records), columns, longest)].copy()


def are_finite(records: np.ndarray, columns: int) -> bool:
    """Whether all their observations are. Thanks to the scales, nothing else can spoil an offset."""
    return bool(np.isfinite(records.view(np.float64)[:, HEADER + OFFSET :: COLUMN][:, :columns]).all())


def leaf_inputs(
    values: np.ndarray, paths: int, leaf: int, is_paired: bool, records: np.ndarray, space: np.ndarray
) -> list[int]:
    """For a job of `sum_leaves`, which sets no FIRST. Each thread needs the `space` of a leaf for each
    column, and of one more."""
    layout = values.ctypes.data, values.strides[0] // 8, len(values), paths, leaf
    return [*layout, is_paired, records.ctypes.data, space.ctypes.data, 0]
