"""The generator as jitted code sees it."""

from functools import cache
from typing import Any

import numpy as np

from variates.distributions.integers import WORDS
from variates.distributions.law import Law
from variates.engines import DEFAULT_ENGINE, ENGINES, engine_named
from variates.engines.block import block_size
from variates.engines.jitted import TracedEngine
from variates.engines.machine import Machine
from variates.generator import generator, traced_draws
from variates.generator.generator import Generator
from variates.generator.methods import SamplingMethods
from variates.jit import Handle, HandleType, as_bytes_object, require, stand_in
from variates.shapes import traced_integer


class TracedGenerator(SamplingMethods, Handle):
    public_name = "Generator"

    @staticmethod
    def to_python(variant: str, owner: Any, setting: int) -> Generator:
        if isinstance(owner, Generator) and owner._setting == setting:
            return owner
        return Generator(TracedEngine.to_python(variant, owner, 0), setting or None)

    @property
    def bit_generator(self) -> TracedEngine:
        return TracedEngine.sharing(self, 0)

    def _draw(
        self, law: Law, parameters: tuple[Any, ...], size: Any, dtype: Any, method: Any, out: Any
    ) -> Any:
        machine = ENGINES[self.variant].machine
        return traced_draws.draw(machine, self.block, self.setting, law, parameters, size, dtype, method, out)

    def _bytes(self, length: Any) -> Any:
        length = traced_integer("length", length)
        require(length >= 0, generator.NEGATIVE_LENGTH, length)
        words = (length - 1 >> 3) + 1
        return as_bytes_object(self._draw(WORDS, (), words, np.uint64, None, None), length)


@cache
def _numba_type(machine: Machine) -> HandleType:
    return HandleType(TracedGenerator, machine.name, block_size(machine))


Generator._numba_types = staticmethod(_numba_type)


@stand_in(Generator)
def _generator(bit_generator: Any, threads: Any = None) -> TracedGenerator:
    if not isinstance(bit_generator, TracedEngine):
        raise TypeError(generator.NOT_AN_ENGINE.format(bit_generator))
    if threads is None:
        return TracedGenerator.sharing(bit_generator, 0)
    threads = traced_integer("threads", threads)
    require((threads >= 1) & (threads <= generator.MOST_THREADS), generator.BAD_THREADS, threads)
    return TracedGenerator.sharing(bit_generator, threads)


@stand_in(generator.default_rng)
def _default_rng(seed: Any = None, engine: Any = None, *, threads: Any = None) -> TracedGenerator:
    if not isinstance(seed, Handle):
        machine = engine_named(DEFAULT_ENGINE if engine is None else engine).machine
        return _generator(TracedEngine.seeded(machine, seed), threads)
    generator.check_same_engine(engine, ENGINES[seed.variant].machine)
    if isinstance(seed, TracedGenerator) and threads is None:
        return seed
    return _generator(TracedEngine.sharing(seed, 0), threads)
