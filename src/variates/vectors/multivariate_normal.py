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
)
from variates.vectors.workspace import FLOAT, INTEGER, Workspace

_NORMALS_KERNEL, DIM, MEAN, FACTOR, ENDS = range(5)  # the fields of `normal_rows`
CENTRES = ENDS + 1  # and a further one, for rows that are moved after it has drawn them
NORMALS = Specialization.choose(STANDARD_NORMAL, None, FLOAT, [])

NOT_VALID = "cov must be symmetric and positive semi-definite; its factor misses an entry by {}"
_WARN, _RAISE, _IGNORE = range(3)
_ROWS = 16  # at a time, one in each lane
_ROUNDING = 2.0**-48  # of a variance, for each dimension


def _depth_of_caller() -> int:
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    is_ours = (frame.f_globals.get("__name__", "").startswith("variates.") for frame in frames)
    return 1 + sum(itertools.takewhile(bool, is_ours))


def _warn(miss: float) -> None:
    warnings.warn(NOT_VALID.format(miss), RuntimeWarning, stacklevel=_depth_of_caller())


_warn_in_python = in_python(_warn)


@routine()
def _next_pivot(rest: Floats, variances: Floats, d: int, by_share: bool) -> int:
    """The first coordinate with a fair part of the most variance left, or -1 if that is rounding error."""
    pivot, most = -1, 0.0
    for i in range(d - 1, -1, -1):
        if variances[i] > 0 and rest[i * d + i] > d * _ROUNDING * variances[i]:
            left = rest[i * d + i] / (variances[i] if by_share else 1.0)
            pivot, most = i if left >= 0.1 * most else pivot, max(most, left)
    return pivot


@routine()
def _eliminate(rest: Floats, d: int, factor: Floats, ends: Integers, by_share: bool) -> None:
    space = np.empty(2 * d)
    variances, column = as_floats(space), as_floats(space) + d
    for i in range(d):
        variances[i], ends[i] = rest[i * d + i], 0
        for j in range(d):
            factor[i * d + j] = 0
    k = _next_pivot(rest, variances, d, by_share)
    while k >= 0:
        for i in range(d):
            # Where the entries are mostly rounding error, none may take more variance than it has left.
            most = math.sqrt(max(rest[i * d + i] + d * _ROUNDING * variances[i], 0))
            weight = min(max(rest[k * d + i] / math.sqrt(rest[k * d + k]), -most), most)
            column[i] = weight if variances[i] > 0 else 0.0
        for i in range(d):
            weight = column[i]
            if weight:
                factor[i * d + k], ends[i], row = weight, max(ends[i], k + 1), rest + i * d
                for j in range(d):
                    row[j] -= weight * column[j]
        variances[k] = 0
        k = _next_pivot(rest, variances, d, by_share)
    keep_alive(space)


@routine(python=True, nogil=True)
def factorise(cov: Floats, d: int, factor: Floats, ends: Integers, absolute: float, relative: float) -> float:
    """The result is the most by which the factor misses an entry beyond tolerance, or 0.

    Row i of the factor is 0 from `ends[i]` on. Pivoting by each coordinate's share of its own variance suits
    any mix of units. If that leaves a remainder, small variances may be noise, and the largest go first.
    """
    space = np.empty(d * d + d)
    rest, spreads, miss = as_floats(space), as_floats(space) + d * d, 0.0
    for i in range(d):
        spreads[i] = math.sqrt(abs(cov[i * d + i]))
    for attempt in range(2):
        for i in range(d * d):
            rest[i] = cov[i]
        _eliminate(rest, d, factor, ends, attempt == 0)
        miss, is_exact = 0.0, True
        for i in range(d):
            for j in range(d):
                left, scale = abs(rest[i * d + j]), spreads[i] * spreads[j]
                is_exact &= left <= 64 * d * _ROUNDING * scale
                if not left <= absolute + (relative + d * _ROUNDING) * scale:
                    miss = max(miss, left)
        if is_exact:
            break
    keep_alive(space)
    return miss


