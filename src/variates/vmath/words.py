"""Floats and further bits from a 64-bit word."""

import hashlib

import numpy as np

from variates.simd import Value, add_exact_product, clamp, floor, lanewise, minimum, register_lanes, where
from variates.vmath.bits import LOW_HALF, bits_of, small_float_as_integer

GOLDEN_GAMMA = 0x9E3779B97F4A7C15


@lanewise
def unit(word: Value) -> Value:
    """The top 53 bits as a float in [0, 1)."""
    if word.lanes == 1 or register_lanes() == 8:
        return (word >> 11).astype(np.int64).astype(np.float64) * 2.0**-53
    # Vector units before AVX-512 cannot convert integers. The exponent of 1 hides the top bit, so this
    # pattern is 2 u + 1 for u below a half, and 2 u otherwise. With 0.0 for -0.0, LLVM would choose slowly.
    pattern = (word >> 11 | bits_of(1.0)).view(np.float64)
    return add_exact_product(pattern, 0.5, where(word.view(np.int64) < 0, -0.0, -0.5))


def float32_pair(first: Value, second: Value) -> Value:
    """The top 24 bits of each word as a float32 in [0, 1), with the two side by side in one word."""
    halves = (first >> 32 | second & ~LOW_HALF).view(np.uint32)
    return ((halves >> 8).view(np.int32).astype(np.float32) * 2.0**-24).view(np.uint64)


@lanewise
def open_unit(word: Value) -> Value:
    """The middle of the top 52 bits' cell in (0, 1). The complement of the word gives exactly 1 - u."""
    return _one_to_two(word) - (1.0 - 2.0**-53)


@lanewise
def signed_unit(word: Value) -> Value:
    """The middle of the top 51 bits' cell in (-1, 1), which is never 0."""
    return (word >> 12 | bits_of(2.0) + 1).view(np.float64) - 3.0


def _one_to_two(word: Value) -> Value:
    return (word >> 12 | bits_of(1.0)).view(np.float64)


@lanewise
def splitmix64(counter: Value) -> tuple[Value, Value]:
    """The next output and state of SplitMix64 (Steele, Lea and Flood 2014, with Vigna's constants)."""
    counter = counter + GOLDEN_GAMMA
    mixed = (counter ^ counter >> 30) * 0xBF58476D1CE4E5B9
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB
    return mixed ^ mixed >> 31, counter


def side_counter(word: Value, purpose: str) -> Value:
    """The start of a side stream. Seeded values depend on the purpose, which must not be used twice."""
    return word ^ int.from_bytes(hashlib.sha256(purpose.encode()).digest()[:8], "little")


def side_word(word: Value, purpose: str) -> Value:
    """A word that is as good as independent of this one."""
    return splitmix64(side_counter(word, purpose))[0]


def reflected(u: Value) -> Value:
    """1 - u, but below 1 even for u = 0."""
    return minimum(1.0 - u, 1.0 - 2.0**-53)


@lanewise
def word_below(u: Value) -> Value:
    """The last word whose `open_unit` is below the probability u, or else the first word."""
    return small_float_as_integer(clamp(-floor(0.5 - u * 2.0**52) - 1.0, 0.0, 2.0**52 - 1.0)) << 12
