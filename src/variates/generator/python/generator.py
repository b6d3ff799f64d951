"""The generator as Python sees it."""

import copy
import copyreg
from typing import Any, Self

import numpy as np

from variates.engines import DEFAULT_ENGINE, ENGINES, Engine, Preset, engine_named
from variates.engines.core.block import STATE, new_block
from variates.engines.core.engine import whole_number
from variates.engines.core.machine import Machine
from variates.engines.core.moves import moves
from variates.engines.core.seeds import SeedLike
from variates.generator.methods.foreign_names import ForeignNames
from variates.generator.methods.substreams import SubstreamMethods
from variates.generator.python.draws import PythonFrontEnd
from variates.generator.python.numpy_base import NumPySource, bit_generator_of, draw_seed, start_base
from variates.generator.python.streams import Children

BAD_THREADS = "threads must be None or from 1 to 65536, got {}"
NOT_AN_ENGINE = (
    "bit_generator must be an engine of variates, such as Xoshiro256PlusPlus(seed), got {!r}. "
    "`default_rng` takes NumPy's too."
)
BAD_CHILD = "i must be from 0 to 2**64 - 1, got {}"
OTHER_PARAMETERS = "engine must be that of the seed, which has other parameters than {!r}"
MOST_THREADS = 65536


def _setting(threads: int | None) -> int:
    if threads is None:
        return 0
    if not 1 <= whole_number("threads", threads) <= MOST_THREADS:
        raise ValueError(BAD_THREADS.format(threads))
    return int(threads)


def _preset(engine: str | None) -> Preset:
    return ENGINES[DEFAULT_ENGINE] if engine is None else engine_named(engine)


class Generator(PythonFrontEnd, SubstreamMethods, ForeignNames, np.random.Generator):  # type: ignore[misc]
    """Draws variates from an engine, in Python and in jitted code.

    The values are the same whether they are drawn one at a time or in arrays of any sizes, on any number of
    threads and on any CPU. Parameters broadcast as in NumPy. A bad argument raises before anything changes.

    It is a `numpy.random.Generator` that overrides every method, so SciPy and pandas take it as it is.

    Every sampling method also takes:

    size : int or tuple of int, optional
        The shape of the result. By default that of `out`, or else that of the parameters.
    dtype : dtype, optional
        float64 or float32 for a real-valued law, and any integer dtype for a count. The same word is
        rounded to it.
    out : ndarray, optional
        An array of `dtype`, with any memory layout, which is filled in C order and returned.

    Parameters
    ----------
    bit_generator : Engine
        The source of bits. It is shared, not copied.
    threads : int, optional
        The most threads that a large fill may use. By default Numba's thread count, from the time that
        the process has drawn enough to pay for starting them.

    Examples
    --------
    >>> rng = Generator(MT19937(5489), threads=1)
    >>> rng.random(2)
    array([0.81472369, 0.90579194])
    """

    # CPython is slow to search the `__dict__` of a subclass of a compiled class.
    __slots__ = ("_address", "_engine", "_link", "_lock", "_numba_type_", "_setting")
    _numba_types: Any  # by machine; set by the jitted front end

    def __init__(self, bit_generator: Engine, threads: int | None = None) -> None:
        if not isinstance(bit_generator, Engine):
            raise TypeError(NOT_AN_ENGINE.format(bit_generator))
        super().__init__(bit_generator, _setting(threads))
        start_base(self, bit_generator)
        self._numba_type_ = Generator._numba_types(bit_generator.machine)

    @staticmethod
    def numba_type(engine: str | None = None) -> Any:
        """The Numba type of a generator on this engine, for signatures, jitclasses and typed containers.

        As the annotation of a jitclass field, `Generator` itself means that of the default engine.

        Examples
        --------
        >>> Generator.numba_type("mt19937")
        Generator[mt19937]
        """
        return Generator._numba_types(_preset(engine).engine.machine)

    @property
    def bit_generator(self) -> Engine:
        """The engine."""
        return self._engine

    @property
    def threads(self) -> int | None:
        """The most threads that a large fill may use; None for Numba's thread count."""
        return self._setting or None

    @property
    def state(self) -> dict[str, Any]:
        """The engine's `state`, which holds all that later draws and children depend on. Assignable."""
        return self._engine.state

    @state.setter
    def state(self, saved: Any) -> None:
        self._engine.state = saved

    def stream(self, i: int) -> "Generator":
        """Child number `i`, at its start. It depends on the seed and on `i`, and not on what has been drawn.

        Examples
        --------
        >>> rng = default_rng(1)
        >>> rng.stream(2).random() == rng.spawn(5)[2].random()
        True
        """
        if not 0 <= whole_number("i", i) < 2**64:
            raise ValueError(BAD_CHILD.format(i))
        with self._lock:
            return Generator(self._engine._child(self._address, int(i)), self.threads)

    def spawn(self, n_children: int) -> "Streams":  # type: ignore[override]
        """The next `n_children` children, as a lazy sequence. A second call gives new ones."""
        with self._lock:
            children = self._engine._reserve(n_children)
            # A copy, since this generator may be given another state while the children are still unused.
            return Streams(Generator(self._engine.__copy__(), self.threads), children)

    def antithetic(self) -> "Generator":
        """A copy that yields 1 - u wherever this generator yields the uniform u.

        Its values are mirrored under inversion, and its standard normals are negated under every method. Its
        children are the twins of this generator's children.

        Examples
        --------
        >>> rng = default_rng(1)
        >>> twin = rng.antithetic()
        >>> rng.random() + twin.random(), rng.standard_normal() + twin.standard_normal()
        (1.0, 0.0)
        """
        twin = self._engine._around(new_block(self._engine.machine))
        with self._lock:
            moves(twin.machine).twin.entry(twin._address, self._address)
        return Generator(twin, self.threads)

    def _move(self, name: str) -> None:
        with self._lock:
            getattr(moves(self._engine.machine), name).entry(self._address)

    def to_numpy(self) -> np.random.Generator:
        """A generator with NumPy's own algorithms, on the same engine. A draw from either moves both."""
        return np.random.Generator(self._engine)

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        twin.__setstate__((copy.copy(self._engine), self.threads, self._added_attributes()))
        return twin

    def __repr__(self) -> str:
        return f"{type(self).__name__}({type(self._engine).__name__}) at {id(self):#x}"

    def __reduce__(self) -> tuple[Any, ...]:
        if type(self) is Generator:
            return Generator, (self._engine, self.threads)
        # The `__init__` of a user's subclass may take other arguments.
        state = self._engine, self.threads, self._added_attributes()
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: Any) -> None:
        engine, threads, attributes = state
        Generator.__init__(self, engine, threads)
        for name, value in attributes.items():
            object.__setattr__(self, name, value)

    def _added_attributes(self) -> dict[str, Any]:
        in_dict, in_slots = object.__getstate__(self)  # type: ignore[misc]
        everything: dict[str, Any] = (in_dict or {}) | in_slots  # type: ignore[has-type]
        return {name: value for name, value in everything.items() if name not in Generator.__slots__}


