"""The vector language: Python functions that emit the same computation for one lane or for many.

docs/contributing/vector-language.md teaches it.
"""

from variates.simd import atomics
from variates.simd.cells import from_cell, to_cell
from variates.simd.control import across, choose, each_lane, if_all, patch_each, rarely, repeat, when
from variates.simd.divergence import Loop, active_bits, cases, like, only, only_bits
from variates.simd.fused import add_exact_product, fma
from variates.simd.jumps import Place, Slot, set_all
from variates.simd.masks import as_condition, as_lanes, count_bits, vector_of
from variates.simd.operations import (
    clamp,
    copysign,
    floor,
    from_lanes,
    high_product,
    lane_bits,
    lowest_bit,
    maximum,
    minimum,
    register_lanes,
    rotate_left,
    scalar_product,
    sqrt,
    swap_odd_and_even,
    transpose,
    untracked,
    where,
)
from variates.simd.pointers import (
    Buffer,
    Bytes,
    FloatBuffer,
    Floats,
    InMemory,
    Integers,
    Pointer,
    Word,
    Words,
    on_stack,
    stack_space,
)
from variates.simd.tables import Table, gather, gather_rows, read_rows
from variates.simd.tracing import (
    address_of,
    as_bytes,
    as_floats,
    as_integers,
    as_words,
    caster,
    lanewise,
    stack,
    to_numba,
)
from variates.simd.values import (
    ACTIVE_TRACE,
    Value,
    agree,
    constant,
    is_tracing,
    llvm_intrinsic,
    trace,
    unassumed,
)
