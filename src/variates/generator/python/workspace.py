"""The workspace of a call from Python: NumPy arrays and plain numbers."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from variates.engines.core.block import start_of
from variates.engines.core.engine import whole_number
from variates.generator.python import arguments
from variates.jit import Routine
from variates.shapes import as_shape
from variates.vectors.workspace import Shape, Workspace


class PythonWorkspace(Workspace):
    def numbers(self, name: str, value: Any, is_whole: bool = False) -> np.ndarray:
        return arguments.as_parameter(name, value, is_whole)

    def items(self, name: str, value: Any) -> np.ndarray:
        return np.asarray(value)

    def shape(self, size: Any) -> Shape:
        return as_shape(size)

    def broadcast(self, shapes: dict[str, Shape], result: Shape | None) -> Shape:
        common = arguments.common_shape(shapes, result)
        return common if result is None else result

    def axis(self, axis: Any, ndim: int) -> int:
        return normalize_axis_index(whole_number("axis", axis), ndim)

    def option(self, name: str, value: Any, choices: Sequence[str]) -> int:
        return arguments.option(name, value, choices)

    def check_out(self, out: Any, shape: Shape | None, dtype: np.dtype | None, name: str = "out") -> None:
        arguments.check_out(out, shape, dtype, name)

    def require(self, condition: Any, message: str, *values: Any) -> None:
        if not condition:
            raise ValueError(message.format(*values))

    def where(self, condition: Any, if_true: Any, if_false: Any) -> Any:
        return if_true if condition else if_false

    def branch(self, flag: Any, if_true: Callable[[], None], if_false: Callable[[], None]) -> None:
        (if_true if flag else if_false)()

    def empty(self, shape: Shape, dtype: np.dtype) -> np.ndarray:
        return np.empty(shape, dtype)

    def copy(self, array: Any, dtype: np.dtype, shape: Shape | None = None) -> np.ndarray:
        return (array if shape in (None, array.shape) else np.broadcast_to(array, shape)).astype(
            dtype, order="C"
        )

    def assign(self, out: Any, array: Any) -> None:
        out[...] = array

    def take(self, array: Any, indices: Any, axis: Any) -> Any:
        if isinstance(indices, np.ndarray) and indices.ndim == 0:
            return array[(slice(None),) * axis + (indices.item(), ...)].copy()
        # `take` is the faster, but first copies the whole of an array that is not contiguous.
        if array.flags.c_contiguous:
            return array.take(indices, axis)
        taken = array[(slice(None),) * axis + (indices,)]
        return taken.copy() if array.ndim > 1 else taken

    def item(self, array: Any) -> Any:
        return array.item()

    def is_contiguous(self, array: Any) -> bool:
        return array.flags.c_contiguous

    def address(self, array: Any) -> int:
        return start_of(array)

    def integer_at(self, address: Any) -> int:
        return ctypes.c_int64.from_address(address).value

    def locate(self, routine: Routine) -> int:
        return routine.address

    def fields(self, *integers: Any) -> np.ndarray:
        return np.array(integers, np.int64)

    def call(self, routine: Routine, *arguments: Any) -> Any:
        return routine.entry(*(start_of(x) if isinstance(x, np.ndarray) else x for x in arguments))
