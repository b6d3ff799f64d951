"""A compiled function that Python calls holds the locks of its arguments until it returns."""

import contextlib
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, models, register_model, unbox

from variates.interop.objects import call_function
from variates.simd.pointers import PointerType

Link = tuple[Any, ...]
_ADDRESS, SETTING, _ACQUIRE, _RELEASE, _LOCK = range(5)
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


class LockedType(PointerType):
    """A pointer that Python passes as a `link`."""


register_model(LockedType)(models.PointerModel)
Locked = Annotated[Any, LockedType(types.uint64)]


@unbox(LockedType)
def _unbox_link(kind: LockedType, given: ir.Value, c: Any) -> NativeValue:
    address, release = follow_link(given, c)
    pointer = c.builder.bitcast(address, c.context.get_value_type(kind))
    return NativeValue(pointer, is_error=c.pyapi.c_api_error(), cleanup=release)
