"""What a method that works on whole arrays needs from its caller's world, be that Python or jitted code.

Arrays have `shape`, `strides`, `ndim` and `dtype`. Their numbers, like all others here, are plain or traced.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from variates.bulk.fill import run
from variates.bulk.single import single
from variates.bulk.tiles import Job, Plan
from variates.distributions.integers import WORDS
from variates.distributions.specialization import Specialization
from variates.engines import MACHINES
from variates.engines.core.machine import Machine
from variates.jit import Routine
from variates.simd import on_stack

Shape = tuple[Any, ...]
FLOAT, INTEGER = np.dtype(np.float64), np.dtype(np.int64)
_WORD = Specialization.choose(WORDS, None, np.uint64, [])
WIDEST_ITEM = 32  # bytes, for traced code that moves items whole


class Workspace(ABC):
    def __init__(self, machine: Machine, block: Any, threads: Any) -> None:
        self.machine, self.block, self.threads = machine, block, threads

    @abstractmethod
    def numbers(self, name: str, value: Any, is_whole: bool = False) -> Any:
        """An argument as an array of real numbers, with any ndim and layout."""

    @abstractmethod
    def items(self, name: str, value: Any) -> Any:
        """An argument as an array of any dtype."""

    @abstractmethod
    def shape(self, size: Any) -> Shape: ...

    @abstractmethod
    def broadcast(self, shapes: dict[str, Shape], result: Shape | None) -> Shape:
        """The result's shape, if it is given and these fit it, or else the one that they broadcast to."""

    @abstractmethod
    def axis(self, axis: Any, ndim: int) -> Any:
        """From 0 to ndim - 1."""

    @abstractmethod
    def option(self, name: str, value: Any, choices: Sequence[str]) -> Any:
        """The index of a string among the choices."""

    @abstractmethod
    def check_out(self, out: Any, shape: Shape | None, dtype: np.dtype | None, name: str = "out") -> None:
        """That it is a writeable array, with the shape and dtype where these are given."""

    @abstractmethod
    def require(self, condition: Any, message: str, *values: Any) -> None: ...

    @abstractmethod
    def where(self, condition: Any, if_true: Any, if_false: Any) -> Any: ...

    @abstractmethod
    def branch(self, flag: Any, if_true: Callable[[], None], if_false: Callable[[], None]) -> None:
        """Neither function may make an array."""

    @abstractmethod
    def empty(self, shape: Shape, dtype: np.dtype) -> Any: ...

    @abstractmethod
    def copy(self, array: Any, dtype: np.dtype, shape: Shape | None = None) -> Any:
        """A new C-contiguous array, converted as in C and broadcast to `shape`."""

    @abstractmethod
    def assign(self, out: Any, array: Any) -> None:
        """Copy a C-contiguous array to another of its shape and dtype."""

    @abstractmethod
    def take(self, array: Any, indices: Any, axis: Any) -> Any:
        """As `numpy.take`, for an integer or an array of them that is known to be in range."""

    @abstractmethod
    def item(self, array: Any) -> Any:
        """The number in an array with no axes."""

    @abstractmethod
    def is_contiguous(self, array: Any) -> bool: ...

    @abstractmethod
    def address(self, array: Any) -> Any: ...

    @abstractmethod
    def integer_at(self, address: Any) -> Any: ...

    @abstractmethod
    def locate(self, routine: Routine) -> Any: ...

    @abstractmethod
    def fields(self, *integers: Any) -> Any:
        """Integers side by side, as an array."""

    @abstractmethod
    def call(self, routine: Routine, *arguments: Any) -> Any:
        """Arrays arrive as pointers."""

    def if_few(self, is_few: Any, one_by_one: Callable[[], Any], in_bulk: Callable[[], Any]) -> Any:
        """Either of two ways to one result. `one_by_one` is traced code, so only jitted callers take it.

        The result is a new array, or None.
        """
        return in_bulk()

    def next_word(self) -> Any:
        """For traced code."""
        return self.single(_WORD)

    def single(self, spec: Specialization, *parameters: Any) -> Any:
        """One draw, for traced code."""
        return single(self.machine, spec)(self.block, on_stack(parameters))

    def words_plan(self, mirror: Any = -1) -> Plan:
        """A plan that writes the engine's words."""
        source = self.machine.sources["word"]
        return Plan(MACHINES.index(self.machine), source.steps, self.locate(source.fill), 0, 0, 0, mirror, 0)

    def fill_rows(
        self, out: Any, rows: Any, width: Any, kernel: Any, fields: Any, cost: Any = 1, mirror: Any = -1
    ) -> None:
        """Fill a C-contiguous array by a kernel that turns each row of `width` words into as many cells."""
        if isinstance(kernel, Routine):  # or else both are addresses already
            kernel, fields = self.locate(kernel), self.address(fields)
        plan = self.words_plan(mirror)._replace(kernel=kernel, cost=cost, is_by_row=1)
        job = Job(plan, fields, self.address(out), width)
        self.call(run, job, self.block, self.threads, self.where(width > 0, rows, 0))

    def draft(self, shape: Shape, dtype: np.dtype, out: Any) -> Any:
        """Where to draw a result as 8-byte cells, for `deliver`: `out` itself if that will do."""
        if out is not None:
            self.check_out(out, shape, dtype)
            if dtype.itemsize == 8 and self.is_contiguous(out):
                return out
        return self.empty(shape, dtype if dtype.itemsize == 8 else FLOAT if dtype.kind == "f" else INTEGER)

    def deliver(self, draft: Any, dtype: np.dtype, out: Any) -> Any:
        result = draft if draft.dtype == dtype else self.copy(draft, dtype)
        if out is not None and out is not result:
            self.assign(out, result)
        return result if out is None else out

    def leading_shape(self, size: Any, out: Any, own_axes: int = 1) -> Shape | None:
        """The axes of a result that come before the vectors' or matrices' own, if the caller has said."""
        if size is not None or out is None:
            return None if size is None else self.shape(size)
        self.check_out(out, None, None)
        return out.shape[:-own_axes]

    def scalar(self, name: str, value: Any, is_whole: bool = False) -> Any:
        """A single number, as an array with no axes."""
        array = self.numbers(name, value, is_whole)
        if array.ndim:
            raise TypeError(f"{name} must be a single number, got an array with ndim {array.ndim}")
        return array

    def vectors(self, name: str, value: Any) -> Any:
        """One vector, or a stack of them along the last axis."""
        array = self.numbers(name, value)
        if array.ndim == 0:
            raise ValueError(f"{name} must have at least one dimension, got 0")
        return array

    def vector(self, name: str, value: Any, is_whole: bool = False) -> Any:
        array = self.numbers(name, value, is_whole)
        if array.ndim != 1:
            raise ValueError(f"{name} must have one dimension, got {array.ndim}")
        return array


def tolerance_of(probabilities: Any, array: Any, power: float) -> float:
    """A power of the precision that the caller kept these numbers in."""
    dtype = getattr(probabilities, "dtype", None)
    dtype = dtype if isinstance(dtype, np.dtype) else array.dtype
    return float(np.finfo(dtype if dtype.kind == "f" and dtype.itemsize < 8 else FLOAT).eps) ** power
