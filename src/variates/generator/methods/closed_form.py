"""The continuous laws whose quantile functions have a closed form."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.extreme_value import GUMBEL, RAYLEIGH, WEIBULL
from variates.distributions.power_laws import CLASSICAL_PARETO, LOMAX, POWER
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
        """Draw from Cauchy's law, with density 1 / (pi (1 + x**2)).

        Parameters
        ----------
        method : {"inversion"}
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).standard_cauchy(size=3).round(2)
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
        """Draw from Cauchy's law, with median `loc` and quartiles `scale` away from it.

        Parameters
        ----------
        loc : float or array_like
            Finite.
        scale : float or array_like
            Finite and at least 0.
        method : {"inversion"}
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).cauchy(10, 2, size=3).round(2)
        array([12.98, 11.96,  3.85])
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
        """Draw from Laplace's law, with density exp(-|x - loc| / scale) / (2 scale).

        Parameters
        ----------
        loc : float or array_like
            Finite.
        scale : float or array_like
            Finite and at least 0.
        method : {"inversion", "composition"}
            Composition gives an exponential variate a random sign.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).laplace(10, 2, size=3).round(2)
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
        """Draw from the logistic law, with CDF 1 / (1 + exp(-(x - loc) / scale)).

        Parameters
        ----------
        loc : float or array_like
            Finite.
        scale : float or array_like
            Finite and at least 0.
        method : {"inversion"}
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).logistic(10, 2, size=3).round(2)
        array([12.92, 12.17,  5.61])
        """
        return self._draw(LOGISTIC, (loc, scale), size, dtype, method, out)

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
        """Draw from Gumbel's law of maxima, with CDF exp(-exp(-(x - loc) / scale)).

        Parameters
        ----------
        loc : float or array_like
            Finite.
        scale : float or array_like
            Finite and at least 0.
        method : {"inversion"}
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).gumbel(10, 2, size=3).round(2)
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
        """Draw from Weibull's law, with CDF 1 - exp(-(x / scale)**a).

        Parameters
        ----------
        a : float or array_like
            Finite and at least 0. As in NumPy, 0 gives 0.
        scale : float or array_like
            Finite and above 0.
        method : {"inversion", "ziggurat"}
            The second transforms a ziggurat exponential. It is faster, and not monotone in the word.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).weibull(1.5, scale=10, size=3).round(2)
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
        """Draw from Rayleigh's law, with CDF 1 - exp(-(x / scale)**2 / 2).

        Parameters
        ----------
        scale : float or array_like
            The mode; finite and at least 0.
        method : {"inversion", "ziggurat"}
            The second transforms a ziggurat exponential. It is faster, and not monotone in the word.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).rayleigh(2, size=3).round(2)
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
        """Draw from Lomax's law, with CDF 1 - (1 + x)**-a, as NumPy does; or from Pareto's own.

        Parameters
        ----------
        a : float or array_like
            Finite and above 0.
        minimum : float or array_like
            If given, finite and above 0. The CDF is then 1 - (x / minimum)**-a.
        method : {"inversion"}
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).pareto(3, minimum=10, size=3).round(2)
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
        """Draw from the law with CDF x**a on [0, 1].

        Parameters
        ----------
        a : float or array_like
            Finite and above 0.
        method : {"inversion"}
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).power(3, size=3).round(2)
        array([0.93, 0.91, 0.46])
        """
        return self._draw(POWER, (a,), size, dtype, method, out)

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
        """Draw from the law whose density rises from `left` to `mode` and falls to `right`.

        Parameters
        ----------
        left, mode, right : float or array_like
            Finite and in order, with left < right.
        method : {"inversion"}
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).triangular(0, 1, 4, size=3).round(2)
        array([2.5 , 2.26, 0.63])
        """
        return self._draw(TRIANGULAR, (left, mode, right), size, dtype, method, out)
