"""What an engine file provides: the jitted parts of one state machine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from variates.jit import Pointer, Routine, Value, Words


class Steps(NamedTuple):
    """A signed distance of any size: `length` 64-bit limbs, lowest first."""

    limbs: Words
    length: int
    backward: bool


@dataclass(frozen=True, eq=False)
class Source:
    """One kind of 8-byte output, singly and in bulk. Both give the same sequence."""

    next: Callable[[Pointer], Value]
    fill: Routine  # (state, out, count)
    steps: int  # native steps per output
    dtype: Any


@dataclass(frozen=True, eq=False)
class Jumps:
    """Jump-ahead in two parts, so that a distance is worked out once however often it is travelled."""

    plan: Routine  # (jump, Steps)
    apply: Routine  # (state, jump)
    size: int  # of a jump, in 64-bit words
    cost: int  # planning and applying one takes about as long as drawing this many words
    apply_cost: int  # the same for applying alone
    stream: int  # the steps that `jumped` takes
    substream: int  # and that lie between substreams


@dataclass(frozen=True, eq=False)
class Machine:
    name: str
    size: int  # of the state, in 64-bit words
    period: int | None  # None if it depends on the parameters
    sources: Mapping[str, Source]  # "raw", "word", "uniform" and any of the engine's own
    jumps: Jumps
    from_key: Routine  # (state, key): the state for 256 well-mixed bits
    from_seed: Routine  # (state, Seed) -> whether the engine's authors gave this seed a meaning
    pack: Callable[[list[int]], np.ndarray]  # the authors' state words to `size` words, or ValueError
    unpack: Callable[[np.ndarray], list[int]]
    parameters: int = 0  # this many of the state's first words never change, and pass to its children
    uniform_bits: int = 53  # random ones
    is_32_bit: bool = False  # whether a raw output is 32 evenly distributed bits


def checked_words(words: list[int], bounds: Sequence[int]) -> list[int]:
    """The words, if there is one below each bound."""
    if len(words) != len(bounds):
        raise ValueError(f"the state must have {len(bounds)} words, got {len(words)}")
    for index, (word, bound) in enumerate(zip(words, bounds, strict=True)):
        if not 0 <= word < bound:
            raise ValueError(f"state word {index} must be from 0 to {bound - 1}, got {word}")
    return words
