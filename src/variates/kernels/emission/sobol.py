"""The scrambled Sobol' points of the paths in the lanes."""

import zlib
from functools import reduce
from operator import xor

import numpy as np

from variates.engines.core.block import KEY
from variates.engines.core.seeds import FOR_SCRAMBLING, KEY_SIZE, absorb
from variates.kernels.directions import DIGIT_BITS, DIGITS, DIMENSIONS
from variates.kernels.emission.lanes import Lanes, word
from variates.kernels.job import DIRECTIONS, FIRST_CHILD, PARENT, POINT_BITS
from variates.simd import (
    Pointer,
    Slot,
    Value,
    as_bytes,
    as_words,
    gather,
    llvm_intrinsic,
    minimum,
    rarely,
    vector_of,
    where,
)
from variates.simd.operations import join
from variates.vmath.words import GOLDEN_GAMMA, splitmix64

_BASE = 2**DIGIT_BITS


def scrambled(coordinate: Value, seed: Value, dimension: Value) -> Value:
    """A word from a 32-bit coordinate whose first binary digit is lowest.

    Sums and products carry only upwards, so each digit is flipped by a hash of those before it: Owen's nested
    scrambling (1995), done as by Laine and Karras (2011). The first sum and product give each pair of points
    the same law as Owen's do, and so the same variance. The rest makes an estimate's error nearly normal.
    """
    first, counter = splitmix64(seed + dimension * (2 * GOLDEN_GAMMA % 2**64))
    second, _ = splitmix64(counter)
    shift, factor, other_factor, last_shift = (
        x.astype(np.uint32) for x in (first, first >> 32, second, second >> 32)
    )
    x = (coordinate + shift) * (factor | 1)
    x = (x ^ x * 0x85A308D2) * (other_factor | 1)  # even constants, from the digits of pi
    x = (x ^ x * 0x299F31D6) + last_shift
    # The low half is uniform too, so no tail is cut.
    return llvm_intrinsic("bitreverse", x).astype(np.uint64) << 32 | (x ^ shift).astype(np.uint64)


class Points:
    """If they `are_aligned`, the lanes hold neighbours of one scrambling, from a multiple of their count."""

    def __init__(self, lanes: Lanes, engine_name: str, are_aligned: bool) -> None:
        self._salt = zlib.crc32(engine_name.encode())  # a seed gives each engine the same key
        self._lanes, self._are_aligned = lanes, are_aligned
        self._seeds, self._indices = (
            Slot(word(0).repeat(1 if are_aligned else lanes.count)) for _ in range(2)
        )

    def start(self) -> None:
        """For the new paths in the active lanes."""
        job, numbers = self._lanes.job, self._lanes.numbers(self._seeds.get().lanes)
        key = [as_words(job[PARENT])[KEY + k] for k in range(KEY_SIZE)]
        # A call has at least as many children as scramblings, so no later call shares one of these numbers.
        scrambling = job[FIRST_CHILD] + (numbers >> job[POINT_BITS])
        seeds = absorb(key, scrambling.view(np.uint64) + self._salt, FOR_SCRAMBLING)[0]
        self._seeds.set(
            seeds if self._are_aligned else where(self._lanes.is_active(), seeds, self._seeds.get())
        )
        self._indices.set((numbers & ~(-1 << job[POINT_BITS])).view(np.uint64))

    def word(self, dimension: Value) -> Value:
        """Each lane's coordinate. It means nothing where the dimension is beyond the table."""
        job, count = self._lanes.job, self._lanes.count
        dimension = minimum(dimension.view(np.uint64), DIMENSIONS - 1)
        table, row = as_bytes(job[DIRECTIONS]).view(np.uint32), dimension.view(np.int64) * (DIGITS * _BASE)
        index = self._indices.get().view(np.int64)
        if self._are_aligned and dimension.lanes == 1:
            step = min(count, _BASE)
            pieces = [
                (table + row + (index + k & _BASE - 1)).load(step) ^ self._digits(table, row, index + k, 1)
                for k in range(0, count, step)
            ]
            coordinate = join(pieces)
        else:
            index += vector_of(range(count), np.int64) if self._are_aligned else 0
            coordinate = self._digits(table, row, index, 0)
        return scrambled(coordinate, self._seeds.get(), dimension)

    def _digits(self, table: Pointer, row: Value, index: Value, first: int) -> Value:
        """The share in the coordinate of the index's digits from the `first` on."""

        def share(places: range) -> Value:
            cells = (row + k * _BASE + (index >> k * DIGIT_BITS & _BASE - 1) for k in places)
            return reduce(xor, (gather(table, cell) for cell in cells))

        half = DIGITS // 2
        lower, is_long = share(range(first, half)), self._lanes.job[POINT_BITS] > half * DIGIT_BITS
        return rarely(is_long, lambda: lower ^ share(range(half, DIGITS)), lower)
