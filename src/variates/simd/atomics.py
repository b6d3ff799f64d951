"""Operations on an int64 that other threads may be using at the same time."""

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from variates.simd.pointers import Pointer
from variates.simd.tracing import lanewise
from variates.simd.values import BOOL, Value, agree, trace

_INT64 = np.dtype(np.int64)


def _int64(number: Value | int) -> ir.Value:
    return agree(number.astype(_INT64) if isinstance(number, Value) else number, dtype=_INT64)[0].ir


@lanewise
def read(place: Pointer) -> Value:
    """The number, and with it all that its writer had written before."""
    return Value(trace().builder.load_atomic(place.view(_INT64).ir, "acquire", 8), _INT64)


@lanewise
def write(place: Pointer, number: Value | int) -> None:
    trace().builder.store_atomic(_int64(number), place.view(_INT64).ir, "release", 8)


@lanewise
def replace(place: Pointer, expected: Value | int, new: Value | int) -> Value:
    """Compare and swap: whether the place held `expected`, and now holds `new`."""
    builder = trace().builder
    outcome = builder.cmpxchg(place.view(_INT64).ir, _int64(expected), _int64(new), "acq_rel", "acquire")
    return Value(builder.extract_value(outcome, 1), BOOL)


def _update(operation: str, place: Pointer, operand: Value | int) -> Value:
    return Value(
        trace().builder.atomic_rmw(operation, place.view(_INT64).ir, _int64(operand), "acq_rel"), _INT64
    )


# Each of these gives the number that was there before.
add = lanewise(lambda place, step: _update("add", place, step))
exchange = lanewise(lambda place, new: _update("xchg", place, new))
set_bits = lanewise(lambda place, bits: _update("or", place, bits))


@lanewise
def thread_identity() -> Value:
    """As `threading.get_ident`, which is never 0. It needs no GIL."""
    builder = trace().builder
    unsigned_long = ir.IntType(8 * np.dtype("L").itemsize)
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(unsigned_long, []), "PyThread_get_thread_ident"
    )
    return Value(builder.call(function, []), np.dtype("L")).astype(_INT64)
