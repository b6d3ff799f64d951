"""Bulk output for an engine with a small state: each vector lane takes one segment of the one sequence.

The lanes start from jumped copies of the state, and a transpose puts their outputs back in order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from variates.engines.core.machine import Source
from variates.jit import routine
from variates.simd import (
    Pointer,
    Table,
    Value,
    Words,
    address_of,
    lanewise,
    minimum,
    register_lanes,
    transpose,
    where,
)

State = tuple[Value, ...]
Step = Callable[[State], tuple[Value, State]]
Spread = Callable[[Pointer, Value], State]

_LINE = 8  # outputs in a cache line; every segment is a whole number of lines
TILE_WORDS = 8320  # as many as fit in a fast cache; the lanes must jump anew for each tile


def segments(lanes: int) -> tuple[int, ...]:
    """The lengths that a lane's segment may have. Each needs a precomputed jump.

    Short ones come in every size, and a few long ones make the time of the jump negligible.
    """
    lengths = (*range(_LINE, TILE_WORDS // lanes + 1, _LINE), *(2**k // lanes for k in (14, 15, 16)))
    # At a multiple of 4 KiB, all the lanes' stores would meet in one cache set.
    return tuple(length if length % 512 else length - _LINE for length in lengths)


@dataclass(frozen=True)
class Lanes:
    """How an engine moves between its one state and a vector of states."""

    count: int
    spread: Spread  # lane k is k segments ahead, given an index into `segments`
    gather: Callable[[State], State]  # the last lane, as an ordinary state
    fewest: int = 0  # outputs; fewer are drawn singly in less time than the lanes take to spread


def converted(step: Step, steps: int, convert: Callable[..., Value]) -> Step:
    """A step that makes one output from those of several."""

    def take(state: State) -> tuple[Value, State]:
        outputs = []
        for _ in range(steps):
            output, state = step(state)
            outputs.append(output)
        return convert(*outputs), state

    return take


def lane_source(
    name: str,
    size: int,
    lanes: Lanes,
    step: Step,
    lane_step: Step,
    steps: int,
    convert: Callable[..., Value],
    dtype: Any,
) -> Source:
    """Each output is converted from `steps` calls of `step` for one state, or of `lane_step` for a vector."""
    step, lane_step = converted(step, steps, convert), converted(lane_step, steps, convert)
    lane_count, spread, shortest = lanes.count, lanes.spread, max(lanes.fewest // lanes.count, _LINE)
    lengths = Table(lambda: np.array(segments(lane_count), np.int64))

    @lanewise
    def longest_within(room: Value) -> tuple[Value, Value]:
        """The index and the length of a segment."""
        long = lengths.array[lengths.array > TILE_WORDS // lane_count].tolist()
        exact = minimum(room, TILE_WORDS // lane_count) - _LINE >> _LINE.bit_length() - 1
        index = exact + sum((room >= length).astype(np.int64) for length in long)
        return index, lengths[index]

    @lanewise
    def load(state: Pointer) -> State:
        return tuple(state[k] for k in range(size))

    @lanewise
    def store(state: Pointer, current: State) -> None:
        for k, word in enumerate(current):
            state[k] = word

    @lanewise
    def write_one(current: State, out: Pointer) -> State:
        value, current = step(current)
        out.view(dtype).store(value)
        return current

    @lanewise
    def write_lines(vectors: State, out: Pointer, segment: Value) -> State:
        # Without AVX-512, a shuffle across halves of a register costs more than the stores that it saves.
        width = _LINE if register_lanes() == _LINE else 2
        for offset in range(0, _LINE, width):
            rows = []
            for _ in range(width):
                row, vectors = lane_step(vectors)
                rows.append(row.view(np.uint64))
            for lane, piece in enumerate(transpose(rows)):
                (out + (segment * lane + offset)).store(piece)
        return vectors

    @lanewise
    def singles_first(out: Pointer, count: Value) -> Value:
        """How many single steps to take first, so that the lanes' stores line up with cache lines.

        A short fill skips this, since misaligned stores cost less there than a shorter segment.
        """
        to_edge = -address_of(out) >> 3 & _LINE - 1
        return where((count <= TILE_WORDS) & (count & lane_count * _LINE - 1 < to_edge), 0, to_edge)

    gather = lanewise(lanes.gather)

    @routine(name)
    def fill(state: Words, out: Words, count: int) -> None:
        current = load(state)
        done = 0
        # Single steps up to a cache line's edge, then lanes while they pay, then single steps again.
        singles_until = singles_first(out, count)
        while True:
            while done < singles_until:
                current = write_one(current, out + done)
                done += 1
            store(state, current)
            if done == count:
                return
            room = (count - done) // lane_count
            if room < shortest:
                singles_until = count
                continue
            choice, segment = longest_within(room)
            vectors = spread(state, choice)
            for at in range(done, done + segment, _LINE):
                vectors = write_lines(vectors, out + at, segment)
            current = gather(vectors)
            done += lane_count * segment

    def next_output(state: Pointer) -> Value:
        value, current = step(load(state))
        store(state, current)
        return value

    return Source(next_output, fill, steps, dtype)
