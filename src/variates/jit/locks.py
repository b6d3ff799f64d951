"""A jitted function that Python calls holds the locks of its arguments until it returns."""

import contextlib
import inspect
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils

_TAKEN = "variates_locks"


def _wait_for_last(*locks: Any) -> None:
    """The others are held, or None. Taking all again in one order rules out a deadlock."""
    present = [lock for lock in locks if lock is not None]
    for lock in present[:-1]:
        lock.release()
    try:
        for lock in sorted(present, key=id):
            lock.acquire()
    except BaseException:
        with contextlib.suppress(RuntimeError):
            locks[-1].release()
        raise


def _is_item_of_list() -> bool:
    """Numba runs no clean-up for those, so their locks would never be released."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "unbox_list":
        frame = frame.f_back
    return frame is not None


def hold_lock(owner: ir.Value, c: Any) -> Callable[[], None] | None:
    """While unboxing, take `owner._lock`. The result emits its release."""
    if _is_item_of_list():
        return None
    builder, python = c.builder, c.pyapi
    lock = python.object_getattr_string(owner, "_lock")
    python.decref(lock)  # the owner keeps it alive
    taken = vars(builder).setdefault(_TAKEN, [])
    taken.append(cgutils.alloca_once_value(builder, lock))  # null where an optional argument is None
    slot, no = taken[-1], python.bool_from_bool(cgutils.false_bit)
    acquired = python.call_method(lock, "acquire", [no])
    with cgutils.if_unlikely(builder, builder.icmp_unsigned("==", acquired, no)):
        wait = python.unserialize(python.serialize_object(_wait_for_last))
        locks = [
            builder.select(cgutils.is_null(builder, x), python.borrow_none(), x)
            for x in map(builder.load, taken)
        ]
        python.decref(python.call_function_objargs(wait, locks))
        python.decref(wait)
    python.decref(acquired)
    python.decref(no)

    def release() -> None:
        # No Python code runs here, so a pending Ctrl-C cannot come between the function and the release.
        with cgutils.if_likely(builder, cgutils.is_not_null(builder, builder.load(slot))), python.err_push():
            python.decref(python.call_method(builder.load(slot), "release"))

    return release
