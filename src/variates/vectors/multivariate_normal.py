"""The multivariate normal law: the mean plus a Cholesky factor times standard normals, with no BLAS."""

import itertools
import math
import sys
import traceback
import warnings
from typing import Any

import numpy as np

from variates.bulk import kernels
from variates.distributions.law import FLOATS
from variates.distributions.normal import STANDARD_NORMAL
from variates.distributions.specialization import Specialization, chosen_dtype
from variates.interop import MatrixError, ParameterError, in_python, keep_alive
from variates.jit import call, routine
from variates.simd import (
    Bytes,
    Floats,
    Integers,
    Pointer,
    Value,
    Words,
    as_bytes,
    as_floats,
    as_integers,
    fma,
    lanewise,
    repeat,
    where,
)
from variates.vectors.cholesky import as_floats_in_rows, first_not_finite, new_factor
from variates.vectors.products import (
    LANES,
    PANEL,
    ROWS,
    Left,
    multiply,
    padded,
    panel_end,
)
from variates.vectors.workspace import FLOAT, Workspace

# The fields of `stretched_rows`. The step between the rows' means is 0 if they share one.
_NORMALS_KERNEL, DIM, MEAN, FACTOR, ENDS, _PANELS, _MEAN_STEP, FIELD_COUNT = range(8)
NORMALS = Specialization.choose(STANDARD_NORMAL, None, FLOAT, [])

NOT_VALID = "cov must be symmetric and positive semi-definite; its factor misses an entry by {}"
_WARN, _RAISE, _IGNORE = range(3)
_BLOCK = 2048  # values that are multiplied at a time, if that gives enough rows
_LEAST_ROWS = 64  # which share the cost of fetching a large factor


def _depth_of_caller() -> int:
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    is_ours = (frame.f_globals.get("__name__", "").startswith("variates.") for frame in frames)
    return 1 + sum(itertools.takewhile(bool, is_ours))


def _warn(miss: float) -> None:
    warnings.warn(NOT_VALID.format(miss), RuntimeWarning, stacklevel=_depth_of_caller())


_warn_in_python = in_python(_warn)


@routine(python=True, raises=True)
def _check_finite(mean: Floats, count: int, cov: Floats, d: int) -> None:
    wrong = first_not_finite(mean, count)
    if wrong != 0:
        raise ParameterError("mean must be finite, got {}", (wrong,))
    wrong = first_not_finite(cov, d * d)
    if wrong != 0:
        raise ParameterError("cov must be finite, got {}", (wrong,))


@routine(python=True, raises=True)
def _judge(miss: float, action: int) -> None:
    if miss and action == _RAISE:
        raise MatrixError(NOT_VALID, (miss,))
    if miss and action == _WARN:
        _warn_in_python(miss)


@lanewise
def _sum_from_negative_zero(weights: Pointer, normals: Pointer, terms: Value) -> Value:
    return repeat(terms, lambda k, total: (fma(weights[k], normals[k], total),), -0.0)[0]


@routine(cold=True)
def _sign_zeros(sums: Floats, normals: Floats, means: Floats, fields: Integers) -> None:
    """A mean of -0.0 shows the sign of a sum of 0. A panel's further terms of 0 must not decide that sign."""
    d, factor, ends = fields[DIM], as_floats(fields[FACTOR]), as_integers(fields[ENDS])
    for i in range(d):
        if sums[i] == 0 and means[i] == 0:
            sums[i] = _sum_from_negative_zero(factor + i * d, normals, ends[i])


@routine(inline=True)
def _has_negative_zero(numbers: Floats, count: int) -> bool:
    found = False
    for i in range(count):
        found |= as_integers(numbers)[i] == -(2**63)
    return found


@lanewise
def _place(cells: Pointer, sums: Pointer, means: Pointer, stretch: Value, d: Value, room: Value) -> None:
    """Write a row. Its last vector may run on into later rows, if the `room` allows that."""

    def write(at: Value, lanes: int) -> None:
        x = (sums + at).load(lanes)
        # A tiny df can stretch infinitely, but not along an axis that has no spread.
        (cells + at).store((means + at).load(lanes) + where(x == 0, x, stretch * x))

    whole = where(padded(d) <= room, padded(d), d & -LANES)
    repeat(whole.quotient(LANES), lambda i: write(i * LANES, LANES), unrolled=False)
    repeat(d - whole, lambda i: write(whole + i, 1), unrolled=False)


