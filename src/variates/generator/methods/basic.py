"""The uniform, normal and exponential methods."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.exponential import EXPONENTIAL, STANDARD_EXPONENTIAL
from variates.distributions.integers import INTEGERS
from variates.distributions.normal import NORMAL, STANDARD_NORMAL
from variates.distributions.uniform import RANDOM, UNIFORM
from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Size


class BasicMethods(FrontEnd):
    def random(
        self, size: Size | None = None, dtype: DTypeLike = np.float64, out: np.ndarray | None = None
    ) -> Any:
        r"""Draw uniform values from [0, 1).

        Parameters
        ----------
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size` or `out` is given.

        See Also
        --------
        Generator.uniform : Uniform values from any interval.

        Notes
        -----
        The density is

        .. math:: f(x) = 1, \quad 0 \le x < 1.

        The values are made as the engine's authors make theirs, so they can be compared with other programs
        on the same engine. For most engines, that is the top 53 bits of one output. A float32 value is cut to
        24 bits and not rounded, so it never reaches 1.

        Examples
        --------
        >>> va.default_rng(1).random(3).round(3)
        array([0.812, 0.747, 0.1  ])

        The first value of the reference MT19937 at its usual seed:

        >>> va.default_rng(5489, engine="mt19937").random()
        0.8147236863931789
        """
        return self._draw(RANDOM, (), size, dtype, None, out)

    def uniform(
        self,
        low: ArrayLike = 0.0,
        high: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw uniform values from [low, high).

        Parameters
        ----------
        low : float or array_like, optional
            The lower bound, which can be drawn.
        high : float or array_like, optional
            The upper bound, at least `low`. It is never drawn, even by rounding, unless it equals `low`.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.random : Uniform values from [0, 1).
        Generator.integers : Uniform integers.

        Notes
        -----
        With :math:`a` for `low` and :math:`b` for `high`, the density is

        .. math:: f(x) = \frac{1}{b - a}, \quad a \le x < b.

        In SciPy this is `stats.uniform(low, high - low)`. The values are drawn by inversion.

        Examples
        --------
        >>> va.default_rng(1).uniform(10, 20, size=3).round(2)
        array([18.12, 17.47, 11.  ])
        """
        return self._draw(UNIFORM, (low, high), size, dtype, None, out)

    def integers(
        self,
        low: ArrayLike,
        high: ArrayLike | None = None,
        size: Size | None = None,
        dtype: DTypeLike = np.int64,
        endpoint: bool = False,
        *,
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw uniform integers from [low, high).

        Parameters
        ----------
        low : int or array_like
            The least outcome. If there is no `high`, this is the upper bound instead, and the least is 0.
        high : int or array_like, optional
            The upper bound. Either bound may be a float, if it is a whole number.
        size, out : optional
            The result's shape, and an array to write it to. See `Generator`.
        dtype : dtype, optional
            Any integer dtype, or bool. Every outcome must fit in it. It does not change the values.
        endpoint : bool, optional
            Whether the upper bound is an outcome too.

        Returns
        -------
        int or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.choice : Integers or items with weights, or without replacement.

        Notes
        -----
        With :math:`a` for `low` and :math:`b` for `high`, the probabilities are

        .. math:: P(k) = \frac{1}{b - a}, \quad k = a, \ldots, b - 1.

        In SciPy this is `stats.randint(low, high)`.

        A uniform fraction is multiplied by the number of outcomes and rounded down, and nothing is rejected.
        The fraction has 64 bits, or 128 for more than 2**32 outcomes. So the probabilities of two outcomes
        differ by at most 1 part in 2**32.

        Examples
        --------
        Five throws of a die:

        >>> va.default_rng(1).integers(1, 6, size=5, endpoint=True)
        array([5, 5, 1, 5, 2])

        With one bound, the outcomes begin at 0:

        >>> va.default_rng(1).integers(100, size=5)
        array([81, 74, 10, 74, 18])
        """
        if high is None:
            low, high = 0, low
        return self._draw(
            INTEGERS, (low, high, False if endpoint is None else endpoint), size, dtype, None, out
        )

    def bytes(self, length: int) -> bytes:
        """Draw random bytes.

        Parameters
        ----------
        length : int
            The number of bytes, at least 0.

        Returns
        -------
        bytes

        Notes
        -----
        Each 64 bits from the engine give eight bytes, lowest first. Any that are left over at the end of a
        call are dropped. The bytes are not fit for cryptography.

        Examples
        --------
        >>> va.default_rng(42).bytes(3).hex()
        '9f6876'
        """
        return self._bytes(length)

    def standard_normal(
        self,
        size: Size | None = None,
        dtype: DTypeLike = np.float64,
        out: np.ndarray | None = None,
        *,
        method: str = "ziggurat",
    ) -> Any:
        r"""Draw from the normal distribution with mean 0 and standard deviation 1.

        Parameters
        ----------
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"ziggurat", "box-muller", "inversion"}, optional
            The algorithm, as in `Generator.normal`.

        Returns
        -------
        float or ndarray
            One value, or an array if `size` or `out` is given.

        See Also
        --------
        Generator.normal : The same with any mean and standard deviation.

        Notes
        -----
        The density is

        .. math:: f(x) = \frac{1}{\sqrt{2 \pi}} \, e^{-x^2 / 2}, \quad {-\infty} < x < \infty.

        Examples
        --------
        >>> va.default_rng(1).standard_normal(3).round(2)
        array([ 0.8 ,  1.16, -1.56])
        """
        return self._draw(STANDARD_NORMAL, (), size, dtype, method, out)

    def normal(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "ziggurat",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the normal (Gaussian) distribution.

        Parameters
        ----------
        loc : float or array_like, optional
            The mean.
        scale : float or array_like, optional
            The standard deviation, at least 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"ziggurat", "box-muller", "inversion"}, optional
            The algorithm.

            - "ziggurat" is the fastest.
            - "box-muller" turns two uniform values into two normal ones. If a call leaves the second unused,
              it waits in the generator's state for the next Box-Muller draw.
            - "inversion" applies the quantile function to one uniform value. It reaches 8.2 standard
              deviations from the mean.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.truncated_normal : Normal values between two bounds.
        Generator.multivariate_normal : Correlated normal values.
        quantile.normal : The quantile function.

        Notes
        -----
        With :math:`\mu` for `loc` and :math:`\sigma` for `scale`, the density is

        .. math::
            f(x) = \frac{1}{\sigma \sqrt{2 \pi}} \exp\left({-\frac{(x - \mu)^2}{2 \sigma^2}}\right),
            \quad {-\infty} < x < \infty.

        The ziggurat is that of McFarland, "A modified ziggurat algorithm for generating exponentially and
        normally distributed pseudorandom numbers" (2016), with 1,024 layers. Its tail is drawn as in
        Marsaglia, "Generating a variable from the tail of the normal distribution" (1964).

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> rng.normal(10, 3, size=3).round(2)
        array([12.39, 13.48,  5.32])

        Parameters broadcast, so each column can have its own mean:

        >>> x = rng.normal([0, 100], 3, size=(10_000, 2))
        >>> x.mean(axis=0).round(1)
        array([  0., 100.])
        """
        return self._draw(NORMAL, (loc, scale), size, dtype, method, out)

    def standard_exponential(
        self,
        size: Size | None = None,
        dtype: DTypeLike = np.float64,
        method: str = "ziggurat",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the exponential distribution with mean 1.

        Parameters
        ----------
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"ziggurat", "inversion"}, optional
            The algorithm, as in `Generator.exponential`. NumPy's names "zig" and "inv" work too.

        Returns
        -------
        float or ndarray
            One value, or an array if `size` or `out` is given.

        See Also
        --------
        Generator.exponential : The same with any mean.

        Notes
        -----
        The density is

        .. math:: f(x) = e^{-x}, \quad x \ge 0.

        Examples
        --------
        >>> va.default_rng(1).standard_exponential(3).round(2)
        array([0.99, 2.59, 0.25])
        """
        return self._draw(STANDARD_EXPONENTIAL, (), size, dtype, method, out)

    def exponential(
        self,
        scale: ArrayLike = 1.0,
        size: Size | None = None,
        *,
        dtype: DTypeLike = np.float64,
        method: str = "ziggurat",
        out: np.ndarray | None = None,
    ) -> Any:
        r"""Draw from the exponential distribution.

        This is the time until the next event, when events come at a constant rate.

        Parameters
        ----------
        scale : float or array_like, optional
            The mean, which is 1 over the rate. At least 0.
        size, dtype, out : optional
            The result's shape and type, and an array to write it to. See `Generator`.
        method : {"ziggurat", "inversion"}, optional
            The algorithm. NumPy's names "zig" and "inv" work too.

            - "ziggurat" is the faster.
            - "inversion" applies the quantile function to one uniform value. It reaches 36.7 times the mean.

        Returns
        -------
        float or ndarray
            One value, or an array if `size`, `out` or an array parameter is given.

        See Also
        --------
        Generator.erlang : The sum of several such times.
        Generator.poisson : The number of events in a fixed time.
        quantile.exponential : The quantile function.

        Notes
        -----
        With :math:`\theta` for `scale`, the density is

        .. math:: f(x) = \frac{1}{\theta} \, e^{-x / \theta}, \quad x \ge 0.

        In SciPy this is `stats.expon(scale=scale)`. The ziggurat is McFarland's (2016) with 1,024 layers, as
        in `Generator.normal`.

        Examples
        --------
        >>> va.default_rng(1).exponential(5, size=3).round(2)
        array([ 4.97, 12.96,  1.26])
        """
        return self._draw(EXPONENTIAL, (scale,), size, dtype, method, out)
