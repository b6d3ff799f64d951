"""A draw in a user's jitted function: the shapes and the result here, the values in compiled routines."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from variates.bulk import kernels
from variates.bulk.fill import fill, fill_laid_out, plan
from variates.bulk.layout import Operand, lay_out, mover
from variates.bulk.single import one_by_one, single
from variates.bulk.tiles import Plan
from variates.distributions.law import Law
from variates.distributions.specialization import Specialization, method_error
from variates.engines.core.machine import Machine
from variates.generator.jitted.arguments import (
    Shape,
    as_parameter,
    broadcast_strides,
    check_out,
    common_shape,
    option,
)
from variates.generator.python.arguments import shapes_of
from variates.interop import Array, Text, new_array, traced
from variates.jit import Routine
from variates.shapes import traced_shape
from variates.simd import Pointer, Value, choose, on_stack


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
    allocate: Callable[[Shape, np.dtype], Array] = new_array,
) -> Value | Array:
    parameters = [as_parameter(name, value) for name, value in zip(law.parameters, given, strict=True)]
    dtypes = [parameter.dtype for parameter in parameters]
    spec = Specialization.choose(law, None if isinstance(method, Text) else method, dtype, dtypes)
    has_arrays = any(isinstance(x, Array) for x in parameters)

    def by_method(run: Callable[[Specialization], Any]) -> Any:
        return _choose_method(spec, method, run) if isinstance(method, Text) else run(spec)

    def packed() -> Pointer:
        return on_stack([x.astype(kind) for x, kind in zip(parameters, spec.kinds, strict=True)])

    if size is None and out is None and not has_arrays:
        return by_method(lambda chosen: single(machine, chosen)(block, packed()))

    wanted = None if size is None else traced_shape(size)
    if out is not None:
        check_out(out, wanted, spec.dtype)
        wanted = out.shape
    common = common_shape(shapes_of(law, parameters), wanted)
    result = allocate(common if wanted is None else wanted, spec.dtype) if out is None else out
    is_laid_out = has_arrays or not result.is_contiguous

    def fill_result(chosen: Specialization) -> None:
        parts = plan(machine, chosen, Routine.traced_address, is_laid_out)
        count = result.size()
        if is_laid_out:
            fill_laid_out(parts, block, threads, count, *_layout(chosen, result, parameters, common))
            return
        is_few = (count > 0) & (count <= kernels.most_one_by_one(chosen.method))
        choose(
            is_few,
            lambda: one_by_one(machine, chosen)(block, packed(), result.data, count),
            lambda: fill(Plan(*map(traced, parts)), block, threads, count, result.data, packed()),
        )

    by_method(fill_result)
    return result


def _choose_method(spec: Specialization, method: Text, run: Callable[[Specialization], Any]) -> Any:
    law = spec.law
    names = list(law.methods)
    indices = {
        spelling: names.index(law.aliases.get(spelling, spelling)) for spelling in (*names, *law.aliases)
    }
    index = option(method, indices, method_error(law))

    def among(first: int) -> Any:
        chosen = spec._replace(method_name=names[first])
        if first == len(names) - 1:
            return run(chosen)
        return choose(index == first, lambda: run(chosen), lambda: among(first + 1))

    return among(0)


def _layout(
    spec: Specialization, result: Array, parameters: Sequence[Any], common: Shape
) -> tuple[Pointer, Value]:
    def operand(mover_address: Value | int, array: Array) -> Operand:
        return Operand(mover_address, array.data.address(), array.dtype.itemsize, broadcast_strides(array))

    scatter = mover(spec.dtype, None).traced_address()
    operands = [operand(0 if result.is_contiguous else scatter, result)]
    for parameter, kind in zip(parameters, spec.kinds, strict=True):
        array = parameter if isinstance(parameter, Array) else Array.of_values([parameter], kind)
        operands.append(operand(mover(array.dtype, kind).traced_address(), array))
    kernel, validator = (loop(spec, True).traced_address() for loop in (kernels.kernel, kernels.validator))
    return on_stack(lay_out(kernel, validator, result.shape, common, operands)), scatter
