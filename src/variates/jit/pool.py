"""When Numba's thread pool may be used without the caller having asked for it."""

import contextlib
import ctypes
import os
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numba

_FORKED_WITHOUT_EXEC = 0x40  # PF_FORKNOEXEC, among the flags in /proc/self/stat


def _layer() -> str | None:
    try:
        return numba.threading_layer()
    except ValueError:  # no pool has started
        return None


def _is_fork() -> bool:
    with contextlib.suppress(OSError, IndexError, ValueError):
        flags = Path("/proc/self/stat").read_text().rpartition(")")[2].split()[6]
        return bool(int(flags) & _FORKED_WITHOUT_EXEC)
    return False


# GNU OpenMP aborts a forked child that uses its parent's pool. The fork may precede this import.
_pool_is_inherited = _layer() is not None and _is_fork()


def _note_fork() -> None:
    global _pool_is_inherited
    _pool_is_inherited = _layer() is not None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


@cache
def _omp_in_parallel() -> Callable[[], int]:
    from numba.np.ufunc import omppool

    # Where the symbol is out of reach, OpenMP's default still runs a nested region on one thread.
    return getattr(ctypes.CDLL(omppool.__file__), "omp_in_parallel", lambda: 0)


def usable_threads(wanted: int) -> int:
    """`wanted`, or Numba's thread count if that is 0; but 1 where threads would abort or nest."""
    if wanted == 1 or _pool_is_inherited:
        return 1
    python_threads = {thread.ident for thread in threading.enumerate()}
    if threading.get_ident() not in python_threads:
        return 1
    available = numba.get_num_threads()  # starts the pool
    # The workqueue layer aborts when two threads use it at once, and another thread may do so at any time.
    if _layer() == "workqueue" and python_threads != {threading.get_ident()}:
        return 1
    if _layer() == "omp" and _omp_in_parallel()():
        return 1
    return wanted or available
