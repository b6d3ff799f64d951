"""A quantile function as polynomial pieces of degree 5: fitting them, and drawing from their table.

The scheme is that of Derflinger, Hoermann and Leydold, "Random variate generation by numerical inversion when
only the density is known" (2010). A row holds the piece's first and last probability, its first value, and
the coefficients of the powers of the probability's excess.
"""

import math
from typing import Any

import numpy as np

from variates.distributions.hints import Hints
from variates.jit import routine
from variates.samplers.sampler import table_law
from variates.simd import (
    FloatBuffer,
    Floats,
    Pointer,
    Value,
    as_floats,
    as_integers,
    clamp,
    floor,
    gather,
    gather_rows,
    lanewise,
    patch_each,
    stack,
)
from variates.vmath.elementary import polynomial
from variates.vmath.words import open_unit

NODES = 11  # the even ones are interpolated, and the odd ones measure the error
FRACTIONS = np.sin(np.pi * np.arange(NODES) / (2 * NODES - 2)) ** 2
DEGREE = 5
_ROW = 8
_space = stack(2 * NODES + 6, np.float64)


@routine()
def _rises(c: Floats) -> bool:
    """Whether a polynomial surely rises: it does if its derivative's Bernstein coefficients are positive."""
    a, b, e, f, g = c[0], 2 * c[1], 3 * c[2], 4 * c[3], 5 * c[4]
    return (
        a > 0
        and a + b / 4 > 0
        and a + b / 2 + e / 6 > 0
        and a + 0.75 * b + e / 2 + f / 4 > 0
        and a + b + e + f + g > 0
    )


@routine()
def _miss(c: Floats, t: Floats, y: Floats, slack: float) -> float:
    """The largest error in t of the polynomial y(t), where y itself is known to `slack`."""
    worst = 0.0
    for j in range(1, NODES - 1):
        value = slope = 0.0
        for k in range(DEGREE - 1, -1, -1):
            value, slope = value * t[j] + c[k], slope * t[j] + (k + 1) * c[k]
        worst = max(worst, (abs(value * t[j] - y[j]) - slack) / abs(slope))
    return worst


@routine(python=True, nogil=True)
def fit(x: FloatBuffer, u: FloatBuffer, count: int, coefficients: FloatBuffer, errors: FloatBuffer) -> None:
    """For each piece's nodes, with u from 0: the curve on the unit square, and its error in u."""
    t = _space()
    y, differences = t + NODES, t + 2 * NODES
    for piece in range(count):
        xs, us, c = (
            as_floats(x) + piece * NODES,
            as_floats(u) + piece * NODES,
            as_floats(coefficients) + piece * DEGREE,
        )
        width, mass = xs[NODES - 1] - xs[0], us[NODES - 1]
        c[0], c[1], c[2], c[3], c[4], errors[piece] = 1, 0, 0, 0, 0, 0
        if not (width > 0 and mass > 0):
            continue
        for j in range(NODES):
            t[j], y[j] = us[j] / mass, (xs[j] - xs[0]) / width
        slack = (2.0**-52 * max(abs(xs[0]), abs(xs[NODES - 1])) + 5e-324) / width
        straight = _miss(c, t, y, slack)
        for k in range(DEGREE + 1):
            differences[k] = y[2 * k]
        for order in range(1, DEGREE + 1):
            for k in range(DEGREE, order - 1, -1):
                differences[k] = (differences[k] - differences[k - 1]) / (t[2 * k] - t[2 * (k - order)])
        for order in range(DEGREE - 1, 0, -1):
            for k in range(order, DEGREE):
                differences[k] -= t[2 * order] * differences[k + 1]
        curved = _miss(differences + 1, t, y, slack) if _rises(differences + 1) else math.inf
        if curved < straight:
            for k in range(DEGREE):
                c[k] = differences[k + 1]
        errors[piece] = min(curved, straight) * mass


