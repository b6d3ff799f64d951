"""A draw from Python: the way from a sampling method to compiled code."""

import contextlib
import sys
from collections.abc import Callable, MutableSequence
from typing import Any, cast

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from variates.distributions.integers import WORDS
from variates.distributions.law import Law
from variates.distributions.specialization import Specialization
from variates.engines import MACHINES, Engine
from variates.engines.core.engine import whole_number
from variates.engines.core.machine import Machine
from variates.generator.methods import SamplingMethods
from variates.generator.python import express, repeats
from variates.generator.python.arguments import as_parameters, check_out, common_shape, shapes_of
from variates.generator.python.entry_points import EntryPoints, entry_points_for
from variates.generator.python.express import Routes
from variates.generator.python.workspace import PythonWorkspace
from variates.interop import RangeError, link
from variates.shapes import as_shape
from variates.vectors import shuffles
from variates.vectors.workspace import Shape

NEGATIVE_LENGTH = "length must be at least 0, got {}"
_FEW_ITEMS = 2**12  # for more, a permutation is quicker in 32 bits

_routes: dict[Machine, Routes] = {machine: Routes({}, {}, []) for machine in MACHINES}
_all_repeats: list[express.Repeat] = []  # keeps them alive


def _is_converted(x: Any) -> bool:
    """Whether compiled code could read this parameter as it is."""
    if type(x) is np.ndarray:
        return x.ndim > 0
    return type(x) in (float, int, bool) or isinstance(x, np.number) or repeats.is_flat_list(x)


