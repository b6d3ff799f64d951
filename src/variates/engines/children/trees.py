"""Sparse arrays of int64 that threads share without a lock: radix trees whose nodes are made on first use.

A tree is one word, its root, and a depth. A slot holds 0 until it is used.
"""

import ctypes
from collections.abc import Iterator

from variates.interop import heap
from variates.jit import routine
from variates.simd import Integers, as_integers, atomics

BITS = 6  # of the index, for each level
WIDTH = 2**BITS


@routine(raises=True, cold=True)
def _grow(slot: Integers) -> None:
    node = heap.allocate(WIDTH)
    for k in range(WIDTH):
        as_integers(node)[k] = 0
    if not atomics.replace(slot, 0, node):  # another thread came first
        heap.free(node)


@routine(raises=True, inline=True)
def node_at(slot: Integers) -> Integers:
    """The `WIDTH` words that a slot points to, which start as zeros."""
    if atomics.read(slot) == 0:
        _grow(slot)
    return as_integers(atomics.read(slot))


@routine(raises=True, inline=True)
def slot_of(root: Integers, depth: int, index: int) -> Integers:
    slot = root
    while depth:
        depth -= 1
        slot = node_at(slot) + (index >> BITS * depth & WIDTH - 1)
    return slot


@routine(inline=True)
def look_up(root: Integers, depth: int, index: int) -> int:
    """The number at an index. This makes no node."""
    found = atomics.read(root)
    while depth and found:
        depth -= 1
        found = atomics.read(as_integers(found) + (index >> BITS * depth & WIDTH - 1))
    return found


@routine()
def pop_leaf(root: Integers, depth: int) -> int:
    """Take apart a tree that no other thread uses. Each call gives a node of the last level, and at last 0.

    The caller frees that node, and this frees those above it.
    """
    while root[0]:
        slot, level = root, 1
        while level < depth:
            node, k = as_integers(slot[0]), 0
            while k < WIDTH and node[k] == 0:
                k += 1
            if k == WIDTH:
                break
            slot, level = node + k, level + 1
        found, slot[0] = slot[0], 0
        if level == depth:
            return found
        heap.free(found)
    return 0


def words_at(address: int) -> list[int]:
    return list((ctypes.c_int64 * WIDTH).from_address(address))


def items(top: int, depth: int, indices: range, first: int = 0) -> Iterator[tuple[int, int]]:
    """From Python, the indices and numbers of the used slots in a range. `top` is what the root holds."""
    if top and depth == 0:
        yield first, top
    elif top:
        span = WIDTH ** (depth - 1)
        for start, below in zip(range(first, first + WIDTH * span, span), words_at(top), strict=True):
            if start < indices.stop and start + span > indices.start:
                yield from items(below, depth - 1, indices, start)
