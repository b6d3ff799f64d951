"""Building the layers of a ziggurat: Marsaglia and Tsang, "The ziggurat method" (2000), for each side of a
mode.
"""

from typing import Any

import numpy as np

from variates.jit import routine
from variates.samplers.functions import Domain, Function
from variates.samplers.tables.density_table import terms_of, value_in
from variates.samplers.tables.integration import Density, integrate
from variates.samplers.tables.refinement import Pieces, refine
from variates.simd import Floats


@routine(python=True)
def _reach(edges: Floats, terms: Floats, tops: Floats, count: int, height: float) -> float:
    """The last x at which a falling density is at least this high."""
    piece, size = 0, count
    while size > 1:
        piece, size = piece + size // 2 * (tops[piece + size // 2] >= height), size - size // 2
    low, high = edges[piece], edges[piece + 1]
    if value_in(edges, terms, piece, high) >= height:
        return high
    for _ in range(60 if tops[0] >= height else 0):
        middle = low + (high - low) / 2
        low, high = (middle, high) if value_in(edges, terms, piece, middle) >= height else (low, middle)
    return low


@routine(python=True, nogil=True)
def _stack(
    edges: Floats, terms: Floats, tops: Floats, count: int, area: float, layers: int, x: Floats, y: Floats
) -> None:
    """From the base's corner upward: layers of one area, each as wide as the density at its foot."""
    for i in range(1, layers):
        y[i] = y[i - 1] + area / (x[i - 1] - edges[0])
        x[i] = _reach(edges, terms, tops, count, y[i])


def find_mode(density: Density, found: Pieces, hint: float | None) -> float:
    if density.poles:
        mode = max(density.poles, key=lambda pole: pole.mass).point
        if hint is not None and abs(hint - mode) > 1e-9 * abs(mode):
            raise ValueError(f"mode must be where pdf is highest, which is at its pole {mode:g}, got {hint}")
        return float(mode)
    x, f = (array.ravel() for array in density.values(found.a, found.b))
    best, peak = x[f.argmax()], f.max()
    near = np.unique(x)
    for _ in range(12):
        place = np.searchsorted(near, best)
        near = np.linspace(near[max(place - 1, 0)], near[min(place + 1, near.size - 1)], 18)
        heights = np.nan_to_num(density.pdf(near), posinf=0)
        best, peak = (near[heights.argmax()], heights.max()) if heights.max() > peak else (best, peak)
    if hint is not None and f[abs(x - hint) == abs(x - hint).min()].max() < 0.999 * peak:
        raise ValueError(
            f"mode must be where pdf is highest, which is near {best:g}, got {hint}; or it has a second mode"
        )
    # An end of the domain, 0 or the hint is exact, where the search is only good to the root of the
    # precision.
    exact = x[np.isin(x, density.anchors) & (f >= peak * (1 - 1e-14 - 4 * density.noise))]
    return float(exact[0] if exact.size else best)


