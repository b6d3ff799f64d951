"""A draw in a user's jitted function: the shapes and the result here, the values in compiled routines."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from variates.bulk import kernels
from variates.bulk.fill import fill, fill_laid_out, plan
from variates.bulk.layout import Operand, lay_out, mover
from variates.bulk.single import single
from variates.distributions.law import Law
from variates.distributions.recipe import Recipe, method_error
from variates.engines.machine import Machine
from variates.generator import arguments
from variates.jit import (
    Array,
    Pointer,
    Routine,
    Text,
    Value,
    choose,
    constant,
    new_array,
    on_stack,
    require,
    traced,
    where,
)
from variates.shapes import traced_shape

Shape = tuple[Value, ...]


def draw(
    machine: Machine,
    block: Pointer,
    threads: Value,
    law: Law,
    given: Sequence[Any],
    size: Any,
    dtype: Any,
    method: Any,
    out: Any,
) -> Value | Array:
    parameters = [_as_parameter(name, value) for name, value in zip(law.parameters, given, strict=True)]
    dtypes = [parameter.dtype for parameter in parameters]
    recipe = Recipe.choose(law, None if isinstance(method, Text) else method, dtype, dtypes)
    arrays = {name: x for name, x in zip(law.parameters, parameters, strict=True) if isinstance(x, Array)}

    def by_method(run: Callable[[Recipe], Any]) -> Any:
        return _choose_method(recipe, method, run) if isinstance(method, Text) else run(recipe)

    def packed() -> Pointer:
        return on_stack([x.astype(kind) for x, kind in zip(parameters, recipe.kinds, strict=True)])

    if size is None and out is None and not arrays:
        return by_method(lambda chosen: single(machine, chosen, False)(block, packed()))

    wanted = None if size is None else traced_shape(size)
    if out is not None:
        _check_out(out, wanted, recipe.dtype)
        wanted = out.shape
    common = _common_shape(arrays, wanted)
    result = new_array(common if wanted is None else wanted, recipe.dtype) if out is None else out
    is_laid_out = bool(arrays) or not result.is_contiguous

    def fill_result(chosen: Recipe) -> None:
        job = plan(machine, chosen, Routine.traced_address, is_laid_out), block, threads, result.size()
        if is_laid_out:
            fill_laid_out(*job, *_layout(chosen, result, parameters, common))
        else:
            fill(*job, result.data, packed())

    by_method(fill_result)
    return result


def _as_parameter(name: str, value: Any) -> Any:
    parameter = traced(value)
    if not isinstance(parameter, Value | Array):
        raise TypeError(arguments.NOT_NUMBERS.format(name, value))
    return parameter[0] if isinstance(parameter, Array) and parameter.ndim == 0 else parameter


def _choose_method(recipe: Recipe, method: Text, run: Callable[[Recipe], Any]) -> Any:
    law = recipe.law
    names = list(law.methods)
    index = constant(-1, np.int64)
    for spelling in (*names, *law.aliases):
        index = where(
            method.equals(spelling), constant(names.index(law.aliases.get(spelling, spelling)), int), index
        )
    require(index >= 0, method_error(law) + ", got {!r}", method)

    def among(first: int) -> Any:
        chosen = recipe._replace(method_name=names[first])
        if first == len(names) - 1:
            return run(chosen)
        return choose(index == first, lambda: run(chosen), lambda: among(first + 1))

    return among(0)


def _check_out(out: Any, size: Shape | None, dtype: np.dtype) -> None:
    if not isinstance(out, Array) or out.whole is None:
        raise TypeError(arguments.NOT_AN_ARRAY.format(out))
    if out.dtype != dtype:
        raise TypeError(arguments.WRONG_DTYPE.format(dtype, out.dtype))
    if not out.is_writeable:
        raise ValueError(arguments.READ_ONLY)
    if size is not None:
        matches = constant(len(size) == out.ndim, bool)
        for asked, extent in zip(size, out.shape, strict=False):
            matches &= asked == extent
        require(matches, arguments.WRONG_SIZE, size, out.shape)


def _common_shape(arrays: dict[str, Array], result: Shape | None) -> Shape:
    ndim = max((array.ndim for array in arrays.values()), default=0) if result is None else len(result)
    common = [constant(1, np.int64)] * ndim
    for name, array in arrays.items():
        bound, fits = tuple(common) if result is None else result, constant(array.ndim <= ndim, bool)
        for axis in range(-min(array.ndim, ndim), 0):
            extent = array.shape[axis]
            fits &= (extent == 1) | (extent == bound[axis]) | (bound[axis] == 1) & (result is None)
            common[axis] = where(extent == 1, common[axis], extent)
        require(fits, arguments.NO_BROADCAST.format(name, "{}", "{}"), array.shape, bound)
    return tuple(common)


def _layout(recipe: Recipe, result: Array, parameters: Sequence[Any], common: Shape) -> tuple[Pointer, Value]:
    def operand(mover_address: Value | int, array: Array) -> Operand:
        strides = [where(n > 1, stride, 0) for stride, n in zip(array.strides, array.shape, strict=True)]
        return Operand(mover_address, array.data.address(), array.dtype.itemsize, strides)

    scatter = mover(recipe.dtype, None).traced_address()
    operands = [operand(0 if result.is_contiguous else scatter, result)]
    for parameter, kind in zip(parameters, recipe.kinds, strict=True):
        array = parameter if isinstance(parameter, Array) else Array.of_values([parameter], kind)
        operands.append(operand(mover(array.dtype, kind).traced_address(), array))
    kernel, survey = (loop(recipe, True).traced_address() for loop in (kernels.kernel, kernels.survey))
    return on_stack(lay_out(kernel, survey, result.shape, common, operands)), scatter
