"""Wishart's law, by the decomposition of Bartlett, "On the theory of statistical regression" (1933).

A matrix is (F A) (F A)', where F F' is the scale. A is lower triangular, with normal variates below its
diagonal, and the root of a chi-square variate with df - i degrees of freedom at (i, i). Each entry of A takes
the word in its own place, and the words above the diagonal go unused.
"""

import math
from typing import Any

import numpy as np

from variates.bulk import kernels
from variates.distributions.gamma import standard_gamma
from variates.distributions.hints import Hints
from variates.distributions.law import FLOATS, Law, Method
from variates.distributions.specialization import Specialization, chosen_dtype
from variates.interop import ParameterError, keep_alive
from variates.jit import call, routine
from variates.simd import (
    Bytes,
    Floats,
    Integers,
    Pointer,
    Value,
    Words,
    address_of,
    as_bytes,
    as_floats,
    as_integers,
    as_words,
    constant,
    fma,
    lanewise,
    repeat,
    stack,
)
from variates.vectors.multivariate_normal import NORMALS
from variates.vectors.scale_matrices import factor_and_ends
from variates.vectors.workspace import FLOAT, Workspace

DIAGONAL = Law(
    "wishart diagonal",
    {"rejection": Method(standard_gamma, mirror=NORMALS.method.mirror, hints=Hints(registers=2))},
    ("shape",),
    1,
)
_GAMMA = Specialization.choose(DIAGONAL, None, FLOAT, [FLOAT])
_NORMALS_KERNEL, _GAMMA_KERNEL, _DIM, _DF, _FACTOR, _ENDS = range(6)
_COLUMNS = 16  # at a time, one in each lane
_LONG_ROW = 32  # from here on it pays to skip the words above the diagonal
_column_space = stack(1)
BAD_DF = "df must be above {}, one less than the dimension, and at most 1e300, got {}"


@lanewise
def _add_rows(weights: Pointer, rows: Pointer, step: Value, count: Value, target: Pointer) -> None:
    """The weighted sum of the first `_COLUMNS` entries of rows that lie `step` apart."""

    def add_row(k: Value, total: Value) -> tuple[Value]:
        return (fma(weights[k], (rows + k * step).load(_COLUMNS), total),)

    target.store(repeat(count, add_row, constant(0, FLOAT).repeat(_COLUMNS))[0])


@routine()
def _multiply_out(cells: Floats, gammas: Floats, fields: Integers, space: Floats, step: int) -> None:
    """Turn a matrix of normals into the result. `space` has 2 d + 2 rows, which were 0 at first."""
    d, factor, ends = fields[_DIM], as_floats(fields[_FACTOR]), as_integers(fields[_ENDS])
    triangle, transposed, line = space, space + d * step, space + 2 * d * step
    products = line + step
    for i in range(d):
        for j in range(i):
            triangle[i * step + j] = cells[i * d + j]
        triangle[i * step + i] = math.sqrt(2.0 * gammas[i])
    for i in range(d):
        # Row i of F A. Like that of F, it is 0 from ends[i] on.
        for j in range(0, ends[i], _COLUMNS):
            _add_rows(factor + (i * d + j), triangle + (j * step + j), step, ends[i] - j, line + j)
        for k in range(ends[i]):
            transposed[k * step + i] = line[k]
        # Its products with the rows so far.
        for j in range(0, i + 1, _COLUMNS):
            _add_rows(line, transposed + j, step, ends[i], products)
            for k in range(j, min(j + _COLUMNS, i + 1)):
                cells[i * d + k] = cells[k * d + i] = products[k - j]


@routine(raises=True)
def _matrices(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    d, df, columns = fields[_DIM], as_floats(fields[_DF])[0], _column_space()
    step = (d + _COLUMNS - 1) // _COLUMNS * _COLUMNS
    space = np.zeros(2 * count * d + (2 * d + 2) * step)
    gammas, shapes = as_floats(space), as_floats(space) + count * d
    for matrix in range(count):
        for i in range(d):
            as_words(gammas)[matrix * d + i] = words[(matrix * d + i) * d + i]
            shapes[matrix * d + i] = 0.5 * (df - i)
    columns[0] = address_of(shapes)
    call(fields[_GAMMA_KERNEL], as_words(gammas), columns, as_bytes(gammas), 0, count * d)
    if d < _LONG_ROW:
        call(fields[_NORMALS_KERNEL], words, fields, as_bytes(out), start * d * d, count * d * d)
    else:
        for row in range(count * d):
            below = min((row % d + _COLUMNS - 1) // _COLUMNS * _COLUMNS, d)  # whole vectors are quicker
            call(
                fields[_NORMALS_KERNEL], words + row * d, fields, as_bytes(out), (start * d + row) * d, below
            )
    for matrix in range(count):
        cells = as_floats(out) + (start + matrix) * d * d
        _multiply_out(cells, gammas + matrix * d, fields, shapes + count * d, step)
    keep_alive(space)
    return count * d * d


@routine(python=True, raises=True)
def _check_df(df: float, d: int) -> None:
    if not d - 1 < df <= 1e300:
        raise ParameterError(BAD_DF, (d - 1, df))


def wishart(work: Workspace, df: Any, scale: Any, size: Any, dtype: Any, out: Any) -> Any:
    kept, dtype = work.copy(work.scalar("df", df), FLOAT), chosen_dtype(FLOATS, dtype)
    factor, ends = factor_and_ends(work, "scale", scale)
    (d,), rows = ends.shape, work.leading_shape(size, out, 2) or ()
    work.call(_check_df, work.item(kept), d)
    fields = work.fields(
        work.locate(kernels.kernel(NORMALS, False)),
        work.locate(kernels.kernel(_GAMMA, True)),
        d,
        *map(work.address, (kept, factor, ends)),
    )
    draft = work.draft((*rows, d, d), dtype, out)
    work.fill_rows(draft, math.prod(rows), d * d, _matrices, fields, 4 + (d >> 6), NORMALS.method.mirror)
    return work.deliver(draft, dtype, out)
