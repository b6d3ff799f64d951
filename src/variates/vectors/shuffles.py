"""Shuffles, by Fisher and Yates's method: place i swaps with a place from i on, and n places take n - 1 words."""

import math
from typing import Any

import numpy as np

from variates.bulk.tiles import Plan, fill_range, for_words
from variates.distributions.integers import up_to, up_to_wide
from variates.distributions.law import LARGEST_INT64
from variates.engines.lanes import TILE_WORDS
from variates.jit import (
    Bytes,
    Integers,
    Pointer,
    Value,
    Words,
    allow_interrupt,
    cases,
    choose,
    lanewise,
    repeat,
    routine,
    stack,
)
from variates.vectors.workspace import INTEGER, Workspace

PICKS = TILE_WORDS // 2  # at a time
_BETWEEN_INTERRUPTS = 2**22  # swaps of 8 bytes
pick_space = stack(2 * PICKS)


@routine(raises=True)
def draw_picks(plan: Plan, block: Words, words: Words, count: int, population: int) -> None:
    fill_range(for_words(plan, words), block, 0, count * (2 if population > 2**32 else 1))


@lanewise
def pick(words: Pointer, index: Value, first: Value, population: Value) -> Value:
    """A place from `first` on, by the words of the pick with this index."""
    span = (population - 1 - first).view(np.uint64)
    offset = cases(
        population > 2**32,
        lambda: up_to_wide(words[2 * index], words[2 * index + 1], span),
        lambda: up_to(words[index], span),
    )
    return first + offset.view(np.int64)


@lanewise
def _swap_all(
    line: Pointer, n: Value, stride: Value, size: Value, words: Pointer, at: tuple[Value, ...]
) -> None:
    """Do `count` swaps of items of `size` bytes, from place `first` and pick `used` on."""
    first, used, count = at

    def swap(one: Pointer, other: Pointer, dtype: Any, index: Any = 0) -> None:
        one, other = one.view(dtype), other.view(dtype)
        one[index], other[index] = other[index], one[index]

    def swap_bytes(one: Pointer, other: Pointer) -> None:
        repeat(size >> 3, lambda i: swap(one, other, np.uint64, i))
        repeat(size & 7, lambda i: swap(one, other, np.uint8, size - 1 - i))

    def run(swap_items: Any) -> None:
        def one(k: Value) -> None:
            swap_items(line + (first + k) * stride, line + pick(words, used + k, first + k, n) * stride)

        repeat(count, one)

    def of(dtype: Any) -> Any:
        return lambda: run(lambda one, other: swap(one, other, dtype))

    choose(size == 8, of(np.uint64), lambda: choose(size == 4, of(np.uint32), lambda: run(swap_bytes)))


@routine(python=True, nogil=True, raises=True)
def _shuffle(plan: Plan, block: Words, data: Bytes, fields: Integers, together: int) -> None:
    """`fields` has n, its stride, the item size, ndim, the shape and the strides, with 1 in n's place."""
    n, stride, size, ndim = fields[0], fields[1], fields[2], fields[3]
    shape, strides, words, cells = fields + 4, fields + (4 + ndim), pick_space(), 1
    while ndim and (shape[ndim - 1] == 1 or (together and strides[ndim - 1] == size)):
        size, ndim = size * shape[ndim - 1], ndim - 1
    for axis in range(ndim):
        cells *= shape[axis]
    lines, width = (1, cells) if together else (cells, 1)
    line = first = effort = 0
    for done in range(0, lines * (n - 1), PICKS):
        count, used = min(PICKS, lines * (n - 1) - done), 0
        draw_picks(plan, block, words, count, n)
        while used < count:
            swaps = min(n - 1 - first, count - used)
            for cell in range(line, line + width):
                offset, rest = 0, cell
                for axis in range(ndim - 1, 0, -1):
                    offset, rest = offset + rest % shape[axis] * strides[axis], rest // shape[axis]
                _swap_all(data + (offset + rest * strides[0]), n, stride, size, words, (first, used, swaps))
            used, first = used + swaps, first + swaps
            if first == n - 1:
                line, first = line + 1, 0
        effort += count * width * (size // 8 + 1)
        if effort > _BETWEEN_INTERRUPTS:
            effort = allow_interrupt()


@routine(python=True, nogil=True)
def _count_up(out: Integers, count: int) -> None:
    for i in range(count):
        out[i] = i


def along(work: Workspace, values: tuple[Any, ...], axis: Any) -> Any:
    return sum(work.where(axis == k, value, 0) for k, value in enumerate(values))


def population(work: Workspace, name: str, scalar: Any) -> Any:
    """The integer that stands for a range, from an array with no axes."""
    if scalar.dtype.kind not in "iu":
        raise ValueError(
            f"{name} must be a sequence, or an integer of at most 64 bits, got {work.item(scalar)!r:.80}"
        )
    given = work.item(scalar)
    n = given.astype(INTEGER) if isinstance(given, Value) else given
    work.require((n >= 0) & (n <= LARGEST_INT64), f"{name} must be from 0 to 2**63 - 1, got {{}}", given)
    return n


def _mix(work: Workspace, array: Any, axis: Any, together: bool) -> Any:
    """In place. Without an axis, a C-contiguous array is shuffled as one line."""
    size = array.dtype.itemsize
    if axis is None:
        fields = work.fields(math.prod(array.shape), size, size, 0, 0)
    else:
        others = [work.where(axis == k, 1, extent) for k, extent in enumerate(array.shape)]
        line = along(work, array.shape, axis), along(work, array.strides, axis)
        fields = work.fields(*line, size, array.ndim, *others, *array.strides)
    work.call(_shuffle, work.words_plan(), work.block, array, fields, int(together))
    return array


def shuffle(work: Workspace, x: Any, axis: Any) -> None:
    work.check_out(x, None, None, "x")
    if x.ndim == 0:
        raise TypeError("x must have at least one dimension, got 0")
    _mix(work, x, work.axis(axis, x.ndim), together=True)


def permutation(work: Workspace, x: Any, axis: Any) -> Any:
    array = work.items("x", x)
    if array.ndim:
        axis = work.axis(axis, array.ndim)
        return _mix(work, work.copy(array, array.dtype), axis, together=True)
    order = work.empty((population(work, "x", array),), INTEGER)
    work.call(_count_up, order, order.shape[0])
    return _mix(work, order, None, together=True)


def permuted(work: Workspace, x: Any, axis: Any, out: Any) -> Any:
    array = work.items("x", x)
    axis = None if axis is None else work.axis(axis, array.ndim)
    if out is None:
        return _mix(work, work.copy(array, array.dtype), axis, together=False)
    if not np.can_cast(array.dtype, getattr(out, "dtype", array.dtype)):
        raise TypeError(f"out must have a dtype that holds {array.dtype}, got {out.dtype}")
    work.check_out(out, array.shape, None)
    if out is array and (axis is not None or work.is_contiguous(out)):
        return _mix(work, out, axis, together=False)
    work.assign(out, _mix(work, work.copy(array, out.dtype), axis, together=False))
    return out
