"""Exact operations on the representation of numbers."""

import numpy as np

from variates.simd import Value, scalar_product, where

FRACTION_BITS = 52
EXPONENT_BIAS = 1023
LOW_HALF = 2**32 - 1
# Adding this rounds a float to an integer, which can then be read from the sum's low bits.
ROUNDER = 1.5 * 2.0**52


def bits_of(number: float) -> int:
    return int(np.float64(number).view(np.uint64))


def small_integer_as_float(integer: Value) -> Value:
    """A uint64 below 2**52 as a float64, without the conversion instruction that AVX2 lacks."""
    return (integer | bits_of(2.0**52)).view(np.float64) - 2.0**52


def small_float_as_integer(whole: Value) -> Value:
    """The inverse of `small_integer_as_float`."""
    return (whole + 2.0**52).view(np.uint64) ^ bits_of(2.0**52)


def next_below(x: Value) -> Value:
    """The greatest number of x's float type below the finite x."""
    bits = where(x == 0, -0.0, x).view(f"i{x.dtype.itemsize}")
    return where(bits < 0, bits + 1, bits - 1).view(x.dtype)


def signed_product(a: Value, b: Value) -> Value:
    """The product of two words' low halves, read as signed. Vector units have an instruction for it."""
    left, right = ((x << 32).view(np.int64) >> 32 for x in (a, b))
    return (left * right).view(np.uint64)


def full_product(a: Value, b: Value) -> tuple[Value, Value]:
    """The high and low words of a 128-bit product. Vector units have only 32-bit products."""
    if a.lanes == b.lanes == 1:
        return scalar_product(a, b)
    a_high, a_low, b_high, b_low = a >> 32, a & LOW_HALF, b >> 32, b & LOW_HALF
    lowest = a_low * b_low
    middle = a_high * b_low + (lowest >> 32)
    other_middle = a_low * b_high + (middle & LOW_HALF)
    return a_high * b_high + (middle >> 32) + (other_middle >> 32), other_middle << 32 | lowest & LOW_HALF


def multiply_high(a: Value, b: Value) -> Value:
    return full_product(a, b)[0]


def small_whole_as_int64(whole: Value) -> Value:
    """A whole float of either sign, below 2**51 in size, as an int64."""
    return (whole + ROUNDER).view(np.int64) - bits_of(ROUNDER)
