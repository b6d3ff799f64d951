"""MRG32k3a: L'Ecuyer, "Good parameters and implementations for combined multiple recursive random number
generators" (1999).

One state steps in integers. Lanes step in floats, where every product stays below 2**53 and so is exact.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from variates.engines.core.engine import Engine
from variates.engines.core.gf2 import has_bit
from variates.engines.core.lanes import Lanes, State, converted, lane_source, segments
from variates.engines.core.machine import InLanes, Jumps, Machine, Source, Steps, checked_words
from variates.engines.core.seeds import KEY_SIZE, Seed, as_one_word
from variates.jit import routine
from variates.simd import Pointer, Table, Value, Words, add_exact_product, constant, fma, lanewise, where
from variates.vmath.bits import LOW_HALF, ROUNDER, small_float_as_integer, small_integer_as_float
from variates.vmath.words import splitmix64

_SIZE, _LANES = 6, 16
_M1, _M2 = 2**32 - 209, 2**32 - 22853
# Lanes hold each entry less this, as the residue nearest 0. For y that is exactly y - _CENTRE, so the
# difference of the two components needs a single correction.
_CENTRE = _M2 // 2
_R_KIND = 7  # the last two digits of the first entry of `.Random.seed`
Triple = Any  # three integers or arrays while tables are built, three traced values in compiled code


class _Component(NamedTuple):
    """x[n + 3] = weight * x[n + lag] - penalty * x[n] modulo `modulus`."""

    modulus: int
    weight: int
    lag: int
    penalty: int

    def step(self, x: Triple) -> Triple:
        return x[1], x[2], (self.weight * x[self.lag] + self.penalty * (self.modulus - x[0])) % self.modulus

    def lane_step(self, x: Triple) -> Triple:
        half = self.modulus // 2
        drift = ((self.weight - self.penalty - 1) * _CENTRE + half) % self.modulus - half
        total = add_exact_product(x[self.lag], self.weight, add_exact_product(x[0], -self.penalty, drift))
        return x[1], x[2], self.nearest_residue(total)

    def nearest_residue(self, x: Value) -> Value:
        """Exact for y: its quotient is below 2**20, so that errs by less than half of 1 / modulus."""
        return add_exact_product(fma(x, 1 / self.modulus, ROUNDER) - ROUNDER, -self.modulus, x)

    def times(self, a: Triple, b: Triple) -> Triple:
        """The product of two polynomials in the shift t, where t**3 = weight * t**lag - penalty."""
        m = self.modulus
        terms = [sum(a[i] * b[k - i] % m for i in range(3) if 0 <= k - i < 3) % m for k in range(5)]
        for k in (4, 3):
            terms[k - 3 + self.lag] = (terms[k - 3 + self.lag] + self.weight * terms[k]) % m
            terms[k - 3] = (terms[k - 3] + self.penalty * (m - terms[k])) % m
        return terms[:3]

    def inverse_shift(self) -> Triple:
        inverse = pow(self.penalty, -1, self.modulus)
        terms = [0, 0, self.modulus - inverse]
        terms[self.lag - 1] = self.weight * inverse % self.modulus
        return terms

    def shift(self, steps: int) -> Triple:
        """t**steps."""
        power: Triple = (1, 0, 0)
        for digit in f"{steps:b}":
            power = self.times(power, power)
            power = self.times(power, (0, 1, 0)) if digit == "1" else power
        return power

    def jump(self, x: Triple, power: Triple) -> Triple:
        """The state that a power of the shift leads to, as residues below 2**49."""
        ahead = [*x, *self.step(self.step(x))[1:]]

        def folded(product: Value) -> Value:
            return (product >> 32) * (2**32 - self.modulus) + (product & LOW_HALF)

        return [sum(folded(power[i] * (ahead[k + i] & LOW_HALF)) for i in range(3)) for k in range(3)]


_X, _Y = _Component(_M1, 1403580, 1, 810728), _Component(_M2, 527612, 2, 1370589)
_COMPONENTS = ((_X, 0), (_Y, 3))  # with their places in the state


def _step(state: State) -> tuple[Value, State]:
    x, y = _X.step(state[:3]), _Y.step(state[3:])
    return where(x[2] > y[2], x[2] - y[2], x[2] - y[2] + _M1), (*x, *y)


def _lane_step(state: State) -> tuple[Value, State]:
    x, y = _X.lane_step(state[:3]), _Y.lane_step(state[3:])
    difference = x[2] - y[2]
    return difference + where(difference > 0, 0.0, _M1), (*x, *y)


def _integer(output: Value) -> Value:
    return small_float_as_integer(output) if output.dtype.kind == "f" else output


def _uniform(output: Value) -> Value:
    number = output if output.dtype.kind == "f" else output.astype(np.int64).astype(np.float64)
    return number * (1 / (_M1 + 1))


def _word(first: Value, second: Value) -> Value:
    """Two outputs in [1, m1] are the digits of a number in base m1; stretch that to fill 64 bits."""
    high, low = _integer(first) - 1 & LOW_HALF, _integer(second) - 1 & LOW_HALF
    # 2**64 / m1 = 2**32 + 209 + 209**2 / 2**32 and 2**64 / m1**2 = 1 + 2 * 209 / 2**32, very nearly.
    return (high << 32) + high * 209 + (high * 209**2 >> 32) + low + (low * (2 * 209) >> 32)


def _lanes(steps: int) -> Lanes:
    def powers() -> np.ndarray:
        """t**(lane * segment * steps), indexed by segment, term and lane."""
        table = np.zeros((len(segments(_LANES)), _SIZE, _LANES), np.uint32)
        for component, at in _COMPONENTS:
            stride = np.array([component.shift(segment * steps) for segment in segments(_LANES)], np.uint64).T
            table[:, at, 0] = 1
            for lane in range(1, _LANES):
                table[:, at : at + 3, lane] = np.transpose(
                    component.times(table[:, at : at + 3, lane - 1].T, stride)
                )
        return table

    table = Table(powers)

    @lanewise
    def spread(state: Pointer, segment: Value) -> State:
        terms = table.pointer() + segment * (_SIZE * _LANES)
        power = [(terms + k * _LANES).load(_LANES).astype(np.uint64) for k in range(_SIZE)]
        return tuple(
            component.nearest_residue(small_integer_as_float(residue) - _CENTRE)
            for component, at in _COMPONENTS
            for residue in component.jump([state[at + k] for k in range(3)], power[at : at + 3])
        )

    def gather(vectors: State) -> State:
        return tuple(
            _integer(vector.lane(_LANES - 1) + (_CENTRE + component.modulus)) % component.modulus
            for component, at in _COMPONENTS
            for vector in vectors[at : at + 3]
        )

    return Lanes(_LANES, spread, gather)


def _source(name: str, steps: int, convert: Callable[..., Value], dtype: Any) -> Source:
    return lane_source(f"mrg32k3a {name}", _SIZE, _lanes(steps), _step, _lane_step, steps, convert, dtype)


@lanewise
def _no_shift() -> State:
    return tuple(constant(term, np.uint64) for term in (1, 0, 0) * 2)


@lanewise
def _square_and_shift(powers: State, shifts: Value, backward: Value) -> State:
    result: list[Value] = []
    for component, at in _COMPONENTS:
        choices = zip(_no_shift()[:3], (0, 1, 0), component.inverse_shift(), strict=True)
        factor = [
            where(shifts, where(backward, constant(back, np.uint64), on), stay) for stay, on, back in choices
        ]
        result += component.times(component.times(powers[at : at + 3], powers[at : at + 3]), factor)
    return tuple(result)


@lanewise
def _apply(state: Pointer, jump: Pointer) -> None:
    for component, at in _COMPONENTS:
        x, power = ([words[at + k] for k in range(3)] for words in (state, jump))
        for k, residue in enumerate(component.jump(x, power)):
            state[at + k] = residue % component.modulus


@routine(python=True)
def _plan_jump(jump: Words, steps: Steps) -> None:
    powers = _no_shift()
    for position in range(64 * steps.length - 1, -1, -1):
        powers = _square_and_shift(powers, has_bit(steps.limbs, position), steps.backward)
    for k in range(_SIZE):
        jump[k] = powers[k]


@routine()
def _apply_jump(state: Words, jump: Words) -> None:
    _apply(state, jump)


def _valid_state(words: Sequence[Value]) -> list[Value]:
    """No entry is 0, so neither component can be all 0."""
    return [word % ((_M1 if k < 3 else _M2) - 1) + 1 for k, word in enumerate(words)]


def _set_state(state: Pointer, words: Sequence[Value]) -> None:
    for k, word in enumerate(_valid_state(words)):
        state[k] = word


def _widened(key: Sequence[Value]) -> list[Value]:
    return [*key, splitmix64(key[0] ^ key[1])[0], splitmix64(key[2] ^ key[3])[0]]


@lanewise
def _take_key(state: Pointer, key: Pointer) -> None:
    _set_state(state, _widened([key[k] for k in range(KEY_SIZE)]))


def _lanes_from_key(key: Sequence[Value]) -> State:
    words = _valid_state(_widened(key))
    return tuple(
        component.nearest_residue(small_integer_as_float(word) - _CENTRE)
        for component, at in _COMPONENTS
        for word in words[at : at + 3]
    )


@lanewise
def _expand(state: Pointer, counter: Value) -> None:
    words = []
    for _ in range(_SIZE):
        word, counter = splitmix64(counter)
        words.append(word)
    _set_state(state, words)


@routine(inline=True)
def _from_key(state: Words, key: Words) -> None:
    _take_key(state, key)


@routine()
def _from_seed(state: Words, seed: Seed) -> bool:
    is_one_word, counter = as_one_word(*seed)
    _expand(state, counter)
    return is_one_word


def _pack(words: list[int]) -> np.ndarray:
    if len(words) == _SIZE + 1:
        if words[0] % 100 != _R_KIND:
            raise ValueError(
                f"""a state of 7 words must be R's for "L'Ecuyer-CMRG", got the kind {words[0]}"""
            )
        words = words[1:]
    words = [word + 2**32 if -(2**31) <= word < 0 else word for word in words]  # R's integers are signed
    checked_words(words, [_M1] * 3 + [_M2] * 3)
    if not any(words[:3]) or not any(words[3:]):
        raise ValueError(f"neither half of the state words of mrg32k3a may be all 0, got {words}")
    return np.array(words, np.uint64)


