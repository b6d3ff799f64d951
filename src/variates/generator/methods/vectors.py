"""The laws of vectors and matrices."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Size
from variates.vectors import directions, splits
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
        r"""Draw from the Dirichlet distribution: vectors of shares that sum to 1.

        Parameters
        ----------
        alpha : array_like, shape (d,)
            The concentrations, from 0 to 1e280 and not all 0. The mean is `alpha / sum(alpha)`, and the
            vectors gather round it as the sum grows. An entry of 0 gives a share of exactly 0.
        size, dtype, out : optional
            How many vectors to draw, their type, and an array to write them to. See `Generator`.

        Returns
        -------
        ndarray
            The vectors, along a last axis of length d.

        See Also
        --------
        Generator.beta : The law of one share.

        Notes
        -----
        The density is

        .. math::
            f(x) = \Gamma(\alpha_1 + \cdots + \alpha_d) \prod_{i = 1}^{d}
            \frac{x_i^{\alpha_i - 1}}{\Gamma(\alpha_i)}, \quad x_i > 0, \quad x_1 + \cdots + x_d = 1.

        A vector is made of independent gamma values, divided by their sum.

        Examples
        --------
        >>> va.default_rng(1).dirichlet([5, 2, 3], size=2).round(2)
        array([[0.59, 0.33, 0.08],
               [0.6 , 0.11, 0.29]])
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
        r"""Draw from the multinomial distribution: how often each category comes up in `n` trials.

        Parameters
        ----------
        n : int or array_like
            The number of trials, at least 0. It broadcasts with all but the last axis of `pvals`.
        pvals : array_like, shape (..., d)
            The probabilities of the categories, along the last axis. The last category takes whatever
            probability the others leave, so those must sum to at most 1.
        size, dtype, out : optional
            How many vectors to draw, their type, and an array to write them to. See `Generator`.

        Returns
        -------
        ndarray
            The vectors, along a last axis of length d.

        See Also
        --------
        Generator.choice : The outcomes of the trials themselves.
        Generator.multivariate_hypergeometric : The same without replacement.

        Notes
        -----
        With :math:`p` for `pvals`, the probabilities are

        .. math::
            P(k) = \frac{n!}{k_1! \cdots k_d!} \, p_1^{k_1} \cdots p_d^{k_d}, \quad k_1 + \cdots + k_d = n.

        Each category in turn takes a binomial share of the trials that are left, so the cost does not grow
        with `n`.

        Examples
        --------
        How often each face comes up in 20 throws of a die:

        >>> va.default_rng(1).multinomial(20, [1 / 6] * 6)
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
        r"""Draw the number of items of each colour in a sample without replacement.

        Parameters
        ----------
        colors : array_like of int, shape (d,)
            How many items of each colour the population has. At most 10**9 in all.
        nsample : int
            The number of items that are taken, from 0 to `sum(colors)`.
        size, dtype, out : optional
            How many vectors to draw, their type, and an array to write them to. See `Generator`.
        method : {"marginals", "count"}, optional
            NumPy's two names. Here both give the same values.

        Returns
        -------
        ndarray
            The vectors, along a last axis of length d.

        See Also
        --------
        Generator.hypergeometric : The case of two colours.

        Notes
        -----
        With :math:`c` for `colors`, :math:`N` for their sum and :math:`n` for `nsample`, the probabilities
        are

        .. math::
            P(k) = \frac{\binom{c_1}{k_1} \cdots \binom{c_d}{k_d}}{\binom{N}{n}},
            \quad k_1 + \cdots + k_d = n.

        In SciPy this is `stats.multivariate_hypergeom(colors, nsample)`. Each colour in turn takes a
        hypergeometric share of what is left, so the cost does not grow with the counts.

        Examples
        --------
        >>> va.default_rng(1).multivariate_hypergeometric([16, 8, 4], 6)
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
        r"""Draw from the multivariate normal distribution.

        Parameters
        ----------
        mean : array_like, shape (..., d)
            The mean vector. Unlike NumPy's, it may be a stack of vectors, whose leading axes broadcast with
            `size`.
        cov : array_like, shape (d, d)
            The covariance matrix, which is symmetric and positive semi-definite. It may be singular.
        size, dtype, out : optional
            How many vectors to draw, their type, and an array to write them to. See `Generator`.
        check_valid : {"warn", "raise", "ignore"}, optional
            What to do if `cov` is not such a matrix: give a `RuntimeWarning`, raise `LinAlgError`, or
            neither. The values then come from as much of it as can be factorised.
        tol : float, optional
            The tolerance of that check, both absolute and relative to the variances.
        method : {"svd", "eigh", "cholesky"}, optional
            NumPy's three names. Here all give the same values. As in NumPy, "cholesky" raises for a bad
            matrix whatever `check_valid` is.

        Returns
        -------
        ndarray
            The vectors, along a last axis of length d.

        See Also
        --------
        MultivariateNormal : Factorises the matrix once, for many calls.
        Generator.multivariate_t : Vectors with heavier tails.

        Notes
        -----
        With :math:`\mu` for `mean` and :math:`\Sigma` for a `cov` that is not singular, the density is

        .. math::
            f(x) = \frac{1}{\sqrt{(2 \pi)^d \det(\Sigma)}}
            \exp\left({-\frac{1}{2} (x - \mu)^T \Sigma^{-1} (x - \mu)}\right).

        A vector is the mean plus a pivoted Cholesky factor times standard normal values. No BLAS is used, so
        the values are the same on every CPU. Each call factorises the matrix, so draw many vectors in one.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> x = rng.multivariate_normal([0, 10], [[4, 1], [1, 1]], 100_000)
        >>> np.cov(x.T).round(1)
        array([[4., 1.],
               [1., 1.]])

        With a singular matrix, these two entries move as one:

        >>> rng.multivariate_normal([0, 10], [[1, 1], [1, 1]]).round(2)
        array([-1.71,  8.29])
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
        r"""Draw from the multivariate Student's t distribution.

        NumPy lacks this method. Its name and arguments are those of SciPy's `stats.multivariate_t`.

        Parameters
        ----------
        loc : array_like, shape (..., d)
            The centre. It may be a stack of vectors, whose leading axes broadcast with `size`.
        shape : array_like, shape (d, d)
            The scale matrix, which may be singular. For a `df` above 2, the covariance is
            `shape * df / (df - 2)`.
        df : float, optional
            The degrees of freedom: one number, at least 1e-300. Infinity gives the values of
            `Generator.multivariate_normal`.
        size, dtype, out : optional
            How many vectors to draw, their type, and an array to write them to. See `Generator`.

        Returns
        -------
        ndarray
            The vectors, along a last axis of length d.

        Raises
        ------
        numpy.linalg.LinAlgError
            If `shape` is not symmetric and positive semi-definite.

        Notes
        -----
        With :math:`\mu` for `loc`, :math:`\nu` for `df` and :math:`\Sigma` for a `shape` that is not
        singular, the density is

        .. math::
            f(x) = \frac{\Gamma((\nu + d) / 2)}{\Gamma(\nu / 2) \sqrt{(\nu \pi)^d \det(\Sigma)}}
            \left(1 + \frac{(x - \mu)^T \Sigma^{-1} (x - \mu)}{\nu}\right)^{-(\nu + d) / 2}.

        A normal vector with covariance `shape` is divided by `sqrt(chisquare(df) / df)` and added to `loc`.
        Each call factorises the matrix, so draw many vectors in one.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> rng.multivariate_t([0, 10], [[1, 0.5], [0.5, 1]], df=4).round(2)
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
        r"""Draw unit vectors that point in every direction alike.

        NumPy lacks this method. Its name and arguments are those of SciPy's `stats.uniform_direction`.

        Parameters
        ----------
        dim : int
            The number of entries in a vector, at least 1.
        size, dtype, out : optional
            How many vectors to draw, their type, and an array to write them to. See `Generator`.

        Returns
        -------
        ndarray
            The vectors, along a last axis of length `dim`.

        See Also
        --------
        Generator.vonmises_fisher : Directions that gather round a mean.

        Notes
        -----
        With :math:`d` for `dim`, the density on the sphere is 1 over its area:

        .. math:: f(x) = \frac{\Gamma(d / 2)}{2 \pi^{d / 2}}, \quad |x| = 1.

        A vector of standard normal values is divided by its length, as in Muller (1959).

        Examples
        --------
        >>> va.default_rng(1).uniform_direction(3).round(2)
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
        r"""Draw unit vectors from the von Mises-Fisher distribution around a mean direction.

        NumPy lacks this method. Its name and arguments are those of SciPy's `stats.vonmises_fisher`.

        Parameters
        ----------
        mu : array_like, shape (d,)
            The mean direction, with at least 2 entries. Its length must be within 1e-5 of 1.
        kappa : float, optional
            The concentration: one number, from 0 to 1e300. At 0 the directions are uniform, and as it grows
            they gather round `mu`.
        size, dtype, out : optional
            How many vectors to draw, their type, and an array to write them to. See `Generator`.

        Returns
        -------
        ndarray
            The vectors, along a last axis of length d.

        See Also
        --------
        Generator.vonmises : The case of two dimensions, as an angle.

        Notes
        -----
        With :math:`I` for the modified Bessel function of the first kind, the density on the sphere is

        .. math::
            f(x) = \frac{\kappa^{d / 2 - 1}}{(2 \pi)^{d / 2} \, I_{d / 2 - 1}(\kappa)} \,
            \exp(\kappa \, \mu^T x), \quad |x| = 1.

        The angle from `mu` is drawn by the rejection method of Wood, "Simulation of the von Mises Fisher
        distribution" (1994), or in three dimensions by inversion. Both work with the tangent of half the
        angle, which stays precise for a huge `kappa`.

        Examples
        --------
        >>> va.default_rng(1).vonmises_fisher([0, 0, 1], 10).round(2)
        array([0.44, 0.33, 0.83])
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
        r"""Draw symmetric matrices from the Wishart distribution.

        For a whole `df`, this is the law of the sum of the outer products of `df` normal vectors with mean 0.
        NumPy lacks this method. Its name and arguments are those of SciPy's `stats.wishart`.

        Parameters
        ----------
        df : float
            The degrees of freedom: one number, above `d - 1` and at most 1e300.
        scale : array_like, shape (d, d)
            The covariance matrix of those vectors, which may be singular. The mean is `df * scale`.
        size, dtype, out : optional
            How many matrices to draw, their type, and an array to write them to. See `Generator`.

        Returns
        -------
        ndarray
            The matrices, along two last axes of length d. They are exactly symmetric.

        Raises
        ------
        numpy.linalg.LinAlgError
            If `scale` is not symmetric and positive semi-definite.

        Notes
        -----
        With :math:`\nu` for `df` and :math:`\Sigma` for a `scale` that is not singular, the density on the
        positive definite matrices is

        .. math::
            f(X) = \frac{\det(X)^{(\nu - d - 1) / 2} \exp({-\mathrm{tr}}(\Sigma^{-1} X) / 2)}
            {2^{\nu d / 2} \, \det(\Sigma)^{\nu / 2} \, \Gamma_d(\nu / 2)},

        where :math:`\Gamma_d` is the multivariate gamma function. The algorithm is the decomposition of
        Bartlett, "On the theory of statistical regression" (1933). Each call factorises `scale`, so draw many
        matrices in one.

        Examples
        --------
        >>> va.default_rng(1).wishart(5, [[1, 0.5], [0.5, 1]]).round(2)
        array([[ 7.12, -0.05],
               [-0.05,  3.8 ]])
        """
        return self._run(wishart, df, scale, size, dtype, out)
