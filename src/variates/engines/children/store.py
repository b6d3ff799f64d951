"""The store of the children that one `spawn` gave, which lets each go on where it stopped.

Python and all threads of jitted code share it. A child is made when it is first taken, and is then *kept*.
Jitted code may take more children than memory could hold. It then keeps only the first few, and each thread
the few that it took last. The rest are noted as *taken*, so that taking one again is an error and never a
repeat.
"""

from functools import cache

import numpy as np

from variates.engines.children import taken, trees
from variates.engines.children.trees import BITS, WIDTH
from variates.engines.core.block import STATE, block_size, start_of
from variates.engines.core.machine import Machine
from variates.engines.core.moves import moves
from variates.interop import CLAIM_WORDS, LostStateError, heap
from variates.jit import Routine, routine
from variates.simd import Integers, Pointer, address_of, as_integers, as_words, atomics, lanewise

# A store begins with a view of itself: a range of children, and the address of their store. A slice is
# another such view.
FIRST, STEP, COUNT, STORE = range(4)
_BASE = 4  # the number of the store's lowest child
_KEPT, _DEPTH = 5, 6  # the tree of kept children
_TAKEN, _TAKEN_DEPTH = 7, 8  # the set of the others that have been used
_RECENT = 9  # the threads' records of the children that they took last
_ROOM = 10  # how many more children jitted code may keep
_LOCK = 11  # held while the room changes
PARENT = 12  # the header and the parameters of the parent's block

MOST_BYTES = 2**29  # that jitted code spends on keeping all children of one store
_FIRST_FEW = 2**12  # children that are kept even where not all can be
_KEEP_ALL = -1  # as the room
_PADDING = 8  # words after a child, so that two threads' children share no cache line
_OVERHEAD = 9  # words for each child's reference count, its slot and the allocator

# A thread's record is a node. Other threads read its first words, so those that change are well apart.
_THREAD, _NEXT_RECORD, _TURN, _INDICES, _CHILDREN = 0, 1, 16, 24, 32
_LAST_FEW = 8

LOST = (
    "child {} was used before, and its state was not kept: there are too many of these streams for jitted "
    "code to keep them all. Spawn fewer at a time, or hold the children in a list."
)


def store_size(machine: Machine) -> int:
    return PARENT + STATE + machine.parameters


def _child_size(machine: Machine) -> int:
    return block_size(machine) + CLAIM_WORDS + _PADDING


