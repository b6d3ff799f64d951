"""The `size` argument, which engines and generators share."""

import operator
from collections.abc import Sequence
from typing import Any, SupportsIndex

Size = SupportsIndex | Sequence[SupportsIndex]

NEGATIVE_SIZE = "size must not be negative, got {}"


def as_shape(size: Any) -> tuple[int, ...]:
    if type(size) is int and size >= 0:
        return (size,)
    try:
        extents = size if getattr(size, "ndim", hasattr(size, "__len__")) else [size]
        shape = tuple(operator.index(None if isinstance(n, bool) else n) for n in extents)  # type: ignore[arg-type]
    except TypeError:
        raise TypeError(f"size must be an integer or a sequence of integers, got {size!r}") from None
    if any(extent < 0 for extent in shape):
        raise ValueError(NEGATIVE_SIZE.format(size))
    return shape
