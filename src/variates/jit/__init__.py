"""Compile options, vector code and every use of Numba's internals and llvmlite."""

from variates.jit import numba_internals  # isort: skip  # first, so that its message comes before any other

from numba import prange

from variates.jit import atomics, heap, loops, objects
from variates.jit.arrays import Array, as_bytes_object, keep_alive, new_array, traced
from variates.jit.calls import Text, stand_in
from variates.jit.control import across, choose, each_lane, patch_each, repeat, when
from variates.jit.divergence import Loop, cases, like, only
from variates.jit.errors import LostStateError, MatrixError, OutOfRangeError, ParameterError, require
from variates.jit.fused import add_exact_product, fma
from variates.jit.handles import CLAIM_WORDS, Handle, HandleType, outrank_base_classes
from variates.jit.interpreter import allow_interrupt, in_python, without_gil
from variates.jit.locks import Locked, link
from variates.jit.objects import Object
from variates.jit.operations import (
    clamp,
    copysign,
    floor,
    from_lanes,
    high_product,
    maximum,
    minimum,
    register_lanes,
    rotate_left,
    sqrt,
    swap_odd_and_even,
    transpose,
    where,
)
from variates.jit.pointers import (
    Buffer,
    Bytes,
    Floats,
    Integers,
    Pointer,
    Word,
    Words,
    on_stack,
    stack_space,
)
from variates.jit.pool import available_threads, is_pool_safe
from variates.jit.routines import Routine, call, optional, routine
from variates.jit.sequences import SequenceType
from variates.jit.tables import Table, gather, gather_rows, read_rows
from variates.jit.tracing import (
    address_of,
    as_bytes,
    as_floats,
    as_integers,
    as_words,
    caster,
    lanewise,
    stack,
)
from variates.jit.values import Value, constant, is_tracing
from variates.jit.watch import has_no_python_caller, is_in_loop
