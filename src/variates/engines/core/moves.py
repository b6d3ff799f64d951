"""The routines that start an engine's block or move it along its sequence, for Python and jitted code."""

from functools import cache, partial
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
from variates.engines.core.machine import Jumps, Machine, Steps
from variates.engines.core.seeds import FOR_CHILD, FOR_STATE, KEY_SIZE, Seed, absorb, hash_seed
from variates.jit import Routine, routine
from variates.simd import Pointer, Table, Value, Word, Words, constant, lanewise, repeat, stack


class Moves(NamedTuple):
    machine: Machine
    seed: Routine  # (block, Seed)
    start_here: Routine  # (block): make the current state the start of a stream, with children of its own
    child: Routine  # (block, the parent's header and parameters, index)
    twin: Routine  # (block, the original's block)
    reset_substream: Routine  # (block)
    reset_stream: Routine  # (block)

    @property
    def advance(self) -> Routine:
        """(block, Steps). Like `next_substream`, this raises TypeError for an engine that cannot jump."""
        return _advance(self.machine)

    @property
    def next_substream(self) -> Routine:
        """(block)"""
        return _next_substream(self.machine)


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


def planned(jumps: Jumps, distance: int) -> np.ndarray:
    jump, (steps, _limbs) = np.zeros(jumps.size, np.uint64), steps_of(distance)
    jumps.plan.entry(jump.ctypes.data, steps)
    return jump


def _go_to(machine: Machine, block: Pointer, source: int, *targets: int) -> None:
    block[SPARE] = 0
    for target in targets:
        copy_words(block + state_at(machine, target), block + state_at(machine, source), machine.size)


@cache
def _advance(machine: Machine) -> Routine:
    jumps = machine.jumps_for("advance")
    plan_jump, apply_jump, jump_space = jumps.plan, jumps.apply, stack(jumps.size)

    @routine(machine.name, python=True, nogil=True, raises=True)
    def advance(block: Words, steps: Steps) -> None:
        jump = jump_space()
        plan_jump(jump, steps)
        apply_jump(block + STATE, jump)
        block[SPARE] = 0

    return advance


@cache
def _next_substream(machine: Machine) -> Routine:
    jumps = machine.jumps_for("next_substream")
    jump = Table(lambda: planned(jumps, jumps.substream))

    @lanewise
    def to_next(block: Pointer) -> None:
        jumps.apply(block + state_at(machine, SUBSTREAM_START), jump.pointer())
        _go_to(machine, block, SUBSTREAM_START, CURRENT)

    @routine(machine.name, python=True)
    def next_substream(block: Words) -> None:
        to_next(block)

    return next_substream


@cache
def moves(machine: Machine) -> Moves:
    from_seed, from_key = machine.from_seed, machine.from_key
    of_machine, go_to = routine(machine.name, python=True), partial(_go_to, machine)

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

    @of_machine
    def reset_substream(block: Words) -> None:
        to_substream(block)

    @of_machine
    def reset_stream(block: Words) -> None:
        to_stream(block)

    return Moves(machine, seed, start_here, child, twin, reset_substream, reset_stream)
