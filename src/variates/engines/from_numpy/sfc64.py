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
    """Doty-Humphrey's "small fast chaotic" engine, as in NumPy. It cannot jump.

    Its name for `engine=` is "sfc64".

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
    The engine comes from the PractRand test suite. Its state is four 64-bit integers: a, b, c and a counter
    n. One step gives a 64-bit output. The arithmetic is modulo :math:`2^{64}`, and `rotl` rotates the bits to
    the left::

        output = a + b + n
        a, b, c, n = b ^ (b >> 11), c + (c << 3), rotl(c, 24) + output, n + 1

    `Generator.random` uses the top 53 bits of an output. The period is at least :math:`2^{64}`, and about
    :math:`2^{255}` on average.

    The step is not linear, and the only known way to a later state is through all those before it. So:

    - A large array is drawn on one thread, whatever `threads` says. Its values are the same.
    - `Engine.advance`, `Engine.jumped` and `Generator.next_substream` raise `TypeError` and change nothing.
      In jitted code they give a `TypingError` when it compiles. To skip n outputs, call
      `random_raw(n, output=False)`.
    - `Generator.reset_substream` goes back to the start, as `Generator.reset_stream` does, since there is
      only one substream.
    - The lazy draws of `dask.Generator` raise `TypeError`, except for `permutation` and for `choice` without
      replacement.

    Everything else works as on any engine, including child streams, and kernels on all threads and on Dask.

    Examples
    --------
    >>> va.SFC64(42).random_raw() == np.random.SFC64(42).random_raw()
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