@routine(python=True, raises=True)
def check_finite(mean: Floats, cov: Floats, d: int, means: int) -> None:
    for i in range(means * d):
        if not math.isfinite(mean[i]):
            raise ParameterError("mean must be finite, got {}", (mean[i],))
    for i in range(d * d):
        if not math.isfinite(cov[i]):
            raise ParameterError("cov must be finite, got {}", (cov[i],))


@routine(python=True, raises=True)
def _judge(miss: float, action: int) -> None:
    if miss and action == _RAISE:
        raise MatrixError(NOT_VALID, (miss,))
    if miss and action == _WARN:
        _warn_in_python(miss)


@lanewise
def _combine(normals: Pointer, weights: Pointer, terms: Value, mean: Value, target: Pointer) -> None:
    def add_term(k: Value, total: Value) -> tuple[Value]:
        return (fma(weights[k], (normals + k * _ROWS).load(_ROWS), total),)

    target.store(mean + repeat(terms, add_term, (mean * 0.0).repeat(_ROWS))[0])


@routine(raises=True)
def normal_rows(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    d, ends = fields[DIM], as_integers(fields[ENDS])
    mean, factor = as_floats(fields[MEAN]), as_floats(fields[FACTOR])
    call(fields[_NORMALS_KERNEL], words, fields, as_bytes(out), start * d, count * d)
    space = np.zeros(2 * d * _ROWS)
    normals, results = as_floats(space), as_floats(space) + d * _ROWS
    for first in range(start, start + count, _ROWS):
        cells, rows = as_floats(out) + first * d, min(_ROWS, start + count - first)
        for k in range(d):
            for row in range(rows):
                normals[k * _ROWS + row] = cells[row * d + k]
        for i in range(d):
            _combine(normals, factor + i * d, ends[i], mean[i], results + i * _ROWS)
        for i in range(d):
            for row in range(rows):
                cells[row * d + i] = results[i * _ROWS + row]
    keep_alive(space)
    return count * d


@routine(raises=True)
def _rows_with_own_means(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    d, cells, means = fields[DIM], as_floats(out), as_floats(fields[CENTRES])
    normal_rows(words, fields, out, start, count)
    for i in range(start * d, (start + count) * d):
        cells[i] += means[i]
    return count * d


@routine(python=True)
def _clear(origin: Floats, d: int) -> None:
    for i in range(d):
        origin[i] = -0.0  # unlike 0.0, adding it changes no bit of any number


def centred_fields(work: Workspace, origin: Any, factor: Any, ends: Any, centres: Any) -> list[Any]:
    """The fields up to CENTRES, for vectors of mean 0. This sets `origin`, which the caller keeps alive."""
    (d,) = origin.shape
    work.call(_clear, origin, d)
    return [
        work.locate(kernels.kernel(NORMALS, False)),
        d,
        *map(work.address, (origin, factor, ends, centres)),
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
    mean, cov = work.copy(mean, FLOAT), work.copy(cov, FLOAT)
    factor, ends = work.empty((d, d), FLOAT), work.empty((d,), INTEGER)
    work.call(check_finite, mean, cov, d, math.prod(leading))
    work.call(
        _judge, work.call(factorise, cov, d, factor, ends, tol, tol), work.where(is_strict, _RAISE, action)
    )
    if leading:
        origin, means = work.empty((d,), FLOAT), work.copy(mean, FLOAT, (*rows, d))
        kernel, fields = _rows_with_own_means, work.fields(*centred_fields(work, origin, factor, ends, means))
    else:
        normals = work.locate(kernels.kernel(NORMALS, False))
        kernel, fields = normal_rows, work.fields(normals, d, *map(work.address, (mean, factor, ends)))
    draft = work.draft((*rows, d), dtype, out)
    work.fill_rows(draft, math.prod(rows), d, kernel, fields, 1 + (d >> 7), NORMALS.method.mirror)
    return work.deliver(draft, dtype, out)
