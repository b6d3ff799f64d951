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
    """Draws random values from an engine, in Python and in jitted code.

    Make one with `default_rng`. It is a subclass of `numpy.random.Generator` that overrides every method, so
    SciPy and pandas take it as it is.

    Parameters
    ----------
    bit_generator : Engine
        The source of random bits. It is shared and not copied, so a draw moves it.
    threads : int, optional
        The most threads that one large array may be drawn on, from 1 to 65536. By default, as many as Numba
        has. The number never changes the values.

    See Also
    --------
    default_rng : Makes a generator from a seed.

    Notes
    -----
    The parameters of a law, such as `Generator.normal`, must be finite unless its page says otherwise. Each
    law of numbers or vectors also takes these arguments.

    `size` : int or tuple of int, optional
        The shape of the result, to which the parameters must broadcast. By default it is the shape of `out`,
        or else that of the parameters broadcast together. If those are all numbers, so is the result.

        For a law of vectors, `size` counts whole vectors. The result has one more axis for their entries, or
        two more for matrices.

    `dtype` : dtype, optional
        The type of the result. It is float64 or float32 for real values, and any integer dtype for counts.
        The same value is drawn whatever the dtype, and is then rounded to it. A count that does not fit
        becomes the dtype's largest value, unless the law's page says that it must fit.

    `out` : ndarray, optional
        An array to write the result to, which is then returned. It may have any memory layout, and is filled
        in C order. It does not set the dtype: as in NumPy, a float32 array needs `dtype=np.float32` too.

        A draw into `out` needs only a fixed amount of other memory. The exception is a parameter that
        overlaps `out` at other positions than its own. The values then go through a temporary array.

    Examples
    --------
    >>> rng = va.Generator(va.MT19937(5489), threads=1)
    >>> rng.random(2)
    array([0.81472369, 0.90579194])
    >>> buffer = np.empty(2)
    >>> rng.random(out=buffer) is buffer
    True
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
        """Return the Numba type of a generator, for signatures, jitclasses and typed containers.

        Parameters
        ----------
        engine : str, optional
            The engine's name, as in `default_rng`. Each engine has a type of its own.

        Returns
        -------
        numba.types.Type

        See Also
        --------
        Streams.numba_type : The type of what `spawn` returns.

        Notes
        -----
        As the annotation of a jitclass field, the class `Generator` itself stands for the type on the default
        engine.

        Examples
        --------
        >>> va.Generator.numba_type("mt19937")
        Generator[mt19937]
        """
        return Generator._numba_types(_preset(engine).engine.machine)

    @property
    def bit_generator(self) -> Engine:
        """The `Engine` that this generator draws from.

        Examples
        --------
        >>> engine = va.MT19937(1)
        >>> va.Generator(engine).bit_generator is engine
        True
        """
        return self._engine

    @property
    def threads(self) -> int | None:
        """The most threads that one large array may be drawn on, or None for Numba's number.

        It is set when the `Generator` is made, and its children and copies inherit it.

        Examples
        --------
        >>> va.default_rng(1, threads=2).threads
        2
        """
        return self._setting or None

    @property
    def state(self) -> dict[str, Any]:
        """All that later draws and children depend on, as a dict that JSON can hold.

        Assign a saved state to go back to it. This is the same as `Engine.state`, which gives the format.

        Examples
        --------
        >>> import json
        >>> rng = va.default_rng(1)
        >>> saved = json.dumps(rng.state)
        >>> first = rng.random()
        >>> rng.state = json.loads(saved)
        >>> rng.random() == first
        True
        """
        return self._engine.state

    @state.setter
    def state(self, saved: Any) -> None:
        self._engine.state = saved

    def stream(self, i: int) -> "Generator":
        """Return child number `i`: an independent generator, at the start of its sequence.

        Parameters
        ----------
        i : int
            The child's number, from 0 to 2**64 - 1.

        Returns
        -------
        Generator
            A new generator on the same kind of engine. This one does not change.

        See Also
        --------
        Generator.spawn : Hands out the same children in order. Use one or the other on a parent, or you will
            get a child twice.

        Notes
        -----
        A child does not depend on what its parent has drawn. It is seeded by a non-linear 256-bit hash of the
        parent's seed and of `i`. Children have children to any depth, and the hash then covers the whole line
        of numbers that leads to one.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> first = rng.stream(7).random()
        >>> used = rng.random(1000)
        >>> rng.stream(7).random() == first
        True
        """
        if not 0 <= whole_number("i", i) < 2**64:
            raise ValueError(BAD_CHILD.format(i))
        with self._lock:
            return Generator(self._engine._child(self._address, int(i)), self.threads)

    def spawn(self, n_children: int) -> "Streams":  # type: ignore[override]
        """Return the next `n_children` children: independent generators, such as one for each task.

        Parameters
        ----------
        n_children : int
            How many, at least 0. They are made only when used, so a huge number costs nothing.

        Returns
        -------
        Streams
            A sequence of generators. A second call gives new ones.

        See Also
        --------
        Generator.stream : One child by its number. The first call of `spawn` begins with child 0.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> [round(child.random(), 2) for child in rng.spawn(3)]
        [0.51, 0.25, 0.36]
        >>> rng.spawn(2)[0].random() == rng.stream(3).random()
        True
        """
        with self._lock:
            children = self._engine._reserve(n_children)
            # A copy, since this generator may be given another state while the children are still unused.
            return Streams(Generator(self._engine.__copy__(), self.threads), children)

    def antithetic(self) -> "Generator":
        """Return a mirrored copy, which gives 1 - u wherever this generator gives the uniform value u.

        Run a simulation once on each and average the two results. Their errors tend to cancel.

        Returns
        -------
        Generator
            A copy that starts where this generator stands. Its children mirror this generator's children.

        Notes
        -----
        Under `method="inversion"`, the copy draws the opposite quantile of the law. Its standard normal
        values are negated under every method. Under other methods its values have the right law, but no
        correlation is promised. Its uniform values stay below 1, even where u is 0.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> mirror = rng.antithetic()
        >>> rng.random() + mirror.random()
        1.0
        >>> rng.standard_normal() + mirror.standard_normal()
        0.0
        """
        twin = self._engine._around(new_block(self._engine.machine))
        with self._lock:
            moves(twin.machine).twin.entry(twin._address, self._address)
        return Generator(twin, self.threads)

    def _move(self, name: str) -> None:
        with self._lock:
            getattr(moves(self._engine.machine), name).entry(self._address)

    def to_numpy(self) -> np.random.Generator:
        """Return a generator with NumPy's own algorithms, on the same engine.

        Returns
        -------
        numpy.random.Generator
            It shares the engine, so a draw from either generator moves both. It also has NumPy's checks,
            which let some bad parameters give NaN.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> theirs = rng.to_numpy()
        >>> type(theirs) is np.random.Generator, theirs.bit_generator is rng.bit_generator
        (True, True)
        """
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
    """A sequence of independent generators, as `Generator.spawn` returns it.

    Index it, loop over it or take its length, as you would a list. Each child is made when it is first used,
    and later goes on where it stopped. Python and jitted code see the same children.

    Notes
    -----
    Jitted code keeps the states of up to 512 MiB of the children of one `spawn`, which is 1.7 million on the
    default engine. Of a longer sequence it keeps the first 4,096 that are taken, and each thread's last 8. So
    a loop can take a billion children one after another without using more memory. Taking a child again whose
    state was not kept raises `RuntimeError`.

    Examples
    --------
    >>> streams = va.default_rng(1).spawn(10**9)
    >>> len(streams)
    1000000000
    >>> round(streams[5].random(), 2), round(streams[5].random(), 2)
    (0.66, 0.11)
    """

    @staticmethod
    def numba_type(engine: str | None = None) -> Any:
        """Return the Numba type of such a sequence. See `Generator.numba_type`.

        Examples
        --------
        >>> va.Streams.numba_type("mt19937")
        Streams[mt19937]
        """
        return Streams._numba_types(_preset(engine).engine.machine)


def default_rng(
    seed: SeedLike | NumPySource = None, engine: str | None = None, *, threads: int | None = None
) -> Generator:
    """Make a `Generator` from a seed, in Python or in jitted code.

    Parameters
    ----------
    seed : int, sequence of int, SeedSequence, Engine or Generator, optional
        Where the generator starts.

        - An integer of at least 0, a sequence of them or a `numpy.random.SeedSequence` gives the same values
          on every run.
        - None takes fresh entropy from the operating system.
        - An `Engine` becomes the new generator's engine.
        - A `Generator` is returned as it is. With `threads`, the result is a new one on the same engine.
        - A `numpy.random.Generator`, or NumPy's `BitGenerator` or `RandomState`, is asked for eight raw
          outputs, which become the seed. So its own seed fixes the result, and no two calls repeat each
          other.
    engine : {"xoshiro256++", "mrg32k3a", "mt19937", "pcg64", "pcg64dxsm", "philox", "sfc64"}, optional
        The engine, by default the first. The command `variates list` also names some for study. In jitted
        code the name must be a constant. If `seed` has one of our engines already, the name must match it.
    threads : int, optional
        The most threads that one large array may be drawn on. See `Generator`.

    Returns
    -------
    Generator

    Examples
    --------
    >>> va.default_rng(42).random()
    0.8143051451229099

    On "pcg64", "pcg64dxsm", "philox" and "sfc64", the uniform values are NumPy's:

    >>> ours = va.default_rng(42, engine="pcg64")
    >>> ours.random() == np.random.default_rng(42).random()
    True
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
