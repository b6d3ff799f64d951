"""Laws that come as points: of a density or a CDF, joined by straight lines, or of a kernel estimate."""

from functools import partial
from typing import Any

import numpy as np

from variates.samplers.functions import Domain, Function, as_domain, reals
from variates.samplers.tables import pieces
from variates.samplers.tables.integration import Integral
from variates.samplers.tables.refinement import MOST_PIECES, Pieces, refine

_REACH = 9  # bandwidths, beyond which a Gaussian kernel has 1e-19 of its mass


def is_table(given: Any) -> bool:
    return isinstance(given, tuple | list | np.ndarray)


def _checked(name: str, table: Any, domain: Any) -> tuple[np.ndarray, np.ndarray, Domain]:
    if np.ndim(table[0] if len(table) else 0) != 1 or len(table) != 2:
        raise TypeError(f"{name} must be a function, or a pair (x, y) of arrays, got {table!r:.80}")
    x, y = reals(f"the x of {name}", table[0], 1), reals(f"the y of {name}", table[1], 1)
    if x.size != y.size or x.size < 2:
        raise ValueError(
            f"{name} must have at least 2 points, with a y for each x, got {x.size} and {y.size}"
        )
    if (falls := np.flatnonzero(x[1:] < x[:-1])).size:
        raise ValueError(f"the x of {name} must be in order, got {x[falls[0]]} and then {x[falls[0] + 1]}")
    if y.min() < 0:
        raise ValueError(f"{name} is negative at x={x[y.argmin()]:g}")
    if not 0 < float(x[-1]) - float(x[0]) < np.inf:
        raise ValueError(f"the x of {name} must have a finite range above 0, got {x[0]} to {x[-1]}")
    return x, y / (y.max() or 1), as_domain(domain, (float(x[0]), float(x[-1])))


def _between(pdf: Function, edges: np.ndarray, ends: Domain, goal: float) -> Pieces:
    edges = np.unique(np.clip(edges, *ends))
    if edges.size < 2:
        raise ValueError(f"domain is empty: {pdf.name} has no mass in {ends}")
    return refine(Integral(pdf, edges), goal, MOST_PIECES + 4 * edges.size)


def from_density_points(table: Any, domain: Any, goal: float) -> tuple[Pieces, Domain]:
    x, y, ends = _checked("pdf", table, domain)
    return _between(Function("pdf", partial(np.interp, xp=x, fp=y)), x, ends, goal), ends


def rows_of_cdf_points(table: Any, domain: Any) -> tuple[np.ndarray, Domain]:
    """The first y is the mass of an atom at the first x, and so is a rise at an x that is given twice."""
    x, y, ends = _checked("cdf", table, domain)
    if (falls := np.flatnonzero(y[1:] < y[:-1])).size:
        raise ValueError(f"cdf must never fall, but does after x={x[falls[0]]:g}")
    starts, masses = np.r_[x[0], x[:-1]], np.diff(y, prepend=0)
    low, high = np.clip(starts, *ends), np.clip(x, *ends)
    masses *= np.where(starts < x, (high - low) / (x - starts), high == x)
    if not masses.any():
        raise ValueError(f"cdf must rise on the domain {ends}")
    return pieces.table_of(low, high, masses), ends


def is_kde(candidate: Any) -> bool:
    return hasattr(candidate, "integrate_box_1d") and hasattr(candidate, "dataset")


def from_kde(kde: Any, ends: Domain, goal: float) -> Pieces:
    """The data say where the mass lies, so no mode can be missed."""
    if kde.d != 1:
        raise ValueError(
            f"dist must be a gaussian_kde of one variable, got {kde.d}; call its resample(seed=rng)"
        )
    data, width = kde.dataset[0].astype(np.float64), float(kde.covariance[0, 0]) ** 0.5
    origins = np.r_[np.unique(np.floor(data / width)), np.clip(np.median(data), *ends) // width]
    edges = width * (origins[:, None] + np.arange(-_REACH, _REACH + 2)).ravel()
    found = _between(Function("the density of dist", kde.pdf), edges, ends, goal)
    if found.masses.sum() * goal < 1e-19:
        raise ValueError(f"domain holds next to none of dist; give logpdf=dist.logpdf to draw from {ends}")
    return found
