"""Searches for many quantiles of beta laws, in vectors.

A vector waits for its slowest lane, and the number of steps varies tenfold with the probability. So a batch
is first sorted, which puts searches of about the same length side by side.
"""

from collections.abc import Callable

import numpy as np

from variates.jit import routine
from variates.simd import (
    Floats,
    Pointer,
    Value,
    across,
    cases,
    choose,
    clamp,
    each_lane,
    gather,
    lanewise,
    minimum,
    register_lanes,
    repeat,
    stack_space,
    vector_of,
    where,
)
from variates.vmath.batches import BATCH, Batched
from variates.vmath.beta_tiny import has_tiny_shape, tiny_quantile
from variates.vmath.bits import EXPONENT_BIAS, FRACTION_BITS, small_whole_as_int64
from variates.vmath.incomplete_beta import LARGE

_CLASSES, _BINS = 8, 64  # of the shapes, and of the probability in each class
_REGISTERS = 4
_FEW = 4  # searches, which are quicker one by one than in a vector that is mostly empty


def _bin(a: Value, b: Value, below: Value) -> Value:
    """Searches in one bin take about the same steps. Only speed depends on it."""
    size = where(b < 2.0**80, a + b, a)  # as the gamma law has only one shape
    power_of_four = (size.view(np.int64) >> FRACTION_BITS) - EXPONENT_BIAS >> 1
    shape_class = where(minimum(a, b) < LARGE, clamp(power_of_four + 2, 0, _CLASSES - 2), _CLASSES - 1)
    return shape_class * _BINS + small_whole_as_int64(clamp(below * _BINS - 0.5, 0.0, _BINS - 1.0))


def _sort(bins: Pointer, count: Value, order: Pointer) -> None:
    """Write the indices up to `count` in the order of their bins: a counting sort."""
    starts = stack_space(_CLASSES * _BINS, np.int64)

    def clear(key: Value) -> None:
        starts[key] = 0

    def tally(index: Value) -> None:
        starts[bins[index]] += 1

    def accumulate(key: Value, total: Value) -> tuple[Value]:
        size, starts[key] = starts[key], total
        return (total + size,)

    def place(index: Value) -> None:
        key = bins[index]
        at = starts[key]
        order[at], starts[key] = index, at + 1

    repeat(_CLASSES * _BINS, clear)
    repeat(count, tally)
    repeat(_CLASSES * _BINS, accumulate, 0)
    repeat(count, place)


def _order_of(a: Pointer, b: Pointer, below: Pointer, count: Value, lanes: int) -> Pointer:
    """The indices of the searches, with the last one repeated to fill its vector."""
    bins, order = stack_space(BATCH, np.int64), stack_space(BATCH + lanes, np.int64)

    def write_bins(at: Value, lanes: int) -> None:
        (bins + at).store(_bin(*((column + at).load(lanes) for column in (a, b, below))))

    def by_bin() -> None:
        across(count, register_lanes(), write_bins)
        _sort(bins, count, order)

    def as_they_are() -> None:
        order.store(vector_of(range(lanes), np.int64))

    choose(count > lanes, by_bin, as_they_are)
    (order + count).store(order[count - 1].repeat(lanes))
    return order


def quantile_function(name: str, lower_quantile: Callable[[Value, Value, Value], Value]) -> Batched:
    """From a search for the t that has a mass of up to 1/2 below it, a function of (a, b, below, above).

    That gives the t with these masses on its two sides. The smaller one counts.
    """

    def usual_search(a: Value, b: Value, below: Value, above: Value) -> Value:
        is_lower = below <= above
        t = lower_quantile(where(is_lower, a, b), where(is_lower, b, a), minimum(below, above))
        return where(is_lower, t, -t)

    @lanewise
    def search(a: Value, b: Value, below: Value, above: Value) -> Value:
        given = a, b, below, above
        return cases(
            has_tiny_shape(a, b), lambda: each_lane(tiny_quantile, *given), lambda: usual_search(*given)
        )

    @lanewise
    def search_batch(results: Pointer, room: Value, count: Value) -> None:
        lanes = _REGISTERS * register_lanes()
        a, b, below, above = (results + k * room for k in range(1, 5))
        order = _order_of(a, b, below, count, lanes)

        def search_vector(vector: Value) -> None:
            places = (order + vector * lanes).load(lanes)
            found = search(*(gather(column, places) for column in (a, b, below, above)))
            for lane in range(lanes):
                results[places.lane(lane)] = found.lane(lane)

        repeat((count + (lanes - 1)).quotient(lanes), search_vector)

    @routine(name, cold=True)
    def one(a: float, b: float, below: float, above: float) -> float:
        return search(a, b, below, above)

    @routine(name, cold=True)
    def many(results: Floats, room: int, count: int) -> None:
        if count > _FEW:
            search_batch(results, room, count)
        else:
            for k in range(count):
                results[k] = one(
                    results[k + room], results[k + 2 * room], results[k + 3 * room], results[k + 4 * room]
                )

    return Batched(name, one, many)
