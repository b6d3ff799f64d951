"""A law's quantile function as a draw that takes no word, with the probability as its first parameter."""

import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from variates.distributions.checks import require_between
from variates.distributions.hints import Hints
from variates.distributions.law import LAWS, Law, Method, Probability
from variates.engines import CLASSES, DEFAULT_ENGINE
from variates.engines.core.block import block_size
from variates.generator.jitted import draws
from variates.generator.methods import prepared
from variates.generator.python.generator import Generator, default_rng
from variates.interop import stand_in
from variates.samplers import Sampler
from variates.simd import Value, clamp, constant, is_tracing, maximum, minimum, on_stack, where

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LEAST, _TIE = 1e-300, 2.0**-46


@cache
def _quantile_law(name: str) -> Law:
    law = LAWS[name]

    def check(dtype: np.dtype, u: Value, *parameters: Value) -> None:
        require_between("u", u, 0, 1)
        if law.check:
            law.check(dtype, *parameters)

    def as_quantile(method: Any) -> Method:
        def inverse(u: Value, *shapes: Value) -> Value:
            below, above = clamp(u, _LEAST, 1 - 2**-53), maximum(1.0 - u, 2**-53)
            if law.dtypes[0].kind != "f":  # where u is the CDF at a count, rounding must not give the next
                nudge = _TIE * minimum(below, above)
                below, above = below - nudge, above + nudge
            return method.inverse(Probability(below, above, False), *shapes)

        check = method.check and (lambda u, *shapes: method.check(*shapes))
        hints = Hints(registers=method.hints.registers, cost=method.hints.cost, batched=method.hints.batched)
        return Method(inverse, check, words=0, hints=hints)

    def place(standard: Value, dtype: np.dtype, u: Value, *parameters: Value) -> Value:
        end = where(u == 0, *(constant(bound, standard.dtype) for bound in law.support))
        at_end, inside = (law.place(x, dtype, *parameters) for x in (end, standard))
        # A scale of 0 times an infinite end is NaN, and such a law has one value anyway.
        return where(((u == 0) | (u == 1)) & (at_end == at_end), at_end, inside)

    return Law(
        f"{name} quantile",
        {name: as_quantile(method) for name, method in law.methods.items() if method.inverse},
        ("u", *law.parameters),
        shape_count=law.shape_count + 1,
        check=check,
        place=place,
        dtypes=law.dtypes[:1],
        whole_parameters=law.whole_parameters,
    )


class _Unused(threading.local):
    """The driver wants an engine, though it takes nothing from it. With one each, threads do not wait."""

    def __init__(self) -> None:
        self.rng: Generator | None = None


_unused = _Unused()


def evaluate(name: str, out: Any, *parameters: Any, method: Any = None) -> Any:
    law = _quantile_law(name)
    return _without_words(law, float if law.dtypes[0].kind == "f" else int, out, *parameters, method=method)


def _without_words(law: Law, dtype: Any, out: Any, *parameters: Any, method: Any = None) -> Any:
    if is_tracing():
        machine = CLASSES[DEFAULT_ENGINE].machine
        block, threads = on_stack([0] * block_size(machine)).view(np.uint64), constant(1, np.int64)
        return draws.draw(machine, block, threads, law, parameters, None, dtype, method, out)
    _unused.rng = _unused.rng or default_rng(0, threads=1)
    return _unused.rng._draw(law, parameters, None, dtype, method, out)


Sampler._evaluate_quantile = staticmethod(partial(prepared.quantile, _without_words))


def in_both_worlds(function: _Function) -> _Function:
    """Let jitted code call a function that only calls `evaluate`."""
    stand_in(function)(function)
    return function
