"""One index by weight: the first whose running sum is above u times the total, and so never one of weight 0.

The sums are taken in order, which fixes their rounding. A long array is first summed in vectors, and that
settles the index unless the target lies within rounding of a step.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from variates.bulk.tiles import Plan
from variates.distributions.law import Law, Method
from variates.interop import Array, require
from variates.jit import Routine, routine
from variates.simd import (
    Bytes,
    Floats,
    Loop,
    Pointer,
    Value,
    Word,
    Words,
    cases,
    choose,
    constant,
    from_lanes,
    lane_bits,
    lanewise,
    minimum,
    rarely,
    repeat,
    stack_space,
    when,
    where,
)
from variates.vectors.shuffles import draw_picks
from variates.vectors.workspace import FLOAT, Workspace
from variates.vmath.words import open_unit

# The u of one draw, for kernels.
FRACTION = Law("categorical fraction", {"inversion": Method(open_unit)})

BAD_WEIGHT = "weights must be finite and at least 0, got {}"
NO_WEIGHT = "weights must not be empty or all 0"
BAD_CHANCE = "p must be at least 0, got {}"
BAD_SUM = "p must sum to 1, got {}"

# A total beyond these bounds is taken again, of weights that are scaled by a power of two.
LEAST_TOTAL, MOST_TOTAL, SCALE_UP, SCALE_DOWN = 2.0**-900, 2.0**1000, 2.0**900, 2.0**-100
_LONG, _BLOCKS, _LANES = 40, 64, 8


class Sums(NamedTuple):
    """Weights that have been checked. Times `scale`, they add up to `total`."""

    weights: Array
    scale: Value
    total: Value

    @classmethod
    def of(cls, weights: Array, tolerance: Any) -> "Sums":
        """With a tolerance, they are probabilities, whose total must be that near to 1."""
        n, one = weights.shape[0], constant(1.0, FLOAT)

        def add(k: Value, total: Value, least: Value) -> tuple[Value, Value]:
            weight = weights[k].astype(FLOAT)
            return total + weight, minimum(least, weight)

        def check_each(is_valid: Callable[[Value], Value], message: str) -> None:
            repeat(
                n, lambda k: require(is_valid(weights[k].astype(FLOAT)), message, weights[k].astype(FLOAT))
            )

        def rescaled() -> tuple[Value, Value]:
            check_each(lambda weight: (weight >= 0) & (weight < math.inf), BAD_WEIGHT)
            require(total > 0, NO_WEIGHT)
            scale = where(total < 1, SCALE_UP, SCALE_DOWN)
            return scale, _total(weights, scale)

        total, least = repeat(n, add, 0.0, 0.0)
        is_usual = (least >= 0) & _is_usual(total, tolerance)
        if tolerance is None:
            return cls(weights, *choose(is_usual, lambda: (one, total), rescaled))
        with when(~is_usual):
            check_each(lambda chance: chance >= 0, BAD_CHANCE)
            require(is_usual, BAD_SUM, total)
        return cls(weights, one, total)

    def pick(self, word: Value) -> Value:
        """With no branch on the word, which the CPU could not predict."""
        target = open_unit(word) * self.total

        def add(k: Value, running: Value, passed: Value) -> tuple[Value, Value]:
            running += self.weights[k].astype(FLOAT) * self.scale
            return running, passed + (running <= target).astype(np.int64)

        return repeat(self.weights.shape[0] - 1, add, 0.0, 0)[1]


def _total(weights: Array, scale: Value) -> Value:
    return repeat(weights.shape[0], lambda k, total: (total + weights[k].astype(FLOAT) * scale,), 0.0)[0]


def _is_usual(total: Value, tolerance: Any) -> Value:
    return (
        (total >= LEAST_TOTAL) & (total <= MOST_TOTAL) if tolerance is None else abs(total - 1.0) <= tolerance
    )


def _rounding(n: Value) -> Value:
    """Relative to the total, several times the most by which two orders of summing can differ."""
    return n.astype(FLOAT) * 2.0**-49


def _block_width(n: Value) -> Value:
    return (n.quotient(2 * _LANES * _BLOCKS) + 1) * (2 * _LANES)


@cache
def _in_blocks(dtype: np.dtype, is_contiguous: bool) -> tuple[Routine, Routine]:
    """One routine writes the running sum before each block, and the other finds an index by those."""

    @lanewise
    def write_sums(data: Pointer, n: Value, stride: Value, sums: Pointer) -> Value:
        weights, width = Array(data, dtype, [n], [stride]), _block_width(n)
        zeros = constant(0.0, FLOAT).repeat(_LANES)

        def add_block(block: Value, total: Value, least: Value) -> tuple[Value, Value]:
            def add_vector(step: Value, partial: Value, least: Value) -> tuple[Value, Value]:
                at = block * width + step * _LANES
                if is_contiguous:
                    vector = (data.view(dtype) + at).load(_LANES).astype(dtype).astype(FLOAT)
                else:
                    vector = from_lanes([weights[at + k].astype(FLOAT) for k in range(_LANES)])
                return partial + vector, minimum(least, vector)

            partial, least = repeat(width.quotient(_LANES), add_vector, zeros, least)
            lanes = [partial.lane(k) for k in range(_LANES)]
            while len(lanes) > 1:
                lanes = [
                    a + b for a, b in zip(lanes[: len(lanes) // 2], lanes[len(lanes) // 2 :], strict=True)
                ]
            sums[block + 1] = total = total + lanes[0]
            return total, least

        def add_last(k: Value, total: Value) -> tuple[Value]:
            weight = weights[blocks * width + k].astype(FLOAT)
            return (total + where(weight < 0, math.nan, weight),)

        sums[0], blocks = 0.0, n.quotient(width)
        total, least = repeat(blocks, add_block, 0.0, zeros)
        (total,) = repeat(n - blocks * width, add_last, total)
        return where(lane_bits(least < 0) != 0, math.nan, total)

    @lanewise
    def search(data: Pointer, n: Value, stride: Value, sums: Pointer, total: Value, word: Value) -> Value:
        weights, width, one = Array(data, dtype, [n], [stride]), _block_width(n), constant(1.0, FLOAT)
        target, margin = open_unit(word) * total, _rounding(n) * total
        (block,) = repeat(
            n.quotient(width), lambda k, found: (found + (sums[k + 1] <= target).astype(int),), 0
        )
        loop = Loop(block * width, sums[block])
        index, before = loop.state
        after = before + weights[minimum(index, n - 1)].astype(FLOAT)
        loop.leave_unless((after <= target) & (index < n - 1))
        loop.repeat(index + 1, after)
        is_sure = (before + margin < target) & (target < after - margin) & (index < n)
        return rarely(~is_sure, lambda: Sums(weights, one, _total(weights, one)).pick(word), index)

    @routine(f"{dtype} {is_contiguous}")
    def sum_blocks(data: Bytes, n: int, stride: int, sums: Floats) -> float:
        """The total, or NaN if a weight is negative."""
        return write_sums(data, n, stride, sums)

    @routine(f"{dtype} {is_contiguous}")
    def find(data: Bytes, n: int, stride: int, sums: Floats, total: float, word: Word) -> int:
        return search(data, n, stride, sums, total, word)

    return sum_blocks, find


def _index(weights: Array, next_word: Callable[[], Value], tolerance: Any) -> Value:
    sum_blocks, find = _in_blocks(weights.dtype, weights.is_contiguous)
    (n,), (stride,), sums = weights.shape, weights.strides, stack_space(_BLOCKS + 1, FLOAT)
    total = cases(n >= _LONG, lambda: sum_blocks(weights.data, n, stride, sums), math.nan)
    is_surely_usual = _is_usual(total, None if tolerance is None else tolerance - _rounding(n))

    def in_order() -> Value:
        checked = Sums.of(weights, tolerance)
        return checked.pick(next_word())

    return choose(is_surely_usual, lambda: find(weights.data, n, stride, sums, total, next_word()), in_order)


@cache
def _for_python(are_chances: bool) -> Routine:
    @lanewise
    def draw(plan: Plan, block: Pointer, data: Pointer, n: Value, tolerance: Value) -> Value:
        def next_word() -> Value:
            draw_picks(plan, block, word := stack_space(1), 1, 1)
            return word[0]

        weights = Array(data, FLOAT, [n], [constant(FLOAT.itemsize, np.int64)])
        return _index(weights, next_word, tolerance if are_chances else None)

    @routine(str(are_chances), python=True, nogil=True, raises=True)
    def one_index(plan: Plan, block: Words, data: Bytes, n: int, tolerance: float) -> int:
        return draw(plan, block, data, n, tolerance)

    return one_index


def index_by_weight(work: Workspace, weights: Any, tolerance: float | None) -> Any:
    """`weights` has one dimension. See `Sums.of` for the tolerance."""
    if isinstance(weights, Array):
        return _index(weights, work.next_word, tolerance)
    given = np.ascontiguousarray(weights, FLOAT)
    one_index = _for_python(tolerance is not None)
    return work.call(one_index, work.words_plan(), work.block, given, len(given), tolerance or 0.0)


def categorical(work: Workspace, weights: Any) -> Any:
    return index_by_weight(work, work.vector("weights", weights), None)
