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
    """The base class of the engines, which make the random bits behind every draw.

    Make one of its subclasses, such as `Xoshiro256PlusPlus`, and pass it to `Generator`; or name one in
    `default_rng`. Each gives the same sequence as its authors' reference code.

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        An integer of any size that is at least 0, or a flat, non-empty sequence of such integers. No bit of
        it is ignored. By default the seed is fresh entropy from the operating system.

    Notes
    -----
    An engine is a `numpy.random.BitGenerator`, so NumPy's own generators can draw from it. When they ask a
    64-bit engine for 32 bits, they use up a whole output, whereas NumPy's engines keep the other half for the
    next such draw.

    Jitted code can take and return an engine, and call its `random_raw`, `advance` and `jumped`.

    Examples
    --------
    A generator shares its engine, so a draw from either moves both:

    >>> engine = va.Xoshiro256PlusPlus(1)
    >>> rng = va.Generator(engine)
    >>> rng.bit_generator is engine
    True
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
        """Make an engine in a given state, with no seeding.

        Parameters
        ----------
        words : sequence of int, or a saved state
            The integers of the state, in the order of the authors' code, which each engine's page gives. It
            may also be anything that `Engine.state` can be set to.

        Returns
        -------
        Engine
            A new engine of this class.

        Examples
        --------
        >>> theirs = np.random.PCG64(1)
        >>> ours = va.PCG64.from_state(theirs.state)
        >>> ours.random_raw() == theirs.random_raw()
        True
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
        """All that later draws and child streams depend on, as a dict that JSON can hold.

        Assign such a dict to restore it. One that is damaged, is of another engine or comes from a newer
        format raises `ValueError`, and changes nothing. Its keys are:

        - `version`: the number of the format, which is 1.
        - `bit_generator`: the engine's name.
        - `state`: a dict. `words`, `substream_start` and `stream_start` are three states in the authors'
          order. `key` seeds the child streams, and `children_spawned` counts them. `antithetic` says whether
          draws are mirrored, and `spare_normal` is any unused half of a Box-Muller pair.
        - `checksum`: the CRC-32 of `json.dumps(state["state"], sort_keys=True)`.

        The integers need 64 bits, so a JSON tool that turns them into doubles damages them.

        The five engines that NumPy has also take NumPy's states, but drop any 32-bit half of an output that
        waits there. `MT19937` and `MRG32k3a` take those of some other libraries too.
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
        """Draw the engine's own outputs, one for each step.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default it is a single integer.
        output : bool, default True
            If False, the outputs are drawn and thrown away. Jitted code does not take this argument.

        Returns
        -------
        int, ndarray of uint64 or None
            The outputs, whose range depends on the engine; or None if `output` is False.
        """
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
        """Move the engine along its sequence in place, without drawing.

        It takes a time that is proportional to the logarithm of the distance. Any unused half of a Box-Muller
        pair is dropped.

        Parameters
        ----------
        steps : int
            How many outputs of `random_raw` to skip. It may be huge, and a negative number moves backward.

        Returns
        -------
        Engine
            This same engine.

        Raises
        ------
        TypeError
            On `SFC64`, which cannot jump.

        Examples
        --------
        >>> engine = va.Xoshiro256PlusPlus(1)
        >>> first = engine.random_raw(1000)[0]
        >>> print(engine.advance(-1000).random_raw() == first)
        True
        """
        steps = whole_number("steps", steps)
        size = abs(steps) % self.machine.period if self.machine.period else abs(steps)
        distance, _limbs = steps_of(-size if steps < 0 else size)
        with self.lock:
            moves(self.machine).advance.entry(self._address, distance)
        return self

    def jumped(self, k: int = 1) -> Self:
        """Return a copy that is far ahead in the same sequence.

        Use it for streams that lie a known distance apart. Each engine's page gives the length of its jump.

        Parameters
        ----------
        k : int, default 1
            How many jumps to make. A negative number jumps backward.

        Returns
        -------
        Engine
            A new engine, with child streams of its own. `Generator.reset_stream` takes it back to where it
            landed. The original does not move.

        Raises
        ------
        TypeError
            On `SFC64`, which cannot jump.

        Examples
        --------
        >>> engine = va.Xoshiro256PlusPlus(1)
        >>> ahead = engine.jumped(3)
        >>> ahead.random_raw() == engine.advance(3 * 2**128).random_raw()
        True
        """
        return self._jumped(k, self.machine.jumps_for("jumped").stream)

    def _jumped(self, k: Any, steps: int) -> Self:
        engine = self.__copy__().advance(whole_number("k", k) * steps)
        moves(self.machine).start_here.entry(engine._address)
        return engine

    def spawn(self, n_children: int) -> list[Self]:
        """Make the engines of the next child streams, as `Generator.spawn` does.

        They differ from NumPy's, even for the same engine and seed. To get NumPy's, seed an engine with each
        child of a `numpy.random.SeedSequence`.

        Parameters
        ----------
        n_children : int
            How many to make. A later call gives new ones.

        Returns
        -------
        list of Engine
            Independent engines of this class.
        """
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

    capsule: Any = property(
        lambda self: self._for_numpy("capsule"), doc="NumPy's C interface to this engine, for Cython."
    )
    ctypes: Any = property(
        lambda self: self._for_numpy("ctypes"), doc="NumPy's interface to this engine for ctypes."
    )
    cffi: Any = property(
        lambda self: self._for_numpy("cffi"), doc="NumPy's interface to this engine for CFFI."
    )

    @property
    def seed_seq(self) -> np.random.SeedSequence:
        """A `numpy.random.SeedSequence` from which libraries such as SciPy and Dask make child streams.

        It depends on this engine's seed, but is not the sequence that you may have given as that seed.
        """
        key, parameters = self._block[KEY:][: seeds.KEY_SIZE], self._block[STATE:][: self.machine.parameters]
        preset = Preset(type(self), None, 0, tuple(parameters.tolist())) if parameters.size else None
        return numpy_link.KeySequence(key.tolist(), preset, self._reserve)

    _seed_seq = seed_seq


outrank_base_classes(Engine)
