"""SFC64: the "small fast chaotic" generator from Doty-Humphrey's PractRand.

The state is three chaotic words and a counter. The step is not linear, and no way to jump is known.
"""

from typing import Any

import numpy as np

from variates.engines.core.engine import Engine
from variates.engines.core.lanes import State
from variates.engines.core.machine import InLanes, Machine, checked_words
from variates.engines.core.plain import word_sources
from variates.engines.core.seeds import Seed
from variates.engines.from_numpy.seed_sequence import generate_state
from variates.jit import routine
from variates.simd import Pointer, Value, Words, lanewise, rotate_left, untracked
from variates.vmath.words import unit

_SIZE, _COUNTER = 4, 3
_WARM_UP = 12  # steps


def _step(state: State) -> tuple[Value, State]:
    a, b, c, counter = state
    word = a + b + counter
    return word, (b ^ b >> 11, c + (c << 3), rotate_left(c, 24) + word, counter + 1)


def _uniform_step(state: State) -> tuple[Value, State]:
    word, state = _step(state)
    return unit(word), state


@lanewise
def _next(state: Pointer) -> Value:
    word, (state[0], state[1], state[2], counter) = _step(tuple(state[k] for k in range(_SIZE)))
    # Or LLVM would unroll a loop into several counters, and run out of registers.
    state[_COUNTER] = untracked(counter)
    return word


@routine(inline=True)
def _from_key(state: Words, key: Words) -> None:
    state[0], state[1], state[2], state[3] = key[0], key[1], key[2], key[3]


@routine()
def _from_seed(state: Words, seed: Seed) -> bool:
    generate_state(state, _COUNTER, seed)
    state[_COUNTER] = 1
    for _ in range(_WARM_UP):
        _next(state)
    return True


class SFC64(Engine):
    """Doty-Humphrey's SFC64: 64 bits a step, and a period of at least 2**64 and about 2**255 on average.

    Its raw outputs and `random()` equal NumPy's for the same seed. The state is a, b, c and the counter.

    It cannot jump. So a fill uses one thread, and `advance`, `jumped`, `next_substream` and the lazy draws of
    `variates.dask` raise TypeError. Children and kernels work as on any engine.

    Examples
    --------
    >>> SFC64(42).random_raw() == np.random.SFC64(42).random_raw()
    True
    """

    machine = Machine(
        name="sfc64",
        size=_SIZE,
        period=2**64,
        sources=word_sources("sfc64", _SIZE, _next),
        jumps=None,
        from_key=_from_key,
        from_seed=_from_seed,
        pack=lambda words: np.array(checked_words(words, [2**64] * _SIZE), np.uint64),
        unpack=np.ndarray.tolist,
        in_lanes=InLanes(tuple, {"word": _step, "uniform": _uniform_step}),
    )

    @staticmethod
    def _from_other_library(saved: Any) -> tuple[Any, Any] | None:
        match saved:
            case {"bit_generator": "SFC64", "state": {"state": words}}:
                return words, None
        return None
