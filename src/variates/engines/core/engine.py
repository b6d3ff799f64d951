"""What all engines have in common, as Python sees them."""

import operator
import os
import threading
import weakref
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from variates.engines.core import numpy_link, seeds, snapshot
from variates.engines.core.block import KEY, SPAWNED, STATE, new_block, start_of
from variates.engines.core.machine import Machine
from variates.engines.core.moves import moves, steps_of
from variates.interop import HugeFloatError, RangeError, link, outrank_base_classes
from variates.jit import call, routine
from variates.shapes import Size, as_shape
from variates.simd import Buffer, Words

MOST_CHILDREN = 2**63 - 1
BAD_CHILD_COUNT = "n_children must be from 0 to {}, got {}"

_BETWEEN_INTERRUPTS = 2**24  # outputs


@routine(python=True, nogil=True, raises=True)
def _fill(source: int, state: Words, out: Buffer, start: int, count: int) -> None:
    call(source, state, out + start, count)


def whole_number(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        is_huge = isinstance(value, float | np.floating) and abs(float(value)) >= 2**63
        error = HugeFloatError if is_huge else TypeError
        raise error(f"{name} must be an integer, got {value!r}") from None


_locks: weakref.WeakSet[Any] = weakref.WeakSet()
_by_address: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()


def _free_locks() -> None:
    """A thread that held a lock at a fork does not exist in the child."""
    for lock in _locks:
        if lock.acquire(blocking=False):
            lock.release()
        else:
            lock._at_fork_reinit()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_free_locks)


class Preset(NamedTuple):
    """What a name for `engine=` stands for. Calling it with a seed makes the engine."""

    engine: type["Engine"]
    period: int | None
    uniform_bits: int
    parameters: tuple[int, ...] = ()  # the state's first words; only engines for study have any

    def __call__(self, seed: seeds.SeedLike = None) -> Any:
        engine = self.engine.__new__(self.engine)
        engine._start(self.parameters, seed)
        return engine


