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
        """Draw from Bernoulli's law: 1 with probability p, and otherwise 0. The dtype may be bool.

        Parameters
        ----------
        p : float or array_like
            From 0 to 1.
        method : {"inversion"}
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).bernoulli(0.7, size=5)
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
        """Draw from the binomial law: the successes in n trials that each succeed with probability p.

        Parameters
        ----------
        n : int or array_like
            An integer of at least 0 that fits the dtype.
        p : float or array_like
            From 0 to 1.
        method : {"inversion", "convolution", "geometric"}
            Inversion is the fastest, at any n. Convolution runs the n trials, and "geometric" leaps over the
            gaps between the rarer outcomes. Each takes at most 100,000 steps on average.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).binomial(100, 0.3, size=5)
        array([34, 33, 24, 33, 26])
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
        """Draw from Poisson's law, with P(k) = lam**k exp(-lam) / k!.

        Parameters
        ----------
        lam : float or array_like
            From 0 to ten standard deviations below the dtype's largest value: 9.2e18 for int64.
        method : {"inversion", "product"}
            Inversion is the fastest, at any `lam`. "product" multiplies uniforms, for a `lam` up to 100,000.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).poisson(4, size=5)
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
        """Draw the number of failures before the n-th success, in trials that succeed with probability p.

        Parameters
        ----------
        n : float or array_like
            Above 0. It need not be an integer. (n + 10 sqrt(n)) (1 - p) / p has the limit of `poisson`.
        p : float or array_like
            Above 0 and at most 1.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).negative_binomial(5, 0.3, size=5)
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
        """Draw the number of trials up to the first success. A count stops at the dtype's largest value.

        Parameters
        ----------
        p : float or array_like
            The probability of success; above 0 and at most 1.
        start : int or array_like
            The least value, an integer of at least 0. With 0, only the failures are counted.
        method : {"inversion"}
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).geometric(0.2, size=5)
        array([8, 7, 1, 7, 1])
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
        """Draw from the law of the good items among `nsample` that are drawn without replacement.

        Parameters
        ----------
        ngood, nbad : int or array_like
            Integers from 0 to 10**9.
        nsample : int or array_like
            An integer from 0 to ngood + nbad.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).hypergeometric(30, 70, 20, size=5)
        array([8, 7, 4, 7, 4])
        """
        return self._draw(HYPERGEOMETRIC, (ngood, nbad, nsample), size, dtype, None, out)

    def logseries(
        self, p: ArrayLike, size: Size | None = None, *, dtype: DTypeLike = int, out: np.ndarray | None = None
    ) -> Any:
        """Draw from the law with P(k) proportional to p**k / k, from k = 1.

        Parameters
        ----------
        p : float or array_like
            At least 0 and below 1.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).logseries(0.9, size=5)
        array([9, 1, 1, 2, 1])
        """
        return self._draw(LOGSERIES, (p,), size, dtype, None, out)

    def zipf(
        self, a: ArrayLike, size: Size | None = None, *, dtype: DTypeLike = int, out: np.ndarray | None = None
    ) -> Any:
        """Draw from Zipf's law, with P(k) proportional to k**-a. As in NumPy, k runs from 1 to 2**63 - 1.

        Parameters
        ----------
        a : float or array_like
            Finite and above 1.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).zipf(2, size=5)
        array([5, 3, 1, 1, 1])
        """
        return self._draw(ZIPF, (a,), size, dtype, None, out)
