"""The memory of one engine, which Python and jitted code share: a header, then the machine's state."""

from functools import cache

import numpy as np

from variates.engines.machine import Machine
from variates.engines.seeds import KEY_SIZE, Seed, hash_seed
from variates.jit import Routine, Words, routine

SPARE = 0  # the unused half of a pair of values, or 0
KEY = 1  # the hash of the seed
STATE = 8  # one cache line in

assert KEY + KEY_SIZE <= STATE


def block_size(machine: Machine) -> int:
    return STATE + machine.size


def new_block(machine: Machine) -> np.ndarray:
    """Zeros that share no cache line with other data."""
    memory = np.zeros(block_size(machine) + 16, np.uint64)
    return memory[-memory.ctypes.data // 8 % 8 :][: block_size(machine)]


@cache
def seeder(machine: Machine) -> Routine:
    from_seed, from_key = machine.from_seed, machine.from_key

    @routine(machine.name, python=True)
    def seed_block(block: Words, seed: Seed) -> None:
        block[SPARE] = 0
        hash_seed(block + KEY, seed)
        if not from_seed(block + STATE, seed):
            from_key(block + STATE, block + KEY)

    return seed_block
