"""Where to look for a law's mass: a grid that spreads out geometrically from the domain's ends and from 0.

Those points, the user's hints and any poles are the *anchors*: the places where a density may be singular.
"""

import math
from collections.abc import Iterable
from functools import cache, lru_cache

import numpy as np

from variates.jit import routine
from variates.samplers.functions import Domain, Function
from variates.samplers.tables.floats import count_up_to, dense
from variates.simd import FloatBuffer

_FARTHEST = 1000  # a power of two
_BODY, _TAILS = np.arange(1, 32) / 32, 2.0 ** -np.arange(6, 63, 2)
_SHARES = np.concatenate([_BODY, _TAILS])


def anchors_of(domain: Domain, points: Iterable[float]) -> np.ndarray:
    inside = (x for x in {*domain, 0.0, *points} if math.isfinite(x) and domain[0] <= x <= domain[1])
    return np.array(sorted(inside), np.float64)


@cache
def _offsets(per_octave: int) -> np.ndarray:
    sparse, dense = np.arange(-_FARTHEST, _FARTHEST + 1, 20), np.arange(-10 * per_octave, 20 * per_octave)
    return 2.0 ** np.unique(np.concatenate([sparse, np.arange(-60, 61), dense / per_octave]))


def grid(function: Function, domain: Domain, anchors: np.ndarray, fineness: int = 1) -> np.ndarray:
    """Points in order, none of them an anchor. A function that takes arrays can afford more."""
    trial = np.array([min(max(anchors[0] + step, domain[0]), domain[1]) for step in (0.5, 1.0)])
    per_octave = (64 if function.takes_arrays(trial) and len(anchors) < 30 else 12) * fineness
    return (
        _grid(domain, tuple(anchors), per_octave)
        if fineness == 1
        else _grid.__wrapped__(domain, anchors, per_octave)
    )


@lru_cache(8)
def _grid(domain: Domain, anchors: Iterable[float], per_octave: int) -> np.ndarray:
    offsets, bounds, parts = _offsets(per_octave), np.unique([*domain, *anchors]), []
    for low, high in zip(bounds[:-1], bounds[1:], strict=True):  # noqa: RUF007
        near = offsets[: np.searchsorted(offsets, high / 2 - low / 2)]
        even = (
            low + (high / 2 - low / 2) * np.linspace(0, 2, (4 if len(bounds) > 30 else 40) * per_octave)
            if high - low < np.inf
            else near[:0]
        )
        points = np.concatenate([low + near, even, high - near])
        parts.append(np.unique(points[(points > low) & (points < high)]))
    return np.concatenate(parts)


@routine(python=True)
def _distances(anchors: FloatBuffer, size: int, x: FloatBuffer, count: int, distances: FloatBuffer) -> None:
    after = 0
    for i in range(count):
        if not (after and anchors[after - 1] <= x[i] and (after == size or x[i] < anchors[after])):
            after = count_up_to(anchors, size, x[i])
        left, right = abs(x[i] - anchors[after - (after > 0)]), abs(x[i] - anchors[after - (after == size)])
        distances[i] = left if left < right else right


def distance_to(anchors: np.ndarray, x: np.ndarray) -> np.ndarray:
    """There must be an anchor."""
    distances, (anchors, x) = np.empty(np.shape(x)), dense(anchors, x)
    _distances.entry(anchors, anchors.size, x, x.size, distances)
    return distances


def widths(x: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    """How much of the line each point of a grid stands for."""
    if x.size < 2:
        raise ValueError("domain is too narrow: it must hold a few floats")
    gaps = np.empty(x.size)
    gaps[0], gaps[1:-1], gaps[-1] = x[1] - x[0], (x[2:] - x[:-2]) * 0.5, x[-1] - x[-2]
    return np.minimum(gaps, 14 * distance_to(anchors, x))


def first_edges(x: np.ndarray, masses: np.ndarray, anchors: np.ndarray, extra: np.ndarray) -> np.ndarray:
    """Edges at a spread of quantiles, from rough masses at points that reach a little beyond the law."""
    below, above = masses.cumsum(), masses[::-1].cumsum()
    lower = below.searchsorted(below[-1] * _SHARES)
    upper = x.size - 1 - above.searchsorted(above[-1] * _TAILS)
    first, last = min(lower.tolist()) - 2, max(upper.tolist()) + 2
    low = x[first] if first >= 0 else anchors.min(initial=x[0])
    high = x[last] if last < x.size else anchors.max(initial=x[-1])
    # An anchor, which may be a pole, ends the range if the grid's last steps toward it are all that is left.
    low, high = (
        _snapped(end, side, anchors, x[lower[_BODY.size // 2]]) for end, side in ((low, -1), (high, 1))
    )
    edges = np.concatenate([[low, high], x[lower], x[upper], anchors, extra])
    return np.array(sorted({*edges[(edges >= low) & (edges <= high)].tolist()}))


def _snapped(end: float, side: int, anchors: np.ndarray, middle: float) -> float:
    nearest = anchors[abs(anchors - end).argmin()] if anchors.size else end
    return nearest if 0 <= side * (nearest - end) < 1e-9 * abs(middle - end) else end
