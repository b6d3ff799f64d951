"""One value at a time. The routine inlines into its caller and allocates nothing."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from variates.bulk.kernels import by_width, scalars
from variates.distributions.law import REFLECT, Method
from variates.distributions.recipe import Recipe
from variates.engines.block import MIRROR, SPARE, STATE
from variates.engines.machine import Machine
from variates.jit import Pointer, Routine, Value, Words, choose, lanewise, patch_each, routine
from variates.vmath.words import reflected


def scalar_draw(machine: Machine, recipe: Recipe) -> Callable[..., Any]:
    @lanewise
    def draw(block: Pointer, parameters: Pointer) -> Value:
        source, values = machine.sources[recipe.law.source], scalars(recipe, parameters)
        recipe.check(values)

        def next_word() -> Value:
            return source.next(block + STATE).view(np.uint64)

        def run(method: Method) -> Value:
            if method.pair:
                words = [_half_of_pair(block, method.pair, next_word)]
            else:
                words = [next_word() for _ in range(method.words)]
            return recipe.value(method, [_for_twin(word, block[MIRROR], method) for word in words], values)

        return by_width(recipe, values, run)

    return draw


@cache
def single(machine: Machine, recipe: Recipe) -> Routine:
    """`scalar_draw`, compiled once for all of a user's calls."""
    draw = scalar_draw(machine, recipe)

    @routine(f"{machine.name} {recipe.name}", inline=True, raises=True, returns=recipe.dtype)
    def draw_inline(block: Words, parameters: Words) -> float:
        return draw(block, parameters)

    return draw_inline


def _for_twin(word: Value, is_twin: Value, method: Method) -> Value:
    if method.mirror != REFLECT:
        return word ^ is_twin & method.mirror
    return patch_each(is_twin != 0, lambda _: reflected(word.view(np.float64)).view(np.uint64), word)


def _half_of_pair(
    block: Pointer, pair: Callable[..., tuple[Value, Value]], next_word: Callable[[], Value]
) -> Value:
    spare = block[SPARE]

    def new_pair() -> tuple[Value, ...]:
        return tuple(half.view(np.uint64) for half in pair(next_word(), next_word()))

    half, block[SPARE] = choose(spare == 0, new_pair, lambda: (spare, spare & 0))
    return half
