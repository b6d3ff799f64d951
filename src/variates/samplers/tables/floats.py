"""What the compiled steps of a set-up share.

A set-up works on a few hundred numbers at a time, where a call of NumPy costs more than its arithmetic. So
long runs of plain arithmetic are routines. Sums, powers and products of matrices stay with NumPy, since
seeded values depend on how it rounds them.
"""

from typing import Any

import numpy as np

from variates.simd import Loop, Pointer, Value, lanewise, where


def dense(*arrays: Any) -> list[np.ndarray]:
    """As a routine's `FloatBuffer` must be."""
    return [np.ascontiguousarray(array, np.float64) for array in arrays]


@lanewise
def clip(x: Value, low: Value, high: Value) -> Value:
    """As NumPy's, this keeps a NaN."""
    raised = where(x < low, low, x)
    return where(raised > high, high, raised)


@lanewise
def spacing(a: Value, b: Value) -> Value:
    """That of the floats at the larger of two."""
    larger = where(abs(a) > abs(b), abs(a), abs(b))
    return (larger.view(np.int64) + 1).view(np.float64) - larger


@lanewise
def count_up_to(ordered: Pointer, size: Value, x: Value) -> Value:
    """How many of the numbers are at most x."""
    search = Loop(size & 0, size)
    low, high = search.state
    search.leave_unless(low < high)
    middle = low + high >> 1
    is_above = ordered[middle] > x
    search.repeat(where(is_above, low, middle + 1), where(is_above, middle, high))
    return low
