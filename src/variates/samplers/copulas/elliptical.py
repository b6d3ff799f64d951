"""The Gaussian and Student copulas, which are made from the multivariate normal law."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from variates.distributions.gamma import gamma_parts
from variates.samplers.copulas.copula import (
    MOST_DIMENSIONS,
    Cell,
    Copula,
    copula_kernel,
    observations,
    row_word,
)
from variates.samplers.copulas.elliptical_fit import fit_gaussian, fit_student
from variates.samplers.functions import number, reals
from variates.samplers.multivariate_normal import MultivariateNormal, factor_of
from variates.samplers.sampler import NO_RECIPE, Parts
from variates.simd import Pointer, Value, as_floats, floor, gather_rows, like, minimum, sqrt, where
from variates.vmath import exp, log1p
from variates.vmath.bits import small_whole_as_int64
from variates.vmath.elementary import polynomial

_CELLS, _TERMS = 256, 8
_NODES = (1 - np.cos(np.pi * np.arange(_TERMS) / (_TERMS - 1))) / 2


def _tail_table(log_tail: Callable[[np.ndarray], np.ndarray], farthest: float) -> tuple[np.ndarray, float]:
    """Polynomials for the log of a symmetric law's tail, in even cells of log(1 + log(1 + x)); and their
    scale.
    """
    scale = _CELLS / np.log1p(np.log1p(farthest))
    logs = log_tail(np.expm1(np.expm1((np.arange(_CELLS)[:, None] + _NODES) / scale)))
    return np.linalg.solve(np.vander(_NODES, increasing=True), logs.T).T.copy(), float(scale)


def _to_uniform(cell: Cell, fields: Pointer) -> Value:
    x = cell.word.view(np.float64) * cell.shared
    place = minimum(log1p(log1p(minimum(abs(x), 1e300))) * fields[2], _CELLS - 1e-9)
    terms = gather_rows(as_floats(fields.view(np.int64)[1]), small_whole_as_int64(floor(place)), _TERMS)
    tail = exp(polynomial(place - floor(place), terms))
    return where(x < 0, tail, 1.0 - tail)


def _student_scale(word: Value, fields: Pointer) -> Value:
    parts = gamma_parts(row_word(word), 0.5 * fields[3])
    return sqrt(parts.shape / parts.core) * exp(-parts.log_uniform / fields[3])


_GAUSSIAN = copula_kernel("gaussian", lambda word, _: like(word, 1.0), _to_uniform, has_inner=True)
_STUDENT = copula_kernel("student", _student_scale, _to_uniform, has_inner=True)


class _Elliptical(Copula):
    def _normal_of(self, corr: Any) -> MultivariateNormal:
        matrix = reals("corr", [[1, corr], [corr, 1]] if np.ndim(corr) == 0 else corr, 2)
        if matrix.shape != (len(matrix),) * 2 or not 2 <= len(matrix) <= MOST_DIMENSIONS:
            raise ValueError(
                f"corr must be square, with from 2 to {MOST_DIMENSIONS} rows, got the shape {matrix.shape}"
            )
        if abs(np.diag(matrix) - 1).max() > 1e-6:
            raise ValueError(f"corr must have 1 along its diagonal, got {np.diag(matrix)!r:.80}")
        matrix /= np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
        normal = MultivariateNormal.__new__(MultivariateNormal)
        normal._keep(mean=np.zeros(len(matrix)), cov=matrix, factor=factor_of("corr", matrix, corr))
        return normal

    @property
    def corr(self) -> np.ndarray:
        """The correlation matrix, as a read-only array of shape `(dim, dim)`."""
        return self._state["normal"].cov

    def _parts_with(self, kernel: Any, *extra: float) -> Parts:
        normal = self._state["normal"]
        return normal._parts._replace(
            how=kernel, fields=[normal, self._state["tail"], self._state["scale"], *extra], recipe=NO_RECIPE
        )


class GaussianCopula(_Elliptical):
    r"""The copula of a multivariate normal law.

    Parameters
    ----------
    corr : float or array_like of shape (d, d)
        A correlation matrix with from 2 to 1,024 rows. It must be symmetric and positive semi-definite, with
        1 along its diagonal, and may be singular. A single correlation gives two dimensions.

    See Also
    --------
    StudentCopula : Also makes extreme values come together.
    Joint : Gives the entries the laws that you want.

    Notes
    -----
    If :math:`\Phi` is the standard normal CDF, and :math:`\Phi_R` that of a standard normal vector with the
    correlation matrix :math:`R`,

    .. math:: C(u) = \Phi_R(\Phi^{-1}(u_1), \ldots, \Phi^{-1}(u_d))

    Two entries with the correlation :math:`\rho` have Kendall's tau :math:`(2 / \pi) \arcsin(\rho)`.

    Examples
    --------
    >>> u = va.default_rng(1).sample(va.GaussianCopula(0.7), 50_000)
    >>> va.GaussianCopula.fit(u).corr.round(2)
    array([[1. , 0.7],
           [0.7, 1. ]])
    """

    def __init__(self, corr: ArrayLike) -> None:
        from scipy.special import log_ndtr

        tail, scale = _tail_table(lambda x: log_ndtr(-x), 16.0)
        self._keep(normal=self._normal_of(corr), tail=tail, scale=scale)

    @classmethod
    def fit(cls, data: ArrayLike) -> Self:
        r"""Estimate the correlation matrix from the ranks of data.

        Parameters
        ----------
        data : array_like of shape (n, d)
            Finite numbers, with an observation in each of at least 2 rows, and from 2 to 1,024 columns.

        Returns
        -------
        GaussianCopula
            The fitted copula, in `d` dimensions.

        Notes
        -----
        Each correlation is :math:`\sin(\pi \tau / 2)`, for Kendall's tau between the two columns. Where they
        have ties, it is the correlation that would show the data's tau if the copula had the same ties. Fan,
        Liu, Ning and Zou (2017) do that for binary columns.

        With nearly as many columns as rows, these correlations may not make a positive definite matrix, or
        barely do so. The fit then takes the nearest correlation matrix, by the projections of Higham (2002),
        whose eigenvalues are all at least

        .. math:: \frac{1 - r}{2} \min(1, \sqrt{d / n})

        where :math:`r` is the largest absolute correlation between two columns.
        """
        return cls(fit_gaussian(observations(data)))

    def _assemble(self) -> Parts:
        return self._parts_with(_GAUSSIAN)

    def _describe(self) -> str:
        return self._state["normal"]._describe()


class StudentCopula(_Elliptical):
    r"""The copula of a multivariate t law, in which extreme values come together in both tails.

    Parameters
    ----------
    corr : float or array_like of shape (d, d)
        A correlation matrix, or a single correlation, as for `GaussianCopula`.
    df : float
        The degrees of freedom, from 0.2 to 1e9. The fewer they are, the more often extremes come together.
        With many, the copula is nearly Gaussian.

    See Also
    --------
    Joint : Gives the entries the laws that you want.

    Notes
    -----
    If :math:`t_\nu` is the CDF of Student's t law with :math:`\nu` degrees of freedom, and :math:`t_{\nu,R}`
    that of a t vector with the correlation matrix :math:`R`,

    .. math:: C(u) = t_{\nu,R}(t_\nu^{-1}(u_1), \ldots, t_\nu^{-1}(u_d))

    Kendall's tau is the same as in a Gaussian copula, whatever `df` is.

    Examples
    --------
    Even with no correlation, both entries exceed 0.99 far more often than the 10 times in 100,000 that
    independence would give:

    >>> u = va.default_rng(1).sample(va.StudentCopula(0, df=3), 100_000)
    >>> print((u > 0.99).all(axis=1).sum())
    132
    """

    def __init__(self, corr: ArrayLike, df: float) -> None:
        from scipy.special import stdtr

        df = number("df", df, 0.2, 1e9)
        reaches = 2.0 ** np.arange(4, 500)
        farthest = reaches[np.argmax(stdtr(df, -reaches) < 1e-25)]
        tail, scale = _tail_table(lambda x: np.log(stdtr(df, -x)), farthest)
        self._keep(normal=self._normal_of(corr), df=df, tail=tail, scale=scale)

    @property
    def df(self) -> float:
        """The degrees of freedom."""
        return self._state["df"]

    @classmethod
    def fit(cls, data: ArrayLike) -> Self:
        """Estimate the correlation matrix and the degrees of freedom from the ranks of data.

        Parameters
        ----------
        data : array_like of shape (n, d)
            Finite numbers, with an observation in each of at least 2 rows, and from 2 to 1,024 columns.

        Returns
        -------
        StudentCopula
            The fitted copula, in `d` dimensions, with a `df` from 0.5 to 1,000.

        Notes
        -----
        `corr` comes from Kendall's tau, as in `GaussianCopula.fit`, and `df` maximises the likelihood of the
        ranks.

        If the data has ties, or the matrix had to be repaired, `df` comes from the likelihoods of pairs of
        columns instead. At most 128 pairs with ties are used. A pair of binary columns says nothing about
        `df`, so data that has only such columns gives 1,000.
        """
        return cls(*fit_student(observations(data)))

    def _assemble(self) -> Parts:
        return self._parts_with(_STUDENT, self.df)

    def _describe(self) -> str:
        return f"df {self.df:.6g}, {self._state['normal']._describe()}"
