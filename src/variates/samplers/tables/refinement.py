"""Cutting a law's curve of value against probability into pieces, until each is fitted well enough."""

import itertools
from typing import NamedTuple, Protocol

import numpy as np

from variates.samplers.tables import pieces

MOST_PIECES, _MOST_ROUNDS = 100_000, 500
_MOST_WORKING = 10  # times the budget, before the pieces around kinks and jumps are merged again
_CUTS = 8
_STEPS = np.arange(_CUTS + 1)
_TOWARD_START = np.where(_STEPS, 2.0 ** (_STEPS - _CUTS), 0)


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
        return Pieces(*(column[index] for column in self))

    def table(self) -> np.ndarray:
        return pieces.table_of(self.starts, self.ends, self.masses, self.coefficients)

    @property
    def is_indivisible(self) -> np.ndarray:
        return self.b - self.a <= 2 * np.spacing(np.maximum(abs(self.a), abs(self.b)))

    @property
    def u_error(self) -> float:
        """Apart from what the spacing of floats imposes."""
        kept, total = self.chosen(~self.is_indivisible), self.masses.sum()
        return float(kept.errors.max(initial=0) / total + np.linalg.norm(kept.doubts / total))


def _measure(curve: Curve, a: np.ndarray, b: np.ndarray) -> Pieces:
    x, u, doubts = curve.nodes(a, b)
    x, u = np.ascontiguousarray(x), np.ascontiguousarray(u)
    coefficients, errors = np.empty((a.size, pieces.DEGREE)), np.empty(a.size)
    pieces.fit.entry(x.ctypes.data, u.ctypes.data, a.size, coefficients.ctypes.data, errors.ctypes.data)
    return Pieces(a, b, x[:, 0], x[:, -1], np.maximum(u[:, -1], 0), coefficients, errors, doubts)


def _cut(
    anchors: np.ndarray, a: np.ndarray, b: np.ndarray, excess: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Cut each badly fitted piece evenly, into as many as its error calls for.

    Beside an anchor the curve may be singular, so there a very bad piece is halved again and again.
    """
    wanted, width = np.ceil(1.2 * excess ** (1 / (pieces.DEGREE + 1))), b - a
    fractions = np.minimum(_STEPS / np.clip(wanted, 2, _CUTS)[:, None], 1)
    bounds = np.concatenate([[-np.inf], anchors, [np.inf]])
    after = np.searchsorted(bounds, a, "right")
    from_start, from_end = a - bounds[after - 1], bounds[after] - b
    is_near = (wanted > _CUTS) & (4 * np.minimum(from_start, from_end) < width)
    fractions[is_near] = np.where(
        (from_start <= from_end)[is_near, None], _TOWARD_START, 1 - _TOWARD_START[::-1]
    )
    edges = np.where(
        fractions < 1, np.minimum(a[:, None] + width[:, None] * fractions, b[:, None]), b[:, None]
    )
    is_real = edges[:, :-1] < edges[:, 1:]
    return edges[:, :-1][is_real], edges[:, 1:][is_real]


def _excess(curve: Curve, found: Pieces, total: float, u_error: float) -> np.ndarray:
    """Each piece's error over what it may have."""
    # The error is measured at a few points, so the goal leaves a margin. A far tail keeps its shape.
    shares, goal = found.masses / total, 0.6 * u_error
    goals = np.clip(0.02 * shares, 2.0**-54, goal) if curve.has_precise_tails else goal
    return np.maximum(
        found.errors / total / np.maximum(goals, 2 * curve.noise * shares),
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
        is_poor = ~(excess <= 1) & ~found.is_indivisible
        if not is_poor.any():
            found = found.chosen(found.a.argsort())
            found = _merged(curve, found, u_error) if found.a.size > budget else found
            if found.a.size <= budget:
                return found
            worst = np.median(found.starts)
            break
        worst = found.starts[np.argmax(np.where(is_poor, excess, 0))]
        a, b = _cut(
            curve.anchors, found.a[is_poor], found.b[is_poor], np.nan_to_num(excess[is_poor], nan=np.inf)
        )
        if is_poor.sum() > budget or found.a.size + a.size > _MOST_WORKING * budget or rounds > _MOST_ROUNDS:
            break
        found = _together(found.chosen(~is_poor), _measure(curve, a, b))
    raise ValueError(
        f"{curve.name} is too rough or too noisy for u_error={u_error:g} within the budget of {budget:,} "
        f"pieces; the worst is near x={worst:g}. `Inversion` takes a larger u_error, or a table."
    )
