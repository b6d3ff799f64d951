"""The Cauchy, Laplace, logistic and triangular laws, whose quantile functions have a closed form."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.symmetric import CAUCHY, LAPLACE, LOGISTIC, STANDARD_CAUCHY
from variates.distributions.triangular import TRIANGULAR
from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Size


class ClosedFormMethods(FrontEnd):
    def standard_cauchy(
        self,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Cauchy distribution with median 0 and scale 1.

        Parameters
        ----------
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion"}, optional
            The only algorithm, which applies the quantile function to one uniform value.

        Returns
        -------
        float or ndarray
            One value, or an array if `size` or `out` is given.

        See Also
        --------
        Generator.cauchy : The same with any median and scale.

        Notes
        -----
        The density is

        .. math:: f(x) = \frac{1}{\pi (1 + x^2)}, \quad {-\infty} < x < \infty.

        Examples
        --------
        >>> va.default_rng(1).standard_cauchy(size=3).round(2)
        array([ 1.49,  0.98, -3.07])
        """
        return self._draw(STANDARD_CAUCHY, (), size, dtype, method, out)

    def cauchy(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Cauchy distribution.

        Its tails are so heavy that it has no mean. NumPy has only `Generator.standard_cauchy`.

        Parameters
        ----------
        loc : float or array_like, optional
            The median.
        scale : float or array_like, optional
            The distance from the median to either quartile, at least 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion"}, optional
            The only algorithm, which applies the quantile function to one uniform value.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.standard_t : Tails between those of this law and of the normal.
        quantile.cauchy : The quantile function.

        Notes
        -----
        With :math:`\mu` for `loc` and :math:`s` for `scale`, the density is

        .. math:: f(x) = \frac{s}{\pi (s^2 + (x - \mu)^2)}, \quad {-\infty} < x < \infty.

        Examples
        --------
        >>> x = va.default_rng(1).cauchy(10, 2, size=100_000)
        >>> np.quantile(x, [0.25, 0.5, 0.75]).round(1)
        array([ 8., 10., 12.])
        """
        return self._draw(CAUCHY, (loc, scale), size, dtype, method, out)

    def laplace(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Laplace (double exponential) distribution.

        Parameters
        ----------
        loc : float or array_like, optional
            The mean, where the density peaks.
        scale : float or array_like, optional
            The mean distance from `loc`, at least 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion", "composition"}, optional
            The algorithm.

            - "inversion" applies the quantile function to one uniform value.
            - "composition" draws an exponential value and gives it a random sign.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        quantile.laplace : The quantile function.

        Notes
        -----
        With :math:`\mu` for `loc` and :math:`s` for `scale`, the density is

        .. math:: f(x) = \frac{1}{2 s} \, e^{-|x - \mu| / s}, \quad {-\infty} < x < \infty.

        Examples
        --------
        >>> va.default_rng(1).laplace(10, 2, size=3).round(2)
        array([11.95, 11.36,  6.78])
        """
        return self._draw(LAPLACE, (loc, scale), size, dtype, method, out)

    def logistic(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the logistic distribution.

        Parameters
        ----------
        loc : float or array_like, optional
            The mean.
        scale : float or array_like, optional
            The width, at least 0. The standard deviation is about 1.81 times this.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion"}, optional
            The only algorithm, which applies the quantile function to one uniform value.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        quantile.logistic : The quantile function.

        Notes
        -----
        With :math:`\mu` for `loc` and :math:`s` for `scale`, the density is

        .. math::
            f(x) = \frac{e^{-z}}{s \, (1 + e^{-z})^2}, \quad z = \frac{x - \mu}{s},
            \quad {-\infty} < x < \infty.

        Examples
        --------
        >>> va.default_rng(1).logistic(10, 2, size=3).round(2)
        array([12.92, 12.17,  5.61])
        """
        return self._draw(LOGISTIC, (loc, scale), size, dtype, method, out)

    def triangular(
        self,
        left: ArrayLike,
        mode: ArrayLike,
        right: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the triangular distribution.

        Parameters
        ----------
        left : float or array_like
            The lower bound.
        mode : float or array_like
            Where the density peaks, from `left` to `right`.
        right : float or array_like
            The upper bound, above `left`.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion"}, optional
            The only algorithm, which applies the quantile function to one uniform value.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        quantile.triangular : The quantile function.

        Notes
        -----
        With :math:`a` for `left`, :math:`c` for `mode` and :math:`b` for `right`, the density rises and then
        falls in straight lines:

        .. math::
            f(x) = \frac{2 (x - a)}{(b - a) (c - a)}, \quad a \le x \le c,

            f(x) = \frac{2 (b - x)}{(b - a) (b - c)}, \quad c \le x \le b.

        In SciPy this is `stats.triang((mode - left) / (right - left), left, right - left)`.

        Examples
        --------
        >>> va.default_rng(1).triangular(0, 1, 4, size=3).round(2)
        array([2.5 , 2.26, 0.63])
        """
        return self._draw(TRIANGULAR, (left, mode, right), size, dtype, method, out)