class Streams(Children[Generator]):
    """What `Generator.spawn` returns: children that are made when they are first used.

    A child goes on where it stopped, as in a list, in Python and in jitted code alike.
    """

    @staticmethod
    def numba_type(engine: str | None = None) -> Any:
        """The Numba type of the streams of a generator on this engine. See `Generator.numba_type`."""
        return Streams._numba_types(_preset(engine).engine.machine)


def default_rng(
    seed: SeedLike | NumPySource = None, engine: str | None = None, *, threads: int | None = None
) -> Generator:
    """Make a `Generator`, in Python or in jitted code.

    Parameters
    ----------
    seed : None, int, sequence of int, numpy.random.SeedSequence, Engine or Generator
        None takes entropy from the operating system. An engine is wrapped, and a generator is returned as is.
        NumPy's `Generator`, `BitGenerator` and `RandomState` work too: each call draws a new seed from them.
    engine : {"xoshiro256++", "mrg32k3a", "mt19937", "pcg64", "pcg64dxsm", "philox", "sfc64"}, optional
        By default the first. `variates list` also names some for study. In jitted code the name must be a
        constant.
    threads : int, optional
        See `Generator`.

    Examples
    --------
    >>> default_rng(42).random()
    0.8143051451229099
    """
    if not isinstance(seed, NumPySource):
        return Generator(_preset(engine)(seed), threads)
    existing = bit_generator_of(seed)
    if not isinstance(existing, Engine):
        preset, setting = _preset(engine), _setting(threads)  # so that a bad one draws nothing
        return Generator(preset(draw_seed(existing)), setting or None)
    wanted = named_parameters(engine, existing.machine)
    if tuple(existing._block[STATE:][: len(wanted)].tolist()) != wanted:
        raise ValueError(OTHER_PARAMETERS.format(engine))
    return seed if isinstance(seed, Generator) and threads is None else Generator(existing, threads)


def named_parameters(name: Any, machine: Machine) -> tuple[int, ...]:
    """For a call that gives both an engine and an engine's name: the parameters that the name stands for.

    The engine's state must begin with them. This raises if the name is that of another kind of engine.
    """
    if name is None:
        return ()
    preset = engine_named(name)
    if preset.engine.machine is not machine:
        raise ValueError(f"engine must be that of the seed, {machine.name!r}, got {name!r}")
    return tuple(preset.parameters)
