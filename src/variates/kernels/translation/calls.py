"""Calls: of built-in functions, of Python functions, which are inlined, and of jitted ones."""

import ast
import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType, MethodType
from typing import Any, NoReturn

import numpy as np

from variates.interop import jitted_functions
from variates.kernels.callees import ArrayParameter, Callee, CallSite
from variates.kernels.failures import UnsupportedError
from variates.kernels.job import MOST_VALUES
from variates.kernels.program import (
    INTEGER,
    Location,
    Operand,
    Variable,
    dtype_of,
    leaves,
    nested_like,
    tuple_like,
)
from variates.kernels.translation.arrays import widened
from variates.kernels.translation.draws import RecordingFrontEnd
from variates.kernels.translation.frames import Frame, signature_of
from variates.kernels.translation.functions import ARRAY_METHODS, FUNCTIONS
from variates.kernels.translation.objects import (
    ArrayView,
    BoundMethod,
    InnerFunction,
    Outside,
    described,
    is_number,
)
from variates.kernels.translation.source import definition
from variates.kernels.translation.statements import Statements

_LIBRARIES = ("numpy", "scipy", "numba", "variates", "statistics", "builtins", "math")
_OWN_GENERATOR = "Draw from the kernel's first argument, such as `rng.normal()`."
_OTHER_FUNCTION = (
    "Write it as a loop, or work it out before the kernel. An `@njit` helper may call it too, if that takes "
    "only numbers and the kernel's arguments, and not arrays that were made in the kernel."
)


def _is_global_random(callee: Any) -> bool:
    owner = getattr(callee, "__self__", None)
    modules = (getattr(callee, "__module__", None) or "", type(owner).__module__)
    return any(
        f"{x}.".startswith(("numpy.random.", "random.", "variates.random.")) for x in modules
    ) or hasattr(owner, "bit_generator")


@dataclass(frozen=True)
class _Default:
    """A parameter's default, which is read only if a call leaves that parameter out."""

    function: Any
    attribute: str
    key: int | str

    def look_up(self) -> Any:
        return getattr(self.function, self.attribute)[self.key]

    def __repr__(self) -> str:
        return repr(self.look_up())


