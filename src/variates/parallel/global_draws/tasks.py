"""The kernels of parallel loops and ufuncs that draw: a key for the region, and a block for each task.

`regions` explains these words.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numba import types
from numba.np.ufunc import parallel

from variates.interop.symbols import call_c
from variates.parallel.global_draws.iterations import loop_bodies
from variates.parallel.global_draws.streams import draws, streams
from variates.parallel.regions import kernel_function
from variates.simd import atomics
from variates.simd.control import repeat, when
from variates.simd.pointers import Pointer, on_stack, stack_space
from variates.simd.tracing import as_bytes, as_integers
from variates.simd.values import Value, trace

# The words to which the region points its spare pointer.
_LOOP, _ARRAYS, _SPARE_POINTER, _COUNTED = range(4)


def _run_region(kernel: str, arguments: list[Pointer]) -> None:
    with streams().in_loop() as loop:
        region = on_stack([loop.address(), arguments[0].address(), arguments[-1].address(), 0])
        call_c(kernel, None, *arguments[:-1], region)


def _first_element(arguments: list[Pointer], array_count: int) -> Value:
    """A task is not told which of a ufunc's elements it has, but its pointers show that."""
    arrays, shape, strides, region = arguments
    first = stack_space(1, np.int64)
    first[0] = -1
    for k in range(array_count):
        with when(strides[k] != 0, is_rare=False):
            offset = arrays[k] - as_integers(region[_ARRAYS])[k]
            first[0] = Value(trace().builder.sdiv(offset.ir, strides[k].ir), np.int64)
    with when(first[0] < 0):
        first[0] = atomics.add(region + _COUNTED, shape[0])
    return first[0]


def _run_task(inner: str, arguments: list[Pointer], array_count: int, is_ufunc: bool) -> None:
    arrays, shape, strides, region = arguments

    def run() -> None:
        # Inlined, it could look up the thread's block before we have set that.
        call_c(inner, None, arrays, shape, strides, as_bytes(region[_SPARE_POINTER]), inline=False)

    def run_element(index: Value) -> None:
        streams().begin_iteration(block, [first + index])
        run()
        for k in range(array_count):
            arrays[k] += strides[k]

    with streams().in_task(as_integers(region[_LOOP])) as block:
        if is_ufunc:
            first, count = _first_element(arguments, array_count), shape[0]
            shape[0] = 1  # the pool gives each task a copy of the shape, and of the pointers
            repeat(count, run_element)
        else:
            run()


def _with_streams(build: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(build)
    def build_with_streams(library: Any, ctx: Any, info: Any, sig: Any, *others: Any) -> Any:
        if not draws(library):
            return build(library, ctx, info, sig, *others)
        task = info._replace(name=f"{info.name}.drawing")
        kernel = build(library, ctx, task, sig, *others)
        region = kernel._replace(name=f"{kernel.name}.drawing")
        array_count = len(sig.args) + (sig.return_type != types.none)
        with kernel_function(kernel.library, ctx, task.name) as arguments:
            _run_task(info.name, arguments, array_count, is_ufunc=library not in loop_bodies)
        with kernel_function(kernel.library, ctx, region.name) as arguments:
            _run_region(kernel.name, arguments)
        return region

    return build_with_streams


parallel.build_gufunc_kernel = _with_streams(parallel.build_gufunc_kernel)
