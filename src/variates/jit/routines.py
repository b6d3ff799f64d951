"""`routine`: a jitted function with one signature, compiled or loaded on first use with our options."""

import inspect
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from types import FunctionType
from typing import Any, get_args, get_origin

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.typing import signature

from variates.jit import cache
from variates.jit.unwinding import pass_on
from variates.numba_internals import check_compiler_parts
from variates.simd.pointers import Pointer
from variates.simd.tracing import Opaque, expose, from_numba, lanewise, to_numba
from variates.simd.values import Value, constant, trace, tracing
from variates.sources import DIGEST

_PLAIN_TYPES = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}


def numba_type(annotation: Any) -> types.Type:
    """The type for a plain annotation, a named tuple, `Annotated[..., type]`, a dtype or a tuple of these."""
    if isinstance(annotation, types.Type):
        return annotation
    if isinstance(annotation, np.dtype):
        return numba.from_dtype(annotation)
    if get_origin(annotation) is tuple:
        return numba_type(get_args(annotation))
    if isinstance(annotation, tuple):
        return types.Tuple([*map(numba_type, annotation)])
    if hasattr(annotation, "__metadata__"):
        return annotation.__metadata__[0]
    if hasattr(annotation, "_fields"):
        return types.BaseTuple.from_types([*map(numba_type, annotation.__annotations__.values())], annotation)
    return _PLAIN_TYPES[annotation]


def optional(annotation: Any) -> types.Type:
    return types.Optional(numba_type(annotation))


class Routine:
    """Callable from jitted and traced code; from Python through `entry`; by any of them through `address`."""

    def __init__(
        self,
        function: Callable[..., Any],
        variant: str,
        overrides: dict[str, Any],
        raises: bool,
        cold: bool,
        saved: bool,
        options: dict[str, bool],
    ) -> None:
        annotations = function.__annotations__ | overrides
        returned = overrides.get("returns", annotations["return"])
        self.signature = signature(
            numba_type(returned),
            *(numba_type(annotations[name]) for name in inspect.signature(function).parameters),
        )
        self.__name__ = f"{function.__module__}.{function.__name__}[{variant}]"
        self._function, self._raises, self._cold, self._options = function, raises, cold, options
        self._saved = saved
        self._result: Any = None
        # Runs wherever code gets hold of this routine, and takes a function that gives addresses there.
        self.prepare: Callable[[Callable[[Routine], Any]], None] = lambda locate: None
        expose(self, self._signature_for)

    def _signature_for(self, *kinds: types.Type) -> Any:
        """Our own, except that any pointer will do for a pointer."""
        pairs = zip(kinds, self.signature.args, strict=True)
        accepted = (given if isinstance(given, types.CPointer) else wanted for given, wanted in pairs)
        return signature(self.signature.return_type, *accepted)

    def compiled(self) -> Any:
        if self._result is None:
            with global_compiler_lock:
                key = f"{self.__name__}{self.signature}"
                self._result = self._result or (self._saved and cache.load(key)) or self._compile(key)
        return self._result

    def _compile(self, key: str) -> Any:
        check_compiler_parts()
        # Symbols come from the qualified name. Closures would share one, and clash when loaded from a cache.
        original = self._function
        name = re.sub(r"\W", "_", self.__name__) + DIGEST
        function = FunctionType(original.__code__, original.__globals__, name, None, original.__closure__)
        function.__qualname__ = name
        # Stated outright, because Numba would otherwise take these from the function that calls ours.
        fixed = {"fastmath": False, "error_model": "numpy", "boundscheck": False}
        dispatcher = CPUDispatcher(function, targetoptions={"nopython": True, **fixed, **self._options})
        dispatcher.compile(self.signature)
        result = dispatcher.overloads[self.signature.args]
        if self._saved:
            cache.save(key, result)
        return result

    @cached_property
    def entry(self) -> Callable[..., Any]:
        """The Python wrapper of a routine made with `python=True`. It checks no types."""
        return self.compiled().entry_point

    @cached_property
    def address(self) -> int:
        self.prepare(lambda other: other.address)
        result = self.compiled()
        return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)

    @cached_property
    def c_address(self) -> int:
        """The address of the C function of a routine made with `c=True`."""
        result = self.compiled()
        return result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name)

    def _declare(self) -> ir.Function:
        context, builder = trace()
        context.add_linking_libs([self.compiled().library])
        self.prepare(Routine.traced_address)
        return context.declare_function(builder.module, self.compiled().fndesc)

    def traced_address(self) -> Value:
        """The address as a symbol, which stays right in cached code."""
        if trace().context is None:
            return constant(0, np.int64)
        return Value(trace().builder.ptrtoint(self._declare(), ir.IntType(64)), np.int64)

    def as_destructor(self) -> ir.Function:
        """A routine of one pointer as the C function that Numba calls before it frees that memory."""
        context, builder = trace()
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, ir.IntType(64), cgutils.voidptr_t])
        function = ir.Function(builder.module, kind, builder.module.get_unique_name("variates_destructor"))
        function.linkage = "internal"
        with tracing(context, ir.IRBuilder(function.append_basic_block())):
            self(Pointer(function.args[0], np.uint8))
            trace().builder.ret_void()
        return function

    def __call__(self, *arguments: Any) -> Any:
        context, builder = trace()
        returned, expected = self.signature.return_type, self.signature.args
        if context is None:
            return from_numba(returned, cpu_target.target_context.get_constant_undef(returned))
        values = [_cast(to_numba(x), kind) for x, kind in zip(arguments, expected, strict=True)]
        attributes = ("noinline",) if self._cold else ()
        status, result = context.call_conv.call_function(
            builder, self._declare(), returned, expected, values, attrs=attributes
        )
        if self._raises:
            pass_on(status)
        return from_numba(returned, result)


