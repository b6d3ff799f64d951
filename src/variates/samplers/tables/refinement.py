"""Cutting a law's curve of value against probability into pieces, until each is fitted well enough."""

import itertools
import math
from typing import NamedTuple, Protocol

import numpy as np

from variates.jit import routine
from variates.samplers.tables import pieces
from variates.samplers.tables.floats import clip, count_up_to, dense
from variates.simd import FloatBuffer

MOST_PIECES, _MOST_ROUNDS = 100_000, 500
_MOST_WORKING = 10  # times the budget, before the pieces around kinks and jumps are merged again
_CUTS = 8


class Curve(Protocol):
    name: str
    anchors: np.ndarray  # where the curve may be singular, in order
    edges: np.ndarray  # of the first pieces
    has_precise_tails: bool
    noise: float  # see `Function`

    def nodes(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each piece of the curve's parameter: its values, running masses, and their error."""


class Pieces(NamedTuple):
    a: np.ndarray
    b: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    masses: np.ndarray
    coefficients: np.ndarray
    errors: np.ndarray  # of the fit
    doubts: np.ndarray  # the errors of the masses, which add up from piece to piece

    def chosen(self, index: np.ndarray) -> "Pieces":
        places = index.nonzero()[0] if index.dtype == bool else index
        return Pieces(*[column.take(places, 0) for column in self])

    def table(self) -> np.ndarray:
        return pieces.table_of(self.starts, self.ends, self.masses, self.coefficients)

    @property
    def is_indivisible(self) -> np.ndarray:
        return self.b - self.a <= 2 * np.spacing(np.maximum(abs(self.a), abs(self.b)))

    @property
    def u_error(self) -> float:
        """Apart from what the spacing of floats imposes."""
        is_kept, total = ~self.is_indivisible, self.masses.sum()
        return float(
            self.errors[is_kept].max(initial=0) / total + np.linalg.norm(self.doubts[is_kept] / total)
        )


def _measure(curve: Curve, a: np.ndarray, b: np.ndarray) -> Pieces:
    x, u, doubts = curve.nodes(a, b)
    x, u = dense(x, u)
    coefficients, errors = np.empty((a.size, pieces.DEGREE)), np.empty(a.size)
    pieces.fit.entry(x, u, a.size, coefficients, errors)
    return Pieces(a, b, x[:, 0], x[:, -1], np.maximum(u[:, -1], 0), coefficients, errors, doubts)


@routine(python=True)
def _write_cuts(
    anchors: FloatBuffer,
    size: int,
    a: FloatBuffer,
    b: FloatBuffer,
    wanted: FloatBuffer,
    count: int,
    cuts: FloatBuffer,
) -> int:
    """The new starts fill the first half of `cuts`, and their ends the second. The result is how many."""
    made = 0
    for i in range(count):
        width, parts, after = b[i] - a[i], wanted[i], count_up_to(anchors, size, a[i])
        from_start = a[i] - anchors[after - 1] if after else math.inf
        from_end = anchors[after] - b[i] if after < size else math.inf
        is_near = not parts <= _CUTS and (4 * from_start < width or 4 * from_end < width)
        parts, start = clip(parts, 2.0, float(_CUTS)) if parts == parts else _CUTS, math.nan
        for step in range(_CUTS + 1):
            if not is_near:
                fraction = step / parts
            elif from_start <= from_end:
                fraction = (step > 0) * (1 << step) / 2**_CUTS
            else:
                fraction = 1 - (step < _CUTS) / (1 << step)
            end = clip(a[i] + width * fraction, -math.inf, b[i]) if fraction < 1 else b[i]
            if start < end:
                cuts[made], cuts[count * _CUTS + made] = start, end
                made += 1
            start = end
    return made


def _cut(anchors: np.ndarray, a: np.ndarray, b: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """Cut each badly fitted piece evenly, into as many as its error calls for. This gives starts and ends.

    Beside an anchor the curve may be singular, so there a very bad piece is halved again and again.
    """
    wanted, cuts = np.ceil(1.2 * excess ** (1 / (pieces.DEGREE + 1))), np.empty((2, a.size * _CUTS))
    return cuts[:, : _write_cuts.entry(*dense(anchors), anchors.size, *dense(a, b, wanted), a.size, cuts)]


def _excess(curve: Curve, found: Pieces, total: float, u_error: float) -> np.ndarray:
    """Each piece's error over what it may have."""
    # The error is measured at a few points, so the goal leaves a margin. A far tail keeps its shape.
    shares, goal = found.masses / total, 0.6 * u_error
    goals = np.minimum(np.maximum(0.02 * shares, 2.0**-54), goal) if curve.has_precise_tails else goal
    return np.maximum(
        found.errors / total / (np.maximum(goals, 2 * curve.noise * shares) if curve.noise else goals),
        found.doubts / total / (u_error / 1000 + max(1e-14, 16 * curve.noise) * shares),
    )


def _together(first: Pieces, second: Pieces) -> Pieces:
    return Pieces(*map(np.concatenate, zip(first, second, strict=True)))


def _merged(curve: Curve, found: Pieces, u_error: float) -> Pieces:
    """Closing in on a kink leaves dozens of pieces on each side, where one would do."""
    total, sizes = found.masses.sum(), [np.inf] * 2
    while found.a.size < 0.95 * sizes[-2]:
        left = np.arange(len(sizes) % 2, found.a.size - 1, 2)
        sizes.append(found.a.size)
        both = _measure(curve, found.a[left], found.b[left + 1])
        is_good = abs(both.masses - found.masses[left] - found.masses[left + 1]) <= total * u_error / 1000
        is_good &= _excess(curve, both, total, u_error) <= 1
        kept = np.delete(np.arange(found.a.size), np.r_[left[is_good], left[is_good] + 1])
        found = _together(found.chosen(kept), both.chosen(is_good))
        found = found.chosen(found.a.argsort())
    return found


def refine(curve: Curve, u_error: float, budget: int = MOST_PIECES) -> Pieces:
    found = _measure(curve, curve.edges[:-1], curve.edges[1:])
    for rounds in itertools.count():
        total = found.masses.sum()
        if not 0 < total < np.inf:
            raise ValueError(f"{curve.name} must have a positive, finite mass on the domain, got {total}")
        if not curve.has_precise_tails:  # a staircase has many pieces with no mass
            found = found.chosen(found.masses > 0)
        excess = _excess(curve, found, total, u_error)
        is_fine = (excess <= 1) | found.is_indivisible
        (poor,) = (~is_fine).nonzero()
        if not poor.size:
            found = found.chosen(found.a.argsort())
            found = _merged(curve, found, u_error) if found.a.size > budget else found
            if found.a.size <= budget:
                return found
            worst = np.median(found.starts)
            break
        a, b = _cut(curve.anchors, found.a[poor], found.b[poor], excess[poor])
        if poor.size > budget or found.a.size + a.size > _MOST_WORKING * budget or rounds > _MOST_ROUNDS:
            worst = found.starts[poor[excess[poor].argmax()]]
            break
        found = _together(found.chosen(is_fine), _measure(curve, a, b))
    raise ValueError(
        f"{curve.name} is too rough or too noisy for u_error={u_error:g} within the budget of {budget:,} "
        f"pieces; the worst is near x={worst:g}. `Inversion` takes a larger u_error, or a table."
    )
