"""The tables for a SciPy distribution. Its total mass, and its density beside its CDF, are checks on them."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.samplers.functions import Domain, Function
from variates.samplers.tables import atoms, counts
from variates.samplers.tables.curves import Cumulative
from variates.samplers.tables.evidence import MOST_EXCUSED
from variates.samplers.tables.integration import areas_of, integrate
from variates.samplers.tables.refinement import Pieces
from variates.samplers.tables.scipy_laws import ScipyLaw

_MOST_MISSING = 1e-4  # SciPy's masses lose digits where a parameter is large
_SLOW = 3e-4  # seconds for each point of a density
_MOST_COMPARED = 48  # places at which the CDF checks a table of the density


def _scaled_density(law: ScipyLaw, ends: Domain) -> tuple[Callable[..., Any], float]:
    """A domain far out in a tail would underflow, so the density is divided by exp(shift)."""
    if ends == law.support:
        return lambda x: np.exp(law.log_density(x)), 0.0
    places = np.array([*ends, *np.clip(law.landmarks, *ends)])
    logs = law.log_density(places[np.isfinite(places)])
    shift = min(logs[np.isfinite(logs)].max(), 0.0) if np.isfinite(logs).any() else 0.0
    return lambda x: np.exp(law.log_density(x) - shift), shift


def _cdf_within(law: ScipyLaw, ends: Domain, spread: Callable[..., Any] = lambda f: f) -> Function:
    """Up to a constant. The survival function is the more precise in the upper tail."""
    is_upper, sf = ends[0] > -np.inf and law.cdf(ends[0]) > 0.5, spread(law.sf)
    return Function("the CDF of dist", (lambda x: -sf(x)) if is_upper else spread(law.cdf))


def _disagreement(size: float, place: float) -> ValueError:
    return ValueError(
        f"the density and the CDF of dist disagree by {size:.2g} of the mass, most near x={place:g}; give "
        "the one that you trust as pdf= or cdf="
    )


def _shortfall(density: Function, shift: float, cdf: Function, edges: np.ndarray, limit: float) -> float:
    """The share of the mass that the CDF puts elsewhere than the density does, as far as these edges show.

    A CDF that only has more has atoms, and one that only has less shows the density to be too large.
    """
    rises = np.nan_to_num(np.diff(cdf(edges)))
    areas, doubts = (x * np.exp(shift) for x in areas_of(density, edges))
    is_known = doubts < 0.01 * areas
    lacks = np.where(is_known, np.maximum(areas - 10 * doubts - rises, 0), 0)
    extras = np.where(is_known, np.maximum(rises - areas - 10 * doubts, 0), rises)
    if (moved := float(min(lacks.sum(), extras.sum()) / rises.sum())) > limit:
        raise _disagreement(moved, edges[lacks.argmax()])
    return max(moved, 0)


def _compare_briefly(law: ScipyLaw, density: Function, shift: float, ends: Domain, limit: float) -> None:
    """A few hundred points around the median may spare minutes of work on a slow law that is then refused."""
    median = np.median(law.landmarks)
    steps = np.exp(-law.log_density(median)) * 3.0 ** np.arange(-7, 14)
    edges = np.unique(np.clip(np.r_[median - steps, median + steps], *ends))
    began, heights = time.thread_time(), density(edges)
    is_slow = time.thread_time() - began > _SLOW * edges.size
    # A CDF that is found by quadrature may be lost once there is no mass left.
    live = np.flatnonzero(heights * abs(edges - median) > limit / 100)
    if is_slow and live.size > 2:
        _shortfall(density, shift, _cdf_within(law, ends), edges[max(live[0] - 1, 0) : live[-1] + 2], limit)


def _by_cdf(
    law: ScipyLaw, density: Function, shift: float, ends: Domain, goal: float
) -> tuple[Pieces, float]:
    cdf, limit = _cdf_within(law, ends), max(goal, MOST_EXCUSED)
    curve = Cumulative(cdf, ends, law.landmarks, goal)
    if not law.has_own_density:
        found = atoms.pieces_of(curve, goal)
        return found, found.u_error
    # A CDF that was rounded to 0 or 1 hides a tail beyond its last edges.
    low, high = curve.edges[[0, -1]]
    steps = (high - low) * (2.0 ** np.arange(0.5, 6, 0.5) - 1) / 2
    tails = np.clip(np.r_[low - steps, high + steps], *ends)
    _shortfall(density, shift, cdf, np.union1d(curve.edges, tails), limit)  # before the slow part
    found = atoms.pieces_of(curve, goal)
    edges = np.unique(np.r_[found.a, found.b, tails])
    return found, max(found.u_error, _shortfall(density, shift, cdf, edges, limit))


def _gap_to_cdf(law: ScipyLaw, found: Pieces, ends: Domain) -> tuple[float, float]:
    """By how much the shares of the mass differ, and where most. A glitch at one or two edges is left out."""
    shares = np.cumsum(found.masses) / found.masses.sum()
    inner = np.unique(np.searchsorted(shares, np.arange(1, _MOST_COMPARED) / _MOST_COMPARED))
    inner = inner[~found.is_indivisible[inner] & (inner < shares.size - 1)]
    low, high, *values = _cdf_within(law, ends)(np.r_[ends, found.b[inner]])
    if inner.size == 0 or not high - low > 1e-6:  # it has too few digits to judge by
        return 0.0, ends[0]
    gaps = np.nan_to_num(abs((values - low) / (high - low) - shares[inner]))
    return float(np.sort(gaps)[-3:][0]), float(found.b[inner][gaps.argmax()])


def from_density(law: ScipyLaw, ends: Domain, hints: list[float], goal: float) -> tuple[Pieces, float]:
    """The pieces and their u-error: by the density, which SciPy gives more quickly and precisely; or by the
    CDF, if that goes wrong.
    """
    if not ends[0] < ends[1]:
        raise ValueError(f"domain is empty: it meets the support only at {ends[0]}")
    scaled, shift = _scaled_density(law, ends)
    density, is_whole = Function("the density of dist", scaled), ends == law.support
    if is_whole and law.has_own_cdf and law.has_own_density and law.landmarks:
        _compare_briefly(law, density, shift, ends, max(goal, MOST_EXCUSED))
    try:
        found = integrate(density, ends, [*hints, *law.landmarks], goal)[1]
    except ValueError:
        if not law.has_own_cdf:
            raise
        return _by_cdf(law, density, shift, ends, goal)
    total = found.masses.sum() * np.exp(shift)
    if not law.has_own_cdf:
        # SciPy's own integral of the density tells a mode that we missed from a wrong constant.
        inner = np.clip(ends, *np.nextafter(law.support, law.support[::-1]))
        inner = np.where(abs(inner) < 1e308, inner, [found.a[0], found.b[-1]])
        miss = abs(total - 1) if is_whole else max(float(np.diff(law.cdf(inner))[0]) - total, 0)
        if not miss < max(goal, MOST_EXCUSED):
            raise ValueError(
                f"the density of dist is not normalised, or has a narrow mode that was missed: its mass is "
                f"{total:.9g}; give pdf=dist.pdf to have it normalised, or the mode's place in points="
            )
        return found, max(found.u_error, miss * is_whole)
    expected = 1.0 if is_whole else float(law.cdf(ends[1]) - law.cdf(ends[0]))
    if not abs(total - expected) < 2 * goal:
        return _by_cdf(law, density, shift, ends, goal)
    gap, place = _gap_to_cdf(law, found, ends)
    if gap > max(2 * goal, MOST_EXCUSED) and is_whole:
        raise _disagreement(gap, place)
    # The mass that a far tail lacks is too small for the test above to see.
    return _by_cdf(law, density, shift, ends, goal) if gap > 1e-3 else (found, found.u_error)


def _by_counts(
    law: ScipyLaw, ends: Domain, spans: counts.Spans, centres: list[float], goal: float
) -> tuple[dict[str, Any], float]:
    """The state of an `Inversion`, and the total probability."""
    (mass, shift), low, high = _scaled_density(law, ends), spans[0, 0], spans[-1, 1]
    watched = Function("dist", mass)
    if counts.length_of(spans) <= counts.MOST_ATOMS:
        state, total = counts.as_weights("dist", watched, counts.values_in(spans), law.offset)
        return state, total * np.exp(shift)
    if law.offset:
        raise ValueError(
            f"loc must be an integer for a dist with over {counts.MOST_ATOMS:,} values, got {law.offset}"
        )
    if law.has_own_cdf:
        head, rest = low + np.arange(counts.HEAD), (low + counts.HEAD, high + 1)
        try:
            cdf = _cdf_within(law, rest, lambda function: counts.between(function, 1))
            found = atoms.pieces_of(Cumulative(cdf, rest, law.landmarks, goal), goal)
            return counts.as_rows(head, mass(head) * np.exp(shift), [found])
        except ValueError:
            pass  # it is too noisy, and the masses may not be
    state, total = counts.by_masses("dist", watched, spans, centres, goal)
    return state, total * np.exp(shift)


def _mass_due(law: ScipyLaw, low: float, high: float) -> float:
    """That of a truncated law, or 0 where it is not known well enough to check against."""
    is_near = [x - law.support[0] < counts.MOST_ATOMS or x >= law.support[1] for x in (low, high)]
    due = float(law.cdf(high) - law.cdf(low - 1)) if law.has_own_cdf or all(is_near) else 0.0
    return due if due > 1e-6 else 0.0


def from_masses(law: ScipyLaw, ends: Domain, hints: list[float], goal: float) -> dict[str, Any]:
    if law.offset:
        ends = round(ends[0] - law.offset, 9), round(ends[1] - law.offset, 9)
    (mass, _), is_whole, limit = _scaled_density(law, ends), ends == law.support, max(goal, _MOST_MISSING)
    low, high = np.ceil(ends[0]), np.floor(ends[1])
    if law.atoms is not None:
        values = law.atoms[(law.atoms >= ends[0]) & (law.atoms <= ends[1])]
        (state, total), due = counts.as_weights("dist", mass, values, law.offset), float(is_whole)
    else:
        centres = np.clip(np.floor([np.median(law.landmarks or [0]), *hints]), low, high).tolist()
        spans, is_wide = (
            counts.main_span("dist", mass, (low, high), centres[0], goal),
            high - low >= counts.HEAD,
        )
        due = 1.0 if is_whole else _mass_due(law, low, high) if is_wide else 0.0
        state, total = _by_counts(law, ends, spans, centres, goal)
        if is_wide and (hints or total < due * (1 - goal)):
            more = counts.with_islands(spans, mass, counts.probes((low, high), centres))
            if hints or not np.array_equal(more, spans):
                state, total = _by_counts(law, ends, more, centres, goal)
    if not (total > 0 or state.get("weights", np.ones(1)).any()):
        raise ValueError(f"domain is empty: dist has no mass in {ends}")
    missing = abs(total - 1) if is_whole else max(1 - total / due, 0) if due else 0.0
    if missing > limit:
        raise ValueError(
            f"the probabilities of dist must sum to {due:.9g}, got {total:.9g}; give the place of a mode "
            "that was missed in points=, or pmf=dist.pmf to have them normalised"
        )
    return {**state, "u_error": max(state["u_error"], float(missing))}
