"""The laws of extreme values, and the power laws."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.extreme_value import GUMBEL, RAYLEIGH, WEIBULL
from variates.distributions.power_laws import CLASSICAL_PARETO, LOMAX, POWER
from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Size


class ExtremeMethods(FrontEnd):
    def gumbel(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Gumbel distribution of maxima.

        The largest of many normal or exponential values has nearly this law. For minima, negate the values.

        Parameters
        ----------
        loc : float or array_like, optional
            The mode. The mean is about `loc + 0.577 * scale`.
        scale : float or array_like, optional
            The width, at least 0. The standard deviation is about 1.28 times this.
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
        quantile.gumbel : The quantile function.

        Notes
        -----
        With :math:`\mu` for `loc` and :math:`s` for `scale`, the density is

        .. math::
            f(x) = \frac{1}{s} \exp({-z} - e^{-z}), \quad z = \frac{x - \mu}{s},
            \quad {-\infty} < x < \infty.

        In SciPy this is `stats.gumbel_r(loc, scale)`.

        Examples
        --------
        >>> va.default_rng(1).gumbel(10, 2, size=3).round(2)
        array([13.13, 12.47,  8.33])
        """
        return self._draw(GUMBEL, (loc, scale), size, dtype, method, out)

    def weibull(
        self,
        a: ArrayLike,
        size: Size | None = None,
        *,
        scale: ArrayLike = 1.0,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Weibull distribution.

        Parameters
        ----------
        a : float or array_like
            The shape, at least 0. For a lifetime, the rate of failure falls with age if `a` is below 1, and
            rises if it is above. As in NumPy, 0 gives 0.
        scale : float or array_like, optional
            The value that 63% of draws lie below. Above 0. NumPy lacks this parameter.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion", "ziggurat"}, optional
            The algorithm.

            - "inversion" applies the quantile function to one uniform value.
            - "ziggurat" takes a power of an exponential value from the ziggurat. That saves a logarithm,
              which matters most for single draws in jitted code.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        quantile.weibull : The quantile function.

        Notes
        -----
        With :math:`s` for `scale`, the density is

        .. math:: f(x) = \frac{a}{s} \left(\frac{x}{s}\right)^{a - 1} e^{-(x / s)^a}, \quad x > 0.

        In SciPy this is `stats.weibull_min(a, scale=scale)`.

        Examples
        --------
        >>> va.default_rng(1).weibull(1.5, scale=10, size=3).round(2)
        array([14.07, 12.36,  2.23])
        """
        return self._draw(WEIBULL, (a, scale), size, dtype, method, out)

    def rayleigh(
        self,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Rayleigh distribution.

        This is the length of a vector of two independent normal values with mean 0.

        Parameters
        ----------
        scale : float or array_like, optional
            The mode, which is also the standard deviation of those normal values. At least 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion", "ziggurat"}, optional
            The algorithm, as in `Generator.weibull`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        quantile.rayleigh : The quantile function.

        Notes
        -----
        With :math:`\sigma` for `scale`, the density is

        .. math:: f(x) = \frac{x}{\sigma^2} \exp\left({-\frac{x^2}{2 \sigma^2}}\right), \quad x \ge 0.

        In SciPy this is `stats.rayleigh(scale=scale)`.

        Examples
        --------
        >>> va.default_rng(1).rayleigh(2, size=3).round(2)
        array([3.65, 3.32, 0.92])
        """
        return self._draw(RAYLEIGH, (scale,), size, dtype, method, out)

    def pareto(
        self,
        a: ArrayLike,
        size: Size | None = None,
        *,
        minimum: ArrayLike | None = None,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Lomax distribution, or from the classical Pareto distribution.

        Without `minimum`, the values begin at 0, as NumPy's do. That is the Lomax law, or Pareto's second
        kind.

        Parameters
        ----------
        a : float or array_like
            The shape, above 0. The smaller it is, the heavier the tail. The mean is finite only above 1.
        minimum : float or array_like, optional
            The least value of the classical law, above 0. NumPy lacks this parameter.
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
        Generator.zipf : Integers with such a tail.
        quantile.pareto : The quantile function.

        Notes
        -----
        Without `minimum`, this is SciPy's `stats.lomax(a)`, and the density is

        .. math:: f(x) = \frac{a}{(1 + x)^{a + 1}}, \quad x \ge 0.

        With :math:`m` for `minimum`, it is `stats.pareto(a, scale=minimum)`, and the density is

        .. math:: f(x) = \frac{a \, m^a}{x^{a + 1}}, \quad x \ge m.

        Examples
        --------
        >>> va.default_rng(1).pareto(3, size=3).round(2)
        array([0.74, 0.58, 0.04])
        >>> va.default_rng(1).pareto(3, minimum=10, size=3).round(2)
        array([17.44, 15.81, 10.36])
        """
        law, parameters = (LOMAX, (a,)) if minimum is None else (CLASSICAL_PARETO, (a, minimum))
        return self._draw(law, parameters, size, dtype, method, out)

    def power(
        self,
        a: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the power-function distribution on [0, 1].

        Parameters
        ----------
        a : float or array_like
            The shape, above 0. At 1 the values are uniform, and a larger shape moves them towards 1.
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
        Generator.beta : This law is `beta(a, 1)`.
        Generator.pareto : A law whose tail falls as a power.
        quantile.power : The quantile function.

        Notes
        -----
        The density is

        .. math:: f(x) = a \, x^{a - 1}, \quad 0 \le x \le 1.

        In SciPy this is `stats.powerlaw(a)`.

        Examples
        --------
        >>> va.default_rng(1).power(3, size=3).round(2)
        array([0.93, 0.91, 0.46])
        """
        return self._draw(POWER, (a,), size, dtype, method, out)