class MRG32k3a(Engine):
    r"""L'Ecuyer's combined multiple recursive engine, as in RngStreams and R.

    Its name for `engine=` is "mrg32k3a".

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        An integer below :math:`2^{64}` is expanded with SplitMix64, and any other seed is hashed. By default
        it is fresh entropy. To match another program, give its state to `Engine.from_state` instead.

    See Also
    --------
    Engine : The methods that all engines share.

    Notes
    -----
    With :math:`m_1 = 2^{32} - 209` and :math:`m_2 = 2^{32} - 22853`, one step [1]_ is

    .. math::

        x_n = (1403580 x_{n-2} - 810728 x_{n-3}) \;\mathrm{mod}\; m_1

        y_n = (527612 y_{n-1} - 1370589 y_{n-3}) \;\mathrm{mod}\; m_2

    The output is their difference modulo :math:`m_1`, taken from 1 to :math:`m_1`. `Generator.random` divides
    one output by :math:`m_1 + 1`, as the author does, so its values have only 32 random bits. The other laws
    join two outputs into 64 bits.

    The state is the last three x and then the last three y, each from the oldest. It may also be R's
    `.Random.seed` for "L'Ecuyer-CMRG", with or without its first entry.

    The period is about :math:`2^{191}`. A jump by `Engine.jumped` is :math:`2^{127}` steps, and a substream
    is :math:`2^{76}`. These streams and substreams equal those of RngStreams and R bit for bit.

    References
    ----------
    .. [1] L'Ecuyer, "Good parameters and implementations for combined multiple recursive random number
       generators" (1999).

    Examples
    --------
    >>> va.MRG32k3a.from_state([12345] * 6).random_raw()
    545508589
    """

    machine = Machine(
        name="mrg32k3a",
        size=_SIZE,
        period=(_M1**3 - 1) * (_M2**3 - 1) // 2,
        sources={
            "raw": _source("raw", 1, _integer, np.uint64),
            "word": _source("word", 2, _word, np.uint64),
            "uniform": _source("uniform", 1, _uniform, np.float64),
        },
        jumps=Jumps(
            _plan_jump, _apply_jump, _SIZE, cost=2**13, apply_cost=2**4, stream=2**127, substream=2**76
        ),
        from_key=_from_key,
        from_seed=_from_seed,
        pack=_pack,
        unpack=np.ndarray.tolist,
        uniform_bits=32,
        in_lanes=InLanes(
            _lanes_from_key,
            {"word": converted(_lane_step, 2, _word), "uniform": converted(_lane_step, 1, _uniform)},
        ),
    )
