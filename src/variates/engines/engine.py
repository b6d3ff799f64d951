"""What all engines have in common, as Python sees them."""

import operator
import threading
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self, overload

import numpy as np
from numpy.typing import NDArray

from variates.engines import seeds, snapshot
from variates.engines.block import SPARE, STATE, new_block, seeder
from variates.engines.machine import Machine, Steps
from variates.jit import Buffer, Words, call, routine
from variates.shapes import Size, as_shape

_BETWEEN_INTERRUPTS = 2**24  # outputs


@routine(python=True, nogil=True, raises=True)
def _fill(source: int, state: Words, out: Buffer, start: int, count: int) -> None:
    call(source, state, out + start, count)


def whole_number(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, got {value!r}") from None


class Engine:
    """A stream of random bits, identical to its authors' reference code.

    Parameters
    ----------
    seed : None, int, sequence of int or numpy.random.SeedSequence
        Integers may have any size and must not be negative. None takes entropy from the operating system.
    """

    machine: ClassVar[Machine]
    _numba_types: ClassVar[Any]  # set by the jitted face
    _setting = 0

    def __init__(self, seed: seeds.SeedLike = None) -> None:
        kind, limbs = seeds.encode(seed)
        self._adopt(new_block(self.machine))
        self._seed(kind, limbs)

    def _adopt(self, block: np.ndarray) -> None:
        self._block = block
        self._address: int = block.ctypes.data
        self.lock = threading.RLock()
        self._numba_type_ = self._numba_types()

    def _seed(self, kind: int, limbs: list[int]) -> None:
        memory = np.array(limbs, np.uint64)
        seeder(self.machine).entry(self._address, seeds.Seed(kind, memory.ctypes.data, memory.size))

    @classmethod
    def _around(cls, block: np.ndarray) -> Self:
        engine = cls.__new__(cls)
        engine._adopt(block)
        return engine

    @classmethod
    def from_state(cls, words: Iterable[int]) -> Self:
        """An engine whose state is exactly these words, in the order of the authors' code."""
        if not isinstance(words, Iterable):
            raise TypeError(f"words must be a sequence of integers, got {words!r}")
        state = cls.machine.pack([whole_number("each state word", word) for word in words])
        engine = cls._around(new_block(cls.machine))
        engine._seed(seeds.STATE, cls.machine.unpack(state))
        engine._block[STATE:] = state
        return engine

    @property
    def state(self) -> dict[str, Any]:
        """All that later draws depend on, as a versioned, JSON-safe dict. Assign one to restore it."""
        with self.lock:
            return snapshot.take(self.machine, self._block)

    @state.setter
    def state(self, saved: Mapping[str, Any]) -> None:
        block = snapshot.restore(self.machine, saved)
        with self.lock:
            self._block[:] = block

    def __getstate__(self) -> dict[str, Any]:
        return self.state

    def __setstate__(self, saved: Mapping[str, Any]) -> None:
        self._adopt(snapshot.restore(self.machine, saved))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} at {id(self):#x}>"

    @overload
    def random_raw(self, size: None = None) -> int: ...
    @overload
    def random_raw(self, size: Size) -> NDArray[np.uint64]: ...
    def random_raw(self, size: Size | None = None) -> Any:
        """The engine's native outputs, one step each."""
        return self._take("raw", size)

    def _take(self, kind: str, size: Size | None) -> Any:
        source = self.machine.sources[kind]
        out = np.empty(() if size is None else as_shape(size), source.dtype)
        with self.lock:
            for start in range(0, out.size, _BETWEEN_INTERRUPTS):
                count = min(out.size - start, _BETWEEN_INTERRUPTS)
                _fill.entry(source.fill.address, self._address + 8 * STATE, out, start, count)
        return out.item() if size is None else out

    def advance(self, steps: int) -> Self:
        """Move by `steps` native steps, backwards if negative, in time proportional to log(steps).

        A waiting half of a Box-Muller pair is dropped.
        """
        steps = whole_number("steps", steps)
        distance = abs(steps) % self.machine.period
        limbs = np.frombuffer(distance.to_bytes(8 * (distance.bit_length() // 64 + 1), "little"), np.uint64)
        with self.lock:
            self._block[SPARE] = 0
            self.machine.advance.entry(
                self._address + 8 * STATE, Steps(limbs.ctypes.data, limbs.size, steps < 0)
            )
        return self
