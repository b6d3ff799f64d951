"""The generator as jitted code sees it."""

import ctypes
from collections.abc import Callable
from functools import cache
from types import MappingProxyType
from typing import Any

import numpy as np

from variates.distributions.integers import WORDS
from variates.distributions.law import Law
from variates.engines import CLASSES, DEFAULT_ENGINE, Engine, Preset, engine_named
from variates.engines.children import passing
from variates.engines.children.store import (
    COUNT,
    FIRST,
    PARENT,
    STEP,
    STORE,
    Store,
    keep_none,
    most_kept,
    new_store,
    store_size,
    taker,
)
from variates.engines.core.block import SPAWNED, STATE, block_size
from variates.engines.core.engine import BAD_CHILD_COUNT, MOST_CHILDREN
from variates.engines.core.jitted import TracedEngine
from variates.engines.core.machine import Machine
from variates.engines.core.moves import moves
from variates.generator.jitted import draws, lists
from variates.generator.jitted.workspace import TracedWorkspace
from variates.generator.methods import SamplingMethods, foreign_names
from variates.generator.methods.substreams import SubstreamMethods
from variates.generator.python import generator, numpy_base
from variates.generator.python.draws import NEGATIVE_LENGTH
from variates.generator.python.generator import Generator, Streams
from variates.generator.python.streams import OUT_OF_RANGE
from variates.interop import (
    Array,
    Handle,
    HandleType,
    OutOfRangeError,
    ParameterRangeError,
    SequenceType,
    annotate_as,
    as_bytes_object,
    in_python,
    is_in_loop,
    objects,
    outrank_base_classes,
    require,
    stand_in,
    traced,
)
from variates.shapes import traced_int64, traced_integer
from variates.simd import Value, as_integers, constant, where
from variates.simd.tracing import from_numba
from variates.vectors import shuffles

_SEEDED, _IN_LOOP, _ON_OUR_ENGINE = 1, 2, 3
_SHARED_SEED = (
    "the iterations of this prange loop take seeds from one of NumPy's generators, so its numbers would "
    "change from run to run. Call `default_rng` before the loop, and give each iteration a child: "
    "`rng.stream(i)`."
)
_HIDDEN_ENGINE = (
    "this generator of NumPy's draws from an engine of variates, which jitted code cannot tell from its "
    "type. Call `default_rng` on it in Python, and pass the result."
)


class TracedGenerator(SamplingMethods, SubstreamMethods, Handle):
    public_name = "Generator"
    read_only = frozenset({"antithetic", "bit_generator", "stream"})
    refusals = MappingProxyType({name: foreign_names.missing(name) for name in foreign_names.ADVICE})

    @staticmethod
    def to_python(variant: str, owner: Any, setting: int) -> Generator:
        if isinstance(owner, Generator) and owner._setting == setting:
            return owner
        return Generator(TracedEngine.to_python(variant, owner, 0), setting or None)

    @property
    def bit_generator(self) -> TracedEngine:
        return TracedEngine.sharing(self, 0)

    def stream(self, i: Any) -> "TracedGenerator":
        index = traced_integer("i", i)
        require(traced(i) >= 0, generator.BAD_CHILD, index)
        child = _new_generator(self)
        moves(machine_of(self)).child(child.block, self.block, index.view(np.uint64))
        return child

    def _reserve(self, n_children: Any) -> Value:
        """Gives the number of the first of the next children."""
        count, first = traced_integer("n_children", n_children), self.block[SPAWNED].view(np.int64)
        require(
            (count >= 0) & (count <= MOST_CHILDREN - first),
            BAD_CHILD_COUNT,
            MOST_CHILDREN - first,
            n_children,
            error=ParameterRangeError,
        )
        self.block[SPAWNED] = (first + count).view(np.uint64)
        return first

    def spawn(self, n_children: Any) -> "TracedStreams":
        first, size = self._reserve(n_children), store_size(machine_of(self))
        count = traced_integer("n_children", n_children)
        store = new_store(self.block, size, most_kept(machine_of(self)), first, count)
        return TracedStreams.around(self.variant, size, self.setting, store)

    def antithetic(self) -> "TracedGenerator":
        twin = _new_generator(self)
        moves(machine_of(self)).twin(twin.block, self.block)
        return twin

    def _move(self, name: str) -> None:
        getattr(moves(machine_of(self)), name)(self.block)

    def _draw(
        self, law: Law, parameters: tuple[Any, ...], size: Any, dtype: Any, method: Any, out: Any
    ) -> Any:
        return draws.draw(
            machine_of(self), self.block, self.setting, law, parameters, size, dtype, method, out
        )

    def _run(self, method: Callable[..., Any], *arguments: Any) -> Any:
        return lists.run(TracedWorkspace(machine_of(self), self.block, self.setting), method, arguments)

    def _shuffle(self, x: Any, axis: Any) -> None:
        self._run(shuffles.shuffle, x, axis)

    def _bytes(self, length: Any) -> Any:
        length = traced_int64("length", length)
        require(length >= 0, NEGATIVE_LENGTH, length)
        words = (length - 1 >> 3) + 1
        return as_bytes_object(self._draw(WORDS, (), words, np.uint64, None, None), length)


