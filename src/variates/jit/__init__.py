"""Compile options, vector code and every use of Numba's internals and llvmlite."""

from variates.jit.control import choose, patch, repeat, when
from variates.jit.errors import require
from variates.jit.operations import (
    copysign,
    floor,
    fma,
    interleave,
    lane_bits,
    lowest_bit,
    maximum,
    minimum,
    register_lanes,
    rotate_left,
    sqrt,
    transpose,
    where,
)
from variates.jit.pointers import Buffer, Bytes, Integers, Pointer, Word, Words, on_stack, stack_space
from variates.jit.routines import Routine, call, routine
from variates.jit.tables import Table
from variates.jit.tracing import address_of, as_bytes, as_integers, as_words, caster, lanewise, stack
from variates.jit.values import Value, constant
