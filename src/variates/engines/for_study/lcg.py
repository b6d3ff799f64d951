"""Linear congruential generators: x = (a x + c) mod m.

Knuth, The Art of Computer Programming, section 3.2.1.
"""

import math
from typing import Any, Self

import numpy as np

from variates.engines.core.engine import Engine, Preset, whole_number
from variates.engines.core.gf2 import has_bit
from variates.engines.core.machine import Machine, Steps
from variates.engines.core.plain import fraction_sources, plain_jumps
from variates.engines.core.seeds import Seed, SeedLike, as_one_word
from variates.engines.for_study import modular
from variates.engines.for_study.modular import plus, times
from variates.interop import ParameterError
from variates.jit import routine
from variates.simd import Pointer, Value, Words, lanewise, where

_A, _C, _M, _INVERSE, _X, _SIZE = range(6)


def _next(state: Pointer) -> Value:
    state[_X] = plus(times(state[_A], state[_X], state[_M]), state[_C], state[_M])
    return state[_X]


@routine(raises=True)
def _advance(state: Words, steps: Steps) -> None:
    factor, shift, m = state[_A], state[_C], state[_M]
    if steps.backward:
        if not state[_INVERSE]:
            raise ParameterError(modular.NO_WAY_BACK)
        factor, shift = state[_INVERSE], times(m - state[_INVERSE], shift, m)
    for bit in range(64 * steps.length):
        if has_bit(steps.limbs, bit):
            state[_X] = plus(times(factor, state[_X], m), shift, m)
        factor, shift = times(factor, factor, m), plus(times(factor, shift, m), shift, m)


@lanewise
def _take_key(state: Pointer, key: Pointer) -> None:
    """Without an increment, an even modulus has its longest cycles among the odd numbers."""
    x = modular.nonzero_residue(key[0], state[_M])
    state[_X] = where(state[_C] == 0, x | ~state[_M] & 1, x)


@routine()
def _from_key(state: Words, key: Words) -> None:
    _take_key(state, key)


@routine()
def _from_seed(state: Words, seed: Seed) -> bool:
    is_one_word, state[_X] = as_one_word(*seed)
    return is_one_word and (state[_X] < state[_M] or not state[_M]) and (state[_X] | state[_C]) != 0


def _parameters(a: Any, c: Any, m: Any) -> tuple[int, ...]:
    a, c, m = whole_number("a", a), whole_number("c", c), modular.as_modulus(m)
    for name, value, least in (("a", a, 1), ("c", c, 0)):
        if not least <= value < m:
            raise ValueError(f"{name} must be from {least} to m - 1 = {m - 1}, got {value}")
    return a, c, m % 2**64, modular.inverse_or_zero(a, m)


def _pack(words: list[int]) -> np.ndarray:
    if len(words) != 4 or not 0 <= words[3] < words[2]:
        raise ValueError(f"the state must be a, c, m and an x below m, got {words!r:.80}")
    return np.array([*_parameters(*words[:3]), words[3]], np.uint64)


def _unpack(state: np.ndarray) -> list[int]:
    a, c, m, _, x = state.tolist()
    return [a, c, m or 2**64, x]


class LCG(Engine):
    r"""A linear congruential engine with any parameters, for study and not for real work.

    Two classical cases have names for `engine=`: "park-miller" and "randu".

    Parameters
    ----------
    a : int
        The multiplier, from 1 to `m - 1`.
    c : int
        The increment, from 0 to `m - 1`.
    m : int
        The modulus, from 2 to :math:`2^{64}`.
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        An integer below `m` is taken as :math:`x_0`, unless it and `c` are both 0. Any other seed is hashed.
        By default it is fresh entropy.

    See Also
    --------
    Engine : The methods that all engines share.
    diagnostics.plot_pairs, diagnostics.plot_triples : Show the lattice on which its outputs lie.

    Notes
    -----
    The outputs, from :math:`x_1` on, are [1]_

    .. math:: x_n = (a x_{n-1} + c) \;\mathrm{mod}\; m

    `Generator.random` gives :math:`x_n / m`. The state is `a`, `c`, `m` and the last x.

    Jumps and substreams are as long as those of `PCG64`, so they wrap around a short period and may overlap.
    The engine can move backward only if `a` has an inverse modulo `m`.

    References
    ----------
    .. [1] Knuth, The Art of Computer Programming, section 3.2.1.

    Examples
    --------
    >>> va.LCG(5, 3, 16, seed=7).random_raw(5)
    array([ 6,  1,  8, 11, 10], dtype=uint64)
    >>> va.LCG(5, 3, 16).has_full_period, va.LCG.randu().has_full_period
    (True, False)
    """

    machine = Machine(
        name="lcg",
        size=_SIZE,
        period=None,
        sources=fraction_sources("lcg", _SIZE, _next, lambda state, x: modular.fraction(x, state[_M])),
        jumps=plain_jumps("lcg", _advance),
        from_key=_from_key,
        from_seed=_from_seed,
        pack=_pack,
        unpack=_unpack,
        parameters=_X,
    )

    def __init__(self, a: int, c: int, m: int, seed: SeedLike = None) -> None:
        self._start(_parameters(a, c, m), seed)

    @classmethod
    def _presets(cls) -> dict[str, Preset]:
        return {
            "park-miller": Preset(cls, 2**31 - 2, 31, _parameters(16807, 0, 2**31 - 1)),
            "randu": Preset(cls, 2**29, 29, _parameters(65539, 0, 2**31)),
        }

    @classmethod
    def park_miller(cls, seed: SeedLike = None) -> Self:
        """Make the "minimal standard" engine of Park and Miller (1988) from a seed.

        It has a = 16807, c = 0 and m = :math:`2^{31} - 1`, and its period is :math:`2^{31} - 2`.
        """
        return cls._presets()["park-miller"](seed)

    @classmethod
    def randu(cls, seed: SeedLike = None) -> Self:
        """Make IBM's RANDU from a seed. Its successive triples lie on only 15 planes.

        It has a = 65539, c = 0 and m = :math:`2^{31}`. An odd seed gives its longest period, :math:`2^{29}`.
        """
        return cls._presets()["randu"](seed)

    @property
    def has_full_period(self) -> bool:
        """Whether the period is `m`, by the theorem of Hull and Dobell (1962).

        That holds if `c` and `m` have no common factor, every prime factor of `m` divides `a - 1`, and 4
        divides `a - 1` if it divides `m`. With c = 0 it never holds.
        """
        a, c, m, _ = self.state["state"]["words"]
        # Every prime of m divides a - 1 just if m divides a high enough power of a - 1.
        return math.gcd(c, m) == 1 and pow(a - 1, 64, m) == 0 and (m % 4 != 0 or a % 4 == 1)
