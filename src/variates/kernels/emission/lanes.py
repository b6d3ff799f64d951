"""The lanes of a running kernel: which are active, which path each has, and how one fails."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from variates.interop import heap
from variates.interop.jitted_functions import pickled
from variates.kernels.failures import Failure, Formatted
from variates.kernels.job import FIRST_PATH, Stretch, check_in, report
from variates.kernels.program import INTEGER, Location
from variates.kernels.sampling import SOBOL
from variates.simd import (
    Pointer,
    Slot,
    Table,
    Value,
    as_condition,
    constant,
    lane_bits,
    set_all,
    stack_space,
    to_cell,
    when,
    where,
)

FUEL = 2**15  # the cost that a thread runs through between two check-ins


def word(number: int) -> Value:
    return constant(number, np.uint64)


class Lanes:
    """`active` has a bit for each lane that is running the current statement.

    The others wait at the end of some block, or have no path. They compute along, but have no effects.
    """

    def __init__(self, job: Pointer, count: int, sampling: str) -> None:
        self.job, self.count, self.sampling, self.all = job, count, sampling, word(2**count - 1)
        self.where: Location
        self.paths = stack_space(count, INTEGER)
        self._active, self._fuel = Slot(self.all), Slot(constant(0, INTEGER))
        self._fuel.set(constant(FUEL, INTEGER))
        self._heap: list[Slot] = []

    @property
    def active(self) -> Value:
        return self._active.get()

    @active.setter
    def active(self, bits: Value) -> None:
        self._active.set(bits)

    def numbers(self, lanes: int = 0) -> Value:
        """Those that the paths have in the whole call: in each lane, or in the first if `lanes` is 1."""
        places = self.paths.load(lanes or self.count)
        return (
            Stretch.of(self.job).number(places) if self.sampling == SOBOL else places + self.job[FIRST_PATH]
        )

    def is_active(self, lanes: int = 0) -> Value:
        """In each lane, or in any lane if `lanes` is 1."""
        return as_condition(self.active, lanes or self.count)

    def bits(self, condition: Value) -> Value:
        """The active lanes in which a condition holds."""
        if condition.lanes == 1:
            return where(condition, self.active, 0)
        return self.active & lane_bits(condition)

    @contextmanager
    def narrowed(self, bits: Value) -> Iterator[None]:
        """A block, in which no path fails, for some of the active lanes."""
        before, self.active = self.active, bits
        yield
        self.active = before

    def if_any(
        self, compute: Callable[[], Sequence[Value]], otherwise: Sequence[Value], is_rare: bool = False
    ) -> list[Value]:
        """What a function gives, unless no lane is active."""
        slots = [Slot(x) for x in otherwise]
        set_all(slots, otherwise)
        with when(self.active != 0, is_rare):
            set_all(slots, compute())
        return [slot.get() for slot in slots]

    def rows_of(self, values: Sequence[Value], spare_rows: int = 0) -> Pointer:
        """A row of cells on the stack for each value."""
        rows = stack_space((len(values) + spare_rows) * self.count, INTEGER)
        for k, value in enumerate(values):
            (rows + k * self.count).store(to_cell(value).repeat(self.count))
        return rows

    def check(self, condition: Value, failure: Failure, values: Sequence[Value]) -> None:
        """End the active paths in which the condition does not hold."""
        failed = self.bits(~condition)
        with when(failed != 0 if condition.lanes > 1 else ~condition):
            self.fail(failed, self.rows_of(values), len(values), failure, [x.dtype for x in values])

    def require(self, condition: Value, error: Any, message: str, values: Sequence[Value] = ()) -> None:
        self.check(condition, Failure(error, (Formatted(message),)), values)

    def fail(
        self, failed: Value, rows: Pointer, count: Any, failure: Failure | None = None, dtypes: Any = ()
    ) -> None:
        """Without a `failure`, the rows hold the address of a routine that has raised, and its cells."""
        record = np.frombuffer(pickled((failure, dtypes, self.where)), np.uint8)
        report(
            self.job, self.paths, failed, Table(lambda: record).pointer().address(), record.size, rows, count
        )
        self.active &= ~failed

    def spend(self, cost: int) -> None:
        """Now and then, end the paths that Ctrl-C or the failure of a lower path has made needless."""
        self._fuel.set(self._fuel.get() - min(cost, FUEL))
        with when(self._fuel.get() <= 0):
            self._fuel.set(constant(FUEL, INTEGER))
            limit = check_in(self.job)
            self.active = self.bits(self.paths.load(self.count) < limit)

    def heap_rows(self, rows: Value) -> Slot:
        """Holds the address of memory that is allocated when the first lane gets here, and then kept."""
        self._heap.append(address := Slot(rows))
        with when((address.get() == 0) & (self.active != 0)):
            address.set(heap.allocate_or_null(rows * self.count + 1))
            self.require(address.get() != 0, MemoryError, "could not allocate a local array")
        return address

    def free_heap(self) -> None:
        for address in self._heap:
            with when(address.get() != 0):
                heap.free(address.get())
