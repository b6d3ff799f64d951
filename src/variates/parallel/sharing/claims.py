"""The check at run time that no two threads of a parallel loop draw from one generator.

A thread *claims* a generator by writing its task's owners into the words that follow the generator's block.
An owner names one run of one loop, so no claim has to be given up.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import signature
from numba.extending import intrinsic

from variates.interop.watch import CLASHES, EPOCH, LOOPS, OUTER_OWNER, OWNER, POSSIBLE_CLASH, SURE_CLASH
from variates.jit.routines import routine
from variates.jit.user_code import mark
from variates.parallel.regions import current_task
from variates.simd import atomics
from variates.simd.control import when
from variates.simd.pointers import Integers, Pointer
from variates.simd.tracing import Opaque, as_integers
from variates.simd.values import Value, trace, tracing

# The owners have the same places in a claim as in a task. Finding the task takes a call, so a stamp shows
# more quickly that a claim is already ours: it is made of the epoch and the address of our stack frame.
_STAMP = 0
_SCATTER = 0x2545F4914F6CDD1D  # odd, so that no two epochs and frames are likely to give one stamp


@routine(inline=True)
def _clashes(place: Integers, owner: int) -> bool:
    """Write an owner, and say whether another thread of the same loop was there."""
    return atomics.read(place) != owner and 0 < atomics.exchange(place, owner) ^ owner < EPOCH


@routine(cold=True)
def _claim_anew(claim: Integers, kind: int) -> None:
    """A clash is only noted. If this could raise, Numba would count references in each caller's loop."""
    address = current_task()
    if not address:  # the loops that are running belong to other threads
        return
    task = as_integers(address)
    is_shared = _clashes(claim + OUTER_OWNER, task[OUTER_OWNER])
    if is_shared or (task[OWNER] != task[OUTER_OWNER] and _clashes(claim + OWNER, task[OWNER])):
        atomics.set_bits(as_integers(task[CLASHES]), kind)


def _frame_address() -> Value:
    builder, level = trace().builder, ir.IntType(32)(0)
    kind = ir.FunctionType(cgutils.voidptr_t, [level.type])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.frameaddress.p0i8")
    return Pointer(builder.call(function, [level]), np.uint8).address()


def _claim(claim: Pointer, is_sure: bool) -> None:
    # This is 0 when the function starts. In a loop, it leaves one comparison of registers for each draw.
    latest = Pointer(cgutils.alloca_once(trace().builder, ir.IntType(64)), np.int64)
    with when(latest[0] != claim.address(), is_rare=False):
        latest[0], loops = claim.address(), LOOPS.pointer()[0]
        stamp = loops * _SCATTER + _frame_address()
        with when(loops & EPOCH - 1 != 0, is_rare=False), when(claim[_STAMP] != stamp):
            _claim_anew(claim, SURE_CLASH if is_sure else POSSIBLE_CLASH)
            claim[_STAMP] = stamp


def _claim_within(kind: types.Type, value: ir.Value, path: tuple[int, ...], is_sure: bool) -> None:
    context, builder = trace()
    if isinstance(kind, types.Optional):
        optional = context.make_helper(builder, kind, value)
        with builder.if_then(cgutils.as_bool_bit(builder, optional.valid)):
            _claim_within(kind.type, optional.data, path, is_sure)
    elif isinstance(kind, types.BoundFunction):
        _claim_within(kind.this, value, path, is_sure)
    elif path:
        _claim_within(kind[path[0]], builder.extract_value(value, path[0]), path[1:], is_sure)
    elif kind != types.none:
        _claim((kind.handle_class(Opaque(kind, value)).block + kind.size).view(np.int64), is_sure)


@cache
def claimer(path: tuple[int, ...], is_sure: bool) -> Callable[..., Any]:
    """A jitted function that claims its argument, or the item of nested tuples at these positions.

    When the loop ends, a clash is an error if we are sure that the thread will draw, and otherwise a warning.
    """

    def emit(context: Any, builder: ir.IRBuilder, sig: Any, arguments: list[ir.Value]) -> ir.Value:
        mark(builder.module)
        with tracing(context, builder):
            _claim_within(sig.args[0], arguments[0], path, is_sure)
        return context.get_dummy_value()

    @intrinsic
    def claim(typing_context: Any, holder: types.Type) -> Any:
        return signature(types.none, holder), emit

    return claim
