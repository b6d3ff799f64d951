"""MT19937: Matsumoto and Nishimura, "Mersenne Twister" (1998), with their seeding of 2002.

The state is 624 32-bit words, 16 more of scratch space, and the position of the next output.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.engines.core import gf2
from variates.engines.core.engine import Engine
from variates.engines.core.machine import Jumps, Machine, Source, Steps, checked_words
from variates.engines.core.seeds import INTEGER, KEY_SIZE, LONG_LIST, Seed
from variates.jit import routine
from variates.shapes import Size
from variates.simd import Pointer, Value, Words, caster, lanewise, repeat, stack, when, where
from variates.vmath.bits import bits_of, small_integer_as_float

_N, _M, _DEGREE = 624, 397, 19937
_MATRIX, _UPPER = 0x9908B0DF, 0x80000000
_LANES = 16
_POSITION = (_N + _LANES) // 2  # its index in the state, in 64-bit words
_SIZE = _POSITION + 1

_as_halves = caster(np.uint32)


def _copy_lanes(target: Pointer, source: Pointer) -> None:
    target.store(source.load(_LANES))


def _twist_and(x: Pointer, use: Callable[[Value | int, Value], None]) -> None:
    """Replace the block by the next, and `use` each vector of new words, with its place, as it appears."""

    def twist_lanes(at: Value | int, middle: Value | int) -> None:
        joined = (x + at).load(_LANES) & _UPPER | (x + at + 1).load(_LANES) & _UPPER - 1
        mixed = (x + middle).load(_LANES) ^ joined >> 1
        words = where((joined & 1) != 0, mixed ^ _MATRIX, mixed)
        (x + at).store(words)
        use(at, words)

    def twist_later_lanes(index: Value) -> None:
        at = (index + 1) * _LANES
        twist_lanes(at, where(at + _M < _N, at + _M, at + (_M - _N)))

    twist_lanes(0, _M)
    # With the first new words repeated past the end, no vector has to wrap around.
    _copy_lanes(x + _N, x)
    repeat(_N // _LANES - 1, twist_later_lanes)


_twist_block = lanewise(lambda x: _twist_and(x, lambda at, words: None))


@routine(cold=True)
def _twist(state: Words) -> None:
    _twist_block(_as_halves(state))


def _temper(y: Value) -> Value:
    y ^= y >> 11
    y ^= y << 7 & 0x9D2C5680
    y ^= y << 15 & 0xEFC60000
    return y ^ y >> 18


def _next_output(state: Pointer) -> Value:
    with when(state[_POSITION] == _N):
        _twist(state)
        state[_POSITION] = 0
    position = state[_POSITION]
    state[_POSITION] = position + 1
    return _temper(state.view(np.uint32)[position]).astype(np.uint64)


def _word(pair: Value) -> Value:
    """From two outputs, the first in the low half. The top 53 bits are those of `genrand_res53`."""
    return pair << 32 & 2**64 - 2**37 | pair >> 27 & 2**37 - 32 | pair & 31


def _uniform(pair: Value) -> Value:
    """`genrand_res53`: 27 bits of the first output and 26 of the second, each set into a float's pattern."""
    high = (pair & 2**32 - 32 | bits_of(2.0**20)).view(np.float64)
    low = (pair >> 38 | bits_of(0.5)).view(np.float64)
    return high - (2.0**20 + 0.5) + low


