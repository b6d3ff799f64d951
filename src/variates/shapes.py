"""The `size` argument, which engines and generators share."""

import operator
from collections.abc import Sequence
from typing import Any, SupportsIndex

import numpy as np

from variates.interop import ParameterRangeError, RangeError, require, traced
from variates.simd import Value

Number = float | np.floating[Any] | np.integer[Any]
Size = SupportsIndex | Sequence[SupportsIndex]

NEGATIVE_SIZE = "size must not be negative, got {}"


def as_shape(size: Any) -> tuple[int, ...]:
    if type(size) is int and 0 <= size < 2**63:
        return (size,)
    if type(size) is tuple:
        for extent in size:
            if type(extent) is not int or not 0 <= extent < 2**63:
                break
        else:
            return size
    try:
        extents = size if getattr(size, "ndim", hasattr(size, "__len__")) else [size]
        shape = tuple(operator.index(None if isinstance(n, bool) else n) for n in extents)  # type: ignore[arg-type]
    except TypeError:
        raise TypeError(f"size must be an integer or a sequence of integers, got {size!r}") from None
    if not all(-(2**63) <= extent < 2**63 for extent in shape):
        raise RangeError(f"size must be from 0 to 2**63 - 1 along each axis, got {size!r:.80}")
    if any(extent < 0 for extent in shape):
        raise ValueError(NEGATIVE_SIZE.format(size))
    return shape


def traced_integer(name: str, value: Any) -> Value:
    """An integer argument in jitted code, as an int64."""
    number = traced(value)
    if not isinstance(number, Value) or number.dtype.kind not in "iu":
        raise TypeError(f"{name} must be an integer, got {value!r}")
    return number.astype(np.int64)


def traced_int64(name: str, value: Any) -> Value:
    """The same, but a uint64 that does not fit is refused."""
    number = traced_integer(name, value)
    if traced(value).dtype == np.uint64:
        require(number >= 0, f"{name} must be below 2**63, got {{}}", value, error=ParameterRangeError)
    return number


def traced_shape(size: Any) -> tuple[Value, ...]:
    try:
        shape = tuple(traced_integer("size", n) for n in (size if isinstance(size, tuple) else [size]))
    except TypeError:
        raise TypeError(f"size must be an integer or a tuple of integers, got {size!r}") from None
    for extent in shape:
        require(extent >= 0, NEGATIVE_SIZE, size)
    return shape
