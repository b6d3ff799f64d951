"""A user's functions, domains and numbers, checked."""

import contextlib
import numbers
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from variates.progress import count_step

Domain = tuple[float, float]
_SECONDS, _LEAST_BATCH = 0.2, 13  # a slow function gets its points in batches, so that progress can show


class Function:
    """Calls a function on arrays if it takes them, and otherwise on one float at a time."""

    noise = 0.0  # the relative rounding of its values, where that is far above a float's
    shift = 0.0  # the log of what they were divided by
    _is_hushed = False

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        if not callable(function):
            raise TypeError(f"{name} must be a function, got {function!r:.80}")
        self.name, self.given = name, function
        self._takes_arrays: bool | None = None
        self._batch = 256

    @contextlib.contextmanager
    def hushed(self) -> Iterator[None]:
        """Ignore warnings. Each call does so itself, but that is slow enough to do once around many."""
        before, self._is_hushed = self._is_hushed, True
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                yield
        finally:
            self._is_hushed = before

    def _silence(self) -> Any:
        return contextlib.nullcontext() if self._is_hushed else self.hushed()

    def takes_arrays(self, trial: np.ndarray) -> bool:
        if self._takes_arrays is None:
            try:
                with self._silence():
                    values = self._timed(self.given, trial.take(np.arange(_LEAST_BATCH), mode="wrap"))
                self._takes_arrays = np.shape(values) == (_LEAST_BATCH,)
            except Exception:  # any failure that is not about arrays comes again with floats
                self._takes_arrays = False
        return self._takes_arrays

    def _timed(self, function: Callable[..., Any], x: np.ndarray) -> Any:
        began, values = time.perf_counter(), function(x)
        self._batch = max(int(x.size * _SECONDS / (time.perf_counter() - began + 1e-9)), _LEAST_BATCH)
        count_step(x.size)
        return values

    def __call__(self, x: np.ndarray) -> np.ndarray:
        flat, values, done = x.flatten(), np.empty(x.size), 0
        with self._silence():
            while done < flat.size:
                function = self.given if self.takes_arrays(flat) else self._one_by_one
                batch = flat[done : done + self._batch]
                values[done : done + batch.size] = self._real(np.asarray(self._timed(function, batch)), batch)
                done += batch.size
        return values.reshape(x.shape)

    def _real(self, values: np.ndarray, x: np.ndarray) -> np.ndarray:
        if values.dtype.kind == "c":
            values = np.where(values.imag == 0, values.real, np.nan)
        if values.size != x.size or values.dtype.kind not in "biuf":
            raise TypeError(
                f"{self.name} must return a real number for each argument, got {values.tolist()!r:.80}"
            )
        return values.reshape(-1)

    def overflows_at(self, x: float) -> bool:
        try:
            with np.errstate(all="ignore", over="raise"):
                self.given(np.array([x]) if self._takes_arrays else np.float64(x))
        except ArithmeticError:
            return True
        return False

    def _one_by_one(self, x: np.ndarray) -> list[Any]:
        """Where Python's arithmetic raises, NumPy's would give infinity or NaN."""
        values: list[Any] = []
        results = map(self.given, x.tolist())
        while len(values) < x.size:
            try:
                values.extend(results)
            except ValueError:
                values.append(np.nan)
            except (OverflowError, ZeroDivisionError):
                values.append(np.inf)
        return values


def one_of(**options: Any) -> tuple[str, Any]:
    """The name and value of the one that is not None."""
    given = {name: x for name, x in options.items() if x is not None}
    if len(given) != 1:
        *names, last = options
        raise TypeError(
            f"exactly one of {', '.join(names)} and {last} must be given, got {', '.join(given) or 'none'}"
        )
    return given.popitem()


def as_domain(domain: Any, within: Domain = (-np.inf, np.inf)) -> Domain:
    try:
        low, high = (None, None) if domain is None else domain
        low, high = -np.inf if low is None else float(low), np.inf if high is None else float(high)
    except (TypeError, ValueError):
        raise TypeError(f"domain must be a pair of numbers, got {domain!r:.80}") from None
    if not low < high:
        raise ValueError(f"domain is empty: its ends must be in order, got {domain!r}")
    if not (low <= within[1] and high >= within[0]):
        raise ValueError(f"domain is empty: it must meet the support {within}, got {domain!r}")
    return max(low, within[0]), min(high, within[1])


def number(name: str, value: Any, low: float, high: float) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, got {value!r:.80}")
    if not low <= float(value) <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, got {value}")
    return float(value)


def integer(name: str, value: Any, low: int, high: int) -> int:
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, got {value!r:.80}")
    return int(number(name, value, low, high))


def reals(name: str, value: Any, ndim: int) -> np.ndarray:
    """A new array of finite floats."""
    try:
        if np.iscomplexobj(value) or np.asarray(value).dtype.kind in "US":
            raise TypeError
        if type(value) is not np.ndarray:  # it may be masked, or hold arrays that are
            value = np.ma.filled(np.ma.asarray(value, np.float64), np.nan)
        array = np.array(value, np.float64, order="C")
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be an array of real numbers, got {value!r:.80}") from None
    if array.ndim != ndim:
        raise ValueError(f"{name} must have ndim {ndim}, got the shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, got {array[~np.isfinite(array)][0]}")
    return array