@routine(raises=True)
def stretched_rows(
    words: Words, fields: Integers, out: Bytes, start: int, count: int, stretches: Floats, are_stretched: bool
) -> None:
    """Each row is its mean, plus its stretch times the product of the factor and standard normals."""
    d, ends, panels = fields[DIM], as_integers(fields[ENDS]), as_floats(fields[_PANELS])
    step, mean_step = padded(d), fields[_MEAN_STEP]
    block = min(count, max(_BLOCK // step // ROWS * ROWS, _LEAST_ROWS))
    space = np.empty((block + 1) * step)
    sums, means = as_floats(space) + step, as_floats(fields[MEAN]) + start * mean_step
    has_negative_zero = _has_negative_zero(means, count * d if mean_step else d)
    if not mean_step:  # a copy with room for whole vectors
        for i in range(step):
            space[i] = means[i] if i < d else 0.0
        means = as_floats(space)
    call(fields[_NORMALS_KERNEL], words, fields, as_bytes(out), start * d, count * d)
    for done in range(0, count, block):
        cells, rows = as_floats(out) + (start + done) * d, min(block, count - done)
        for j in range(0, d, PANEL):
            multiply(sums + j, step, rows, d - j, Left(cells, d, 1), panels + j * d, panel_end(ends, j, d))
        for row in range(rows if has_negative_zero else 0):
            _sign_zeros(sums + row * step, cells + row * d, means + (done + row) * mean_step, fields)
        for row in range(rows):
            mean, stretch = means + (done + row) * mean_step, stretches[done + row] if are_stretched else 1.0
            _place(cells + row * d, sums + row * step, mean, stretch, d, (rows - row) * d)
    keep_alive(space)


@routine(raises=True)
def normal_rows(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    if count:
        stretched_rows(words, fields, out, start, count, as_floats(0), False)
    return count * fields[DIM]


def row_fields(work: Workspace, means: Any, parts: list[Any]) -> list[Any]:
    """Those of `stretched_rows`, for one mean or for a C-contiguous array with one for each row."""
    d, normals = means.shape[-1], work.locate(kernels.kernel(NORMALS, False))
    return [
        normals,
        d,
        work.address(means),
        *parts,
        d if means.ndim > 1 else 0,
    ]


def multivariate_normal(
    work: Workspace,
    mean: Any,
    cov: Any,
    size: Any,
    check_valid: Any,
    tol: Any,
    method: Any,
    dtype: Any,
    out: Any,
) -> Any:
    mean, cov, tol = work.vectors("mean", mean), work.numbers("cov", cov), work.numbers("tol", tol)
    if cov.ndim != 2 or tol.ndim:
        raise ValueError(f"cov must have two dimensions and tol none, got {cov.ndim} and {tol.ndim}")
    (*leading, d), dtype = mean.shape, chosen_dtype(FLOATS, dtype)
    rows = work.leading_shape(size, out)
    rows = work.broadcast({"mean[..., 0]": tuple(leading)}, rows) if leading else rows or ()
    is_square = (cov.shape[0] == d) & (cov.shape[1] == d)
    work.require(is_square, "cov must have the shape {}, to match mean, got {}", (d, d), cov.shape)
    tol = work.item(work.copy(tol, FLOAT))
    work.require(tol >= 0, "tol must be at least 0, got {}", tol)
    action = work.option("check_valid", check_valid, ("warn", "raise", "ignore"))
    is_strict = work.option("method", method, ("cholesky", "svd", "eigh")) == 0
    mean, cov = work.copy(mean, FLOAT), as_floats_in_rows(work, cov)
    work.call(_check_finite, mean, math.prod(mean.shape), cov, d)
    draft = work.draft((*rows, d), dtype, out)
    means = work.copy(mean, FLOAT, (*rows, d)) if leading else mean
    _store, parts, miss = new_factor(work, cov, tol, tol)
    work.call(_judge, miss, work.where(is_strict, _RAISE, action))
    fields = work.fields(*row_fields(work, means, parts))
    work.fill_rows(draft, math.prod(rows), d, normal_rows, fields, 1 + (d >> 7), NORMALS.method.mirror)
    return work.deliver(draft, dtype, out)
