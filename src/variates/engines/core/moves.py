"""The routines that start an engine's block or move it along its sequence, for Python and jitted code."""

from functools import cache
from typing import NamedTuple

import numpy as np

from variates.engines.core.block import (
    CURRENT,
    KEY,
    MIRROR,
    REPLAY,
    SPARE,
    SPAWNED,
    STATE,
    STREAM_START,
    SUBSTREAM_START,
    block_size,
    state_at,
)
from variates.engines.core.machine import Machine, Steps
from variates.engines.core.seeds import FOR_CHILD, FOR_STATE, KEY_SIZE, Seed, absorb, hash_seed
from variates.jit import Routine, routine
from variates.simd import Pointer, Table, Value, Word, Words, constant, lanewise, repeat, stack


class Moves(NamedTuple):
    seed: Routine  # (block, Seed)
    start_here: Routine  # (block): make the current state the start of a stream, with children of its own
    child: Routine  # (block, the parent's header and parameters, index)
    twin: Routine  # (block, the original's block)
    advance: Routine  # (block, Steps)
    next_substream: Routine  # (block), as are the last two
    reset_substream: Routine
    reset_stream: Routine


def copy_words(target: Pointer, source: Pointer, count: int) -> None:
    def copy_one(index: Value) -> None:
        target[index] = source[index]

    if count <= 32:
        target.store(source.load(count))
    else:
        repeat(count, copy_one)


def steps_of(distance: int) -> tuple[Steps, np.ndarray]:
    """A distance, and the memory that must outlive it."""
    size = abs(distance).bit_length() // 64 + 1
    limbs = np.frombuffer(abs(distance).to_bytes(8 * size, "little"), "<u8").astype(np.uint64)
    return Steps(limbs.ctypes.data, size, distance < 0), limbs


def planned(machine: Machine, distance: int) -> np.ndarray:
    jump, (steps, _limbs) = np.zeros(machine.jumps.size, np.uint64), steps_of(distance)
    machine.jumps.plan.entry(jump.ctypes.data, steps)
    return jump


@cache
def moves(machine: Machine) -> Moves:
    from_seed, from_key, plan_jump, apply_jump = (
        machine.from_seed,
        machine.from_key,
        machine.jumps.plan,
        machine.jumps.apply,
    )
    jump_space, substream_jump = (
        stack(machine.jumps.size),
        Table(lambda: planned(machine, machine.jumps.substream)),
    )
    of_machine = routine(machine.name, python=True)

    def go_to(block: Pointer, source: int, *targets: int) -> None:
        block[SPARE] = 0
        for target in targets:
            copy_words(block + state_at(machine, target), block + state_at(machine, source), machine.size)

    @lanewise
    def begin(block: Pointer, mirror: Value) -> None:
        block[SPAWNED], block[REPLAY], block[MIRROR] = 0, 0, mirror.astype(np.uint64)
        go_to(block, CURRENT, SUBSTREAM_START, STREAM_START)

    @lanewise
    def key_from_outputs(block: Pointer) -> None:
        """Equal streams get equal keys, however their states are laid out."""
        go_to(block, CURRENT, STREAM_START)
        key = [constant(0, np.uint64)] * KEY_SIZE
        for _ in range(KEY_SIZE):
            key = absorb(
                key, machine.sources["word"].next(block + state_at(machine, STREAM_START)), FOR_STATE
            )
        for k, word in enumerate(key):
            block[KEY + k] = word

    @lanewise
    def key_from_parent(block: Pointer, parent: Pointer, index: Value) -> None:
        for k, word in enumerate(absorb([parent[KEY + k] for k in range(KEY_SIZE)], index, FOR_CHILD)):
            block[KEY + k] = word
        if machine.parameters:
            copy_words(block + STATE, parent + STATE, machine.parameters)

    @lanewise
    def jump_substream_start(block: Pointer) -> None:
        apply_jump(block + state_at(machine, SUBSTREAM_START), substream_jump.pointer())

    copy_block = lanewise(lambda target, source: copy_words(target, source, block_size(machine)))
    to_substream = lanewise(lambda block: go_to(block, SUBSTREAM_START, CURRENT))
    to_stream = lanewise(lambda block: go_to(block, STREAM_START, SUBSTREAM_START, CURRENT))

    @of_machine
    def seed(block: Words, given: Seed) -> None:
        hash_seed(block + KEY, given)
        if not from_seed(block + STATE, given):
            from_key(block + STATE, block + KEY)
        begin(block, 0)

    @of_machine
    def start_here(block: Words) -> None:
        key_from_outputs(block)
        begin(block, block[MIRROR])

    @routine(machine.name, python=True, inline=True)
    def child(block: Words, parent: Words, index: Word) -> None:
        key_from_parent(block, parent, index)
        from_key(block + STATE, block + KEY)
        begin(block, parent[MIRROR])

    @of_machine
    def twin(block: Words, original: Words) -> None:
        copy_block(block, original)
        block[MIRROR] = ~block[MIRROR]

    @routine(machine.name, python=True, nogil=True, raises=True)
    def advance(block: Words, steps: Steps) -> None:
        jump = jump_space()
        plan_jump(jump, steps)
        apply_jump(block + STATE, jump)
        block[SPARE] = 0

    @of_machine
    def next_substream(block: Words) -> None:
        jump_substream_start(block)
        to_substream(block)

    @of_machine
    def reset_substream(block: Words) -> None:
        to_substream(block)

    @of_machine
    def reset_stream(block: Words) -> None:
        to_stream(block)

    return Moves(seed, start_here, child, twin, advance, next_substream, reset_substream, reset_stream)
