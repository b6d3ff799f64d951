"""The stable laws in the form S1, as a SciPy distribution.

SciPy's own `levy_stable` takes an alpha near 1 for 1 and cuts the far tails short, so it would reject right
samples. These are Zolotarev's integrals, as Nolan gives them in "Numerical calculation of stable densities
and distribution functions" (1997). Each integrates a function of h(angle) that is steep where h is 1. We
split the range there, and the tanh-sinh rule crowds its nodes at the ends of each part.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

_STEP = 1 / 16
_T = np.arange(-52, 53) * _STEP
_NODES = special.expit(np.pi * np.sinh(_T))  # in (0, 1)
_WEIGHTS = _STEP * np.pi * np.cosh(_T) * _NODES * _NODES[::-1]
_TINY = 1e-300
_NEAREST = 1e-9  # to alpha = 1, and there to beta = 0; the integrals divide by these distances

Function = Callable[[np.ndarray], np.ndarray]


def _log(x: np.ndarray) -> np.ndarray:
    """Rounding can take a factor just below 0 at an end of the range."""
    return np.log(np.maximum(x, _TINY))


def _integral(integrand: Function, log_h: Function, is_rising: bool, low: float, count: int) -> np.ndarray:
    """Of integrand(h) / pi from `low` to pi / 2. `log_h` takes a row of angles for each of `count` points."""
    middle, width = np.full((count, 1), (low + np.pi / 2) / 2), (np.pi / 2 - low) / 4
    for _ in range(50):
        middle, width = middle + np.where((log_h(middle) < 0) == is_rising, width, -width), width / 2
    below, above = (
        integrand(np.exp(np.minimum(log_h(middle + reach * _NODES), 700))) * abs(reach)
        for reach in (low - middle, np.pi / 2 - middle)
    )
    return ((below + above) * _WEIGHTS).sum(1) / np.pi


def _over_angles(integrand: Function, x: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    """For alpha = 1, beta must be positive. For any other, x must be."""
    x = x[:, None]
    if alpha == 1:

        def log_h_at_one(angle: np.ndarray) -> np.ndarray:
            weight = np.pi / 2 + beta * angle
            return (weight * np.tan(angle) - np.pi / 2 * x) / beta + _log(2 / np.pi * weight / np.cos(angle))

        return _integral(integrand, log_h_at_one, True, -np.pi / 2, len(x))
    slope = beta * (math.tan(np.pi / 2 * alpha) if alpha < 0.5 else -1 / math.tan(np.pi / 2 * (alpha - 1)))
    turn = math.atan(slope)

    def log_h(angle: np.ndarray) -> np.ndarray:
        log_cosine = _log(np.cos(angle))
        inside = alpha * (np.log(x) + log_cosine - _log(np.sin(turn + alpha * angle)))
        outside = _log(np.cos(turn + (alpha - 1) * angle)) - log_cosine
        return (inside - math.log(math.hypot(1, slope))) / (alpha - 1) + outside

    return _integral(integrand, log_h, alpha < 1, min(-turn / alpha, np.pi / 2), len(x))


def _survives(h: np.ndarray) -> np.ndarray:
    return np.exp(-h)


def _fails(h: np.ndarray) -> np.ndarray:
    return -np.expm1(-h)


def _peak(h: np.ndarray) -> np.ndarray:
    return h * np.exp(-h)


def _by_side(integrand: Function, x: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    """Negating x and beta together changes nothing."""
    result = np.empty(x.shape)
    for side, sign in ((x >= 0, 1), (x < 0, -1)):
        if side.any():
            result[side] = _over_angles(integrand, np.maximum(abs(x[side]), math.ulp(0)), alpha, sign * beta)
    return result


def _above(x: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    if alpha == 1:
        return _over_angles(_fails if beta > 0 else _survives, x * np.sign(beta), 1, abs(beta))
    beyond = _by_side(_fails if alpha < 1 else _survives, x, alpha, beta)
    return np.where(x >= 0, beyond, 1 - beyond)


class _Stable(stats.rv_continuous):
    """Its methods get one alpha and one beta, repeated."""

    def _argcheck(self, alpha: Any, beta: Any) -> Any:
        return (alpha > 0) & (alpha < 2) & (abs(beta) <= 1)

    def _get_support(self, alpha: Any, beta: Any) -> tuple[Any, Any]:
        low, high = (np.where((alpha < 1) & (beta == -sign), 0.0, sign * np.inf) for sign in (-1, 1))
        return low, high

    def _sf(self, x: Any, alpha: Any, beta: Any) -> Any:
        return np.clip(_above(x, alpha.flat[0], beta.flat[0]), 0, 1)

    def _cdf(self, x: Any, alpha: Any, beta: Any) -> Any:
        return self._sf(-x, alpha, -beta)

    def _pdf(self, x: Any, alpha: Any, beta: Any) -> Any:
        alpha, beta = alpha.flat[0], beta.flat[0]
        if alpha == 1:
            return _over_angles(_peak, x * np.sign(beta), 1, abs(beta)) * np.pi / (2 * abs(beta))
        size = np.maximum(abs(x), 1e-9)  # the formula is 0 / 0 at 0
        return _by_side(_peak, np.copysign(size, x), alpha, beta) * alpha / (abs(alpha - 1) * size)

    def _ppf(self, u: Any, alpha: Any, beta: Any) -> Any:
        """The floats of one sign lie in the order of their bits, which settles one bit at a time."""
        sign = np.where(u < self._cdf(np.zeros(1), alpha, beta), -1.0, 1.0)
        bits = np.zeros(u.shape, np.int64)
        for place in range(62, 10, -1):
            size = np.fmin((bits | 1 << place).view(np.float64), np.inf)
            is_short = sign * (self._cdf(sign * np.minimum(size, 1e308), alpha, beta) - u) < 0
            bits |= (is_short & (size < np.inf)).astype(np.int64) << place
        return sign * bits.view(np.float64)

    def _stats(self, alpha: Any, beta: Any) -> tuple[Any, ...]:
        return np.where(alpha > 1, 0.0, np.nan), np.inf, np.nan, np.nan


def stable(alpha: float, beta: float, loc: float = 0.0, scale: float = 1.0) -> Any:
    """A frozen distribution."""
    if alpha == 2:
        return stats.norm(loc, math.sqrt(2) * scale)
    if alpha == 1 and abs(beta) < _NEAREST:
        return stats.cauchy(loc, scale)
    if 0 < abs(alpha - 1) < _NEAREST:
        raise ValueError(f"alpha must be 1, or at least {_NEAREST} away from it, got {alpha}")
    drift = 2 / np.pi * beta * scale * math.log(scale) if alpha == 1 else 0.0
    return _Stable(name="stable")(alpha, beta, loc + drift, scale)
