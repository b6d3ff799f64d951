"""PCG64: the XSL-RR 128/64 generator of O'Neill, "PCG: a family of simple fast space-efficient statistically
good algorithms for random number generation" (2014). PCG64DXSM is her later variant, with a shorter
multiplier and a stronger output function.

The state of each is a 128-bit number and an odd increment, each with its high word first.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.engines.core.engine import Engine
from variates.engines.core.gf2 import has_bit
from variates.engines.core.machine import Machine, Steps, checked_words
from variates.engines.core.plain import plain_jumps, word_sources
from variates.engines.core.seeds import Seed
from variates.engines.from_numpy.seed_sequence import generate_state
from variates.engines.from_numpy.wide_lcg import Wide, batches, plus, step, times, wide
from variates.jit import routine
from variates.simd import Pointer, Value, Words, lanewise, minimum, repeat, rotate_left, where

_SIZE = 4
_MULTIPLIER, _SHORT_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645, 0xDA942042E4DD58B5


def _chosen(condition: Value, a: Wide, b: Wide) -> Wide:
    return tuple(where(condition, *halves) for halves in zip(a, b, strict=True))


def _xsl_rr(number: Wide) -> Value:
    high, low = number
    return rotate_left(high ^ low, -(high >> 58))


def _dxsm(number: Wide) -> Value:
    high, low = number
    high = (high ^ high >> 32) * _SHORT_MULTIPLIER
    return (high ^ high >> 48) * (low | 1)


def _move(state: Pointer, steps: Any, multiplier: int) -> None:
    """By squaring the affine map: Brown, "Random number generation with arbitrary strides" (1994)."""

    def take_bit(bit: Value, x: Wide, factor: Wide, shift: Wide) -> tuple[Wide, ...]:
        x = _chosen(has_bit(steps.limbs, bit), plus(times(x, factor), shift), x)
        return x, times(factor, factor), plus(times(shift, factor), shift)

    inverse, increment = pow(multiplier, -1, 2**128), (state[2], state[3])
    factor = _chosen(steps.backward, wide(inverse), wide(multiplier))
    shift = _chosen(steps.backward, times(increment, wide(2**128 - inverse)), increment)
    bits = 64 * minimum(steps.length, 2)
    state[0], state[1] = repeat(bits, take_bit, (state[0], state[1]), factor, shift)[0]


@lanewise
def _begin(state: Pointer, key: Pointer) -> None:
    """The author's seeding, from a start and the number of a sequence. NumPy seeds both engines so."""
    state[2], state[3] = key[2] << 1 | key[3] >> 63, key[3] << 1 | 1
    state[0], state[1] = plus((key[0], key[1]), (state[2], state[3]))
    step(state, _MULTIPLIER)


@routine(inline=True)
def _from_key(state: Words, key: Words) -> None:
    _begin(state, key)


@routine()
def _from_seed(state: Words, seed: Seed) -> bool:
    generate_state(state, _SIZE, seed)
    _begin(state, state)
    return True


def _machine(name: str, multiplier: int, output: Callable[[Wide], Value], lead: int) -> Machine:
    """A word is the `output` of the number after the step if `lead` is 1, and before it if `lead` is 0."""

    def next_word(state: Pointer) -> Value:
        before = state[0], state[1]
        return output((before, step(state, multiplier))[lead])

    move = lanewise(lambda state, steps: _move(state, steps, multiplier))

    @routine(name)
    def advance(state: Words, steps: Steps) -> None:
        move(state, steps)

    def pack(words: list[int]) -> np.ndarray:
        if checked_words(words, [2**64] * _SIZE)[-1] % 2 == 0:
            raise ValueError(f"the last state word of {name} must be odd, got {words[-1]}")
        return np.array(words, np.uint64)

    return Machine(
        name=name,
        size=_SIZE,
        period=2**128,
        sources=word_sources(name, _SIZE, next_word, batches(multiplier, output, lead, next_word)),
        jumps=plain_jumps(name, advance),
        from_key=_from_key,
        from_seed=_from_seed,
        pack=pack,
        unpack=np.ndarray.tolist,
    )


def _from_numpy(name: str, saved: Any) -> tuple[Any, Any] | None:
    match saved:
        case {"bit_generator": kind, "state": {"state": int(number), "inc": int(increment)}} if kind == name:
            return [*divmod(number, 2**64), *divmod(increment, 2**64)], None
    return None


class PCG64(Engine):
    r"""O'Neill's PCG64, which is NumPy's default engine.

    Its name for `engine=` is "pcg64".

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        It is used as in NumPy, so the raw outputs and `Generator.random` equal NumPy's. By default it is
        fresh entropy.

    See Also
    --------
    Engine : The methods that all engines share.

    Notes
    -----
    This is the generator XSL-RR 128/64 of [1]_. It keeps a 128-bit number `s` and an odd increment `c`. One
    step gives a 64-bit output from the halves `high` and `low` of the new `s`, where `rotr` rotates the bits
    to the right::

        s = (0x2360ED051FC65DA44385DF649FCCF645 * s + c) % 2**128
        output = rotr(high ^ low, high >> 58)

    `Generator.random` uses the top 53 bits of an output. The state is four 64-bit integers: the high and low
    halves of `s`, and then those of `c`.

    The period is :math:`2^{128}`. `Engine.advance` and `Engine.jumped` move as NumPy's do. A jump is about
    :math:`0.618 \times 2^{128}` steps, which divides the period in the golden ratio, since a power of two
    would lead to a related stream. A substream is about :math:`0.618 \times 2^{64}` steps.

    References
    ----------
    .. [1] O'Neill, "PCG: a family of simple fast space-efficient statistically good algorithms for random
       number generation" (2014).

    Examples
    --------
    >>> rng = va.default_rng(42, "pcg64")
    >>> rng.random() == np.random.default_rng(42).random()
    True
    """

    machine = _machine("pcg64", _MULTIPLIER, _xsl_rr, lead=1)

    @staticmethod
    def _from_other_library(saved: Any) -> tuple[Any, Any] | None:
        return _from_numpy("PCG64", saved)


class PCG64DXSM(Engine):
    """O'Neill's later variant of PCG64, with a stronger output function.

    Its name for `engine=` is "pcg64dxsm".

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        It is used as in NumPy, so the raw outputs and `Generator.random` equal NumPy's. By default it is
        fresh entropy.

    See Also
    --------
    Engine : The methods that all engines share.

    Notes
    -----
    The state, the period, the jumps and `Generator.random` are as for `PCG64`. The multiplier `a` is
    0xDA942042E4DD58B5, and the 64-bit output comes from the halves `high` and `low` of `s` before the step::

        h = (high ^ (high >> 32)) * a % 2**64
        output = (h ^ (h >> 48)) * (low | 1) % 2**64
        s = (a * s + c) % 2**128

    Examples
    --------
    >>> ours, theirs = va.PCG64DXSM(42), np.random.PCG64DXSM(42)
    >>> ours.jumped().random_raw() == theirs.jumped().random_raw()
    True
    """

    machine = _machine("pcg64dxsm", _SHORT_MULTIPLIER, _dxsm, lead=0)

    @staticmethod
    def _from_other_library(saved: Any) -> tuple[Any, Any] | None:
        return _from_numpy("PCG64DXSM", saved)
