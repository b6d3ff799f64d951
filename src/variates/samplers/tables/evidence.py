"""Checking fitted pieces at fresh points, which had no part in fitting them."""

from collections.abc import Callable

import numpy as np

from variates.samplers.tables.pieces import DEGREE
from variates.samplers.tables.refinement import Pieces

MOST_EXCUSED = 1e-6  # an error up to this is reported, and a larger one is refused unless it was asked for
_STEEPEST = 500  # the most that a polynomial's error in slope may exceed its error in value by


def fractions(count: int) -> np.ndarray:
    """Evenly spread between 0 and 1, in any stretch, by the golden ratio."""
    return 0.01 + 0.98 * (np.arange(1, count + 1) * 0.6180339887498949 % 1)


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


def surprise(
    pdf: Callable[[np.ndarray], np.ndarray], found: Pieces, tolerance: np.ndarray, spare: int
) -> float | None:
    """A place where the density is not what the pieces imply, such as a narrow mode between their nodes.

    Each piece gets a point, and the wide ones share the `spare` ones. `tolerance` is in mass, for each piece.
    """
    widths = found.ends - found.starts
    index = np.repeat(np.arange(widths.size), 1 + (widths / widths.sum() * spare).astype(int))
    own = found.chosen(index)
    value, slope = _fitted(own.coefficients, fractions(index.size))
    x = np.clip(own.starts + value * widths[index], own.starts, own.ends)
    allowed = _STEEPEST * (tolerance[index] + own.masses * _float_spacing(own))
    is_tested = (own.starts < x) & (x < own.ends) & (allowed < np.inf)
    if not is_tested.any():
        return None
    excess = abs(pdf(x[is_tested]) * (slope * widths[index])[is_tested] - own.masses[is_tested])
    excess /= allowed[is_tested]
    return float(x[is_tested][excess.argmax()]) if excess.max() > 1 else None
