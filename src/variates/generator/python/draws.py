"""A draw from Python: the way from a sampling method to compiled code."""

import sys
from collections import defaultdict
from collections.abc import Callable, MutableSequence
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from variates.distributions.integers import WORDS
from variates.distributions.law import Law
from variates.distributions.specialization import Specialization
from variates.engines import Engine
from variates.engines.core.engine import whole_number
from variates.engines.core.machine import Machine
from variates.generator.methods import SamplingMethods
from variates.generator.python.arguments import as_parameters, check_out, common_shape, shapes_of
from variates.generator.python.entry_points import EntryPoints, Shortcut, entry_points_for
from variates.generator.python.workspace import PythonWorkspace
from variates.interop import RangeError, link
from variates.shapes import as_shape
from variates.vectors import shuffles
from variates.vectors.workspace import Shape

NEGATIVE_LENGTH = "length must be at least 0, got {}"
_PYTHON_NUMBERS = frozenset({np.dtype(np.float64), np.dtype(np.int64)})

# For single draws and for fills: by machine, then by law, method and dtype as the caller spelt them.
_shortcuts: dict[Machine, tuple[dict[Any, Shortcut], ...]] = defaultdict(lambda: ({}, {}))


def _as_scalar(value: Any, spelt: Any, dtype: np.dtype) -> Any:
    """A single value in the type that NumPy would give. `spelt` is the dtype as the caller wrote it."""
    return value if type(value) is float or spelt is int or spelt is bool else dtype.type(value)


def _is_boxed_number(x: Any) -> bool:
    """An array with no axes, as SciPy makes of each parameter, that means the same as a Python number."""
    return type(x) is np.ndarray and not x.ndim and x.dtype in _PYTHON_NUMBERS


def _is_extension_array(x: Any) -> bool:
    """Of pandas: strings, categories, dates, numbers with missing values and so on."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(x, pandas.api.extensions.ExtensionArray)


class PythonFrontEnd(SamplingMethods):
    def __init__(self, engine: Engine, threads: int) -> None:
        self._engine, self._setting = engine, threads
        self._address, self._lock = engine._address, engine.lock
        self._link = link(self._address, threads, self._lock)
        self._for_one, self._for_many = _shortcuts[engine.machine]

    def _draw(
        self, law: Law, parameters: tuple[Any, ...], size: Any, dtype: Any, method: Any, out: Any
    ) -> Any:
        """Small calls pay for every line here. Anything unusual goes round by `_draw_anyhow`."""
        shape = None if size is None else (size,) if type(size) is int and size >= 0 else as_shape(size)
        is_one = shape is None and out is None
        try:
            entry, setup, kind = (self._for_one if is_one else self._for_many)[law, method, dtype]
        except (KeyError, TypeError):
            pass
        else:
            if is_one:
                value = entry(setup, self._link, parameters)
                if value is not None:
                    return value if type(value) is float else _as_scalar(value, dtype, kind)
            elif shape is None or out is None:
                result = out if shape is None else np.empty(shape, kind)
                if entry(setup, self._link, parameters, self._setting, result, kind):
                    return result
                del result  # lest two large arrays exist at once
        return self._draw_anyhow(law, parameters, shape, dtype, method, out)

    def _draw_anyhow(
        self, law: Law, parameters: tuple[Any, ...], shape: Shape | None, dtype: Any, method: Any, out: Any
    ) -> Any:
        """Convert the arguments, and leave a shortcut for the next call of this kind."""
        if any(map(_is_boxed_number, parameters)):
            plain = tuple(x.item() if _is_boxed_number(x) else x for x in parameters)
            return self._draw(law, plain, shape, dtype, method, out)
        entries, arrays = self._prepare(law, parameters, dtype, method)
        if out is not None:
            check_out(out, shape, entries.dtype)
            shape = out.shape
        if any(array.ndim for array in arrays) or (out is not None and not out.flags.c_contiguous):
            return self._draw_laid_out(entries, arrays, shape, out)
        numbers = tuple(array.item() for array in arrays)
        entry, setup, kind = shortcut = entries.for_one if shape is None else entries.for_many
        if entries.spec.has_usual_kinds:
            (self._for_one if shape is None else self._for_many)[law, method, dtype] = shortcut
        if shape is None:
            return _as_scalar(entry(setup, self._link, numbers), dtype, kind)
        out = np.empty(shape, kind) if out is None else out
        entry(setup, self._link, numbers, self._setting, out, out.dtype)
        return out

    def _prepare(
        self, law: Law, parameters: tuple[Any, ...], dtype: Any, method: Any
    ) -> tuple[EntryPoints, list[Any]]:
        arrays = as_parameters(law, parameters)
        spec = Specialization.choose(law, method, dtype, [array.dtype for array in arrays])
        return entry_points_for(self._engine.machine, spec), arrays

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

    def _run(self, method: Callable[..., Any], *arguments: Any) -> Any:
        with self._lock:
            return method(PythonWorkspace(self._engine.machine, self._address, self._setting), *arguments)

    def _shuffle(self, x: Any, axis: Any) -> None:
        if isinstance(x, np.ndarray) and not isinstance(x, np.ma.MaskedArray):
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

    def _bytes(self, length: Any) -> bytes:
        length = whole_number("length", length)
        if not -(2**63) <= length < 2**63:
            raise RangeError(f"length must be from 0 to 2**63 - 1, got {length}")
        if length < 0:
            raise ValueError(NEGATIVE_LENGTH.format(length))
        words = self._draw(WORDS, (), -(-length // 8), np.uint64, None, None)
        return words.astype("<u8", copy=False).view(np.uint8)[:length].tobytes()
