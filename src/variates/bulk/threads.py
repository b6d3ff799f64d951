"""Large fills: each thread jumps a copy of the engine to its own part of the output."""

import ctypes

import numpy as np

from variates.bulk.tiles import Job, Plan, fill_range
from variates.engines import MACHINES
from variates.engines.block import SPARE, STATE
from variates.engines.machine import Machine, Steps
from variates.engines.moves import moves
from variates.jit import Words, as_words, call, prange, routine, usable_threads

SMALLEST_PART = 2**18  # values; waking a thread and jumping take as long as drawing a good share of these
_ROUND = 2**23  # values per thread between two chances for Ctrl-C
_WORK_BEFORE_POOL = 2**25  # values

_work_so_far = 0

# A thread's row holds these, and then its copy of the block.
_START, _STOP, _JUMP, _BLOCK = 0, 1, 2, 16


@routine(python=True, nogil=True, raises=True)
def _fill_alone(job: Job, block: Words, start: int, stop: int) -> None:
    fill_range(job, block, start, stop)


@routine(cold=True)
def _fill_part(job: Job, advance: int, row: Words) -> None:
    if row[_JUMP]:
        call(advance, row + _BLOCK, Steps(row + _JUMP, 1, False))
    fill_range(job, row + _BLOCK, row[_START], row[_STOP])


@routine(python=True, nogil=True, parallel=True)
def _fill_parts(job: Job, advance: int, rows: int, parts: int, block: Words, size: int) -> None:
    plan, rest = job.plan[:], job[1:]  # Numba cannot carry a named tuple into a parallel loop
    for part in prange(parts):
        _fill_part(Job(Plan(*plan), *rest), advance, as_words(rows) + np.int64(part) * (size + 2 * _BLOCK))
    # Here and not in Python, where Ctrl-C could come first. Only a pairing touches a waiting half.
    last = as_words(rows) + ((parts - 1) * (size + 2 * _BLOCK) + _BLOCK)
    for i in range(SPARE if job.plan.pairing else STATE, size):
        block[i] = last[i]


def _threads_for(wanted: int, work: int) -> int:
    """Unasked, the pool starts only once large fills have taken about as long as that does."""
    global _work_so_far
    _work_so_far += work
    return usable_threads(wanted) if wanted or _work_so_far >= _WORK_BEFORE_POOL else 1


def fill_large(job: Job, block: int, count: int, threads: int) -> int:
    """Fill in rounds. After each, the engine stands just past the values written so far.

    The result is how many were written. A last round that suits one thread is left to the caller.
    """
    machine, words = MACHINES[job.plan.engine], max(job.words, 1)
    smallest = max(max(SMALLEST_PART, machine.jumps.cost) // words, 2)
    each = max(_ROUND // (words * job.plan.cost), 1)
    # Where the words per value vary, no thread could know where its part begins.
    can_split = job.words and count >= 2 * smallest
    threads = _threads_for(threads, count * words * job.plan.cost) if can_split else 1
    for start in range(0, count, threads * each):
        stop = min(start + threads * each, count)
        parts = min(threads, (stop - start) // smallest)
        if parts > 1:
            _fill_round(machine, job, block, start, stop, parts)
        elif stop == count:
            return start
        else:
            _fill_alone.entry(job, block, start, stop)
    return count


def _fill_round(machine: Machine, job: Job, address: int, start: int, stop: int, parts: int) -> None:
    size = STATE + machine.size
    block = np.frombuffer(memoryview((ctypes.c_uint64 * size).from_address(address)), np.uint64)
    # A waiting half of a pair takes no word, and the parts must begin where pairs do.
    first_drawn = start + bool(job.plan.pairing and block[SPARE])
    share = (stop - start) // parts // 2 * 2
    rows = np.empty((parts, _BLOCK + size + _BLOCK), np.uint64)
    rows[:, _BLOCK:-_BLOCK] = block
    for part, row in enumerate(rows):
        row[_START] = first_drawn + part * share if part else start
        row[_STOP] = first_drawn + (part + 1) * share if part < parts - 1 else stop
        row[_JUMP] = part * share * job.words * job.plan.steps
    _fill_parts.entry(job, moves(machine).advance.address, rows.ctypes.data, parts, address, size)