def table_of(
    starts: np.ndarray, ends: np.ndarray, masses: np.ndarray, coefficients: Any = None
) -> np.ndarray:
    """The rows for pieces in order, which are straight unless they have coefficients."""
    totals = np.concatenate([[0], masses]).cumsum(dtype=np.longdouble)
    edges = (totals / totals[-1]).astype(np.float64)
    (kept,) = (edges[1:] > edges[:-1]).nonzero()
    rows, low, high, first = np.zeros((kept.size, _ROW)), edges[kept], edges[1:][kept], starts[kept]
    rows[:, 0], rows[:, 1], rows[:, 2] = low, high, first
    # A hair short, so that rounding never carries a value past the start of the next piece.
    widths, spans = (ends[kept] - first) * (1 - 2.0**-44), np.maximum(high - low, 2.0**-60)
    with np.errstate(all="ignore"):
        if coefficients is not None:
            rows[:, 3:] = (
                coefficients.take(kept, 0) * widths[:, None] / spans[:, None] ** np.arange(1, DEGREE + 1)
            )
            if np.isfinite(rows).all():
                return rows
        is_straight = ~np.isfinite(rows).all(1) | (coefficients is None)
        rows[is_straight, 3:] = 0
        rows[is_straight, 3] = np.minimum(widths / spans, np.finfo(float).max)[is_straight]
    return rows


def fields_of(rows: np.ndarray) -> list[Any]:
    bits = min(max((16 * len(rows)).bit_length(), 10), 22)
    counts = np.bincount(np.ceil(rows[:-1, 1] * 2**bits).astype(int), minlength=2**bits + 1)
    aligned = np.empty(rows.size + _ROW)  # a row then fills one cache line
    aligned = aligned[-aligned.ctypes.data // 8 % _ROW :][: rows.size]
    aligned[:] = rows.ravel()
    return [aligned, counts.cumsum(dtype=np.int32), 64 - bits]


@routine(cold=True)
def _search(rows: Floats, low: int, high: int, u: float) -> float:
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if u < rows[middle * _ROW + 1] else (middle + 1, high)
    return _in_row(rows + low * _ROW, u)


@lanewise
def _in_row(row: Pointer, u: Value) -> Value:
    return polynomial(u - row[0], [row[k] for k in range(2, _ROW)])


@routine(python=True, nogil=True)
def _invert(rows: Floats, count: int, x: Floats, size: int) -> None:
    """Replace each x by its probability, which Newton's method finds within a bracket."""
    for i in range(size):
        piece, left = 0, count
        while left > 1:
            piece, left = piece + left // 2 * (rows[(piece + left // 2) * _ROW + 2] <= x[i]), left - left // 2
        row = rows + piece * _ROW
        low, high, wanted = 0.0, row[1] - row[0], x[i] - row[2]
        if wanted < 0 or _in_row(row, row[1]) <= x[i]:
            x[i] = 0.0 if wanted < 0 else row[1]
            continue
        t = high * (wanted / (_in_row(row, row[1]) - row[2]))
        for _ in range(60):
            value = slope = 0.0
            for k in range(DEGREE, 0, -1):
                value, slope = value * t + row[2 + k], slope * t + k * row[2 + k]
            low, high = (t, high) if value * t < wanted else (low, t)
            step = (wanted - value * t) / slope if slope > 0 else math.inf
            t = t + step if low <= t + step <= high else (low + high) / 2
            if abs(step) < 1e-9 * (row[1] - row[0]):
                break
        x[i] = row[0] + t


def cdf(rows: np.ndarray, x: np.ndarray) -> np.ndarray:
    """That of the table's own law."""
    values = np.array(x, np.float64, order="C")
    _invert.entry(rows.ctypes.data, len(rows), values.ctypes.data, values.size)
    return values


@routine(python=True, nogil=True)
def _look_up(rows: Floats, count: int, u: Floats, size: int) -> None:
    for i in range(size):
        u[i] = _search(rows, 0, count - 1, u[i])


def quantiles(rows: np.ndarray, u: np.ndarray) -> np.ndarray:
    values = np.array(u, np.float64, order="C")
    _look_up.entry(rows.ctypes.data, len(rows), values.ctypes.data, values.size)
    return values


@lanewise
def from_table(word: Value, fields: Pointer) -> Value:
    rows, guide, u = as_floats(fields[0]), as_integers(fields[1]).view(np.int32), open_unit(word)
    cell = word >> fields[2].view(np.uint64)
    start, end, *terms = gather_rows(rows, gather(guide, cell).astype(np.int64), _ROW)

    def search(lane: Value) -> Value:
        return _search(rows, guide[cell.lane(lane)], guide[cell.lane(lane) + 1], u.lane(lane))

    return patch_each(u >= end, search, polynomial(u - start, terms))


def _whole_from_table(word: Value, fields: Pointer) -> Value:
    return clamp(floor(from_table(word, fields)), -(2.0**63), 2.0**63 - 1024).astype(np.int64)


PIECES = table_law("pieces", from_table, hints=Hints(registers=2))
WHOLE_PIECES = table_law("whole pieces", _whole_from_table, hints=Hints(registers=2))
