"""Dirichlet's law: independent gamma variates over their sum."""

import math
from typing import Any

import numpy as np

from variates.bulk import kernels
from variates.distributions.gamma import STANDARD_GAMMA, gamma_parts
from variates.distributions.hints import Hints
from variates.distributions.law import FLOATS, Law, Method
from variates.distributions.specialization import Specialization, chosen_dtype
from variates.interop import ParameterError
from variates.jit import call, routine
from variates.simd import (
    Bytes,
    Floats,
    Integers,
    Pointer,
    Value,
    Words,
    across,
    address_of,
    as_bytes,
    as_floats,
    cases,
    lanewise,
    repeat,
    stack,
)
from variates.vectors.workspace import FLOAT, Workspace
from variates.vmath import exp, log

_BLOCK, _FEW_ENTRIES = 512, 23
_alpha_space, _largest_space, _column_space = stack(_BLOCK, FLOAT), stack(_BLOCK, FLOAT), stack(2)


def _scaled_log(word: Value, alpha: Value, largest: Value) -> Value:
    parts = gamma_parts(word, alpha)
    return largest * log(parts.core) + parts.log_uniform * (largest / abs(alpha))


# If every alpha is below 1, all the variates of a row could underflow. Their logs, scaled, cannot.
_SCALED_LOG = Law(
    "dirichlet logs",
    {"rejection": Method(_scaled_log, hints=Hints(registers=2))},
    ("alpha", "largest"),
    shape_count=2,
)

_PLAIN, _LOGS = [
    Specialization.choose(law, None, FLOAT, [FLOAT] * law.shape_count)
    for law in (STANDARD_GAMMA, _SCALED_LOG)
]


@routine(python=True, raises=True)
def _largest(alpha: Floats, length: int) -> float:
    largest = 0.0
    for k in range(length):
        if not 0 <= alpha[k] <= 1e280:
            raise ParameterError("alpha must be from 0 to 1e280, got {}", (alpha[k],))
        largest = max(largest, alpha[k])
    if length and largest == 0:
        raise ParameterError("alpha must not be all 0")
    return largest


@lanewise
def _exponentiate(cells: Pointer, count: Value) -> None:
    across(count, 8, lambda at, lanes: (cells + at).store(exp((cells + at).load(lanes))))


@routine()
def _normalise(cells: Floats, count: int, length: int, largest: float) -> None:
    if largest < 1:
        for first in range(0, count * length, length):
            top = -np.inf
            for i in range(first, first + length):
                top = max(top, cells[i])
            for i in range(first, first + length):
                cells[i] = (cells[i] - top) / largest
        _exponentiate(cells, count * length)
    for first in range(0, count * length, length):
        total = 0.0
        for i in range(first, first + length):
            total += cells[i]
        for i in range(first, first + length):
            cells[i] /= total


@routine(raises=True)
def _kernel(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    gamma_kernel, length, alpha, largest = fields[0], fields[1], as_floats(fields[2]), as_floats(fields[3])[0]
    cells, alphas, repeated, columns = (
        as_floats(out) + start * length,
        _alpha_space(),
        _largest_space(),
        _column_space(),
    )
    columns[0], columns[1], k = address_of(alphas), address_of(repeated), 0
    for at in range(0, count * length, _BLOCK):
        block = min(_BLOCK, count * length - at)
        for i in range(block):
            alphas[i], repeated[i], k = alpha[k], largest, k + 1 if k + 1 < length else 0
        call(gamma_kernel, words + at, columns, as_bytes(cells), at, block)
    _normalise(cells, count, length, largest)
    return count * length


def _one_by_one(work: Workspace, alpha: Any, rows: Any) -> Any:
    """Traced code for a few entries. Until it is drawn, the last vector holds alpha."""
    result, (length,) = work.empty((*rows, *alpha.shape), FLOAT), alpha.shape
    cells, count = result.data.view(FLOAT), math.prod(rows)
    alphas = cells + (result.size() - length)
    repeat(length, lambda k: (alphas + k).store(alpha[k].astype(FLOAT)))
    largest = _largest(alphas, length)

    def draw_entry(row: Value, k: Value) -> None:
        cells[row * length + k] = cases(
            largest < 1,
            lambda: work.single(_LOGS, alphas[k], largest),
            lambda: work.single(_PLAIN, alphas[k]),
        )

    repeat(count, lambda row: repeat(length, lambda k: draw_entry(row, k)))
    _normalise(cells, count, length, largest)
    return result


def dirichlet(work: Workspace, alpha: Any, size: Any, dtype: Any, out: Any) -> Any:
    given, dtype = work.vector("alpha", alpha), chosen_dtype(FLOATS, dtype)
    rows, (length,) = work.leading_shape(size, out) or (), given.shape
    count = math.prod(rows)

    def in_bulk() -> Any:
        alphas = work.copy(given, FLOAT)
        largest = work.call(_largest, alphas, length)
        draft = work.draft((*rows, length), dtype, out)
        plain, in_logs = (work.locate(kernels.kernel(spec, True)) for spec in (_PLAIN, _LOGS))
        kept = work.copy(work.numbers("largest", largest), FLOAT)
        kernel = work.where(largest < 1, in_logs, plain)
        fields = work.fields(kernel, length, work.address(alphas), work.address(kept))
        work.fill_rows(draft, count, length, _kernel, fields)
        return work.deliver(draft, dtype, out)

    is_few = out is None and dtype == FLOAT and (count > 0) & (count * length <= _FEW_ENTRIES)
    return work.if_few(is_few, lambda: _one_by_one(work, given, rows), in_bulk)
