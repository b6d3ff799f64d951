"""Philox 4x64-10: Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (2011).

The state is the counter, lowest word first; the key; how many outputs of the counter are used; and those
four.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variates.engines.core.engine import Engine
from variates.engines.core.machine import Machine, Steps, checked_words
from variates.engines.core.plain import Write, plain_jumps, word_sources
from variates.engines.core.seeds import Seed
from variates.engines.from_numpy.seed_sequence import generate_state
from variates.jit import routine
from variates.simd import (
    Pointer,
    Value,
    Words,
    constant,
    lanewise,
    minimum,
    register_lanes,
    repeat,
    transpose,
    vector_of,
    when,
    where,
)
from variates.vmath.bits import full_product

_KEY, _USED, _OUTPUTS, _SIZE = 4, 6, 7, 11
_FACTORS, _KEY_STEPS = (0xD2E7470EE14C6C93, 0xCA5A826395121157), (0x9E3779B97F4A7C15, 0xBB67AE8584CAA73B)
_ROUNDS = 10
_LANES = 16  # counters at once; several registers hide each other's latency
Block = tuple[Value, ...]


def _round(block: Block, key: Sequence[Value]) -> Block:
    a, b, c, d = block
    (a_high, a_low), (c_high, c_low) = (
        full_product(x, constant(factor, np.uint64)) for x, factor in zip((a, c), _FACTORS, strict=True)
    )
    return c_high ^ (b ^ key[0]), c_low, a_high ^ (d ^ key[1]), a_low


def _enciphered(state: Pointer, lowest: Value) -> Block:
    """The outputs of the state's counter with another lowest word, or with a vector of them."""
    block: Block = (lowest, state[1], state[2], state[3])
    for done in range(_ROUNDS):
        block = _round(block, [state[_KEY + k] + done * step % 2**64 for k, step in enumerate(_KEY_STEPS)])
    return block


@lanewise
def _encipher(state: Pointer) -> None:
    for k, output in enumerate(_enciphered(state, state[0])):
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


def _batches(state: Pointer, out: Pointer, count: Value, write: Write) -> Value:
    """The outputs that wait in the state, then a counter in each lane until its lowest word would carry."""

    def write_batch(batch: Value) -> None:
        # The last batch overlaps the one before it, so that no odd counters are left.
        first = minimum(batch * _LANES, counters - _LANES)
        block = _enciphered(state, state[0] + first.view(np.uint64) + vector_of(range(1, _LANES + 1)))
        for lane, words in enumerate(transpose(block)):
            write(waiting + 4 * (first + lane), words)

    used = state[_USED].view(np.int64)
    waiting = minimum(-used & 3, count)
    repeat(waiting, lambda at: write(at, state[_OUTPUTS + used + at]))
    counters = minimum((count - waiting).view(np.uint64) >> 2, ~state[0]).view(np.int64)
    counters = where(counters < _LANES, 0, counters)
    repeat((counters + _LANES - 1).quotient(_LANES), write_batch)
    state[0] += counters.view(np.uint64)
    state[_USED] += waiting.view(np.uint64)
    return waiting + 4 * counters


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
    """The counter-based engine Philox 4x64-10, as in NumPy.

    Its name for `engine=` is "philox".

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        It is used as in NumPy, so the raw outputs and `Generator.random` equal NumPy's. By default it is
        fresh entropy.

    See Also
    --------
    Engine : The methods that all engines share.

    Notes
    -----
    Ten rounds of a cipher with a 128-bit key turn each value of a 256-bit counter into four 64-bit outputs
    [1]_. `Generator.random` uses the top 53 bits of an output.

    The state is the counter as four 64-bit integers, from the lowest, and then the key as two. A seventh
    integer may say how many of that counter's outputs have been used, from 1 to the default of 4.

    The period is :math:`2^{258}`. A jump by `Engine.jumped` is :math:`2^{130}` outputs, and a substream is
    :math:`2^{66}`. Two things differ from NumPy. `Engine.advance` counts outputs, where NumPy's counts groups
    of four. And a jump keeps its place within such a group.

    References
    ----------
    .. [1] Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (2011).

    Examples
    --------
    >>> ours, theirs = va.Philox(42), np.random.Philox(42)
    >>> ours.advance(400).random_raw() == theirs.advance(100).random_raw()
    True
    """

    machine = Machine(
        name="philox",
        size=_SIZE,
        period=2**258,
        # Vectors of two lanes lose to the scalar multiplier.
        sources=word_sources("philox", _SIZE, _next, _batches if register_lanes() > 2 else None),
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
