"""Choices from a population, with or without weights and replacement. Each takes one word, or two above 2**32."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.bulk.tiles import Plan
from variates.distributions.integers import INTEGERS
from variates.jit import (
    Bytes,
    Floats,
    Integers,
    ParameterError,
    Words,
    allow_interrupt,
    as_floats,
    as_integers,
    routine,
)
from variates.vectors.shuffles import PICKS, along, draw_picks, pick, pick_space, population
from variates.vectors.workspace import FLOAT, INTEGER, Workspace, tolerance_of
from variates.vmath.words import open_unit, splitmix64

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
    """Make p its running sum, and `guide` the first choice of each of 2**bits cells of words. Returns bits."""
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


@routine()
def _by_inversion(words: Words, fields: Integers, out: Bytes, start: int, count: int) -> int:
    """The first choice whose running sum is above the target, which can never be one of weight 0."""
    n, sums, guide, shift = fields[0], as_floats(fields[1]), as_integers(fields[2]), np.uint64(64 - fields[3])
    for k in range(count):
        target, cell = open_unit(words[k]) * sums[n - 1], np.int64(words[k] >> shift)
        low, high = guide[cell], guide[cell + 1]
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if sums[middle] > target else (middle + 1, high)
        as_integers(out)[start + k] = low + (sums[low] <= target)
    return count


@routine(python=True, nogil=True, raises=True)
def _weighted_distinct(plan: Plan, block: Words, p: Floats, n: int, out: Integers, count: int) -> None:
    """One after another, down a tree of sums. These are added up anew, so that a weight leaves no trace."""
    tree, words = np.empty(2 * n), pick_space()
    for node in range(2 * n - 1, 0, -1):
        tree[node] = p[node - n] if node >= n else tree[2 * node] + tree[2 * node + 1]
    for k in range(count):
        if k % PICKS == 0:
            draw_picks(plan, block, words, min(PICKS, count - k), 1)
        if k % _INTERRUPTS == _INTERRUPTS - 1:
            allow_interrupt()
        node, target = 1, open_unit(words[k % PICKS]) * tree[1]
        while node < n:
            goes_right = (target >= tree[2 * node]) & (tree[2 * node + 1] > 0)
            node, target = 2 * node + goes_right, target - tree[2 * node] * goes_right
        out[k], tree[node] = node - n, 0
        while node > 1:
            tree[node >> 1], node = tree[node] + tree[node ^ 1], node >> 1


@routine(inline=True)
def _slot(table: Integers, mask: int, place: int) -> int:
    """Where a hash table of places and items keeps the item at a place, which at first is the place itself."""
    slot = np.int64(splitmix64(np.uint64(place))[0]) & mask
    while table[2 * slot] != place and table[2 * slot] >= 0:
        slot = slot + 1 & mask
    if table[2 * slot] < 0:
        table[2 * slot] = table[2 * slot + 1] = place
    return 2 * slot + 1


@routine(python=True, nogil=True, raises=True)
def _distinct(plan: Plan, block: Words, n: int, out: Integers, count: int) -> None:
    """The start of a shuffle of the population. Of a much larger one, only the places touched are kept."""
    is_sparse, slots, words = n // 16 > count, 1, pick_space()
    while is_sparse and slots < 3 * count:
        slots *= 2
    items = np.full(2 * slots, -1) if is_sparse else np.arange(n)
    for k in range(count):
        if k % PICKS == 0:
            draw_picks(plan, block, words, min(PICKS, count - k), n)
        if k % _INTERRUPTS == _INTERRUPTS - 1:
            allow_interrupt()
        here, there = k, pick(words, k % PICKS, k, n)
        if is_sparse:
            here, there = (
                _slot(as_integers(items), slots - 1, here),
                _slot(as_integers(items), slots - 1, there),
            )
        out[k], items[there] = items[there], items[here]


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
        work.call(_weighted_distinct, work.words_plan(), work.block, weights, n, indices, count)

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
