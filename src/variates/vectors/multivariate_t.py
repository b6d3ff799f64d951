"""The multivariate t law: a normal vector times sqrt(df / chi-square), plus a location.

The chi-square variate comes from a side stream of the vector's first word.
"""

import math
from typing import Any

from variates.bulk import kernels
from variates.distributions.gamma import gamma_parts
from variates.distributions.hints import Hints
from variates.distributions.law import FLOATS, Law, Method
from variates.distributions.specialization import Specialization, chosen_dtype
from variates.interop import ParameterError
from variates.jit import call, routine
from variates.simd import (
    Bytes,
    Floats,
    Integers,
    Value,
    Words,
    as_bytes,
    as_floats,
    cases,
    minimum,
    sqrt,
    stack,
)
from variates.vectors.multivariate_normal import DIM, FIELD_COUNT, NORMALS, row_fields, stretched_rows
from variates.vectors.scale_matrices import factorised
from variates.vectors.workspace import FLOAT, Workspace
from variates.vmath import exp
from variates.vmath.words import side_word

_STRETCH_KERNEL, _DF = FIELD_COUNT, FIELD_COUNT + 1
BAD_DF = "df must be at least 1e-300, got {}"
_BLOCK = 1024  # rows
_stretch_space = stack(_BLOCK)


def _stretch(word: Value, df: Value) -> Value:
    df = minimum(df, 1e300)  # which gives exactly 1, as an infinite df should
    parts = gamma_parts(side_word(word, "t vector gamma"), 0.5 * df)
    stretch = sqrt(parts.shape / parts.core)
    return cases(parts.shape < 1.0, lambda: stretch * exp(-parts.log_uniform / df), stretch)


STRETCH = Law(
    "multivariate_t stretch",
    {"ratio": Method(_stretch, mirror=NORMALS.method.mirror, hints=Hints(registers=2))},
    ("df",),
    1,
)
_STRETCH = Specialization.choose(STRETCH, None, FLOAT, [FLOAT])


@routine(python=True, raises=True)
def _check(loc: Floats, count: int, df: Floats) -> None:
    for i in range(count):
        if not math.isfinite(loc[i]):
            raise ParameterError("loc must be finite, got {}", (loc[i],))
    if not df[0] >= 1e-300:
        raise ParameterError(BAD_DF, (df[0],))


@routine(raises=True)
def _rows(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    d, firsts = fields[DIM], _stretch_space()
    for done in range(0, count, _BLOCK):
        rows = min(_BLOCK, count - done)
        for row in range(rows):
            firsts[row] = words[(done + row) * d]
        call(fields[_STRETCH_KERNEL], firsts, as_floats(fields[_DF]), as_bytes(firsts), 0, rows)
        stretched_rows(words + done * d, fields, out, start + done, rows, as_floats(firsts), True)
    return count * d


def multivariate_t(work: Workspace, loc: Any, shape: Any, df: Any, size: Any, dtype: Any, out: Any) -> Any:
    loc, df = work.copy(work.vectors("loc", loc), FLOAT), work.copy(work.scalar("df", df), FLOAT)
    (*leading, d), dtype = loc.shape, chosen_dtype(FLOATS, dtype)
    rows = work.broadcast({"loc[..., 0]": tuple(leading)}, work.leading_shape(size, out))
    order, _store, parts = factorised(work, "shape", shape)
    message = "shape must be a matrix of the shape {}, to match loc, got {}"
    work.require(order == d, message, (d, d), (order, order))
    work.call(_check, loc, math.prod(loc.shape), df)
    centres = work.copy(loc, FLOAT, (*rows, d)) if leading else loc
    fields = work.fields(
        *row_fields(work, centres, parts),
        work.locate(kernels.kernel(_STRETCH, False)),
        work.address(df),
    )
    draft = work.draft((*rows, d), dtype, out)
    work.fill_rows(draft, math.prod(rows), d, _rows, fields, 2 + (d >> 7), NORMALS.method.mirror)
    return work.deliver(draft, dtype, out)
