"""Bulk output for an engine with a small state: each vector lane takes one segment of the one sequence.

The lanes start from jumped copies of the state, and a transpose puts their outputs back in order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from variates.engines.machine import Source
from variates.jit import Pointer, Value, Words, address_of, lanewise, register_lanes, routine, transpose

State = tuple[Value, ...]
Step = Callable[[State], tuple[Value, State]]

_LINE = 8  # outputs in a cache line; every segment is a whole number of lines
_SHORTEST, _LONGEST_EXACT = 4 * _LINE, 129 * _LINE
# Long enough to hide the jump, and no power of two, or the lanes' stores would meet in one cache set.
_LONG = 1025 * _LINE
SEGMENTS = (*range(_SHORTEST, _LONGEST_EXACT + 1, _LINE), _LONG)
TILE_WORDS = 8 * _LONGEST_EXACT  # the most that one jump serves while the words still fit in a near cache


@dataclass(frozen=True)
class Lanes:
    """How an engine moves between its one state and a vector of states."""

    count: int
    spread: Callable[[Pointer, Value], State]  # lane k is k segments ahead, given an index into SEGMENTS
    gather: Callable[[State], State]  # the last lane, as an ordinary state


def lane_source(
    name: str, size: int, lanes: Lanes, step: Step, lane_step: Step, steps: int, dtype: Any
) -> Source:
    """The source whose next output is given by `step` for one state, and by `lane_step` for a vector of them."""
    lane_count, spread = lanes.count, lanes.spread
    longest_exact, long = len(SEGMENTS) - 2, len(SEGMENTS) - 1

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
        width = register_lanes()
        for offset in range(0, _LINE, width):
            rows = []
            for _ in range(width):
                row, vectors = lane_step(vectors)
                rows.append(row.view(np.uint64))
            for lane, piece in enumerate(transpose(rows)):
                (out + (segment * lane + offset)).store(piece)
        return vectors

    gather = lanewise(lanes.gather)

    @routine(name)
    def fill(state: Words, out: Words, count: int) -> None:
        current = load(state)
        done = 0
        # Single steps up to a cache line's edge, then lanes while they pay, then single steps again.
        singles_until = min(-address_of(out) // 8 % _LINE, count)
        while True:
            while done < singles_until:
                current = write_one(current, out + done)
                done += 1
            store(state, current)
            if done == count:
                return
            room = (count - done) // lane_count
            if room < _SHORTEST:
                singles_until = count
                continue
            choice = long if room >= _LONG else min((room - _SHORTEST) // _LINE, longest_exact)
            segment = _LONG if room >= _LONG else _SHORTEST + choice * _LINE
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
