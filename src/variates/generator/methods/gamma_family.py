"""The gamma law, and its special cases and near relatives."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.gamma import CHISQUARE, ERLANG, GAMMA, LOG_GAMMA, STANDARD_GAMMA
from variates.distributions.noncentral import NONCENTRAL_CHISQUARE
from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Size


class GammaFamilyMethods(FrontEnd):
    def standard_gamma(
        self,
        shape: ArrayLike,
        size: Size | None = None,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
        *,
        method: str = "rejection",
    ) -> Any:
        r"""Draw from the gamma distribution with scale 1.

        Parameters
        ----------
        shape : float or array_like
            The shape, which here is both the mean and the variance. At least 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"rejection", "inversion", "taylor-inversion"}, optional
            The algorithm, as in `Generator.gamma`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.gamma : The same with any scale.

        Notes
        -----
        With :math:`k` for `shape`, the density is

        .. math:: f(x) = \frac{x^{k - 1} e^{-x}}{\Gamma(k)}, \quad x > 0.

        Examples
        --------
        >>> va.default_rng(1).standard_gamma(2.5, size=3).round(2)
        array([3.56, 4.36, 0.59])
        """
        return self._draw(STANDARD_GAMMA, (shape,), size, dtype, method, out)

    def gamma(
        self,
        shape: ArrayLike,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "rejection",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the gamma distribution.

        Parameters
        ----------
        shape : float or array_like
            The shape, at least 0. At 1 the law is exponential, and as the shape grows it nears the normal. A
            shape of 0 gives 0.
        scale : float or array_like, optional
            The scale, which is 1 over the rate. At least 0. The mean is `shape * scale`.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"rejection", "inversion", "taylor-inversion"}, optional
            The algorithm.

            - "rejection" is by far the fastest.
            - "inversion" searches for the quantile of one uniform value. It takes a shape of at most 1e100.
            - "taylor-inversion" does the same by a faster search, so its values differ in their last digits.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.log_gamma : The logarithms, for shapes so small that the values underflow to 0.
        quantile.gamma : The quantile function.

        Notes
        -----
        With :math:`k` for `shape` and :math:`\theta` for `scale`, the density is

        .. math:: f(x) = \frac{x^{k - 1} e^{-x / \theta}}{\Gamma(k) \, \theta^k}, \quad x > 0.

        In SciPy this is `stats.gamma(shape, scale=scale)`. The rejection method is that of Marsaglia and
        Tsang, "A simple method for generating gamma variables" (2000).

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> rng.gamma(2.5, 2, size=3).round(2)
        array([7.12, 8.72, 1.17])
        >>> print(rng.gamma(2.5, 2, size=100_000).mean().round(1))
        5.0
        """
        return self._draw(GAMMA, (shape, scale), size, dtype, method, out)

    def log_gamma(
        self,
        shape: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw the logarithms of gamma values with scale 1.

        These stay right for a small shape, where the gamma values themselves underflow to 0. NumPy lacks this
        method.

        Parameters
        ----------
        shape : float or array_like
            The shape of the gamma law, above 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        Notes
        -----
        With :math:`k` for `shape`, the density is

        .. math:: f(x) = \frac{\exp(k x - e^x)}{\Gamma(k)}, \quad {-\infty} < x < \infty.

        In SciPy this is `stats.loggamma(shape)`. The algorithm is the rejection method of `Generator.gamma`,
        carried out in logarithms.

        Examples
        --------
        >>> va.default_rng(1).log_gamma(2, size=3).round(2)
        array([ 1.07,  1.3 , -1.04])

        The exponential of the first of these is too small for a float64:

        >>> va.default_rng(1).log_gamma(0.001, size=3).round(2)
        array([-1122.35,  -621.1 ,  -223.53])
        """
        return self._draw(LOG_GAMMA, (shape,), size, dtype, None, out)

    def erlang(
        self,
        k: ArrayLike,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "rejection",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Erlang distribution: the sum of `k` exponential values.

        This is the gamma law with a whole number as its shape. NumPy lacks this method.

        Parameters
        ----------
        k : int or array_like
            The number of terms, at least 1.
        scale : float or array_like, optional
            The mean of each term, at least 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"rejection", "inversion", "taylor-inversion", "convolution"}, optional
            The algorithm. The first three are those of `Generator.gamma`. "convolution" draws the terms and
            adds them up, for a `k` of at most 100,000.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        quantile.erlang : The quantile function.

        Notes
        -----
        With :math:`\theta` for `scale`, the density is

        .. math:: f(x) = \frac{x^{k - 1} e^{-x / \theta}}{(k - 1)! \, \theta^k}, \quad x \ge 0.

        In SciPy this is `stats.erlang(k, scale=scale)`.

        Examples
        --------
        The time of the third arrival, when the mean gap is 2:

        >>> va.default_rng(1).erlang(3, 2, size=3).round(2)
        array([ 8.38, 10.08,  1.69])
        """
        return self._draw(ERLANG, (k, scale), size, dtype, method, out)

    def chisquare(
        self,
        df: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "rejection",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the chi-square distribution.

        This is the law of the sum of the squares of `df` standard normal values.

        Parameters
        ----------
        df : float or array_like
            The degrees of freedom, which is also the mean. Above 0. It need not be an integer.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"rejection", "inversion", "taylor-inversion", "convolution"}, optional
            The algorithm. The first three are those of `Generator.gamma`, and the inversions take a `df` of
            at most 1e100. "convolution" draws the normal values and adds up their squares, for a whole `df`
            of at most 100,000.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.noncentral_chisquare : The same for normal values whose means are not 0.
        quantile.chisquare : The quantile function.

        Notes
        -----
        With :math:`k` for `df`, the density is

        .. math:: f(x) = \frac{x^{k / 2 - 1} e^{-x / 2}}{2^{k / 2} \, \Gamma(k / 2)}, \quad x > 0.

        This is the gamma law with shape `df / 2` and scale 2. In SciPy it is `stats.chi2(df)`.

        Examples
        --------
        >>> va.default_rng(1).chisquare(4, size=3).round(2)
        array([5.84, 7.31, 0.71])
        """
        return self._draw(CHISQUARE, (df,), size, dtype, method, out)

    def noncentral_chisquare(
        self,
        df: ArrayLike,
        nonc: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the noncentral chi-square distribution.

        This is the law of the sum of the squares of `df` normal values with variance 1 and any means.

        Parameters
        ----------
        df : float or array_like
            The degrees of freedom. Above 0. It need not be an integer.
        nonc : float or array_like
            The noncentrality, which is the sum of the squares of those means. From 0 to 1e19.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.chisquare : The case of `nonc=0`.

        Notes
        -----
        With :math:`k` for `df` and :math:`\lambda` for `nonc`, the density is

        .. math:: f(x) = \sum_{j = 0}^{\infty} \frac{e^{-\lambda / 2} (\lambda / 2)^j}{j!} \, g_{k + 2 j}(x),
            \quad x > 0,

        where :math:`g_n` is the chi-square density with :math:`n` degrees of freedom. The mean is
        `df + nonc`. In SciPy this is `stats.ncx2(df, nonc)`.

        For a `df` above 1, a value is the square of one shifted normal value, plus a chi-square value for the
        other degrees of freedom. Otherwise :math:`j` is drawn from its Poisson law, and then a chi-square
        value.

        Examples
        --------
        >>> va.default_rng(1).noncentral_chisquare(3, 2, size=3).round(2)
        array([4.02, 6.26, 9.11])
        """
        return self._draw(NONCENTRAL_CHISQUARE, (df, nonc), size, dtype, None, out)
