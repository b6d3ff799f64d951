"""Where to look for a law's mass: a grid that spreads out geometrically from the domain's ends and from 0.

Those points, the user's hints and any poles are the *anchors*: the places where a density may be singular.
"""

from collections.abc import Iterable
from functools import cache, lru_cache

import numpy as np

from variates.samplers.functions import Domain, Function

_FARTHEST = 1000  # a power of two
_BODY, _TAILS = np.arange(1, 32) / 32, 2.0 ** -np.arange(6, 63, 2)


def anchors_of(domain: Domain, points: Iterable[float]) -> np.ndarray:
    anchors = np.unique([*domain, 0.0, *points])
    return anchors[np.isfinite(anchors) & (anchors >= domain[0]) & (anchors <= domain[1])]


@cache
def _offsets(per_octave: int) -> np.ndarray:
    sparse, dense = np.arange(-_FARTHEST, _FARTHEST + 1, 20), np.arange(-10 * per_octave, 20 * per_octave)
    return 2.0 ** np.unique(np.concatenate([sparse, np.arange(-60, 61), dense / per_octave]))


def grid(function: Function, domain: Domain, anchors: np.ndarray, fineness: int = 1) -> np.ndarray:
    """Points in order, none of them an anchor. A function that takes arrays can afford more."""
    trial = np.clip(anchors[0] + np.array([0.5, 1.0]), *domain)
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


def distance_to(anchors: np.ndarray, x: np.ndarray) -> np.ndarray:
    after = np.searchsorted(anchors, x)
    return np.minimum(
        abs(x - anchors[np.maximum(after - 1, 0)]), abs(x - anchors[np.minimum(after, anchors.size - 1)])
    )


def widths(x: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    """How much of the line each point of a grid stands for."""
    return np.minimum(np.gradient(x), 14 * distance_to(anchors, x))


def first_edges(x: np.ndarray, masses: np.ndarray, anchors: np.ndarray, extra: np.ndarray) -> np.ndarray:
    """Edges at a spread of quantiles, from rough masses at points that reach a little beyond the law."""
    below, above = np.cumsum(masses), np.cumsum(masses[::-1])
    lower = np.searchsorted(below, below[-1] * np.concatenate([_BODY, _TAILS]))
    upper = x.size - 1 - np.searchsorted(above, above[-1] * _TAILS)
    first, last = lower.min() - 2, upper.max() + 2
    low = x[first] if first >= 0 else anchors.min(initial=x[0])
    high = x[last] if last < x.size else anchors.max(initial=x[-1])
    # An anchor, which may be a pole, ends the range if the grid's last steps toward it are all that is left.
    low, high = (
        _snapped(end, side, anchors, x[lower[_BODY.size // 2]]) for end, side in ((low, -1), (high, 1))
    )
    edges = np.unique(np.concatenate([[low, high], x[lower], x[upper], anchors, extra]))
    return edges[(edges >= low) & (edges <= high)]


def _snapped(end: float, side: int, anchors: np.ndarray, middle: float) -> float:
    nearest = anchors[np.argmin(abs(anchors - end))] if anchors.size else end
    return nearest if 0 <= side * (nearest - end) < 1e-9 * abs(middle - end) else end
