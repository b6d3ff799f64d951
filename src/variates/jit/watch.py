"""What the whole process knows of the parallel loops that are running, and of the errors on their threads.

Numba drops an exception that is raised on a thread of its pool, but it does build it first. Ours then report
here, and the thread that started the loop raises them.
"""

import os
import sys
import warnings

import llvmlite.binding
import numpy as np

from variates.sources import DIGEST

# Compiled code finds these words by name, so that it can be cached.
SYMBOL = f"variates_watch_{DIGEST}"
LOOPS = 0  # how many are running, plus an `EPOCH` for each time that one has started or ended
THREAD_NUMBER = 1  # the address of Numba's `get_thread_id`, which exists only once its pool has started
ERRORS = 2  # how many were reported
DOUBTS = 3  # how often two threads have given one generator to a function that we cannot see into
EPOCH = 2**20

_words = np.zeros(32, np.int64)[12:]  # with a cache line to themselves
llvmlite.binding.add_symbol(SYMBOL, _words.ctypes.data)
_latest_error: Exception | None = None

_DOUBT = (
    "two threads of a parallel loop gave the same generator to a recursive or first-class function. If that "
    "function draws from it, numbers repeat. Give each iteration its own: `rng.stream(i)` or `streams[i]`."
)


def _forget_loops() -> None:
    _words[LOOPS] = (_words[LOOPS] | EPOCH - 1) + 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_loops)


def is_on_pool_thread() -> bool:
    """Whether the function that asks has no Python caller, as happens only on a thread of Numba's pool."""
    return sys._getframe(1).f_back is None


def report(error: Exception) -> None:
    global _latest_error
    _latest_error = error
    _words[ERRORS] += 1
    if _words[LOOPS] % EPOCH == 0:
        message = f"Numba dropped this error of a parallel loop, whose result is therefore wrong: {error}"
        try:
            warnings.warn(message, RuntimeWarning, stacklevel=1)
        except RuntimeWarning:  # a filter has made it an error, which would be dropped as well
            print(f"variates: {message}", file=sys.stderr)


def raise_what_was_reported(errors_before: int, doubts_before: int) -> None:
    """Nothing says which loop a pool thread was serving, so every loop that was running raises."""
    if _latest_error and _words[ERRORS] != errors_before:
        raise type(_latest_error)(*_latest_error.args)
    if _words[DOUBTS] != doubts_before:
        warnings.warn(_DOUBT, RuntimeWarning, stacklevel=2)
