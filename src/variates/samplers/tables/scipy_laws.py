"""SciPy's frozen and new-style distributions, behind one interface."""

import copy
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from variates.samplers.functions import Domain, Function

_SUMMED = ("zipfian",)  # whose own CDF may add up every mass below each point
_FORMULAS = ("_pdf", "_logpdf", "_pmf", "_logpmf", "_cdf", "_sf", "_ppf")


class ScipyLaw(NamedTuple):
    is_discrete: bool
    support: Domain
    log_density: Callable[..., Any]  # or the log of the mass, for a discrete law
    cdf: Callable[..., Any]
    sf: Callable[..., Any]
    landmarks: list[float]  # a few quantiles, if they are cheap
    has_own_cdf: bool  # and not one that SciPy integrates or sums for each point
    has_own_density: bool  # and not one that SciPy takes from the CDF by differences
    atoms: np.ndarray | None  # of a law that is given as a list of values
    offset: float  # to add to the values of a discrete law; the other fields are without it


def is_distribution(candidate: Any) -> bool:
    return hasattr(candidate, "support") and (hasattr(candidate, "ppf") or hasattr(candidate, "icdf"))


def family_of(dist: Any) -> Any:
    """What holds the formulas of a distribution, whether or not that is frozen."""
    return getattr(dist, "dist", dist)


def with_formulas(dist: Any, **formulas: Callable[..., Any]) -> Any:
    """A copy with these in place of its own."""
    family = copy.copy(family_of(dist))
    for name, formula in formulas.items():
        setattr(family, name, formula)
    if not hasattr(dist, "dist"):
        return family
    dist = copy.copy(dist)
    dist.dist = family
    return dist


def _elementwise(name: str, formula: Callable[..., Any]) -> Callable[..., Any]:
    @cache
    def with_shapes(*shapes: float) -> Function:
        return Function(f"{name} of dist", lambda x: formula(x, *shapes))

    def on_arrays(x: Any, *shapes: Any) -> np.ndarray:
        return with_shapes(*(np.ravel(shape)[0].item() for shape in shapes))(np.asarray(x, np.float64))

    return on_arrays


def _takes_only_floats(dist: Any, name: str, support: np.ndarray) -> bool:
    formula = getattr(family_of(dist), name, None)
    if formula is None or (getattr(formula, "__module__", None) or "").startswith("scipy."):
        return False
    low = max(support[0], min(0, support[1] - 4))
    places = np.linspace(low, min(support[1], low + 4), 5)
    try:
        getattr(dist, name[1:])(np.array([0.3, 0.6]) if name == "_ppf" else np.r_[places, low, low])
    except (TypeError, ValueError):
        return True
    return False


def _taking_arrays(dist: Any, support: np.ndarray) -> Any:
    """SciPy itself can draw from a user's subclass whose formulas take only floats."""
    own = [name for name in _FORMULAS if _takes_only_floats(dist, name, support)]
    if not own:
        return dist
    return with_formulas(dist, **{name: _elementwise(name, getattr(family_of(dist), name)) for name in own})


def scipy_law(dist: Any, is_bounded: bool = False) -> ScipyLaw:
    from scipy import stats

    if not is_distribution(dist):
        raise TypeError(
            f"dist must be a SciPy distribution, got {dist!r:.80}; a function goes by name, as pdf="
        )
    family = family_of(dist)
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
    dist = dist if is_new else _taking_arrays(dist, ends)
    generic = (stats.rv_discrete if is_discrete else stats.rv_continuous)._cdf
    has_own_cdf = is_new or type(family)._cdf is not generic
    is_quick = is_new or type(family)._ppf not in (stats.rv_continuous._ppf, stats.rv_discrete._ppf)
    levels = np.array([0.01, 0.5, 0.99] if is_quick else [0.5] if has_own_cdf else [])
    levels = levels[: 0 if getattr(family, "name", "") in _SUMMED else None]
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
        has_own_cdf and getattr(family, "name", "") not in _SUMMED,
        is_new or is_discrete or type(family)._pdf is not stats.rv_continuous._pdf,
        family.xk + (ends[0] - family.xk[0]) if hasattr(family, "xk") else None,
        offset,
    )
