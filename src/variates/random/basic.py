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
    """Uniform floats in [0, 1)."""
    return current()._draw(RANDOM, (), size, float, None, None)


@public
def random_sample(size: Size | None = None) -> Any:
    """The same as `random`."""
    return current()._draw(RANDOM, (), size, float, None, None)


ranf = sample = random_sample


@public
def rand(*shape: SupportsIndex) -> Any:
    """Uniform floats in [0, 1), with an argument for each dimension."""
    return current()._draw(RANDOM, (), shape or None, float, None, None)


@public
def randn(*shape: SupportsIndex) -> Any:
    """Standard normal variates, with an argument for each dimension."""
    return current()._draw(STANDARD_NORMAL, (), shape or None, float, None, None)


@public
def randint(
    low: ArrayLike, high: ArrayLike | None = None, size: Size | None = None, dtype: DTypeLike = int
) -> Any:
    """Integers from `low` up to but not including `high`, or from 0 to below `low` if that stands alone."""
    return current().integers(whole(low), whole(high), size, dtype)


@public
def random_integers(low: ArrayLike, high: ArrayLike | None = None, size: Size | None = None) -> Any:
    """Integers from `low` up to and including `high`, or from 1 to `low` if that stands alone."""
    bounds = (1, low) if high is None else (low, high)
    return current().integers(*map(whole, bounds), size, np.int64, True)


@public
def bytes(length: int) -> Any:
    """Random bytes."""
    return current().bytes(length)


@public
def choice(a: Any, size: Size | None = None, replace: bool = True, p: ArrayLike | None = None) -> Any:
    """Items of `a`, or of `range(a)` for an integer, with equal probabilities or with those in `p`."""
    return current().choice(a, size, replace, p)


@public
def shuffle(x: Any) -> None:
    """Put a list, or an array along its first axis, in random order."""
    current().shuffle(x)


@public
def permutation(x: Any) -> Any:
    """A shuffled copy of `x`, or of `np.arange(x)` for an integer."""
    return current().permutation(x)
