"""Variants of laws that take what `np.random` takes, and give the same values for all other parameters.

An infinite location or scale gives an infinite value, as a wait at rate 0 should, and NaN gives NaN. A law
whose shape leaves it no spread gives its one value.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from variates.distributions import (
    exponential,
    extreme_value,
    gamma,
    normal,
    power_laws,
    symmetric,
    triangular,
    uniform,
    von_mises,
)
from variates.distributions.checks import require_finite, require_non_negative
from variates.distributions.law import Law, Method
from variates.interop import ParameterRangeError, require
from variates.simd import Value, copysign, floor, is_tracing, where


class _Variant(Law):
    def __post_init__(self) -> None:
        """It stays out of `LAWS`, since no generator has a method for it."""


def _variant(law: Law, check: Callable[..., None], **changes: Any) -> Law:
    changes |= {"name": f"{law.name} lenient", "check": check}
    return _Variant(**vars(law) | changes)


def _require_scale(name: str, scale: Value) -> None:
    require(~(scale < 0), f"{name} must be at least 0, got {{}}", scale)


def _scaled(law: Law, **changes: Any) -> Law:
    """For a law whose last parameter is its scale, after a location or nothing."""
    return _variant(law, lambda dtype, *given: _require_scale(law.parameters[-1], given[-1]), **changes)


def _check_gamma(dtype: np.dtype, shape: Value, scale: Value) -> None:
    require_non_negative("shape", shape)
    _require_scale("scale", scale)


def _place_lognormal(z: Value, dtype: np.dtype, mean: Value, sigma: Value) -> Value:
    exponent = mean + sigma * z
    return where(abs(exponent) <= math.inf, normal.LOGNORMAL.place(z, dtype, mean, sigma), exponent)


def _check_uniform(dtype: np.dtype, low: Value, high: Value) -> None:
    require_finite("low", low, error=ParameterRangeError)
    require_finite("high", high, error=ParameterRangeError)


def _place_uniform(u: Value, dtype: np.dtype, low: Value, high: Value) -> Value:
    sign = where(low > high, -1.0, 1.0)
    return sign * uniform.UNIFORM.place(u, dtype, sign * low, sign * high)


def _with_limit(law: Law, is_limit: Callable[..., Value], limit: Callable[..., Any], *ordinary: float) -> Law:
    """At shapes that meet `is_limit`, draw with `ordinary` ones, and make the standard variate `limit`."""

    def usable(shapes: tuple[Value, ...]) -> list[Value]:
        return [where(is_limit(*shapes), x, shape) for x, shape in zip(ordinary, shapes, strict=True)]

    def check(dtype: np.dtype, *given: Value) -> None:
        assert law.check
        law.check(dtype, *usable(given[: law.shape_count]), *given[law.shape_count :])

    def extended(method: Method) -> Method:
        def draw(word: Value, *shapes: Value) -> Value:
            return where(is_limit(*shapes), limit(*shapes), method.draw(word, *usable(shapes)))

        return replace(method, draw=draw, inverse=None)

    return _variant(law, check, methods={name: extended(x) for name, x in law.methods.items()})


def _with_infinite_shape(law: Law, limit: float) -> Law:
    return _with_limit(law, lambda a: a == math.inf, lambda a: limit, 1.0)


def _is_point(left: Value, mode: Value, right: Value) -> Value:
    return (left == mode) & (mode == right)


def _has_no_spread(mu: Value, kappa: Value) -> Value:
    return (kappa == math.inf) & (abs(mu) <= von_mises.LARGEST_MU)


NORMAL = _scaled(normal.NORMAL)
LOGNORMAL = _scaled(normal.LOGNORMAL, place=_place_lognormal)
EXPONENTIAL = _scaled(exponential.EXPONENTIAL)
RAYLEIGH = _scaled(extreme_value.RAYLEIGH)
GUMBEL = _scaled(extreme_value.GUMBEL)
LAPLACE = _scaled(symmetric.LAPLACE)
LOGISTIC = _scaled(symmetric.LOGISTIC)
GAMMA = _variant(gamma.GAMMA, _check_gamma)
UNIFORM = _variant(uniform.UNIFORM, _check_uniform, place=_place_uniform)
WEIBULL = _with_infinite_shape(extreme_value.WEIBULL, 1.0)
PARETO = _with_infinite_shape(power_laws.LOMAX, 0.0)
POWER = _with_infinite_shape(power_laws.POWER, 1.0)
TRIANGULAR = _with_limit(triangular.TRIANGULAR, _is_point, lambda left, mode, right: mode, 0.0, 0.5, 1.0)
VON_MISES = _with_limit(von_mises.VON_MISES, _has_no_spread, lambda mu, kappa: 0.0, 0.0, 1.0)


def whole(count: Any) -> Any:
    """A count that is held in a float loses its fraction, as in NumPy."""
    if type(count) is int or count is None:
        return count
    if isinstance(count, Value):
        return copysign(floor(abs(count)), count) if count.dtype.kind == "f" else count
    is_float = isinstance(count, float | np.floating | np.ndarray | list | tuple) and not is_tracing()
    return np.trunc(count) if is_float and np.asarray(count).dtype.kind == "f" else count
