"""The one loop that fills an array: the engine writes a tile of words, and a kernel turns them into values.

It reaches both through addresses, so it is compiled once.
"""

from typing import NamedTuple

import numpy as np

from variates.distributions.law import REFLECT
from variates.engines.core.block import MIRROR, REPLAY, SPARE, STATE
from variates.engines.core.lanes import TILE_WORDS
from variates.jit import call, routine
from variates.simd import (
    Pointer,
    Value,
    Words,
    across,
    address_of,
    as_bytes,
    as_words,
    clamp,
    constant,
    lanewise,
    register_lanes,
    stack,
    where,
)
from variates.vmath.words import reflected


class Plan(NamedTuple):
    """The parts of a fill that no argument changes, mostly routines. An address of 0 skips a step."""

    engine: int  # its place among the engines
    steps: int  # native steps per word
    source: int
    pairing: int
    kernel: int
    validator: int
    mirror: int
    checks_empty: int
    cost: int = 1  # see `Hints`
    substitute: int = 0  # a routine that may do a fill in the kernel's place
    is_by_row: int = 0  # whether each value is a vector, whose entries replace its words in the result


class Job(NamedTuple):
    plan: Plan
    parameters: int
    out: int
    words: int  # per value; 0 if that varies from value to value


_SHARING_ROWS = 64
_tile_space = stack(TILE_WORDS + 8)


@lanewise
def for_words(plan: Plan, out: Pointer) -> Job:
    """A job that writes the words themselves, as the plan's kernel would get them."""
    zero = plan.kernel & 0
    return Job(plan._replace(kernel=zero, substitute=zero), 0, address_of(out), 1)


@lanewise
def _mirror(words: Pointer, count: Value, mask: Value) -> None:
    def mirror_lanes(at: Value, lanes: int) -> None:
        word = (words + at).load(lanes)
        opposite = reflected(word.view(np.float64)).view(np.uint64)
        (words + at).store(where(mask == REFLECT, opposite, word ^ mask.view(np.uint64)))

    across(count, register_lanes(), mirror_lanes)


@lanewise
def _tileful(plan: Plan, words: Value, left: Value) -> Value:
    """How many values to do next. Traced, since Numba would compile its `min` and `max` on a cold start."""
    fitting = (TILE_WORDS / where(words == 0, 2, words).astype(np.float64)).astype(np.int64)
    # Long and costly rows need no tile, and may share a large matrix that is slow to fetch for only a few.
    is_shared = (plan.is_by_row != 0) & (plan.cost > 1) & (words <= 4096)
    return clamp(fitting, where(is_shared, constant(_SHARING_ROWS, np.int64), 1), left)


@routine(raises=True)
def fill_range(job: Job, block: Words, start: int, stop: int) -> None:
    """Write the values from `start` to `stop`, with the engine at the first of them."""
    plan, state, parameters, out = job.plan, block + STATE, as_words(job.parameters), as_words(job.out)
    if start == stop:
        return
    if block[REPLAY]:
        block[REPLAY] += 8 * call(
            plan.kernel, as_words(block[REPLAY]), parameters, as_bytes(out), start, stop - start
        )
        return
    if plan.substitute and call(plan.substitute, job, block, start, stop):
        return
    tile = _tile_space()
    # Where the words are the result, nothing reads them again, so they need not come in tiles.
    is_final = plan.kernel == 0 and plan.pairing == 0 and not block[MIRROR]
    while start < stop:
        count = stop - start if is_final else _tileful(plan, job.words, stop - start)
        words = tile if plan.kernel and not plan.is_by_row else out + start * job.words
        if plan.pairing == 0:
            used = count * job.words if job.words else call(plan.validator, parameters, start, count)
            call(plan.source, state, words, used)
        elif block[SPARE]:
            count, words[0], block[SPARE] = 1, block[SPARE], 0
        elif count == 1:
            call(plan.source, state, tile, 2)
            call(plan.pairing, tile, tile, 1)
            words[0], block[SPARE] = tile[0], tile[1]
        else:
            count -= count % 2
            call(plan.source, state, tile, count)
            call(plan.pairing, tile, words, count // 2)
        if block[MIRROR]:
            _mirror(words, count if plan.pairing else used, plan.mirror)
        if plan.kernel:
            call(plan.kernel, words, parameters, as_bytes(out), start, count)
        start += count
