"""xoshiro256++: Blackman and Vigna, "Scrambled linear pseudorandom number generators" (2021)."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from variates.engines.core import gf2, subsets
from variates.engines.core.engine import Engine
from variates.engines.core.lanes import Lanes, Spread, State, lane_source, segments
from variates.engines.core.machine import InLanes, Jumps, Machine, Source, Steps, checked_words
from variates.engines.core.seeds import Seed, as_one_word
from variates.jit import routine
from variates.simd import (
    Pointer,
    Table,
    Value,
    Words,
    as_lanes,
    constant,
    lanewise,
    register_lanes,
    repeat,
    rotate_left,
    stack_space,
    transpose,
    where,
)
from variates.vmath.words import float32_pair, splitmix64, unit

_SIZE, _DEGREE = 4, 256
_UNROLLED = 4
_LANES = 2 * register_lanes()  # two registers hide each other's latency
_CHARACTERISTIC = 0x1_0003C03C3F3ECB19_04B4EDCF26259F85_0280002BCEFD1A5E_9D116F2BB0F0F001


def _step(state: State) -> tuple[Value, State]:
    a, b, c, d = state
    word = rotate_left(a + d, 23) + a
    c, d = c ^ a, d ^ b
    return word, (a ^ d, b ^ c, c ^ b << 17, rotate_left(d, 45))


def _staggered(state: State) -> State:
    """The state with the next step's b in place of c, or back again."""
    a, b, c, d = state
    return a, b, a ^ b ^ c, d


def _staggered_step(state: State) -> tuple[Value, State]:
    """`_step` for a staggered state, which takes one operation less."""
    a, b, next_b, d = state
    word, d = rotate_left(a + d, 23) + a, d ^ b
    return word, (a ^ d, next_b, b ^ b << 17 ^ (a ^ d), rotate_left(d, 45))


def _lane_polynomials(steps: int) -> np.ndarray:
    """The coefficients of x**(lane * segment * steps), indexed by segment, lane and exponent."""

    def times_x(polynomial: int) -> int:
        return polynomial << 1 ^ (_CHARACTERISTIC if polynomial >> _DEGREE - 1 else 0)

    powers = [1]
    for _ in range((_LANES - 1) * max(segments(_LANES)) * steps):
        powers.append(times_x(powers[-1]))
    chosen = b"".join(
        powers[lane * n * steps].to_bytes(32, "little") for n in segments(_LANES) for lane in range(_LANES)
    )
    return np.unpackbits(np.frombuffer(chosen, np.uint8), bitorder="little").reshape(-1, _LANES, _DEGREE)


_exponents = gf2.exponents_of(lambda: _CHARACTERISTIC)


def _from_first_words(before: Value, a: Value, next_a: Value, last_a: Value) -> State:
    """The state whose first word is `a`, given that word one step earlier and one and two steps later.

    So four successive first words stand for a state, and a jump need only add up those.
    """
    d = rotate_left(before ^ a, 45)
    b, next_b = next_a ^ a ^ d, last_a ^ next_a ^ rotate_left(next_a ^ a, 45)
    return a, b, next_b ^ b ^ a, d


def _word_before(state: State) -> Value:
    """The first word of the state one step earlier."""
    return state[0] ^ rotate_left(state[3], 19)


