"""The tables for a SciPy distribution: pieces for a continuous one, and mostly weights for a discrete one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.samplers.functions import Domain, Function
from variates.samplers.tables import pieces
from variates.samplers.tables.curves import Cumulative
from variates.samplers.tables.integration import integrate
from variates.samplers.tables.refinement import Pieces, refine
from variates.samplers.tables.scipy_laws import ScipyLaw

_MOST_ATOMS, _HEAD = 2**21, 2**16
_MOST_MISSING = 1e-4


def _scaled_density(law: ScipyLaw, ends: Domain) -> tuple[Callable[..., Any], float]:
    """A domain far out in a tail would underflow, so the density is divided by exp(shift)."""
    if ends == law.support:
        return lambda x: np.exp(law.log_density(x)), 0.0
    places = np.array([*ends, *np.clip(law.landmarks, *ends)])
    logs = law.log_density(places[np.isfinite(places)])
    shift = min(logs[np.isfinite(logs)].max(), 0.0) if np.isfinite(logs).any() else 0.0
    return lambda x: np.exp(law.log_density(x) - shift), shift


def _by_cdf(
    law: ScipyLaw, cdf: Callable[..., Any], sf: Callable[..., Any], ends: Domain, goal: float
) -> Pieces:
    is_upper = ends[0] > -np.inf and law.cdf(ends[0]) > 0.5
    function = Function("the CDF of dist", (lambda x: -sf(x)) if is_upper else cdf)
    return refine(Cumulative(function, ends, law.landmarks, goal), goal)


def from_density(law: ScipyLaw, ends: Domain, hints: list[float], goal: float) -> Pieces:
    """By the density, which SciPy gives more quickly and precisely; or by the CDF, if that goes wrong."""
    if not ends[0] < ends[1]:
        raise ValueError(f"domain is empty: it meets the support only at {ends[0]}")
    density, shift = _scaled_density(law, ends)
    try:
        found = integrate(Function("the density of dist", density), ends, [*hints, *law.landmarks], goal)[1]
    except ValueError:
        if not law.has_own_cdf:
            raise
    else:
        expected = 1.0 if ends == law.support else float(law.cdf(ends[1]) - law.cdf(ends[0]))
        if abs(found.masses.sum() * np.exp(shift) - expected) < (2 * goal if law.has_own_cdf else 1e-6):
            return found
    return _by_cdf(law, law.cdf, law.sf, ends, goal)


def _range_of_mass(law: ScipyLaw, mass: Callable[..., Any], ends: Domain, goal: float) -> Domain:
    """The first and last value that matter."""
    low, high = np.ceil(ends[0]), np.floor(ends[1])
    if high - low < _HEAD:
        return low, high
    centre, steps = (
        np.clip(np.median(law.landmarks or [0]) // 1, low, high),
        np.unique(np.floor(2.0 ** np.arange(0, 62, 0.25))),
    )
    places = centre + np.r_[-steps[::-1], 0, steps]
    masses = np.where((places >= low) & (places <= high), np.nan_to_num(mass(places)), 0) * (
        abs(places - centre) + 1
    )
    # What lies beyond the last step is taken to go on falling as it does there.
    beyond = sum(
        masses[k] / max(1 - masses[k] / masses[inner], 0) for k, inner in ((0, 1), (-1, -2)) if masses[k]
    )
    if not (abs(centre) < 2**62 and beyond <= goal * masses.sum()):
        raise ValueError(
            "dist has more than u_error of its mass beyond 2**62; give a domain or a larger u_error"
        )
    kept = np.flatnonzero(masses >= 1e-19 * masses.max())
    return max(low, places[max(kept[0] - 2, 0)]), min(high, places[min(kept[-1] + 2, places.size - 1)])


def from_masses(law: ScipyLaw, ends: Domain, goal: float) -> dict[str, Any]:
    if law.offset:
        ends = round(ends[0] - law.offset, 9), round(ends[1] - law.offset, 9)
    mass, shift = _scaled_density(law, ends)
    if law.atoms is not None:
        values = law.atoms[(law.atoms >= ends[0]) & (law.atoms <= ends[1])]
    else:
        low, high = _range_of_mass(law, mass, ends, goal)
        if high - low > _MOST_ATOMS and law.offset:
            raise ValueError(
                f"loc must be an integer for a dist with over {_MOST_ATOMS:,} values, got {law.offset}"
            )
        if high - low > _MOST_ATOMS:
            return _from_many_masses(law, mass, shift, (low, high), goal)
        values = low + np.arange(max(high - low + 1, 0))
    weights = mass(values)
    if not weights.sum() > 0:
        raise ValueError(f"domain is empty: dist has no mass in {ends}")
    missing = abs(weights.sum() - 1) if ends == law.support else 0.0
    if missing > max(goal, _MOST_MISSING):  # SciPy's masses lose digits where a parameter is large
        raise ValueError(f"the probabilities of dist must sum to 1, got {weights.sum()}")
    values = values + law.offset
    values = values.astype(np.int64) if np.all(values % 1 == 0) else values
    return {"weights": weights, "values": values, "u_error": float(missing)}


def _from_many_masses(
    law: ScipyLaw, mass: Callable[..., Any], shift: float, ends: Domain, goal: float
) -> dict[str, Any]:
    """Each count k is spread over [k, k + 1). The first get a piece each, and the rest a smooth curve."""

    def between(function: Callable[..., Any], offset: float) -> Callable[..., Any]:
        def interpolated(x: np.ndarray) -> np.ndarray:
            k, part = np.divmod(x - offset, 1)
            return function(k) * (1 - part) + function(k + 1) * part

        return interpolated

    head, rest = ends[0] + np.arange(_HEAD), (ends[0] + _HEAD, ends[1] + 1)
    if law.has_own_cdf:
        found, scale = _by_cdf(law, between(law.cdf, 1), between(law.sf, 1), rest, goal), np.exp(shift)
    else:
        found, scale = integrate(Function("the masses of dist", between(mass, 0.5)), rest, (), goal)[1], 1.0
    straight = np.tile(np.eye(1, pieces.DEGREE), (_HEAD, 1))
    rows = pieces.table_of(
        np.r_[head, found.starts],
        np.r_[head, found.ends],
        np.r_[mass(head) * scale, found.masses],
        np.r_[straight, found.coefficients],
    )
    return {"rows": rows, "is_whole": True, "u_error": found.u_error}
