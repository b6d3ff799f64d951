"""The workspace of a call in jitted code. It frees the arrays that it made, except for the result."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from variates.bulk.copies import copy_array, take_blocks
from variates.bulk.layout import mover
from variates.engines.core.machine import Machine
from variates.generator.jitted import arguments as traced_arguments
from variates.generator.python import arguments
from variates.interop import Array, Text, new_array, require, traced
from variates.jit import Routine
from variates.shapes import traced_integer, traced_shape
from variates.simd import Value, choose, on_stack, where
from variates.vectors.workspace import INTEGER, Shape, Workspace


class TracedWorkspace(Workspace):
    def __init__(self, machine: Machine, block: Any, threads: Any) -> None:
        super().__init__(machine, block, threads)
        self._made: list[Array] = []

    def finish(self, result: Any) -> Any:
        for array in self._made:
            if array is not result:
                array.release()
        return result

    def numbers(self, name: str, value: Any, is_whole: bool = False) -> Array:
        return self.items(name, traced_arguments.as_parameter(name, value))

    def items(self, name: str, value: Any) -> Array:
        array = traced(value)
        if isinstance(array, Value):
            return Array(Array.of_values([array], array.dtype).data, array.dtype, (), ())
        if not isinstance(array, Array):
            raise TypeError(f"{name} must be an array, or a flat list or tuple of numbers, got {value!r}")
        return array

    def shape(self, size: Any) -> Shape:
        return traced_shape(size)

    def broadcast(self, shapes: dict[str, Shape], result: Shape | None) -> Shape:
        common = traced_arguments.common_shape(shapes, result)
        return common if result is None else result

    def axis(self, axis: Any, ndim: int) -> Value:
        axis = traced_integer("axis", axis)
        require(
            (axis >= -ndim) & (axis < ndim), f"axis {{}} is out of bounds for array of dimension {ndim}", axis
        )
        return where(axis < 0, axis + ndim, axis)

    def option(self, name: str, value: Any, choices: Sequence[str]) -> Any:
        if isinstance(value, Text):
            return traced_arguments.option(
                value, {x: k for k, x in enumerate(choices)}, arguments.one_of(name, choices)
            )
        return arguments.option(name, value, choices)

    def check_out(self, out: Any, shape: Shape | None, dtype: np.dtype | None, name: str = "out") -> None:
        traced_arguments.check_out(out, shape, dtype, name)

    def require(self, condition: Any, message: str, *values: Any) -> None:
        require(traced(condition), message, *values)

    def where(self, condition: Any, if_true: Any, if_false: Any) -> Value:
        return where(traced(condition), traced(if_true), traced(if_false))

    def branch(self, flag: Any, if_true: Callable[[], None], if_false: Callable[[], None]) -> None:
        if isinstance(flag, Value):
            choose(flag.astype(bool), if_true, if_false)
        elif isinstance(flag, bool):
            (if_true if flag else if_false)()
        else:
            raise TypeError(f"expected True or False, got {flag!r}")

    def empty(self, shape: Shape, dtype: np.dtype) -> Array:
        self._made.append(new_array(shape, dtype))
        return self._made[-1]

    def _move(self, routine: Routine, array: Array, contiguous: Array) -> None:
        strides = [0] * (contiguous.ndim - array.ndim + 1) + traced_arguments.broadcast_strides(array)
        record = on_stack([routine.traced_address(), array.data.address(), array.dtype.itemsize, *strides])
        copy_array(
            record, on_stack([1, *contiguous.shape]), contiguous.ndim + 1, contiguous.size(), contiguous.data
        )

    def copy(self, array: Any, dtype: np.dtype, shape: Shape | None = None) -> Array:
        result = self.empty(array.shape if shape is None else shape, dtype)
        self._move(mover(array.dtype, dtype), array, result)
        return result

    def assign(self, out: Any, array: Any) -> None:
        self._move(mover(out.dtype, None), out, array)

    def take(self, array: Any, indices: Any, axis: Any) -> Any:
        if isinstance(indices, Value) and array.ndim == 1:
            return array.element(indices)
        chosen = self.items("indices", indices)
        source = array if array.is_contiguous else self.copy(array, array.dtype)
        layouts = [(*array.shape[:k], *chosen.shape, *array.shape[k + 1 :]) for k in range(array.ndim)]
        shape = [
            sum(where(axis == k, x, 0) for k, x in enumerate(extents))
            for extents in zip(*layouts, strict=True)
        ]
        before, n, after = (
            math.prod(where(condition(k), extent, 1) for k, extent in enumerate(array.shape))
            for condition in (axis.__gt__, axis.__eq__, axis.__lt__)
        )
        result = self.empty(tuple(shape), array.dtype)
        take_blocks(
            source.data, before, n, after * array.dtype.itemsize, chosen.data, chosen.size(), result.data
        )
        return result

    def item(self, array: Any) -> Value:
        return array[0]

    def is_contiguous(self, array: Any) -> bool:
        return array.is_contiguous

    def address(self, array: Any) -> Value:
        return array.data.address()

    def locate(self, routine: Routine) -> Value:
        return routine.traced_address()

    def fields(self, *integers: Any) -> Array:
        return Array.of_values([*map(traced, integers)], INTEGER)

    def call(self, routine: Routine, *arguments: Any) -> Any:
        return routine(*(x.data if isinstance(x, Array) else x for x in arguments))
