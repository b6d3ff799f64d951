"""Philox 4x64-10: Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (2011).

The state is the counter, lowest word first; the key; how many outputs of the counter are used; and those
four.
"""

from typing import Any

import numpy as np

from variates.engines.core.engine import Engine
from variates.engines.core.machine import Machine, Steps, checked_words
from variates.engines.core.plain import plain_jumps, word_sources
from variates.engines.core.seeds import Seed
from variates.engines.from_numpy.seed_sequence import generate_state
from variates.jit import routine
from variates.simd import Pointer, Value, Words, constant, lanewise, when, where
from variates.vmath.bits import multiply_high

_KEY, _USED, _OUTPUTS, _SIZE = 4, 6, 7, 11
_FACTORS, _KEY_STEPS = (0xD2E7470EE14C6C93, 0xCA5A826395121157), (0x9E3779B97F4A7C15, 0xBB67AE8584CAA73B)


@lanewise
def _encipher(state: Pointer) -> None:
    a, b, c, d, *key = (state[k] for k in range(_USED))
    left, right = (constant(factor, np.uint64) for factor in _FACTORS)
    for _ in range(10):
        a, b, c, d = (
            multiply_high(c, right) ^ b ^ key[0],
            c * right,
            multiply_high(a, left) ^ d ^ key[1],
            a * left,
        )
        key = [word + step for word, step in zip(key, _KEY_STEPS, strict=True)]
    for k, output in enumerate((a, b, c, d)):
        state[_OUTPUTS + k] = output


def _count_on(state: Pointer, limbs: list[Any], carry: Value) -> None:
    for k, limb in enumerate(limbs):
        partial = state[k] + carry
        state[k] = partial + limb
        carry = ((partial < carry) | (state[k] < partial)).astype(np.uint64)
    _encipher(state)


def _next(state: Pointer) -> Value:
    with when(state[_USED] == 4):
        _count_on(state, [0] * 4, constant(1, np.uint64))
        state[_USED] = 0
    state[_USED] += 1
    return state[state[_USED] + (_OUTPUTS - 1)]


@lanewise
def _move(state: Pointer, steps: Any) -> None:
    # Going back adds the complement and 1.
    flip = -steps.backward.astype(np.uint64)
    limbs = [where(steps.length > k, steps.limbs[k], 0) ^ flip for k in range(5)]
    place = state[_USED] - 1 + (limbs[0] & 3) - flip
    state[_USED] = (place & 3) + 1
    _count_on(state, [limbs[k] >> 2 | limbs[k + 1] << 62 for k in range(4)], place >> 2)


@routine()
def _advance(state: Words, steps: Steps) -> None:
    _move(state, steps)


@routine(python=True)
def _refresh(state: Words) -> None:
    _encipher(state)


@routine(inline=True)
def _from_key(state: Words, key: Words) -> None:
    state[0], state[1], state[2], state[3] = 0, 0, key[2], key[3]
    state[_KEY], state[_KEY + 1], state[_USED] = key[0], key[1], 4


@routine()
def _from_seed(state: Words, seed: Seed) -> bool:
    state[0], state[1], state[2], state[3], state[_USED] = 0, 0, 0, 0, 4
    generate_state(state + _KEY, 2, seed)
    return True


def _pack(words: list[int]) -> np.ndarray:
    words = checked_words([*words, 4] if len(words) == _USED else words, [2**64] * _USED + [5])
    if words[_USED] == 0:
        raise ValueError("the last state word of philox must be from 1 to 4, got 0")
    state = np.array([*words, 0, 0, 0, 0], np.uint64)
    _refresh.entry(state.ctypes.data)
    return state


class Philox(Engine):
    """The counter-based Philox 4x64-10 of Salmon and others: 64 bits a step and period 2**258.

    Its raw outputs and `random()` equal NumPy's for the same seed. `advance` counts outputs, where NumPy's
    counts blocks of four. The state is the counter's four words, the key's two and, optionally, how many
    outputs of that counter are used, by default all 4.

    Examples
    --------
    >>> Philox(42).random_raw() == np.random.Philox(42).random_raw()
    True
    """

    machine = Machine(
        name="philox",
        size=_SIZE,
        period=2**258,
        sources=word_sources("philox", _SIZE, _next),
        jumps=plain_jumps("philox", _advance, stream=2**130, substream=2**66),
        from_key=_from_key,
        from_seed=_from_seed,
        pack=_pack,
        unpack=lambda state: state[:_OUTPUTS].tolist(),
    )

    @staticmethod
    def _from_other_library(saved: Any) -> tuple[Any, Any] | None:
        match saved:
            case {"bit_generator": "Philox", "state": {"counter": counter, "key": key}, "buffer_pos": used}:
                return [*counter, *key, used], None
        return None
