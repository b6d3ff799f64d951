"""A jitted function that Python calls holds the locks of its arguments until it returns."""

import contextlib
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, models, register_model, unbox

from variates.jit.objects import attribute, call_function, call_method
from variates.jit.pointers import PointerType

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


def _take_another(python: Any, lock: ir.Value, slots: list[ir.Value]) -> None:
    builder, no = python.builder, python.bool_from_bool(cgutils.false_bit)
    acquired = call_method(python, lock, "acquire", no)
    with cgutils.if_unlikely(builder, builder.icmp_unsigned("==", acquired, no)):
        wait = python.unserialize(python.serialize_object(_wait_for_last))
        locks = [
            builder.select(cgutils.is_null(builder, x), python.borrow_none(), x)
            for x in map(builder.load, slots)
        ]
        python.decref(python.call_function_objargs(wait, locks))
        python.decref(wait)
    python.decref(acquired)
    python.decref(no)


def hold_lock(owner: ir.Value, c: Any) -> Callable[[], None] | None:
    """While unboxing, take `owner._lock`. The result emits its release."""
    if _is_item_of_list():
        return None
    builder, python = c.builder, c.pyapi
    lock, taken = attribute(python, owner, "_lock"), vars(builder).setdefault(_TAKEN, [])
    slot = cgutils.alloca_once_value(builder, lock)  # null where an optional argument is None
    taken.append(slot)
    if len(taken) == 1:
        python.decref(call_method(python, lock, "acquire"))
    else:
        _take_another(python, lock, taken)

    def release() -> None:
        # No Python code runs here, so a pending Ctrl-C cannot come between the function and the release.
        with cgutils.if_likely(builder, cgutils.is_not_null(builder, builder.load(slot))), python.err_push():
            python.decref(call_method(python, builder.load(slot), "release"))

    return release


def link(address: int, lock: Any) -> tuple[Any, ...]:
    """What Python passes for a `Locked` pointer. A plain tuple is the quickest thing to take apart."""
    return address, lock.acquire, lock.release


class LockedType(PointerType):
    """A pointer whose lock is held for the whole of a call from Python."""


register_model(LockedType)(models.PointerModel)
Locked = Annotated[Any, LockedType(types.uint64)]


@unbox(LockedType)
def _unbox_link(kind: LockedType, given: ir.Value, c: Any) -> NativeValue:
    builder, python = c.builder, c.pyapi
    address, acquire, release = (python.tuple_getitem(given, k) for k in range(3))
    pointer = builder.bitcast(python.long_as_voidptr(address), c.context.get_value_type(kind))
    acquired = call_function(python, acquire)
    python.decref(acquired)

    def clean_up() -> None:
        with python.err_push():
            python.decref(call_function(python, release))

    return NativeValue(pointer, is_error=cgutils.is_null(builder, acquired), cleanup=clean_up)
