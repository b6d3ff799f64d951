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
    Words,
    address_of,
    as_bytes,
    as_floats,
    as_integers,
    as_words,
    stack,
)
from variates.vectors.multivariate_normal import NORMALS
from variates.vectors.products import PANEL, Left, multiply, panel_end
from variates.vectors.scale_matrices import factorised
from variates.vectors.workspace import FLOAT, Workspace

DIAGONAL = Law(
    "wishart diagonal",
    {"rejection": Method(standard_gamma, mirror=NORMALS.method.mirror, hints=Hints(registers=2))},
    ("shape",),
    1,
)
_GAMMA = Specialization.choose(DIAGONAL, None, FLOAT, [FLOAT])
_NORMALS_KERNEL, _GAMMA_KERNEL, _DIM, _DF, _FACTOR, _ENDS, _PANELS = range(7)
_NORMALS_AT_ONCE = 16  # whole vectors are quicker than a few normals less
_LONG_ROW = 32  # from here on it pays to skip the words above the diagonal
_column_space = stack(1)
BAD_DF = "df must be above {}, one less than the dimension, and at most 1e300, got {}"


@routine(inline=True)
def _write_tile(tile: Floats, rows: int, below: Floats, above: Floats, d: int, is_diagonal: bool) -> None:
    """Adding 0.0 clears the sign of a zero, which would depend on the width of a panel."""
    if is_diagonal:
        for i in range(rows):
            for j in range(i + 1):
                below[i * d + j] = below[j * d + i] = tile[i * PANEL + j] + 0.0
    else:
        for i in range(rows):
            for j in range(PANEL):
                below[i * d + j] = tile[i * PANEL + j] + 0.0
        for j in range(PANEL):
            for i in range(rows):
                above[j * d + i] = tile[i * PANEL + j] + 0.0


@routine()
def _multiply_out(cells: Floats, gammas: Floats, fields: Integers, space: Floats) -> None:
    """Turn a matrix of normals into the result. The top square of `triangle` must be 0 above its diagonal."""
    d, factor, ends = fields[_DIM], as_floats(fields[_PANELS]), as_integers(fields[_ENDS])
    # Panels of the columns of A, one at a time, and of the rows of F A. Each also serves as a left matrix.
    triangle, tile, root = space, space + PANEL * d, space + PANEL * (PANEL + d)
    for j in range(0, d, PANEL):
        columns = min(PANEL, d - j)
        for i in range(columns):
            for k in range(i):
                triangle[i * PANEL + k] = cells[(j + i) * d + j + k]
            triangle[i * PANEL + i] = math.sqrt(2.0 * gammas[j + i])
        for i in range(PANEL, d - j):
            for k in range(PANEL):
                triangle[i * PANEL + k] = cells[(j + i) * d + j + k]
        for i in range(0, d, PANEL):
            terms, at = panel_end(ends, i, d) - j, i * d + j * PANEL
            if terms > 0:
                multiply(root + at, PANEL, columns, d - i, Left(triangle, 1, PANEL), factor + at, terms)
    for i in range(0, d, PANEL):
        rows, end, left = min(PANEL, d - i), panel_end(ends, i, d), Left(root + i * d, 1, PANEL)
        for j in range(0, i + 1, PANEL):
            multiply(tile, PANEL, rows, d - j, left, root + j * d, min(end, panel_end(ends, j, d)))
            _write_tile(tile, rows, cells + (i * d + j), cells + (j * d + i), d, i == j)


@routine(raises=True)
def _matrices(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    d, df, columns = fields[_DIM], as_floats(fields[_DF])[0], _column_space()
    space = np.empty(2 * count * d + PANEL * (PANEL + d) + (d + PANEL) * d)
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
            below = min((row % d + _NORMALS_AT_ONCE - 1) & -_NORMALS_AT_ONCE, d)
            call(
                fields[_NORMALS_KERNEL], words + row * d, fields, as_bytes(out), (start * d + row) * d, below
            )
    for i in range(PANEL * min(d, PANEL)):
        shapes[count * d + i] = 0
    for matrix in range(count):
        cells = as_floats(out) + (start + matrix) * d * d
        _multiply_out(cells, gammas + matrix * d, fields, shapes + count * d)
    keep_alive(space)
    return count * d * d


@routine(python=True, raises=True)
def _check_df(df: float, d: int) -> None:
    if not d - 1 < df <= 1e300:
        raise ParameterError(BAD_DF, (d - 1, df))


def wishart(work: Workspace, df: Any, scale: Any, size: Any, dtype: Any, out: Any) -> Any:
    kept, dtype = work.copy(work.scalar("df", df), FLOAT), chosen_dtype(FLOATS, dtype)
    d, _store, parts = factorised(work, "scale", scale)
    rows = work.leading_shape(size, out, 2) or ()
    work.call(_check_df, work.item(kept), d)
    fields = work.fields(
        work.locate(kernels.kernel(NORMALS, False)),
        work.locate(kernels.kernel(_GAMMA, True)),
        d,
        work.address(kept),
        *parts,
    )
    draft = work.draft((*rows, d, d), dtype, out)
    work.fill_rows(draft, math.prod(rows), d * d, _matrices, fields, 4 + (d >> 6), NORMALS.method.mirror)
    return work.deliver(draft, dtype, out)