def _cast(given: Opaque, kind: types.Type) -> ir.Value:
    context, builder = trace()
    if isinstance(kind, types.CPointer) and isinstance(given.type, types.CPointer):
        return builder.bitcast(given.ir, context.get_value_type(kind))
    return context.cast(builder, given.ir, given.type, kind)


def routine(
    variant: str = "",
    *,
    python: bool = False,
    c: bool = False,
    inline: bool = False,
    cold: bool = False,
    raises: bool = False,
    nogil: bool = False,
    parallel: bool = False,
    saved: bool = True,
    **overrides: Any,
) -> Callable[[Callable[..., Any]], Routine]:
    """Make a `Routine`, typed by its annotations except for the arguments, or `returns`, in `overrides`.

    `variant` must tell apart the closures of one function. Callers check for an exception only if the
    routine `raises`, and keep it out of their hot path if it is `cold`. An `inline` one is copied into each
    caller, which suits a few lines on a hot path. With `python`, Python can call its `entry`; with `c`, C can
    call its `c_address`. Unless it is `saved`, it is compiled anew in each process.
    """
    options = {
        "no_cpython_wrapper": not python,
        "no_cfunc_wrapper": not c,
        "forceinline": inline,
        "nogil": nogil,
        "parallel": parallel,
    }
    return lambda function: Routine(function, variant, overrides, raises, cold, saved, options)


def _call_address(address: Value, arguments: Sequence[Any]) -> tuple[Any, ir.Value]:
    context, builder = trace()
    given: Sequence[Opaque] = [to_numba(argument) for argument in arguments]
    kinds = [argument.type for argument in given]
    callee = builder.inttoptr(
        address.ir, context.call_conv.get_function_type(types.int64, kinds).as_pointer()
    )
    return context.call_conv.call_function(builder, callee, types.int64, kinds, [x.ir for x in given])


@lanewise
def call(address: Value, *arguments: Any) -> Value:
    """Call the routine at an address. It must return an integer or nothing, and may raise."""
    if trace().context is None:
        return address
    status, result = _call_address(address, arguments)
    pass_on(status)
    return Value(result, np.int64)


@lanewise
def call_fails(address: Value, *arguments: Any) -> Value:
    """As `call`, but this gives whether the routine raised, and drops the exception."""
    if trace().context is None:
        return constant(False, bool)
    return Value(_call_address(address, arguments)[0].is_error, bool)
