"""The fused multiply-add, with the same bits on a CPU that has no such instruction.

There LLVM would call the C library's `fma`, which takes hundreds of nanoseconds in glibc and cannot be relied
on to round correctly elsewhere. We compute it from ordinary operations instead.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba.core.registry import cpu_target

from variates.simd.control import choose, each_lane, when
from variates.simd.operations import maximum, where
from variates.simd.values import BOOL, Value, agree, ir_type, llvm_intrinsic, trace, tracing

_PROBE = """
declare double @llvm.fma.f64(double, double, double)
define double @probe(double %a, double %b, double %c) {
  %result = call double @llvm.fma.f64(double %a, double %b, double %c)
  ret double %result
}
"""
_FRACTION_BITS, _LEAST_EXPONENT = 52, -1074
_WIDE = ir.IntType(128)


@cache
def has_fma() -> bool:
    """Whether the target has the instruction. LLVM is asked, since a CPU's name and features both count."""
    assembly = cpu_target.target_context.codegen()._tm.emit_assembly(binding.parse_assembly(_PROBE))
    return "madd" in assembly


def fma(a: Any, b: Any, c: Any) -> Value:
    """a * b + c in float64 with one rounding, on every CPU."""
    return llvm_intrinsic("fma", a, b, c) if has_fma() else emulated_fma(a, b, c)


def emulated_fma(a: Any, b: Any, c: Any) -> Value:
    return _as_function(_by_exact_sums, *agree(a, b, c))


def add_exact_product(a: Any, b: Any, c: Any) -> Value:
    """`fma` where a * b needs no rounding, so that two plain operations will do."""
    return llvm_intrinsic("fmuladd", a, b, c)


def _as_function(body: Callable[..., Value], *arguments: Value) -> Value:
    """Emit `body` once in a module, and call it. Copies in every polynomial would take long to compile."""
    context, caller = trace()
    kind = arguments[0].ir.type
    name = f"variates{body.__name__}_{arguments[0].lanes}"
    if name not in caller.module.globals:
        function = ir.Function(caller.module, ir.FunctionType(kind, [kind] * len(arguments)), name)
        function.linkage = "internal"
        function.attributes.add("noinline")
        builder = ir.IRBuilder(function.append_basic_block())
        with tracing(context, builder):
            builder.ret(body(*(Value(x, np.float64) for x in function.args)).ir)
    return Value(caller.call(caller.module.globals[name], [x.ir for x in arguments]), np.float64)


