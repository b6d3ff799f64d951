"""The memory of one engine, which Python and jitted code share.

A header, then three states of the machine: the current one, and the starts of its substream and its stream.
"""

import numpy as np

from variates.engines.core.machine import Machine
from variates.engines.core.seeds import KEY_SIZE
from variates.interop import CLAIM_WORDS
from variates.jit import routine
from variates.simd import Buffer, address_of

SPARE = 0  # the bits of a normal that Box-Muller has made but not yet given out, or 0
KEY = 1  # the hash of the seed and of the path of children that leads here
SPAWNED = KEY + KEY_SIZE  # how many children `spawn` has handed out
MIRROR = SPAWNED + 1  # every bit is set in an antithetic twin, and none otherwise
REPLAY = MIRROR + 1  # 0, or the address of words that fills take in place of new ones; see `bulk.runs`
STATE = 8  # one cache line in

CURRENT, SUBSTREAM_START, STREAM_START = range(3)


def state_at(machine: Machine, which: int) -> int:
    return STATE + which * machine.size


def block_size(machine: Machine) -> int:
    return state_at(machine, STREAM_START + 1)


@routine(python=True)
def _data_address(array: Buffer) -> int:
    return address_of(array)


def start_of(array: np.ndarray) -> int:
    """The address of an array's data, many times faster than by its `ctypes.data`."""
    return _data_address.entry(array)


def new_block(machine: Machine) -> np.ndarray:
    """Zeros that share no cache line with other data, followed by the words for a thread's claim."""
    size = block_size(machine)
    memory = np.zeros(size + CLAIM_WORDS + 16, np.uint64)
    first = -start_of(memory) // 8 % 8
    return memory[first : first + size]
