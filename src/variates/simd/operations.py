"""Operations on traced values that Python has no operator for. All are generic LLVM IR."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import config
from numba.core.codegen import get_host_cpu_features

from variates.simd.values import BOOL, INDEX, Value, agree, ir_type, llvm_intrinsic, shuffle, trace


@cache
def register_lanes() -> int:
    """How many 64-bit lanes fit in a vector register of the target. Only speed may depend on this."""
    features = (get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES).split(",")
    return 8 if "+avx512f" in features else 4 if "+avx2" in features else 2


def sqrt(x: Value) -> Value:
    return llvm_intrinsic("sqrt", x)


def floor(x: Value) -> Value:
    return llvm_intrinsic("floor", x)


def copysign(magnitude: Any, sign: Any) -> Value:
    return llvm_intrinsic("copysign", magnitude, sign)


def rotate_left(x: Value, bits: int | Value) -> Value:
    return llvm_intrinsic("fshl", x, x, bits)


def scalar_product(a: Value, b: Value) -> tuple[Value, Value]:
    """The high and low halves of the product of two scalar words."""
    builder, wide = trace().builder, ir.IntType(128)
    product = builder.mul(builder.zext(a.ir, wide), builder.zext(b.ir, wide))
    high, low = (builder.trunc(half, a.ir.type) for half in (builder.lshr(product, wide(64)), product))
    return Value(high, np.uint64), Value(low, np.uint64)


def high_product(a: Value, b: Value) -> Value:
    return scalar_product(a, b)[0]


def where(condition: Value, if_true: Any, if_false: Any) -> Value:
    a, b = agree(if_true, if_false, lanes=condition.lanes)
    return Value(trace().builder.select(condition.repeat(a.lanes).ir, a.ir, b.ir), a.dtype)


def clamp(x: Value, low: Any, high: Any) -> Value:
    return minimum(maximum(x, low), high)


def minimum(a: Value, b: Any) -> Value:
    return where(a < b, a, b)


def maximum(a: Value, b: Any) -> Value:
    return where(a > b, a, b)


def lane_bits(condition: Value) -> Value:
    """A uint64 whose bit i tells whether the condition holds in lane i."""
    builder = trace().builder
    packed = builder.bitcast(condition.ir, ir.IntType(condition.lanes))
    return Value(builder.zext(packed, ir.IntType(64)), np.uint64)


def lowest_bit(bits: Value) -> Value:
    """The position of the lowest set bit, which must exist."""
    return Value(trace().builder.cttz(bits.ir, ir_type(BOOL)(1)), np.int64)


def from_lanes(scalars: Sequence[Value]) -> Value:
    if len(scalars) == 1:
        return scalars[0]
    vector = ir_type(scalars[0].dtype, len(scalars))(ir.Undefined)
    for index, scalar in enumerate(scalars):
        vector = trace().builder.insert_element(vector, scalar.ir, INDEX(index))
    return Value(vector, scalars[0].dtype)


def swap_odd_and_even(first: Value, second: Value) -> tuple[Value, Value]:
    """Exchange the odd lanes of one vector with the even lanes of another, which parts or rejoins pairs."""
    return (first, second) if first.lanes == 1 else _swap_blocks(first, second, 1)


def _swap_blocks(first: Value, second: Value, distance: int) -> tuple[Value, Value]:
    size = first.lanes
    upper = [size + j - distance if j & distance else j for j in range(size)]
    lower = [size + j if j & distance else j + distance for j in range(size)]
    return shuffle(first, second, upper), shuffle(first, second, lower)


def join(vectors: Sequence[Value]) -> Value:
    """A power of two of equal vectors, end to end."""
    if len(vectors) == 1:
        return vectors[0]
    first, second = join(vectors[: len(vectors) // 2]), join(vectors[len(vectors) // 2 :])
    return shuffle(first, second, range(2 * first.lanes))


def transpose_squares(rows: Sequence[Value]) -> list[Value]:
    """Transpose each of the squares that lie side by side in a power of two of rows."""
    rows = list(rows)
    for distance in (1 << level for level in range(len(rows).bit_length() - 1)):
        for i in (i for i in range(len(rows)) if not i & distance):
            rows[i], rows[i + distance] = _swap_blocks(rows[i], rows[i + distance], distance)
    return rows


def transpose(rows: Sequence[Value]) -> list[Value]:
    """The columns of a matrix whose rows are vectors. Both of its sides are powers of two."""
    if len(rows) > rows[0].lanes:
        return transpose_squares([join(rows[k :: rows[0].lanes]) for k in range(rows[0].lanes)])
    size, turned = len(rows), transpose_squares(rows)
    starts = range(0, rows[0].lanes, size)
    return [shuffle(row, row, range(start, start + size)) for start in starts for row in turned]


def untracked(x: Value) -> Value:
    """A scalar integer, with where it came from hidden from LLVM. This costs no instruction."""
    kind = ir.FunctionType(x.ir.type, [x.ir.type])
    return Value(trace().builder.asm(kind, "", "=r,0", [x.ir], side_effect=False), x.dtype)
