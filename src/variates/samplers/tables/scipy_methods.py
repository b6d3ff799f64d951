"""A `cdf=` or `ppf=` that is the method of a discrete law of SciPy's, which tells what a table would cost.

Only time could tell that of any other function, and no result may depend on time.
"""

import sys
import warnings
from typing import Any

import numpy as np

from variates.samplers.functions import Domain
from variates.samplers.tables.refinement import MOST_PIECES
from variates.samplers.tables.scipy_laws import family_of, with_formulas

_MOST_TERMS = 2**24  # in one sum, of which a table needs thousands
_MOST_SUMS = 2**18  # counts with mass, each of which needs a sum of its own
_WAY_OUT = "give the distribution itself, as in Inversion(dist)"


def _law_of(name: str, function: Any) -> Any:
    """The discrete law, with valid and scalar parameters, whose method of this name it is; or None."""
    dist: Any = getattr(function, "__self__", None)
    stats, family = sys.modules.get("scipy.stats"), family_of(dist)
    if not (stats and isinstance(family, stats.rv_discrete) and function.__name__ == name):
        return None
    if family is dist and family.numargs:
        return None
    ends = np.array(dist.support(), np.float64)
    return dist if ends.shape == (2,) and ends[0] <= ends[1] else None


def _with_short_sums(dist: Any, refusal: ValueError) -> Any:
    """A copy that raises in place of a long sum, whose terms SciPy would all hold in memory."""
    original = family_of(dist)

    def cdf(k: Any, *shapes: Any) -> Any:
        if np.any(k - original._get_support(*shapes)[0] > _MOST_TERMS):
            raise refusal
        return original._cdf(k, *shapes)

    return with_formulas(dist, _cdf=cdf)


def refuse_long_sums(name: str, function: Any, domain: Domain) -> None:
    """Where a law has no formula for its CDF, SciPy sums the masses. Try the farthest point of a set-up."""
    dist = _law_of(name, function)
    if dist is None or type(family_of(dist))._cdf is not sys.modules["scipy.stats"].rv_discrete._cdf:
        return
    refusal = ValueError(
        f"{name} cannot reach this law's tail, where SciPy adds up every probability below each point; "
        + _WAY_OUT
    )
    trial, (low, high) = _with_short_sums(dist, refusal), dist.support()
    with warnings.catch_warnings(action="ignore"):
        if name == "ppf":
            trial.ppf(1 - 2.0**-53)
            return
        last = min(high - 1, domain[1], 2.0**1000)
        near, far = trial.cdf([min(max(low, domain[0]) + _MOST_SUMS, last), last])
    if far - near > 1e-12:
        raise refusal


def steps_of(function: Any, low: float, high: float, u_error: float) -> np.ndarray:
    """Where a `ppf` should step between two probabilities, as far as its law tells."""
    dist = _law_of("ppf", function)
    family = family_of(dist)
    # The other methods of a user's own law need not work.
    if dist is None or type(family) is not type(getattr(sys.modules["scipy.stats"], family.name, None)):
        return np.empty(0)
    least = 10 * u_error * (high - low)  # so much mass surely needs a piece of its own
    with warnings.catch_warnings(action="ignore"):
        first, middle, last = function([low + least, (low + high) / 2, high - least])
        if not first <= middle <= last:  # SciPy gave NaN
            return np.empty(0)
        k = np.arange(max(first, middle - 2 * MOST_PIECES), min(last, middle + 2 * MOST_PIECES))
        k = k[dist.pmf(k) > least]
        if k.size > MOST_PIECES:
            raise ValueError(f"ppf has more steps than the budget of {MOST_PIECES:,} pieces; {_WAY_OUT}")
        return dist.cdf(k)
