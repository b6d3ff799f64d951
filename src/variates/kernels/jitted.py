"""One call of a kernel from jitted code: what `calling` does, as traced code."""

import inspect
import math
from typing import Any

from variates.generator.jitted.arguments import check_out
from variates.generator.jitted.generator import TracedGenerator, machine_of
from variates.interop import Array, Text, as_result, global_constant, late_function_type, new_array, require
from variates.kernels.arguments import Packed
from variates.kernels.calling import (
    NO_SIZE,
    NOT_ONE_AXIS,
    OTHER_LENGTH,
    check_outs,
    lengths_of_each,
    outs_for,
    uses_of,
)
from variates.kernels.emission.driver import compiled
from variates.kernels.job import INPUTS
from variates.kernels.launch import launch
from variates.kernels.overlaps import require_apart_traced
from variates.kernels.program import INTEGER, leaves, nested_like
from variates.kernels.sampling import (
    ANTITHETIC,
    ONLY_FOR_SOBOL,
    SAMPLINGS,
    SOBOL,
    USUAL_SCRAMBLINGS,
    count_pairs,
    point_bits,
    sampling_named,
)
from variates.kernels.translation.whole import Purpose, Translation
from variates.shapes import traced_integer, traced_shape
from variates.simd import Value, constant, stack_space

_OMITTED = "the default"  # Numba folds a call's arguments into these parameters, and needs a plain value here


def _shape_of_paths(size: Any, outs: list[Any], lengths: dict[str, Value]) -> tuple[Value, ...]:
    if size is None and not outs and not lengths:
        raise TypeError(NO_SIZE)
    for array in outs:
        check_out(array, None, None)
    shape = (
        traced_shape(size) if size is not None else outs[0].shape if outs else (next(iter(lengths.values())),)
    )
    for name, length in lengths.items():
        if len(shape) != 1:
            raise ValueError(NOT_ONE_AXIS.format(f"of {len(shape)} axes"))
        require(length == shape[0], OTHER_LENGTH.format(name, "{}", "{}"), length, shape[0])
    return shape


def _stride(array: Array) -> Value | int:
    if array.is_contiguous or not array.ndim:
        return array.dtype.itemsize
    if array.ndim > 1:
        raise TypeError("in jitted code, out must be C-contiguous or have one axis")
    return array.strides[0]


def _balance(sampling: str, paths: Value, scramblings: Any) -> tuple[Value, Value | int]:
    if sampling == SOBOL:
        given = USUAL_SCRAMBLINGS if scramblings is None else traced_integer("scramblings", scramblings)
        return paths, point_bits(paths, given)
    if scramblings is not None:
        raise TypeError(ONLY_FOR_SOBOL)
    return count_pairs(paths) if sampling == ANTITHETIC else paths, 0


def _call(
    rng: Any, translation: Translation, is_cached: bool, packed: Packed, size: Any, out: Any, scramblings: Any
) -> Any:
    program = translation.program
    for value in translation.globals:
        packed.add_global(value, global_constant)
    outs, dtypes = [] if out is None else outs_for(program.returns, out), leaves(program.returns)
    shape = _shape_of_paths(size, outs, lengths_of_each(packed))
    check_outs(outs, shape, dtypes, check_out)
    require_apart_traced(uses_of(program, packed, outs))
    count = math.prod(shape, start=constant(1, INTEGER))  # type: ignore[call-overload]
    children, bits = _balance(program.sampling, count, scramblings)
    results = outs or [new_array(shape, dtype) for dtype in dtypes]
    code = compiled(program, machine_of(rng), is_cached)
    header = [code.routine.traced_address(), *code[1:], rng.block.address()]
    header += [0, count, 0, 0, 0, rng._reserve(children), SAMPLINGS.index(program.sampling), bits]
    words = [*packed.words, *(word for x in results for word in (x.data.address(), _stride(x)))]
    words += [callee.adapter.traced_address() for callee in program.callees]
    job = stack_space(INPUTS + len(words), INTEGER)
    for place, value in (*enumerate(header), *enumerate(words, INPUTS)):
        job[place] = value
    launch(job, rng.setting)
    return as_result(nested_like(program.returns, iter(results)))


def numba_type(kernel: Any) -> Any:
    """What jitted code calls for a kernel."""
    make = inspect.Parameter
    first, *own = inspect.signature(kernel.py_func).parameters.values()
    if any(x.kind in (make.VAR_POSITIONAL, make.VAR_KEYWORD) for x in own):
        raise TypeError(f"jitted code cannot call {kernel.__name__}, since it takes `*`; name each parameter")
    own = [x if x.default is make.empty else x.replace(default=_OMITTED) for x in own]
    options = {
        name: f"_{name}" if name in {x.name for x in own} else name
        for name in ("size", "out", "sampling", "scramblings")
    }

    def call(**given: Any) -> Any:
        rng, size, out, sampling, scramblings = (given.pop(name) for name in (first.name, *options.values()))
        if not isinstance(rng, TracedGenerator):
            raise TypeError(f"the first argument must be a Generator of variates, got {rng!r}")
        if isinstance(sampling, Text):
            raise TypeError("sampling must be a constant in jitted code")
        by_position = [x.name for x in own if x.kind == make.POSITIONAL_ONLY]
        given = {name: value for name, value in given.items() if value is not _OMITTED}
        positional = [given.pop(name) for name in by_position if name in given]
        translation, packed = kernel._translated(
            positional, given, machine_of(rng), Purpose(sampling_named(sampling))
        )
        return _call(rng, translation, kernel._is_cached, packed, size, out, scramblings)

    keywords = [make(name, make.KEYWORD_ONLY, default=None) for name in options.values()]
    vars(call)["__signature__"] = inspect.Signature([first, *own, *keywords])
    call.__name__ = kernel.__name__
    return late_function_type(call, first.name)
