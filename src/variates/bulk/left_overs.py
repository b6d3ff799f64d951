"""A kernel's loop for a method whose quick formula leaves a few words over, as a ziggurat's does.

Finishing one of those is a long chain of steps that wait for each other. So they are set aside, and then
finished together.
"""

from collections.abc import Callable

import numpy as np

from variates.distributions.law import Stages
from variates.simd import InMemory, Loop, Pointer, Value, lane_bits, lowest_bit, repeat, stack_space, when

_ROOM = 64  # once this many words wait, they are finished


def in_stages(
    stages: Stages, lanes: int, words: Pointer, count: Value, store: Callable[[Value, Value], None]
) -> None:
    """Call `store(position, standard variates)` for `count` words, which fill whole vectors of `lanes`.

    A left-over word's position gets nonsense first, and its variate later. Stores may replace the words.
    """
    waiting, places = (stack_space(_ROOM + lanes, kind) for kind in (np.uint64, np.int64))
    listed, stop = stack_space(1, np.int64), stack_space(1, np.int64)

    def set_aside(at: Value, left_over: Value) -> None:
        loop = Loop(left_over)
        (bits,) = loop.state
        loop.leave_unless(bits != 0)
        waiting[listed[0]], places[listed[0]] = words[at + lowest_bit(bits)], at + lowest_bit(bits)
        listed[0] += 1
        loop.repeat(bits & bits - 1)
        with when(listed[0] >= _ROOM):
            stop[0] = at

    def until_full(start: Value) -> Value:
        listed[0], stop[0] = 0, count
        loop = Loop(start)
        (at,) = loop.state
        loop.leave_unless(at < stop[0])
        standard, is_left_over = stages.quick(InMemory(words + at, lanes))
        with when(is_left_over):
            set_aside(at, lane_bits(is_left_over))
        store(at, standard)
        loop.repeat(at + lanes)
        return at

    loop = Loop(0)
    (done,) = loop.state
    loop.leave_unless(done < count)
    done = until_full(done)
    with when(listed[0] > 0, is_rare=False):
        stages.finish(waiting, listed[0])
        repeat(listed[0], lambda k: store(places[k], waiting.view(np.float64)[k]))
    loop.repeat(done)
