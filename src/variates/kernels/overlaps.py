"""No path may write memory that another path reads or writes, or the result would depend on their timing."""

import ctypes
import itertools
from collections.abc import Iterator, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from variates.interop import Array, in_python, require
from variates.simd import Value, cases, maximum, minimum, on_stack

_OVERLAP = "{} shares memory with {}, and the paths write to it; pass a copy"
_ROWS_OVERLAP = "the entries of {} share memory with each other, and the paths write to them; pass a copy"


class Use(NamedTuple):
    name: str
    array: Any
    is_written: bool
    is_by_path: bool  # whether path i uses only entry i


def _pairs(uses: Sequence[Use]) -> Iterator[tuple[Use, Use, bool]]:
    """Those that must lie apart, and whether they may instead be the very same array.

    A path reads its own number before anything else, so its result can take that place.
    """
    for pair in itertools.combinations(uses, 2):
        a, b = sorted(pair, key=lambda use: not use.is_written)
        if a.is_written:
            are_numbers = all(x.is_by_path and x.array.ndim == 1 for x in pair)
            yield a, b, are_numbers and not b.is_written and a.array.dtype.itemsize == b.array.dtype.itemsize


def _clash(a: np.ndarray, b: np.ndarray, may_be_same: bool) -> bool:
    return np.shares_memory(a, b) and not (
        may_be_same and a.strides == b.strides and a.ctypes.data == b.ctypes.data
    )


def _entries_clash(array: np.ndarray) -> bool:
    return not array.flags.forc and np.shares_memory(array[:1], array[1:])


def require_apart(uses: Sequence[Use]) -> None:
    for use in uses:
        if use.is_written and _entries_clash(use.array):
            raise ValueError(_ROWS_OVERLAP.format(use.name))
    for a, b, may_be_same in _pairs(uses):
        if _clash(a.array, b.array, may_be_same):
            raise ValueError(_OVERLAP.format(a.name, b.name))


def _described(array: Array) -> Value:
    return on_stack(
        [array.ndim, array.dtype.itemsize, array.data.address(), *array.shape, *array.strides]
    ).address()


def _array_at(address: int) -> np.ndarray:
    """The inverse of `_described`."""
    ndim = ctypes.c_int64.from_address(address).value
    _, itemsize, data, *layout = (ctypes.c_int64 * (3 + 2 * ndim)).from_address(address)
    interface = {"version": 3, "typestr": f"|V{itemsize}", "data": (data, True)}
    interface |= {"shape": tuple(layout[:ndim]), "strides": tuple(layout[ndim:])}
    return np.asarray(SimpleNamespace(__array_interface__=interface))


def _clash_at(a: int, b: int, may_be_same: bool) -> int:
    return int(_clash(_array_at(a), _array_at(b), may_be_same))


def _entries_clash_at(address: int) -> int:
    return int(_entries_clash(_array_at(address)))


_clash_in_python, _entries_clash_in_python = in_python(_clash_at), in_python(_entries_clash_at)


def _bounds(array: Array) -> tuple[Value, Value]:
    spans = [(length - 1) * stride for length, stride in zip(array.shape, array.strides, strict=True)]
    start = array.data.address()
    return sum((minimum(x, 0) for x in spans), start), sum(
        (maximum(x, 0) for x in spans), start + array.dtype.itemsize
    )


def _traced_clash(a: Array, b: Array, may_be_same: bool) -> Value:
    """Only arrays whose bounds meet need NumPy's exact test, and so the GIL."""
    (a_start, a_end), (b_start, b_end) = _bounds(a), _bounds(b)
    do_meet = (a_start < b_end) & (b_start < a_end)
    return cases(do_meet, lambda: _clash_in_python(_described(a), _described(b), may_be_same), 0)


def require_apart_traced(uses: Sequence[Use]) -> None:
    for use in uses:
        if use.is_written and not use.array.is_contiguous:
            require(_entries_clash_in_python(_described(use.array)) == 0, _ROWS_OVERLAP.format(use.name))
    for a, b, may_be_same in _pairs(uses):
        require(_traced_clash(a.array, b.array, may_be_same) == 0, _OVERLAP.format(a.name, b.name))