def _jumped(state: Pointer, lanes: int, has_term: Callable[[Value, int], Value]) -> State:
    """A jump in each lane, whose polynomial holds x**(first + k) where `has_term(first, k)` says so."""

    def add_terms(group: Value, ahead: State, window: State, total: State) -> tuple[State, ...]:
        for k in range(_UNROLLED):
            window, ahead = (*window, ahead[0].repeat(lanes)), _staggered_step(ahead)[1]
            is_term = has_term(group * _UNROLLED, k)
            total = tuple(where(is_term, t ^ x, t) for t, x in zip(total, window, strict=True))
            window = window[1:]
        return ahead, window, total

    now = _staggered(tuple(state[k] for k in range(_SIZE)))
    following = _staggered_step(now)[1]
    window = tuple(a.repeat(lanes) for a in (_word_before(now), now[0], following[0]))
    zeros = (constant(0, np.uint64).repeat(lanes),) * _SIZE
    total = repeat(_DEGREE // _UNROLLED, add_terms, _staggered_step(following)[1], window, zeros)[2]
    return _from_first_words(*total)


@lanewise
def _jump_one(state: Pointer, polynomial: Pointer) -> State:
    return _jumped(
        state, 1, lambda first, k: (polynomial[first >> 6] >> (first & 63).view(np.uint64) & 1 << k) != 0
    )


def _spread_by_masks(steps: int) -> Spread:
    """For AVX-512, which can load a set of lanes, and add a term in those only, with an instruction each."""
    masks = Table(lambda: (2 ** np.arange(_LANES) @ _lane_polynomials(steps)).astype(f"u{_LANES // 8}"))
    return lambda state, segment: _jumped(
        state, _LANES, lambda first, k: as_lanes(masks[segment * _DEGREE + first + k])
    )


def _spread_by_subsets(steps: int) -> Spread:
    """Each lane but the first is the sum of its own subset of the next 256 states."""
    table = Table(lambda: subsets.plans(_lane_polynomials(steps)[:, 1:], _SIZE))

    def spread(state: Pointer, segment: Value) -> State:
        def note_words(group: Value, ahead: State) -> tuple[State]:
            for k in range(_UNROLLED):
                words[group * _UNROLLED + k + 1], ahead = ahead[0], _staggered_step(ahead)[1]
            return (ahead,)

        words, now = stack_space(1 + _DEGREE + _UNROLLED), tuple(state[k] for k in range(_SIZE))
        words[0] = _word_before(now)
        repeat(_DEGREE // _UNROLLED + 1, note_words, _staggered(now))
        plan = table.pointer() + segment * table.array.shape[1]
        windows = [words.load(_SIZE), *subsets.sums(plan, words, _DEGREE, _LANES - 1, _SIZE)]
        return _from_first_words(*transpose(windows))

    return spread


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


def _source(name: str, steps: int, convert: Callable[..., Value], dtype: Any) -> Source:
    spread = (_spread_by_masks if register_lanes() == 8 else _spread_by_subsets)(steps)
    lanes = Lanes(
        _LANES,
        lanewise(lambda state, segment: _staggered(spread(state, segment))),
        lambda vectors: _staggered(tuple(vector.lane(_LANES - 1) for vector in vectors)),
        fewest=2 * _DEGREE // steps,
    )
    return lane_source(f"xoshiro {name}", _SIZE, lanes, _step, _staggered_step, steps, convert, dtype)


def _pack(words: list[int]) -> np.ndarray:
    if not any(checked_words(words, [2**64] * _SIZE)):
        raise ValueError("the state words of xoshiro256++ must not all be 0")
    return np.array(words, np.uint64)


_WORDS = _source("word", 1, lambda word: word, np.uint64)


class Xoshiro256PlusPlus(Engine):
    """The xoshiro256++ engine, which is the default and the fastest.

    Its name for `engine=` is "xoshiro256++".

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        An integer below :math:`2^{64}` is expanded with SplitMix64, as the authors advise. Any other seed is
        hashed. By default it is fresh entropy.

    See Also
    --------
    Engine : The methods that all engines share.

    Notes
    -----
    The state is four 64-bit integers a, b, c and d, which are not all 0. One step [1]_ gives a 64-bit output.
    The arithmetic is modulo :math:`2^{64}`, and `rotl` rotates the bits to the left::

        output = rotl(a + d, 23) + a
        a, b, c, d = a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17), rotl(b ^ d, 45)

    `Generator.random` uses the top 53 bits of an output.

    The period is :math:`2^{256} - 1`. A jump by `Engine.jumped` is :math:`2^{128}` steps, and a substream is
    :math:`2^{64}`.

    References
    ----------
    .. [1] Blackman and Vigna, "Scrambled linear pseudorandom number generators" (2021).

    Examples
    --------
    >>> va.Xoshiro256PlusPlus.from_state([1, 2, 3, 4]).random_raw(2)
    array([41943041, 58720359], dtype=uint64)
    """

    machine = Machine(
        name="xoshiro256++",
        size=_SIZE,
        period=2**_DEGREE - 1,
        sources={
            "raw": _WORDS,
            "word": _WORDS,
            "uniform": _source("uniform", 1, unit, np.float64),
            "float32 pair": _source("float32 pair", 2, float32_pair, np.uint64),
        },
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
        """Return a copy that is ahead by the authors' `long_jump`, of :math:`2^{192}` steps.

        Give one to each computer, say, which can then divide it further with `Engine.jumped`. It works in
        jitted code too.

        Parameters
        ----------
        k : int, default 1
            How many long jumps to make.

        Returns
        -------
        Xoshiro256PlusPlus
            A new engine. The original does not move.
        """
        return self._jumped(k, 2**192)
