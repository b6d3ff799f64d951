"""One value at a time. The routine inlines into its caller and allocates nothing."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from variates.bulk.kernels import by_width, scalars
from variates.distributions.law import REFLECT, Method
from variates.distributions.specialization import Specialization
from variates.engines.core.block import MIRROR, SPARE, STATE
from variates.engines.core.machine import Machine
from variates.interop import ndarrays, objects
from variates.jit import Routine, routine
from variates.simd import (
    Bytes,
    Integers,
    Pointer,
    Value,
    Words,
    cases,
    choose,
    lanewise,
    on_stack,
    rarely,
    repeat,
    where,
)
from variates.vmath.words import reflected


def scalar_draw(machine: Machine, spec: Specialization) -> Callable[..., Any]:
    @lanewise
    def draw(block: Pointer, parameters: Pointer) -> Value:
        source, values = machine.sources[spec.law.source], scalars(spec, parameters)
        spec.check(values)

        def next_word() -> Value:
            return source.next(block + STATE).view(np.uint64)

        def run(method: Method) -> Value:
            if method.pair:
                words = [_half_of_pair(block, method.pair, next_word)]
            else:
                words = [next_word() for _ in range(method.words)]
            return spec.value(method, [for_twin(word, block[MIRROR], method) for word in words], values)

        return by_width(spec, values, run)

    return draw


@cache
def single(machine: Machine, spec: Specialization) -> Routine:
    """`scalar_draw`, compiled once for all of a user's calls."""
    draw = scalar_draw(machine, spec)

    @routine(f"{machine.name} {spec.name}", inline=True, raises=True, returns=spec.dtype)
    def draw_inline(block: Words, parameters: Words) -> float:
        return draw(block, parameters)

    return draw_inline


@cache
def boxed_single(machine: Machine, spec: Specialization) -> Routine:
    """`scalar_draw` for Python. It gives a new reference to a plain number, or to a scalar of NumPy's."""
    draw = scalar_draw(machine, spec)

    @lanewise
    def boxed(value: Value, as_python: Value, dtype: Pointer) -> Value:
        if spec.dtype.kind == "f":
            return objects.new_number(value)
        return cases(
            as_python != 0, lambda: objects.new_number(value), lambda: ndarrays.new_scalar(value, dtype)
        )

    @routine(f"{machine.name} {spec.name}", raises=True)
    def draw_for_python(block: Words, parameters: Words, as_python: int, dtype: Integers) -> int:
        return boxed(draw(block, parameters), as_python, dtype)

    return draw_for_python


@cache
def one_by_one(machine: Machine, spec: Specialization) -> Routine:
    """A fill of a few values, which would not repay the setting up of tiles."""
    draw, is_cheap = scalar_draw(machine, spec), spec.method.hints.few > 0

    @lanewise
    def write(block: Pointer, parameters: Pointer, out: Pointer, count: Value) -> None:
        # With copies, LLVM knows that no value written changes them, and works on them before the loop. For
        # other methods it would then prepare branches that these few draws seldom take.
        own = on_stack(scalars(spec, parameters)) if is_cheap else parameters
        repeat(count, lambda k: (out.view(spec.dtype) + k).store(draw(block, own)))

    @routine(f"{machine.name} {spec.name}", inline=is_cheap, raises=True)
    def fill_few(block: Words, parameters: Words, out: Bytes, count: int) -> None:
        write(block, parameters, out, count)

    return fill_few


def for_twin(word: Value, is_twin: Value, method: Method) -> Value:
    """The word as it is, or mirrored in an antithetic twin, where `is_twin` has every bit set."""
    if method.mirror != REFLECT:
        return word ^ is_twin & method.mirror

    def mirrored() -> Value:
        return reflected(word.view(np.float64)).view(np.uint64)

    return (
        where(is_twin != 0, mirrored(), word) if is_twin.lanes > 1 else rarely(is_twin != 0, mirrored, word)
    )


def _half_of_pair(
    block: Pointer, pair: Callable[..., tuple[Value, Value]], next_word: Callable[[], Value]
) -> Value:
    spare = block[SPARE]

    def new_pair() -> tuple[Value, ...]:
        return tuple(half.view(np.uint64) for half in pair(next_word(), next_word()))

    half, block[SPARE] = choose(spare == 0, new_pair, lambda: (spare, spare & 0))
    return half
