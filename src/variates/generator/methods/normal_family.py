"""The relatives of the normal law."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.inverse_gaussian import GIG, WALD
from variates.distributions.normal import LOGNORMAL
from variates.distributions.skew_normal import SKEW_NORMAL
from variates.distributions.stable import STABLE
from variates.distributions.truncated_normal import TRUNCATED_NORMAL
from variates.distributions.von_mises import VON_MISES
from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Size


class NormalFamilyMethods(FrontEnd):
    def lognormal(
        self,
        mean: ArrayLike = 0.0,
        sigma: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "ziggurat",
        out: np.ndarray | None = None,
    ) -> Any:
        """Draw from the law of the exponential of a normal variate.

        Parameters
        ----------
        mean : float or array_like
            That of the normal; finite.
        sigma : float or array_like
            Its standard deviation; finite and at least 0.
        method : {"ziggurat", "box-muller", "inversion"}
            See `normal`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).lognormal(0, 0.2, size=3).round(2)
        array([1.17, 1.26, 0.73])
        """
        return self._draw(LOGNORMAL, (mean, sigma), size, dtype, method, out)

    def truncated_normal(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        """Draw from the normal law, given that the value lies in [low, high].

        Parameters
        ----------
        loc, scale : float or array_like
            Those of the normal law before truncation; finite, with scale above 0.
        low, high : float or array_like
            In the units of the values, unlike SciPy's. They may be infinite, or far out in a tail.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).truncated_normal(0, 1, 10, 11, size=3).round(2)
        array([10.17, 10.14, 10.01])
        """
        return self._draw(TRUNCATED_NORMAL, (loc, scale, low, high), size, dtype, None, out)

    def skew_normal(
        self,
        a: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        """Draw from the skew-normal law, with density 2 phi(z) Phi(a z) / scale at z = (x - loc) / scale.

        Parameters
        ----------
        a : float or array_like
            Finite. 0 gives the normal law, and a positive value a longer right tail.
        loc, scale : float or array_like
            Finite, with scale at least 0. As in SciPy's `skewnorm`, they are not the mean and deviation.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).skew_normal(4, size=3).round(2)
        array([0.28, 2.41, 0.19])
        """
        return self._draw(SKEW_NORMAL, (a, loc, scale), size, dtype, None, out)

    def stable(
        self,
        alpha: ArrayLike,
        beta: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        """Draw from a stable law, in the form S1 that SciPy's `levy_stable` has by default.

        The log of its characteristic function is i loc t - |scale t|**alpha (1 - i beta sign(t) w), where
        w is tan(pi alpha / 2), or -2 log|t| / pi for alpha = 1. So unless beta is 0, the law moves off to
        infinity as alpha nears 1.

        Parameters
        ----------
        alpha : float or array_like
            From 1e-300 to 2, which gives the normal law of variance 2 scale**2. Below about 0.03, some
            values lie beyond the range of float64, and are infinite.
        beta : float or array_like
            The skewness, from -1 to 1.
        loc, scale : float or array_like
            Finite, with scale at least 0.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).stable(1.5, 0.5, size=3).round(2)
        array([ 1.66,  0.34, -2.18])
        """
        return self._draw(STABLE, (alpha, beta, loc, scale), size, dtype, None, out)

    def vonmises(
        self,
        mu: ArrayLike,
        kappa: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        """Draw from von Mises's law on [-pi, pi], with density proportional to exp(kappa cos(x - mu)).

        Parameters
        ----------
        mu : float or array_like
            From -1e15 to 1e15.
        kappa : float or array_like
            Finite and at least 0.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).vonmises(1, 4, size=3).round(2)
        array([1.71, 1.48, 1.03])
        """
        return self._draw(VON_MISES, (mu, kappa), size, dtype, None, out)

    def wald(
        self,
        mean: ArrayLike,
        scale: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        """Draw from the inverse Gaussian law, with variance mean**3 / scale.

        Parameters
        ----------
        mean, scale : float or array_like
            Finite and above 0.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).wald(3, 2, size=3).round(2)
        array([1.17, 0.8 , 0.55])
        """
        return self._draw(WALD, (mean, scale), size, dtype, None, out)

    def gig(
        self,
        p: ArrayLike,
        a: ArrayLike,
        b: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        """Draw from the generalised inverse Gaussian law, proportional to x**(p - 1) exp(-(a x + b / x) / 2).

        Parameters
        ----------
        p : float or array_like
            From -1e50 to 1e50.
        a, b : float or array_like
            From 1e-100 to 1e100. SciPy's `geninvgauss(p, b)` has a = b.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).gig(6, 14.2655, 2, size=3).round(2)
        array([1.31, 1.22, 0.55])
        """
        return self._draw(GIG, (p, a, b), size, dtype, None, out)
