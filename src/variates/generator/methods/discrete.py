"""The laws of counts."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.binomial import BERNOULLI, BINOMIAL
from variates.distributions.hypergeometric import HYPERGEOMETRIC
from variates.distributions.long_tails import GEOMETRIC, LOGSERIES, ZIPF
from variates.distributions.poisson import NEGATIVE_BINOMIAL, POISSON
from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Size


class DiscreteMethods(FrontEnd):
    def bernoulli(
        self,
        p: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = int,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Bernoulli distribution: 1 with probability `p`, and otherwise 0.

        NumPy lacks this method.

        Parameters
        ----------
        p : float or array_like
            The probability of a 1, from 0 to 1.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`. The dtype may also be
            bool.
        method : {"inversion"}, optional
            The only algorithm, which applies the quantile function to one uniform value.

        Returns
        -------
        int or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.binomial : The sum of several such values.
        quantile.bernoulli : The quantile function.

        Notes
        -----
        The probabilities are

        .. math:: P(1) = p, \quad P(0) = 1 - p.

        Examples
        --------
        >>> va.default_rng(1).bernoulli(0.7, size=5)
        array([1, 1, 0, 1, 0])
        """
        return self._draw(BERNOULLI, (p,), size, dtype, method, out)

    def binomial(
        self,
        n: ArrayLike,
        p: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = int,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the binomial distribution: the number of successes in `n` trials.

        Parameters
        ----------
        n : int or array_like
            The number of trials, at least 0. It must fit in the dtype.
        p : float or array_like
            The probability that a trial succeeds, from 0 to 1.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion", "convolution", "geometric"}, optional
            The algorithm.

            - "inversion" finds the quantile of one uniform value. It is the fastest, at any `n`.
            - "convolution" runs the trials one by one, for an `n` of at most 100,000.
            - "geometric" leaps from each of the rarer outcomes to the next, where `n * min(p, 1 - p)` is at
              most 100,000.

        Returns
        -------
        int or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.multinomial : Trials with more than two outcomes.
        quantile.binomial : The quantile function.

        Notes
        -----
        The probabilities are

        .. math:: P(k) = \binom{n}{k} p^k (1 - p)^{n - k}, \quad k = 0, \ldots, n.

        In SciPy this is `stats.binom(n, p)`. The inversion is exact. It is that of `Generator.poisson`,
        carried over to this law.

        Examples
        --------
        >>> va.default_rng(1).binomial(20, 0.3, size=5)
        array([8, 7, 3, 7, 4])
        """
        return self._draw(BINOMIAL, (n, p), size, dtype, method, out)

    def poisson(
        self,
        lam: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = int,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the Poisson distribution.

        This is the number of events in a fixed time, when they come at a constant rate.

        Parameters
        ----------
        lam : float or array_like, optional
            The mean, which is also the variance. From 0 to ten standard deviations below the dtype's largest
            value, which for int64 is 9.2e18.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion", "product"}, optional
            The algorithm.

            - "inversion" finds the quantile of one uniform value. It is the fastest, at any `lam`.
            - "product" multiplies uniform values until they fall below `exp(-lam)`, for a `lam` of at most
              100,000.

        Returns
        -------
        int or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.negative_binomial : Counts whose variance is above their mean.
        quantile.poisson : The quantile function.

        Notes
        -----
        With :math:`\lambda` for `lam`, the probabilities are

        .. math:: P(k) = \frac{\lambda^k e^{-\lambda}}{k!}, \quad k = 0, 1, 2, \ldots

        The inversion is exact. Below a mean of 12 it adds up the probabilities from 0. From there on it uses
        the normal expansion of Giles, "Algorithm 955" (2016), and settles the few doubtful cases with the
        true CDF.

        Examples
        --------
        >>> va.default_rng(1).poisson(4, size=5)
        array([6, 5, 2, 5, 2])
        """
        return self._draw(POISSON, (lam,), size, dtype, method, out)

    def negative_binomial(
        self,
        n: ArrayLike,
        p: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = int,
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the negative binomial distribution: the failures before success number `n`.

        Parameters
        ----------
        n : float or array_like
            The number of successes. Above 0. It need not be an integer.
        p : float or array_like
            The probability that a trial succeeds, above 0 and at most 1. So that the counts fit,
            `(n + 10 * sqrt(n)) * (1 - p) / p` must be within the limit of `lam` in `Generator.poisson`.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        int or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        Notes
        -----
        The probabilities are

        .. math:: P(k) = \frac{\Gamma(k + n)}{k! \, \Gamma(n)} \, p^n (1 - p)^k, \quad k = 0, 1, 2, \ldots

        The mean is `n * (1 - p) / p`. In SciPy this is `stats.nbinom(n, p)`. A value is a Poisson count whose
        mean is drawn from a gamma law.

        Examples
        --------
        >>> va.default_rng(1).negative_binomial(5, 0.3, size=5)
        array([14, 16,  4, 13,  5])
        """
        return self._draw(NEGATIVE_BINOMIAL, (n, p), size, dtype, None, out)

    def geometric(
        self,
        p: ArrayLike,
        size: Size | None = None,
        *,
        start: ArrayLike = 1,
        dtype: DTypeLike = int,
        method: str = "inversion",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the geometric distribution: the trials up to and including the first success.

        Parameters
        ----------
        p : float or array_like
            The probability that a trial succeeds, above 0 and at most 1.
        start : int or array_like, optional
            The least value, at least 0. With 0, only the failures are counted. NumPy lacks this parameter.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"inversion"}, optional
            The only algorithm, which applies the quantile function to one uniform value.

        Returns
        -------
        int or ndarray
            The counts. One that does not fit in the dtype becomes its largest value, as 91% do at `p=1e-20`.

        See Also
        --------
        Generator.negative_binomial : The failures before several successes.
        quantile.geometric : The quantile function.

        Notes
        -----
        With :math:`s` for `start`, the probabilities are

        .. math:: P(k) = p \, (1 - p)^{k - s}, \quad k = s, s + 1, \ldots

        In SciPy this is `stats.geom(p, loc=start - 1)`.

        Examples
        --------
        >>> va.default_rng(1).geometric(0.2, size=5)
        array([8, 7, 1, 7, 1])
        >>> va.default_rng(1).geometric(0.2, size=5, start=0)
        array([7, 6, 0, 6, 0])
        """
        return self._draw(GEOMETRIC, (p, start), size, dtype, method, out)

    def hypergeometric(
        self,
        ngood: ArrayLike,
        nbad: ArrayLike,
        nsample: ArrayLike,
        size: Size | None = None,
        *,
        dtype: DTypeLike = int,
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the hypergeometric distribution: the good items in a sample without replacement.

        Parameters
        ----------
        ngood, nbad : int or array_like
            The numbers of good and of bad items in the population, each from 0 to 10**9.
        nsample : int or array_like
            The number of items that are taken, from 0 to `ngood + nbad`. It must fit in the dtype.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        int or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.binomial : The same with replacement.
        Generator.multivariate_hypergeometric : More than two kinds of item.

        Notes
        -----
        With :math:`g` for `ngood`, :math:`b` for `nbad` and :math:`n` for `nsample`, the probabilities are

        .. math::
            P(k) = \frac{\binom{g}{k} \binom{b}{n - k}}{\binom{g + b}{n}},
            \quad \max(0, n - b) \le k \le \min(n, g).

        In SciPy this is `stats.hypergeom(ngood + nbad, ngood, nsample)`.

        Below a mean of 20, the algorithm adds up the probabilities from 0. From there on it is that of
        Stadlober, "The ratio of uniforms approach for generating discrete random variates" (1990).

        Examples
        --------
        The hearts in five hands of 13 cards, each from a full pack:

        >>> va.default_rng(1).hypergeometric(13, 39, 13, size=5)
        array([4, 4, 2, 4, 2])
        """
        return self._draw(HYPERGEOMETRIC, (ngood, nbad, nsample), size, dtype, None, out)

    def logseries(
        self, p: ArrayLike, size: Size | None = None, *, dtype: DTypeLike = int, out: np.ndarray | None = None
    ) -> Any:
        r"""Draw from the logarithmic series distribution.

        Parameters
        ----------
        p : float or array_like
            The shape, at least 0 and below 1. The nearer it is to 1, the longer the tail. At 0 every value is
            1.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        int or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        Notes
        -----
        The probabilities are

        .. math:: P(k) = \frac{-p^k}{k \ln(1 - p)}, \quad k = 1, 2, \ldots

        In SciPy this is `stats.logser(p)`. A value is a geometric count with a random probability of success,
        as in Kemp (1981).

        Examples
        --------
        >>> va.default_rng(1).logseries(0.9, size=5)
        array([9, 1, 1, 2, 1])
        """
        return self._draw(LOGSERIES, (p,), size, dtype, None, out)

    def zipf(
        self, a: ArrayLike, size: Size | None = None, *, dtype: DTypeLike = int, out: np.ndarray | None = None
    ) -> Any:
        r"""Draw from the Zipf (zeta) distribution.

        Parameters
        ----------
        a : float or array_like
            The exponent, above 1. The nearer it is to 1, the heavier the tail.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        int or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.pareto : Real values with such a tail.

        Notes
        -----
        With :math:`\zeta` for Riemann's zeta function, the probabilities are

        .. math:: P(k) = \frac{k^{-a}}{\zeta(a)}, \quad k = 1, 2, \ldots

        In SciPy this is `stats.zipf(a)`. As in NumPy, the law is cut off at 2**63 - 1. For an `a` near 1,
        that makes every smaller value more likely than the formula says.

        The algorithm is Devroye's (1986) rejection from a Pareto value that is rounded down.

        Examples
        --------
        >>> va.default_rng(1).zipf(2, size=5)
        array([5, 3, 1, 1, 1])
        """
        return self._draw(ZIPF, (a,), size, dtype, None, out)
