"""C functions, words and thread-local pointers that compiled code finds by name, so that it can be cached."""

import ctypes
from collections.abc import Callable
from ctypes import c_void_p
from typing import Any

import llvmlite.binding
import numpy as np
from llvmlite import ir
from numba.core import cgutils

from variates.simd.pointers import Pointer
from variates.simd.tracing import as_bytes
from variates.simd.values import Value, ir_type, trace, tracing
from variates.sources import DIGEST


def call_c(name: str, returns: type | None, *arguments: Value | Pointer, inline: bool = True) -> Value:
    """The result has the dtype `returns`. For a function that gives a pointer, that is `Pointer`."""
    builder = trace().builder
    given = [(x.view(np.uint8) if isinstance(x, Pointer) else x).ir for x in arguments]
    special: dict[type | None, ir.Type] = {None: ir.VoidType(), Pointer: cgutils.voidptr_t}
    kind = ir.FunctionType(special.get(returns) or ir_type(np.dtype(returns)), [x.type for x in given])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    result = builder.call(function, given, attrs=() if inline else ("noinline",))
    return Pointer(result, np.uint8).address() if returns is Pointer else Value(result, returns or bool)


def evaluated_once(name: str, emit: Callable[[], Value]) -> Value:
    """An address that cannot change while a compiled function runs. LLVM may then move it out of loops."""
    context, builder = trace()
    function = ir.Function(builder.module, ir.FunctionType(cgutils.voidptr_t, []), f"{name}_{DIGEST}")
    function.linkage = "linkonce_odr"
    # llvmlite's own `add` does not know the last two.
    set.update(function.attributes, ("noinline", "nounwind", "readnone", "willreturn", "speculatable"))
    with tracing(context, ir.IRBuilder(function.append_basic_block())):
        trace().builder.ret(as_bytes(emit()).ir)
    return Pointer(builder.call(function, []), np.uint8).address()


def named_memory(symbol: str) -> Pointer:
    """What `add_symbol` has given this name."""
    module = trace().builder.module
    if symbol not in module.globals:
        ir.GlobalVariable(module, ir.IntType(64), symbol)
    return Pointer(module.globals[symbol], np.int64)


class SharedWords:
    """Zeros, on cache lines of their own, which Python reaches as `array` and traced code by `pointer`."""

    def __init__(self, name: str, count: int) -> None:
        self._symbol = f"variates_words_of_{name}_{DIGEST}"
        self.array = np.zeros(count + 32, np.int64)[16:-16]
        llvmlite.binding.add_symbol(self._symbol, self.array.ctypes.data)

    def pointer(self) -> Pointer:
        return named_memory(self._symbol)


def python_api(name: str, returns: Any, *parameters: Any) -> Callable[..., Any]:
    """A function of CPython's, to call from Python. Types set on `pythonapi` would affect other libraries."""
    return ctypes.PYFUNCTYPE(returns, *parameters)((name, ctypes.pythonapi))


capsule_pointer = python_api("PyCapsule_GetPointer", c_void_p, ctypes.py_object, ctypes.c_char_p)
_get_local = python_api("PyThread_tss_get", c_void_p, c_void_p)
_set_local = python_api("PyThread_tss_set", ctypes.c_int, c_void_p, c_void_p)


class ThreadLocal:
    """An address for each thread, 0 at first. CPython's functions for this need no GIL on any platform."""

    def __init__(self, name: str) -> None:
        self._key, self._words = python_api("PyThread_tss_alloc", c_void_p)(), SharedWords(name, 1)
        python_api("PyThread_tss_create", ctypes.c_int, c_void_p)(self._key)
        self._words.array[0] = self._key or 0

    def load(self) -> Value:
        return call_c("PyThread_tss_get", Pointer, as_bytes(self._words.pointer()[0]))

    def store(self, address: Value) -> None:
        call_c("PyThread_tss_set", np.int32, as_bytes(self._words.pointer()[0]), as_bytes(address))

    def in_python(self) -> int:
        return _get_local(self._key) or 0

    def clear_in_python(self) -> None:
        _set_local(self._key, None)
