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
        """Draw the engine's reference uniform, on [0, 1).

        See `Generator` for `size`, `dtype` and `out`.

        Examples
        --------
        >>> default_rng(5489, engine="mt19937").random()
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
        """Draw uniformly from [low, high). Rounding never reaches `high`.

        Parameters
        ----------
        low, high : float or array_like
            Finite, with low <= high. Where they are equal, that is the result.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).uniform(10, 20, size=3).round(2)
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
        """Draw integers uniformly from [low, high), or from [0, low) if there is no `high`.

        Parameters
        ----------
        low, high : int or array_like
            Every outcome must fit in `dtype`. A float is accepted if it is a whole number.
        dtype : dtype
            Any integer dtype, or bool. It does not change the values.
        endpoint : bool
            Whether `high` is an outcome too.
        size, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).integers(1, 6, size=5, endpoint=True)
        array([5, 5, 1, 5, 2])
        """
        if high is None:
            low, high = 0, low
        return self._draw(
            INTEGERS, (low, high, False if endpoint is None else endpoint), size, dtype, None, out
        )

    def bytes(self, length: int) -> bytes:
        """Draw `length` bytes: the bytes of 64-bit words, lowest first. The rest of the last word is dropped.

        Examples
        --------
        >>> default_rng(42).bytes(3).hex()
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
        """Draw from the normal law with mean 0 and standard deviation 1. See `normal`.

        Examples
        --------
        >>> default_rng(1).standard_normal(2, method="inversion").round(3)
        array([0.884, 0.665])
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
        """Draw from the normal law, with density exp(-((x - loc) / scale)**2 / 2) / (scale sqrt(2 pi)).

        Parameters
        ----------
        loc : float or array_like
            The mean; finite.
        scale : float or array_like
            The standard deviation; finite and at least 0.
        method : {"ziggurat", "box-muller", "inversion"}
            The ziggurat is the fastest. Inversion is monotone increasing in the engine's word.
            Box-Muller makes values in pairs, and an unused second half waits in the state.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).normal(10, 3, size=(100_000, 3)).std().round(1)
        np.float64(3.0)
        """
        return self._draw(NORMAL, (loc, scale), size, dtype, method, out)

    def standard_exponential(
        self,
        size: Size | None = None,
        dtype: DTypeLike = np.float64,
        method: str = "ziggurat",
        out: np.ndarray | None = None,
    ) -> Any:
        """Draw from the exponential law with mean 1. See `exponential`.

        Examples
        --------
        >>> default_rng(1).standard_exponential(2, method="inv").round(3)
        array([1.669, 1.375])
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
        """Draw from the exponential law, with density exp(-x / scale) / scale for x >= 0.

        Parameters
        ----------
        scale : float or array_like
            The mean; finite and at least 0.
        method : {"ziggurat", "inversion"}
            Also "zig" and "inv". The ziggurat is the faster. Inversion is monotone increasing in the word.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> default_rng(1).exponential(5, size=100_000).mean().round(1)
        np.float64(5.0)
        """
        return self._draw(EXPONENTIAL, (scale,), size, dtype, method, out)
