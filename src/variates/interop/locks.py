"""A compiled function that Python calls holds the locks of its arguments until it returns."""

import _thread
import contextlib
import ctypes
import inspect
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from variates.interop import objects
from variates.interop.express import decline_unless
from variates.interop.objects import call_function
from variates.interop.symbols import call_c
from variates.jit.unwinding import on_exception, own_clean_ups
from variates.simd.control import when
from variates.simd.divergence import cases
from variates.simd.pointers import Pointer
from variates.simd.tracing import as_words
from variates.simd.values import Value, trace

Link = tuple[Any, ...]
LINK_SIZE = 5  # its owner may add items
_ADDRESS, SETTING, _ACQUIRE, _RELEASE, _LOCK = range(LINK_SIZE)
_RLOCK = objects.known("rlock", _thread.RLock)
_TAKEN = "variates_locks"


def link(address: int, setting: int, lock: Any) -> Link:
    """Memory and its lock. A plain tuple is the quickest thing for compiled code to take apart."""
    return address, setting, lock.acquire, lock.release, lock


def _wait_for_last(*links: Link | None) -> None:
    """The others are held, or None. Taking all again in one order rules out a deadlock."""
    locks = [given[_LOCK] for given in links if given is not None]
    for lock in locks[:-1]:
        lock.release()
    try:
        for lock in sorted(locks, key=id):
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


def _take_another(python: Any, acquire: ir.Value, slots: list[ir.Value]) -> None:
    builder, no = python.builder, python.bool_from_bool(cgutils.false_bit)
    acquired = python.call_function_objargs(acquire, [no])
    with cgutils.if_unlikely(builder, builder.icmp_unsigned("==", acquired, no)):
        wait = python.unserialize(python.serialize_object(_wait_for_last))
        links = [
            builder.select(cgutils.is_null(builder, x), python.borrow_none(), x)
            for x in map(builder.load, slots)
        ]
        python.decref(python.call_function_objargs(wait, links))
        python.decref(wait)
    python.decref(acquired)
    python.decref(no)


def follow_link(given: ir.Value, c: Any) -> tuple[ir.Value, Callable[[], None] | None]:
    """While unboxing, take a link's lock. Gives its address, and a function that emits the release."""
    builder, python = c.builder, c.pyapi
    address = python.long_as_voidptr(python.tuple_getitem(given, _ADDRESS))
    if _is_item_of_list():
        return address, None
    acquire, taken = python.tuple_getitem(given, _ACQUIRE), vars(builder).setdefault(_TAKEN, [])
    slot = cgutils.alloca_once_value(builder, given)  # null where an optional argument is None
    taken.append(slot)
    if len(taken) == 1:
        python.decref(call_function(python, acquire))
    else:
        _take_another(python, acquire, taken)

    def release() -> None:
        # No Python code runs here, so a pending Ctrl-C cannot come between the function and the release.
        with cgutils.if_likely(builder, cgutils.is_not_null(builder, builder.load(slot))), python.err_push():
            python.decref(call_function(python, python.tuple_getitem(builder.load(slot), _RELEASE)))

    return address, release


@cache
def _place_of_owner() -> int | None:
    """Which word of an `RLock` names the thread that holds it, and is 0 otherwise. It is found by trying."""
    lock = _thread.RLock()
    words = (ctypes.c_uint64 * (type(lock).__basicsize__ // 8)).from_address(id(lock))
    with lock:
        places = [place for place, word in enumerate(words) if word == threading.get_ident()]
    return places[0] if objects.HAS_GIL and len(places) == 1 and words[places[0]] == 0 else None


@contextmanager
def holding(given: Pointer, is_brief: Value) -> Iterator[tuple[Pointer, Value]]:
    """In an express function, a block that has a link's memory to itself. It gets that, and the setting.

    A brief block keeps the GIL throughout. If no thread has the lock, it therefore need not take it, which
    would cost more than a draw.
    """
    context, builder = trace()
    python, place = context.get_python_api(builder), _place_of_owner()
    lock = objects.item(given, _LOCK)  # libraries such as gevent put locks of their own in Python's place
    is_known = objects.has_type(lock, _RLOCK) & (place is not None)
    is_free = cases(is_known, lambda: lock[place or 0] == 0, False)
    needs_lock = ~(is_brief & is_free)

    def release() -> None:
        with when(needs_lock, is_rare=False), python.err_push():
            python.decref(call_function(python, objects.item(given, _RELEASE).ir))

    with when(needs_lock, is_rare=False):
        acquired = call_function(python, objects.item(given, _ACQUIRE).ir)
        decline_unless(Pointer(acquired, np.uint8).address() != 0)
        python.decref(acquired)
    address = call_c("PyLong_AsVoidPtr", Pointer, objects.item(given, _ADDRESS))
    with own_clean_ups():
        on_exception(release)
        yield as_words(address), call_c("PyLong_AsLongLong", np.int64, objects.item(given, SETTING))
    release()
