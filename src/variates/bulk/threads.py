"""Large fills: threads take parts of the output in turn, and jump a copy of the engine to each."""

import contextlib
import ctypes
import threading

import numpy as np

from variates.bulk.tiles import Job, Plan, fill_range
from variates.engines import MACHINES
from variates.engines.core.block import SPARE, STATE
from variates.engines.core.machine import Machine, Steps
from variates.engines.core.moves import moves
from variates.interop import has_no_python_caller, is_in_loop
from variates.jit import call, routine
from variates.parallel import available_threads, is_pool_safe, prange
from variates.simd import Words, as_words, atomics

SMALLEST_PART = 2**18  # values; waking a thread and jumping take as long as drawing a good share of these
_ROUND = 2**23  # values per thread between two chances for Ctrl-C
_WORK_BEFORE_POOL = 2**25  # values
_SPARE_PART = 4  # times the cost of a jump: the least that is worth making a further part for

_work_so_far = 0

# A round's work is a table. Its first row holds these: the counts of parts in all, taken and finished, the
# length of a row, and the address of the routine that jumps the engine.
_PARTS, _ROW_SIZE, _ADVANCE, _TAKEN, _DONE = range(5)
# The row of each part holds these, and then its copy of the block.
_START, _STOP, _JUMP, _BLOCK = 0, 1, 2, 16


@routine(python=True, nogil=True, raises=True)
def _fill_alone(job: Job, block: Words, start: int, stop: int) -> None:
    fill_range(job, block, start, stop)


@routine(python=True, nogil=True, cold=True)
def _fill_parts(job: Job, rows: Words) -> None:
    """One thread's work: parts that no other has taken, while there are any."""
    while True:
        part = atomics.add(rows + _TAKEN, 1)
        if part >= rows[_PARTS]:
            return
        row = rows + (part + 1) * rows[_ROW_SIZE]
        if row[_JUMP]:
            call(rows[_ADVANCE], row + _BLOCK, Steps(row + _JUMP, 1, False))
        fill_range(job, row + _BLOCK, row[_START], row[_STOP])
        atomics.add(rows + _DONE, 1)


@routine(python=True, nogil=True)
def _finish(job: Job, rows: Words, block: Words) -> None:
    """See all parts done, and move the engine past them. Not in Python, where Ctrl-C could come between."""
    _fill_parts(job, rows)
    while atomics.read(rows + _DONE) < rows[_PARTS]:
        pass
    last = rows + (rows[_PARTS] * rows[_ROW_SIZE] + _BLOCK)
    # Box-Muller keeps a spare normal in the block, which other methods must leave alone.
    for i in range(SPARE if job.plan.pairing else STATE, rows[_ROW_SIZE] - 2 * _BLOCK):
        block[i] = last[i]


@routine(python=True, nogil=True, parallel=True)
def _fill_on_pool(job: Job, rows: int, block: Words, threads: int) -> None:
    plan, rest = job.plan[:], job[1:]  # Numba cannot carry a named tuple into a parallel loop
    for _ in prange(threads):
        _fill_parts(Job(Plan(*plan), *rest), as_words(rows))
    _finish(job, as_words(rows), block)


def _fill_on_own_threads(job: Job, rows: np.ndarray, block: int, threads: int) -> None:
    fill_parts, finish, address, helpers = _fill_parts.entry, _finish.entry, rows.ctypes.data, []
    try:
        with contextlib.suppress(RuntimeError):  # no more threads can start
            for _ in range(threads - 1):
                # A helper that comes late still reads the rows, and so keeps them alive.
                helper = threading.Thread(target=lambda: fill_parts(job, rows.ctypes.data), name="variates")
                helper.start()
                helpers.append(helper)
    finally:
        finish(job, address, block)
    for helper in helpers:
        helper.join()


def _threads_for(wanted: int, work: int) -> int:
    """Starting the pool is slow. Unless asked to, we do so only once large fills have taken about as long."""
    global _work_so_far
    _work_so_far += work
    if wanted == 1 or (not wanted and _work_so_far < _WORK_BEFORE_POOL):
        return 1
    available = available_threads()  # which also starts the pool
    return wanted or available


def fill_large(job: Job, block: int, count: int, threads: int) -> int:
    """Fill in rounds. After each, the engine stands just past the values written so far.

    The result is how many were written. A last round that suits one thread is left to the caller.
    """
    machine, words = MACHINES[job.plan.engine], max(job.words, 1)
    jump_cost = machine.jumps.cost if machine.jumps else 0
    smallest = max(max(SMALLEST_PART, jump_cost) // words, 2)
    spare = max(smallest, _SPARE_PART * jump_cost // words)
    each = max(_ROUND // (words * job.plan.cost), 1)
    # A thread must jump to its part, and could not know where that begins if the words per value vary. In a
    # parallel loop, the other threads are busy already.
    can_split = (
        machine.jumps and job.words and count >= 2 * smallest and not (is_in_loop() or has_no_python_caller())
    )
    threads = _threads_for(threads, count * words * job.plan.cost) if can_split else 1
    for start in range(0, count, threads * each):
        stop = min(start + threads * each, count)
        busy = min(threads, (stop - start) // smallest)
        if busy > 1:
            offsets = _part_offsets(stop - start, busy, spare)
            _fill_round(job, _rows(machine, job, block, start, stop, offsets), block, busy)
        elif stop == count:
            return start
        else:
            _fill_alone.entry(job, block, start, stop)
    return count


def _part_offsets(count: int, threads: int, least: int) -> list[int]:
    """Where the parts begin, at even places. Each batch of them takes half of what is left, or at last all.

    Cores differ in speed from moment to moment, and the small parts at the end let them finish together.
    This is factoring, by Hummel, Schonberg and Flynn (1992).
    """
    offsets: list[int] = []
    taken = 0
    while True:
        share = (count - taken) // threads
        is_last = share < 2 * least
        size = (share if is_last else share // 2) // 2 * 2
        offsets += range(taken, taken + threads * size, size)
        taken += threads * size
        if is_last:
            return offsets


def _rows(machine: Machine, job: Job, address: int, start: int, stop: int, offsets: list[int]) -> np.ndarray:
    size = STATE + machine.size
    block = np.frombuffer(memoryview((ctypes.c_uint64 * size).from_address(address)), np.uint64)
    # Box-Muller's spare normal takes no word, and the parts must begin where its pairs do.
    first_drawn = start + bool(job.plan.pairing and block[SPARE])
    borders = [start, *(first_drawn + offset for offset in offsets[1:]), stop]
    rows = np.empty((1 + len(offsets), _BLOCK + size + _BLOCK), np.uint64)
    rows[0, : _DONE + 1] = len(offsets), rows.shape[1], moves(machine).advance.address, 0, 0
    rows[1:, _START], rows[1:, _STOP] = borders[:-1], borders[1:]
    rows[1:, _JUMP] = [offset * job.words * job.plan.steps for offset in offsets]
    rows[1:, _BLOCK:-_BLOCK] = block
    return rows


def _fill_round(job: Job, rows: np.ndarray, block: int, threads: int) -> None:
    if is_pool_safe():
        _fill_on_pool.entry(job, rows.ctypes.data, block, threads)
    else:
        _fill_on_own_threads(job, rows, block, min(threads, available_threads()))
