"""A set of indices that threads share without a lock, and that stays small while they count through it.

Indices come in pages of 4,096, each a slot of a tree. While a page's members are consecutive, the slot holds
just their two ends. Only a page with gaps gets a bitmap.
"""

from collections.abc import Iterator

import numpy as np

from variates.engines.children import trees
from variates.engines.children.trees import BITS, WIDTH
from variates.interop import heap
from variates.jit import routine
from variates.simd import Integers, as_integers, atomics

LEVELS_IN_PAGE = 2
_PAGE_BITS = LEVELS_IN_PAGE * BITS
_PAGE = 2**_PAGE_BITS
# A run is `stop << 32 | start << 1 | 1`. It is odd, and so unlike the address of a bitmap.
_STOP_SHIFT = 32


@routine(raises=True, cold=True)
def _spread_out(slot: Integers, run: int, start: int, stop: int) -> None:
    """Replace a run by its bitmap, unless another thread changes the slot first."""
    bitmap = heap.allocate(WIDTH)
    for word in range(WIDTH):
        as_integers(bitmap)[word] = 0
    for member in range(start, stop):
        as_integers(bitmap)[member >> BITS] |= 1 << (member & WIDTH - 1)
    if not atomics.replace(slot, run, bitmap):
        heap.free(bitmap)


@routine(raises=True, inline=True)
def add(root: Integers, depth: int, index: int) -> bool:
    """Whether the index is new. Of several threads that add it at once, exactly one is told so."""
    slot, member = trees.slot_of(root, depth, index >> _PAGE_BITS), index & _PAGE - 1
    while True:
        page = atomics.read(slot)
        if page and not page & 1:
            bit = 1 << (member & WIDTH - 1)
            return not atomics.set_bits(as_integers(page) + (member >> BITS), bit) & bit
        start, stop = (page >> 1 & _PAGE - 1, page >> _STOP_SHIFT) if page else (member, member)
        if start <= member < stop:
            return False
        if member == stop:
            stop += 1
        elif member == start - 1:
            start -= 1
        else:
            _spread_out(slot, page, start, stop)
            continue
        if atomics.replace(slot, page, stop << _STOP_SHIFT | start << 1 | 1):
            return True


@routine()
def clear(root: Integers, depth: int) -> None:
    while root[0]:
        node = trees.pop_leaf(root, depth)
        if not node:
            break
        for k in range(WIDTH):
            page = as_integers(node)[k]
            if page and not page & 1:
                heap.free(page)
        heap.free(node)


def _runs_in_page(page: int) -> list[list[int]]:
    if page & 1:
        return [[page >> 1 & _PAGE - 1, page >> _STOP_SHIFT]]
    bits = np.unpackbits(np.array(trees.words_at(page), "<i8").view(np.uint8), bitorder="little")
    return np.flatnonzero(np.diff(bits, prepend=0, append=0)).reshape(-1, 2).tolist()


def runs(top: int, depth: int, indices: range) -> Iterator[tuple[int, int]]:
    """From Python, the starts and stops of the runs of members in a range, in order."""
    pages = range(indices.start >> _PAGE_BITS, -(-indices.stop >> _PAGE_BITS))
    for number, page in trees.items(top, depth, pages):
        for start, stop in _runs_in_page(page):
            start, stop = max(number * _PAGE + start, indices.start), min(number * _PAGE + stop, indices.stop)
            if start < stop:
                yield start, stop
