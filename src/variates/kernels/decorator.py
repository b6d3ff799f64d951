"""The `kernel` decorator, and the object that it makes."""

import functools
import inspect
import pickle
import sys
from collections.abc import Callable, Mapping, Sequence
from types import FunctionType
from typing import Any, overload

from variates.engines import DEFAULT_ENGINE, engine_named
from variates.engines.core.machine import Machine
from variates.generator import Generator
from variates.interop import jitted_functions
from variates.kernels import jitted
from variates.kernels.arguments import Packed, spelt
from variates.kernels.calling import Call
from variates.kernels.explanation import Explanation, explain
from variates.kernels.kinds import Kind
from variates.kernels.translation.source import cells_behind, excerpt, lines_of, restore_cells
from variates.kernels.translation.whole import Translation, translate

_VERSION = 1
_MOST_KEPT = 64  # translations
_NOT_A_GENERATOR = "the first argument of {} must be a Generator of variates, got {!r:.80}"

Kinds = tuple[tuple[Kind, ...], tuple[tuple[str, Kind], ...]]  # of the positional and the named arguments


class Kernel:
    """A function of one path, which runs many paths at once. `kernel` makes one.

    Attributes
    ----------
    py_func : function
        The plain function. Give it one child, such as `rng.stream(7)`, to run one path in a debugger.
    """

    __name__: str
    __qualname__: str

    def __init__(self, function: Callable[..., Any], cache: bool = False) -> None:
        if isinstance(function, Kernel) or jitted_functions.is_jitted(function):
            raise TypeError("kernel takes a plain Python function: remove the other decorator")
        if not isinstance(function, FunctionType) or inspect.iscoroutinefunction(function):
            raise TypeError(f"kernel takes a plain Python function, got {function!r:.80}")
        code = function.__code__
        if not code.co_argcount or code.co_varnames[0] == "self":
            raise TypeError(f"the first parameter of {function.__name__} must be the generator of a path")
        functools.update_wrapper(self, function)
        del vars(self)["__wrapped__"]  # a call takes more than the function does
        self.py_func, self._is_cached = function, bool(cache)
        self._kept_lines = lines_of(function)  # now, since the file may be edited before the first call
        self._parameters = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        self._translations: dict[Kinds, Translation] = {}
        self._calls: dict[tuple[Kinds, Machine], None] = {}  # for `explain`

    def __call__(
        self, rng: Any = None, /, *arguments: Any, size: Any = None, out: Any = None, **keywords: Any
    ) -> Any:
        """Run one path for each of the next children of `rng`.

        Parameters
        ----------
        rng : Generator
            With a generator of `variates.dask`, the result is lazy, and `chunks=` takes the place of `out=`.
        *arguments, **keywords
            Those of the function. All paths share them, unless they are marked by `each`.
        size : int or tuple of int, optional
            How many paths to run. By default, as many as `each` or `out` has entries.
        out : ndarray or tuple of them, optional
            Where to write the results.

        Returns
        -------
        ndarray, tuple of them, or None
            What each path returned.
        """
        rng = keywords.pop(self._parameters[0], None) if rng is None else rng
        for name, value in (("size", size), ("out", out), ("chunks", keywords.get("chunks"))):
            if value is not None and name in self._parameters:
                raise TypeError(
                    f"{name}= could mean the call's or a parameter of {self.__name__}: rename that"
                )
        if not isinstance(rng, Generator):
            return self._run_lazily(rng, arguments, keywords, size, out)
        if "chunks" in keywords:
            raise TypeError("chunks= needs a generator of variates.dask")
        engine = rng._engine
        translation, packed = self._translated(arguments, keywords, engine.machine)
        for value in translation.globals:
            packed.add_global(value)
        call = Call(translation.program, self._is_cached, engine, packed, size, out)
        with rng._lock:
            return call.run(engine._reserve(call.count).start, rng._setting)

    def _run_lazily(self, rng: Any, arguments: Any, keywords: Any, size: Any, out: Any) -> Any:
        if not hasattr(rng, "_run_kernel"):
            raise TypeError(_NOT_A_GENERATOR.format(self.__name__, rng))
        return rng._run_kernel(self, arguments, keywords, size, out)

    def _packed(self, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> tuple[Kinds, Packed]:
        packed, names = Packed(), self._parameters[1:]
        positional = [
            packed.add(names[k] if k < len(names) else f"argument {k + 2}", x)
            for k, x in enumerate(arguments)
        ]
        named = [(name, packed.add(name, value)) for name, value in keywords.items()]
        return (tuple(positional), tuple(named)), packed

    def _translation(self, kinds: Kinds) -> Translation:
        known = self._translations.get(kinds)
        if known is None or not known.is_current():
            if len(self._translations) >= _MOST_KEPT:  # as when each call passes a new lambda
                self._translations, self._calls = {}, {}
            known = translate(self.py_func, self._kept_lines, kinds[0], dict(kinds[1]))
            self._translations[kinds] = known
        return known

    def _translated(
        self, arguments: Sequence[Any], keywords: Mapping[str, Any], machine: Machine
    ) -> tuple[Translation, Packed]:
        kinds, packed = self._packed(arguments, keywords)
        translation = self._translation(kinds)
        self._calls[kinds, machine] = None
        return translation, packed

    def explain(
        self, rng: Any = None, /, *arguments: Any, size: Any = None, out: Any = None, **keywords: Any
    ) -> str:
        """Say what runs in lanes and what does not.

        Give it the arguments of a call, which is then not run. With none, it tells of the calls so far.
        """
        if rng is None and not keywords:
            if self._calls:
                return Explanation("\n\n".join(self._explained(*call) for call in list(self._calls)))
            try:
                inspect.signature(self.py_func).bind(rng)
            except TypeError:
                advice = "Call it, or give its arguments to explain."
                return Explanation(f"{self.__name__} has not been called yet. {advice}")
        engine = engine_named(DEFAULT_ENGINE).engine if rng is None else getattr(rng, "bit_generator", None)
        if not hasattr(engine, "machine"):
            raise TypeError(_NOT_A_GENERATOR.format(self.__name__, rng))
        return Explanation(self._explained(self._packed(arguments, keywords)[0], engine.machine))  # type: ignore[union-attr]

    def _explained(self, kinds: Kinds, machine: Machine) -> str:
        shown = [self._parameters[0], *map(spelt, kinds[0]), *(f"{name}={spelt(x)}" for name, x in kinds[1])]
        return explain(self._translation(kinds).program, machine, f"{self.__name__}({', '.join(shown)})")

    @functools.cached_property
    def _numba_type_(self) -> Any:
        return jitted.numba_type(self)

    def __repr__(self) -> str:
        return f"<kernel {self.__qualname__}>"

    def __reduce_ex__(self, protocol: Any) -> Any:
        """By name, as a function is. One that no other process could import goes whole, with its source."""
        if (
            self.__module__ != "__main__"
            and getattr(sys.modules.get(self.__module__), self.__qualname__, None) is self
        ):
            return self.__qualname__
        return object.__reduce_ex__(self, 2)

    def __getstate__(self) -> dict[str, Any]:
        return {
            "version": _VERSION,
            "function": jitted_functions.pickled_by_value(self.py_func),
            "cache": self._is_cached,
            "lines": excerpt(self.py_func, self._kept_lines),
            "cells": cells_behind(self.py_func),
        }

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if saved["version"] != _VERSION:
            raise ValueError(
                f"a saved kernel must have version {_VERSION}, got {saved['version']}: upgrade variates"
            )
        restore_cells(saved["cells"])
        Kernel.__init__(self, pickle.loads(saved["function"]), saved["cache"])
        self._kept_lines = saved["lines"]


@overload
def kernel(function: Callable[..., Any], /, *, cache: bool = False) -> Kernel: ...
@overload
def kernel(*, cache: bool = False) -> Callable[[Callable[..., Any]], Kernel]: ...
def kernel(function: Any = None, /, *, cache: bool = False) -> Any:
    """Compile a function of one path, so that it runs a path in each SIMD lane, on all threads.

    `f(rng, *args, size=n)` is then `[f.py_func(child, *args) for child in rng.spawn(n)]`, as an array, or as
    a tuple of arrays if `f` returns a tuple. Lanes, threads and CPUs change no value.

    Parameters
    ----------
    function : function
        Plain scalar Python. Its first parameter is the path's generator.
    cache : bool
        Keep the compiled code on disk, for other processes.

    Examples
    --------
    >>> @kernel
    ... def throws_until_six(rng):
    ...     throws = 1
    ...     while rng.integers(1, 7) != 6:
    ...         throws += 1
    ...     return throws
    >>> round(throws_until_six(default_rng(1), size=10**5).mean())
    6
    """
    return functools.partial(Kernel, cache=cache) if function is None else Kernel(function, cache)
