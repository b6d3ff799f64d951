"""Words from chosen places in the sequence, for a part of an array that is made without the rest."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np

from variates.bulk.tiles import Plan, fill_range, for_words
from variates.engines import MACHINES
from variates.engines.core.block import REPLAY, SPARE, STATE
from variates.engines.core.moves import planned
from variates.jit import call, routine
from variates.simd import Integers, Words, stack

_SCRATCH = 2**10  # words
_scratch_space = stack(_SCRATCH)
_planned = cache(planned)


class _Ladder(NamedTuple):
    """Planned jumps of `lowest` words, twice that, four times that and so on."""

    apply: int
    jumps: Words
    size: int
    lowest: int


@routine(raises=True)
def _skip(plan: Plan, block: Words, ladder: _Ladder, count: int) -> None:
    if count and plan.pairing and block[SPARE]:
        block[SPARE], count = 0, count - 1
    rungs, jump = count // ladder.lowest, ladder.jumps
    while rungs:
        if rungs & 1:
            call(ladder.apply, block + STATE, jump)
        rungs, jump = rungs >> 1, jump + ladder.size
    fill_range(for_words(plan, _scratch_space()), block, 0, count % ladder.lowest)


@routine(python=True, nogil=True, raises=True)
def _gather(plan: Plan, block: Words, ladder: _Ladder, edges: Integers, runs: int, gathered: Words) -> None:
    position = written = 0
    for run in range(runs):
        start, stop = edges[2 * run], edges[2 * run + 1]
        _skip(plan, block, ladder, start - position)
        fill_range(for_words(plan, gathered), block, written, written + stop - start)
        position, written = stop, written + stop - start


def gather(plan: Plan, block: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The words that a kernel would get in each [start, stop) of `edges`. The engine moves past the last."""
    jumps, edges = MACHINES[plan.engine].jumps_for("a lazy draw"), np.ascontiguousarray(edges, np.int64)
    lowest = min(jumps.apply_cost, _SCRATCH)
    heights = range((int(edges[-1, 1]) // lowest).bit_length())
    rungs = np.array([_planned(jumps, lowest * plan.steps << height) for height in heights], np.uint64)
    ladder = _Ladder(jumps.apply.address, rungs.ctypes.data, jumps.size, lowest)
    gathered = np.empty(np.diff(edges).sum(), np.uint64)
    _gather.entry(plan, block.ctypes.data, ladder, edges.ctypes.data, len(edges), gathered.ctypes.data)
    return gathered


def skip(plan: Plan, block: np.ndarray, count: int) -> None:
    """Leave the engine as a draw of `count` words would."""
    gather(plan, block, np.array([[count, count]]))


@contextmanager
def replaying(block: np.ndarray, gathered: np.ndarray) -> Iterator[None]:
    """Feed gathered words to array draws, which must have a kernel and run on one thread."""
    block[REPLAY] = gathered.ctypes.data
    try:
        yield
    finally:
        block[REPLAY] = 0
