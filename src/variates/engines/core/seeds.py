"""Seeds in one form for all engines, and the hash that turns any of them into a 256-bit key."""

import operator
import os
import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variates.interop import Array, require
from variates.jit import routine
from variates.simd import Pointer, Value, Words, lanewise, repeat, rotate_left
from variates.vmath.bits import LOW_HALF

SeedLike = int | np.integer | Sequence[int] | np.ndarray | np.random.SeedSequence | None

NEGATIVE = "seed must be at least 0, got {}"
EMPTY = "seed must not be an empty sequence"

KEY_SIZE = 4
ENTROPY_LIMBS = 2 * KEY_SIZE
# Kinds of seed. LIST holds entries below 2**32; LONG_LIST puts each entry's number of limbs before them.
# MIXED is the output of a SeedSequence.
INTEGER, LIST, LONG_LIST, MIXED = range(4)
# What a word is mixed into a key for.
FOR_SEED, FOR_CHILD, FOR_STATE, FOR_SCRAMBLING = range(4)


class Seed(NamedTuple):
    kind: int
    limbs: Words  # 32 bits in each
    length: int


def _limbs(number: int) -> list[int]:
    return [number >> shift & 2**32 - 1 for shift in range(0, max(number.bit_length(), 1), 32)]


def _whole_number(entry: object) -> int:
    try:
        number = operator.index(entry)  # type: ignore[arg-type]
    except TypeError:
        raise TypeError(
            f"seed must be None, an integer, a flat sequence of integers or a SeedSequence, got {entry!r}"
        ) from None
    if number < 0:
        raise ValueError(NEGATIVE.format(number))
    return number


def fresh_entropy() -> list[int]:
    return list(struct.unpack(f"{ENTROPY_LIMBS}I", os.urandom(4 * ENTROPY_LIMBS)))


def encode(seed: SeedLike) -> tuple[int, list[int]]:
    """The kind and the limbs of a seed. Different seeds never share both."""
    if type(seed) is int and 0 <= seed < 2**32:
        return INTEGER, [seed]
    if seed is None:
        return LIST, fresh_entropy()
    if isinstance(seed, np.random.SeedSequence):
        return MIXED, seed.generate_state(max(ENTROPY_LIMBS, seed.pool_size)).tolist()
    given = seed.tolist() if isinstance(seed, np.ndarray) else seed
    if not isinstance(given, Sequence) or isinstance(given, str):
        return INTEGER, _limbs(_whole_number(given))
    entries = [_whole_number(entry) for entry in given]
    if not entries:
        raise ValueError(EMPTY)
    if max(entries) < 2**32:
        return LIST, entries
    return LONG_LIST, [limb for limbs in map(_limbs, entries) for limb in (len(limbs), *limbs)]


def encode_entries(entries: Array, limbs: Pointer) -> Seed:
    """`encode` for a sequence in jitted code, given space for three limbs an entry."""

    def note_size(index: Value, is_long: Value) -> tuple[Value]:
        require(entries[index] >= 0, NEGATIVE, entries[index])
        return (is_long | (entries[index].astype(np.uint64) > LOW_HALF),)

    def write(index: Value, length: Value) -> tuple[Value]:
        entry = entries[index].astype(np.uint64)
        count, first = (entry > LOW_HALF).astype(np.int64) + 1, length + is_long.astype(np.int64)
        limbs[length] = count.astype(np.uint64)
        limbs[first], limbs[first + 1] = entry & LOW_HALF, entry >> 32
        return (first + count,)

    (is_long,) = repeat(entries.shape[0], note_size, False)
    return Seed(LIST + is_long.astype(np.int64), limbs, repeat(entries.shape[0], write, 0)[0])


def absorb(key: Sequence[Value], word: Value, purpose: int) -> list[Value]:
    """Mix a word into a key: six SipHash rounds (Aumasson and Bernstein 2012) and a feed-forward."""
    # Fractional bits of pi, so that a zero key is not a fixed point.
    a, b = key[0] ^ 0x243F6A8885A308D3, key[1] ^ 0x13198A2E03707344 + purpose
    c, d = key[2] ^ 0xA4093822299F31D0, key[3] ^ word
    for _ in range(6):
        for first, second in ((13, 16), (17, 21)):
            a, c = a + b, c + d
            b, d = rotate_left(b, first) ^ a, rotate_left(d, second) ^ c
            a, c = c, rotate_left(a, 32)
    return [mixed + old for mixed, old in zip((a, b, c, d), key, strict=True)]


@lanewise
def _absorb_in_place(key: Pointer, word: Value) -> None:
    for k, mixed in enumerate(absorb([key[k] for k in range(KEY_SIZE)], word.astype(np.uint64), FOR_SEED)):
        key[k] = mixed


@routine()
def hash_seed(key: Words, seed: Seed) -> None:
    for k in range(KEY_SIZE):
        key[k] = 0
    _absorb_in_place(key, seed.length << 8 | seed.kind)
    for i in range(seed.length):
        _absorb_in_place(key, seed.limbs[i])


@lanewise
def as_one_word(kind: Value, limbs: Pointer, length: Value) -> tuple[Value, Value]:
    """Whether a seed is an integer below 2**64, and that integer."""
    high = limbs[length - 1] * (length == 2).astype(np.uint64)
    return (kind == INTEGER) & (length <= 2), limbs[0] | high << 32