class TracedStreams(Handle):
    public_name = "Streams"
    numba_class = SequenceType
    is_mutable = False

    @classmethod
    def member(cls, variant: str, name: str) -> None:
        return None

    @staticmethod
    def to_python(variant: str, owner: Any, setting: int) -> Streams:
        if isinstance(owner, Streams):
            return owner
        first, count = int(owner[FIRST]), int(owner[COUNT])
        parent = Preset(CLASSES[variant], None, 0, tuple(owner[PARENT + STATE :]))(0)
        parent._block[:STATE] = owner[PARENT:][:STATE]
        return Streams._of_store(
            Generator(parent, setting or None), range(first, first + count), Store(owner), {}
        )

    def expect_one_pass(self) -> None:
        keep_none(self.block.view(np.int64))

    def length(self) -> Value:
        return self.block.view(np.int64)[COUNT]

    def _number(self, index: Any) -> Value:
        given, fields = traced_integer("index", index), self.block.view(np.int64)
        place = where(index < 0, given + fields[COUNT], given)
        require(
            place.view(np.uint64) < self.block[COUNT],
            OUT_OF_RANGE,
            index,
            fields[COUNT],
            error=OutOfRangeError,
        )
        return fields[FIRST] + place * fields[STEP]

    def item(self, index: Any) -> TracedGenerator:
        machine = machine_of(self)
        child = taker(machine)(as_integers(self.block[STORE]), self._number(index))
        return TracedGenerator.around(self.variant, block_size(machine), self.setting, child)

    def vacant_room(self) -> tuple[Any, ...]:
        return tuple(passing.vacant_room(machine_of(self)))

    def passing_item(self, index: Any, parts: Any) -> TracedGenerator:
        """For streams that are a whole store."""
        machine, room = machine_of(self), passing.Room(*(from_numba(x.type, x.ir) for x in parts))
        passing.start_child(machine, room, self.block + PARENT, self._number(index).view(np.uint64))
        return TracedGenerator.borrowing(self.variant, block_size(machine), self.setting, room.block)


def machine_of(handle: Handle) -> Machine:
    return CLASSES[handle.variant].machine


def _new_generator(like: Handle) -> TracedGenerator:
    return TracedGenerator.allocate(like.variant, block_size(machine_of(like)), like.setting)


@cache
def _numba_type(machine: Machine) -> HandleType:
    return HandleType(TracedGenerator, machine.name, block_size(machine))


Generator._numba_types = staticmethod(_numba_type)
Streams._numba_types = staticmethod(
    cache(lambda machine: SequenceType(TracedStreams, machine.name, store_size(machine)))
)
outrank_base_classes(Generator)
annotate_as(Generator, Generator.numba_type())
annotate_as(Streams, Streams.numba_type())


def _setting(threads: Any) -> Value | int:
    if threads is None:
        return 0
    threads = traced_integer("threads", threads)
    require((threads >= 1) & (threads <= generator.MOST_THREADS), generator.BAD_THREADS, threads)
    return threads


@stand_in(Generator)
def _generator(bit_generator: Any, threads: Any = None) -> TracedGenerator:
    if not isinstance(bit_generator, TracedEngine):
        raise TypeError(generator.NOT_AN_ENGINE.format(bit_generator))
    return TracedGenerator.sharing(bit_generator, _setting(threads))


def _write_seed(source_id: int, address: int) -> int:
    if is_in_loop():  # the seeds would depend on which thread came first
        return _IN_LOOP
    source = numpy_base.bit_generator_of(ctypes.cast(source_id, ctypes.py_object).value)
    if isinstance(source, Engine):  # Python would share it, and so give other values
        return _ON_OUR_ENGINE
    seed = numpy_base.draw_seed(source)
    ctypes.memmove(address, seed.ctypes.data, seed.nbytes)
    return _SEEDED


_seed_to = in_python(_write_seed)


def _drawn_seed(source_id: Value) -> Array:
    seed = Array.of_values([constant(0, np.uint64)] * numpy_base.SEED_OUTPUTS, np.dtype(np.uint64))
    outcome = _seed_to(source_id, seed.data.address())
    require(outcome != _IN_LOOP, _SHARED_SEED)
    require(outcome != _ON_OUR_ENGINE, _HIDDEN_ENGINE)
    require(outcome == _SEEDED, "no seed could be drawn from NumPy's generator")
    return seed


@stand_in(generator.default_rng)
def _default_rng(seed: Any = None, engine: Any = None, *, threads: Any = None) -> TracedGenerator:
    if not isinstance(seed, TracedEngine | TracedGenerator):
        preset = engine_named(DEFAULT_ENGINE if engine is None else engine)
        setting, source_id = _setting(threads), objects.numpy_generator_id(seed)
        seed = seed if source_id is None else _drawn_seed(source_id)
        return TracedGenerator.sharing(TracedEngine.seeded(preset, seed), setting)
    for k, word in enumerate(generator.named_parameters(engine, machine_of(seed))):
        require(seed.block[STATE + k] == word, generator.OTHER_PARAMETERS.format(engine))
    if isinstance(seed, TracedGenerator) and threads is None:
        return seed
    return _generator(TracedEngine.sharing(seed, 0), threads)
