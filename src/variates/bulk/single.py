"""One value at a time. The routine inlines into its caller and allocates nothing."""

from collections.abc import Callable
from functools import cache

import numpy as np

from variates.bulk.kernels import by_width, scalars
from variates.distributions.law import Method
from variates.distributions.recipe import Recipe
from variates.engines.block import SPARE, STATE
from variates.engines.machine import Machine
from variates.jit import Packed, Pointer, Routine, Value, Words, choose, lanewise, routine


@cache
def single(machine: Machine, recipe: Recipe, for_python: bool) -> Routine:
    source = machine.sources[recipe.law.source]

    @lanewise
    def draw(block: Pointer, parameters: Pointer) -> Value:
        values = scalars(recipe, parameters)
        recipe.check(values)

        def next_word() -> Value:
            return source.next(block + STATE).view(np.uint64)

        def run(method: Method) -> Value:
            if method.pair:
                return recipe.value(method, [_half_of_pair(block, method.pair, next_word)], values)
            return recipe.value(method, [next_word() for _ in range(method.words)], values)

        return by_width(recipe, values, run)

    variant = f"{machine.name} {recipe.name} {for_python}"

    @routine(variant, python=for_python, inline=True, raises=True, returns=recipe.dtype)
    def draw_one(block: Words, parameters: Packed) -> float:
        return draw(block, parameters)

    return draw_one


def _half_of_pair(
    block: Pointer, pair: Callable[..., tuple[Value, Value]], next_word: Callable[[], Value]
) -> Value:
    spare = block[SPARE]

    def new_pair() -> tuple[Value, ...]:
        return tuple(half.view(np.uint64) for half in pair(next_word(), next_word()))

    half, block[SPARE] = choose(spare == 0, new_pair, lambda: (spare, spare & 0))
    return half
