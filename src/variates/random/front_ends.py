"""The global generator as a front end of the sampling methods, for Python and for jitted code."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from variates.engines.xoshiro import Xoshiro256PlusPlus
from variates.generator.jitted.generator import TracedGenerator
from variates.generator.python.draws import PythonFrontEnd
from variates.interop import call_c, decline_unless, express_function, objects, stand_in
from variates.random.blocks import CURRENT, MACHINE, block_in_python, current_address, current_block
from variates.simd import (
    ACTIVE_TRACE,
    Pointer,
    Value,
    as_bytes,
    as_integers,
    constant,
    is_tracing,
    on_stack,
    when,
)

Function = TypeVar("Function", bound=Callable[..., Any])


class _Traced(TracedGenerator):
    """No jitted code holds this as a value, so it has a block but no handle."""

    def __init__(self) -> None:
        self.variant, self.block, self.setting = MACHINE.name, current_block(), constant(0, np.int64)


_in_python: dict[int, PythonFrontEnd] = {}  # by the address of the block
_IN_PYTHON, _TRACE = objects.known("front_ends", _in_python), objects.known("trace", ACTIVE_TRACE)


def _known_front_end(owner: Pointer, arguments: Pointer, count: Value) -> Value:
    call_c("PyContextVar_Get", np.int32, _TRACE(), as_bytes(constant(0, np.int64)), active := on_stack([0]))
    with when(active[0] != 0):
        objects.drop_reference(as_integers(active[0]))
    decline_unless(active[0] == 0)
    address = objects.new_number(CURRENT.load())
    decline_unless(address != 0)
    found = objects.look_up(_IN_PYTHON(), as_integers(address))
    objects.drop_reference(as_integers(address))
    decline_unless(found != 0)
    return objects.new_reference(as_integers(found))


def _front_end() -> Any:
    if is_tracing():
        return _Traced()
    address = current_address.entry()
    if address not in _in_python:
        _in_python[address] = PythonFrontEnd(Xoshiro256PlusPlus._around(block_in_python(address)), 0)
    _open_express_way()
    return _in_python[address]


# What the calling thread draws from.
current, _open_express_way = express_function(_known_front_end, _front_end)


def exported(function: Function) -> Function:
    function.__module__ = "variates.random"
    function.draws_globally = True  # type: ignore[attr-defined]
    return function


def public(function: Function) -> Function:
    """Export a function that draws from `current()`. Jitted code traces that same function."""
    stand_in(exported(function))(function)
    return function