def most_kept(machine: Machine) -> int:
    return max(MOST_BYTES // (8 * (_child_size(machine) + _OVERHEAD)), _FIRST_FEW)


@routine()
def _release(store: Integers) -> None:
    while store[_KEPT]:
        node = trees.pop_leaf(store + _KEPT, store[_DEPTH])
        if not node:
            break
        for k in range(WIDTH):
            if as_integers(node)[k]:
                heap.drop_reference(as_integers(node)[k])
        heap.free(node)
    taken.clear(store + _TAKEN, store[_TAKEN_DEPTH])
    records = store[_RECENT]
    if records:
        for k in range(WIDTH):
            record = as_integers(records)[k]
            while record:
                for turn in range(_LAST_FEW):
                    heap.drop_reference(as_integers(record)[_CHILDREN + turn])
                freed, record = record, as_integers(record)[_NEXT_RECORD]
                heap.free(freed)
        heap.free(records)


_allocate_store = lanewise(lambda size: heap.allocate_with_clean_up(size, _release))


@routine(raises=True)
def new_store(parent: Integers, size: int, most: int, first: int, count: int) -> int:
    """Counted memory of `store_size`, for the children from `first` on."""
    counted = _allocate_store(size)
    store = as_integers(heap.contents(counted))
    for k in range(size):
        store[k] = parent[k - PARENT] if k >= PARENT else 0
    store[FIRST], store[STEP], store[COUNT], store[STORE] = first, 1, count, address_of(store)
    store[_BASE], store[_DEPTH], store[_ROOM] = first, 1, _KEEP_ALL if count <= most else _FIRST_FEW
    while BITS * store[_DEPTH] < 63 and count > 1 << BITS * store[_DEPTH]:
        store[_DEPTH] += 1
    store[_TAKEN_DEPTH] = store[_DEPTH] - taken.LEVELS_IN_PAGE if store[_DEPTH] > taken.LEVELS_IN_PAGE else 1
    return counted


def keep_none(store: Pointer) -> None:
    """For a new store whose children will be used one after another, each by one thread."""
    store[_ROOM] = 0


@routine(raises=True, inline=True)
def _record(store: Integers) -> Integers:
    """This thread's record of the children that it took last, from a hash table with chains."""
    thread = atomics.thread_identity()
    slot = trees.node_at(store + _RECENT) + (thread * 0x2545F4914F6CDD1D >> 64 - BITS & WIDTH - 1)
    while True:
        record = trees.node_at(slot)
        owner = atomics.read(record + _THREAD)
        if owner == thread or (owner == 0 and atomics.replace(record + _THREAD, 0, thread)):
            return record
        slot = record + _NEXT_RECORD


@routine(raises=True)
def _recent(store: Integers, index: int) -> int:
    record = _record(store)
    for turn in range(_LAST_FEW):
        if record[_INDICES + turn] == index and record[_CHILDREN + turn]:
            return record[_CHILDREN + turn]
    raise LostStateError(LOST, (store[_BASE] + index,))


@routine(raises=True)
def _keep(store: Integers, index: int, child: int, must_keep: bool) -> int:
    """Offer a new child, with one reference. The result is the child that is kept, or 0 if there is no room.

    The room shrinks only after a child is in place. So whoever has seen that there is none finds every kept
    child, and may note any other as taken.
    """
    slot = trees.slot_of(store + _KEPT, store[_DEPTH], index)
    is_limited = atomics.read(store + _ROOM) != _KEEP_ALL
    while is_limited and not atomics.replace(store + _LOCK, 0, 1):
        pass
    room = atomics.read(store + _ROOM)
    is_placed = (room != 0 or must_keep) and atomics.replace(slot, 0, child)
    if is_limited:
        atomics.write(store + _ROOM, room - (is_placed and room > 0))
        atomics.write(store + _LOCK, 0)
    if not is_placed:
        heap.drop_reference(child)
    return atomics.read(slot)


@cache
def taker(machine: Machine) -> Routine:
    """A routine `(store, number)` that gives a new reference to a child's counted memory."""
    size, seed_child = _child_size(machine), moves(machine).child

    @lanewise
    def unclaim(block: Pointer) -> None:
        for k in range(CLAIM_WORDS):
            block[block_size(machine) + k] = 0

    @routine(machine.name, inline=True)
    def start(store: Integers, child: int, number: int) -> None:
        seed_child(heap.contents(child), as_words(store + PARENT), np.uint64(number))
        unclaim(heap.contents(child))

    @routine(machine.name, raises=True)
    def take(store: Integers, number: int) -> int:
        index, room = number - store[_BASE], atomics.read(store + _ROOM)
        child = trees.look_up(store + _KEPT, store[_DEPTH], index)
        if not child and room:
            child = heap.allocate_counted(size)
            start(store, child, number)
            child = _keep(store, index, child, False)
        if not child and not taken.add(store + _TAKEN, store[_TAKEN_DEPTH], index):
            child = _recent(store, index)
        if not child:
            record = _record(store)
            turn = record[_TURN] = record[_TURN] + 1 & _LAST_FEW - 1
            child = record[_CHILDREN + turn]
            if not child or heap.references(child) > 1:  # or else its memory is free to serve again
                replaced, child = child, heap.allocate_counted(size)
                heap.drop_reference(replaced)
            record[_INDICES + turn], record[_CHILDREN + turn] = index, child
            start(store, child, number)
        heap.add_reference(child)
        return child

    return take


@routine(python=True, raises=True, returns=heap.WORD_ARRAY)
def _new_for_python(parent: Integers, size: int, most: int, first: int, count: int) -> np.ndarray:
    return heap.as_array(new_store(parent, size, most, first, count), size)


@routine(python=True, raises=True, block=heap.WORD_ARRAY, returns=heap.WORD_ARRAY)
def _adopt(store: Integers, number: int, block: np.ndarray) -> np.ndarray:
    index, offered = number - store[_BASE], heap.counted_of(block)
    heap.add_reference(offered)
    child = _keep(store, index, offered, False)
    if not child:
        is_new = taken.add(store + _TAKEN, store[_TAKEN_DEPTH], index)
        child = offered if is_new else _recent(store, index)
        heap.add_reference(child)
        child = _keep(store, index, child, True)
    heap.add_reference(child)
    return heap.as_array(child, block.size)


@routine(python=True, raises=True)
def _mark_taken(store: Integers, start: int, stop: int) -> None:
    store[_ROOM] = 0
    for number in range(start, stop):
        taken.add(store + _TAKEN, store[_TAKEN_DEPTH], number - store[_BASE])


class Store:
    """A store as Python sees it. Python keeps every child that it uses, as a list would."""

    def __init__(self, memory: np.ndarray) -> None:
        self.memory, self.address = memory, start_of(memory)

    @property
    def _fields(self) -> np.ndarray:
        return self.memory.view(np.int64)

    @classmethod
    def of(cls, machine: Machine, parent: np.ndarray, numbers: range) -> "Store":
        size, most = store_size(machine), most_kept(machine)
        return cls(_new_for_python.entry(start_of(parent), size, most, numbers.start, len(numbers)))

    def adopt(self, number: int, block: np.ndarray) -> np.ndarray:
        """The block of a child: the one on offer, unless the child has been used before."""
        return _adopt.entry(self.address, number, block)

    def _indices(self, numbers: range) -> range:
        base = int(self._fields[_BASE])
        return range(numbers.start - base, numbers.stop - base)

    def kept(self, numbers: range) -> list[int]:
        """Which of these consecutive children are kept."""
        top, depth, base = self._fields[[_KEPT, _DEPTH, _BASE]].tolist()
        return [base + index for index, _ in trees.items(top, depth, self._indices(numbers))]

    def taken(self, numbers: range) -> list[tuple[int, int]]:
        """The runs of these consecutive children that were used when there was no room to keep them."""
        top, depth, base = self._fields[[_TAKEN, _TAKEN_DEPTH, _BASE]].tolist()
        merged: list[tuple[int, int]] = []
        for start, stop in taken.runs(top, depth, self._indices(numbers)):
            follows_on = merged and merged[-1][1] == base + start
            merged.append((merged.pop()[0] if follows_on else base + start, base + stop))
        return merged

    def mark_taken(self, start: int, stop: int) -> None:
        """Restore a run of `taken`, before any other thread has the store."""
        _mark_taken.entry(self.address, start, stop)