def _halves(x: Value) -> tuple[Value, Value]:
    """Veltkamp's split into two parts of 26 bits, whose products are exact."""
    scaled = x * (2.0**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high


def _sum_and_error(x: Value, y: Value) -> tuple[Value, Value]:
    """Knuth's two-sum."""
    total = x + y
    from_y = total - x
    return total, (x - (total - from_y)) + (y - from_y)


def _sum_rounded_to_odd(x: Value, y: Value) -> Value:
    """The sum cut toward 0, its last bit set if anything was cut. A later rounding then sees no false tie."""
    total, error = _sum_and_error(x, y)
    bits = total.view(np.uint64)
    is_inexact = (error != 0).astype(np.uint64)
    was_rounded_outward = (bits ^ error.view(np.uint64)) >> 63 & is_inexact
    return (bits - was_rounded_outward | is_inexact).view(np.float64)


def _by_exact_sums(a: Value, b: Value, c: Value) -> Value:
    """Boldo and Melquiond, "Emulation of a FMA and correctly rounded sums" (2008)."""
    builder = trace().builder
    product, (a_high, a_low), (b_high, b_low) = a * b, _halves(a), _halves(b)
    product_error = ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low  # Dekker
    total, error = _sum_and_error(c, product)
    result = total + _sum_rounded_to_odd(error, product_error)
    # That holds unless a step overflows, or the product's error underflows where it matters. A result of 0
    # may have the wrong sign.
    is_usual = (abs(result) < math.inf) & (abs(result) > 2.0**-900) & (abs(product_error) < math.inf)
    with when(~is_usual):
        # Zeros are common, and where one occurs the product needed no rounding.
        is_plain = (a == 0) | (b == 0) | (abs(product) > 2.0**-900) & (result == 0)
        with when(~(is_usual | is_plain)):
            builder.ret(each_lane(partial(_as_function, _by_integers), a, b, c).ir)
        builder.ret(where(is_usual, result, total).ir)
    return result


def _unpacked(x: Value) -> tuple[ir.Value, Value]:
    """The integer m and the exponent e of |x| = m * 2**e."""
    biased = abs(x).view(np.int64) >> _FRACTION_BITS
    fraction = x.view(np.int64) & 2**_FRACTION_BITS - 1
    whole = where(biased == 0, fraction, fraction | 2**_FRACTION_BITS)
    return _widened(whole), maximum(biased, 1) + (_LEAST_EXPONENT - 1)


def _widened(x: Value) -> ir.Value:
    return trace().builder.zext(x.ir, _WIDE)


def _narrowed(wide: ir.Value) -> Value:
    return Value(trace().builder.trunc(wide, ir_type(np.dtype(np.int64))), np.int64)


def _bit_length(wide: ir.Value) -> Value:
    return 128 - _narrowed(trace().builder.ctlz(wide, ir_type(BOOL)(0)))


def _shifted(wide: ir.Value, left: Value) -> ir.Value:
    """By any number of places, negative too. The last bit is set if a 1 falls off to the right."""
    builder = trace().builder
    up, down = (_widened(where(n > 127, 127, maximum(n, 0))) for n in (left, -left))
    kept = builder.lshr(wide, down)
    is_inexact = builder.icmp_unsigned("!=", builder.shl(kept, down), wide)
    return builder.or_(builder.shl(kept, up), builder.zext(is_inexact, _WIDE))


def _by_integers(a: Value, b: Value, c: Value) -> Value:
    """For any three scalars, by 128-bit integers."""
    builder = trace().builder

    def of_finite_terms() -> Value:
        (x, x_exponent), (y, y_exponent), (addend, addend_exponent) = map(_unpacked, (a, b, c))
        product, product_exponent = builder.mul(x, y), x_exponent + y_exponent
        # The larger term gets 126 bits, which leaves room for a carry and for a sign.
        exponent = (
            maximum(product_exponent + _bit_length(product), addend_exponent + _bit_length(addend)) - 126
        )
        product = _shifted(product, product_exponent - exponent)
        addend = _shifted(addend, addend_exponent - exponent)
        product_sign = a.view(np.int64) ^ b.view(np.int64)
        signs_differ = (product_sign ^ c.view(np.int64)) < 0
        total = builder.add(product, builder.select(signs_differ.ir, builder.neg(addend), addend))
        is_flipped = Value(builder.icmp_signed("<", total, _WIDE(0)), BOOL)
        size = _rounded(builder.select(is_flipped.ir, builder.neg(total), total), exponent)
        is_negative = ((product_sign < 0) ^ is_flipped) & Value(
            builder.icmp_signed("!=", total, _WIDE(0)), BOOL
        )
        return where(is_negative, -size, size)

    is_finite = (abs(a) < math.inf) & (abs(b) < math.inf)
    # A finite product must not overflow and cancel an infinite c, nor lose its sign to a c of 0.
    otherwise = where(is_finite & (c != 0) & (a != 0) & (b != 0), c + c, a * b + c)
    otherwise = where((c == 0) & (a != 0) & (b != 0), a * b, otherwise)
    is_ordinary = is_finite & (abs(c) < math.inf) & (a != 0) & (b != 0) & (c != 0)
    return choose(is_ordinary, of_finite_terms, lambda: otherwise)


def _rounded(whole: ir.Value, exponent: Value) -> Value:
    """The float nearest to whole * 2**exponent, with ties going to the even one."""
    last_place = maximum(exponent + _bit_length(whole) - (_FRACTION_BITS + 1), _LEAST_EXPONENT)
    quarters = _narrowed(_shifted(whole, exponent - last_place + 2))
    significand = quarters + 1 + (quarters >> 2 & 1) >> 2
    # The significand's leading bit, and any carry out of it, add to the exponent's field.
    bits = (last_place - _LEAST_EXPONENT << _FRACTION_BITS) + significand
    is_infinite = last_place > 1023 - _FRACTION_BITS
    return where(significand == 0, 0.0, where(is_infinite, math.inf, bits.view(np.float64)))
