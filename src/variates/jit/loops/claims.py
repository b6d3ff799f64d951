"""The check at run time that no two threads of a parallel loop draw from one generator.

A thread *claims* a generator by writing its number and the current epoch after the generator's block. The
epoch changes whenever a loop starts or ends, so no claim has to be given up.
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

from variates.jit import atomics, watch
from variates.jit.control import when
from variates.jit.errors import ParameterError
from variates.jit.loops.regions import THREAD_NUMBER_TYPE, watch_words
from variates.jit.pointers import Integers, stack_space
from variates.jit.routines import routine
from variates.jit.tracing import Opaque, as_bytes, lanewise
from variates.jit.unwinding import as_one_call
from variates.jit.user_code import mark
from variates.jit.values import Value, trace, tracing

SHARED = (
    "the iterations of this prange loop share one generator, so its numbers would repeat and change from run "
    "to run. Give each its own: `streams = rng.spawn(n)` before the loop, and `r = streams[i]` inside it."
)
# Asking for the thread's number takes a call. The stamp shows more quickly that a claim is already ours.
_STAMP, _OWNER = range(2)
_SCATTER = 0x2545F4914F6CDD1D  # odd, so that no two epochs and stack addresses are likely to give one stamp

_watch = lanewise(lambda: watch_words())


@lanewise
def _thread_number() -> Value:
    """Numba's number and not the system's, since TBB passes a number on from thread to thread."""
    builder = trace().builder
    function = builder.bitcast(
        as_bytes(watch_words()[watch.THREAD_NUMBER]).ir, THREAD_NUMBER_TYPE.as_pointer()
    )
    return Value(builder.call(function, []), np.int32).astype(np.int64)


@routine(raises=True, cold=True)
def _claim_anew(words: Integers, loops: int, stamp: int, is_sure: bool) -> None:
    number = _thread_number()  # negative outside TBB's loops
    ours = loops & -watch.EPOCH | (number if number > 0 else 0)
    before = atomics.exchange(words + _OWNER, ours)
    words[_STAMP] = stamp
    if before != ours and before ^ ours < watch.EPOCH:
        if is_sure:
            raise ParameterError(SHARED)
        atomics.add(_watch() + watch.DOUBTS, 1)


def _claim(kind: types.Type, value: ir.Value, path: tuple[int, ...], is_sure: bool) -> None:
    context, builder = trace()
    if isinstance(kind, types.Optional):
        optional = context.make_helper(builder, kind, value)
        with builder.if_then(cgutils.as_bool_bit(builder, optional.valid)):
            _claim(kind.type, optional.data, path, is_sure)
    elif isinstance(kind, types.BoundFunction):
        _claim(kind.this, value, path, is_sure)
    elif path:
        _claim(kind[path[0]], builder.extract_value(value, path[0]), path[1:], is_sure)
    else:
        loops = watch_words()[watch.LOOPS]
        with when(loops & watch.EPOCH - 1 != 0, is_rare=False):
            words = (kind.face(Opaque(kind, value)).block + kind.size).view(np.int64)
            stamp = loops * _SCATTER + stack_space(1).address()
            with when(words[_STAMP] != stamp):
                _claim_anew(words, loops, stamp, is_sure)


@cache
def claimer(path: tuple[int, ...], is_sure: bool) -> Callable[..., Any]:
    """A jitted function that claims its argument, or the item of nested tuples at these positions.

    A clash is an error if we are sure that the thread will draw, and otherwise a warning.
    """

    def emit(context: Any, builder: ir.IRBuilder, sig: Any, arguments: list[ir.Value]) -> ir.Value:
        def body(values: list[ir.Value]) -> ir.Value:
            _claim(sig.args[0], values[0], path, is_sure)
            return context.get_dummy_value()

        mark(builder.module)
        with tracing(context, builder):
            return as_one_call(body, types.none, sig.args, arguments)

    @intrinsic
    def claim(typing_context: Any, holder: types.Type) -> Any:
        return signature(types.none, holder), emit

    return claim
