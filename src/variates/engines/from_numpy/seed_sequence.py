"""NumPy's SeedSequence, after O'Neill's `seed_seq_fe`, so that jitted code can seed as NumPy does."""

import numpy as np

from variates.engines.core.seeds import LONG_LIST, MIXED, Seed
from variates.jit import routine
from variates.simd import Pointer, Value, Words, caster, lanewise, stack

_POOL = 4
_MULTIPLIER = _POOL  # its place, after the pool
_pool_space, _as_halves = stack(_POOL + 1, np.uint32), caster(np.uint32)


@lanewise
def _hashed(pool: Pointer, limb: Value, growth: Value) -> Value:
    mixed = limb.astype(np.uint32) ^ pool[_MULTIPLIER]
    pool[_MULTIPLIER] *= growth.astype(np.uint32)
    mixed *= pool[_MULTIPLIER]
    return mixed ^ mixed >> 16


@lanewise
def _stir(pool: Pointer, place: Value, limb: Value) -> None:
    mixed = pool[place] * 0xCA01F9DD - limb * 0x4973F715
    pool[place] = mixed ^ mixed >> 16


_INWARD, _OUTWARD = 0x931E8875, 0x58F38DED


@routine()
def _take_in(pool: Words, taken: int, limb: int) -> None:
    cells = _as_halves(pool)
    if taken < _POOL:
        cells[taken] = _hashed(cells, limb, _INWARD)
    for source in range(_POOL if taken == _POOL - 1 else 0):
        for place in range(_POOL):
            if place != source:
                _stir(cells, place, _hashed(cells, cells[source], _INWARD))
    for place in range(_POOL if taken >= _POOL else 0):
        _stir(cells, place, _hashed(cells, limb, _INWARD))


@routine()
def generate_state(words: Words, count: int, seed: Seed) -> None:
    """As `SeedSequence(seed).generate_state(count, np.uint64)`, for a count of up to 4."""
    pool, taken, next_length = _pool_space(), 0, 0 if seed.kind == LONG_LIST else -1
    pool[_MULTIPLIER] = 0x43B0D7E5
    for i in range(seed.length):
        if i == next_length:
            next_length += 1 + int(np.int64(seed.limbs[i]))
        else:
            _take_in(pool, taken, np.int64(seed.limbs[i]))
            taken += 1
    for padding in range(taken, _POOL):
        _take_in(pool, padding, 0)
    pool[_MULTIPLIER] = 0x8B51F9DD
    for i in range(2 * count):
        _as_halves(words)[i] = (
            seed.limbs[i] if seed.kind == MIXED else _hashed(pool, pool[i % _POOL], _OUTWARD)
        )
