"""The matrix parameter of the t and Wishart laws, checked and factorised."""

import math
from functools import cache
from typing import Any

from variates.interop import MatrixError, ParameterError
from variates.jit import Routine, routine
from variates.simd import Floats, Integers
from variates.vectors.cholesky import factorise
from variates.vectors.products import pack_transposed, packed_size
from variates.vectors.workspace import FLOAT, INTEGER, Workspace

NOT_VALID = " must be symmetric and positive semi-definite; its factor misses an entry by {}"
TOLERANCE = 1e-8  # of an entry, as a share of the most that its two diagonal entries allow


@cache
def _factoriser(name: str) -> Routine:
    not_finite = f"{name} must be finite, got {{}}"
    not_valid = name + NOT_VALID

    @routine(name, python=True, nogil=True, raises=True)
    def factorise_or_raise(matrix: Floats, d: int, factor: Floats, ends: Integers, panels: Floats) -> None:
        for i in range(d * d):
            if not math.isfinite(matrix[i]):
                raise ParameterError(not_finite, (matrix[i],))
        miss = factorise(matrix, d, factor, ends, 0.0, TOLERANCE)
        if miss:
            raise MatrixError(not_valid, (miss,))
        pack_transposed(factor, d, ends, panels)

    return factorise_or_raise


def factorised(work: Workspace, name: str, value: Any) -> tuple[Any, Any, Any]:
    """The two arrays that `factorise` writes, and the panels of the factor's transpose."""
    matrix = work.numbers(name, value)
    if matrix.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, got {matrix.ndim}")
    d = matrix.shape[0]
    work.require(matrix.shape[1] == d, f"{name} must be square, got the shape {{}}", matrix.shape)
    factor, ends = work.empty((d, d), FLOAT), work.empty((d,), INTEGER)
    panels = work.empty((packed_size(d),), FLOAT)
    work.call(_factoriser(name), work.copy(matrix, FLOAT), d, factor, ends, panels)
    return factor, ends, panels
