"""Checks of parameters. Each refuses NaN, and names the parameter, its value and what is allowed."""

import math
from collections.abc import Callable

import numpy as np

from variates.distributions.law import LARGEST_INT64
from variates.interop import ParameterError, ParameterRangeError, require
from variates.simd import Value, floor

_FLOAT = np.dtype(np.float64)


def is_finite(x: Value, dtype: np.dtype) -> Value:
    return abs(x.astype(dtype)) < math.inf


def require_finite(name: str, x: Value, dtype: np.dtype = _FLOAT, error: type = ParameterError) -> None:
    require(is_finite(x, dtype), f"{name} must be a finite {dtype}, got {{}}", x, error=error)


def require_non_negative(name: str, x: Value, dtype: np.dtype = _FLOAT) -> None:
    require((x >= 0) & is_finite(x, dtype), f"{name} must be a finite {dtype} of at least 0, got {{}}", x)


def require_positive(name: str, x: Value, dtype: np.dtype = _FLOAT) -> None:
    require((x > 0) & is_finite(x, dtype), f"{name} must be a finite {dtype} above 0, got {{}}", x)


def require_between(name: str, x: Value, low: float, high: float, context: str = "") -> None:
    require((x >= low) & (x <= high), f"{name} must be from {low:g} to {high:g}{context}, got {{}}", x)


def require_whole(name: str, x: Value, low: int = 0, high: int = LARGEST_INT64, context: str = "") -> None:
    is_met = (x >= low) & ((x <= high) if x.dtype.kind != "f" else (floor(x) == x) & (x < high + 1))
    shown = "2**63 - 1" if high == LARGEST_INT64 else high
    message = f"{name} must be an integer from {low} to {shown}{context}, got {{}}"
    if x.dtype.kind == "f":
        require(~((x < -(2.0**63)) | (x >= 2.0**63)), message, x, error=ParameterRangeError)
    elif x.dtype == np.uint64:
        require(x <= LARGEST_INT64, message, x, error=ParameterRangeError)
    require(is_met, message, x)


def largest_count(dtype: np.dtype) -> int:
    return min(int(np.iinfo(dtype).max), LARGEST_INT64)


def for_dtype(dtype: np.dtype) -> str:
    return "" if dtype.itemsize == 8 else f" for {dtype}"


def check_loc_and_scale(dtype: np.dtype, loc: Value, scale: Value) -> None:
    require_finite("loc", loc, dtype)
    require_non_negative("scale", scale, dtype)


def check_scale(dtype: np.dtype, scale: Value) -> None:
    require_non_negative("scale", scale, dtype)


def all_positive(*names: str) -> Callable[..., None]:
    def check(dtype: np.dtype, *parameters: Value) -> None:
        for name, x in zip(names, parameters, strict=True):
            require_positive(name, x)

    return check
