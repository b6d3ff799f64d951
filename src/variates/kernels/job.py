"""The table of words that describes one call of a kernel, and that its threads share."""

import ctypes
import time
from typing import Any, NamedTuple

import numpy as np

from variates.interop import call_python
from variates.jit import routine
from variates.simd import Integers, Pointer, Word, address_of, atomics, lanewise, trace, when

# The caller sets these. The first four are those of `Compiled`, and the next is the parent engine's block.
CODE, LANES, COST, FIRST_INTERVAL, PARENT = range(5)
START, END, FIRST_PATH, RUN_BITS, GAP = range(5, 10)  # those of a `Stretch`
FIRST_CHILD, SAMPLING, POINT_BITS = range(10, 13)  # the call's; a place in `SAMPLINGS`; see `point_bits`
CHUNK, DIRECTIONS = range(13, 15)  # how many paths a thread takes at a time; the table of Sobol' points
# Only the thread that made the call uses these, to look for Ctrl-C. They have a cache line to themselves.
CALLER, COUNTDOWN, INTERVAL, LAST_LOOK, IS_INTERRUPTED = range(16, 21)
LIMIT = 32  # paths from this one on need not run: it is the lowest that has failed, or 0 after Ctrl-C
NEXT, BUSY, LOCK = range(48, 51)  # the first path that no thread has taken, and how many threads are at work
# The lowest failed path's record: the address and size of a pickle that describes it, and its values.
PICKLE, PICKLE_SIZE, VALUES = range(64, 67)
MOST_VALUES = 1024
_RECORD_SIZE = MOST_VALUES + 2
INPUTS = VALUES + _RECORD_SIZE

_BETWEEN_LOOKS = 20_000_000  # ns
_LONGEST_INTERVAL = 4096


class Stretch(NamedTuple):
    """Some of a call's paths. Their `places` index the job's arrays.

    Their numbers in the call count from `first_path`, and skip `gap` after each run of 2**`run_bits`. So one
    job can take the same points from every scrambling.
    """

    places: range
    first_path: Any = 0
    run_bits: Any = 0
    gap: Any = 0

    @classmethod
    def of(cls, job: Any) -> "Stretch":
        """As much as `number` needs."""
        return cls(range(0), job[FIRST_PATH], job[RUN_BITS], job[GAP])

    def number(self, place: Any) -> Any:
        return self.first_path + place + (place >> self.run_bits) * self.gap

    def part(self, start: int, length: int) -> "Stretch":
        return self._replace(places=self.places[start : start + length])


def at_address(address: int) -> np.ndarray:
    return np.frombuffer(memoryview((ctypes.c_int64 * INPUTS).from_address(address)), np.int64)


@routine(cold=True)
def report(
    job: Integers, paths: Integers, failed: Word, pickle: int, size: int, values: Integers, count: int
) -> None:
    """Record a failure, if its path is the lowest so far. `values` has rows, with a column for each lane."""
    while not atomics.replace(job + LOCK, 0, 1):
        pass
    for lane in range(job[LANES]):
        limit = atomics.read(job + LIMIT)
        if (
            failed >> np.uint64(lane) & np.uint64(1)
            and paths[lane] < limit
            and atomics.replace(job + LIMIT, limit, paths[lane])
        ):
            job[PICKLE], job[PICKLE_SIZE] = pickle, size
            for k in range(count if count < _RECORD_SIZE else _RECORD_SIZE):
                job[VALUES + k] = values[k * job[LANES] + lane]
    atomics.write(job + LOCK, 0)


def _look(address: int) -> None:
    """Python raises KeyboardInterrupt as it enters this. The rest keeps such calls about 20 ms apart."""
    job, now = at_address(address), time.monotonic_ns()
    wanted = (
        int(job[INTERVAL]) * _BETWEEN_LOOKS // max(now - int(job[LAST_LOOK]), 1)
        if job[LAST_LOOK]
        else job[INTERVAL]
    )
    job[INTERVAL], job[LAST_LOOK] = max(min(wanted, 4 * job[INTERVAL], _LONGEST_INTERVAL), 1), now


def _nap(address: int) -> None:
    time.sleep(1e-4)


def _stopping_if_raised(function: Any) -> Any:
    @lanewise
    def call_back(job: Pointer) -> None:
        """An exception stays pending on this thread, until all threads have stopped."""
        if trace().context is not None:
            with when(call_python(function, address_of(job))[0]):
                job[IS_INTERRUPTED] = 1
                atomics.write(job + LIMIT, 0)

    return call_back


_look_for_interrupt, nap = _stopping_if_raised(_look), _stopping_if_raised(_nap)


@routine(cold=True)
def check_in(job: Integers) -> int:
    """What a running kernel does every few microseconds. It gives the limit."""
    if atomics.thread_identity() == job[CALLER]:
        job[COUNTDOWN] -= 1
        if job[COUNTDOWN] <= 0:
            _look_for_interrupt(job)
            job[COUNTDOWN] = job[INTERVAL]
    return atomics.read(job + LIMIT)
