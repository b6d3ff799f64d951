"""The table of a discrete law: a weight for each value, or if those are too many, a smooth curve for most."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.samplers.functions import Domain, Function
from variates.samplers.tables import pieces
from variates.samplers.tables.integration import integrate
from variates.samplers.tables.refinement import Pieces

Mass = Callable[[np.ndarray], np.ndarray]
Spans = np.ndarray  # rows of a first and a last count, in order and apart
MOST_ATOMS, HEAD = 2**21, 2**16
_MOST_ROUGH = 2**24  # counts that no curve can stand for
_STEPS = np.unique(np.floor(2.0 ** np.arange(0, 62, 0.25)))
# A count near k seldom has a spread below the root of k, so these find a mode of that kind up to 1e9.
_FINE_STEPS = np.union1d(np.arange(2.0**13), 16 * np.arange(2.0**13) ** 2)
_NEGLIGIBLE = 1e-19


def probes(ends: Domain, centres: list[float], is_fine: bool = True) -> np.ndarray:
    """Counts that spread out from each centre, and finely from the first."""
    steps = [np.r_[0, _STEPS]] * len(centres) + [_FINE_STEPS] * is_fine
    parts = [
        np.floor(x) + side * y
        for x, y in zip([*centres, centres[0]], steps, strict=False)
        for side in (-1, 1)
    ]
    places = np.unique(np.concatenate([*parts, ends]))
    return places[(places >= ends[0]) & (places <= ends[1]) & (abs(places) < 2**63)]


def _joined(spans: np.ndarray) -> Spans:
    spans = spans[spans[:, 0].argsort()]
    reach = np.maximum.accumulate(spans[:, 1])
    is_first = np.r_[True, spans[1:, 0] > reach[:-1] + 1]
    return np.stack([spans[is_first, 0], reach[np.r_[is_first[1:], True]]], 1)


def _around(places: np.ndarray, is_marked: np.ndarray) -> np.ndarray:
    return places.take(np.add.outer(np.flatnonzero(is_marked), [-2, 2]), mode="clip")


def length_of(spans: Spans) -> float:
    return float((spans[:, 1] - spans[:, 0] + 1).sum())


def values_in(spans: Spans) -> np.ndarray:
    return np.concatenate([low + np.arange(max(high - low + 1, 0)) for low, high in spans])


def main_span(name: str, mass: Mass, ends: Domain, centre: float, goal: float) -> Spans:
    """The first and last count that matter, as far as a quick look from the centre shows."""
    low, high = ends
    if high - low < HEAD:
        return np.array([ends])
    places = centre + np.r_[-_STEPS[::-1], 0, _STEPS]
    is_inside, masses = (places >= low) & (places <= high), np.zeros(places.size)
    masses[is_inside] = np.nan_to_num(mass(places[is_inside])) * (abs(places[is_inside] - centre) + 1)
    # What lies beyond the last step is taken to go on falling as it does there.
    beyond = sum(
        masses[k] / max(1 - masses[k] / masses[inner], 0) for k, inner in ((0, 1), (-1, -2)) if masses[k]
    )
    if not (abs(centre) < 2**62 and beyond <= goal * masses.sum()):
        raise ValueError(
            f"{name} has more than u_error of its mass beyond 2**62; give a domain or a larger u_error"
        )
    kept = _around(places, masses >= _NEGLIGIBLE * masses.max())
    return np.array([[max(low, kept.min()), min(high, kept.max())]])


def with_islands(spans: Spans, mass: Mass, places: np.ndarray) -> Spans:
    """Also those around any of these places that has mass."""
    masses = np.nan_to_num(mass(places), posinf=0) * np.gradient(places)
    is_new = (masses > _NEGLIGIBLE * masses.max()) & ((places < spans[0, 0]) | (places > spans[-1, 1]))
    return _joined(np.r_[spans, _around(places, is_new)])


def between(function: Callable[..., Any], offset: float) -> Callable[..., Any]:
    def interpolated(x: np.ndarray) -> np.ndarray:
        k, part = np.divmod(x - offset, 1)
        return function(k) * (1 - part) + function(k + 1) * part

    return interpolated


def as_weights(name: str, mass: Mass, values: np.ndarray, offset: float = 0) -> tuple[dict[str, Any], float]:
    """The state of an `Inversion`, and the total mass."""
    weights, values = mass(values), values + offset
    if not np.isfinite(weights).all():
        raise ValueError(f"{name} must have finite masses, got none at {values[~np.isfinite(weights)][0]:g}")
    values = values.astype(np.int64) if np.all(values % 1 == 0) else values
    return {"weights": weights, "values": values, "u_error": 0.0}, float(weights.sum())


def as_rows(values: np.ndarray, weights: np.ndarray, curves: list[Pieces]) -> tuple[dict[str, Any], float]:
    """The same, where each count k is spread over [k, k + 1)."""
    straight = np.tile(np.eye(1, pieces.DEGREE), (values.size, 1))
    parts = [
        (values, values, weights, straight),
        *((x.starts, x.ends, x.masses, x.coefficients) for x in curves),
    ]
    columns = [*map(np.concatenate, zip(*parts, strict=True))]
    order = np.argsort(columns[0], kind="stable")
    rows, total = pieces.table_of(*(x[order] for x in columns)), float(columns[2].sum())
    error = sum(x.u_error * x.masses.sum() for x in curves) / total
    return {"rows": rows, "is_whole": True, "u_error": float(error)}, total


def by_masses(
    name: str, mass: Mass, spans: Spans, centres: list[float], goal: float
) -> tuple[dict[str, Any], float]:
    if length_of(spans) <= MOST_ATOMS:
        return as_weights(name, mass, values_in(spans))
    low, high = spans[0, 0], spans[-1, 1]
    places = probes((low, high - 1), [*centres, *spans.mean(axis=1)[1:]])
    masses = np.nan_to_num(mass(places))
    # A curve through the masses is off by an eighth of the step from one to the next.
    is_steep = abs(mass(places + 1) - masses) > goal * (masses * np.gradient(places)).sum()
    exact = _joined(np.r_[[[low, low + HEAD - 1]], _around(np.r_[places[:-1], high], is_steep)])
    gaps = [(a, b) for a, b in zip(exact[:, 1] + 1, [*exact[1:, 0], high + 1], strict=True) if a < b]
    if length_of(exact) > (MOST_ATOMS if gaps else _MOST_ROUGH):
        raise ValueError(
            f"{name} has too many values whose masses do not vary smoothly; give a narrower domain"
        )
    if not gaps:
        return as_weights(name, mass, values_in(exact))
    smooth = Function(f"the masses of {name}", between(lambda k: mass(np.minimum(k, high)), 0.5))
    values = values_in(exact)
    has_mass = [
        masses[(places >= a) & (places < b)].max(initial=0) > _NEGLIGIBLE**2 * masses.max() for a, b in gaps
    ]
    hints = centres[1:] + spans.mean(axis=1)[1:].tolist()
    curves = [integrate(smooth, gap, hints, goal)[1] for gap, has in zip(gaps, has_mass, strict=True) if has]
    return as_rows(values, mass(values), curves)
