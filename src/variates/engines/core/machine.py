"""What an engine file provides: the jitted parts of one state machine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from variates.interop import RangeError
from variates.jit import Routine
from variates.simd import Pointer, Value, Words


class Steps(NamedTuple):
    """A distance of any size. Its magnitude is in `length` 64-bit limbs, one or more, lowest first."""

    limbs: Words
    length: int
    backward: bool


@dataclass(frozen=True, eq=False)
class Source:
    """One kind of 8-byte output, singly and in bulk. Both give the same sequence.

    `next(state)` is traced code that steps the state in place and gives one output. `fill(state, out, count)`
    writes many. Each output takes `steps` of the engine's native steps.
    """

    next: Callable[[Pointer], Value]
    fill: Routine
    steps: int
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
class InLanes:
    """Independent engines side by side, one in each lane, as traced code on a tuple of vectors."""

    from_key: Callable[[Sequence[Value]], tuple[Value, ...]]  # as `Machine.from_key`
    steps: Mapping[str, Callable[..., tuple[Value, tuple[Value, ...]]]]  # by source: an output and the state


@dataclass(frozen=True, eq=False)
class Machine:
    """An engine's state machine, in the parts that shared code calls. The state is a run of uint64 words.

    Attributes
    ----------
    name
        What `engine=` takes, in lower case.
    size
        The number of words in the state.
    period
        In native steps; None if it depends on the parameters. Without jumps, the shortest there can be.
    sources
        The outputs by kind: "raw" is the native one, "word" is 64 good bits, and "uniform" is the authors'
        float in [0, 1). `plain.word_sources` makes all three from a step function. An engine may add
        "float32 pair": two successive uniforms, each cut to a float32, in one word.
    jumps
        `plain.plain_jumps` makes them from a routine that moves the state by a distance. None for an engine
        that cannot jump; see `jumps_for`.
    from_key
        A routine `(state, key)` that makes a valid state from `key`, which is four well-mixed words. Children
        start this way.
    from_seed
        A routine `(state, Seed)` for the authors' own seeding. It returns False for a seed that they gave no
        meaning, which is then hashed for `from_key`. `seeds` defines `Seed`, and `seeds.as_one_word` reads an
        integer from it.
    pack, unpack
        Convert between a list of the authors' state words and our array. `pack` raises ValueError for a bad
        state; see `checked_words`.
    parameters
        How many of the state's first words are constants, such as a modulus. Children inherit them.
    uniform_bits
        How many bits of a uniform are random.
    is_32_bit
        Whether a raw output is 32 evenly distributed bits.
    in_lanes
        For a state that fits in registers. Without it, a kernel steps its paths' engines one at a time.
    """

    name: str
    size: int
    period: int | None
    sources: Mapping[str, Source]
    jumps: Jumps | None
    from_key: Routine
    from_seed: Routine
    pack: Callable[[list[int]], np.ndarray]
    unpack: Callable[[np.ndarray], list[int]]
    parameters: int = 0
    uniform_bits: int = 53
    is_32_bit: bool = False
    in_lanes: InLanes | None = None

    def jumps_for(self, purpose: str) -> Jumps:
        """For what cannot do without them."""
        if self.jumps is None:
            raise TypeError(
                f"{purpose} needs an engine that can jump, and {self.name} cannot. Take separate streams "
                "from `spawn`, or use another engine, such as pcg64dxsm"
            )
        return self.jumps


def checked_words(words: list[int], bounds: Sequence[int]) -> list[int]:
    """The words, if there is one below each bound."""
    if len(words) != len(bounds):
        raise ValueError(f"the state must have {len(bounds)} words, got {len(words)}")
    for index, (word, bound) in enumerate(zip(words, bounds, strict=True)):
        if not 0 <= word < bound:
            raise RangeError(f"state word {index} must be from 0 to {bound - 1}, got {word}")
    return words
