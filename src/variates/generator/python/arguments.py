"""A Python caller's parameters and `out`, checked and made ready for compiled code."""

import decimal
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from variates.distributions.integers import INTEGERS
from variates.distributions.law import Law
from variates.interop import RangeError

NOT_NUMBERS = "{} must be a real number or an array of them, got {!r:.80}"
NOT_AN_ARRAY = "{} must be a NumPy array, got {!r:.80}"
WRONG_DTYPE = "out must have the dtype of the result, {}, got {}; the method of a law takes dtype= for that"
READ_ONLY = "{} must be writeable, got a read-only array"
WRONG_SIZE = "the result's size must match the shape of out, got {} and {}"
NO_BROADCAST = "{} has the shape {}, which does not broadcast to {}"


def as_parameters(law: Law, values: Sequence[Any]) -> list[np.ndarray]:
    if law is INTEGERS:
        values = _closed_at_the_top(*values)
    named = zip(law.parameters, values, strict=True)
    return [as_parameter(name, value, name in law.whole_parameters) for name, value in named]


def _closed_at_the_top(low: Any, high: Any, endpoint: Any) -> tuple[Any, Any, Any]:
    """An open bound of 2**64, which no integer dtype can hold, as the closed bound below it."""
    is_lower = high != 2**64 if type(high) is int else isinstance(high, np.ndarray) and high.dtype != object
    if is_lower or np.ndim(endpoint) or endpoint:
        return low, high, endpoint
    bounds = np.array(high, object)
    is_top = np.array([type(bound) in (int, float) and bound == 2**64 for bound in bounds.flat]).reshape(
        bounds.shape
    )
    return (low, np.where(is_top, 2**64 - 1, bounds), is_top) if is_top.any() else (low, high, endpoint)


def as_parameter(name: str, value: Any, is_whole: bool) -> np.ndarray:
    """An array of a dtype that compiled code can read. One that has such a dtype already is not copied."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be rectangular, got {value!r:.80}") from None
    if is_whole and array.dtype.kind == "f" and isinstance(value, list | tuple):
        array = np.array(value, object)  # NumPy rounds a mix of small and huge integers to floats
    if array.dtype == object:
        return _from_objects(name, array, is_whole)
    if array.dtype.kind not in "biuf":
        raise TypeError(NOT_NUMBERS.format(name, value))
    if array.dtype.kind == "f" and array.dtype.char not in "fd":
        with np.errstate(over="ignore"):
            return array.astype(np.float64)
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder())


def _from_objects(name: str, array: np.ndarray, is_whole: bool) -> np.ndarray:
    for item in array.flat:
        if not isinstance(item, numbers.Real | decimal.Decimal | np.bool_):
            raise TypeError(NOT_NUMBERS.format(name, item))
    try:
        if is_whole and all(abs(item) < np.inf and item % 1 == 0 for item in array.flat):
            integers = [int(item) for item in array.flat]
            return np.array(integers, np.int64 if max(integers, default=0) < 2**63 else np.uint64).reshape(
                array.shape
            )
        return array.astype(np.float64)
    except OverflowError:
        raise RangeError(f"{name} must fit in 64 bits, got {array.tolist()!r:.80}") from None


def check_out(out: Any, shape: tuple[int, ...] | None, dtype: np.dtype | None, name: str = "out") -> None:
    if not isinstance(out, np.ndarray):
        raise TypeError(NOT_AN_ARRAY.format(name, out))
    if dtype is not None and out.dtype != dtype:
        raise TypeError(WRONG_DTYPE.format(dtype, out.dtype))
    if not out.flags.writeable:
        raise ValueError(READ_ONLY.format(name))
    if shape is not None and shape != out.shape:
        raise ValueError(WRONG_SIZE.format(shape, out.shape))


def shapes_of(law: Law, parameters: Sequence[Any]) -> dict[str, Any]:
    return {name: getattr(x, "shape", ()) for name, x in zip(law.parameters, parameters, strict=True)}


def common_shape(shapes: dict[str, tuple[int, ...]], result: tuple[int, ...] | None) -> tuple[int, ...]:
    """The shape that the parameters broadcast to, which must fit within that of the result if it has one."""
    common: tuple[int, ...] = ()
    for name, shape in shapes.items():
        if not shape:
            continue
        try:
            common = np.broadcast_shapes(common, shape) if common else shape
            fits = result in (None, common) or np.broadcast_shapes(common, result or ()) == result
        except ValueError:
            fits = False
        if not fits:
            raise ValueError(NO_BROADCAST.format(name, shape, common if result is None else result))
    return common


def one_of(name: str, choices: Sequence[str]) -> str:
    return f"{name} must be one of {', '.join(map(repr, choices))}"


def option(name: str, value: Any, choices: Sequence[str]) -> int:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{one_of(name, choices)}, got {value!r}")
    return choices.index(value)
