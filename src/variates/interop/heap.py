"""Numba's heap, for routines that keep memory beyond a call. Addresses are int64.

Plain memory is freed by hand. Counted memory is known by the address of its `MemInfo`, and is freed with its
last reference, be that ours, an array's or a handle's.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target

from variates.interop.errors import OutOfMemoryError, require
from variates.simd import atomics
from variates.simd.pointers import Pointer
from variates.simd.tracing import Opaque, as_bytes, as_integers, lanewise
from variates.simd.values import Value, constant, trace

MEMINFO = types.MemInfoPointer(types.uint64)
WORD_ARRAY = types.uint64[::1]


def _new(allocator: str, words: Value | int, clean_up: Any = None) -> Value:
    context, builder = trace()
    if context is None:
        return constant(0, np.int64)
    size = 8 * (words if isinstance(words, Value) else constant(words, np.int64))
    destructor = [clean_up.as_destructor()] if clean_up else []
    address = Pointer(getattr(context.nrt, allocator)(builder, size.ir, *destructor), np.uint8).address()
    require(address != 0, "could not allocate {} bytes", size, error=OutOfMemoryError)
    return address


def _on_memory(operation: str, *arguments: Any) -> None:
    context, builder = trace()
    if context is not None:
        # Without this mark, older Numbas strip all counting from a function that holds only integers.
        builder.module.add_named_metadata("numba_args_may_always_need_nrt", ["variates"])
        getattr(context.nrt, operation)(builder, *arguments)


def allocate_or_null(words: Value) -> Value:
    """For code that may not raise."""
    context, builder = trace()
    return Pointer(context.nrt.allocate_unchecked(builder, (8 * words).ir), np.uint8).address()


allocate = lanewise(lambda words: _new("allocate_unchecked", words))
free = lanewise(lambda address: _on_memory("free", as_bytes(address).ir))

allocate_counted = lanewise(lambda words: _new("meminfo_alloc_unchecked", words))
add_reference = lanewise(lambda counted: _on_memory("incref", MEMINFO, as_bytes(counted).ir))
drop_reference = lanewise(lambda counted: _on_memory("decref", MEMINFO, as_bytes(counted).ir))


@lanewise
def references(counted: Value) -> Value:
    return atomics.read(as_integers(counted))


@lanewise
def contents(counted: Value) -> Pointer:
    context, builder = trace()
    memory = as_bytes(counted).ir
    return Pointer(memory if context is None else context.nrt.meminfo_data(builder, memory), np.uint64)


def allocate_with_clean_up(words: Value | int, clean_up: Any) -> Value:
    """Counted memory, whose contents are passed to the routine `clean_up` before they are freed."""
    return _new("meminfo_alloc_dtor_unchecked", words, clean_up)


@lanewise
def counted_of(array: Opaque) -> Value:
    target = cpu_target.target_context
    return Pointer(
        target.make_array(array.type)(target, trace().builder, array.ir).meminfo, np.uint8
    ).address()


@lanewise
def as_array(counted: Value, words: Value | int) -> Opaque:
    """The contents as an array of uint64, which takes over one reference."""
    target, builder = cpu_target.target_context, trace().builder
    array, itemsize = target.make_array(WORD_ARRAY)(target, builder), ir.IntType(64)(8)
    target.populate_array(
        array,
        data=contents(counted).ir,
        shape=[words.ir if isinstance(words, Value) else ir.IntType(64)(words)],
        strides=[itemsize],
        itemsize=itemsize,
        meminfo=as_bytes(counted).ir,
    )
    return Opaque(WORD_ARRAY, array._getvalue(), is_new=True)