def _is_extension_array(x: Any) -> bool:
    """Of pandas: strings, categories, dates, numbers with missing values and so on."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(x, pandas.api.extensions.ExtensionArray)


class PythonFrontEnd(SamplingMethods):
    """`express` methods take the places of `_draw`, `_run` and `_shuffle`, and hand on what they decline."""

    def __init__(self, engine: Engine, threads: int) -> None:
        self._engine, self._setting = engine, threads
        self._address, self._lock = engine._address, engine.lock
        self._link = link(self._address, threads, self._lock) + _routes[engine.machine]

    def _draw_anyhow(
        self, law: Law, parameters: tuple[Any, ...], size: Any, dtype: Any, method: Any, out: Any
    ) -> Any:
        shape = None if size is None else as_shape(size)
        arrays = as_parameters(law, parameters)
        if type(size) is list or not all(map(_is_converted, parameters)):  # the express way may take them now
            converted = tuple(x if x.ndim else x.item() for x in arrays)
            return self._draw(law, converted, shape, dtype, method, out)
        entries = self._entry_points(law, arrays, dtype, method)
        if out is not None:
            check_out(out, shape, entries.dtype)
            shape = out.shape
        if any(array.ndim for array in arrays) or (out is not None and not out.flags.c_contiguous):
            result = self._draw_laid_out(entries, arrays, shape, out)
        else:
            self._note_route(entries, method, dtype, shape is None)
            target = out if shape is None or out is not None else np.empty(shape, entries.dtype)
            numbers = tuple(array.item() for array in arrays)
            # With its route just noted and its arguments converted, this call cannot be declined.
            result = self._draw(cast(Law, entries), numbers, None, dtype, method, target)
        self._note_repeat(law, (parameters, size, dtype, method, out), result)
        return result

    _draw = _draw_anyhow

    def _note_route(self, entries: EntryPoints, method: Any, dtype: Any, is_one: bool) -> None:
        """Under the entry points themselves, and under the law too if plain numbers would choose them."""
        route, draws = entries.route(is_one, dtype is int or dtype is bool), _routes[entries.machine].draws
        for key in (entries, entries.spec.law) if entries.spec.has_usual_kinds else (entries,):
            draws.setdefault(key, {}).setdefault(method, {})[dtype] = route
        express.open_draw(PythonFrontEnd)

    def _note_repeat(self, action: Any, arguments: tuple[Any, ...], result: Any) -> None:
        machine = self._engine.machine
        if not (key := repeats.due_for_compiling(machine, action, arguments, result)):
            return
        # The values are drawn, so a failure here, as while Python shuts down, must cost only speed.
        with contextlib.suppress(Exception):
            address, known = repeats.compile_call(*key).address, _routes[machine].repeats
            (express.open_draw if isinstance(action, Law) else express.open_run)(PythonFrontEnd)
            _all_repeats.append(
                new := express.Repeat(address, key.kinds, key.result.detail, known.get(action))
            )
            known[action] = new

    def _entry_points(self, law: Law, parameters: list[np.ndarray], dtype: Any, method: Any) -> EntryPoints:
        spec = Specialization.choose(law, method, dtype, [array.dtype for array in parameters])
        return entry_points_for(self._engine.machine, spec)

    def _draw_laid_out(
        self, entries: EntryPoints, arrays: list[np.ndarray], shape: Shape | None, out: Any
    ) -> np.ndarray:
        """For array parameters, or an `out` that is not contiguous."""
        common = common_shape(shapes_of(entries.spec.law, arrays), shape)
        if out is None:
            out = np.empty(common if shape is None else shape, entries.dtype)
        with self._lock:
            entries.fill_laid_out(self._address, self._setting, out, arrays, common)
        return out

    def _workspace(self) -> PythonWorkspace:
        return PythonWorkspace(self._engine.machine, self._address, self._setting)

    def _run_anyhow(self, method: Callable[..., Any], *arguments: Any) -> Any:
        if method in repeats.FUNCTIONS and (converted := repeats.readable(method, arguments)):
            return self._run(method, *converted)
        with self._lock:
            result = method(self._workspace(), *arguments)
        if method in repeats.FUNCTIONS:
            self._note_repeat(method, arguments, result)
        return result

    _run = _run_anyhow

    def _run_choice(self, a: Any, size: Any, replace: Any, p: Any, axis: Any) -> Any:
        """Only the indices are compiled, so that one routine serves items of any type."""
        if type(a) is int or not (items := np.asarray(a)).ndim:
            return super()._run_choice(a, size, replace, p, axis)
        work = self._workspace()
        axis = work.axis(axis, items.ndim)
        return work.take(items, super()._run_choice(items.shape[axis], size, replace, p, 0), axis)

    def _run_permutation(self, x: Any, axis: Any) -> Any:
        if (type(x) is int or type(x) is np.int64) and 0 <= x <= _FEW_ITEMS:
            result, axis = np.arange(x, dtype=np.int64), 0
        elif (array := np.asarray(x)).ndim:
            result = array.copy()
        else:
            return super()._run_permutation(x, axis)
        self._shuffle(result, axis)
        return result

    def _run_permuted(self, x: Any, axis: Any, out: Any) -> Any:
        if out is not None and not (out is x and type(x) is np.ndarray and axis is not None):
            return super()._run_permuted(x, axis, out)
        result = np.asarray(x).copy() if out is None else out
        if axis is None:
            self._shuffle(result.reshape(-1), 0)
        else:
            self._shuffle(result, axis, True)
        return result

    def _shuffle_anyhow(self, x: Any, axis: Any, by_line: bool = False) -> None:
        if by_line:
            self._run(shuffles.permuted, x, axis, x)
        elif isinstance(x, np.ndarray) and not isinstance(x, np.ma.MaskedArray):
            self._run(shuffles.shuffle, x, axis)
        elif isinstance(x, np.ndarray):
            check_out(x, None, None, "x")
            x[...] = x.take(self.permutation(x.shape[normalize_axis_index(axis, x.ndim)]), axis)
        elif hasattr(x, "iloc") and x.ndim == 1:  # a pandas Series, whose index stays
            x.iloc[:] = x.array.take(self.permutation(x.shape[normalize_axis_index(axis, 1)]))
        elif _is_extension_array(x):
            axis = normalize_axis_index(axis, x.ndim)
            x[:0] = x[:0]  # one that is read-only raises here, before anything is drawn
            x[:] = x[(slice(None),) * axis + (self.permutation(x.shape[axis]),)]
        elif not isinstance(x, MutableSequence):
            raise TypeError(f"x must be an array or a mutable sequence, got {x!r:.80}")
        elif axis != 0:
            raise ValueError(f"axis must be 0 for a {type(x).__name__}, got {axis!r}")
        elif type(x) is list:
            x[:] = self.permutation(np.fromiter(x, object, len(x))).tolist()
        else:
            items = list(x)
            for place, source in enumerate(self.permutation(len(items)).tolist()):
                x[place] = items[source]
        if not (route := _routes[self._engine.machine].shuffle):
            route.append(
                np.array([shuffles.shuffle_cells.address, *self._workspace().words_plan()], np.int64)
            )
            express.open_shuffle(PythonFrontEnd)

    _shuffle = _shuffle_anyhow

    def _bytes(self, length: Any) -> bytes:
        length = whole_number("length", length)
        if not -(2**63) <= length < 2**63:
            raise RangeError(f"length must be from 0 to 2**63 - 1, got {length}")
        if length < 0:
            raise ValueError(NEGATIVE_LENGTH.format(length))
        words = self._draw(WORDS, (), -(-length // 8), np.uint64, None, None)
        return words.astype("<u8", copy=False).view(np.uint8)[:length].tobytes()
