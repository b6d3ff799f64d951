"""How many threads a fill may use, and whether they may be those of Numba's pool."""

import contextlib
import os
import threading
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


def available_threads() -> int:
    """Numba's thread count. This starts the pool."""
    if _layer() is None:
        import multiprocessing  # slow to import, and Numba does so here anyway

        start_method = multiprocessing.get_start_method(allow_none=True)
        try:
            numba.get_num_threads()
        finally:
            # Numba asks for the start method, and after that a program could no longer choose one.
            multiprocessing.set_start_method(start_method, force=True)
    return numba.get_num_threads()


def most_threads() -> int:
    """The size of Numba's pool, without starting it."""
    return numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]


def is_pool_safe() -> bool:
    """The workqueue layer aborts when two threads use it at once, and another may do so at any time."""
    is_alone = threading.active_count() == 1 and threading.get_ident() == threading.main_thread().ident
    return not _pool_is_inherited and (is_alone or _layer() != "workqueue")


def does_caller_take_part() -> bool:
    """Whether the thread that starts a loop runs a share of it. On workqueue it waits, deaf to Ctrl-C."""
    return _layer() != "workqueue"
