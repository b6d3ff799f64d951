"""The streams of a parallel loop's iterations. All of this is traced code.

A loop takes four words from the stream that it stands in. Each seeds a counter-based generator, and
iteration i takes value number i of each as its state. One of the four is SplitMix64, which never repeats a
value, so no two iterations of a loop have the same state. The others are wyrand, at half the cost.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from variates.engines.core.block import STATE
from variates.parallel import global_draws
from variates.random.blocks import (
    BLOCK_SIZE,
    CURRENT,
    HAS_OFFERED_SEED,
    INDEX,
    LOOP,
    MACHINE,
    current_block,
    note_seed,
    state_of,
)
from variates.simd import Pointer, Value, as_words, constant, high_product, lane_bits, stack_space, when
from variates.vmath.words import GOLDEN_GAMMA, splitmix64

# A loop's words. People seed Numba's threads with a loop of nothing but `seed(...)`, and mean all later draws
# to follow. So if iteration 0 ends on a seed, the stream around the loop takes that seed too.
_KEY, _SEED, _TAKES_SEED = 0, MACHINE.size, 2 * MACHINE.size
_TASK_KEY = BLOCK_SIZE  # a copy, which saves each iteration a load


def _end_iteration(block: Pointer) -> None:
    with when(block[HAS_OFFERED_SEED] != 0):
        loop, block[HAS_OFFERED_SEED] = as_words(block[LOOP]), 0
        has_drawn = lane_bits(state_of(block) != (loop + _SEED).load(MACHINE.size)) != 0
        loop[_TAKES_SEED] = (~has_drawn).astype(np.uint64)


def after_seeding(block: Pointer) -> None:
    with when(block[LOOP] == 0):
        note_seed(block)
    with when((block[LOOP] != 0) & (block[INDEX] == 0)):
        (as_words(block[LOOP]) + _SEED).store(state_of(block))
        block[HAS_OFFERED_SEED] = 1


@contextmanager
def in_loop() -> Iterator[Pointer]:
    around, loop = current_block(), stack_space(_TAKES_SEED + 1)
    for k in range(MACHINE.size):
        loop[_KEY + k] = MACHINE.sources["word"].next(around + STATE)
    loop[_TAKES_SEED] = 0
    yield loop
    with when(loop[_TAKES_SEED] != 0):
        (around + STATE).store((loop + _SEED).load(MACHINE.size))
        after_seeding(around)


@contextmanager
def in_task(loop: Pointer) -> Iterator[Pointer]:
    block, interrupted = stack_space(_TASK_KEY + MACHINE.size), CURRENT.load()
    block.store(constant(0, np.uint64).repeat(BLOCK_SIZE))
    block[LOOP] = loop.address().view(np.uint64)
    (block + _TASK_KEY).store((loop.view(np.uint64) + _KEY).load(MACHINE.size))
    CURRENT.store(block.address())
    yield block
    _end_iteration(block)
    CURRENT.store(interrupted)


def _wyrand(key: Value, index: Value) -> Value:
    """Value number `index` of Wang Yi's generator."""
    counter = key + index * 0xA0761D6478BD642F
    other = counter ^ 0xE7037ED1A0B428DB
    return high_product(counter, other) ^ counter * other


def _splitmix(key: Value, index: Value) -> Value:
    return splitmix64(key + index * GOLDEN_GAMMA)[0]


_MIXERS = _wyrand, _wyrand, _splitmix, _wyrand  # the first draw waits for words 0 and 3 only


def begin_iteration(block: Pointer, indices: Sequence[Value]) -> None:
    _end_iteration(block)
    state, any_index = [block[_TASK_KEY + k] for k in range(MACHINE.size)], constant(0, np.uint64)
    for index in (index.view(np.uint64) for index in indices):
        state, any_index = [mix(x, index) for mix, x in zip(_MIXERS, state, strict=True)], any_index | index
    for k, word in enumerate(state):
        block[STATE + k] = word
    block[INDEX] = any_index


global_draws.serve(sys.modules[__name__])
