"""The matrix parameter of the t and Wishart laws, checked and factorised."""

from functools import cache
from typing import Any

from variates.interop import MatrixError, ParameterError
from variates.jit import Routine, routine
from variates.simd import Floats
from variates.vectors.cholesky import as_floats_in_rows, first_not_finite, new_factor
from variates.vectors.workspace import Workspace

NOT_VALID = " must be symmetric and positive semi-definite; its factor misses an entry by {}"
TOLERANCE = 1e-8  # of an entry, as a share of the most that its two diagonal entries allow


@cache
def _checks(name: str) -> tuple[Routine, Routine]:
    not_finite = f"{name} must be finite, got {{}}"
    not_valid = name + NOT_VALID

    @routine(name, python=True, raises=True)
    def check_finite(matrix: Floats, d: int) -> None:
        wrong = first_not_finite(matrix, d * d)
        if wrong != 0:
            raise ParameterError(not_finite, (wrong,))

    @routine(name, python=True, raises=True)
    def check_miss(miss: float) -> None:
        if miss:
            raise MatrixError(not_valid, (miss,))

    return check_finite, check_miss


def factorised(work: Workspace, name: str, value: Any) -> tuple[Any, Any, list[Any]]:
    """The dimension, and the array and addresses of `new_factor`."""
    matrix = work.numbers(name, value)
    if matrix.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, got {matrix.ndim}")
    d = matrix.shape[0]
    work.require(matrix.shape[1] == d, f"{name} must be square, got the shape {{}}", matrix.shape)
    matrix, (check_finite, check_miss) = as_floats_in_rows(work, matrix), _checks(name)
    work.call(check_finite, matrix, d)
    store, parts, miss = new_factor(work, matrix, 0.0, TOLERANCE)
    work.call(check_miss, miss)
    return d, store, parts
