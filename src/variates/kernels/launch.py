"""Running a job: on one thread or on all, and then raising what stopped it."""

import contextlib
import ctypes
import pickle
import struct
import threading
from typing import Any

import numpy as np

from variates.interop import (
    CollectedError,
    allow_interrupt,
    hand_over,
    has_no_python_caller,
    in_python,
    is_in_loop,
)
from variates.jit import call, call_fails, routine
from variates.kernels import directions
from variates.kernels.failures import name_path
from variates.kernels.job import (
    BUSY,
    CALLER,
    CHUNK,
    CODE,
    COST,
    COUNTDOWN,
    DIRECTIONS,
    END,
    FIRST_CHILD,
    FIRST_INTERVAL,
    INTERVAL,
    IS_INTERRUPTED,
    LANES,
    LAST_LOOK,
    LIMIT,
    LOCK,
    NEXT,
    PICKLE,
    PICKLE_SIZE,
    SAMPLING,
    START,
    VALUES,
    Stretch,
    at_address,
    nap,
)
from variates.kernels.sampling import SAMPLINGS, SOBOL
from variates.parallel import available_threads, does_caller_take_part, is_pool_safe, prange
from variates.simd import Integers, address_of, as_integers, atomics

_WORTH_THREADS = 2**18  # in the units of `analysis.cost`: about a tenth of a millisecond
_CHUNKS_PER_THREAD, _LARGEST_CHUNK = 64, 2**12
_SPINS_BEFORE_NAP = 2**18
_SOBOL = SAMPLINGS.index(SOBOL)


@routine(python=True, nogil=True, cold=True)
def _work(job: Integers) -> None:
    """One thread's share. The calling thread then waits for the others here, where it can see Ctrl-C."""
    atomics.add(job + BUSY, 1)
    call_fails(job[CODE], job)
    atomics.add(job + BUSY, -1)
    spins = 0
    while atomics.thread_identity() == job[CALLER] and atomics.read(job + BUSY):
        spins += 1
        if spins > _SPINS_BEFORE_NAP:
            nap(job)


@routine(python=True, nogil=True, raises=True)
def _work_as_caller(job: Integers) -> None:
    _work(job)
    if job[IS_INTERRUPTED]:
        allow_interrupt()  # raises the pending exception


@routine(python=True, nogil=True, parallel=True)
def _work_on_pool(address: int, threads: int) -> None:
    for _ in prange(threads):
        _work(as_integers(address))
    if as_integers(address)[IS_INTERRUPTED]:
        allow_interrupt()


def _work_on_own_threads(address: int, threads: int) -> None:
    work, work_as_caller, helpers = _work.entry, _work_as_caller.entry, []
    try:
        with contextlib.suppress(RuntimeError):  # no more threads can start
            for _ in range(threads - 1):
                helpers.append(threading.Thread(target=work, args=(address,), name="variates"))
                helpers[-1].start()
        work_as_caller(address)
    except BaseException:
        at_address(address)[LIMIT] = 0
        raise
    finally:
        # The job's memory ends with this call, so not even a second Ctrl-C may cut this short.
        while any(helper in threading.enumerate() for helper in helpers):
            with contextlib.suppress(KeyboardInterrupt, RuntimeError):
                for helper in helpers:
                    helper.join()


def _share_out(address: int, wanted: int) -> int:
    """Run the job on several threads, and give 1; or else give 0."""
    if is_in_loop() or has_no_python_caller():  # the other threads are busy already
        return 0
    job, available = at_address(address), available_threads()
    lanes = int(job[LANES])
    vectors = -(-int(job[END] - job[START]) // lanes)
    threads = min(wanted or available, available, vectors)
    if threads == 1:
        return 0
    job[CHUNK] = min(max(vectors // (threads * _CHUNKS_PER_THREAD), 1) * lanes, _LARGEST_CHUNK)
    if is_pool_safe() and does_caller_take_part():
        _work_on_pool.entry(address, threads)
    else:
        _work_on_own_threads(address, threads)
    return 1


@routine(python=True, raises=True)
def _call_again(values: Integers) -> None:
    call(values[0], values + 1)


def _error_of_callee(address: int) -> BaseException:
    """Threads of a pool cannot keep an exception, so the call that failed is made once more."""
    try:
        _call_again.entry(address + 8 * VALUES)
    except Exception as error:
        return error.with_traceback(None)
    return RuntimeError("a function that the kernel calls raised an error, but not when it was called again")


def _number(cell: int, dtype: np.dtype) -> Any:
    if dtype.kind == "f":
        return struct.unpack("d", struct.pack("q", cell))[0]
    return bool(cell) if dtype.kind == "b" else cell % 2**64 if dtype.kind == "u" else cell


def _hand_over_failure(address: int) -> None:
    job = at_address(address)
    failure, dtypes, where = pickle.loads(ctypes.string_at(int(job[PICKLE]), int(job[PICKLE_SIZE])))
    values = [*map(_number, job[VALUES:].tolist(), dtypes)]
    error = failure.build(values) if failure else _error_of_callee(address)
    path, sampling = int(Stretch.of(job).number(job[LIMIT])), SAMPLINGS[job[SAMPLING]]
    hand_over(name_path(error, path, int(job[FIRST_CHILD]), sampling, where))


def _note_directions(address: int) -> None:
    at_address(address)[DIRECTIONS] = directions.table().ctypes.data


_share_out_in_python, _hand_over_in_python = in_python(_share_out), in_python(_hand_over_failure)
_note_directions_in_python = in_python(_note_directions)


@routine(python=True, nogil=True, raises=True, cold=True)
def launch(job: Integers, threads: int) -> None:
    """Run all paths of a job whose caller has set its first words and its inputs."""
    job[CALLER] = atomics.thread_identity()
    job[COUNTDOWN] = job[INTERVAL] = job[FIRST_INTERVAL]
    job[LAST_LOOK] = job[IS_INTERRUPTED] = job[BUSY] = job[LOCK] = 0
    count = job[CHUNK] = job[END] - job[START]
    job[NEXT], job[LIMIT] = job[START], job[END]
    if job[SAMPLING] == _SOBOL:
        _note_directions_in_python(address_of(job))
    is_large = count > job[LANES] and count / job[LANES] * job[COST] >= _WORTH_THREADS
    if threads == 1 or not is_large or not _share_out_in_python(address_of(job), threads):
        _work_as_caller(job)
    if job[LIMIT] < job[END]:
        _hand_over_in_python(address_of(job))
        raise CollectedError
