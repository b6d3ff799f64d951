"""Choices, with or without weights and replacement. Each takes one word, or two from over 2**32 items."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.bulk.tiles import Plan
from variates.distributions.integers import INTEGERS
from variates.interop import ParameterError, allow_interrupt, keep_alive
from variates.jit import routine
from variates.simd import Bytes, Floats, Integers, Word, Words, as_floats, as_integers, lanewise
from variates.vectors.shuffles import PICKS, along, draw_picks, pick_space, population, to_places
from variates.vectors.workspace import FLOAT, INTEGER, Workspace, tolerance_of
from variates.vmath.words import open_unit, side_counter, splitmix64

_INTERRUPTS = 256 * PICKS


@routine(python=True, raises=True)
def _count_positive(p: Floats, n: int, tolerance: float) -> int:
    total, positive = 0.0, 0
    for i in range(n):
        if not p[i] >= 0:
            raise ParameterError("p must be at least 0, got {}", (p[i],))
        total, positive = total + p[i], positive + (p[i] > 0)
    if not abs(total - 1) <= tolerance:
        raise ParameterError("p must sum to 1, got {}", (total,))
    return positive


@routine(python=True, nogil=True)
def _accumulate(p: Floats, n: int, guide: Integers, wanted: int) -> int:
    """Make p its running sum, and `guide` the first choice in 2**bits cells of words. Returns bits."""
    for i in range(1, n):
        p[i] += p[i - 1]
    bits, i = 1, 0
    while 2 << bits <= min(4 * n, wanted):
        bits += 1
    for cell in range(1 << bits):
        target = open_unit(np.uint64(cell << 64 - bits)) * p[n - 1]
        while p[i] <= target:
            i += 1
        guide[cell] = i
    guide[1 << bits] = n - 1
    return bits


@routine(inline=True)
def _find(word: Word, sums: Floats, n: int, guide: Integers, bits: int) -> int:
    """The first choice whose running sum is above the target, which can never be one of weight 0."""
    target, cell = open_unit(word) * sums[n - 1], np.int64(word >> np.uint64(64 - bits))
    low, high = guide[cell], guide[cell + 1]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if sums[middle] > target else (middle + 1, high)
    return low + (sums[low] <= target)


@routine()
def _by_inversion(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    n, sums, guide, bits = fields[0], as_floats(fields[1]), as_integers(fields[2]), fields[3]
    for k in range(count):
        as_integers(out)[start + k] = _find(words[k], sums, n, guide, bits)
    return count


_retry_counter = lanewise(lambda word: side_counter(word, "choice retry"))


@routine(python=True, nogil=True, raises=True)
def _weighted_distinct(
    plan: Plan, block: Words, p: Floats, n: int, guide: Integers, out: Integers, count: int
) -> None:
    """A repeat is drawn again. The sums are made anew once half of their weight has been chosen."""
    space, words = np.zeros(n), pick_space()
    sums, chosen, bits = as_floats(space), 0.0, 0
    for k in range(count):
        if k % PICKS == 0:
            draw_picks(plan, block, words, min(PICKS, count - k), 1)
        if 2 * chosen >= sums[n - 1]:
            largest = 0.0
            for i in range(n):
                largest = max(largest, p[i])
            # Scaled up exactly, since a subnormal target could round up to the total.
            lift = 2.0**500 if largest < 2.0**-500 else 1.0
            for i in range(n):
                sums[i] = p[i] = p[i] * lift
            chosen, bits = 0.0, _accumulate(sums, n, guide, count - k)
        if k % _INTERRUPTS == _INTERRUPTS - 1 or (chosen == 0 and n > _INTERRUPTS):
            allow_interrupt()
        word = words[k % PICKS]
        i, counter = _find(word, sums, n, guide, bits), _retry_counter(word)
        while p[i] == 0:
            word, counter = splitmix64(counter)
            i = _find(word, sums, n, guide, bits)
        out[k], chosen, p[i] = i, chosen + p[i], 0
    keep_alive(space)


@routine(python=True, nogil=True, raises=True)
def _distinct(plan: Plan, block: Words, n: int, out: Integers, count: int) -> None:
    """The start of a shuffle of the population.

    The items past `out` are in an array or, if few of them can move, in a hash table of places and items.
    """
    is_sparse, slots, words = n // 8 > count, 1, pick_space()
    while is_sparse and 2 * slots < 3 * count:
        slots *= 2
    later = np.full(2 * slots, -1) if is_sparse else np.arange(count, n)
    for k in range(count):
        out[k] = k
    for first in range(0, count, PICKS):
        picks = min(PICKS, count - first)
        draw_picks(plan, block, words, picks, n)
        places = to_places(words, 0, picks, first, n)
        for k in range(picks):
            place = places[k]
            if place < count:
                item = out + place
            elif is_sparse:
                slot = place & slots - 1
                while later[2 * slot] != place and later[2 * slot] >= 0:
                    slot = slot + 1 & slots - 1
                if later[2 * slot] < 0:
                    later[2 * slot] = later[2 * slot + 1] = place
                item = as_integers(later) + (2 * slot + 1)
            else:
                item = as_integers(later) + (place - count)
            out[first + k], item[0] = item[0], out[first + k]
        if first % _INTERRUPTS == _INTERRUPTS - PICKS:
            allow_interrupt()
    keep_alive(later)


def _weighted(work: Workspace, n: Any, p: Any, replace: Any, indices: Any) -> None:
    given, count = work.vector("p", p), math.prod(indices.shape)
    work.require(given.shape[0] == n, "p must have the length of a, {}, got {}", n, given.shape[0])
    weights, guide = (
        work.copy(given, FLOAT),
        work.empty((work.where(4 * n < count, 4 * n, count) + 3,), INTEGER),
    )
    positive = work.call(_count_positive, weights, n, tolerance_of(p, given, 0.5))

    def with_replacement() -> None:
        bits = work.call(_accumulate, weights, n, guide, count)
        fields = work.fields(n, work.address(weights), work.address(guide), bits)
        work.fill_rows(indices, count, 1, _by_inversion, fields, cost=4)

    def without() -> None:
        message = "size must be at most the number of positive entries of p, {}, without replacement, got {}"
        work.require(count <= positive, message, positive, count)
        work.call(_weighted_distinct, work.words_plan(), work.block, weights, n, guide, indices, count)

    work.branch(replace, with_replacement, without)


def _indices(work: Workspace, draw: Callable[..., Any], n: Any, size: Any, replace: Any, p: Any) -> Any:
    shape = () if size is None else work.shape(size)
    count = math.prod(shape)
    work.require((n > 0) | (count == 0), "a must not be empty or 0, unless size is 0")
    if size is None and p is None:
        return draw(INTEGERS, (0, n, False), None, int, None, None)
    indices = work.empty(shape, INTEGER)

    def with_replacement() -> None:
        draw(INTEGERS, (0, n, False), None, INTEGER, None, indices)

    def without() -> None:
        work.require(
            count <= n, "size must be at most the population, {}, without replacement, got {}", n, count
        )
        work.call(_distinct, work.words_plan(), work.block, n, indices, count)

    if p is None:
        work.branch(replace, with_replacement, without)
    else:
        _weighted(work, n, p, replace, indices)
    return work.item(indices) if size is None else indices


def choice(
    work: Workspace, draw: Callable[..., Any], a: Any, size: Any, replace: Any, p: Any, axis: Any
) -> Any:
    """`draw` is the generator's `_draw`."""
    array = work.items("a", a)
    if array.ndim:
        axis = work.axis(axis, array.ndim)
        return work.take(array, _indices(work, draw, along(work, array.shape, axis), size, replace, p), axis)
    return _indices(work, draw, population(work, "a", array), size, replace, p)
