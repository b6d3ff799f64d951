"""The one loop that fills an array: the engine writes a tile of words, and a kernel turns them into values.

It reaches both through addresses, so it is compiled once.
"""

from typing import NamedTuple

import numpy as np

from variates.distributions.law import REFLECT
from variates.engines.block import MIRROR, SPARE, STATE, TAPE
from variates.engines.lanes import TILE_WORDS
from variates.jit import (
    Pointer,
    Value,
    Words,
    across,
    as_bytes,
    as_words,
    call,
    lanewise,
    register_lanes,
    routine,
    stack,
    where,
)
from variates.vmath.words import reflected


class Plan(NamedTuple):
    """The parts of a fill that depend on the engine and the recipe alone. An address of 0 skips a step."""

    engine: int  # its place among the engines
    steps: int  # native steps per word
    source: int
    pairing: int
    kernel: int
    survey: int
    mirror: int
    checks_empty: int


class Job(NamedTuple):
    plan: Plan
    parameters: int
    out: int
    words: int  # per value; 0 if that varies from value to value


_tile_space = stack(TILE_WORDS + 8)


@lanewise
def _mirror(words: Pointer, count: Value, mask: Value) -> None:
    def mirror_lanes(at: Value, lanes: int) -> None:
        word = (words + at).load(lanes)
        opposite = reflected(word.view(np.float64)).view(np.uint64)
        (words + at).store(where(mask == REFLECT, opposite, word ^ mask.view(np.uint64)))

    across(count, register_lanes(), mirror_lanes)


@routine(raises=True)
def fill_range(job: Job, block: Words, start: int, stop: int) -> None:
    """Write the values from `start` to `stop`, with the engine at the first of them."""
    plan, state, parameters, out = job.plan, block + STATE, as_words(job.parameters), as_words(job.out)
    if block[TAPE]:
        block[TAPE] += 8 * call(
            plan.kernel, as_words(block[TAPE]), parameters, as_bytes(out), start, stop - start
        )
        return
    tile = _tile_space()
    # Words that nothing reads again need not stay in the cache.
    is_final = plan.kernel == 0 and plan.pairing == 0 and not block[MIRROR]
    while start < stop:
        count = (
            stop - start if is_final else min(TILE_WORDS if job.words == 1 else TILE_WORDS // 2, stop - start)
        )
        words = tile if plan.kernel else out + start
        if plan.pairing == 0:
            used = count * job.words if job.words else call(plan.survey, parameters, start, count)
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
            call(plan.kernel, tile, parameters, as_bytes(out), start, count)
        start += count
