"""A jitted caller's parameters and `out`, checked as `arguments` checks a Python caller's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from variates.generator.python import arguments
from variates.interop import Array, Text, require, traced
from variates.simd import Value, constant, where

Shape = tuple[Value, ...]


def as_parameter(name: str, value: Any) -> Any:
    parameter = traced(value)
    if not isinstance(parameter, Value | Array) or parameter.dtype.kind not in "biuf":
        raise TypeError(arguments.NOT_NUMBERS.format(name, value))
    return parameter[0] if isinstance(parameter, Array) and parameter.ndim == 0 else parameter


def option(text: Text, indices: Mapping[str, int], error: str) -> Value:
    index = constant(-1, np.int64)
    for spelling, meaning in indices.items():
        index = where(text.equals(spelling), meaning, index)
    require(index >= 0, error + ", got {!r}", text)
    return index


def check_out(out: Any, size: Shape | None, dtype: np.dtype | None, name: str = "out") -> None:
    if isinstance(out, Array) and out.mark_changed and name != "out":
        return out.mark_changed()
    if not isinstance(out, Array) or out.whole is None:
        raise TypeError(arguments.NOT_AN_ARRAY.format(name, out))
    if dtype is not None and out.dtype != dtype:
        raise TypeError(arguments.WRONG_DTYPE.format(dtype, out.dtype))
    if not out.is_writeable:
        raise ValueError(arguments.READ_ONLY.format(name))
    if size is not None:
        matches = constant(len(size) == out.ndim, bool)
        for asked, extent in zip(size, out.shape, strict=False):
            matches &= asked == extent
        require(matches, arguments.WRONG_SIZE, size, out.shape)


def common_shape(shapes: dict[str, Shape], result: Shape | None) -> Shape:
    ndim = max(map(len, shapes.values()), default=0) if result is None else len(result)
    common = [constant(1, np.int64)] * ndim
    for name, shape in shapes.items():
        bound, fits = tuple(common) if result is None else result, constant(len(shape) <= ndim, bool)
        for axis in range(-min(len(shape), ndim), 0):
            extent = shape[axis]
            fits &= (extent == 1) | (extent == bound[axis]) | (bound[axis] == 1) & (result is None)
            common[axis] = where(extent == 1, common[axis], extent)
        if shape:
            require(fits, arguments.NO_BROADCAST.format(name, "{}", "{}"), shape, bound)
    return tuple(common)


def broadcast_strides(array: Array) -> list[Any]:
    return [where(n > 1, stride, 0) for stride, n in zip(array.strides, array.shape, strict=True)]
