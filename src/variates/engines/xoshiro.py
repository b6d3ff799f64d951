"""xoshiro256++: Blackman and Vigna, "Scrambled linear pseudorandom number generators" (2021)."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from variates.engines.core import gf2
from variates.engines.core.engine import Engine
from variates.engines.core.lanes import Lanes, State, Step, lane_source, segments
from variates.engines.core.machine import InLanes, Jumps, Machine, Source, Steps, checked_words
from variates.engines.core.seeds import Seed, as_one_word
from variates.jit import routine
from variates.simd import (
    Pointer,
    Table,
    Value,
    Words,
    constant,
    lanewise,
    register_lanes,
    repeat,
    rotate_left,
    where,
)
from variates.vmath.words import splitmix64, unit

_SIZE, _DEGREE = 4, 256
_UNROLLED = 4
_LANES = 2 * register_lanes()  # two registers hide each other's latency
_CHARACTERISTIC = 0x1_0003C03C3F3ECB19_04B4EDCF26259F85_0280002BCEFD1A5E_9D116F2BB0F0F001


def _step(state: State) -> tuple[Value, State]:
    a, b, c, d = state
    word = rotate_left(a + d, 23) + a
    c, d = c ^ a, d ^ b
    return word, (a ^ d, b ^ c, c ^ b << 17, rotate_left(d, 45))


def _lane_polynomials() -> np.ndarray:
    """x**(lane * segment), indexed by segment, limb and lane."""

    def times_x(polynomial: int) -> int:
        return polynomial << 1 ^ (_CHARACTERISTIC if polynomial >> _DEGREE - 1 else 0)

    powers = [1]
    for _ in range(_LANES * max(segments(_LANES))):
        powers.append(times_x(powers[-1]))
    chosen = b"".join(
        powers[lane * n].to_bytes(32, "little") for n in segments(_LANES) for lane in range(_LANES)
    )
    return np.frombuffer(chosen, "<u8").reshape(-1, _LANES, _SIZE).transpose(0, 2, 1)


_LANE_POLYNOMIALS = Table(_lane_polynomials)
_exponents = gf2.exponents_of(lambda: _CHARACTERISTIC)


def _from_first_words(before: Value, a: Value, next_a: Value, last_a: Value) -> State:
    """The state whose first word is `a`, given that word one step earlier and one and two steps later."""
    d = rotate_left(before ^ a, 45)
    b, next_b = next_a ^ a ^ d, last_a ^ next_a ^ rotate_left(next_a ^ a, 45)
    return a, b, next_b ^ b ^ a, d


def _jumper(lanes: int) -> Callable[..., Any]:
    """Applies one jump polynomial in each lane, given as four vectors of limbs."""

    def jump(state: Pointer, polynomials: Pointer) -> State:
        # Four successive first words stand for a state, so that each step sends one word to the lanes.
        def add_terms(_: Value, terms: Value, ahead: State, window: State, total: State) -> tuple[Any, ...]:
            for bit in range(_UNROLLED):
                window, ahead = (*window, ahead[0].repeat(lanes)), _step(ahead)[1]
                is_term = (terms & 1 << bit) != 0
                total = tuple(where(is_term, t ^ x, t) for t, x in zip(total, window, strict=True))
                window = window[1:]
            return terms >> _UNROLLED, ahead, window, total

        def add_limb(limb: Value, *carried: State) -> tuple[State, ...]:
            return repeat(64 // _UNROLLED, add_terms, (polynomials + limb * lanes).load(lanes), *carried)[1:]

        now = tuple(state[k] for k in range(_SIZE))
        following = _step(now)[1]
        window = tuple(a.repeat(lanes) for a in (now[0] ^ rotate_left(now[3], 19), now[0], following[0]))
        zeros = (constant(0, np.uint64).repeat(lanes),) * _SIZE
        return _from_first_words(*repeat(_SIZE, add_limb, _step(following)[1], window, zeros)[2])

    return lanewise(jump)


_jump_one, _jump_lanes = _jumper(1), _jumper(_LANES)


@lanewise
def _spread(state: Pointer, segment: Value) -> State:
    return _jump_lanes(state, _LANE_POLYNOMIALS.pointer() + segment * (_SIZE * _LANES))


@routine(python=True)
def _plan_jump(jump: Words, steps: Steps) -> None:
    gf2.power_of_x(jump, steps, _exponents())


@routine()
def _apply_jump(state: Words, jump: Words) -> None:
    state[0], state[1], state[2], state[3] = _jump_one(state, jump)


@routine(inline=True)
def _from_key(state: Words, key: Words) -> None:
    state[0], state[1], state[2], state[3] = key[0], key[1], key[2], key[3]


@routine()
def _from_seed(state: Words, seed: Seed) -> bool:
    is_one_word, counter = as_one_word(*seed)
    for k in range(_SIZE):
        state[k], counter = splitmix64(counter)
    return is_one_word


def _uniform_step(state: State) -> tuple[Value, State]:
    word, state = _step(state)
    return unit(word), state


def _source(name: str, step: Step, dtype: Any) -> Source:
    lanes = Lanes(_LANES, _spread, lambda vectors: tuple(vector.lane(_LANES - 1) for vector in vectors))
    return lane_source(f"xoshiro {name}", _SIZE, lanes, step, step, 1, dtype)


def _pack(words: list[int]) -> np.ndarray:
    if not any(checked_words(words, [2**64] * _SIZE)):
        raise ValueError("the state words of xoshiro256++ must not all be 0")
    return np.array(words, np.uint64)


_WORDS = _source("word", _step, np.uint64)


class Xoshiro256PlusPlus(Engine):
    """xoshiro256++ by Blackman and Vigna: 64 bits a step and period 2**256 - 1. The default, and the fastest.

    An integer seed below 2**64 is expanded with SplitMix64, as the authors advise. The state is four words.

    Examples
    --------
    >>> Xoshiro256PlusPlus.from_state([1, 2, 3, 4]).random_raw(2)
    array([41943041, 58720359], dtype=uint64)
    """

    machine = Machine(
        name="xoshiro256++",
        size=_SIZE,
        period=2**_DEGREE - 1,
        sources={"raw": _WORDS, "word": _WORDS, "uniform": _source("uniform", _uniform_step, np.float64)},
        jumps=Jumps(
            _plan_jump,
            _apply_jump,
            gf2.workspace_size(_DEGREE),
            cost=2**17,
            apply_cost=2**10,
            stream=2**128,
            substream=2**64,
        ),
        from_key=_from_key,
        from_seed=_from_seed,
        pack=_pack,
        unpack=np.ndarray.tolist,
        in_lanes=InLanes(tuple, {"word": _step, "uniform": _uniform_step}),
    )

    jitted_too = ("long_jumped",)

    def long_jumped(self, k: int = 1) -> Self:
        """A copy that is k * 2**192 steps ahead: the authors' `long_jump`. See `jumped`."""
        return self._jumped(k, 2**192)
