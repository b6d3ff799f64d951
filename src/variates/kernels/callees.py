"""Jitted functions that run lane by lane.

A kernel reaches each through the address of an *adapter*, so that a saved kernel never holds an old version
of one. The adapter takes its arguments from 8-byte cells, and leaves the results in the cells after them.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from variates.interop import borrowed_array, jitted_functions
from variates.jit import Routine, routine
from variates.kernels.program import INTEGER, leaves, tuple_like
from variates.simd import Integers, Pointer, Value, constant, from_cell, lanewise, to_cell

_adapter_numbers = itertools.count()


@dataclass(frozen=True)
class ArrayParameter:
    """Its cells are its address, shape and strides."""

    dtype: np.dtype
    ndim: int


class CallSite(NamedTuple):
    """The detail of a step that calls."""

    name: str
    why_not_inlined: str


def _arguments(parameter: Any, cells: Iterator[Value]) -> Any:
    if isinstance(parameter, tuple):
        return tuple_like(type(parameter), [_arguments(item, cells) for item in parameter])
    if isinstance(parameter, ArrayParameter):
        address, *layout = itertools.islice(cells, 1 + 2 * parameter.ndim)
        return borrowed_array(address, parameter.dtype, layout[: parameter.ndim], layout[parameter.ndim :])
    return None if parameter is None else from_cell(next(cells), parameter)


@dataclass(unsafe_hash=True)
class Callee:
    """Making one compiles the function, and raises TypeError if that fails."""

    function: Any
    parameters: tuple[Any, ...]

    def __post_init__(self) -> None:
        zeros = (constant(0, INTEGER) for _ in itertools.count())
        self.returns = jitted_functions.result_dtypes(
            self.function, lambda: _arguments(self.parameters, zeros)
        )

    @property
    def adapter(self) -> Routine:
        return _adapter(self)


@cache
def _adapter(callee: Callee) -> Routine:
    function, parameters = callee.function, callee.parameters
    used = sum(1 + 2 * x.ndim if isinstance(x, ArrayParameter) else 1 for x in leaves(parameters))

    @lanewise
    def read(cells: Pointer) -> Any:
        return _arguments(parameters, (cells[k] for k in itertools.count()))

    @lanewise
    def write(cells: Pointer, result: Any) -> None:
        for k, value in enumerate(x for x in leaves(result) if isinstance(x, Value)):
            cells[used + k] = to_cell(value)

    @routine(str(next(_adapter_numbers)), saved=False)
    def adapt(cells: Integers) -> int:
        write(cells, function(*read(cells)))
        return 0

    return adapt
