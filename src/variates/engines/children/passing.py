"""Children that last for one iteration of a loop over their numbers. They lie on the stack, and no store
knows of them, so the compiler must have shown that nothing takes or holds one later.

Hashing a key is most of the cost of a child, so that is done for several at once, in vectors.
"""

from typing import NamedTuple

from variates.engines.core.block import (
    KEY,
    MIRROR,
    STATE,
    STREAM_START,
    SUBSTREAM_START,
    block_size,
    state_at,
)
from variates.engines.core.machine import Machine
from variates.engines.core.moves import copy_words
from variates.engines.core.seeds import FOR_CHILD, KEY_SIZE, absorb
from variates.interop import CLAIM_WORDS
from variates.simd import (
    Pointer,
    Value,
    lane_bits,
    register_lanes,
    stack_space,
    vector_of,
    when,
)

_LANES = 2 * register_lanes()  # two registers hide each other's latency


class Room(NamedTuple):
    """The parts are apart, so that LLVM can keep some in registers and drop what no draw reads."""

    block: Pointer
    is_started: Pointer
    keys: Pointer  # a vector for each word of a key; these outlast the iteration
    parent_key: Pointer  # that the keys came from
    last: Pointer  # the number of the child in their last lane, or 0 while there are none


def vacant_room(machine: Machine) -> Room:
    """For the start of each iteration."""
    block, keys = stack_space(block_size(machine) + CLAIM_WORDS), stack_space(KEY_SIZE * _LANES)
    parent_key, last = (stack_space(count, is_zeroed=True) for count in (KEY_SIZE, 1))
    room = Room(block, stack_space(1), keys, parent_key, last)
    room.is_started[0] = 0
    return room


def start_child(machine: Machine, room: Room, parent: Pointer, number: Value) -> None:
    """As `Moves.child`, unless this iteration has started its child already."""
    block, first, parent_key = room.block, number & -_LANES, (parent + KEY).load(KEY_SIZE)
    with when(room.is_started[0] == 0, is_rare=False):
        is_other_parent = lane_bits(room.parent_key.load(KEY_SIZE) != parent_key) != 0
        with when((room.last[0] != first + (_LANES - 1)) | is_other_parent, is_rare=False):
            key = [parent[KEY + k].repeat(_LANES) for k in range(KEY_SIZE)]
            for k, words in enumerate(absorb(key, first + vector_of(range(_LANES)), FOR_CHILD)):
                (room.keys + k * _LANES).store(words)
            room.parent_key.store(parent_key)
            room.last[0] = first + (_LANES - 1)
        for k in (*range(STATE), *range(block_size(machine), block_size(machine) + CLAIM_WORDS)):
            block[k] = 0
        for k in range(KEY_SIZE):
            block[KEY + k] = room.keys[(number & _LANES - 1) + k * _LANES]
        block[MIRROR], room.is_started[0] = parent[MIRROR], 1
        if machine.parameters:
            copy_words(block + STATE, parent + STATE, machine.parameters)
        machine.from_key(block + STATE, block + KEY)
        for start in (SUBSTREAM_START, STREAM_START):
            copy_words(block + state_at(machine, start), block + STATE, machine.size)