class Calls(Statements):
    def __init__(self, where: Location) -> None:
        super().__init__(where)
        self.adapters: dict[Callee, Variable] = {}  # the input that holds the address of each
        self._inlining: list[Any] = []

    def call(self, callee: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if isinstance(callee, BoundMethod) and isinstance(callee.owner, tuple):
            return self._call_method_of_tuple(callee.owner, callee.name, arguments, keywords)
        if isinstance(callee, BoundMethod):
            return self._apply(
                callee.name, ARRAY_METHODS[callee.name], [self, callee.owner, *arguments], keywords
            )
        if isinstance(getattr(callee, "__self__", None), RecordingFrontEnd):
            return self._apply(callee.__name__, callee, arguments, keywords)
        if isinstance(callee, InnerFunction):
            outer = callee.frame
            frame = Frame(callee.node, outer.function, outer.lines, self.where, outer)
            return self._run_frame(frame, callee.defaults, callee.keyword_defaults, arguments, keywords)
        if not callable(callee):
            self.refuse(f"{described(callee)} cannot be called", "Call a function.")
        if built_in := next((x for function, x in FUNCTIONS.items() if function is callee), None):
            return self._apply(callee.__name__, built_in, [self, *arguments], keywords)
        if _is_global_random(callee):
            self._refuse_other_generator(callee)
        return self._call_users(callee, arguments, keywords)

    def _call_method_of_tuple(
        self, owner: Any, name: str, arguments: list[Any], keywords: dict[str, Any]
    ) -> Any:
        if name != "_replace":
            return self.call(self.read(lambda: getattr(type(owner), name)), [owner, *arguments], keywords)
        if arguments or not keywords.keys() <= set(owner._fields):
            self.refuse("`_replace` takes only fields, by name", f"They are {', '.join(owner._fields)}.")
        return owner._replace(**keywords)

    def _call_users(self, callee: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if jitted_functions.is_jitted(callee):
            return self._call_jitted(callee, arguments, keywords)
        if isinstance(callee, type) and hasattr(callee, "_fields"):
            return tuple_like(callee, self._apply(callee.__name__, callee, arguments, keywords))
        if isinstance(callee, functools.partial):
            named = dict(self.read(lambda: tuple(callee.keywords.items())))
            return self.call(callee.func, [*self.constant(callee.args), *arguments], named | keywords)
        if hasattr(callee, "_kept_lines"):  # another kernel
            return self.inline(callee.py_func, arguments, keywords, callee._kept_lines)
        function = callee.__func__ if isinstance(callee, MethodType) else callee
        if not isinstance(function, FunctionType) or str(function.__module__).partition(".")[0] in _LIBRARIES:
            self._refuse_function(callee)
        return self.inline(
            function, arguments if function is callee else [callee.__self__, *arguments], keywords
        )

    def _refuse_other_generator(self, callee: Any) -> NoReturn:
        problem = f"`{described(callee)}` draws from a generator that is not this path's"
        self.refuse(problem, _OWN_GENERATOR, is_final=True)

    def _refuse_function(self, callee: Any) -> NoReturn:
        name, advice = described(callee), _OTHER_FUNCTION
        if callee is print:
            advice = "Return the value, or run one path by the kernel's `py_func`."
        elif getattr(math, name, None) in FUNCTIONS:
            advice = f"Write `math.{name}`."
        elif callee is np.arange:
            advice = "Loop over `range`."
        self.refuse(f"a kernel cannot call `{name}`", advice)

    def _bound(
        self, name: str, declared: inspect.Signature, arguments: list[Any], keywords: dict[str, Any]
    ) -> Any:
        try:
            return declared.bind(*arguments, **keywords)
        except TypeError as error:
            shown = declared.replace(
                return_annotation=declared.empty,
                parameters=[
                    x.replace(annotation=x.empty) for x in declared.parameters.values() if x.name != "code"
                ],
            )
            advice = f"In a kernel it takes {shown}."
            if not self._inlining:
                advice = f"It takes {shown}, and then size= and out= by name."
            self.refuse(f"`{name}` cannot take these arguments: {error}", advice)

    def _apply(
        self, name: str, function: Callable[..., Any], arguments: list[Any], keywords: dict[str, Any]
    ) -> Any:
        self._bound(name, inspect.signature(function), arguments, keywords)
        return function(*arguments, **keywords)

    def inline(self, function: Any, arguments: list[Any], keywords: dict[str, Any], lines: Any = ()) -> Any:
        self.read(lambda: function.__code__)
        caller = self.where if self._inlining else None
        node, lines = definition(function, lines, caller)
        count = len(function.__defaults__ or ())
        defaults = tuple(_Default(function, "__defaults__", k) for k in range(count))
        named = {name: _Default(function, "__kwdefaults__", name) for name in function.__kwdefaults__ or ()}
        return self._run_frame(Frame(node, function, lines, caller), defaults, named, arguments, keywords)

    def _run_frame(
        self, frame: Frame, defaults: Any, named: Any, arguments: list[Any], keywords: dict[str, Any]
    ) -> Any:
        node = frame.node
        if any(frame.function is function and node is other for function, other in self._inlining):
            self.refuse(
                f"`{frame.name}` calls itself", "Write a loop, or make it an `@njit` function of numbers."
            )
        if node.args.kwarg:
            raise UnsupportedError(
                "a kernel's function cannot take `**`", "Name each parameter.", frame.location(node)
            )
        bound = self._bound(frame.name, signature_of(node, defaults, named), arguments, keywords)
        bound.apply_defaults()

        def run_body(end: Any) -> Any:
            frame.end = end
            with self.scoped(lambda key: isinstance(key, tuple) and key[0] is frame):
                for name, value in bound.arguments.items():
                    self.bind(name, self.read(value.look_up) if isinstance(value, _Default) else value)
                return self.translate(node.body) if isinstance(node, ast.Lambda) else self.run(node.body)

        outer, self.frame = getattr(self, "frame", frame), frame
        self._inlining.append((frame.function, node))
        try:
            return self.block(run_body)
        finally:
            self._inlining.pop()
            self.frame, frame.has_ended = outer, True

    def _call_jitted(self, jitted: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        function, refusal = jitted_functions.python_function(jitted), None
        if not (reason := jitted_functions.why_unlike_its_source(jitted)):
            was_in_jitted, self.is_in_jitted = self.is_in_jitted, True
            try:
                refusal = self.attempt(lambda: self.inline(function, arguments, keywords))
            finally:
                self.is_in_jitted = was_in_jitted
            if not isinstance(refusal, UnsupportedError):
                return refusal
            reason = f"{refusal.problem}, at line {refusal.where and refusal.where.line}"
        bound = self._bound(function.__name__, inspect.signature(function), arguments, keywords)
        given = [
            bound.arguments[x.name] if x.name in bound.arguments else self.constant(x.default)
            for x in bound.signature.parameters.values()
            if x.kind != x.VAR_POSITIONAL
        ]
        given += bound.args[len(given) :]
        operands: list[Operand] = []
        try:
            callee = Callee(jitted, self._parameters(tuple(given), operands))
        except TypeError as error:
            if refusal:
                name = function.__name__
                refusal.advice += f"\nNor can Numba run `{name}` for one path at a time: {error}"
                raise refusal from None
            self.refuse(
                f"`{function.__name__}` must run for one path at a time, since {reason}, but {error}",
                "Make it a plain Python function.",
            )
        if jitted_functions.draws_from_global_generator(jitted):
            self._refuse_other_generator(function)
        if callee not in self.adapters:
            self.adapters[callee] = Variable(INTEGER, serial=-1)
        if len(operands) + len(leaves(callee.returns)) > MOST_VALUES:
            self.refuse(f"`{function.__name__}` takes and gives over {MOST_VALUES} numbers", "Pass an array.")
        site = CallSite(function.__name__, reason)
        results = self.emit("call", leaves(callee.returns), self.adapters[callee], *operands, detail=site)
        return nested_like(callee.returns, (self.converted(x, widened(x.dtype)) for x in results))

    def _parameters(self, thing: Any, operands: list[Operand]) -> Any:
        """The dtypes and arrays that a callee takes. Their words are added to `operands`."""
        if isinstance(thing, tuple):
            return tuple_like(type(thing), [self._parameters(item, operands) for item in thing])
        if is_number(thing):
            operands.append(thing)
            return dtype_of(thing)
        if isinstance(thing, ArrayView) and isinstance(thing.memory, Outside):
            operands += [thing.start, *thing.shape, *thing.strides]
            return ArrayParameter(thing.dtype, len(thing.shape))
        if thing is not None:
            what = (
                "an array that was made in the kernel" if isinstance(thing, ArrayView) else described(thing)
            )
            raise TypeError(f"it could then take only numbers and arrays to read, and not {what}")
        return None
