"""Seeding the calling thread's stream, and saving and restoring it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from variates.engines.core.block import STATE
from variates.engines.core.jitted import seed_block
from variates.engines.core.seeds import SeedLike
from variates.engines.xoshiro import Xoshiro256PlusPlus
from variates.interop import Array, Text, global_constant, new_array, require, stand_in
from variates.jit import routine
from variates.random.blocks import MACHINE, current_block
from variates.random.front_ends import current, exported, public
from variates.random.iterations import after_seeding
from variates.simd import (
    Buffer,
    Pointer,
    Value,
    Word,
    constant,
    is_tracing,
    lane_bits,
    lanewise,
    stack_space,
    to_numba,
)

_HALVES = 2 * MACHINE.size
_NOT_OURS = (
    "state must come from variates.random.get_state(), got {}. "
    "To go on from a state of NumPy's, use `Generator(MT19937.from_state(state))`."
)
_BAD_KEY = f"the key of a state must be {_HALVES} uint32 numbers that are not all 0"


@lanewise
def _take_state(state: Pointer) -> None:
    block = current_block()
    (block + STATE).store(state.load(MACHINE.size))
    after_seeding(block)


@routine(python=True)
def _set_words(state: Buffer) -> None:
    _take_state(state)


@lanewise
def _take_seed(seed: Any) -> None:
    block = current_block()
    seed_block(MACHINE, block, seed)
    after_seeding(block)


@routine(python=True, raises=True)
def _seed_with_word(seed: Word) -> None:
    _take_seed(seed)


def _unsigned(seed: Any) -> Any:
    """Numba's `seed` takes a negative number, such as a hash."""
    is_signed = isinstance(seed, Value) and seed.dtype.kind == "i"
    return seed.astype(np.int64).view(np.uint64) if is_signed else seed


@public
def seed(seed: SeedLike = None) -> None:
    """Restart the calling thread's stream, for Python and jitted code alike.

    In a `prange` loop, it restarts the stream of that iteration alone.

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        The stream becomes that of `default_rng(seed)`. None takes fresh entropy from the operating system.
        Jitted code also takes a negative integer, as Numba's own `seed` does.

    Examples
    --------
    >>> va.random.seed(42)
    >>> va.random.random()
    0.8143051451229099
    """
    if is_tracing():
        _take_seed(_unsigned(seed))
    elif type(seed) is int and 0 <= seed < 2**64:
        _seed_with_word.entry(seed)
    else:
        _set_words.entry(Xoshiro256PlusPlus(seed)._block[STATE:])


def get_state(legacy: bool = True) -> Any:
    """Return the state of the calling thread's stream, for `random.set_state`.

    Parameters
    ----------
    legacy : bool, optional
        Whether to return a tuple, or else a dict. Jitted code has only the tuple.

    Returns
    -------
    tuple or dict
        It is laid out like NumPy's, but holds a state of xoshiro256++, which NumPy cannot take.

    Examples
    --------
    >>> saved = va.random.get_state()
    >>> first = va.random.random()
    >>> va.random.set_state(saved)
    >>> va.random.random() == first
    True
    """
    key = current()._engine._block[STATE:][: MACHINE.size].astype("<u8").view("<u4").astype(np.uint32)
    if legacy:
        return MACHINE.name, key, 0, 0, 0.0
    return {"bit_generator": MACHINE.name, "state": {"key": key, "pos": 0}, "has_gauss": 0, "gauss": 0.0}


def set_state(state: Any) -> None:
    """Put the calling thread's stream back in a saved state.

    Parameters
    ----------
    state : tuple or dict
        What `random.get_state` returned. A state of NumPy's raises `ValueError`. To go on from one of those,
        use `va.Generator(va.MT19937.from_state(state))`.
    """
    try:
        is_dict = isinstance(state, Mapping)
        name, key = (state["bit_generator"], state["state"]["key"]) if is_dict else state[:2]
    except (KeyError, IndexError, TypeError, ValueError):
        raise TypeError(_NOT_OURS.format(f"{state!r:.60}")) from None
    if not isinstance(name, str) or name != MACHINE.name:
        raise ValueError(_NOT_OURS.format(f"one of {name!r:.60}"))
    key = np.asarray(key)
    if (
        key.shape != (_HALVES,)
        or key.dtype.kind not in "iu"
        or not key.any()
        or (key != key.astype("u4")).any()
    ):
        raise ValueError(_BAD_KEY)
    _set_words.entry(key.astype("<u4").view("<u8").astype(np.uint64))


@stand_in(exported(get_state))
def _get_state() -> Any:
    key = new_array([constant(_HALVES, np.int64)], np.dtype(np.uint32))
    key.data.view(np.uint32).store((current_block() + STATE).view(np.uint32).load(_HALVES))
    return replace(to_numba((global_constant(MACHINE.name), key.whole, 0, 0, 0.0)), is_new=True)


@stand_in(exported(set_state))
def _set_state(state: Any) -> None:
    match state:
        case (Text() as name, Array(ndim=1) as key, *_) if key.dtype == np.uint32:
            require(name.equals(MACHINE.name), _NOT_OURS.format("one of {!r}"), name)
        case _:
            raise TypeError(_NOT_OURS.format(f"{state!r:.60}"))
    require(key.shape[0] == _HALVES, _BAD_KEY)
    halves = stack_space(_HALVES, np.uint32)
    for k in range(_HALVES):
        halves[k] = key[k]
    require(lane_bits(halves.load(_HALVES) != 0) != 0, _BAD_KEY)
    _take_state(halves.view(np.uint64))
