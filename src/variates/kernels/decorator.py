"""The `kernel` decorator, and the object that it makes."""

import copy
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
from variates.kernels.calling import Paths, Results, balance, lengths_of_each, uses_of
from variates.kernels.estimation.estimator import Estimator
from variates.kernels.estimation.plan import Options, plan_for
from variates.kernels.estimation.result import Estimate
from variates.kernels.estimation.rounds import Rounds
from variates.kernels.explanation import Explanation, explain
from variates.kernels.failures import UnsupportedError
from variates.kernels.job import Stretch
from variates.kernels.kinds import Kind
from variates.kernels.overlaps import require_apart
from variates.kernels.program import Program
from variates.kernels.sampling import PLAIN, sampling_named, scramblings_for
from variates.kernels.translation.source import cells_behind, excerpt, lines_of, restore_cells
from variates.kernels.translation.whole import Purpose, Translation, translate
from variates.progress import Progress

_VERSION = 1
_MOST_KEPT = 64  # translations
_OPTIONS = {*Options._fields, "out", "chunks", "progress"}
_NOT_A_GENERATOR = (
    "the first argument of {} must be a Generator of variates, as `va.default_rng` makes, got {!r:.80}"
)

Kinds = tuple[tuple[Kind, ...], tuple[tuple[str, Kind], ...]]  # of the positional and the named arguments


