"""The engines as jitted code sees them."""

import ctypes
import inspect
from functools import cache
from typing import Any, Self

import numpy as np

from variates.engines.core import seeds
from variates.engines.core.block import STATE, block_size
from variates.engines.core.engine import Engine, Preset
from variates.engines.core.machine import Machine, Steps
from variates.engines.core.moves import copy_words, moves
from variates.engines.core.seeds import INTEGER, LIST, Seed
from variates.interop import (
    Array,
    Handle,
    HandleType,
    annotate_as,
    in_python,
    new_array,
    require,
    stand_in,
    traced,
)
from variates.shapes import traced_integer, traced_shape
from variates.simd import Pointer, Table, Value, constant, on_stack, stack_space, where
from variates.vmath.bits import LOW_HALF, multiply_high

_classes: dict[str, type[Engine]] = {}


class TracedEngine(Handle):
    public_name = "Engine"
    read_only = frozenset({"jumped", "long_jumped"})

    @classmethod
    def member(cls, variant: str, name: str) -> Any:
        """Methods that only call `_take` or `_jumped` work here as they are written for Python."""
        if name in ("jumped", *_classes[variant].jitted_too):
            return inspect.getattr_static(_classes[variant], name)
        return getattr(cls, name) if name in ("advance", "random_raw") else None

    @property
    def machine(self) -> Machine:
        return _classes[self.variant].machine

    @staticmethod
    def to_python(variant: str, owner: Any, setting: int) -> Engine:
        if not isinstance(owner, np.ndarray):
            return getattr(owner, "bit_generator", owner)
        return _classes[variant]._around(owner)._the_one_on_its_block()

    @classmethod
    def seeded(cls, preset: Preset, seed: Any) -> Self:
        machine = preset.engine.machine
        engine = cls.allocate(machine.name, block_size(machine))
        if preset.parameters:
            parameters = Table(lambda: np.array(preset.parameters, np.uint64))
            copy_words(engine.block + STATE, parameters.pointer(), machine.parameters)
        seed_block(machine, engine.block, seed)
        return engine

    def _take(self, kind: str, size: Any) -> Value | Array:
        source = self.machine.sources[kind]
        if size is None:
            return source.next(self.block + STATE)
        out = new_array(traced_shape(size), np.dtype(source.dtype))
        source.fill(self.block + STATE, out.data, out.size())
        return out

    def random_raw(self, size: Any = None) -> Value | Array:
        return self._take("raw", size)

    def advance(self, steps: Any) -> Self:
        moves(self.machine).advance(self.block, _steps("steps", steps, 1))
        return self

    def _jumped(self, k: Any, steps: int) -> Self:
        engine = self.allocate(self.variant, block_size(self.machine))
        copy_words(engine.block, self.block, block_size(self.machine))
        moves(self.machine).advance(engine.block, _steps("k", k, steps))
        moves(self.machine).start_here(engine.block)
        return engine


def _steps(name: str, factor: Any, unit: int) -> Steps:
    """The distance `factor * unit`, which may need more than 64 bits."""
    signed, backward = traced_integer(name, factor), traced(factor) < 0
    size, limbs = where(backward, -signed, signed).view(np.uint64), [constant(0, np.uint64)]
    for shift in range(0, unit.bit_length(), 64):
        limb = constant(unit >> shift & 2**64 - 1, np.uint64)
        low = size * limb + limbs[-1]
        limbs[-1:] = low, multiply_high(size, limb) + (low < limbs[-1]).astype(np.uint64)
    # MT19937 takes a short cut for a distance of one limb.
    limbs = limbs[:1] if unit == 1 else limbs
    return Steps(on_stack(limbs).view(np.uint64), len(limbs), backward)


def _write_entropy(address: int) -> None:
    limbs = np.array(seeds.fresh_entropy(), np.uint64)
    ctypes.memmove(address, limbs.ctypes.data, limbs.nbytes)


_entropy_to = in_python(_write_entropy)


def seed_block(machine: Machine, block: Pointer, given: Any) -> None:
    seed = traced(given)
    if seed is None:
        limbs = stack_space(seeds.ENTROPY_LIMBS)
        _entropy_to(limbs.address())
        moves(machine).seed(block, Seed(LIST, limbs, seeds.ENTROPY_LIMBS))
    elif not isinstance(seed, Value | Array) or seed.dtype.kind not in "iub" or getattr(seed, "ndim", 1) != 1:
        raise TypeError(f"seed must be None, an integer or a flat sequence of integers, got {given!r}")
    elif isinstance(seed, Value):
        require(seed >= 0, seeds.NEGATIVE, seed)
        number = seed.astype(np.uint64)
        limbs = on_stack([number & LOW_HALF, number >> 32]).view(np.uint64)
        moves(machine).seed(block, Seed(INTEGER, limbs, (number > LOW_HALF).astype(np.int64) + 1))
    else:
        require(seed.shape[0] > 0, seeds.EMPTY)
        space = new_array([3 * seed.shape[0]], np.dtype(np.uint64))
        moves(machine).seed(block, seeds.encode_entries(seed, space.data.view(np.uint64)))
        space.release()


def register(engine: type[Engine]) -> None:
    """Let jitted code take, make and return engines of this class."""
    machine = engine.machine
    _classes[machine.name] = engine
    if not machine.parameters:
        stand_in(engine)(lambda seed=None: TracedEngine.seeded(engine._presets()[machine.name], seed))
    engine._numba_types = staticmethod(
        cache(lambda: HandleType(TracedEngine, machine.name, block_size(machine)))
    )
    annotate_as(engine, engine._numba_types())
