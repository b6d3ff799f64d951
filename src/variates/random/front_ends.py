"""The global generator as a front end of the sampling methods, for Python and for jitted code."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from variates.engines.xoshiro import Xoshiro256PlusPlus
from variates.generator.jitted.generator import TracedGenerator
from variates.generator.python.draws import PythonFrontEnd
from variates.interop import stand_in
from variates.random.blocks import MACHINE, block_in_python, current_address, current_block
from variates.simd import constant, is_tracing

Function = TypeVar("Function", bound=Callable[..., Any])


class _Traced(TracedGenerator):
    """No jitted code holds this as a value, so it has a block but no handle."""

    def __init__(self) -> None:
        self.variant, self.block, self.setting = MACHINE.name, current_block(), constant(0, np.int64)


class _ByAddress(dict[int, PythonFrontEnd]):
    def __missing__(self, address: int) -> PythonFrontEnd:
        self[address] = PythonFrontEnd(Xoshiro256PlusPlus._around(block_in_python(address)), 0)
        return self[address]


_in_python = _ByAddress()


def current() -> Any:
    """What the calling thread draws from."""
    return _Traced() if is_tracing() else _in_python[current_address.entry()]


def exported(function: Function) -> Function:
    function.__module__ = "variates.random"
    function.draws_globally = True  # type: ignore[attr-defined]
    return function


def public(function: Function) -> Function:
    """Export a function that draws from `current()`. Jitted code traces that same function."""
    stand_in(exported(function))(function)
    return function