class Kernel:
    """A function of one path, which runs many paths at once. The decorator `va.kernel` makes one.

    Attributes
    ----------
    py_func : function
        The function as you wrote it. Give it one child, such as `rng.stream(7)`, to run that path alone.
    last_estimate : Estimate or None
        What the latest call of `Kernel.estimate` gave, or what it had when Ctrl-C stopped it.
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
        self._translations: dict[tuple[Kinds, Purpose], Translation] = {}
        self._calls: dict[tuple[Kinds, Machine, str], None] = {}  # for `explain`
        self.last_estimate: Estimate | None = None

    def __call__(
        self,
        rng: Any = None,
        /,
        *arguments: Any,
        size: Any = None,
        out: Any = None,
        sampling: str | None = None,
        scramblings: int | None = None,
        **keywords: Any,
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
        sampling : {"plain", "antithetic", "sobol"}, optional
            By default the first. With the second, paths 0 and 1 are a pair, and so on. With the third, the
            paths take scrambled Sobol' points, one scrambling after another.
        scramblings : int, optional
            For "sobol"; by default 64. The number of paths must be that times a power of two.

        Returns
        -------
        ndarray, tuple of them, or None
            What each path returned.
        """
        rng = self._generator(rng, keywords, size=size, out=out, sampling=sampling, scramblings=scramblings)
        sampling = sampling_named(sampling)
        scramblings = scramblings_for(sampling, scramblings)
        if not isinstance(rng, Generator):
            return rng._run_kernel(self, arguments, keywords, size, out, sampling, scramblings)
        # All checks and the compiling come first, so that a call that is refused spawns no children.
        program, packed = self._prepared(rng, arguments, keywords, Purpose(sampling))
        results = Results(program, packed, size, out)
        children, bits = balance(sampling, results.count, scramblings)
        paths = Paths(program, self._is_cached, rng._engine, packed, bits)
        with rng._lock:
            first_child = rng._engine._reserve(children).start
            paths.run(results.flat, Stretch(range(results.count)), first_child, rng._setting)
        return results.delivered()

    def estimate(
        self,
        rng: Any = None,
        /,
        *arguments: Any,
        size: int | None = None,
        sampling: str | None = None,
        scramblings: int | None = None,
        tolerance: float | Sequence[float] | None = None,
        controls: float | Sequence[float] | None = None,
        progress: bool | None = None,
        **keywords: Any,
    ) -> Estimate:
        """The mean of what the paths return, with its error. No path is stored.

        It is called from Python, and runs the paths that a call would. It keeps its digits even when the mean
        is a billion standard deviations.

        Parameters
        ----------
        rng, *arguments, **keywords, size, sampling, scramblings
            As for a call. On a generator of `variates.dask` it computes at once, with about `chunks=` paths
            in a task.
        tolerance : float, or one for each result, optional
            Stop once the standard error is this small; `math.inf` leaves a result out. `size` is then the
            most paths to run, and the call takes that many children however soon it stops. There are then
            128 scramblings by default.
        controls : float or sequence of float, optional
            The known means of the last results. Those then serve as control variates for the others.
        progress : bool, optional
            By default, a run of more than a second shows its progress in a terminal or a notebook, by tqdm
            if that is installed.

        Returns
        -------
        Estimate

        Raises
        ------
        ValueError
            If a path returns NaN or an infinity. The message names the path.
        KeyboardInterrupt
            At Ctrl-C. Its attribute `estimate` and the kernel's `last_estimate` hold the estimate so far.

        Examples
        --------
        >>> @va.kernel
        ... def quarter_circle(rng):
        ...     return 4 * (1 - rng.random() ** 2) ** 0.5
        >>> quarter_circle.estimate(va.default_rng(1), size=2**20)
        3.14129 ± 0.00087 (standard error, from 1,048,576 paths)
        >>> quarter_circle.estimate(va.default_rng(1), size=2**20, sampling="sobol")
        3.14159284 ± 0.00000018 (standard error, from 1,048,576 Sobol' paths)
        """
        if "out" in keywords and "out" not in self._parameters:
            raise TypeError("an estimate stores no paths, so it takes no out=")
        given = Options(size, sampling, scramblings, tolerance, controls)  # type: ignore[arg-type]
        rng = self._generator(rng, keywords, progress=progress, **given._asdict())
        options = given._replace(sampling=sampling_named(sampling))
        if isinstance(rng, Generator):
            estimator = self._estimator(rng, arguments, keywords, options)
        else:
            estimator = rng._estimator(self, arguments, keywords, options)
        try:
            with Progress(self.__name__, "paths", progress) as shown:
                self.last_estimate = result = estimator.finish(shown)
        except KeyboardInterrupt as interrupt:
            self.last_estimate = vars(interrupt)["estimate"] = so_far = estimator.so_far()
            if so_far is not None:
                interrupt.add_note(f"The estimate so far is in `{self.__name__}.last_estimate`:\n{so_far}")
            raise
        return result

    def _estimator(self, rng: Generator, arguments: Any, keywords: Any, options: Options) -> Estimator:
        program, packed = self._prepared(
            rng, arguments, keywords, Purpose(options.sampling, is_estimate=True)
        )
        plan = plan_for(program.returns, lengths_of_each(packed), options)
        require_apart(uses_of(program, packed, []))
        with rng._lock:  # a copy, since other threads may use the generator meanwhile
            paths = Paths(program, self._is_cached, copy.copy(rng._engine), packed, plan.point_bits)
            first_child = rng._engine._reserve(plan.children).start
        return Estimator(plan, Rounds(paths, plan, first_child, rng._setting))

    def _generator(self, rng: Any, keywords: dict[str, Any], **options: Any) -> Any:
        """That of a call, which may have been given by name. This also checks the names of the options."""
        rng = keywords.pop(self._parameters[0], None) if rng is None else rng
        for name, value in (*options.items(), ("chunks", keywords.get("chunks"))):
            if value is not None and name in self._parameters:
                raise TypeError(
                    f"{name}= could mean the call's or a parameter of {self.__name__}: rename that"
                )
        if not isinstance(rng, Generator) and not hasattr(rng, "_run_kernel"):
            raise TypeError(_NOT_A_GENERATOR.format(self.__name__, rng))
        if isinstance(rng, Generator) and "chunks" in keywords:
            raise TypeError("chunks= needs a generator of variates.dask")
        return rng

    def _prepared(
        self, rng: Generator, arguments: Sequence[Any], keywords: Mapping[str, Any], purpose: Purpose
    ) -> tuple[Program, Packed]:
        translation, packed = self._translated(arguments, keywords, rng._engine.machine, purpose)
        for value in translation.globals:
            packed.add_global(value)
        return translation.program, packed

    def _packed(self, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> tuple[Kinds, Packed]:
        packed, names = Packed(), self._parameters[1:]
        positional = [
            packed.add(names[k] if k < len(names) else f"argument {k + 2}", x)
            for k, x in enumerate(arguments)
        ]
        named = [(name, packed.add(name, value)) for name, value in keywords.items()]
        return (tuple(positional), tuple(named)), packed

    def _translation(self, kinds: Kinds, purpose: Purpose) -> Translation:
        known = self._translations.get((kinds, purpose))
        if known is None or not known.is_current():
            if len(self._translations) >= _MOST_KEPT:  # as when each call passes a new lambda
                self._translations, self._calls = {}, {}
            try:
                known = translate(self.py_func, self._kept_lines, kinds[0], dict(kinds[1]), purpose)
            except UnsupportedError as refusal:  # it names the user's line, which our frames would bury
                raise refusal.with_traceback(None) from None
            self._translations[kinds, purpose] = known
        return known

    def _translated(
        self, arguments: Sequence[Any], keywords: Mapping[str, Any], machine: Machine, purpose: Purpose
    ) -> tuple[Translation, Packed]:
        kinds, packed = self._packed(arguments, keywords)
        translation = self._translation(kinds, purpose)
        self._calls[kinds, machine, purpose.sampling] = None
        return translation, packed

    def explain(
        self, rng: Any = None, /, *arguments: Any, sampling: str | None = None, **keywords: Any
    ) -> str:
        """Say which lines run for many paths at once, and which draws the sampling reaches.

        Parameters
        ----------
        rng, *arguments, **keywords, sampling
            Those of a call or an estimate, which is then not run. With none, it tells of the calls so far.

        Returns
        -------
        str
            A report to print.
        """
        keywords = {x: value for x, value in keywords.items() if x in self._parameters or x not in _OPTIONS}
        if rng is None and not keywords and sampling is None:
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
        kinds = self._packed(arguments, keywords)[0]
        return Explanation(self._explained(kinds, engine.machine, sampling_named(sampling)))  # type: ignore[union-attr]

    def _explained(self, kinds: Kinds, machine: Machine, sampling: str) -> str:
        shown = [self._parameters[0], *map(spelt, kinds[0]), *(f"{name}={spelt(x)}" for name, x in kinds[1])]
        shown += [f"sampling={sampling!r}"] * (sampling != PLAIN)
        program = self._translation(kinds, Purpose(sampling)).program
        return explain(program, machine, f"{self.__name__}({', '.join(shown)})")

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
    """Compile a function of one path of a simulation, so that it runs many paths at once.

    Parameters
    ----------
    function : function
        Plain Python that works on one number at a time. Its first parameter is the path's generator.
    cache : bool
        Keep the compiled code on disk, for other processes. Write `@va.kernel(cache=True)`.

    Returns
    -------
    Kernel
        Call it as you would the function, with `size=` for the number of paths.

    See Also
    --------
    each : Give each path its own argument.

    Examples
    --------
    >>> @va.kernel
    ... def throws_until_six(rng):
    ...     throws = 1
    ...     while rng.integers(1, 7) != 6:
    ...         throws += 1
    ...     return throws
    >>> round(throws_until_six(va.default_rng(1), size=10**5).mean())
    6
    """
    return functools.partial(Kernel, cache=cache) if function is None else Kernel(function, cache)
