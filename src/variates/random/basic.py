"""The uniform numbers, integers, choices and shuffles of `np.random`."""

from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from variates.distributions.normal import STANDARD_NORMAL
from variates.distributions.uniform import RANDOM
from variates.random.front_ends import current, public
from variates.random.lenient import whole
from variates.shapes import Size


@public
def random(size: Size | None = None) -> Any:
    """Draw uniform values from [0, 1).

    See `Generator.random` for how they are made.

    Parameters
    ----------
    size : int or tuple of int, optional
        The shape of the result. By default, one value is drawn.

    Examples
    --------
    >>> va.random.seed(1)
    >>> va.random.random(3).round(2)
    array([0.81, 0.75, 0.1 ])
    """
    return current()._draw(RANDOM, (), size, float, None, None)


@public
def random_sample(size: Size | None = None) -> Any:
    """Draw uniform values from [0, 1), as `random.random` does.

    `random_sample`, `ranf` and `sample` are NumPy's other names for that function. For a sample from a
    population, use `random.choice`.
    """
    return current()._draw(RANDOM, (), size, float, None, None)


ranf = sample = random_sample


@public
def rand(*shape: SupportsIndex) -> Any:
    """Draw uniform values from [0, 1), with one argument for each axis.

    Parameters
    ----------
    *shape : int
        The length of each axis of the result. With none, one value is drawn.

    Examples
    --------
    >>> va.random.seed(1)
    >>> va.random.rand(2, 3).round(2)
    array([[0.81, 0.75, 0.1 ],
           [0.75, 0.18, 0.59]])
    """
    return current()._draw(RANDOM, (), shape or None, float, None, None)


@public
def randn(*shape: SupportsIndex) -> Any:
    """Draw standard normal values, with one argument for each axis.

    Parameters
    ----------
    *shape : int
        The length of each axis of the result. With none, one value is drawn.

    Examples
    --------
    >>> va.random.seed(1)
    >>> va.random.randn(2, 3).round(2)
    array([[ 0.8 ,  1.16, -1.56],
           [ 0.58, -0.46,  0.17]])
    """
    return current()._draw(STANDARD_NORMAL, (), shape or None, float, None, None)


@public
def randint(
    low: ArrayLike, high: ArrayLike | None = None, size: Size | None = None, dtype: DTypeLike = int
) -> Any:
    """Draw integers from `low` up to but not including `high`.

    Without `high`, they run from 0 to `low - 1`. See `Generator.integers` for the parameters. As in NumPy, a
    float given for a bound loses its fraction here.

    Examples
    --------
    >>> va.random.seed(1)
    >>> va.random.randint(1, 7, size=5)
    array([5, 5, 1, 5, 2])
    """
    return current().integers(whole(low), whole(high), size, dtype)


@public
def random_integers(low: ArrayLike, high: ArrayLike | None = None, size: Size | None = None) -> Any:
    """Draw integers from `low` up to and including `high`.

    Without `high`, they run from 1 to `low`. In all else this is like `random.randint`.
    """
    bounds = (1, low) if high is None else (low, high)
    return current().integers(*map(whole, bounds), size, np.int64, True)


@public
def bytes(length: int) -> Any:
    """Draw `length` random bytes.

    See `Generator.bytes` for how they are made.
    """
    return current().bytes(length)


@public
def choice(a: Any, size: Size | None = None, replace: bool = True, p: ArrayLike | None = None) -> Any:
    """Choose items from an array, or integers from a range.

    See `Generator.choice` for the parameters. The items lie along the first axis of `a`.
    """
    return current().choice(a, size, replace, p)


@public
def shuffle(x: Any) -> None:
    """Put a list, or an array along its first axis, in random order, in place.

    See `Generator.shuffle`.
    """
    current().shuffle(x)


@public
def permutation(x: Any) -> Any:
    """Return a shuffled copy of `x`, or of `np.arange(x)` for an integer.

    An array is shuffled along its first axis. See `Generator.permutation`.
    """
    return current().permutation(x)
