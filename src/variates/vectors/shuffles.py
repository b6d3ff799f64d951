"""Fisher and Yates's shuffle: place i swaps with a place from i on, and n places take n - 1 words."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.bulk.tiles import Plan, fill_range, for_words
from variates.distributions.integers import up_to, up_to_wide
from variates.distributions.law import LARGEST_INT64
from variates.engines.core.lanes import TILE_WORDS
from variates.interop import allow_interrupt
from variates.jit import routine
from variates.simd import (
    Bytes,
    Integers,
    Pointer,
    Value,
    Words,
    across,
    as_bytes,
    caster,
    choose,
    constant,
    from_lanes,
    lanewise,
    repeat,
    stack,
)
from variates.vectors.workspace import INTEGER, WIDEST_ITEM, Workspace

PICKS = TILE_WORDS // 2  # at a time
BETWEEN_INTERRUPTS = 2**22  # swaps of 8 bytes
FEW_PICKS = 256  # up to this many, the engine would not use its lanes
pick_space = stack(2 * PICKS)


@routine(raises=True)
def draw_picks(plan: Plan, block: Words, words: Words, count: int, population: int) -> None:
    fill_range(for_words(plan, words), block, 0, count * (2 if population > 2**32 else 1))


@lanewise
def to_places(words: Pointer, used: Value, count: Value, first: Value, population: Value) -> Pointer:
    """Turn the words of `count` picks after the `used` ones into places: from `first` on, and so upward."""

    def convert(draw: Callable[..., Value], each: int) -> None:
        def convert_lanes(at: Value, lanes: int) -> None:
            least = (first + at + from_lanes([constant(k, np.int64) for k in range(lanes)])).view(np.uint64)
            inputs = [(words + ((used + at) * each + k)).load(lanes, each) for k in range(each)]
            (words + (used + at)).store(least + draw(*inputs, (population - 1).view(np.uint64) - least))

        across(count, 8, convert_lanes)

    choose(population > 2**32, lambda: convert(up_to_wide, 2), lambda: convert(up_to, 1))
    return words.view(np.int64) + used


@lanewise
def _swap_all(line: Pointer, stride: Value, size: Value, first: Value, places: Pointer, count: Value) -> None:
    """Swap items of `size` bytes, from the one at `first` on, with those at the places."""

    def swap(one: Pointer, other: Pointer, dtype: Any, index: Any = 0) -> None:
        one, other = one.view(dtype), other.view(dtype)
        one[index], other[index] = other[index], one[index]

    def swap_bytes(one: Pointer, other: Pointer) -> None:
        repeat(size >> 3, lambda i: swap(one, other, np.uint64, i))
        repeat(size & 7, lambda i: swap(one, other, np.uint8, size - 1 - i))

    def run(swap_items: Any, group: int = 1) -> None:
        def step(at: Value, width: int) -> None:
            # Read first: a load that follows a store to an unknown address may have to wait for it.
            others = [line + places[at + k] * stride for k in range(width)]
            for k, other in enumerate(others):
                swap_items(line + (first + at + k) * stride, other)

        across(count, group, step)

    def of(dtype: Any) -> Any:
        return lambda: run(lambda one, other: swap(one, other, dtype), 8)

    choose(size == 8, of(np.uint64), lambda: choose(size == 4, of(np.uint32), lambda: run(swap_bytes)))


@routine(python=True, nogil=True, raises=True)
def shuffle_cells(plan: Plan, block: Words, data: Bytes, fields: Integers, together: int) -> None:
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
            places = to_places(words, used, swaps, first, n)
            for cell in range(line, line + width):
                offset, rest = 0, cell
                for axis in range(ndim - 1, 0, -1):
                    offset, rest = offset + rest % shape[axis] * strides[axis], rest // shape[axis]
                _swap_all(data + (offset + rest * strides[0]), stride, size, first, places, swaps)
            used, first = used + swaps, first + swaps
            if first == n - 1:
                line, first = line + 1, 0
        effort += count * width * (size // 8 + 1)
        if effort > BETWEEN_INTERRUPTS:
            effort = 0
            allow_interrupt()


_as_halves, _field_space = caster(np.uint32), stack(5)


@lanewise
def _widen(halves: Pointer, out: Pointer, count: Value) -> None:
    across(count, 8, lambda at, lanes: (out + at).store((halves + at).load(lanes).astype(np.int64)))


@routine(python=True, nogil=True, raises=True)
def _random_order(plan: Plan, block: Words, out: Integers, n: int) -> None:
    """Numbers that fit are shuffled in 32 bits, in the second half of `out`, to spare the cache."""
    size, fields = 4 if n <= 2**32 else 8, _field_space()
    halves = _as_halves(out) + n
    if size == 4:
        for i in range(n):
            halves[i] = i
    else:
        for i in range(n):
            out[i] = i
    fields[0], fields[1], fields[2], fields[3], fields[4] = n, size, size, 0, 0
    shuffle_cells(plan, block, as_bytes(out) + n * (8 - size), fields, 1)
    if size == 4:
        _widen(halves, out, n)


def along(work: Workspace, values: tuple[Any, ...], axis: Any) -> Any:
    return sum(work.where(axis == k, value, 0) for k, value in enumerate(values))


def population(work: Workspace, name: str, scalar: Any) -> Any:
    """The integer that stands for a range, from an array with no axes."""
    if scalar.dtype.kind not in "iu":
        raise (np.exceptions.AxisError if name == "x" else ValueError)(  # as NumPy's `permutation` does
            f"{name} must be a sequence, or an integer of at most 64 bits, got {work.item(scalar)!r:.80}"
        )
    given = work.item(scalar)
    n = given.astype(INTEGER) if isinstance(given, Value) else given
    work.require((n >= 0) & (n <= LARGEST_INT64), f"{name} must be from 0 to 2**63 - 1, got {{}}", given)
    return n


def pick(work: Workspace, first: Any, n: Value) -> Value:
    """One place from `first` to below n, which is at most 2**32, for traced code."""
    return first + up_to(work.next_word(), (n - 1 - first).view(np.uint64)).view(np.int64)


def has_plain_items(array: Any) -> bool:
    """Whether traced code can move them whole."""
    return array.ndim == 1 and 0 < array.dtype.itemsize <= WIDEST_ITEM


def _swap_one_by_one(work: Workspace, line: Any) -> None:
    def swap(k: Value) -> None:
        place = pick(work, k, line.shape[0])
        here, there = line.bits(k), line.bits(place)
        line.set_bits(k, there)
        line.set_bits(place, here)

    repeat(line.shape[0] - 1, swap)


def _mix(work: Workspace, array: Any, axis: Any, together: bool) -> Any:
    """In place. Without an axis, a C-contiguous array is shuffled as one line."""

    def in_bulk() -> None:
        size = array.dtype.itemsize
        if axis is None:
            fields = work.fields(math.prod(array.shape), size, size, 0, 0)
        else:
            others = [work.where(axis == k, 1, extent) for k, extent in enumerate(array.shape)]
            line = along(work, array.shape, axis), along(work, array.strides, axis)
            fields = work.fields(*line, size, array.ndim, *others, *array.strides)
        work.call(shuffle_cells, work.words_plan(), work.block, array, fields, int(together))

    is_few = has_plain_items(array) and array.shape[0] <= FEW_PICKS
    work.if_few(is_few, lambda: _swap_one_by_one(work, array), in_bulk)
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

    def one_by_one() -> None:
        repeat(order.shape[0], lambda k: order.set_bits(k, k))
        _swap_one_by_one(work, order)

    def in_bulk() -> None:
        work.call(_random_order, work.words_plan(), work.block, order, order.shape[0])

    work.if_few(order.shape[0] <= FEW_PICKS, one_by_one, in_bulk)
    return order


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
