"""What makes our generator one of NumPy's, and how one of NumPy's becomes ours."""

import weakref
from typing import Any

import numpy as np

from variates.engines import Engine

NumPySource = np.random.Generator | np.random.BitGenerator | np.random.RandomState
SEED_OUTPUTS = 8  # 256 bits, even if each has only 32

_NEVER_READ = np.random.SFC64()


class _LinkOnFirstUse:
    """Stands in for the engine, and for its lock, until one of NumPy's own methods runs on the generator.

    Those need the engine's C functions, which most programs should not wait to compile. Each takes the lock
    before it reads them, and that is when the real engine moves in.
    """

    __slots__ = ("_generator", "_lock")
    capsule = _NEVER_READ.capsule
    lock = property(lambda self: self)

    def __init__(self, generator: np.random.Generator, lock: Any) -> None:
        self._generator, self._lock = weakref.ref(generator), lock

    def __enter__(self) -> None:
        generator: Any = self._generator()
        with self._lock:
            np.random.Generator.__init__(generator, generator.bit_generator)
        self._lock.acquire()

    def __exit__(self, *exception: object) -> None:
        self._lock.release()


def start_base(generator: Any, engine: Engine) -> None:
    """In place of the `__init__` of NumPy's `Generator`."""
    np.random.Generator.__init__(generator, _LinkOnFirstUse(generator, engine.lock))  # type: ignore[arg-type]
    generator._bit_generator = engine


def bit_generator_of(source: NumPySource) -> np.random.BitGenerator:
    if isinstance(source, np.random.RandomState):
        return source._bit_generator
    return source.bit_generator if isinstance(source, np.random.Generator) else source


def draw_seed(source: np.random.BitGenerator) -> np.ndarray:
    """Raw outputs, since NumPy promises to keep those the same."""
    return source.random_raw(SEED_OUTPUTS)
