"""The laws that are ratios of gamma variates."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.gamma_ratios import BETA, STANDARD_T, F
from variates.distributions.noncentral import NONCENTRAL_F
from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Size


class GammaRatioMethods(FrontEnd):
    def beta(
        self,
        a: ArrayLike,
        b: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "ratio",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the beta distribution on [0, 1].

        Parameters
        ----------
        a, b : float or array_like
            The shapes, above 0. The mean is `a / (a + b)`, and the values gather round it as the shapes grow.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"ratio", "inversion", "taylor-inversion"}, optional
            The algorithm.

            - "ratio" divides one gamma value by the sum of two. It is by far the fastest.
            - "inversion" searches for the quantile of one uniform value. It takes shapes from 1e-100 to
              1e100.
            - "taylor-inversion" does the same by a faster search, so its values differ in their last digits.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.dirichlet : Shares of more than two parts.
        quantile.beta : The quantile function.

        Notes
        -----
        With :math:`B` for the beta function, the density is

        .. math:: f(x) = \frac{x^{a - 1} (1 - x)^{b - 1}}{B(a, b)}, \quad 0 < x < 1.

        The gamma values come from Marsaglia and Tsang's method, as in `Generator.gamma`. For small shapes
        their ratio is taken in logarithms, so it is right even where both would underflow.

        Examples
        --------
        >>> va.default_rng(1).beta(2, 5, size=3).round(2)
        array([0.43, 0.48, 0.07])
        """
        return self._draw(BETA, (a, b), size, dtype, method, out)

    def f(
        self,
        dfnum: ArrayLike,
        dfden: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "ratio",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the F distribution.

        This is the law of the ratio of two chi-square values, each divided by its degrees of freedom.

        Parameters
        ----------
        dfnum, dfden : float or array_like
            The degrees of freedom of the numerator and of the denominator, from 1e-300 to 1e300.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"ratio", "inversion", "taylor-inversion"}, optional
            The algorithm. "ratio" draws the two chi-square values, and is by far the fastest. The inversions
            are those of `Generator.beta`, and take degrees of freedom from 1e-100 to 1e100.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.noncentral_f : The same with a noncentral numerator.
        quantile.f : The quantile function.

        Notes
        -----
        With :math:`m` for `dfnum`, :math:`n` for `dfden` and :math:`B` for the beta function, the density is

        .. math::
            f(x) = \frac{m^{m / 2} \, n^{n / 2} \, x^{m / 2 - 1}}{B(m / 2, n / 2) \, (n + m x)^{(m + n) / 2}},
            \quad x > 0.

        The ratio is of two gamma values, which are drawn and divided as in `Generator.beta`.

        Examples
        --------
        >>> va.default_rng(1).f(5, 20, size=3).round(2)
        array([1.66, 2.03, 0.24])
        """
        return self._draw(F, (dfnum, dfden), size, dtype, method, out)

    def standard_t(
        self,
        df: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "ratio",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from Student's t distribution.

        Parameters
        ----------
        df : float or array_like
            The degrees of freedom, from 1e-300 to 1e300. At 1 this is the Cauchy law, and as `df` grows it
            nears the standard normal.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"ratio", "inversion", "taylor-inversion"}, optional
            The algorithm. "ratio" divides a normal value by `sqrt(chisquare(df) / df)`, and is by far the
            fastest. The inversions are those of `Generator.beta`, and take a `df` from 1e-100 to 1e100.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.multivariate_t : Vectors of this law.
        quantile.standard_t : The quantile function.

        Notes
        -----
        With :math:`\nu` for `df`, the density is

        .. math::
            f(x) = \frac{\Gamma((\nu + 1) / 2)}{\sqrt{\nu \pi} \, \Gamma(\nu / 2)}
            \left(1 + \frac{x^2}{\nu}\right)^{-(\nu + 1) / 2}, \quad {-\infty} < x < \infty.

        In SciPy this is `stats.t(df)`. The chi-square value comes from Marsaglia and Tsang's method, as in
        `Generator.gamma`.

        Examples
        --------
        >>> va.default_rng(1).standard_t(5, size=3).round(2)
        array([ 0.97,  1.42, -1.68])
        """
        return self._draw(STANDARD_T, (df,), size, dtype, method, out)

    def noncentral_f(
        self,
        dfnum: ArrayLike,
        dfden: ArrayLike,
        nonc: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the noncentral F distribution.

        Parameters
        ----------
        dfnum, dfden : float or array_like
            The degrees of freedom of the numerator and of the denominator, from 1e-300 to 1e300.
        nonc : float or array_like
            The noncentrality of the numerator, from 0 to 1e19.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.f : The case of `nonc=0`.

        Notes
        -----
        A value is drawn as

        .. math:: X = \frac{U / m}{V / n},

        where :math:`U` is from `Generator.noncentral_chisquare` with :math:`m` for `dfnum` and
        :math:`\lambda` for `nonc`, and :math:`V` is from `Generator.chisquare` with :math:`n` for `dfden`.
        With :math:`B` for the beta function, the density is

        .. math::
            f(x) = \sum_{j = 0}^{\infty} \frac{e^{-\lambda / 2} (\lambda / 2)^j}{j!} \,
            \frac{m^{m / 2 + j} \, n^{n / 2} \, x^{m / 2 + j - 1}}
            {B(m / 2 + j, n / 2) \, (n + m x)^{(m + n) / 2 + j}}, \quad x > 0.

        In SciPy this is `stats.ncf(dfnum, dfden, nonc)`.

        Examples
        --------
        >>> va.default_rng(1).noncentral_f(5, 20, 2, size=3).round(2)
        array([1.57, 2.17, 1.56])
        """
        return self._draw(NONCENTRAL_F, (dfnum, dfden, nonc), size, dtype, None, out)
