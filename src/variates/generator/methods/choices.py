"""Draws from prepared samplers, and choices and shuffles."""

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from variates.generator.methods.foreign_names import NOT_OUR_SAMPLE
from variates.generator.methods.front_end import FrontEnd
from variates.samplers import Sampler
from variates.shapes import Size
from variates.vectors.categorical import categorical


class ChoiceMethods(FrontEnd):
    @overload
    def sample(self, sampler: Sampler, size: None = None, out: None = None) -> Any: ...
    @overload
    def sample(
        self, sampler: Sampler, size: Size | None = None, out: np.ndarray | None = None
    ) -> np.ndarray: ...
    def sample(
        self, sampler: Any = None, size: Size | None = None, out: np.ndarray | None = None, *, k: None = None
    ) -> Any:
        """Draw from a prepared sampler, such as an `Inversion`, a `Discrete` or a copula.

        Parameters
        ----------
        sampler : Sampler
            What to draw from. It holds no random state, so any number of generators can share it.
        size, out : optional
            How many values to draw, and an array to write them to. See `Generator`.
        k : None
            Not for use. It is there so that a call meant for `sample` in Python's `random` module gets an
            error that says what to write.

        Returns
        -------
        scalar or ndarray
            The values, in the sampler's dtype. For a sampler of vectors, they lie along one more axis than
            `size` has.

        See Also
        --------
        Generator.choice : A sample from a population, like that of `sample` in Python's `random` module.
        Generator.random : Uniform values, like those of `np.random.sample`.

        Examples
        --------
        >>> loaded = va.Discrete([1, 0, 3])
        >>> va.default_rng(1).sample(loaded, 5)
        array([2, 2, 0, 2, 0])
        """
        if k is not None:
            raise TypeError(f"sample takes size, and no k. {NOT_OUR_SAMPLE}")
        return self._sample(sampler, size, out)

    @overload
    def choice(
        self,
        a: Any,
        size: None = None,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any: ...
    @overload
    def choice(
        self,
        a: Any,
        size: Size,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> np.ndarray: ...
    def choice(
        self,
        a: Any,
        size: Size | None = None,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        """Choose items from an array, or integers from a range.

        Parameters
        ----------
        a : array_like or int
            The items. An integer stands for `np.arange(a)`.
        size : int or tuple of int, optional
            The shape of the sample. By default one item is chosen.
        replace : bool, optional
            Whether an item can be chosen more than once. If not, each is chosen in turn from those that are
            left.
        p : one-dimensional array_like, optional
            The probability of each item. By default all are equally likely. An item of probability 0 is never
            chosen. The sum may miss 1 by the square root of the dtype's precision, which is 1.5e-8 for
            float64.
        axis : int, optional
            The axis of `a` along which the items lie. By default, the items of a matrix are its rows.
        shuffle : bool, optional
            NumPy's option, which changes nothing here. A sample is always in random order, at no extra cost.

        Returns
        -------
        item or ndarray
            One item, or an array in which the axes of `size` take the place of `axis`.

        See Also
        --------
        Generator.categorical : One index, from weights that need not sum to 1.
        Discrete : Prepares the probabilities once, for many calls.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> rng.choice(["a", "b", "c"], 5, p=[0.5, 0.15, 0.35])
        array(['c', 'c', 'a', 'c', 'a'], dtype='<U1')

        Six different numbers below 49:

        >>> rng.choice(49, 6, replace=False)
        array([28, 48, 26,  7, 10, 45])
        """
        return self._run_choice(a, size, replace, p, axis)

    def categorical(self, weights: ArrayLike) -> int:
        r"""Draw one index, with a probability in proportion to its weight.

        This suits weights that change from draw to draw, since it allocates nothing in jitted code or in a
        kernel. NumPy lacks this method.

        Parameters
        ----------
        weights : tuple, list or one-dimensional array
            The weights, which are at least 0 and not all 0. They need not sum to 1.

        Returns
        -------
        int
            The index. One whose weight is 0 is never drawn.

        See Also
        --------
        Discrete : Faster for many draws from the same weights, since each call here reads them all.
        Generator.choice : Several items at once.

        Notes
        -----
        With :math:`w` for the :math:`n` weights, the probabilities are

        .. math:: P(k) = \frac{w_k}{w_0 + \cdots + w_{n - 1}}, \quad k = 0, \ldots, n - 1.

        The result is the first index at which the running sum of the weights passes a uniform share of their
        total.

        Examples
        --------
        >>> va.default_rng(1).categorical([2.0, 0.0, 5.0, 1.0])
        2
        """
        return self._run(categorical, weights)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        """Put an array or a list in random order, in place.

        Parameters
        ----------
        x : ndarray or mutable sequence
            What to shuffle.
        axis : int, optional
            The axis of an array along which whole slices change places. By default, the rows of a matrix do.

        See Also
        --------
        Generator.permutation : Returns a shuffled copy.
        Generator.permuted : Shuffles each row or column on its own.

        Notes
        -----
        The algorithm is Fisher and Yates's. For n items, the new order is the one that `permutation(n)` would
        have given.

        Examples
        --------
        >>> cards = list("abcde")
        >>> va.default_rng(1).shuffle(cards)
        >>> cards
        ['e', 'd', 'c', 'a', 'b']
        """
        self._shuffle(x, axis)

    def permutation(self, x: Any, axis: int = 0) -> np.ndarray:
        """Return a shuffled copy of an array, or a range of integers in random order.

        Parameters
        ----------
        x : array_like or int
            What to shuffle. An integer stands for `np.arange(x)`.
        axis : int, optional
            The axis along which whole slices change places. By default, the rows of a matrix do.

        Returns
        -------
        ndarray
            The copy, in the order that `Generator.shuffle` would have given.

        See Also
        --------
        Generator.permuted : Shuffles each row or column on its own.

        Examples
        --------
        >>> va.default_rng(1).permutation(5)
        array([4, 3, 2, 0, 1])

        The same seed gives any five items the same order:

        >>> va.default_rng(1).permutation([0, 10, 20, 30, 40])
        array([40, 30, 20,  0, 10])
        """
        return self._run_permutation(x, axis)

    def permuted(self, x: ArrayLike, *, axis: int | None = None, out: np.ndarray | None = None) -> np.ndarray:
        """Shuffle each row or column of an array on its own.

        Parameters
        ----------
        x : array_like
            What to shuffle.
        axis : int, optional
            Each line along this axis gets an order of its own. By default, all entries are shuffled together.
        out : ndarray, optional
            An array of the same shape to write the result to. Give `x` itself to shuffle in place.

        Returns
        -------
        ndarray
            A shuffled copy of `x`, or else `out`.

        See Also
        --------
        Generator.shuffle, Generator.permutation : Move whole rows or columns.

        Examples
        --------
        >>> va.default_rng(1).permuted([[1, 2, 3], [1, 2, 3]], axis=1)
        array([[3, 1, 2],
               [1, 3, 2]])
        """
        return self._run_permuted(x, axis, out)
