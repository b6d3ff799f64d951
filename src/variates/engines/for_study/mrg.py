"""Multiple recursive generators, and their combinations as in L'Ecuyer, "Combined multiple recursive random
number generators" (1996).

The state holds the number of components; each one's modulus, order and inverse of its oldest weight; all
their weights; and all their terms. Weights and terms go from the oldest to the newest.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

import numpy as np

from variates.engines.core.engine import Engine, Preset, whole_number
from variates.engines.core.gf2 import has_bit
from variates.engines.core.machine import Machine, Steps
from variates.engines.core.plain import Next, fraction_sources, plain_jumps
from variates.engines.core.seeds import Seed, SeedLike, as_one_word
from variates.engines.for_study import modular
from variates.engines.for_study.modular import plus, times
from variates.interop import ParameterError
from variates.jit import routine
from variates.simd import Pointer, Value, Word, Words, as_integers, stack, where
from variates.vmath.words import splitmix64

_MOST_COMPONENTS, _MOST_TERMS = 4, 128
_MODULI, _ORDERS, _INVERSES, _WEIGHTS = range(1, 2 + 3 * _MOST_COMPONENTS, _MOST_COMPONENTS)
_TERMS, _SIZE = _WEIGHTS + _MOST_TERMS, _WEIGHTS + 2 * _MOST_TERMS
_ZERO, _ONE = np.uint64(0), np.uint64(1)
_jump_space = stack(3 * _MOST_TERMS)


@routine(inline=True)
def _recur(weights: Words, terms: Words, order: int, m: Word) -> Word:
    newest = _ZERO
    for i in range(order):
        if weights[i]:
            newest = plus(newest, times(weights[i], terms[i], m), m)
    for i in range(1, order):
        terms[i - 1] = terms[i]
    terms[order - 1] = newest
    return newest


@routine()
def _step(state: Words) -> Word:
    """The components' newest terms, added and subtracted in turn modulo the first modulus."""
    total, at, m = _ZERO, 0, state[_MODULI]
    for j in range(as_integers(state)[0]):
        order = as_integers(state)[_ORDERS + j]
        term = _recur(state + (_WEIGHTS + at), state + (_TERMS + at), order, state[_MODULI + j])
        term = term % m if m and term >= m else term
        total, at = plus(total, m - term if j % 2 and term else term, m), at + order
    return total


@routine()
def _shift(power: Words, weights: Words, order: int, m: Word) -> None:
    """Multiply a polynomial by t, where t**order is the sum of weights[i] t**i."""
    top = power[order - 1]
    for i in range(order - 1, -1, -1):
        power[i] = plus(power[i - 1] if i else _ZERO, times(top, weights[i], m), m)


@routine()
def _unshift(power: Words, weights: Words, order: int, m: Word, inverse: Word) -> None:
    top = times(power[0], inverse, m)
    for i in range(1, order):
        power[i - 1] = plus(power[i], times(top, m - weights[i] if weights[i] else _ZERO, m), m)
    power[order - 1] = top


@routine()
def _jump(weights: Words, terms: Words, order: int, m: Word, inverse: Word, steps: Steps) -> None:
    """The coefficients of t**steps say how to add up the states that are 0, 1, 2 and so on steps ahead."""
    power = _jump_space()
    old, ahead, has_begun = power + order, power + 2 * order, False
    for i in range(order):
        power[i] = i == 0
    for bit in range(64 * steps.length - 1, -1, -1):
        for i in range(order if has_begun else 0):
            old[i], power[i] = power[i], 0
        for k in range(order - 1 if has_begun else -1, -1, -1):  # the square, by Horner's rule
            _shift(power, weights, order, m)
            for i in range(order):
                power[i] = plus(power[i], times(old[k], old[i], m), m)
        if has_bit(steps.limbs, bit):
            has_begun = True
            _unshift(power, weights, order, m, inverse) if steps.backward else _shift(
                power, weights, order, m
            )
    for i in range(order):
        ahead[i], terms[i] = terms[i], 0
    for k in range(order):
        for i in range(order):
            terms[i] = plus(terms[i], times(power[k], ahead[i], m), m)
        _recur(weights, ahead, order, m)


@routine(raises=True)
def _advance(state: Words, steps: Steps) -> None:
    count, at = as_integers(state)[0], 0
    for j in range(count):
        if steps.backward and not state[_INVERSES + j]:
            raise ParameterError(modular.NO_WAY_BACK)
    for j in range(count):
        order, m = as_integers(state)[_ORDERS + j], state[_MODULI + j]
        _jump(state + (_WEIGHTS + at), state + (_TERMS + at), order, m, state[_INVERSES + j], steps)
        at += order