def _source(name: str, steps: int, convert: Callable[[Value], Value], dtype: Any) -> Source:
    width = _LANES // steps

    @lanewise
    def next_value(state: Pointer) -> Value:
        first = _next_output(state)
        return convert(first if steps == 1 else first | _next_output(state) << 32)

    @lanewise
    def write_one(state: Pointer, out: Pointer) -> None:
        out.view(dtype).store(next_value(state))

    def write(words: Value, out: Pointer) -> None:
        outputs = _temper(words)
        out.view(dtype).store(convert(outputs.astype(np.uint64) if steps == 1 else outputs.view(np.uint64)))

    write_lanes = lanewise(lambda x, out: write(x.load(_LANES), out))

    @lanewise
    def write_block(x: Pointer, out: Pointer) -> None:
        """Tempering is mostly shifts and twisting is not, so together they keep more of the CPU busy."""
        _twist_and(x, lambda at, words: write(words, out + (at >> steps - 1)))

    @routine(name)
    def fill(state: Words, out: Words, count: int) -> None:
        done = 0
        while done < count:
            position = int(np.int64(state[_POSITION]))
            if position == _N and count - done >= _N // steps:
                write_block(_as_halves(state), out + done)
                done += _N // steps
                continue
            ready = min((_N - position) // steps, count - done)
            if ready < width:
                write_one(state, out + done)
                done += 1
                continue
            x = _as_halves(state) + position
            for at in range(0, ready - width, width):
                write_lanes(x + at * steps, out + (done + at))
            # The last vector overlaps the one before it, so that no odd outputs are left.
            write_lanes(x + (ready - width) * steps, out + (done + ready - width))
            state[_POSITION] = position + ready * steps
            done += ready

    return Source(next_value, fill, steps, dtype)


def _characteristic() -> int:
    """The characteristic polynomial, by Horner's rule over the bits of the twist matrix's last row."""
    total = 1
    for bit in range(32):
        n, m = (_N - 1, _M - 1) if bit < 31 else (_N, _M)
        total = total << n ^ total << m ^ _MATRIX >> bit & 1
    return total


_exponents = gf2.exponents_of(_characteristic)
_window_space = stack(2 * _N, np.uint32)
_result_space = stack(_LANES + 3 * _N, np.uint32)
_LIMB_REMAINDER = 2**64 % _N
_TWISTING_IS_FASTER = 2**21  # steps
# A jump: whether to twist all the way, the distance (only modulo 624 if not), and the polynomial.
_IS_SHORT, _DISTANCE, _POWER = range(3)


@lanewise
def _copy_block(target: Pointer, source: Pointer) -> None:
    repeat(_N // _LANES, lambda i: _copy_lanes(target + i * _LANES, source + i * _LANES))


@lanewise
def _add_block(total: Pointer, window: Pointer) -> None:
    for at in range(0, _N, _LANES):
        (total + at).store((total + at).load(_LANES) ^ (window + at).load(_LANES))


@lanewise
def _untwist(x: Pointer) -> None:
    """Recover the top bit of x[0] and the other bits of x[1] from the later words."""
    mixed = x[_N] ^ x[_M]
    joined = where(mixed >= _UPPER, (mixed ^ _MATRIX) << 1 | 1, mixed << 1)
    x[0] = joined & _UPPER
    x[1] = x[1] & _UPPER | joined & _UPPER - 1


@routine()
def _jump(state: Words, power: Words, offset: int) -> None:
    """Move the block of 624 words along the sequence by x**steps, and then by an `offset` below 624."""
    x, window = _as_halves(state), _window_space()
    total = _result_space() + (_LANES + _N)
    for i in range(_N):
        total[i] = 0
    for start in range(0, _DEGREE, _N):
        _copy_block(window, x)
        _twist(state)
        _copy_block(window + _N, x)
        for i in range(min(_N, _DEGREE - start)):
            if gf2.has_bit(power, start + i):
                _add_block(total, window + i)
    _copy_block(x, total)
    _twist(state)
    _copy_block(total + _N, x)
    for i in range(-1, offset - 2, -1):
        _untwist(total + i)
    _copy_block(x, total + offset)


@routine(python=True)
def _plan_jump(jump: Words, steps: Steps) -> None:
    jump[_IS_SHORT] = steps.length == 1 and not steps.backward and steps.limbs[0] < _TWISTING_IS_FASTER
    if jump[_IS_SHORT]:
        jump[_DISTANCE] = steps.limbs[0]
        return
    remainder = 0
    for limb in range(steps.length - 1, -1, -1):
        remainder = (remainder * _LIMB_REMAINDER + int(np.int64(steps.limbs[limb] % np.uint64(_N)))) % _N
    jump[_DISTANCE] = _N - remainder if steps.backward else remainder
    gf2.power_of_x(jump + _POWER, steps, _exponents())


@routine()
def _apply_jump(state: Words, jump: Words) -> None:
    """Land on the very block and position that single steps would reach."""
    position = np.int64(state[_POSITION])
    landing = position + np.int64(jump[_DISTANCE])
    if jump[_IS_SHORT]:
        while landing > _N:
            _twist(state)
            landing -= _N
    else:
        landing = (landing - 1) % _N + 1
        _jump(state, jump + _POWER, position - landing)
    state[_POSITION] = landing


@lanewise
def _scramble(x: Pointer, i: Value, factor: Value) -> Value:
    return ((x[i - 1] ^ x[i - 1] >> 30) * factor.astype(np.uint32)).astype(np.int64)


@routine()
def _init_genrand(state: Words, seed: int) -> None:
    x = _as_halves(state)
    x[0] = seed
    for i in range(1, _N):
        x[i] = _scramble(x, i, 1812433253) + i
    state[_POSITION] = _N


@routine()
def _init_by_array(state: Words, key: Words, length: int) -> None:
    _init_genrand(state, 19650218)
    x = _as_halves(state)
    keyed_rounds = max(_N, length)
    i = 1
    for turn in range(keyed_rounds + _N - 1):
        if turn < keyed_rounds:
            x[i] = (x[i] ^ _scramble(x, i, 1664525)) + np.int64(key[turn % length]) + turn % length
        else:
            x[i] = (x[i] ^ _scramble(x, i, 1566083941)) - i
        i += 1
        if i == _N:
            x[0], i = x[_N - 1], 1
    x[0] = _UPPER


_limb_space = stack(2 * KEY_SIZE)


@routine()
def _from_key(state: Words, key: Words) -> None:
    limbs = _limb_space()
    for k in range(2 * KEY_SIZE):
        limbs[k] = _as_halves(key)[k]
    _init_by_array(state, limbs, 2 * KEY_SIZE)


@routine()
def _from_seed(state: Words, seed: Seed) -> bool:
    if seed.kind == INTEGER and seed.length == 1:
        _init_genrand(state, seed.limbs[0])
    else:
        _init_by_array(state, seed.limbs, seed.length)
    return seed.kind != LONG_LIST


def _pack(words: list[int]) -> np.ndarray:
    *key, position = checked_words([*words, _N] if len(words) == _N else words, [2**32] * _N + [_N + 1])
    if not key[0] & _UPPER and not any(key[1:]):
        raise ValueError("the state words of mt19937 must not all be 0, the low 31 bits of the first aside")
    return np.array([*key, *[0] * _LANES, position, 0], np.uint32).view(np.uint64)


def _unpack(state: np.ndarray) -> list[int]:
    return [*state.view(np.uint32)[:_N].tolist(), int(state[_POSITION])]


def _real(name: str, offset: float, scale: float) -> Source:
    return _source(name, 1, lambda output: (small_integer_as_float(output) + offset) * scale, np.float64)


class MT19937(Engine):
    """The Mersenne Twister, as in NumPy's `RandomState` and Python's `random`.

    Its name for `engine=` is "mt19937".

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        By default it is fresh entropy. The authors' two seeding routines of 2002 are used as follows:

        - An integer below :math:`2^{32}` goes to `init_genrand`, as in `numpy.random.RandomState`.
        - A larger integer goes to `init_by_array` in 32-bit pieces, as in Python's `random`.
        - A sequence of integers below :math:`2^{32}` goes to `init_by_array`, so `[42]` matches Python's
          `random.Random(42)`. A sequence with a larger entry is hashed.

        `numpy.random.MT19937` seeds itself in another way, so take its state to match it.

    See Also
    --------
    Engine : The methods that all engines share.

    Notes
    -----
    This is the engine of Matsumoto and Nishimura [1]_. Each step gives a 32-bit output. The laws join two
    outputs into 64 bits, and `Generator.random` is the authors' `genrand_res53`. Jitted code can call the
    four methods below too.

    The state is 624 integers of 32 bits and, optionally, the position of the next output among them. It may
    also be a state of NumPy's `MT19937` or `RandomState`, or that of Python's `random.getstate()`.

    The period is :math:`2^{19937} - 1`. A jump by `Engine.jumped` is exactly :math:`2^{128}` steps, and does
    not land where NumPy's `jumped` does. A substream is :math:`2^{64}` steps.

    References
    ----------
    .. [1] Matsumoto and Nishimura, "Mersenne Twister" (1998).

    Examples
    --------
    >>> va.MT19937(5489).random_raw(2)
    array([3499211612,  581869302], dtype=uint64)
    >>> rng = va.default_rng(42, "mt19937")
    >>> rng.random() == np.random.RandomState(42).random()
    True
    """

    machine = Machine(
        name="mt19937",
        size=_SIZE,
        period=2**_DEGREE - 1,
        sources={
            "raw": _source("raw", 1, lambda output: output, np.uint64),
            "word": _source("word", 2, _word, np.uint64),
            "uniform": _source("uniform", 2, _uniform, np.float64),
            "int31": _source("int31", 1, lambda output: (output >> 1).astype(np.int64), np.int64),
            "real1": _real("real1", 0.0, 1 / (2**32 - 1)),
            "real2": _real("real2", 0.0, 2.0**-32),
            "real3": _real("real3", 0.5, 2.0**-32),
        },
        jumps=Jumps(
            _plan_jump,
            _apply_jump,
            _POWER + gf2.workspace_size(_DEGREE),
            cost=2**21,
            apply_cost=2**9,
            stream=2**128,
            substream=2**64,
        ),
        from_key=_from_key,
        from_seed=_from_seed,
        pack=_pack,
        unpack=_unpack,
        is_32_bit=True,
    )

    jitted_too = ("int31", "real1", "real2", "real3")

    @staticmethod
    def _from_other_library(saved: Any) -> tuple[Any, Any] | None:
        match saved:
            case {"bit_generator": "MT19937", "state": {"key": key, "pos": position}}:  # NumPy
                return [*key, position], saved.get("gauss") if saved.get("has_gauss") else None
            case ("MT19937", key, position, has_normal, normal):  # NumPy's RandomState
                return [*key, position], normal if has_normal else None
            case (3, [*words], normal):  # Python's `random`
                return words, normal
        return None

    def int31(self, size: Size | None = None) -> Any:
        """Draw integers from 0 to :math:`2^{31} - 1`, as the authors' `genrand_int31` does.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default it is a single number.

        Returns
        -------
        int or ndarray of int64
            The top 31 bits of one output for each value.
        """
        return self._take("int31", size)

    def real1(self, size: Size | None = None) -> Any:
        """Draw floats in [0, 1], as the authors' `genrand_real1` does.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default it is a single number.

        Returns
        -------
        float or ndarray of float64
            :math:`x / (2^{32} - 1)`, with one output :math:`x` for each value.
        """
        return self._take("real1", size)

    def real2(self, size: Size | None = None) -> Any:
        """Draw floats in [0, 1), as the authors' `genrand_real2` does.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default it is a single number.

        Returns
        -------
        float or ndarray of float64
            :math:`x / 2^{32}`, with one output :math:`x` for each value.
        """
        return self._take("real2", size)

    def real3(self, size: Size | None = None) -> Any:
        """Draw floats in (0, 1), as the authors' `genrand_real3` does.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default it is a single number.

        Returns
        -------
        float or ndarray of float64
            :math:`(x + 0.5) / 2^{32}`, with one output :math:`x` for each value.
        """
        return self._take("real3", size)
