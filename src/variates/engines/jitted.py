"""The engines as jitted code sees them."""

import ctypes
import inspect
from functools import cache
from typing import Any, Self

import numpy as np

from variates.engines import seeds
from variates.engines.block import SPARE, STATE, block_size, seeder
from variates.engines.engine import Engine
from variates.engines.machine import Machine, Steps
from variates.engines.seeds import INTEGER, LIST, Seed
from variates.jit import (
    Array,
    Handle,
    HandleType,
    Pointer,
    Value,
    in_python,
    new_array,
    on_stack,
    require,
    stack_space,
    stand_in,
    traced,
    where,
)
from variates.shapes import traced_integer, traced_shape
from variates.vmath.bits import LOW_HALF

_classes: dict[str, type[Engine]] = {}


class TracedEngine(Handle):
    public_name = "Engine"

    @classmethod
    def member(cls, variant: str, name: str) -> Any:
        """Methods that only call `_take` work here as they are written for Python."""
        shared = inspect.getattr_static(_classes[variant], name, None)
        is_output = name == "random_raw" or name in _classes[variant].machine.sources
        return shared if is_output else cls.advance if name == "advance" else None

    @staticmethod
    def to_python(variant: str, owner: Any, setting: int) -> Engine:
        if isinstance(owner, np.ndarray):
            return _classes[variant]._around(owner)
        return getattr(owner, "bit_generator", owner)

    @classmethod
    def seeded(cls, machine: Machine, seed: Any) -> Self:
        engine = cls.allocate(machine.name, block_size(machine))
        _seed(machine, engine.block, seed)
        return engine

    def _take(self, kind: str, size: Any) -> Value | Array:
        source = _classes[self.variant].machine.sources[kind]
        if size is None:
            return source.next(self.block + STATE)
        out = new_array(traced_shape(size), np.dtype(source.dtype))
        source.fill(self.block + STATE, out.data, out.size())
        return out

    def advance(self, steps: Any) -> Self:
        distance, backward = traced_integer("steps", steps), traced(steps) < 0
        self.block[SPARE] = 0
        limbs = on_stack([where(backward, -distance, distance)]).view(np.uint64)
        _classes[self.variant].machine.advance(self.block + STATE, Steps(limbs, 1, backward))
        return self


def _write_entropy(address: int) -> None:
    limbs = np.array(seeds.fresh_entropy(), np.uint64)
    ctypes.memmove(address, limbs.ctypes.data, limbs.nbytes)


_entropy_to = in_python(_write_entropy)


def _seed(machine: Machine, block: Pointer, given: Any) -> None:
    seed = traced(given)
    if seed is None:
        limbs = stack_space(seeds.ENTROPY_LIMBS)
        _entropy_to(limbs.address())
        seeder(machine)(block, Seed(LIST, limbs, seeds.ENTROPY_LIMBS))
    elif not isinstance(seed, Value | Array) or seed.dtype.kind not in "iub" or getattr(seed, "ndim", 1) != 1:
        raise TypeError(f"seed must be None, an integer or a flat sequence of integers, got {given!r}")
    elif isinstance(seed, Value):
        require(seed >= 0, seeds.NEGATIVE, seed)
        number = seed.astype(np.uint64)
        limbs = on_stack([number & LOW_HALF, number >> 32]).view(np.uint64)
        seeder(machine)(block, Seed(INTEGER, limbs, (number > LOW_HALF).astype(np.int64) + 1))
    else:
        require(seed.shape[0] > 0, seeds.EMPTY)
        space = new_array([3 * seed.shape[0]], np.dtype(np.uint64))
        seeder(machine)(block, seeds.encode_entries(seed, space.data.view(np.uint64)))
        space.release()


def register(engine: type[Engine]) -> None:
    """Let jitted code take, make and return engines of this class."""
    machine = engine.machine
    _classes[machine.name] = engine
    stand_in(engine)(lambda seed=None: TracedEngine.seeded(machine, seed))
    engine._numba_types = staticmethod(
        cache(lambda: HandleType(TracedEngine, machine.name, block_size(machine)))
    )
