"""The laws of vectors, prepared samplers, and choices and shuffles."""

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.generator.methods.foreign_names import NOT_OUR_SAMPLE
from variates.generator.methods.front_end import FrontEnd
from variates.samplers import Sampler
from variates.shapes import Size
from variates.vectors import directions, splits
from variates.vectors.categorical import categorical
from variates.vectors.dirichlet import dirichlet
from variates.vectors.multivariate_normal import multivariate_normal
from variates.vectors.multivariate_t import multivariate_t
from variates.vectors.wishart import wishart


class VectorMethods(FrontEnd):
    def dirichlet(
        self,
        alpha: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> np.ndarray:
        """Draw vectors that sum to 1, with density proportional to the product of x**(alpha - 1).

        Parameters
        ----------
        alpha : one-dimensional array_like
            From 0 to 1e280, and not all 0. A 0 gives exactly 0.
        size, dtype, out
            See `Generator`. The result has one more axis than `size`, for the vector.

        Examples
        --------
        >>> default_rng(1).dirichlet([5, 2, 3]).round(2)
        array([0.59, 0.33, 0.08])
        """
        return self._run(dirichlet, alpha, size, dtype, out)

    def multinomial(
        self,
        n: ArrayLike,
        pvals: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = int,
        out: np.ndarray | None = None,
    ) -> np.ndarray:
        """Draw the counts of each category in n trials.

        Parameters
        ----------
        n : int or array_like
            At least 0. It broadcasts with all but the last axis of `pvals`.
        pvals : array_like
            The probabilities, along the last axis. The last category takes what the others leave.
        size, dtype, out
            See `Generator`. The result has one more axis than `size`, for the vector.

        Examples
        --------
        >>> default_rng(1).multinomial(20, [1 / 6] * 6)
        array([5, 4, 1, 4, 2, 4])
        """
        return self._run(splits.multinomial, n, pvals, size, dtype, out)

    def multivariate_hypergeometric(
        self,
        colors: ArrayLike,
        nsample: int,
        size: Size | None = None,
        method: str = "marginals",
        *,
        dtype: DTypeLike = int,
        out: np.ndarray | None = None,
    ) -> np.ndarray:
        """Draw the counts of each colour among `nsample` items that are taken without replacement.

        Parameters
        ----------
        colors : one-dimensional array_like
            How many items have each colour; at most 10**9 in all.
        nsample : int
            From 0 to that total.
        method : {"marginals", "count"}
            NumPy's two names. Here both give the same values, in time that does not grow with the counts.
        size, dtype, out
            See `Generator`. The result has one more axis than `size`, for the vector.

        Examples
        --------
        >>> default_rng(1).multivariate_hypergeometric([16, 8, 4], 6)
        array([2, 2, 2])
        """
        return self._run(splits.multivariate_hypergeometric, colors, nsample, size, method, dtype, out)

    def multivariate_normal(
        self,
        mean: ArrayLike,
        cov: ArrayLike,
        size: Size | None = None,
        check_valid: str = "warn",
        tol: float = 1e-8,
        *,
        method: str = "svd",
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> np.ndarray:
        """Draw normal vectors with a given mean and covariance.

        Parameters
        ----------
        mean, cov : array_like
            Finite, with shapes (..., d) and (d, d). `cov` is symmetric and positive semi-definite. All but
            the last axis of `mean` broadcast with `size`.
        check_valid : {"warn", "raise", "ignore"}
            What to do if it is not so to within `tol`. The values then come from as much of it as factorises.
        method : {"svd", "eigh", "cholesky"}
            NumPy's names. All use one pivoted Cholesky factor, so that the values depend on no BLAS, and all
            accept a singular matrix. As in NumPy, "cholesky" raises for a bad one whatever `check_valid` is.
        size, dtype, out
            See `Generator`. The result has one more axis than `size`, for the vector.

        Examples
        --------
        >>> default_rng(1).multivariate_normal([0, 10], [[1, 1], [1, 1]]).round(2)
        array([ 0.8, 10.8])
        """
        return self._run(multivariate_normal, mean, cov, size, check_valid, tol, method, dtype, out)

    def multivariate_t(
        self,
        loc: ArrayLike,
        shape: ArrayLike,
        df: float = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> np.ndarray:
        """Draw vectors of Student's law: `loc` plus a normal vector over sqrt(chi-square / df).

        Parameters
        ----------
        loc : array_like
            Finite, with the shape (..., d). All but its last axis broadcast with `size`.
        shape : array_like
            The normal vector's covariance: d by d, finite, symmetric and positive semi-definite.
        df : float
            At least 1e-300. Infinity gives the values of `multivariate_normal`.
        size, dtype, out
            See `Generator`. The result has one more axis than `size`, for the vector.

        Examples
        --------
        >>> default_rng(1).multivariate_t([0, 10], [[1, 0.5], [0.5, 1]], df=4).round(2)
        array([ 0.53, 10.93])
        """
        return self._run(multivariate_t, loc, shape, df, size, dtype, out)

    def uniform_direction(
        self,
        dim: int,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> np.ndarray:
        """Draw unit vectors that are uniform on the sphere.

        Parameters
        ----------
        dim : int
            The number of entries; at least 1.
        size, dtype, out
            See `Generator`. The result has one more axis than `size`, for the vector.

        Examples
        --------
        >>> default_rng(1).uniform_direction(3).round(2)
        array([ 0.38,  0.55, -0.74])
        """
        return self._run(directions.uniform_direction, dim, size, dtype, out)

    def vonmises_fisher(
        self,
        mu: ArrayLike,
        kappa: float = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> np.ndarray:
        """Draw unit vectors x with density proportional to exp(kappa mu . x) on the sphere.

        Parameters
        ----------
        mu : one-dimensional array_like
            The mean direction, with at least 2 entries. Its length must be within 1e-5 of 1.
        kappa : float
            From 0, which gives a uniform direction, to 1e300.
        size, dtype, out
            See `Generator`. The result has one more axis than `size`, for the vector.

        Examples
        --------
        >>> default_rng(1).vonmises_fisher([0, 0, 1], 50).round(2)
        array([0.21, 0.15, 0.97])
        """
        return self._run(directions.vonmises_fisher, mu, kappa, size, dtype, out)

    def wishart(
        self,
        df: float,
        scale: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> np.ndarray:
        """Draw symmetric matrices of Wishart's law, whose mean is df * scale.

        For a whole df, that is the law of the sum of the outer products of df normal vectors.

        Parameters
        ----------
        df : float
            Above d - 1, and at most 1e300.
        scale : array_like
            The covariance of those vectors: d by d, finite, symmetric and positive semi-definite.
        size, dtype, out
            See `Generator`. The result has two more axes than `size`, for the matrix.

        Examples
        --------
        >>> default_rng(1).wishart(5, [[1, 0.5], [0.5, 1]]).round(2).tolist()
        [[7.12, -0.05], [-0.05, 3.8]]
        """
        return self._run(wishart, df, scale, size, dtype, out)

    @overload
    def sample(self, sampler: Sampler, size: None = None, out: None = None) -> Any: ...
    @overload
    def sample(
        self, sampler: Sampler, size: Size | None = None, out: np.ndarray | None = None
    ) -> np.ndarray: ...
    def sample(
        self, sampler: Any = None, size: Size | None = None, out: np.ndarray | None = None, *, k: None = None
    ) -> Any:
        """Draw from a prepared sampler, such as an `Inversion`, a `Discrete` or a copula.

        The result has the sampler's dtype. For a sampler of vectors it has one more axis than `size`.
        A call in the manner of `np.random.sample` or of `random.sample`, with its `k`, is told what to use.

        Examples
        --------
        >>> default_rng(1).sample(Discrete([1, 0, 3]), 5)
        array([2, 2, 0, 2, 0])
        """
        if k is not None:
            raise TypeError(f"sample takes size, and no k. {NOT_OUR_SAMPLE}")
        return self._sample(sampler, size, out)

    @overload
    def choice(
        self,
        a: Any,
        size: None = None,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any: ...
    @overload
    def choice(
        self,
        a: Any,
        size: Size,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> np.ndarray: ...
    def choice(
        self,
        a: Any,
        size: Size | None = None,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        """Choose items of `a` along an axis, or integers below `a`.

        Parameters
        ----------
        replace : bool
            Whether an item may be chosen again. If not, each is chosen in turn from those that are left.
        p : one-dimensional array_like, optional
            The probabilities, which sum to 1 within the square root of their dtype's precision.
        shuffle : bool
            It changes nothing here: a sample is always in random order, at no extra cost.

        Examples
        --------
        >>> default_rng(1).choice(["a", "b", "c"], 5, p=[0.5, 0.15, 0.35])
        array(['c', 'c', 'a', 'c', 'a'], dtype='<U1')
        """
        return self._run_choice(a, size, replace, p, axis)

    def categorical(self, weights: ArrayLike) -> int:
        """Draw one index, with a probability in proportion to its weight.

        This suits weights that change from draw to draw: jitted code and kernels allocate nothing for it.
        For many draws from the same weights, see `Discrete`.

        Parameters
        ----------
        weights : one-dimensional array_like
            Finite, at least 0, and not all 0. They need not sum to 1. An index of weight 0 is never drawn.

        Examples
        --------
        >>> default_rng(1).categorical([2.0, 0.0, 5.0])
        2
        """
        return self._run(categorical, weights)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        """Shuffle an array along an axis, or a mutable sequence, in place.

        Examples
        --------
        >>> cards = list("abcde")
        >>> default_rng(1).shuffle(cards)
        >>> "".join(cards)
        'edcab'
        """
        self._shuffle(x, axis)

    def permutation(self, x: Any, axis: int = 0) -> np.ndarray:
        """Return a copy of an array, shuffled along an axis, or the integers below `x` in random order.

        Examples
        --------
        >>> default_rng(1).permutation(5)
        array([4, 3, 2, 0, 1])
        """
        return self._run_permutation(x, axis)

    def permuted(self, x: ArrayLike, *, axis: int | None = None, out: np.ndarray | None = None) -> np.ndarray:
        """Shuffle each line along an axis on its own, or by default all the cells together.

        The result is a copy, or else `out`, which may be `x`.

        Examples
        --------
        >>> default_rng(1).permuted([[1, 2, 3], [1, 2, 3]], axis=1).tolist()
        [[3, 1, 2], [1, 3, 2]]
        """
        return self._run_permuted(x, axis, out)
