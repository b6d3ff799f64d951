"""The pieces of a CDF or of a quantile function, with each atom exactly at its place."""

import numpy as np

from variates.samplers.tables import evidence
from variates.samplers.tables.curves import Cumulative, Quantiles
from variates.samplers.tables.pieces import DEGREE
from variates.samplers.tables.refinement import Pieces, refine

_MOST_COUNTS = 2**21


class _Stairs:
    """A curve whose pieces are doubted wherever they hold a step, so that they are cut further."""

    has_precise_tails, noise = False, 0.0

    def __init__(self, curve: Cumulative | Quantiles, found: Pieces) -> None:
        self.name, self.anchors, self._curve = curve.name, curve.anchors, curve
        self.edges, self._is_whole = np.union1d(found.a, found.b), not (found.starts % 1).any()

    def nodes(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        x, u, _ = self._curve.nodes(a, b)
        is_step = ((np.diff(x) == 0) != (np.diff(u) == 0)).any(1)
        if isinstance(self._curve, Cumulative):
            return x, u, 30 * u[:, -1] * is_step  # until its mass is a few roundings
        is_step = (is_step | self._is_whole) & _is_wide(x[:, 0], x[:, -1])
        return x, u, u[:, -1] / 500 * is_step  # until its mass is half of the u-error


def _is_wide(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Rounding makes steps too, but only narrow ones."""
    return ends - starts > 2**20 * np.spacing(abs(starts))


def _rounder(below: float, at: float) -> float:
    """A CDF that tests `x > 3` jumps one float after the atom that it means."""
    return below if below == 0 or len(repr(below)) <= len(repr(at)) - 8 else at


def _atoms(curve: Cumulative, found: Pieces) -> tuple[np.ndarray, list[float]]:
    """The pieces that are one jump of the CDF, and the places of those."""
    narrow = np.flatnonzero(found.is_indivisible)
    below, at = curve.jumps(found.a[narrow], found.b[narrow])
    is_atom = ~np.isnan(at)
    return narrow[is_atom], [*map(_rounder, below[is_atom].tolist(), at[is_atom].tolist())]


def _counts(curve: Cumulative) -> Pieces | None:
    """If the CDF rises only at integers, there is no need to search for those."""
    low, high = curve.edges[[0, -1]]
    if not (1 <= high - low < _MOST_COUNTS and max(-low, high) < 2**36):
        return None
    middle = np.floor(np.median(curve.edges))
    if curve.at(np.array([middle + 0.5])) != curve.at(np.array([middle])):
        return None
    k = np.arange(np.floor(low), np.ceil(high) + 1)
    # A CDF that shifts its argument may jump a few floats early.
    at, before = curve.at(k), curve.at(k - 2.0**-46 * max(-low, high))
    masses, nothing = np.maximum(at - before, 0), np.zeros(k.size)
    if abs(before[1:] - at[:-1]).sum() > 1e-14 * masses.sum() or np.sort(masses)[-2] < 1e-9 * masses.sum():
        return None
    return Pieces(k - 1, k, k, k, masses, np.tile(np.eye(1, DEGREE), (k.size, 1)), nothing, nothing)


def _fitted(curve: Cumulative | Quantiles, u_error: float) -> Pieces:
    found = refine(curve, u_error)
    if isinstance(curve, Cumulative) and _atoms(curve, found)[1]:
        found = refine(_Stairs(curve, found), u_error)
        atoms, places = _atoms(curve, found)
        found.starts[atoms] = found.ends[atoms] = places
        return found.chosen((found.doubts == 0) | found.is_indivisible)  # the rest would draw between atoms
    is_flat = found.starts == found.ends
    is_beside_flat = np.r_[False, is_flat[:-1]] | np.r_[is_flat[1:], False]
    if isinstance(curve, Quantiles) and (is_beside_flat & _is_wide(found.starts, found.ends)).any():
        found = refine(_Stairs(curve, found), u_error)
        is_step = found.doubts > 0
        found.ends[is_step], found.errors[is_step] = found.starts[is_step], found.masses[is_step]
        found.doubts[:] = 0
    return found


def pieces_of(curve: Cumulative | Quantiles, u_error: float) -> Pieces:
    found = _counts(curve) if isinstance(curve, Cumulative) else None
    if found is None:
        found = _fitted(curve, u_error)
        inside = found.a + (found.b - found.a) * evidence.fractions(found.a.size)
        found = evidence.with_fresh_errors(found, *curve.point(found.a, inside))
    return found
