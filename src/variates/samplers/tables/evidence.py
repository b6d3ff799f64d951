"""Checking fitted pieces at fresh points, which had no part in fitting them."""

import math
from collections.abc import Callable

import numpy as np

from variates.jit import routine
from variates.samplers.tables.floats import dense, spacing
from variates.samplers.tables.pieces import DEGREE
from variates.samplers.tables.refinement import Pieces
from variates.simd import FloatBuffer

MOST_EXCUSED = 1e-6  # an error up to this is reported, and a larger one is refused unless it was asked for
_STEEPEST = 500  # the most that a polynomial's error in slope may exceed its error in value by


def fractions(count: int) -> np.ndarray:
    """Evenly spread between 0 and 1, in any stretch, by the golden ratio."""
    turns = np.arange(1.0, count + 1) * 0.6180339887498949
    return 0.01 + 0.98 * (turns - np.floor(turns))


def _fitted(coefficients: np.ndarray, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The value and slope of each piece's curve on the unit square."""
    value = slope = np.zeros_like(t)
    for k in range(DEGREE - 1, -1, -1):
        value, slope = value * t + coefficients[:, k], slope * t + (k + 1) * coefficients[:, k]
    return value * t, slope


def _float_spacing(found: Pieces) -> np.ndarray:
    """As a part of each piece's width."""
    return np.spacing(np.maximum(abs(found.starts), abs(found.ends))) / (found.ends - found.starts)


def with_fresh_errors(found: Pieces, x: np.ndarray, u: np.ndarray) -> Pieces:
    """From a point of the curve within each piece, whose `u` counts from the piece's start."""
    value, slope = _fitted(found.coefficients, u / found.masses)
    miss = abs(value - (x - found.starts) / (found.ends - found.starts)) - 2 * _float_spacing(found)
    errors = np.where(found.starts < found.ends, np.minimum(miss / slope, 1) * found.masses, 0)
    return found._replace(errors=np.fmax(found.errors, errors))


@routine(python=True)
def _write_trials(
    starts: FloatBuffer,
    ends: FloatBuffer,
    masses: FloatBuffer,
    coefficients: FloatBuffer,
    tolerance: FloatBuffer,
    last: FloatBuffer,
    t: FloatBuffer,
    count: int,
    trials: FloatBuffer,
) -> int:
    """`last` is where each piece's share of `t` ends. The result is how many rows were worth writing.

    A row has a point, and the slope, the mass and the allowed error of the piece there.
    """
    piece = made = 0
    for i in range(count):
        piece += i == last[piece]
        start, end, value, slope = starts[piece], ends[piece], 0.0, 0.0
        for k in range(DEGREE - 1, -1, -1):
            term = coefficients[piece * DEGREE + k]
            value, slope = value * t[i] + term, slope * t[i] + (k + 1) * term
        x = start + value * t[i] * (end - start)
        allowed = _STEEPEST * (tolerance[piece] + masses[piece] * (spacing(start, end) / (end - start)))
        if start < x < end and allowed < math.inf:
            trials[4 * made], trials[4 * made + 1] = x, slope * (end - start)
            trials[4 * made + 2], trials[4 * made + 3] = masses[piece], allowed
            made += 1
    return made


def surprise(
    pdf: Callable[[np.ndarray], np.ndarray], found: Pieces, tolerance: np.ndarray, spare: int
) -> float | None:
    """A place where the density is not what the pieces imply, such as a narrow mode between their nodes.

    Each piece gets a point, and the wide ones share the `spare` ones. `tolerance` is in mass, for each piece.
    """
    widths = found.ends - found.starts
    last = (1 + np.floor(widths / widths.sum() * spare)).cumsum()
    t, trials = fractions(int(last[-1])), np.empty((int(last[-1]), 4))
    columns = dense(found.starts, found.ends, found.masses, found.coefficients, tolerance)
    x, slopes, masses, allowed = trials[: _write_trials.entry(*columns, last, t, t.size, trials)].T
    if not x.size:
        return None
    excess = abs(pdf(x) * slopes - masses) / allowed
    return float(x[excess.argmax()]) if excess.max() > 1 else None
