"""The multivariate normal law, prepared from a covariance or a precision matrix.

The factors are worked out without BLAS, so that a matrix gives the same values on every CPU.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.bulk import kernels
from variates.jit import routine
from variates.samplers.functions import reals
from variates.samplers.sampler import FACTOR_TIMES_NORMALS, FIELDS, Parts, Sampler
from variates.simd import Bytes, Floats, Integers, Words
from variates.vectors.cholesky import factorise
from variates.vectors.multivariate_normal import NORMALS, normal_rows
from variates.vectors.products import aligned, pack_transposed, packed_size

_LARGEST_DIM = 4096
_WORST_CONDITION = 1e13  # of a precision matrix, whose inverse then still has three digits


@routine(raises=True)
def _kernel(words: Words, block: Integers, out: Bytes, start: int, count: int) -> int:
    return normal_rows(words, block + FIELDS, out, start, count)


def _tolerance(given: Any) -> float:
    return 1e-6 if getattr(given, "dtype", None) == np.float32 else 1e-8


def _grain(numbers: np.ndarray) -> float:
    """The largest power of two that divides them all."""
    fractions, exponents = np.frexp(numbers[numbers != 0])
    digits = np.ldexp(fractions, 53).astype(np.int64)
    return np.ldexp((digits & -digits).astype(np.float64), exponents - 53).min(initial=1.0)


def _noise(matrix: np.ndarray, tolerance: float) -> float:
    """The error in an entry that rounding can explain.

    A posterior covariance is a difference of larger matrices, and carries their rounding errors. Such a
    difference is a multiple of their last place, which shows how large they were. If it has been rescaled
    since, we allow for a prior of ordinary size. A matrix that is merely in small units gains from neither.
    """
    largest = max(matrix.diagonal().max(), 0)
    of_difference = min(tolerance, _grain(matrix.diagonal()) * 1e-9 / tolerance**2)
    return max(1e-4 * tolerance * largest, of_difference, min(1e-11, 1e-2 * largest))


def _new_panels(d: int) -> np.ndarray:
    space = np.empty(packed_size(d))
    return space[(aligned(space.ctypes.data) - space.ctypes.data) // 8 :]


def factor_of(name: str, matrix: np.ndarray, given: Any) -> np.ndarray:
    """A matrix whose product with its own transpose is this one. `given` is what the user passed."""
    d, tolerance = len(matrix), _tolerance(given)
    factor, ends, noise = np.empty((d, d)), np.empty(d, np.int64), _noise(matrix, tolerance)
    misses, panels = [], _new_panels(d)
    addresses = [x.ctypes.data for x in (factor, ends, panels)]
    # A pivot that is mostly noise magnifies the noise in the rest. A little more variance prevents that.
    for jitter in (0.0, noise / 100, noise):
        raised = matrix + jitter * np.eye(d) if jitter else matrix
        misses += [factorise.entry(raised.ctypes.data, d, *addresses, noise, tolerance)]
        if not misses[-1]:
            return factor
    raise np.linalg.LinAlgError(
        f"{name} must be symmetric and positive semi-definite; its factor misses an entry by {misses[0]:.3g}"
    )


@routine(python=True, nogil=True)
def _invert_root(precision: Floats, d: int, factor: Floats) -> bool:
    """Overwrite the precision with the lower triangle R for which it is R'R, and put R's inverse in the
    zeroed `factor`. That is the covariance's Cholesky factor. The result is whether there is one.
    """
    for k in range(d - 1, -1, -1):
        pivots = precision + k * d
        if not pivots[k] > 0:
            return False
        root = math.sqrt(pivots[k])
        for j in range(k + 1):
            pivots[j] /= root
        for i in range(k):
            weight, row = pivots[i], precision + i * d
            for j in range(i + 1 if weight else 0):
                row[j] -= weight * pivots[j]
    for i in range(d):
        row = factor + i * d
        row[i] = 1.0
        for k in range(i):
            weight, earlier = precision[i * d + k], factor + k * d
            for j in range(k + 1 if weight else 0):
                row[j] -= weight * earlier[j]
        for j in range(i + 1):
            row[j] /= precision[i * d + i]
    return True


@np.errstate(over="ignore", invalid="ignore")
def _factor_of_inverse(precision: np.ndarray, given: Any) -> np.ndarray:
    spreads = np.sqrt(abs(precision.diagonal()))
    if (abs(precision - precision.T) > _tolerance(given) * np.outer(spreads, spreads)).any():
        raise np.linalg.LinAlgError(
            f"precision must be symmetric, but differs from its transpose by "
            f"{abs(precision - precision.T).max():.3g}"
        )
    work, factor = np.ascontiguousarray(precision / 2 + precision.T / 2), np.zeros(precision.shape)
    is_definite = _invert_root.entry(work.ctypes.data, len(work), factor.ctypes.data)
    # Rounding can leave a singular matrix a tiny positive pivot, which shows as a huge variance.
    if not (is_definite and np.square(factor * spreads[:, None]).sum() < _WORST_CONDITION):
        raise np.linalg.LinAlgError(
            "precision must be positive definite, but it is indefinite, or singular to within rounding"
        )
    return factor


def _square(name: str, given: Any, d: int) -> np.ndarray:
    matrix = reals(name, given.toarray() if hasattr(given, "toarray") else given, 2)
    if matrix.shape != (d, d):
        raise ValueError(f"{name} must have the shape {(d, d)}, to match mean, got {matrix.shape}")
    return matrix


def _from_scipy(cov: Any) -> Any:
    """The matrix of a `scipy.stats.Covariance`, which is known by its methods to spare importing SciPy."""
    if not (hasattr(cov, "whiten") and hasattr(cov, "covariance")):
        return cov
    matrix = np.asarray(cov.covariance)
    # SciPy's inverse of a precision matrix is symmetric only as far as its condition allows.
    return (matrix + matrix.T) / 2 if matrix.ndim == 2 else matrix


class MultivariateNormal(Sampler):
    r"""A sampler of normal vectors, which factorises its matrix only once.

    Give one of `cov` and `precision`.

    Parameters
    ----------
    mean : array_like of shape (d,)
        The finite mean of each entry. There may be from 1 to 4,096 entries.
    cov : array_like of shape (d, d) or scipy.stats.Covariance, optional
        The covariance matrix. It must be finite, and symmetric and positive semi-definite to within rounding.
        It may be singular.
    precision : array_like or sparse matrix of shape (d, d), optional
        The inverse of the covariance matrix. It must be symmetric and positive definite. The factor is stored
        dense, even for a sparse matrix.

    Raises
    ------
    numpy.linalg.LinAlgError
        If the matrix is not symmetric, or not definite enough.

    See Also
    --------
    Generator.multivariate_normal : The same law, with a new matrix at each call.

    Notes
    -----
    With a vector :math:`z` of independent standard normals and a Cholesky factor :math:`L` of the covariance
    :math:`\Sigma`, a draw is

    .. math:: x = \mu + L z, \qquad L L^T = \Sigma

    The factor is computed without BLAS, so that a matrix gives the same values on every CPU.

    A covariance that is indefinite only by rounding is accepted, as the posterior of a Gaussian process often
    is. The exception is a posterior that holds nothing but rounding error and was then rescaled, since it
    cannot be told from a wrong matrix in small units.

    Examples
    --------
    >>> sampler = va.MultivariateNormal([0, 10], precision=[[2, -1], [-1, 1]])
    >>> sampler.cov
    array([[1., 1.],
           [1., 2.]])
    >>> va.default_rng(1).sample(sampler, 2).round(2)
    array([[ 0.8 , 11.95],
           [-1.56,  9.02]])

    The `repr` shows the rank of a singular matrix:

    >>> va.MultivariateNormal([0, 10], [[1, 1], [1, 1]])
    <MultivariateNormal: dim 2, Cholesky factor of rank 1>
    """

    def __init__(self, mean: ArrayLike, cov: Any = None, *, precision: Any = None) -> None:
        if (cov is None) == (precision is None):
            raise TypeError(f"give one of cov and precision, got {'neither' if cov is None else 'both'}")
        centre = reals("mean", mean, 1)
        if not 1 <= centre.size <= _LARGEST_DIM:
            raise ValueError(f"mean must have from 1 to {_LARGEST_DIM} entries, got {centre.size}")
        if precision is None:
            cov = _from_scipy(cov)
            matrix = _square("cov", cov, centre.size)
            factor = factor_of("cov", matrix, cov)
        else:
            factor = _factor_of_inverse(_square("precision", precision, centre.size), precision)
            matrix = factor @ factor.T
        self._keep(mean=centre, cov=matrix, factor=factor)

    @property
    def mean(self) -> np.ndarray:
        """The mean vector, as a read-only array."""
        return self._state["mean"]

    @property
    def cov(self) -> np.ndarray:
        """The covariance matrix: as given, or the inverse of the precision."""
        return self._state["cov"]

    def _assemble(self) -> Parts:
        factor, d = self._state["factor"], self.mean.size
        ends = np.where(factor != 0, np.arange(1, d + 1), 0).max(1).astype(np.int64)
        panels = _new_panels(d)
        pack_transposed.entry(factor.ctypes.data, d, ends.ctypes.data, panels.ctypes.data)
        fields = [kernels.kernel(NORMALS, False).address, d, self.mean, factor, ends, panels, 0]
        return Parts(
            _kernel,
            fields,
            dim=d,
            mirror=NORMALS.method.mirror,
            cost=1 + d / 128,
            recipe=FACTOR_TIMES_NORMALS,
        )

    def _describe(self) -> str:
        return f"dim {self.dim}, Cholesky factor of rank {self._state['factor'].any(0).sum()}"