@routine()
def _expand(state: Words, counter: Word) -> None:
    """No term is 0. With an even modulus the first is odd, or else all later ones might be even."""
    at = _TERMS
    for j in range(as_integers(state)[0]):
        for i in range(as_integers(state)[_ORDERS + j]):
            (word, counter), m = splitmix64(counter), state[_MODULI + j]
            state[at], at = modular.nonzero_residue(word, m) | (_ZERO if i else ~m & _ONE), at + 1


@routine()
def _from_key(state: Words, key: Words) -> None:
    _expand(state, key[0])


@routine()
def _from_seed(state: Words, seed: Seed) -> bool:
    is_one_word, counter = as_one_word(*seed)
    _expand(state, counter)
    return is_one_word


def _parameters(components: Iterable[tuple[Any, Any]]) -> tuple[int, ...]:
    try:
        given = [([*coefficients], m) for coefficients, m in components]
    except (TypeError, ValueError):
        raise TypeError(
            "coefficients must be a sequence of integers, and each component (coefficients, m)"
        ) from None
    if not 1 <= len(given) <= _MOST_COMPONENTS or sum(len(x) for x, _ in given) > _MOST_TERMS:
        raise ValueError(
            f"there must be 1 to {_MOST_COMPONENTS} components, with at most {_MOST_TERMS} "
            "coefficients in all"
        )
    words, at = [len(given)] + [0] * (_TERMS - 1), _WEIGHTS
    for j, (coefficients, modulus) in enumerate(given):
        m = modular.as_modulus(modulus)
        weights = [whole_number("each of coefficients", a) % m for a in reversed(coefficients)]
        if not weights or not weights[0]:
            raise ValueError(f"coefficients must end in one that is not 0 modulo m, got {coefficients!r:.80}")
        words[_MODULI + j], words[_ORDERS + j] = m % 2**64, len(weights)
        words[_INVERSES + j], words[at : at + len(weights)] = modular.inverse_or_zero(weights[0], m), weights
        at += len(weights)
    return tuple(words)


def _pack(words: list[int], most_components: int) -> np.ndarray:
    components: list[tuple[list[int], int]] = []
    terms, rest = words[:0], words
    while len(rest) >= 2 and 1 <= rest[1] <= len(rest) / 2 - 1 and len(components) < most_components:
        (m, order), own = rest[:2], rest[2 + rest[1] :][: rest[1]]
        if not (any(own) and min(own) >= 0 and max(own) < m):
            raise ValueError(f"the state's terms must be from 0 to m - 1 and not all 0, got {own!r:.80}")
        components.append((rest[2 : 2 + order], m))
        terms, rest = terms + own, rest[2 + 2 * order :]
    if rest or not components:
        raise ValueError(f"the state must be m, the order, the coefficients and the terms, got {words!r:.80}")
    return np.array([*_parameters(components), *terms, *[0] * (_MOST_TERMS - len(terms))], np.uint64)


def _unpack(state: np.ndarray) -> list[int]:
    stored, words, at = state.tolist(), [], 0
    for j in range(stored[0]):
        order = stored[_ORDERS + j]
        weights, terms = (stored[start + at :][:order] for start in (_WEIGHTS, _TERMS))
        words += [stored[_MODULI + j] or 2**64, order, *reversed(weights), *terms]
        at += order
    return words


def _machine(name: str, most_components: int, next_raw: Next, as_fraction: Callable[..., Value]) -> Machine:
    return Machine(
        name=name,
        size=_SIZE,
        period=None,
        sources=fraction_sources(name, _SIZE, next_raw, as_fraction),
        jumps=plain_jumps(name, _advance),
        from_key=_from_key,
        from_seed=_from_seed,
        pack=lambda words: _pack(words, most_components),
        unpack=_unpack,
        parameters=_TERMS,
    )


