"""Choices, with or without weights and replacement. Each takes one word, or two from over 2**32 items."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.bulk.tiles import Plan
from variates.distributions.integers import INTEGERS
from variates.interop import ParameterError, allow_interrupt, keep_alive, traced
from variates.jit import routine
from variates.simd import (
    Bytes,
    Floats,
    Integers,
    Value,
    Word,
    Words,
    as_floats,
    as_integers,
    lanewise,
    minimum,
    repeat,
    stack_space,
    where,
)
from variates.vectors.categorical import BAD_CHANCE, BAD_SUM, Sums, index_by_weight
from variates.vectors.shuffles import (
    FEW_PICKS,
    PICKS,
    along,
    draw_picks,
    has_plain_items,
    pick,
    pick_space,
    population,
    to_places,
)
from variates.vectors.workspace import FLOAT, INTEGER, Workspace, tolerance_of
from variates.vmath.words import open_unit, side_counter, splitmix64

_INTERRUPTS = 256 * PICKS
_FEW_DISTINCT = 16
WRONG_LENGTH = "p must have the length of a, {}, got {}"


@routine(python=True, raises=True)
def _count_positive(p: Floats, n: int, tolerance: float) -> int:
    total, positive = 0.0, 0
    for i in range(n):
        if not p[i] >= 0:
            raise ParameterError(BAD_CHANCE, (p[i],))
        total, positive = total + p[i], positive + (p[i] > 0)
    if not abs(total - 1) <= tolerance:
        raise ParameterError(BAD_SUM, (total,))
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


def _chances(work: Workspace, n: Any, p: Any) -> tuple[Any, float]:
    """As an array, and how near to 1 their sum must be."""
    given = work.vector("p", p)
    work.require(given.shape[0] == n, WRONG_LENGTH, n, given.shape[0])
    return given, tolerance_of(p, given, 0.5)


def _weighted(work: Workspace, n: Any, p: Any, replace: Any, indices: Any) -> None:
    (given, tolerance), count = _chances(work, n, p), math.prod(indices.shape)
    weights, guide = (
        work.copy(given, FLOAT),
        work.empty((work.where(4 * n < count, 4 * n, count) + 3,), INTEGER),
    )
    positive = work.call(_count_positive, weights, n, tolerance)

    def with_replacement() -> None:
        bits = work.call(_accumulate, weights, n, guide, count)
        fields = work.fields(n, work.address(weights), work.address(guide), bits)
        work.fill_rows(indices, count, 1, _by_inversion, fields, cost=4)

    def without() -> None:
        message = "size must be at most the number of positive entries of p, {}, without replacement, got {}"
        work.require(count <= positive, message, positive, count)
        work.call(_weighted_distinct, work.words_plan(), work.block, weights, n, guide, indices, count)

    work.branch(replace, with_replacement, without)


def _indices(work: Workspace, draw: Callable[..., Any], n: Any, shape: Any, replace: Any, p: Any) -> Any:
    count = math.prod(shape)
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
    return indices


def _few_distinct(work: Workspace, n: Value, count: Value, keep: Callable[[Value, Value], None]) -> None:
    """As `_distinct`, with no table: each place is followed back through the swaps before it."""
    places = stack_space(_FEW_DISTINCT, INTEGER)

    def choose_one(k: Value) -> None:
        def undo_swap(back: Value, place: Value) -> tuple[Value]:
            return (where(places[k - 1 - back] == place, k - 1 - back, place),)

        places[k] = pick(work, k, n)
        keep(k, repeat(k, undo_swap, places[k])[0])

    repeat(count, choose_one)


def _one_by_one(work: Workspace, array: Any, n: Any, shape: Any, replace: Any, p: Any) -> Any:
    """Traced code for a few items, which go straight to the result."""
    result = work.empty(shape, array.dtype if array.ndim else INTEGER)
    cells, count = result.flat(), result.size()

    def keep(k: Value, index: Value) -> None:
        cells.set_bits(k, array.bits(index) if array.ndim else index)

    if p is None:
        work.branch(
            replace,
            lambda: repeat(count, lambda k: keep(k, pick(work, 0, n))) or None,
            lambda: _few_distinct(work, n, count, keep),
        )
    else:
        sums = Sums.of(*_chances(work, n, p))
        repeat(count, lambda k: keep(k, sums.pick(work.next_word())))
    return result


def _is_few(n: Value, count: Any, replace: Any, p: Any) -> Value:
    replaces = traced(replace).astype(bool)
    if p is None:
        return (n <= 2**32) & (count <= where(replaces, FEW_PICKS, minimum(n, _FEW_DISTINCT)))
    return replaces & (n <= 32) & (count <= 8)


def choice(
    work: Workspace, draw: Callable[..., Any], a: Any, size: Any, replace: Any, p: Any, axis: Any
) -> Any:
    """`draw` is the generator's `_draw`."""
    array = work.items("a", a)
    axis = work.axis(axis, array.ndim) if array.ndim else None
    n = along(work, array.shape, axis) if array.ndim else population(work, "a", array)
    shape = () if size is None else work.shape(size)
    work.require((n > 0) | (math.prod(shape) == 0), "a must not be empty or 0, unless size is 0")

    def items(indices: Any) -> Any:
        return work.take(array, indices, axis) if array.ndim else indices

    if size is None and p is None:
        return items(draw(INTEGERS, (0, n, False), None, int, None, None))
    if size is None:
        return items(index_by_weight(work, *_chances(work, n, p)))
    is_traced = isinstance(n, Value) and isinstance(replace, Value | bool)
    is_plain = is_traced and (array.ndim == 0 or has_plain_items(array))
    return work.if_few(
        is_plain and _is_few(n, math.prod(shape), replace, p),
        lambda: _one_by_one(work, array, n, shape, replace, p),
        lambda: items(_indices(work, draw, n, shape, replace, p)),
    )
