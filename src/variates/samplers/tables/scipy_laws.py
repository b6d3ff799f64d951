"""SciPy's frozen and new-style distributions, behind one interface."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from variates.samplers.functions import Domain


class ScipyLaw(NamedTuple):
    is_discrete: bool
    support: Domain
    log_density: Callable[..., Any]  # or the log of the mass, for a discrete law
    cdf: Callable[..., Any]
    sf: Callable[..., Any]
    landmarks: list[float]  # a few quantiles, if they are cheap
    has_own_cdf: bool  # and not one that SciPy integrates or sums for each point
    atoms: np.ndarray | None  # of a law that is given as a list of values
    offset: float  # to add to the values of a discrete law; the other fields are without it


def is_distribution(candidate: Any) -> bool:
    return hasattr(candidate, "support") and (hasattr(candidate, "ppf") or hasattr(candidate, "icdf"))


def scipy_law(dist: Any, is_bounded: bool = False) -> ScipyLaw:
    from scipy import stats

    if not is_distribution(dist):
        raise TypeError(
            f"dist must be a SciPy distribution, got {dist!r:.80}; a function goes by name, as pdf="
        )
    family = getattr(dist, "dist", dist)
    if getattr(family, "numargs", 0) and family is dist:
        raise TypeError(f"dist must be frozen with its parameters, as in {dist.name}({dist.shapes})")
    ends = np.array(dist.support(), float)
    if ends.shape != (2,) or np.isnan(ends).any():
        raise ValueError(f"dist must have valid, scalar parameters, but its support is {ends.tolist()!r:.80}")
    is_new = hasattr(dist, "icdf")
    is_discrete = isinstance(family, stats.rv_discrete) or any(
        base.__name__ == "DiscreteDistribution" for base in type(dist).__mro__
    )
    offset = 0.0
    if is_discrete and family is not dist:
        shapes, loc, _ = family._parse_args(*dist.args, **dist.kwds)
        if loc % 1:  # SciPy finds no mass at k + loc wherever taking loc from that again is inexact
            dist, offset = family(*shapes), float(loc)
            ends = np.array(dist.support(), float)
    generic = (stats.rv_discrete if is_discrete else stats.rv_continuous)._cdf
    has_own_cdf = is_new or type(family)._cdf is not generic
    is_quick = is_new or type(family)._ppf not in (stats.rv_continuous._ppf, stats.rv_discrete._ppf)
    levels = np.array([0.01, 0.5, 0.99] if is_quick else [0.5] if has_own_cdf else [])
    quantiles = (dist.icdf if is_new else dist.ppf)(levels)
    if (
        getattr(family, "name", "") == "vonmises" and not is_bounded
    ):  # its density repeats along the whole line
        ends = dist.ppf(0.5) + np.array([-np.pi, np.pi]) * dist.dist._parse_args(*dist.args, **dist.kwds)[2]
    return ScipyLaw(
        is_discrete,
        (float(ends[0]), float(ends[1])),
        dist.logpmf if is_discrete else dist.logpdf,
        dist.cdf,
        dist.ccdf if is_new else dist.sf,
        quantiles[np.isfinite(quantiles)].tolist(),
        has_own_cdf,
        family.xk + (ends[0] - family.xk[0]) if hasattr(family, "xk") else None,
        offset,
    )
