"""What Python knows of the parallel loops that run our code, and of the errors on their threads.

Numba drops an exception that is raised on a thread of its pool, but it does build it first. Ours then report
here, and the thread that started the loop raises them. `parallel.regions` is the compiled side of this.
"""

import ctypes
import os
import sys
import threading
import warnings
from typing import NoReturn

from variates.interop.symbols import SharedWords, ThreadLocal

# How many loops are running, plus an `EPOCH` for each time that one has started or ended.
LOOPS = SharedWords("loops", 1)
EPOCH = 2**20

# A task is one thread's share of a loop. It is these words on the thread's stack.
STARTER = 0  # who waits for the loop: the address of a task, or else the identity of a thread
OWNER = 1  # the epoch in which the loop started, plus the thread's number in it
OUTER_OWNER = 2  # the same for the outermost of nested loops
CLASHES = 3  # the address of the loop's word of the bits below
SPARE_POINTER = 4  # the last argument of the loop's kernel, whose place the task has taken
TASK_SIZE = 5
TASK = ThreadLocal("task")  # the one that a thread is running, which is 0 outside loops

# Two threads drew from one generator; or they gave one to a function that we cannot see into.
SURE_CLASH, POSSIBLE_CLASH = 1, 2
SHARED = (
    "the iterations of this prange loop share one generator, so its numbers would repeat and change from run "
    "to run. Give each its own: `streams = rng.spawn(n)` before the loop, and `r = streams[i]` inside it."
)

_reported: dict[int, BaseException] = {}  # the first error of each running loop, by its starter
_collected: dict[int, BaseException] = {}  # the error of the loop that has just ended, by thread


def _forget_loops() -> None:
    LOOPS.array[0] = (LOOPS.array[0] | EPOCH - 1) + 1
    _reported.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_loops)


def has_no_python_caller() -> bool:
    """Whether the function that asks runs on a thread of Numba's pool.

    The main thread has no caller either while Python builds an error that nothing has caught.
    """
    return sys._getframe(1).f_back is None and threading.get_ident() != threading.main_thread().ident


def is_in_loop() -> bool:
    return bool(TASK.in_python())


def report(error: BaseException) -> None:
    if task := TASK.in_python():
        _reported.setdefault(ctypes.c_int64.from_address(task + 8 * STARTER).value, error)
        return
    message = f"Numba dropped this error of a parallel loop, whose result is therefore wrong: {error}"
    try:
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    except RuntimeWarning:  # a filter has made it an error, which would be dropped as well
        print(f"variates: {message}", file=sys.stderr)


def collect(starter: int, own_error: BaseException | None) -> int:
    """Whether a loop has failed. The starting thread may have run a task too, and failed itself."""
    reported = _reported.pop(starter, None)
    if error := own_error or reported:
        hand_over(error)
    return error is not None


def hand_over(error: BaseException) -> None:
    """Make this what the thread's next `CollectedError` becomes."""
    _collected[threading.get_ident()] = error


def raise_collected() -> NoReturn:
    raise _collected.pop(threading.get_ident())


class CollectedError(Exception):
    """Compiled code raises this, which a jitted `except` can catch. In Python it becomes the real error."""

    def __init__(self) -> None:
        if has_no_python_caller():
            report(_collected[threading.get_ident()])
        raise_collected()


def report_clashes(starter: int, clashes: int) -> None:
    if clashes & SURE_CLASH:
        _reported[starter] = ValueError(SHARED)
        return
    warnings.warn(
        "two threads of a parallel loop gave the same generator to a function that is recursive or is called "
        "by its address. If it draws from that generator, numbers repeat. Give each iteration its own: "
        "`rng.stream(i)` or `streams[i]`.",
        RuntimeWarning,
        stacklevel=2,
    )
