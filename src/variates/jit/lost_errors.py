"""Errors raised on a thread of Numba's pool, which Numba drops.

Numba does build the exception first. Ours then report here, and the thread that started the loop raises them.
"""

import sys
import threading
from collections import Counter

_count = 0
_latest: Exception | None = None
_open_loops: Counter[int] = Counter()  # by the thread that started them


def report(error: Exception) -> None:
    global _count, _latest
    _count, _latest = _count + 1, error
    if not _open_loops:
        print(
            f"variates: Numba dropped this error of a parallel loop, whose result is wrong: {error}",
            file=sys.stderr,
        )


def open_loop() -> int:
    _open_loops[threading.get_ident()] += 1
    return _count


def close_loop(count_before: int) -> None:
    """Nothing says which loop a pool thread was serving, so every loop that was open raises."""
    thread = threading.get_ident()
    _open_loops[thread] -= 1
    if _open_loops[thread] <= 0:
        del _open_loops[thread]
    if _latest and _count != count_before:
        raise type(_latest)(*_latest.args)


def is_in_loop() -> bool:
    return threading.get_ident() in _open_loops
