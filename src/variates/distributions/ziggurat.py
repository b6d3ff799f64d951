"""The ziggurat of McFarland, "A modified ziggurat algorithm for generating exponentially and normally
distributed pseudorandom numbers" (2016), for a decreasing density on [0, inf).

Rectangles of equal area are stacked *under* the curve, so a point in one needs no test and one table entry.
The few layers left over stand for the rest: the tail (region 0), and the overhang beside each rectangle.

A table has a row for each layer i, and these columns:

- width, height: the upper right corner of rectangle i, on the curve. Region i > 0 lies in the box between
  the corners i and i - 1.
- sure, reach: with that box as the unit square, the overhang holds all of u + v < sure, and lies within
  u + v <= reach.
- keep, alias: Walker's alias table for the regions' masses.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from variates.distributions.hints import Hints
from variates.distributions.law import Method, Stages
from variates.jit import Routine, routine
from variates.simd import (
    Pointer,
    Table,
    Value,
    Word,
    Words,
    across,
    choose,
    constant,
    copysign,
    lanewise,
    maximum,
    patch_each,
    read_rows,
    where,
)
from variates.vmath.words import open_unit, splitmix64, unit

_LAYERS = 1024  # 512 are a tenth slower, and 2,048 gain a twentieth for twice the cache
_FINISHED_AT_ONCE = 8


def ziggurat(
    name: str, fraction: Callable[[Value], Value], density: Callable[[Value], Value], tail: Routine
) -> Method:
    """`fraction` gives a word its sign and place in a rectangle; `tail(start, counter)` draws the rest."""

    @cache
    def columns() -> np.ndarray:
        return read_rows(__package__, f"{name}_ziggurat.txt").T

    def column(index: int) -> Table:
        return Table(lambda: columns()[index])

    width, height, sure, reach, keep, alias = map(column, range(6))

    @lanewise
    def choose_region(word: Value) -> tuple[Value, Value]:
        bits, counter = splitmix64(where(fraction(word) < 0, word ^ -_LAYERS, word))
        cell = (bits & _LAYERS - 1).astype(np.int64)
        return where(unit(bits) < keep[cell], cell, alias[cell].astype(np.int64)), counter

    def propose(region: Value, counter: Value) -> tuple[Value, Value, Value, Value]:
        """A point's x and v, whether it is surely under the curve, and the next counter."""
        first, counter = splitmix64(counter)
        second, counter = splitmix64(counter)
        # Folding the square along its diagonal gives a uniform point in the triangle that holds the overhang.
        # Complements of the words do that without a branch, which would be mispredicted half of the time.
        fold = -(open_unit(first) + open_unit(second) > 1.0).astype(np.uint64)
        u, v = (open_unit(bits ^ fold) * reach[region] for bits in (first, second))
        return width[region] + u * (width[region - 1] - width[region]), v, u + v < sure[region], counter

    @lanewise
    def try_overhang(region: Value, counter: Value) -> tuple[Value, Value, Value]:
        x, v, is_sure, counter = propose(region, counter)
        y = height[region - 1] + v * (height[region] - height[region - 1])
        return x, choose(is_sure, lambda: constant(True, bool), lambda: y < density(x)), counter

    @lanewise
    def tail_start() -> float:
        return float(width.array[0])

    @lanewise
    def signed(x: Value, word: Value) -> Value:
        return copysign(x, fraction(word))

    @routine(name, cold=True)
    def finish(word: Word) -> float:
        region, counter = choose_region(word)
        if region == 0:
            return signed(tail(tail_start(), counter), word)
        while True:
            x, is_under, counter = try_overhang(region, counter)
            if is_under:
                return signed(x, word)

    def in_rectangle(word: Value) -> tuple[Value, Value]:
        layer = word & _LAYERS - 1
        return fraction(word) * width[layer], layer.view(np.int64) >= np.count_nonzero(width.array)

    def finish_lanes(word: Value) -> Value:
        """As `finish`. Most words need only its first steps, which have no branch."""
        if word.lanes == 1:
            return finish(word)
        region, counter = choose_region(word)
        x, _, is_sure, _ = propose(maximum(region, 1), counter)
        return patch_each((region == 0) | ~is_sure, lambda lane: finish(word.lane(lane)), signed(x, word))

    @lanewise
    def replace_words(words: Pointer, count: Value) -> None:
        def replace(at: Value, lanes: int) -> None:
            (words + at).store(finish_lanes((words + at).load(lanes)).view(np.uint64))

        across(count, _FINISHED_AT_ONCE, replace)

    @routine(name, cold=True)
    def finish_all(words: Words, count: int) -> None:
        replace_words(words, count)

    def draw(word: Value) -> Value:
        x, is_left_over = in_rectangle(word)
        return patch_each(is_left_over, lambda lane: finish(word.lane(lane)), x)

    # A twin keeps the layer, so that a symmetric law gives exactly the negated value.
    return Method(draw, stages=Stages(in_rectangle, finish_all), mirror=-_LAYERS, hints=Hints(registers=2))
