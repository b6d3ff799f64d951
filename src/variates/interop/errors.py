"""Errors raised by compiled code, with the offending values in the message."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import numpy as np
from numba import types

from variates.interop import watch
from variates.jit.routines import Routine, routine
from variates.simd.control import when
from variates.simd.operations import lane_bits, lowest_bit
from variates.simd.tracing import Opaque, to_numba
from variates.simd.values import Value, trace


class RangeError(ValueError, OverflowError):
    """An argument is too large or too small to be held, such as an integer of more than 64 bits.

    NumPy raises `OverflowError` for these, while our other bad values raise `ValueError`. This error is a
    subclass of both, so an `except` clause for either one catches it.

    Examples
    --------
    >>> try:
    ...     va.default_rng(1).integers(2**65)
    ... except va.RangeError as error:
    ...     print(error)
    high must fit in 64 bits, got 36893488147419103232
    """


class HugeFloatError(TypeError, OverflowError):
    """A float where an integer is wanted, so large that NumPy fails to convert it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return TypeError, self.args  # so that no pickle names this module


class _CompiledError(Exception):
    """An error whose message is put together only when it reaches Python."""

    def __init__(self, message: str, values: tuple[Any, ...] = ()) -> None:
        super().__init__(message.format(*values) if values else message)
        if watch.has_no_python_caller():
            watch.report(self)

    def __reduce__(self) -> tuple[Any, ...]:
        """As the public error that users catch, so that no pickle names this module."""
        return type(self).__bases__[-1], self.args, vars(self)


class ParameterError(_CompiledError, ValueError):
    pass


class ParameterRangeError(_CompiledError, RangeError):
    pass


class BadAxisError(_CompiledError, np.exceptions.AxisError):
    """Its values are the axis and the number of dimensions, of which NumPy makes the message."""

    def __init__(self, message: str, values: tuple[int, int]) -> None:
        self.args = values
        np.exceptions.AxisError.__init__(self, *values)
        if watch.has_no_python_caller():
            watch.report(self)


class MatrixError(_CompiledError, np.linalg.LinAlgError):
    pass


class OutOfRangeError(_CompiledError, IndexError):
    pass


class LostStateError(_CompiledError, RuntimeError):
    pass


class OutOfMemoryError(_CompiledError, MemoryError):
    pass


@cache
def _raiser(kinds: types.Type, error: Any) -> Routine:
    @routine(error.__name__, raises=True, cold=True, message=types.unicode_type, values=kinds)
    def refuse(message: str, values: Any) -> None:
        raise error(message, values)

    return refuse


_diversion: ContextVar[Callable[..., None] | None] = ContextVar("diversion", default=None)


@contextmanager
def diverting_errors(handle: Callable[..., None]) -> Iterator[None]:
    """A block in which `require` calls `handle(condition, error, message, values)` and raises nothing."""
    token = _diversion.set(handle)
    try:
        yield
    finally:
        _diversion.reset(token)


def require(condition: Value, message: str, *values: Any, error: Any = ParameterError) -> None:
    """Raise `error(message.format(*values))` for the first lane where the condition fails."""
    if handle := _diversion.get():
        _diversion.set(None)  # the handler may compile a routine, whose own errors must be raised
        handle(condition, error.__bases__[-1], message, values)
        _diversion.set(handle)
        return
    context, builder = trace()
    if context is None:
        return
    with when(~condition):
        lane = lowest_bit(lane_bits(~condition))
        shown = to_numba(tuple(_in_lane(value, lane) for value in values))
        text = context.get_constant_generic(builder, types.unicode_type, message)
        _raiser(shown.type, error)(Opaque(types.unicode_type, text), shown)
        builder.unreachable()


def _in_lane(value: Any, lane: Value) -> Any:
    return value.lane(lane) if isinstance(value, Value) else value
