"""Writing a long run of values: formats, whole-or-nothing files and progress."""

import os
import secrets
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

_QUIET_SECONDS, _REFRESH_SECONDS = 0.5, 0.2


def write_npy(file: BinaryIO, chunks: Iterable[np.ndarray], dtype: np.dtype, count: int) -> None:
    header = {"descr": np.lib.format.dtype_to_descr(dtype), "fortran_order": False, "shape": (count,)}
    np.lib.format.write_array_header_1_0(file, header)
    for chunk in chunks:
        file.write(chunk.data)


def write_text(file: BinaryIO, chunks: Iterable[list[np.ndarray]], separator: str) -> None:
    """Each chunk is a list of columns. A value gets enough digits to read back exactly."""
    for columns in chunks:
        cells: list[Any] = [None] * (len(columns) * columns[0].size)
        for k, column in enumerate(columns):
            cells[k :: len(columns)] = column.tolist()
        formats = (
            "%d" if x.dtype.kind != "f" else "%r" if x.dtype == np.float64 else "%.9g" for x in columns
        )
        file.write((f"{separator.join(formats)}\n" * columns[0].size % tuple(cells)).encode())


def discard_output() -> None:
    """Python flushes standard output as it exits, and would report the same failure again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def ignoring_closed_pipe() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        discard_output()


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            with target.open("wb") as file:
                yield file
            return
        with _exit_on_termination(), draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.errno is None:  # from another file that is being written within this one
            raise
        raise OSError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


@contextmanager
def _exit_on_termination() -> Iterator[None]:
    """Turn the signals that would end the process at once into an exit that cleans up."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_allowed = threading.current_thread() is threading.main_thread()
    fatal = [number for number in numbers if is_allowed and signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, lambda received, frame: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


class Progress:
    """One line on standard error, if that is a terminal and the work outlasts a moment."""

    def __init__(self, is_wanted: bool = True) -> None:
        self._is_on = is_wanted and sys.stderr.isatty()
        self._due, self._width = time.monotonic() + _QUIET_SECONDS, 0

    def show(self, text: str) -> None:
        if self._is_on and time.monotonic() >= self._due:
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._due, self._width = time.monotonic() + _REFRESH_SECONDS, len(text)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