class _Side:
    """The density on one side of the mode, mirrored if need be so that it falls."""

    def __init__(self, density: Density, found: Pieces, mode: float, sign: int) -> None:
        self.density, self.sign = density, sign
        own = found.chosen(np.flatnonzero(found.a >= mode if sign > 0 else found.b <= mode)[::sign])
        self.edges = sign * np.r_[mode, own.b if sign > 0 else own.a]
        x, f = (array[:, ::sign] for array in density.values(own.a, own.b))
        lowest = np.minimum.accumulate(f.ravel()).reshape(f.shape)
        rises = np.maximum(f - lowest * (1 + 1e-9 + 16 * density.noise), 0).mean(1) * np.diff(self.edges)
        rises[np.diff(self.edges) < 1e-10 * abs(self.edges[1:])] = 0  # noise beside a pole or a jump
        if rises.sum() > 1e-10 * found.masses.sum():
            second = x.flat[np.argmax((f - lowest) * (rises > 0)[:, None])]
            raise ValueError(
                f"pdf has a second mode near x={second:g}, besides {mode:g}; use Inversion or a Mixture"
            )
        self.terms, self.tops = terms_of(f), lowest[:, 0].copy()
        self.before, self.beyond = (
            np.r_[0, np.cumsum(own.masses)],
            np.r_[np.cumsum(own.masses[::-1])[::-1], 0],
        )
        self.table = self.edges.ctypes.data, self.terms.ctypes.data, self.tops.ctypes.data, self.tops.size

    def split_at(self, x: float) -> tuple[float, float]:
        """The masses before and beyond."""
        piece = np.searchsorted(self.edges, x, "right") - 1
        if x == self.edges[piece]:
            return self.before[piece], self.beyond[piece]
        a, b = np.sort(self.sign * np.array([[self.edges[piece], x], [x, self.edges[piece + 1]]])).T
        first, second = self.density.nodes(a, b)[1][:, -1]
        return self.before[piece] + first, self.beyond[piece + 1] + second

    def stack(self, base: float, layers: int) -> tuple[np.ndarray, np.ndarray, float]:
        x, y = np.full(layers, _reach.entry(*self.table, base)), np.full(layers, base)
        area = base * (x[0] - self.edges[0]) + self.split_at(x[0])[1]
        _stack.entry(*self.table, area, layers, x.ctypes.data, y.ctypes.data)
        return x, y, area

    def rows(self, pdf: Function, low: float, high: float) -> np.ndarray:
        ends: Any = tuple(sorted((self.sign * low, self.sign * high)))
        return integrate(pdf, ends, self.density.anchors, 1e-10)[1].table()


class _Cap:
    """The curve of what lies above a height, next to a pole."""

    has_precise_tails = False

    def __init__(self, side: _Side, height: float, end: float) -> None:
        self.name, self.anchors, self._density = side.density.name, side.density.anchors, side.density
        self.noise = side.density.noise
        self.edges, self._height = np.sort(side.sign * np.r_[side.edges[side.edges < end], end]), height

    def nodes(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        x, u, _ = self._density.nodes(a, b)
        return x, u - self._height * (x - x[:, :1]), np.zeros(a.size)


def build_wing(
    density: Density, found: Pieces, domain: Domain, mode: float, sign: int, layers: int
) -> dict[str, Any] | None:
    from scipy.optimize import brentq

    if found.masses[found.a >= mode if sign > 0 else found.b <= mode].sum() <= 2.0**-53 * found.masses.sum():
        return None
    side, has_pole = (
        _Side(density, found, mode, sign),
        any((p.point, p.side) == (mode, sign) for p in density.poles),
    )
    start, peak = side.edges[0], side.tops[0]

    def surplus(log_base: float) -> float:
        """How much more the last layer holds than is left for it.

        Under a pole, that layer is the whole cap.
        """
        x, y, area = side.stack(np.exp(log_base), layers)
        width = x[-2] - start
        left = side.split_at(x[-2])[0] - width * y[-2] if has_pole else width * (peak - y[-2])
        return 1 - left / area if width > 0 and y[-2] < peak else 1.0

    log_base = brentq(surplus, np.log(peak) - 700, np.log(peak) - 1e-3, xtol=1e-14, maxiter=500)
    x, y, area = side.stack(np.exp(log_base), layers)
    x[-1] = start
    pdf, end = density.pdf, sign * domain[sign > 0]
    has_tail = side.split_at(x[0])[1] > 1e-13 * area
    return {
        "sign": sign,
        "mass": float(side.beyond[0] / found.masses.sum()),
        "area": float(area),
        "x": sign * x,
        "y": y,
        "edges": side.edges,
        "terms": side.terms,
        "tail": side.rows(pdf, x[0], end) if has_tail else None,
        "cap": refine(_Cap(side, y[-2], x[-2]), 1e-11 * layers).table() if has_pole else None,
    }
