"""Each parallel region that holds code of ours tells its threads who they are, and raises when it ends.

A region is a `prange` loop, a parallel array expression or a call of a parallel ufunc. For each, Numba builds
a *kernel* that has its pool call an inner function once for each task. We wrap both. See also `watch`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.ufunc import parallel
from numba.parfors import parfor_lowering

from variates.interop import watch
from variates.interop.interpreter import call_python, raise_if
from variates.interop.symbols import call_c
from variates.interop.watch import (
    CLASHES,
    EPOCH,
    LOOPS,
    OUTER_OWNER,
    OWNER,
    SPARE_POINTER,
    STARTER,
    TASK,
    TASK_SIZE,
)
from variates.jit.routines import routine
from variates.jit.user_code import is_marked
from variates.simd import atomics
from variates.simd.control import when
from variates.simd.operations import maximum, where
from variates.simd.pointers import Pointer, stack_space
from variates.simd.tracing import Opaque, as_bytes, as_integers, lanewise
from variates.simd.values import Value, trace, tracing

_POINTER = cgutils.voidptr_t
# Kernels and inner functions alike take the arrays, their shapes, their strides, and a spare pointer.
_KERNEL = ir.FunctionType(ir.VoidType(), [_POINTER] * 4)


@lanewise
def current_task() -> Value:
    """Its address, or 0 on a thread that is running none."""
    return TASK.load()


def _starter() -> Value:
    task = current_task()
    return where(task != 0, task, atomics.thread_identity())


@contextmanager
def kernel_function(library: Any, context: Any, name: str) -> Iterator[list[Pointer]]:
    module = library.create_ir_module(name)
    function = ir.Function(module, _KERNEL, name)
    with context.push_code_library(library), tracing(context, ir.IRBuilder(function.append_basic_block())):
        yield [Pointer(argument, np.int64) for argument in function.args]
        trace().builder.ret_void()
    library.add_ir_module(module)


def _run_task(inner: str, arguments: list[Pointer]) -> None:
    """The spare pointer leads to a task in which only the thread's number is missing."""
    task, interrupted = stack_space(TASK_SIZE, np.int64), current_task()
    task.store(arguments[-1].load(TASK_SIZE))
    # Numba's number and not the system's, since TBB passes a number on from one thread to another.
    task[OWNER] += maximum(call_c("get_thread_id", np.int32).astype(np.int64), 0)
    task[OUTER_OWNER] = where(task[OUTER_OWNER] != 0, task[OUTER_OWNER], task[OWNER])
    TASK.store(task.address())
    call_c(inner, None, *arguments[:-1], as_bytes(task[SPARE_POINTER]))
    TASK.store(interrupted)


def _run_region(kernel: str, arguments: list[Pointer]) -> None:
    task, clashes, outer = stack_space(TASK_SIZE, np.int64), stack_space(1, np.int64), current_task()
    task[STARTER], task[OUTER_OWNER], task[CLASHES], clashes[0] = _starter(), 0, clashes.address(), 0
    task[SPARE_POINTER] = arguments[-1].address()
    with when(outer != 0):
        task[OUTER_OWNER] = as_integers(outer)[OUTER_OWNER]
    task[OWNER] = (atomics.add(LOOPS.pointer(), EPOCH + 1) & -EPOCH) + EPOCH
    call_c(kernel, None, *arguments[:-1], task)
    atomics.add(LOOPS.pointer(), EPOCH - 1)
    with when(clashes[0] != 0):
        call_python(watch.report_clashes, task[STARTER], clashes[0])


def _with_tasks(build: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(build)
    def build_with_tasks(library: Any, ctx: Any, info: Any, *others: Any) -> Any:
        if not is_marked(library):
            return build(library, ctx, info, *others)
        task = info._replace(name=f"{info.name}.task")
        kernel = build(library, ctx, task, *others)
        region = kernel._replace(name=f"{kernel.name}.region")
        with kernel_function(kernel.library, ctx, task.name) as arguments:
            _run_task(info.name, arguments)
        with kernel_function(kernel.library, ctx, region.name) as arguments:
            _run_region(kernel.name, arguments)
        return region

    return build_with_tasks


def _collect() -> tuple[Value, Value]:
    """`watch.collect`, with the exception that Numba leaves pending if a task on this thread has failed."""
    context, builder = trace()
    python = context.get_python_api(builder)
    gil, parts = python.gil_ensure(), [cgutils.alloca_once(builder, _POINTER) for _ in range(3)]
    python.err_fetch(*parts)
    call_c("PyErr_NormalizeException", None, *(Pointer(part, np.uint8) for part in parts))
    kind, error, traceback = map(builder.load, parts)
    python.decref(kind)
    python.decref(traceback)
    is_none = cgutils.is_null(builder, error)
    with builder.if_then(is_none):
        python.incref(python.borrow_none())
    error = Opaque(types.pyobject, builder.select(is_none, python.borrow_none(), error))
    results = call_python(watch.collect, _starter(), error)
    python.gil_release(gil)
    return results


@routine(raises=True, cold=True)
def _raise_collected() -> None:
    raise watch.CollectedError


def _raising_loops(run_loop: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(run_loop)
    def run_and_raise(lowerer: Any, body: Any, *others: Any, **keywords: Any) -> Any:
        result = run_loop(lowerer, body, *others, **keywords)
        if is_marked(body.library):
            with tracing(lowerer.context, lowerer.builder):
                is_interrupted, has_failed = _collect()
                raise_if(is_interrupted)
                with when(has_failed != 0):
                    _raise_collected()
        return result

    return run_and_raise


def _raising_kernel(kernel: Any, compiled: Any) -> Any:
    """NumPy raises the exception that a ufunc's kernel leaves pending."""
    raising, context = kernel._replace(name=f"{kernel.name}.raising"), compiled.target_context
    with kernel_function(kernel.library, context, raising.name) as arguments:
        call_c(kernel.name, None, *arguments)
        with when(_collect()[1] != 0):
            call_python(watch.raise_collected)
    return raising


def _raising_ufuncs(build: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(build)
    def build_raising(library: Any, ctx: Any, fname: str, signature: Any, cres: Any) -> Any:
        kernel = build(library, ctx, fname, signature, cres)
        return _raising_kernel(kernel, cres) if is_marked(cres.library) else kernel

    return build_raising


def _raising_gufuncs(build: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(build)
    def build_raising(py_func: Any, cres: Any, sin: Any, sout: Any, cache: bool, is_parfors: bool) -> Any:
        kernel = build(py_func, cres, sin, sout, cache, is_parfors)
        return _raising_kernel(kernel, cres) if not is_parfors and is_marked(cres.library) else kernel

    return build_raising


parallel.build_gufunc_kernel = _with_tasks(parallel.build_gufunc_kernel)
parfor_lowering.call_parallel_gufunc = _raising_loops(parfor_lowering.call_parallel_gufunc)
parallel.build_ufunc_wrapper = _raising_ufuncs(parallel.build_ufunc_wrapper)
parallel.build_gufunc_wrapper = _raising_gufuncs(parallel.build_gufunc_wrapper)