class MRG(Engine):
    r"""A multiple recursive engine with any coefficients, for study and not for real work.

    One classical case has a name for `engine=`: "lagged-fibonacci".

    Parameters
    ----------
    coefficients : sequence of int
        The multipliers :math:`a_1` to :math:`a_k`, of which there may be up to 128. They may be negative, and
        the last must not be 0 modulo `m`.
    m : int
        The modulus, from 2 to :math:`2^{64}`.
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        It is expanded into the first terms with SplitMix64. By default it is fresh entropy.

    See Also
    --------
    Engine : The methods that all engines share.

    Notes
    -----
    The outputs are

    .. math:: x_n = (a_1 x_{n-1} + \cdots + a_k x_{n-k}) \;\mathrm{mod}\; m

    `Generator.random` gives :math:`x_n / m`. The state is `m`, k, the coefficients, and the last k terms from
    the oldest.

    Jumps and substreams are as long as those of `PCG64`, so they wrap around a short period and may overlap.
    The engine can move backward only if :math:`a_k` has an inverse modulo `m`.

    Examples
    --------
    Fibonacci's numbers modulo 100, from the terms 0 and 1:

    >>> va.MRG.from_state([100, 2, 1, 1, 0, 1]).random_raw(6)
    array([ 1,  2,  3,  5,  8, 13], dtype=uint64)
    """

    machine = _machine("mrg", 1, _step, lambda state, x: modular.fraction(x, state[_MODULI]))

    def __init__(self, coefficients: Sequence[int], m: int, seed: SeedLike = None) -> None:
        self._start(_parameters([(coefficients, m)]), seed)

    @classmethod
    def _presets(cls) -> dict[str, Preset]:
        parameters = _parameters([([int(lag in (24, 55)) for lag in range(1, 56)], 2**32)])
        return {"lagged-fibonacci": Preset(cls, 2**31 * (2**55 - 1), 32, parameters)}

    @classmethod
    def lagged_fibonacci(cls, seed: SeedLike = None) -> Self:
        """Make the lagged Fibonacci engine of Mitchell and Moore from a seed.

        Each output is :math:`x_{n-24} + x_{n-55}` modulo :math:`2^{32}`, and the period is about
        :math:`2^{86}`.
        """
        return cls._presets()["lagged-fibonacci"](seed)


def _next_combined(state: Pointer) -> Value:
    z = _step(state)
    return where(z == 0, state[_MODULI], z)


class CombinedMRG(Engine):
    r"""A combination of multiple recursive engines, for study and not for real work.

    The name "combined-mrg" for `engine=` gives the one that `CombinedMRG.mrg32k3a` makes.

    Parameters
    ----------
    components : sequence of (coefficients, m)
        From one to four recurrences, each given as for `MRG`. They may have 128 coefficients in all.
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        It is expanded into the first terms with SplitMix64. By default it is fresh entropy.

    See Also
    --------
    Engine : The methods that all engines share.

    Notes
    -----
    Each step moves every component. Their new terms :math:`x_j` are added and subtracted in turn, modulo the
    first component's modulus [1]_:

    .. math:: z = (x_1 - x_2 + x_3 - x_4) \;\mathrm{mod}\; m_1

    The output is :math:`z`, with :math:`m_1` in place of 0, and `Generator.random` divides it by
    :math:`m_1 + 1`. The state is that of each component in turn, and jumps are as for `MRG`.

    References
    ----------
    .. [1] L'Ecuyer, "Combined multiple recursive random number generators" (1996).

    Examples
    --------
    >>> first = ([0, 1403580, -810728], 2**32 - 209)
    >>> second = ([527612, 0, -1370589], 2**32 - 22853)
    >>> engine = va.CombinedMRG([first, second], seed=1)
    >>> engine.random_raw() == va.MRG32k3a(1).random_raw()
    True
    """

    machine = _machine(
        "combined-mrg",
        _MOST_COMPONENTS,
        _next_combined,
        lambda state, z: z.astype(np.float64) * (1.0 / ((state[_MODULI] - 1).astype(np.float64) + 2.0)),
    )

    def __init__(self, components: Iterable[tuple[Sequence[int], int]], seed: SeedLike = None) -> None:
        self._start(_parameters(components), seed)

    @classmethod
    def _presets(cls) -> dict[str, Preset]:
        m1, m2 = 2**32 - 209, 2**32 - 22853
        parameters = _parameters([((0, 1403580, -810728), m1), ((527612, 0, -1370589), m2)])
        return {"combined-mrg": Preset(cls, (m1**3 - 1) * (m2**3 - 1) // 2, 32, parameters)}

    @classmethod
    def mrg32k3a(cls, seed: SeedLike = None) -> Self:
        """Make the combination that has the parameters of `MRG32k3a` from a seed.

        For an integer seed below :math:`2^{64}`, it has that engine's raw outputs and `Generator.random`.
        """
        return cls._presets()["combined-mrg"](seed)
