"""The workspace of a call in jitted code. It frees the arrays that it made, except for the result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from variates.bulk.copies import copy_array, take_blocks
from variates.bulk.layout import mover
from variates.engines.core.machine import Machine
from variates.generator.jitted import arguments as traced_arguments
from variates.generator.python import arguments
from variates.interop import Array, BadAxisError, ParameterRangeError, Text, new_array, require, traced
from variates.jit import Routine
from variates.jit.unwinding import on_exception, own_clean_ups
from variates.shapes import traced_int64, traced_shape
from variates.simd import Value, as_integers, choose, on_stack, repeat, where
from variates.vectors.workspace import INTEGER, WIDEST_ITEM, Shape, Workspace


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
        axis = traced_int64("axis", axis)
        fits = (axis >= -(2**31)) & (axis < 2**31)
        require(fits, "axis must fit in 32 bits, got {}", axis, error=ParameterRangeError)
        require((axis >= -ndim) & (axis < ndim), "", axis, ndim, error=BadAxisError)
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

    def if_few(self, is_few: Any, one_by_one: Callable[[], Any], in_bulk: Callable[[], Any]) -> Any:
        def branch(run: Callable[[], Any]) -> Any:
            outer, self._made = self._made, []
            with own_clean_ups():
                result = self.finish(run())
            self._made = outer
            return result.whole if isinstance(result, Array) else result

        if is_few is False:
            return in_bulk()
        merged = choose(traced(is_few), lambda: branch(one_by_one), lambda: branch(in_bulk))
        if not hasattr(merged.type, "ndim"):
            return None
        self._made.append(Array.of(replace(merged, is_new=True)))
        on_exception(self._made[-1].release)
        return self._made[-1]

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
        if shape is None and array.ndim == 1 and array.dtype == dtype and 0 < dtype.itemsize <= WIDEST_ITEM:
            repeat(array.shape[0], lambda k: result.set_bits(k, array.bits(k)))
        else:
            self._move(mover(array.dtype, dtype), array, result)
        return result

    def assign(self, out: Any, array: Any) -> None:
        self._move(mover(out.dtype, None), out, array)

    def take(self, array: Any, indices: Any, axis: Any) -> Any:
        if isinstance(indices, Value) and array.ndim == 1:
            return array.element(indices)
        chosen = self.items("indices", indices)
        if array.ndim == 1 and 0 < array.dtype.itemsize <= WIDEST_ITEM:
            result, places = self.empty(chosen.shape, array.dtype), chosen.data.view(INTEGER)
            repeat(chosen.size(), lambda k: result.flat().set_bits(k, array.bits(places[k])))
            return result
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

    def integer_at(self, address: Any) -> Value:
        return as_integers(address)[0]

    def locate(self, routine: Routine) -> Value:
        return routine.traced_address()

    def fields(self, *integers: Any) -> Array:
        return Array.of_values([*map(traced, integers)], INTEGER)

    def call(self, routine: Routine, *arguments: Any) -> Any:
        return routine(*(x.data if isinstance(x, Array) else x for x in arguments))
