"""Numerical inversion of any law of one number."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.samplers import discrete, pieces
from variates.samplers.curves import Cumulative, Quantiles
from variates.samplers.densities import integrate
from variates.samplers.functions import Domain, Function, as_domain, number, reals
from variates.samplers.refinement import Pieces, refine
from variates.samplers.sampler import InvertibleSampler, Parts, Sampler
from variates.samplers.scipy_laws import ScipyLaw, is_distribution, scipy_law
from variates.vectors.workspace import INTEGER

_MOST_ATOMS, _HEAD = 2**21, 2**16


class Inversion(InvertibleSampler):
    """Draws by a piecewise polynomial inverse CDF with a guide table. It is monotone in the engine's word.

    Parameters
    ----------
    dist : SciPy distribution, optional
        Frozen or new-style, and continuous or discrete.
    pdf, cdf, ppf : function, optional
        In place of `dist`, one of these. It may take floats or arrays, and need not be normalised.
    domain : (low, high), optional
        The law is truncated to it. Either end may be infinite.
    u_error : float
        The most that the CDF at a value may differ from its probability: from 1e-13 to 1e-3.
    points : sequence of float
        Places to look at closely: narrow modes far from 0, poles and jumps.

    Examples
    --------
    >>> sampler = Inversion(pdf=lambda x: x * x, domain=(0, 2))
    >>> round(sampler.quantile(1 / 8), 8)
    1.0
    """

    def __init__(
        self,
        dist: Any = None,
        *,
        pdf: Callable[..., Any] | None = None,
        cdf: Callable[..., Any] | None = None,
        ppf: Callable[..., Any] | None = None,
        domain: Any = None,
        u_error: float = 1e-10,
        points: ArrayLike = (),
    ) -> None:
        given = {
            name: x for name, x in {"dist": dist, "pdf": pdf, "cdf": cdf, "ppf": ppf}.items() if x is not None
        }
        if len(given) != 1:
            raise TypeError(
                f"exactly one of dist, pdf, cdf and ppf must be given, got {', '.join(given) or 'none'}"
            )
        goal, hints = (
            number("u_error", u_error, 1e-13, 1e-3),
            reals("points", np.atleast_1d(points), 1).tolist(),
        )
        law = None if dist is None else scipy_law(dist)
        ends = as_domain(domain, law.support if law else (-np.inf, np.inf))
        with np.errstate(all="ignore"):
            if law and law.is_discrete:
                self._keep(**_from_masses(law, ends, goal))
                return
            if law:
                found = _from_scipy(law, ends, hints, goal)
            elif pdf is not None:
                found = integrate(Function("pdf", pdf), ends, hints, goal)[1]
            elif cdf is not None:
                found = refine(Cumulative(Function("cdf", cdf), ends, hints, goal), goal)
            else:
                found = refine(Quantiles(Function("ppf", given["ppf"]), ends), goal)
        self._keep(rows=found.table(), is_whole=False, u_error=found.u_error, support=ends)

    @property
    def u_error(self) -> float:
        """The largest |CDF(quantile(u)) - u| that the set-up measured, beyond the rounding of the value."""
        return self._state["u_error"]

    def _assemble(self) -> Parts:
        if "weights" in self._state:
            return discrete.parts_of(self._state["weights"], self._state["values"], "guide")
        fields = pieces.fields_of(self._state["rows"])
        return (
            Parts(pieces.WHOLE_PIECES, fields, INTEGER)
            if self._state["is_whole"]
            else Parts(pieces.PIECES, fields)
        )

    def _describe(self) -> str:
        if "weights" in self._state:
            return f"guide table over {len(self._state['weights']):,} values, u-error {self.u_error:.1e}"
        return f"{len(self._state['rows']):,} polynomial pieces of degree 5, u-error {self.u_error:.1e}"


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


def _from_scipy(law: ScipyLaw, ends: Domain, hints: list[float], goal: float) -> Pieces:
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


def _range_of_mass(law: ScipyLaw, mass: Callable[..., Any], ends: Domain) -> Domain:
    """The first and last value that matter, on the law's own lattice."""
    origin = next((end for end in (*law.support, *law.landmarks) if np.isfinite(end)), 0.0) % 1
    low, high = np.ceil(ends[0] - origin) + origin, np.floor(ends[1] - origin) + origin
    if high - low < _HEAD:
        return low, high
    centre, steps = (
        np.clip(np.median(law.landmarks or [origin]), low, high),
        np.unique(np.floor(2.0 ** np.arange(0, 62, 0.25))),
    )
    places = centre + np.r_[-steps[::-1], 0, steps]
    masses = np.where((places >= low) & (places <= high), np.nan_to_num(mass(places)), 0) * (
        abs(places - centre) + 1
    )
    kept = np.flatnonzero(masses >= 1e-19 * masses.max())
    return max(low, places[max(kept[0] - 2, 0)]), min(high, places[min(kept[-1] + 2, places.size - 1)])


def _from_masses(law: ScipyLaw, ends: Domain, goal: float) -> dict[str, Any]:
    mass, shift = _scaled_density(law, ends)
    if law.atoms is not None:
        values = law.atoms[(law.atoms >= ends[0]) & (law.atoms <= ends[1])]
    else:
        low, high = _range_of_mass(law, mass, ends)
        if high - low > _MOST_ATOMS:
            return _from_many_masses(law, mass, shift, (low, high), goal)
        values = low + np.arange(max(high - low + 1, 0))
    weights = mass(values)
    if not weights.sum() > 0:
        raise ValueError(f"domain is empty: dist has no mass in {ends}")
    missing = abs(weights.sum() - 1) if ends == law.support else 0.0
    if missing > goal and law.has_own_cdf:  # SciPy's masses lose digits where a parameter is large
        weights = np.where(
            law.cdf(values) < 0.5,
            np.diff(law.cdf(np.r_[values[0] - 1, values])),
            -np.diff(law.sf(np.r_[values[0] - 1, values])),
        )
        weights, missing = np.maximum(weights, 0), abs(weights.sum() - 1)
    if missing > goal:
        raise ValueError(f"the probabilities of dist must sum to 1 within u_error, got {weights.sum()}")
    values = values.astype(np.int64) if np.all(values % 1 == 0) else values
    return {"weights": weights, "values": values, "u_error": float(missing), "support": ends}


def _from_many_masses(
    law: ScipyLaw, mass: Callable[..., Any], shift: float, ends: Domain, goal: float
) -> dict[str, Any]:
    """Each count k is spread over [k, k + 1). The first ones get a piece each, and the rest a smooth curve."""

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
    return {"rows": rows, "is_whole": True, "u_error": found.u_error, "support": ends}


def as_sampler(name: str, given: Any) -> Sampler:
    if isinstance(given, Sampler):
        return given
    if not is_distribution(given):
        raise TypeError(f"{name} must be a sampler of variates or a SciPy distribution, got {given!r:.80}")
    return Inversion(given)
