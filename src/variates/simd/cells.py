"""A number of any dtype in a cell of 8 bytes: a float as the bits of a float64, any other as an int64."""

import numpy as np

from variates.simd.values import Value


def to_cell(x: Value) -> Value:
    return x.astype(np.float64).view(np.int64) if x.dtype.kind == "f" else x.astype(np.int64)


def from_cell(cell: Value, dtype: np.dtype) -> Value:
    return cell.view(np.float64 if dtype.kind == "f" else np.int64).astype(dtype)
