"""What NumPy asks of a bit generator: four C functions of its state, and a seed sequence."""

import copy
import ctypes
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Any

import numpy as np

from variates.engines.core.block import MIRROR, STATE
from variates.engines.core.machine import Machine
from variates.interop import capsule_pointer
from variates.jit import Routine, routine
from variates.simd import Pointer, Value, Words, lanewise, where
from variates.vmath.bits import LOW_HALF
from variates.vmath.words import reflected


@cache
def _functions(machine: Machine) -> list[Routine]:
    """In the order of `bitgen_t`. A 32-bit engine is read as NumPy reads its own MT19937."""

    def next_of(source: str, block: Pointer) -> Value:
        return machine.sources[source].next(block + STATE)

    def next_uint64(block: Pointer) -> Value:
        word = (
            next_of("raw", block) << 32 | next_of("raw", block)
            if machine.is_32_bit
            else next_of("word", block)
        )
        return word ^ block[MIRROR]

    def next_uint32(block: Pointer) -> Value:
        half = next_of("raw", block) if machine.is_32_bit else next_of("word", block) >> 32
        return (half ^ block[MIRROR] & LOW_HALF).astype(np.uint32)

    def next_double(block: Pointer) -> Value:
        u = next_of("uniform", block)
        return where(block[MIRROR] != 0, reflected(u), u)

    def in_c(function: Callable[[Pointer], Value], name: str, dtype: Any) -> Routine:
        traced = lanewise(function)

        @routine(f"{machine.name} {name}", c=True, returns=np.dtype(dtype))
        def next_value(block: Words) -> float:
            return traced(block)

        return next_value

    return [
        in_c(next_uint64, "uint64", np.uint64),
        in_c(next_uint32, "uint32", np.uint32),
        in_c(next_double, "double", np.float64),
        in_c(lambda block: next_of("raw", block), "raw", np.uint64),
    ]


def connect(capsule: Any, machine: Machine, block: int) -> None:
    """Fill in the `bitgen_t` of a NumPy BitGenerator."""
    fields = (ctypes.c_void_p * 5)(block, *(function.c_address for function in _functions(machine)))
    ctypes.memmove(capsule_pointer(capsule, b"BitGenerator"), fields, ctypes.sizeof(fields))


class KeySequence(np.random.SeedSequence):
    """SciPy and Dask make children through an engine's seed sequence. This one counts them in the engine."""

    def __init__(self, key: Sequence[int], preset: Any, reserve: Callable[[int], range]) -> None:
        super().__init__(key)
        self.preset, self._reserve = preset, reserve

    @property
    def n_children_spawned(self) -> int:  # type: ignore[override]
        return self._reserve(0).start

    def _detached(self, **fields: Any) -> np.random.SeedSequence:
        if not self.preset:
            return np.random.SeedSequence(self.entropy, **fields)
        seed = SeedOfPreset(self.entropy, **fields)
        seed.preset = self.preset
        return seed

    def spawn(self, n_children: int) -> list[Any]:
        return [self._detached(spawn_key=(i,)) for i in self._reserve(n_children)]

    def __reduce__(self) -> Any:
        """A copy goes on with the next child. NumPy raises if their number needs more than 32 bits."""
        return copy.copy, (self._detached(n_children_spawned=self.n_children_spawned),)


class SeedOfPreset(np.random.SeedSequence):
    """SciPy and Dask make a child as `type(engine)(seed)`, so the seed must carry any modulus or lags."""

    preset: Any = None


def taking_own_seeds(init: Callable[..., None]) -> Any:
    """The `__init__` of an engine with parameters, made to take a lone seed that has them too."""

    @wraps(init)
    def start(engine: Any, *arguments: Any, **keywords: Any) -> None:
        preset = getattr(arguments[0], "preset", None) if len(arguments) == 1 and not keywords else None
        if preset and isinstance(engine, preset.engine):
            engine._start(preset.parameters, arguments[0])
        else:
            init(engine, *arguments, **keywords)

    return start
