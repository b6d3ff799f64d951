"""Each parallel region that holds code of ours tells the `watch` when it starts, and raises when it ends.

A region is a `prange` loop, a parallel array expression or a call of a parallel ufunc.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.np.ufunc import parallel
from numba.parfors import parfor_lowering

from variates.jit import atomics, watch
from variates.jit.interpreter import call_python, raise_if
from variates.jit.pointers import Pointer
from variates.jit.user_code import is_marked
from variates.jit.values import Value, trace, tracing

THREAD_NUMBER_TYPE = ir.FunctionType(ir.IntType(32), [])


def watch_words() -> Pointer:
    module = trace().builder.module
    if watch.SYMBOL not in module.globals:
        ir.GlobalVariable(module, ir.IntType(64), watch.SYMBOL)
    return Pointer(module.globals[watch.SYMBOL], np.int64)


def _start() -> list[Value]:
    module, words = trace().builder.module, watch_words()
    thread_number = cgutils.get_or_insert_function(module, THREAD_NUMBER_TYPE, "get_thread_id")
    atomics.write(words + watch.THREAD_NUMBER, Pointer(thread_number, np.uint8).address())
    atomics.add(words + watch.LOOPS, watch.EPOCH + 1)
    return [atomics.read(words + watch.ERRORS), atomics.read(words + watch.DOUBTS)]


def _end(counts_before: list[Value]) -> Value:
    """Whether a Python exception is now pending."""
    atomics.add(watch_words() + watch.LOOPS, watch.EPOCH - 1)
    return call_python(watch.raise_what_was_reported, *counts_before)[0]


def _watch_loops(run_loop: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(run_loop)
    def run_watched(lowerer: Any, body: Any, *others: Any, **keywords: Any) -> Any:
        if not is_marked(body.library):
            return run_loop(lowerer, body, *others, **keywords)
        with tracing(lowerer.context, lowerer.builder):
            counts = _start()
        result = run_loop(lowerer, body, *others, **keywords)
        with tracing(lowerer.context, lowerer.builder):
            raise_if(_end(counts))
        return result

    return run_watched


def _watched_kernel(kernel: Any, compiled: Any) -> Any:
    """A ufunc's inner loop that calls another. NumPy raises the exception that it leaves pending."""
    context = compiled.target_context
    library = context.codegen().create_library("variates_watched_kernel")
    module = library.create_ir_module(library.name)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * 4)
    function = ir.Function(module, kind, f"{kernel.name}.watched")
    builder = ir.IRBuilder(function.append_basic_block())
    with tracing(context, builder):
        python = context.get_python_api(builder)
        gil = python.gil_ensure()  # or else the thread's state, and the exception, might not outlive the call
        counts = _start()
        builder.call(ir.Function(module, kind, kernel.name), function.args)
        _end(counts)
        python.gil_release(gil)
        builder.ret_void()
    library.add_ir_module(module)
    library.add_linking_library(kernel.library)
    return kernel._replace(library=library, name=function.name)


def _watch_ufuncs(build: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(build)
    def build_watched(library: Any, ctx: Any, fname: str, signature: Any, cres: Any) -> Any:
        kernel = build(library, ctx, fname, signature, cres)
        return _watched_kernel(kernel, cres) if is_marked(cres.library) else kernel

    return build_watched


def _watch_gufuncs(build: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(build)
    def build_watched(py_func: Any, cres: Any, sin: Any, sout: Any, cache: bool, is_parfors: bool) -> Any:
        kernel = build(py_func, cres, sin, sout, cache, is_parfors)
        return _watched_kernel(kernel, cres) if not is_parfors and is_marked(cres.library) else kernel

    return build_watched


parfor_lowering.call_parallel_gufunc = _watch_loops(parfor_lowering.call_parallel_gufunc)
parallel.build_ufunc_wrapper = _watch_ufuncs(parallel.build_ufunc_wrapper)
parallel.build_gufunc_wrapper = _watch_gufuncs(parallel.build_gufunc_wrapper)
