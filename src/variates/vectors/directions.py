"""Unit vectors: uniform ones, and those of the von Mises-Fisher law around a mean direction.

Independent normal variates point in a uniform direction (Muller 1959). A von Mises-Fisher vector takes its
angle from the mean from its first word, and the way in which it leans from the normals of the others.
`kernels.translation.directions` repeats this arithmetic, and must give the same bits.
"""

import math
from typing import Any

from variates.bulk import kernels
from variates.distributions.law import FLOATS
from variates.distributions.polar_angle import HALF_TANGENT, require_kappa
from variates.distributions.specialization import Specialization, chosen_dtype
from variates.interop import ParameterError
from variates.jit import call, routine
from variates.simd import Bytes, Floats, Integers, Words, as_bytes, as_floats, lanewise, stack
from variates.vectors.multivariate_normal import NORMALS
from variates.vectors.workspace import FLOAT, INTEGER, Workspace

BAD_DIM = "dim must be at least 1, got {}"
SHORT_MU = "mu must have at least 2 entries, got {}"
NOT_UNIT = "mu must be a unit vector, got one of length {}"
UNIT_TOLERANCE = 1e-5  # as in SciPy

_HALF_TANGENT = Specialization.choose(HALF_TANGENT, None, FLOAT, [FLOAT, FLOAT])
_NORMALS_KERNEL, _DIM, _ANGLE_KERNEL, _SHAPES, _MU = range(5)
_BLOCK = 1024  # rows
_word_space, _tangent_space = stack(_BLOCK), stack(_BLOCK, FLOAT)
_require_kappa = lanewise(require_kappa)


@routine(raises=True)
def _uniform_rows(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    d = fields[_DIM]
    call(fields[_NORMALS_KERNEL], words, fields, as_bytes(out), start * d, count * d)
    for row in range(start, start + count):
        cells, squares = as_floats(out) + row * d, 0.0
        for k in range(d):
            squares += cells[k] * cells[k]
        length = math.sqrt(squares)
        for k in range(d):
            cells[k] /= length
    return count * d


def uniform_direction(work: Workspace, dim: Any, size: Any, dtype: Any, out: Any) -> Any:
    given, dtype = work.scalar("dim", dim, is_whole=True), chosen_dtype(FLOATS, dtype)
    if given.dtype.kind not in "iu":
        raise TypeError(f"dim must be an integer, got a {given.dtype}")
    d, rows = work.item(work.copy(given, INTEGER)), work.leading_shape(size, out) or ()
    work.require(d >= 1, BAD_DIM, d)
    fields = work.fields(work.locate(kernels.kernel(NORMALS, False)), d)
    draft = work.draft((*rows, d), dtype, out)
    work.fill_rows(draft, math.prod(rows), d, _uniform_rows, fields, 1, NORMALS.method.mirror)
    return work.deliver(draft, dtype, out)


@routine(inline=True)
def _lean(cells: Floats, mu: Floats, d: int, tangent: float) -> None:
    """Turn the normals in `cells[1:]` into a vector whose angle from mu has this tangent of its half.

    They are at right angles to the first axis. Householder's reflection swaps that axis with mu or with -mu,
    whichever is the farther, so that nothing cancels.
    """
    squares = along = 0.0
    for k in range(1, d):
        squares += cells[k] * cells[k]
        along += mu[k] * cells[k]
    square = tangent * tangent
    cosine, reach = (1.0 - square) / (1.0 + square), 2.0 * tangent / ((1.0 + square) * math.sqrt(squares))
    shift = along / (1.0 + abs(mu[0]))
    cells[0] = cosine * mu[0] + reach * (along if mu[0] < 0 else -along)
    for k in range(1, d):
        cells[k] = cosine * mu[k] + reach * (cells[k] - shift * mu[k])


@routine(raises=True)
def _leaning_rows(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    d, mu, firsts, tangents = fields[_DIM], as_floats(fields[_MU]), _word_space(), _tangent_space()
    for done in range(0, count, _BLOCK):
        rows, own, first = min(_BLOCK, count - done), words + done * d, (start + done) * d
        for row in range(rows):
            firsts[row] = own[row * d]
        call(fields[_ANGLE_KERNEL], firsts, as_floats(fields[_SHAPES]), as_bytes(tangents), 0, rows)
        call(fields[_NORMALS_KERNEL], own, fields, as_bytes(out), first, rows * d)
        for row in range(rows):
            _lean(as_floats(out) + (first + row * d), mu, d, tangents[row])
    return count * d


@routine(python=True, raises=True)
def _prepare(mu: Floats, d: int, kappa: float, shapes: Floats) -> None:
    squares = 0.0
    for k in range(d):
        squares += mu[k] * mu[k]
    length = math.sqrt(squares)
    if not abs(length - 1.0) <= UNIT_TOLERANCE:
        raise ParameterError(NOT_UNIT, (length,))
    for k in range(d):
        mu[k] /= length
    _require_kappa(kappa)
    shapes[0], shapes[1] = kappa, d


def vonmises_fisher(work: Workspace, mu: Any, kappa: Any, size: Any, dtype: Any, out: Any) -> Any:
    mu, kappa = work.copy(work.vector("mu", mu), FLOAT), work.copy(work.scalar("kappa", kappa), FLOAT)
    (d,), dtype, rows = mu.shape, chosen_dtype(FLOATS, dtype), work.leading_shape(size, out) or ()
    work.require(d >= 2, SHORT_MU, d)
    shapes = work.empty((2,), FLOAT)
    work.call(_prepare, mu, d, work.item(kappa), shapes)
    normals, angles = (work.locate(kernels.kernel(spec, False)) for spec in (NORMALS, _HALF_TANGENT))
    fields = work.fields(normals, d, angles, work.address(shapes), work.address(mu))
    draft = work.draft((*rows, d), dtype, out)
    work.fill_rows(draft, math.prod(rows), d, _leaning_rows, fields, 4, NORMALS.method.mirror)
    return work.deliver(draft, dtype, out)
