"""Rejection in rounds: every word gets one attempt, and those that fail are packed together for the next.

The values are those of retrying at once, where a whole vector would wait for its unluckiest lane.
"""

from collections.abc import Callable

import numpy as np

from variates.distributions.side_streams import trying_once
from variates.simd import Loop, Pointer, Value, constant, minimum, repeat, stack_space

_BLOCK = 1024


def in_rounds(
    value: Callable[[Value], Value], lanes: int, words: Pointer, out: Pointer, count: Value
) -> None:
    pending, places = stack_space(_BLOCK + lanes), stack_space(_BLOCK, np.int64)
    results, verdicts = stack_space(_BLOCK, out.dtype), stack_space(_BLOCK, np.uint8)

    def run_block(block: Value) -> None:
        def enlist(i: Value) -> None:
            pending[i], places[i] = words[block * _BLOCK + i], block * _BLOCK + i

        def attempt(vector: Value) -> None:
            with trying_once(number, verdicts + vector * lanes):
                (results + vector * lanes).store(value((pending + vector * lanes).load(lanes)))

        def settle(i: Value, failed: Value) -> tuple[Value]:
            out[places[i]], pending[failed], places[failed] = results[i], pending[i], places[i]
            return (failed + 1 - verdicts[i].astype(np.int64),)

        size = minimum(count - block * _BLOCK, _BLOCK)
        repeat(size, enlist)
        (pending + size).store(constant(0, np.uint64).repeat(lanes))  # fills the last vector
        loop = Loop(0, size)
        number, left = loop.state
        repeat(left + (lanes - 1) >> lanes.bit_length() - 1, attempt)
        (left,) = repeat(left, settle, 0)
        loop.leave_unless(left > 0)
        loop.repeat(number + 1, left)

    repeat(count + (_BLOCK - 1) >> _BLOCK.bit_length() - 1, run_block)
