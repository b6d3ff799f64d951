"""Choices from a list of strings, tuples or other objects in jitted code: draw indices, then fetch items."""

from collections.abc import Callable, Sequence
from typing import Any

from variates.generator.jitted.workspace import TracedWorkspace
from variates.interop import Items
from variates.simd import Value
from variates.vectors import shuffles
from variates.vectors.choice import choice


def run(work: TracedWorkspace, method: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """Call a function of the workspace, with arguments that may be such a list."""
    items = next((x for x in arguments if isinstance(x, Items)), None)
    if items is None or method is shuffles.shuffle:
        return work.finish(method(work, *arguments))
    if method not in (choice, shuffles.permutation):
        raise TypeError(f"expected numbers, got {items!r}")
    work.axis(arguments[-1], 1)
    # Both give for a length the indices that they would take from an array of that length.
    indices = method(work, *(items.shape[0] if x is items else x for x in arguments))
    if isinstance(indices, Value):
        return work.finish(items.element(indices))
    if indices.ndim != 1:
        raise TypeError(f"size must be None or an integer for {items!r}, since the result is a list")
    return work.finish(items.gathered(indices))
