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
        r"""Draw from the log-normal distribution, whose logarithm is normal.

        Parameters
        ----------
        mean : float or array_like, optional
            The mean of the logarithm, not of the values. Their median is `exp(mean)`.
        sigma : float or array_like, optional
            The standard deviation of the logarithm, at least 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"ziggurat", "box-muller", "inversion"}, optional
            The algorithm for the logarithm, as in `Generator.normal`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        quantile.lognormal : The quantile function.

        Notes
        -----
        With :math:`\mu` for `mean` and :math:`\sigma` for `sigma`, the density is

        .. math::
            f(x) = \frac{1}{x \sigma \sqrt{2 \pi}} \exp\left({-\frac{(\ln x - \mu)^2}{2 \sigma^2}}\right),
            \quad x > 0.

        The mean of the values is `exp(mean + sigma**2 / 2)`. In SciPy this is
        `stats.lognorm(sigma, scale=np.exp(mean))`.

        Examples
        --------
        >>> va.default_rng(1).lognormal(0, 0.5, size=3).round(2)
        array([1.49, 1.78, 0.46])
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
        r"""Draw from the normal distribution, restricted to [low, high].

        NumPy lacks this method.

        Parameters
        ----------
        loc : float or array_like, optional
            The mean before truncation.
        scale : float or array_like, optional
            The standard deviation before truncation, above 0.
        low, high : float or array_like, optional
            The bounds, in the units of the values, with `low <= high`. They may be infinite, or far out in a
            tail.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        Notes
        -----
        With :math:`\mu` for `loc`, :math:`\sigma` for `scale`, and :math:`a` and :math:`b` for the bounds,
        the density is

        .. math::
            f(x) = \frac{\phi((x - \mu) / \sigma)}
            {\sigma \, [\Phi((b - \mu) / \sigma) - \Phi((a - \mu) / \sigma)]}, \quad a \le x \le b,

        where :math:`\phi` and :math:`\Phi` are the standard normal density and CDF. SciPy measures the bounds
        in standard deviations from `loc`, so there this is
        `stats.truncnorm((low - loc) / scale, (high - loc) / scale, loc, scale)`.

        For a wide interval about the mean, normal values are drawn until one falls inside. Any other interval
        uses rejection from the exponential proposal of Robert, "Simulation of truncated normal variables"
        (1995). At least two tries in three succeed, and new bounds for each value cost little.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> rng.truncated_normal(1, 2, low=0, high=5, size=3).round(2)
        array([3.1 , 2.67, 1.63])

        An interval that plain normal values would never reach:

        >>> rng.truncated_normal(0, 1, low=10, high=11, size=3).round(2)
        array([10.14, 10.02, 10.09])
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
        r"""Draw from the skew-normal distribution.

        NumPy lacks this method.

        Parameters
        ----------
        a : float or array_like
            The shape. 0 gives the normal law, a positive value a longer right tail, and a negative value a
            longer left one.
        loc : float or array_like, optional
            The location. It is the mean only if `a` is 0.
        scale : float or array_like, optional
            The scale, at least 0. It is the standard deviation only if `a` is 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        Notes
        -----
        With :math:`\mu` for `loc` and :math:`s` for `scale`, the density is

        .. math::
            f(x) = \frac{2}{s} \, \phi(z) \, \Phi(a z), \quad z = \frac{x - \mu}{s},
            \quad {-\infty} < x < \infty,

        where :math:`\phi` and :math:`\Phi` are the standard normal density and CDF. In SciPy this is
        `stats.skewnorm(a, loc, scale)`.

        A value is a weighted sum of one normal value and the absolute value of another, as in Henze, "A
        probabilistic representation of the 'skew-normal' distribution" (1986).

        Examples
        --------
        >>> va.default_rng(1).skew_normal(4, size=3).round(2)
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
        r"""Draw from a stable distribution.

        These are the limits of sums of many values, also of values with heavy tails. NumPy lacks this method.

        Parameters
        ----------
        alpha : float or array_like
            The index of stability, from 1e-300 to 2. The smaller it is, the heavier the tails. At 2 the law
            is normal, with variance `2 * scale**2`.
        beta : float or array_like
            The skewness, from -1 to 1. At 0 the law is symmetric, and above 0 the right tail is the heavier.
        loc : float or array_like, optional
            The location, which is the mean if `alpha` is above 1.
        scale : float or array_like, optional
            The scale, at least 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        Notes
        -----
        The density has no closed form in general. With :math:`\mu` for `loc` and :math:`c` for `scale`, the
        logarithm of the characteristic function is

        .. math::
            \ln E[e^{i t X}] = i \mu t - |c t|^{\alpha} \, (1 - i \beta \, \mathrm{sign}(t) \, w),

            w = \tan\frac{\pi \alpha}{2} \quad \text{if} \quad \alpha \ne 1, \qquad
            w = {-\frac{2}{\pi}} \ln |t| \quad \text{if} \quad \alpha = 1.

        This is the form S1 of Samorodnitsky and Taqqu, which SciPy's
        `stats.levy_stable(alpha, beta, loc, scale)` has by default. Three things can surprise:

        - At `alpha=1`, the scale also shifts the values, by `2 * beta * scale * log(scale) / pi`.
        - Unless `beta` is 0, the law moves off to infinity as `alpha` nears 1. The form S0 does not. To get
          it, subtract `beta * scale * tan(pi * alpha / 2)` from `loc`, or at `alpha=1` the shift above.
        - Below an `alpha` of about 0.03, some values are too large for a float64, and are infinite. At 0.01,
          1 in 1,200 is.

        The algorithm is that of Chambers, Mallows and Stuck, "A method for simulating stable random
        variables" (1976). Its angles are measured from the nearer end of their range, which keeps both tails
        precise.

        Examples
        --------
        >>> va.default_rng(1).stable(1.5, 0.5, size=3).round(2)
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
        r"""Draw angles from the von Mises distribution on the circle.

        Parameters
        ----------
        mu : float or array_like
            The mean angle in radians, from -1e15 to 1e15.
        kappa : float or array_like
            The concentration, at least 0. At 0 the angles are uniform. For a large value they are nearly
            normal, with variance `1 / kappa`.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            The angles, which lie in [-pi, pi] whatever `mu` is.

        See Also
        --------
        Generator.vonmises_fisher : Directions in any number of dimensions.

        Notes
        -----
        With :math:`I_0` for the modified Bessel function of the first kind, the density is

        .. math:: f(x) = \frac{e^{\kappa \cos(x - \mu)}}{2 \pi I_0(\kappa)}, \quad {-\pi} \le x \le \pi.

        On that interval it is the density of SciPy's `stats.vonmises(kappa, mu)`. The algorithm is the
        rejection method of Best and Fisher, "Efficient simulation of the von Mises distribution" (1979).

        Examples
        --------
        >>> va.default_rng(1).vonmises(1, 4, size=3).round(2)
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
        r"""Draw from the Wald (inverse Gaussian) distribution.

        This is the time that a Brownian motion with drift takes to reach a level.

        Parameters
        ----------
        mean : float or array_like
            The mean, above 0.
        scale : float or array_like
            The parameter that is often called the shape, above 0. The variance is `mean**3 / scale`.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.gig : A wider family that includes this law.

        Notes
        -----
        With :math:`\mu` for `mean` and :math:`\lambda` for `scale`, the density is

        .. math::
            f(x) = \sqrt{\frac{\lambda}{2 \pi x^3}}
            \exp\left({-\frac{\lambda (x - \mu)^2}{2 \mu^2 x}}\right), \quad x > 0.

        In SciPy this is `stats.invgauss(mean / scale, scale=scale)`. The algorithm is that of Michael,
        Schucany and Haas (1976).

        Examples
        --------
        >>> va.default_rng(1).wald(1, 3, size=3).round(2)
        array([0.63, 0.52, 2.39])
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
        r"""Draw from the generalised inverse Gaussian distribution.

        NumPy lacks this method.

        Parameters
        ----------
        p : float or array_like
            The index, from -1e50 to 1e50. At -1/2 this is the law of `Generator.wald`.
        a : float or array_like
            How fast the density falls towards infinity, from 1e-100 to 1e100.
        b : float or array_like
            How fast the density falls towards 0, from 1e-100 to 1e100.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        Notes
        -----
        With :math:`K_p` for the modified Bessel function of the second kind, the density is

        .. math::
            f(x) = \frac{(a / b)^{p / 2}}{2 K_p(\sqrt{a b})} \, x^{p - 1}
            \exp\left({-\frac{a x + b / x}{2}}\right), \quad x > 0.

        In SciPy this is `stats.geninvgauss(p, np.sqrt(a * b), scale=np.sqrt(b / a))`. The algorithm is the
        rejection method of Devroye, "Random variate generation for the generalized inverse Gaussian
        distribution" (2014).

        Examples
        --------
        >>> va.default_rng(1).gig(1.5, 2, 3, size=3).round(2)
        array([3.45, 3.1 , 0.87])
        """
        return self._draw(GIG, (p, a, b), size, dtype, None, out)
