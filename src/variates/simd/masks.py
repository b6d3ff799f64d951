"""Sets of lanes as the bits of one word, which need no vector register. `lane_bits` makes one."""

from collections.abc import Sequence

import numpy as np

from variates.simd.values import BOOL, Value, ir_type, llvm_intrinsic, trace


def vector_of(numbers: Sequence[int], dtype: type = np.uint64) -> Value:
    return Value(ir_type(np.dtype(dtype), len(numbers))(list(numbers)), dtype)


def as_condition(bits: Value, lanes: int) -> Value:
    """The inverse of `lane_bits`."""
    if lanes == 1:
        return bits != 0
    own = vector_of([1 << lane for lane in range(lanes)])
    return (bits & own) == own


def as_lanes(bits: Value) -> Value:
    """A condition with a lane for each bit of an integer. Only AVX-512 has registers that make this quick."""
    return Value(trace().builder.bitcast(bits.ir, ir_type(BOOL, 8 * bits.dtype.itemsize)), BOOL)


def count_bits(bits: Value) -> Value:
    return llvm_intrinsic("ctpop", bits).view(np.int64)