class Engine(np.random.BitGenerator):
    """A stream of random bits, identical to its authors' reference code. NumPy can draw from it too.

    Parameters
    ----------
    seed : None, int, sequence of int or numpy.random.SeedSequence
        Integers may have any size and must not be negative. None takes entropy from the operating system.
    """

    machine: ClassVar[Machine]
    jitted_too: ClassVar[tuple[str, ...]] = ()  # names of further methods that jitted code may call
    _numba_types: ClassVar[Any]  # set by the jitted front end
    _is_linked = False
    lock: Any = None  # hides the base class's read-only attribute

    def __init__(self, seed: seeds.SeedLike = None) -> None:
        if not hasattr(self, "machine"):
            raise TypeError("Engine is the base class; make one such as Xoshiro256PlusPlus(seed)")
        self._start((), seed)

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "machine" in vars(cls) and cls.machine.parameters:
            cls.__init__ = numpy_link.taking_own_seeds(cls.__init__)  # type: ignore[method-assign]

    @classmethod
    def _presets(cls) -> dict[str, Preset]:
        return {cls.machine.name: Preset(cls, cls.machine.period, cls.machine.uniform_bits)}

    def _start(self, parameters: Sequence[int], seed: seeds.SeedLike) -> None:
        kind, limbs = seeds.encode(seed)
        self._adopt(new_block(self.machine))
        if parameters:
            self._block[STATE:][: len(parameters)] = parameters
        memory = np.array(limbs, np.uint64)
        moves(self.machine).seed.entry(self._address, seeds.Seed(kind, start_of(memory), memory.size))

    def _adopt(self, block: np.ndarray) -> None:
        self._block = block
        self._address: int = start_of(block)
        self.lock = threading.RLock()
        self._link = link(self._address, 0, self.lock)
        _locks.add(self.lock)
        self._numba_type_ = self._numba_types()

    @classmethod
    def _around(cls, block: np.ndarray) -> Self:
        engine = cls.__new__(cls)
        engine._adopt(block)
        return engine

    def _the_one_on_its_block(self) -> Self:
        """A block that jitted code can return gets one engine, and so one lock, however often it comes."""
        return _by_address.setdefault(self._address, self)

    @classmethod
    def from_state(cls, words: Any) -> Self:
        """An engine in a given state.

        Parameters
        ----------
        words : sequence of int, or a saved state
            The state words in the order of the authors' code, or anything that `state` can be set to.
        """
        return cls._around(cls._block_from(words))

    @classmethod
    def _block_from(cls, saved: Any) -> np.ndarray:
        foreign = cls._from_other_library(saved)
        if foreign is None and isinstance(saved, Mapping):
            return snapshot.restore(cls.machine, saved)
        words, spare = foreign or (saved, None)
        if not isinstance(words, Iterable) or isinstance(words, str | bytes):
            raise TypeError(f"state must be a saved state or a sequence of integers, got {words!r:.80}")
        block = new_block(cls.machine)
        block[STATE:][: cls.machine.size] = cls.machine.pack(
            [whole_number("each state word", x) for x in words]
        )
        moves(cls.machine).start_here.entry(block.ctypes.data)
        snapshot.set_spare(block, spare)
        return block

    @staticmethod
    def _from_other_library(saved: Any) -> tuple[Any, Any] | None:
        """Override this to take another library's state: give its words and any spare normal."""
        return None

    @property  # type: ignore[override]
    def state(self) -> dict[str, Any]:
        """All that later draws and children depend on, as a versioned, JSON-safe dict.

        Assign one to restore it. The five engines that NumPy has also take its states, MT19937 that of
        Python's `random`, and MRG32k3a R's `.Random.seed`. A state that is refused changes nothing.
        """
        with self.lock:
            return snapshot.take(self.machine, self._block)

    @state.setter
    def state(self, saved: Any) -> None:
        block = self._block_from(saved)
        with self.lock:
            self._block[:] = block

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_state, (self.state,)

    def __copy__(self) -> Self:
        engine = self._around(new_block(self.machine))
        with self.lock:
            engine._block[:] = self._block
        return engine

    def __repr__(self) -> str:
        return f"<{type(self).__name__} at {id(self):#x}>"

    def random_raw(self, size: Size | None = None, output: bool = True) -> Any:
        """The engine's native outputs, one step each. As in NumPy, `output=False` discards them."""
        raw = self._take("raw", size)
        return raw if output else None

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

        A waiting half of a Box-Muller pair is dropped. SFC64 cannot jump, and raises TypeError.
        """
        steps = whole_number("steps", steps)
        size = abs(steps) % self.machine.period if self.machine.period else abs(steps)
        distance, _limbs = steps_of(-size if steps < 0 else size)
        with self.lock:
            moves(self.machine).advance.entry(self._address, distance)
        return self

    def jumped(self, k: int = 1) -> Self:
        """A copy that is k streams ahead. A stream of the default engine is 2**128 steps.

        The copy's stream starts where it lands, and it has children of its own. SFC64 raises TypeError.
        """
        return self._jumped(k, self.machine.jumps_for("jumped").stream)

    def _jumped(self, k: Any, steps: int) -> Self:
        engine = self.__copy__().advance(whole_number("k", k) * steps)
        moves(self.machine).start_here.entry(engine._address)
        return engine

    def spawn(self, n_children: int) -> list[Self]:
        """The engines of the next children. See `Generator.spawn`."""
        return [self._child(self._address, index) for index in self._reserve(n_children)]

    def _reserve(self, count: Any) -> range:
        count = whole_number("n_children", count)
        with self.lock:
            first = int(self._block[SPAWNED])
            if not 0 <= count <= MOST_CHILDREN - first:
                raise RangeError(BAD_CHILD_COUNT.format(MOST_CHILDREN - first, count))
            self._block[SPAWNED] = first + count
        return range(first, first + count)

    @classmethod
    def _child(cls, parent_header: int, index: int) -> Self:
        child = cls._around(new_block(cls.machine))
        moves(cls.machine).child.entry(child._address, parent_header, index)
        return child

    def _for_numpy(self, name: str) -> Any:
        """An attribute of the base class, whose C functions are compiled when first wanted."""
        base: Any = np.random.BitGenerator
        with self.lock:
            if not self._is_linked:
                base.__init__(self, 0)
                numpy_link.connect(base.capsule.__get__(self), self.machine, self._address)
                self._is_linked = True
        return getattr(base, name).__get__(self)

    capsule: Any = property(lambda self: self._for_numpy("capsule"))
    ctypes: Any = property(lambda self: self._for_numpy("ctypes"))
    cffi: Any = property(lambda self: self._for_numpy("cffi"))

    @property
    def seed_seq(self) -> np.random.SeedSequence:
        """A seed sequence that depends on this engine's seed, for libraries that make children from one."""
        key, parameters = self._block[KEY:][: seeds.KEY_SIZE], self._block[STATE:][: self.machine.parameters]
        preset = Preset(type(self), None, 0, tuple(parameters.tolist())) if parameters.size else None
        return numpy_link.KeySequence(key.tolist(), preset, self._reserve)

    _seed_seq = seed_seq


outrank_base_classes(Engine)
