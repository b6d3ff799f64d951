"""The parts of an engine that steps one output at a time, and works out a jump where it applies it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.engines.core.machine import Jumps, Source, Steps
from variates.engines.core.moves import copy_words
from variates.interop import ParameterError
from variates.jit import Routine, routine
from variates.simd import Pointer, Value, Words, lanewise, minimum, repeat, stack_space
from variates.vmath.words import unit

Next = Callable[[Pointer], Value]
Write = Callable[[Value, Value], None]  # takes a position in the fill, and a word or a vector of them
# Traced code `(state, out, count, write)` that draws the first words of a fill faster, and returns how many.
# It stores through `write`, which converts the words, and has `out` only to prefetch it.
Batches = Callable[[Pointer, Pointer, Value, Write], Value]
# The golden ratio's share of 2**128, as in NumPy's PCG64, and of 2**64. A power of two would lead a
# congruential engine to a related stream, or back to where it is.
GOLDEN_STREAM, GOLDEN_SUBSTREAM = 0x9E3779B97F4A7C15F39CC0605CEDC835, 0x9E3779B97F4A7C15
_MOST_LIMBS = 64


def _copy(target: Pointer, source: Pointer, size: int) -> None:
    """Copy a small state word by word. Copied as one vector, it would stay in one, where steps are slow."""
    if size > 16:
        return copy_words(target, source, size)
    for k in range(size):
        target[k] = source[k]


def _source(
    name: str,
    size: int,
    next_word: Next,
    steps: int,
    dtype: Any,
    convert: Callable[[Value], Value] = lambda word: word,
    batches: Batches | None = None,
) -> Source:
    @lanewise
    def write_all(state: Pointer, out: Pointer, count: Value) -> None:
        def write(at: Value, words: Value) -> None:
            (out.view(dtype) + at).store(convert(words))

        own = stack_space(size)  # which no store to `out` can touch, so it may stay in registers
        _copy(own, state, size)
        done = batches(own, out, count, write) if batches else 0
        repeat(count - done, lambda i: write(done + i, next_word(own)))
        _copy(state, own, size)

    @routine(name)
    def fill(state: Words, out: Words, count: int) -> None:
        write_all(state, out, count)

    return Source(lambda state: convert(next_word(state)), fill, steps, dtype)


def word_sources(name: str, size: int, next_word: Next, batches: Batches | None = None) -> dict[str, Source]:
    """For an engine whose output is 64 good bits."""
    words = _source(f"{name} word", size, next_word, 1, np.uint64, batches=batches)
    uniforms = _source(f"{name} uniform", size, next_word, 1, np.float64, unit, batches)
    return {"raw": words, "word": words, "uniform": uniforms}


def fraction_sources(
    name: str, size: int, next_raw: Next, as_fraction: Callable[[Pointer, Value], Value]
) -> dict[str, Source]:
    """For an engine whose low bits may be few or poor. A word is the top 16 bits of each of four uniforms."""

    def next_uniform(state: Pointer) -> Value:
        return minimum(as_fraction(state, next_raw(state)), 1 - 2.0**-53)

    def next_word(state: Pointer) -> Value:
        def extend(_: Value, word: Value) -> tuple[Value]:
            return (word << 16 | (next_uniform(state) * 2.0**16).astype(np.int64),)

        return repeat(4, extend, 0)[0].view(np.uint64)

    return {
        "raw": _source(f"{name} raw", size, next_raw, 1, np.uint64),
        "word": _source(f"{name} word", size, next_word, 4, np.uint64),
        "uniform": _source(f"{name} uniform", size, next_uniform, 1, np.float64),
    }


@routine(python=True, raises=True)
def _note_distance(jump: Words, steps: Steps) -> None:
    if steps.length > _MOST_LIMBS:
        raise ParameterError("steps must be below 2**4095 in size for this engine")
    jump[0], jump[1] = steps.length, steps.backward
    for limb in range(steps.length):
        jump[2 + limb] = steps.limbs[limb]


def plain_jumps(
    name: str, advance: Routine, stream: int = GOLDEN_STREAM, substream: int = GOLDEN_SUBSTREAM
) -> Jumps:
    """`advance(state, Steps)` moves the engine."""

    @routine(name, raises=True)
    def apply(state: Words, jump: Words) -> None:
        advance(state, Steps(jump + 2, int(np.int64(jump[0])), jump[1] != 0))

    return Jumps(_note_distance, apply, 2 + _MOST_LIMBS, 2**16, 2**10, stream, substream)
