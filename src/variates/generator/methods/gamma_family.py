"""The gamma law, and the laws that are made of gamma variates."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.gamma import CHISQUARE, ERLANG, GAMMA, LOG_GAMMA, STANDARD_GAMMA
from variates.distributions.gamma_ratios import BETA, STANDARD_T, F
from variates.distributions.noncentral import NONCENTRAL_CHISQUARE, NONCENTRAL_F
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
        """Draw from the gamma law with scale 1. See `gamma`.

        Examples
        --------
        >>> default_rng(1).standard_gamma(2.5, size=3).round(2)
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
        r"""Draw from the gamma law.

        Parameters
        ----------
        shape, scale : float or array_like
            Finite and at least 0.
        method : {"rejection", "inversion", "taylor-inversion"}
            The inversions are monotone in the word and far slower, and take a shape of at most 1e100.
            They differ in their last digits, and the second is the faster.
        size, dtype, out
            See `Generator`.

        Notes
        -----
        With :math:`k` for `shape` and :math:`\theta` for `scale`, the density is

        .. math:: f(x) = \frac{x^{k - 1} e^{-x / \theta}}{\Gamma(k) \, \theta^k}, \quad x > 0.

        Examples
        --------
        >>> default_rng(1).gamma(2.5, 2, size=3).round(2)
        array([7.12, 8.72, 1.17])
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
        """Draw the logarithm of a gamma variate with scale 1, as SciPy's `loggamma` does.

        It stays right for a small shape, where the gamma variate itself underflows to 0.

        Parameters
        ----------
        shape : float or array_like
            Finite and above 0.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).log_gamma(0.001, size=3).round(2)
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
        """Draw from Erlang's law: the sum of k exponential variates with mean `scale`.

        Parameters
        ----------
        k : int or array_like
            An integer of at least 1.
        scale : float or array_like
            Finite and at least 0.
        method : {"rejection", "inversion", "taylor-inversion", "convolution"}
            The first three are those of `gamma`. Convolution adds up the k terms, at most 100,000.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).erlang(3, 2, size=3).round(2)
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
        """Draw from the chi-square law: the sum of the squares of `df` standard normals.

        Parameters
        ----------
        df : float or array_like
            Finite and above 0. It need not be an integer.
        method : {"rejection", "inversion", "taylor-inversion", "convolution"}
            The first three are those of `gamma`. Convolution adds up the squares, at most 100,000.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).chisquare(4, size=3).round(2)
        array([5.84, 7.31, 0.71])
        """
        return self._draw(CHISQUARE, (df,), size, dtype, method, out)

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
        """Draw from the beta law, with density proportional to x**(a - 1) (1 - x)**(b - 1).

        Parameters
        ----------
        a, b : float or array_like
            Finite and above 0.
        method : {"ratio", "inversion", "taylor-inversion"}
            The inversions are as for `gamma`, and take parameters from 1e-100 to 1e100.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).beta(2, 5, size=3).round(2)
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
        """Draw from the F law: the ratio of two chi-square variates, each over its degrees of freedom.

        Parameters
        ----------
        dfnum, dfden : float or array_like
            From 1e-300 to 1e300.
        method : {"ratio", "inversion", "taylor-inversion"}
            The inversions are as for `gamma`, and take parameters from 1e-100 to 1e100.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).f(5, 20, size=3).round(2)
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
        """Draw from Student's t law, with density proportional to (1 + x**2 / df)**(-(df + 1) / 2).

        Parameters
        ----------
        df : float or array_like
            From 1e-300 to 1e300.
        method : {"ratio", "inversion", "taylor-inversion"}
            The inversions are as for `gamma`, and take parameters from 1e-100 to 1e100.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).standard_t(10, size=3).round(2)
        array([ 0.9 ,  1.31, -1.62])
        """
        return self._draw(STANDARD_T, (df,), size, dtype, method, out)

    def noncentral_chisquare(
        self,
        df: ArrayLike,
        nonc: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        """Draw from the law of a sum of `df` squared normals, whose squared means add up to `nonc`.

        Parameters
        ----------
        df : float or array_like
            Finite and above 0.
        nonc : float or array_like
            From 0 to 1e19.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).noncentral_chisquare(3, 2, size=3).round(2)
        array([4.02, 6.26, 9.11])
        """
        return self._draw(NONCENTRAL_CHISQUARE, (df, nonc), size, dtype, None, out)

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
        """Draw from the F law with a noncentral chi-square variate in the numerator.

        Parameters
        ----------
        dfnum, dfden : float or array_like
            From 1e-300 to 1e300.
        nonc : float or array_like
            From 0 to 1e19.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).noncentral_f(5, 20, 2, size=3).round(2)
        array([1.57, 2.17, 1.56])
        """
        return self._draw(NONCENTRAL_F, (dfnum, dfden, nonc), size, dtype, None, out)
