"""Rejection in two passes, for a method whose first attempt nearly always passes a quick test.

The first pass has no branch on any word, and only notes where the test failed. The second draws those values
again by the whole method, packed together. So they are the values of that method.
"""

from collections.abc import Callable

import numpy as np

from variates.distributions.side_streams import hoping
from variates.simd import Loop, Pointer, Value, lowest_bit, minimum, repeat, stack_space

_BLOCK, _GROUP = 1024, 64  # words; a group's doubts fill one word


def in_two_passes(
    value: Callable[[Value], Value], lanes: int, words: Pointer, out: Pointer, count: Value
) -> None:
    """`count` words, which fill whole vectors of `lanes`: 8 or more. `out` may be `words`."""
    kept, doubts = stack_space(_BLOCK), stack_space(_BLOCK // _GROUP)
    pending, places = stack_space(_BLOCK + lanes), stack_space(_BLOCK, np.int64)
    results, vector_doubts = stack_space(lanes, out.dtype), doubts.view(f"u{lanes // 8}")

    def run_block(block: Value) -> None:
        def hope(vector: Value) -> None:
            (kept + vector * lanes).store(given := (words + (first + vector * lanes)).load(lanes))
            with hoping() as doubtful:
                (out + (first + vector * lanes)).store(value(given))
            vector_doubts[vector] = doubtful.get().astype(vector_doubts.dtype)

        def enlist(group: Value, listed: Value) -> tuple[Value]:
            loop = Loop(doubts[group], listed)
            bits, listed = loop.state
            loop.leave_unless(bits != 0)
            places[listed] = place = group * _GROUP + lowest_bit(bits)
            pending[listed] = kept[place]
            loop.repeat(bits & bits - 1, listed + 1)
            return (listed,)

        def settle(vector: Value) -> None:
            at = vector * lanes
            results.store(value((pending + at).load(lanes)))
            repeat(minimum(listed - at, lanes), lambda k: (out + (first + places[at + k])).store(results[k]))

        first = block * _BLOCK
        size = minimum(count - first, _BLOCK)
        doubts.clear(_BLOCK // _GROUP)
        repeat(size.quotient(lanes), hope, unrolled=False)
        (listed,) = repeat((size + (_GROUP - 1)).quotient(_GROUP), enlist, 0)
        (pending + listed).store(pending[0].repeat(lanes))  # fills the last vector, and needs no more retries
        repeat((listed + (lanes - 1)).quotient(lanes), settle, unrolled=False)

    repeat((count + (_BLOCK - 1)).quotient(_BLOCK), run_block)
