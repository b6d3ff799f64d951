"""A line on standard error that shows how far a long task has come. tqdm draws it, if that is installed."""

import contextlib
import sys
import time
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any, Self

_PATIENCE, _BETWEEN = 1.0, 0.2  # seconds
_PATIENCE_OF_A_LOG, _BETWEEN_LINES = 10.0, 30.0
_NOTEBOOKS = ("ipykernel", "google.colab", "marimo")


def _has_watcher() -> bool:
    """Whether standard error is a terminal or a notebook, and not a file."""
    with contextlib.suppress(AttributeError, ValueError):  # there is none, or it is closed
        return type(sys.stderr).__module__.lstrip("_").startswith(_NOTEBOOKS) or sys.stderr.isatty()
    return False


class _PlainLine:
    """What we need of a bar of tqdm's."""

    def __init__(self, desc: str, unit: str, **unused: Any) -> None:
        self.n, self.total, self._name, self._unit, self._width = 0, 1, desc, unit, 0

    def _write(self, line: str, end: str = "") -> None:
        print(f"\r{line:{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width = len(line)

    def set_postfix_str(self, text: str) -> None:
        count = f"{self.n / self.total:.0%} of {self.total:,}" if self.total else f"{self.n:,}"
        self._write(f"{self._name}: {count}{self._unit}  {text}")

    def close(self) -> None:
        self._write("", end="\r")


def _bar_class() -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):  # about widgets that a notebook lacks
            from tqdm.auto import tqdm
    except ImportError:
        return _PlainLine
    return tqdm


class Progress:
    """For a `with` block. If `is_wanted` is None, it appears after a second, and only where someone looks."""

    def __init__(self, name: str, unit: str, is_wanted: bool | None) -> None:
        self._name, self._unit = name, unit
        self._bar: Any = None
        self._is_wanted = _has_watcher() if is_wanted is None else is_wanted
        self._due = time.monotonic() + (0 if is_wanted else _PATIENCE)

    def is_due(self) -> bool:
        return self._is_wanted and time.monotonic() >= self._due

    def show(self, done: int, total: int | None, text: str) -> None:
        bar = self._bar
        if bar is None:
            options = {"desc": self._name, "unit": f" {self._unit}", "unit_scale": True, "leave": False}
            bar = self._bar = _bar_class()(initial=done, total=total, **options)
        bar.n, bar.total = done, total
        bar.set_postfix_str(text)
        self._due = time.monotonic() + _BETWEEN

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()


class _SetUp(Progress):
    """A task of unknown length. Nobody expects it to be long, so in the end it speaks up in a file too."""

    def __init__(self, name: str) -> None:
        super().__init__(f"setting up {name}", "points", None)
        self._done, self._line_due = 0, time.monotonic() + _PATIENCE_OF_A_LOG

    def add(self, count: int) -> None:
        self._done += count
        if self.is_due():
            self.show(self._done, None, "")
        elif not self._is_wanted and sys.stderr and time.monotonic() >= self._line_due:
            print(f"{self._name}: {self._done:,} {self._unit} so far", file=sys.stderr, flush=True)
            self._line_due = time.monotonic() + _BETWEEN_LINES


_set_up: ContextVar[_SetUp | None] = ContextVar("set-up", default=None)


@contextlib.contextmanager
def setting_up(name: str) -> Iterator[None]:
    """Within this, `count_step` shows progress. One inside another adds to the outer one's count."""
    with _SetUp(name) as own:
        token = _set_up.set(_set_up.get() or own)
        try:
            yield
        finally:
            _set_up.reset(token)


def count_step(points: int) -> None:
    if task := _set_up.get():
        task.add(points)
