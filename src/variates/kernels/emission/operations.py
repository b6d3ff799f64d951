"""The operations on numbers, by their names in a program. A scalar beside a vector stands for all lanes.

Lanes that do not run may hold anything, so none of these may trap, hang or give an undefined value.
"""

import math
import operator
from collections.abc import Callable
from functools import partial

import numpy as np

from variates.kernels.program import FLOAT, INTEGER
from variates.simd import (
    Loop,
    Value,
    agree,
    as_integers,
    cases,
    copysign,
    floor,
    fma,
    like,
    llvm_intrinsic,
    minimum,
    rarely,
    register_lanes,
    sqrt,
    unassumed,
    where,
)
from variates.vmath import library
from variates.vmath.bits import LOW_HALF, bits_of, small_whole_as_int64

_SMALL = 2**51  # whole numbers below it pass between float and integer by an addition
_trunc, _rint = partial(llvm_intrinsic, "trunc"), partial(llvm_intrinsic, "rint")


def _lacks_conversions(x: Value) -> bool:
    """x86 converts vectors between int64 and float64 only from AVX-512 on."""
    return x.lanes > 1 and register_lanes() == 4


def convert(x: Value, dtype: np.dtype) -> Value:
    if (x.dtype, dtype) == (np.dtype(bool), FLOAT):
        return where(x, 1.0, 0.0)
    if (x.dtype, dtype) != (INTEGER, FLOAT) or not _lacks_conversions(x):
        return x.astype(dtype)
    # Each half goes into the fraction of a float, and their sum is rounded once.
    bits = x.view(np.uint64)
    high = (bits >> 32 ^ bits_of(2.0**84) + 2**31).view(FLOAT) - (2.0**84 + 2.0**63 + 2.0**52)
    return high + (bits & LOW_HALF | bits_of(2.0**52)).view(FLOAT)


def _truncate(x: Value) -> Value:
    return unassumed(x.astype(INTEGER))


def _truncate_small(x: Value) -> Value:
    return small_whole_as_int64(_trunc(x)) if _lacks_conversions(x) else _truncate(x)


def _offset(place: Value, length: Value, stride: Value) -> Value:
    """place * stride, for a place below the length. Vector units multiply 32-bit numbers much faster."""
    if place.lanes == 1 or length.lanes > 1 or stride.lanes > 1:
        return place * stride
    is_long = (length | stride).view(np.uint64) > LOW_HALF
    return rarely(is_long, lambda: place * stride, (place & LOW_HALF) * (stride & LOW_HALF))


def _divide_integers(a: Value, b: Value) -> Value:
    """Rounded down."""

    def exactly() -> Value:
        # The instruction traps on a divisor of 0, and on the least integer over -1.
        divisor = where((b == 0) | (b == -1), 1, b)
        quotient = where(b == -1, -a, a.quotient(divisor))
        rest = a - quotient * b
        return quotient - ((rest != 0) & ((rest ^ b) < 0)).astype(INTEGER)

    if a.lanes == 1:
        return exactly()
    # No vector unit divides integers. Small ones cannot round across a whole number as floats.
    are_small = (a + _SMALL // 2 | b + _SMALL // 2).view(np.uint64) < _SMALL
    return cases(are_small, small_whole_as_int64(floor(convert(a, FLOAT) / convert(b, FLOAT))), exactly)


def _needs_wrap(rest: Value, b: Value) -> Value:
    return (rest != 0) & ((b < 0) != (rest < 0))


def _floor_divide(a: Value, b: Value) -> Value:
    a, b = agree(a, b)
    if a.dtype == INTEGER:
        return _divide_integers(a, b)
    # As Python defines it: what is left after the exact remainder, divided, and snapped to a whole number.
    rest = library.fmod(a, b)
    quotient = (a - rest) / b
    quotient = where(_needs_wrap(rest, b), quotient - 1.0, quotient)
    whole = floor(quotient)
    return where(quotient == 0, copysign(0.0, a / b), where(quotient - whole > 0.5, whole + 1.0, whole))


def _modulo(a: Value, b: Value) -> Value:
    a, b = agree(a, b)
    if a.dtype == INTEGER:
        return a - _divide_integers(a, b) * b
    rest = library.fmod(a, b)
    return where(rest == 0, copysign(0.0, b), where(_needs_wrap(rest, b), rest + b, rest))


def _integer_power(base: Value, exponent: Value) -> Value:
    base, exponent = agree(base, exponent)
    loop = Loop(base, exponent.view(np.uint64), like(base, 1))
    square, bits, product = loop.state
    loop.leave_unless(bits != 0)
    loop.repeat(square * square, bits >> 1, where(bits & 1 != 0, product * square, product))
    return product


def _range_length(start: Value, stop: Value, step: Value) -> Value:
    is_rising = step > 0
    is_empty = where(is_rising, stop <= start, stop >= start)
    span = (where(is_rising, stop - start, start - stop) - 1).view(np.uint64)
    stride = where(step == 0, 1, where(is_rising, step, -step)).view(np.uint64)
    return where(is_empty, 0, minimum(span.quotient(stride), 2**63 - 2).view(INTEGER) + 1)


def _negative(x: Value) -> Value:
    return (x.view(np.uint64) ^ 2**63).view(FLOAT) if x.dtype == FLOAT else -x


def _shift_count(count: Value) -> Value:
    return minimum(count.view(np.uint64), 63).view(INTEGER)


OPERATIONS: dict[str, Callable[..., Value]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor, "~": operator.invert},
    **{"fma": fma, "sqrt": sqrt, "fabs": abs, "copysign": copysign, "select": where},
    **{"floor": floor, "ceil": partial(llvm_intrinsic, "ceil"), "trunc": _trunc, "rint": _rint},
    "//": _floor_divide,
    "%": _modulo,
    "<<": lambda x, count: where(count > 63, 0, x << _shift_count(count)),
    ">>": lambda x, count: x >> _shift_count(count),
    "negative": _negative,
    "isnan": lambda x: x != x,
    "isinf": lambda x: abs(x) == math.inf,
    "isfinite": lambda x: abs(x) < math.inf,
    "truncate": _truncate,
    "truncate small": _truncate_small,
    "is small": lambda x: abs(x) < _SMALL,
    "offset": _offset,
    "fits integer": lambda x: (x >= -(2.0**63)) & (x < 2.0**63),
    "below unsigned": lambda a, b: a.view(np.uint64) < b.view(np.uint64),
    "next index": lambda index: index + 1,
    "range length": _range_length,
    "integer power": _integer_power,
    "half power": lambda x: where(x == -math.inf, math.inf, sqrt(x + 0.0)),
    # These take the step's detail last.
    "convert": convert,
    "math": lambda *operands: getattr(library, operands[-1])(*agree(*operands[:-1])),
    "whole power": library.whole_power,
    "field": lambda address, index: as_integers(address)[index],
}
