"""The one loop that fills an array: the engine writes a tile of words, and a kernel turns them into values.

It reaches both through addresses, so it is compiled once.
"""

from typing import NamedTuple

from variates.engines.block import SPARE, STATE
from variates.engines.lanes import TILE_WORDS
from variates.jit import Words, as_bytes, as_words, call, routine, stack


class Plan(NamedTuple):
    """The parts of a fill that depend on the engine and the recipe alone. An address of 0 skips a step."""

    engine: int  # its place among the engines
    steps: int  # native steps per word
    source: int
    pairing: int
    kernel: int
    survey: int


class Job(NamedTuple):
    plan: Plan
    parameters: int
    out: int
    words: int  # per value; 0 if that varies from value to value


_tile_space = stack(TILE_WORDS + 8)


@routine(raises=True)
def fill_range(job: Job, block: Words, start: int, stop: int) -> None:
    """Write the values from `start` to `stop`, with the engine at the first of them."""
    plan, state, parameters, out = job.plan, block + STATE, as_words(job.parameters), as_words(job.out)
    if plan.kernel == 0 and plan.pairing == 0:
        call(plan.source, state, out + start, stop - start)
        return
    tile = _tile_space()
    while start < stop:
        count = min(TILE_WORDS if job.words == 1 else TILE_WORDS // 2, stop - start)
        if plan.pairing == 0:
            words = count * job.words if job.words else call(plan.survey, parameters, start, count)
            call(plan.source, state, tile, words)
        elif block[SPARE]:
            count, tile[0], block[SPARE] = 1, block[SPARE], 0
        elif count == 1:
            call(plan.source, state, tile, 2)
            call(plan.pairing, tile, tile, 1)
            block[SPARE] = tile[1]
        else:
            count -= count % 2
            call(plan.source, state, tile, count)
            call(plan.pairing, tile, tile if plan.kernel else out + start, count // 2)
        if plan.kernel:
            call(plan.kernel, tile, parameters, as_bytes(out), start, count)
        elif count == 1:
            out[start] = tile[0]
        start += count
