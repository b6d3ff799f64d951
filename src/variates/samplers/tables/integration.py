"""A law's curve of value against probability, from a density that need not be normalised."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from variates.jit import routine
from variates.samplers.functions import Domain, Function
from variates.samplers.tables import evidence, scan
from variates.samplers.tables.floats import clip, count_up_to, dense
from variates.samplers.tables.pieces import FRACTIONS, NODES
from variates.samplers.tables.refinement import MOST_PIECES, Pieces, refine
from variates.simd import FloatBuffer

_POINTS = 2 * FRACTIONS - 1
# Each of these multiplies a row of values at the nodes, on a piece of width 1.
TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_POINTS, NODES - 1)).T
_INTEGRAL = chebyshev.chebval(_POINTS, chebyshev.chebint(TO_CHEBYSHEV.T, lbnd=-1)) / 2
_DERIVATIVE = chebyshev.chebval(_POINTS, chebyshev.chebder(TO_CHEBYSHEV.T)) * 2
_NEGLIGIBLE = 1e-14
_MOST_FOUND_POLES = 16
_FRESH_POINTS = 2048


class Pole(NamedTuple):
    """Within `reach` on one side of a point, the mass up to a distance d is mass * (d / reach)**power."""

    point: float
    side: int
    reach: float
    power: float
    mass: float


class _PoleFoundError(ValueError):
    def __init__(self, name: str, point: float) -> None:
        super().__init__(f"{name} is infinite at x={point}")
        self.point = point


@routine(python=True)
def _write_nodes(
    a: FloatBuffer,
    b: FloatBuffer,
    count: int,
    fractions: FloatBuffer,
    anchors: FloatBuffer,
    size: int,
    out: FloatBuffer,
) -> float:
    """Three arrays: the nodes, the probes that stand in for them, and the shifts from probes to nodes.

    A shift is a share of its piece, or 0 if it is too large to be undone. The result is the largest.
    """
    largest = 0.0
    for i in range(count):
        start, end, width = a[i], b[i], b[i] - a[i]
        first = clip(start + width * 2.0**-60, np.nextafter(start, end), np.inf)
        last = clip(end - width * 2.0**-60, -np.inf, np.nextafter(end, start))
        if first > last:  # no float lies inside, so take an end that is no anchor
            below = count_up_to(anchors, size, start)
            first = last = end if below and anchors[below - 1] == start else start
        for k in range(NODES):
            at, x = i * NODES + k, start + width * fractions[k]
            probe = clip(x, first, last)
            shift = (start - probe) / width + fractions[k]
            shift = shift if abs(shift) < 2.0**-10 else 0.0
            out[at], out[count * NODES + at], out[2 * count * NODES + at] = clip(x, start, end), probe, shift
            largest = abs(shift) if abs(shift) > largest else largest
        out[i * NODES + NODES - 1] = end
    return largest


class Integral:
    """Of a density that is smooth between known edges."""

    has_precise_tails = True

    def __init__(self, pdf: Function, edges: np.ndarray) -> None:
        self.name, self.pdf, self.noise, self.edges = pdf.name, pdf, pdf.noise, edges
        self.anchors = edges[[0, -1]]
        self.poles: list[Pole] = []
        self._forgiven: list[Domain] = []

    def _checked(self, x: np.ndarray, f: np.ndarray) -> np.ndarray:
        if f.item(f.argmin()) >= 0 and f.item(f.argmax()) < np.inf:  # quicker than min and max
            return f
        for low, high in self._forgiven:
            f = np.where(~np.isfinite(f) & (x > low) & (x < high), 0, f)
        is_negative = f < -1e-14 * np.where(np.isfinite(f), f, 0).max()
        for fault, where in (("negative", is_negative), ("NaN", np.isnan(f))):
            if where.any():
                place = x[where][np.argmin(abs(np.log(abs(x[where]) + 1e-300)))]
                raise ValueError(
                    f"{self.name} is {fault} at x={place:g}; it must be a density on the whole domain"
                )
        infinite = np.unique(x[np.isinf(f)])
        if infinite.size and (
            infinite.size > 4 * _MOST_FOUND_POLES
            or scan.distance_to(self.anchors, infinite).min() < 1e-30
            or abs(infinite).max() > 1e30
        ):
            raise ValueError(
                f"{self.name} is not integrable: it is infinite around x={np.median(infinite):g}; if it "
                "overflows there, give logpdf="
            )
        if infinite.size:
            raise _PoleFoundError(self.name, infinite[0])
        return np.maximum(f, 0)

    def at(self, x: np.ndarray) -> np.ndarray:
        return self._checked(x, self.pdf(x))

    def values(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nodes of each piece and the density there.

        The ends are moved in a hair, off any jump or pole.
        """
        x, probes, shifts = out = np.empty((3, a.size, NODES))
        largest = _write_nodes.entry(
            *dense(a, b), a.size, FRACTIONS, *dense(self.anchors), self.anchors.size, out
        )
        f = probed = self.at(probes)
        # Far from 0 the probes are rounded by a fair part of the piece, which Taylor's series undoes.
        for _ in range(3 if largest > 2.0**-30 else 1):
            slopes = f @ _DERIVATIVE
            f = probed + shifts * (slopes - shifts / 2 * (slopes @ _DERIVATIVE))
        return x, np.maximum(f, 0)

    def _plain_nodes(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        x, f = self.values(a, b)
        areas = f * (b - a)[:, None]
        last_terms = abs(areas @ TO_CHEBYSHEV[:, -2:])
        return x, areas @ _INTEGRAL, last_terms[:, 0] + last_terms[:, 1]

    def nodes(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if a.size and not self.poles:
            return self._plain_nodes(a, b)
        x = np.clip(a[:, None] + (b - a)[:, None] * FRACTIONS, a[:, None], b[:, None])
        x[:, -1] = b
        u, doubts, is_plain = np.zeros_like(x), np.zeros(a.size), np.ones(a.size, bool)
        for pole in self.poles:
            distances = pole.side * (x - pole.point)
            is_inside = ((distances >= 0) & (distances <= pole.reach)).all(1)
            masses = pole.side * pole.mass * (distances[is_inside] / pole.reach) ** pole.power
            u[is_inside], is_plain = masses - masses[:, :1], is_plain & ~is_inside
        if is_plain.any():
            _, u[is_plain], doubts[is_plain] = self._plain_nodes(a[is_plain], b[is_plain])
        return x, u, doubts


class Density(Integral):
    """It finds the edges itself, and any poles."""

    def __init__(self, pdf: Function, domain: Domain, points: Iterable[float], u_error: float) -> None:
        super().__init__(pdf, np.array(domain))
        self.anchors = scan.anchors_of(domain, points)
        x, f = self._scan(domain)
        self._forgiven = self._overflows(x, f)
        x, f, peaks = self._zoom(x, self._checked(x, f))
        widths = scan.widths(x, self.anchors)
        masses = f * widths
        self._check_digits(widths, f, u_error)
        self._check_tails(x, masses)
        peaks, total = peaks[(-f[peaks]).argsort()[:2000]], masses.sum()
        edges = scan.first_edges(x, masses, self.anchors, x[np.concatenate([peaks - 1, peaks, peaks + 1])])
        low, high = x[masses.cumsum().searchsorted([total * 0.05, total * 0.95])]
        self.poles = self._poles(edges, high - low, u_error * total)
        reaches = [pole.point + pole.side * pole.reach for pole in self.poles]
        self.edges = np.union1d(edges, reaches) if reaches else edges

    def _scan(self, domain: Domain) -> tuple[np.ndarray, np.ndarray]:
        for fineness in (1, 256):
            x = scan.grid(self.pdf, domain, self.anchors, fineness)
            f = self.pdf(x)
            if (abs(f) > 0).any():
                return self._fill_in(x, f, domain)
        if np.isnan(f).all():
            raise ValueError(f"{self.name} is NaN, or raises, at every point tried in {domain}")
        raise ValueError(
            f"{self.name} is 0 at every point tried in {domain}; give a narrower domain, points= or logpdf="
        )

    def _fill_in(self, x: np.ndarray, f: np.ndarray, domain: Domain) -> tuple[np.ndarray, np.ndarray]:
        """The grid is sparse very far from the anchors, so a law that lies there gets more points."""
        distances = scan.distance_to(self.anchors, x)
        bulk = (np.where(np.isfinite(f), f, 0) * distances).argmax()
        if distances[bulk] < 2.0**40:
            return x, f
        new = x[bulk] * np.outer([-1, 1], 2.0 ** np.linspace(-25, 25, 400))
        x = np.union1d(x, np.setdiff1d(new[(new > domain[0]) & (new < domain[1])], self.anchors))
        return x, self.pdf(x)

    def _check_digits(self, widths: np.ndarray, f: np.ndarray, u_error: float) -> None:
        """The smallest floats are all multiples of one."""
        if widths[f > 0].sum() > 0.1 * u_error * (f / 2.0**-1074 * widths).sum():
            raise ValueError(
                f"{self.name} is at most {f.max():.2g}, where floats have few digits; give logpdf="
            )

    def _overflows(self, x: np.ndarray, f: np.ndarray) -> list[Domain]:
        """Where a formula breaks down far out or close to an anchor, after the law's mass has run out."""
        is_broken = ~np.isfinite(f)
        if not is_broken.any():
            return []
        masses = np.where(is_broken, 0, abs(f)) * scan.widths(x, self.anchors)
        padded, slight = (
            np.r_[-np.inf, x, np.inf],
            np.r_[0, masses, 0] < _NEGLIGIBLE * min(masses.sum(), 1e308),
        )
        runs = np.flatnonzero(np.diff(is_broken, prepend=False, append=False)).reshape(-1, 2)
        runs[:, 1] += 1  # in the padded arrays, the sound points on either side

        def is_overflow(ends: np.ndarray) -> bool:
            length, gap = np.ptp(np.clip(ends, x[0], x[-1])), scan.distance_to(self.anchors, ends).min()
            is_placed = np.isinf(ends).any() or ((ends[0] < self.anchors) & (self.anchors < ends[1])).any()
            # One that begins right at an anchor and goes far is a wrong domain, as for sqrt(x) below 0.
            return is_placed and (length < 1e-9 or gap > 1e-9 * min(length, 1))

        return [tuple(padded[run]) for run in runs if slight[run].all() and is_overflow(padded[run])]

    def _zoom(self, x: np.ndarray, f: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A lone high point, however low, may be the foot of a narrow mode. This gives the peaks too."""
        found = _peaks(f)
        for _ in range(12):
            peaks = found[np.maximum(f[found - 1], f[found + 1]) < 0.5 * f[found]]
            if peaks.size == 0:
                break
            peaks = peaks[np.argsort(-f[peaks])[:64]]
            new = np.setdiff1d(np.linspace(x[peaks - 1], x[peaks + 1], 18), np.r_[x, self.anchors])
            if new.size == 0:
                break
            order = np.argsort(np.r_[x, new])
            x, f = np.r_[x, new][order], np.r_[f, self.at(new)][order]
            found = _peaks(f)
        return x, f, found

    def _check_tails(self, x: np.ndarray, masses: np.ndarray) -> None:
        """A formula may overflow to 0 before the floats end, so the last mass that is seen must be small."""
        (seen,), least = (masses != 0).nonzero(), 1e-12 * masses.max()
        for end, outward in ((seen[0], -1), (seen[-1], 1)) if seen.size else ():
            if masses[end] < least:
                continue
            distance, beyond = scan.distance_to(self.anchors, x[end]), x.take(end + outward, mode="clip")
            if distance > 2.0**100:
                raise ValueError(f"{self.name} is not integrable: its tail has not died out by x={x[end]:g}")
            if distance > 2.0**30 and self.pdf.overflows_at(beyond):
                raise ValueError(
                    f"{self.name} overflows at x={beyond:g}, before its tail has died out; give logpdf="
                )

    def _poles(self, edges: np.ndarray, spread: float, tolerance: float) -> list[Pole]:
        """Next to a pole the floats are too coarse to integrate over, so a power law stands in."""
        anchors, (first, last) = set(self.anchors.tolist()), edges[[0, -1]].tolist()
        bounds = sorted({*(x for x in anchors if first <= x <= last), first, last})
        starts = [(a, 1, b - a) for a, b in pairwise(bounds) if a in anchors]
        ends = [(b, -1, b - a) for a, b in pairwise(bounds) if b in anchors]
        points, sides, rooms = np.array(starts + ends).reshape(-1, 3).T
        reaches = 2.0 ** np.ceil(
            np.log2(np.maximum(2.0**-36 * abs(points), max(2.0**-50 * spread, 2.0**-990)))
        )
        has_room = 2048 * reaches < rooms
        points, sides, reaches = points[has_room], sides[has_room], reaches[has_room]
        if points.size == 0:
            return []
        x = points[:, None] + (sides * reaches)[:, None] * np.array([1, 2, 256, 512])
        f, distances = self.at(x), abs(x - points[:, None])
        powers = 1 + np.log(f[:, 1::2] / f[:, ::2]) / np.log(distances[:, 1::2] / distances[:, ::2])
        drifts, poles = abs(powers[:, 0] - powers[:, 1]), []
        for k in ((powers[:, 0] < 0.999) & (drifts < 0.1 * (1 - powers[:, 0]))).nonzero()[0]:
            power = powers[k, 0]
            if power < 1e-4:
                raise ValueError(f"{self.name} is not integrable: its pole at x={points[k]:g} is too strong")
            mass = f[k, 0] * distances[k, 0] / power
            if mass * drifts[k] / power > 64 * tolerance:
                raise ValueError(
                    f"{self.name} has a pole at x={points[k]:g} that no power law fits; use its CDF"
                )
            poles.append(Pole(points[k], int(sides[k]), distances[k, 0], power, mass))
        return poles


def _peaks(f: np.ndarray) -> np.ndarray:
    before, here, after = f[:-2], f[1:-1], f[2:]
    return 1 + np.flatnonzero(
        (here >= np.maximum(before, after)) & (here > 1.00001 * np.minimum(before, after))
    )


def areas_of(pdf: Function, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The integral between each edge and the next, and its error. They are NaN where the density is."""
    a, b = edges[:-1, None], edges[1:, None]
    areas = pdf(np.clip(a + (b - a) * FRACTIONS, np.nextafter(a, b), np.nextafter(b, a))) * (b - a)
    return areas @ _INTEGRAL[:, -1], abs(areas @ TO_CHEBYSHEV[:, -2:]).sum(1)


def _overlooked(density: Density, pieces: Pieces, u_error: float) -> float | None:
    """A pole or a narrow mode that is no anchor yet."""
    is_indivisible = pieces.is_indivisible
    worst, total = (pieces.masses * is_indivisible).argmax(), pieces.masses.sum()
    point = pieces.a[worst]
    is_suspect = is_indivisible[worst] and pieces.masses[worst] > u_error * total
    if is_suspect and scan.distance_to(density.anchors, point) > 1e-12 * abs(point) + 1e-300:
        return point
    tolerance = np.where(is_indivisible, np.inf, u_error * total + density.noise * pieces.masses)
    for pole in density.poles:
        tolerance[abs(pieces.a - pole.point) <= pole.reach] = np.inf
    spare = _FRESH_POINTS // (1 if density.pdf.takes_arrays(pieces.a) else 16)
    return evidence.surprise(density.at, pieces, tolerance, spare)


def integrate(
    pdf: Function, domain: Domain, points: Iterable[float], u_error: float, budget: int = MOST_PIECES
) -> tuple[Density, Pieces]:
    """A pole or a mode that comes to light becomes an anchor, and the work starts again."""
    points = list(points)
    for _ in range(_MOST_FOUND_POLES + 1):
        try:
            with pdf.hushed():
                density = Density(pdf, domain, points, u_error)
                pieces = refine(density, u_error, budget)
                point = _overlooked(density, pieces, u_error)
        except _PoleFoundError as error:
            point = error.point
        if point is None:
            return density, pieces
        points.append(point)
    raise ValueError(
        f"{pdf.name} has a pole or a narrow mode at x={point}, and at too many other points; list them "
        "in points="
    )
