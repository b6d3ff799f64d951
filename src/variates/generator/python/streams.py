"""A run of a generator's children, as a lazy sequence."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol, Self, TypeVar, overload

import numpy as np

from variates.engines.children.store import Store
from variates.engines.core.block import start_of
from variates.engines.core.engine import Engine, whole_number

OUT_OF_RANGE = "index {} is out of range for {} streams"


def _span(indices: range) -> range:
    """All numbers from the lowest of these to the highest."""
    return range(min(indices[0], indices[-1]), max(indices[0], indices[-1]) + 1) if indices else range(0)


class _Parent(Protocol):
    """What a generator offers to its children."""

    _setting: int

    def __init__(self, bit_generator: Engine, threads: int | None) -> None: ...
    @property
    def bit_generator(self) -> Engine: ...
    @property
    def threads(self) -> int | None: ...
    def stream(self, i: int) -> Self: ...


Child = TypeVar("Child", bound=_Parent)


class Children(Sequence[Child]):
    """The workings of `Streams`. The states are in a `Store`, which jitted code shares."""

    _numba_types: Any  # by machine; set by the jitted front end

    def __init__(
        self,
        parent: Child,
        indices: range,
        used: dict[int, Child] | None = None,
        lost: Sequence[tuple[int, int]] = (),
    ) -> None:
        """A pickle also gives the children that were `used`, and the runs of those that were `lost`."""
        engine = parent.bit_generator
        self._view(parent, indices, Store.of(engine.machine, engine._block, _span(indices)), {})
        for number, child in (used or {}).items():
            self._keep(number, child)
        for start, stop in lost:
            self._store.mark_taken(start, stop)

    def _view(self, parent: Child, indices: range, store: Store, used: dict[int, Child]) -> Self:
        self._parent, self._indices, self._store, self._used = parent, indices, store, used
        fields = indices.start, indices.step, len(indices), store.address
        self._block = np.array([number % 2**64 for number in fields], np.uint64)
        self._address, self._setting = start_of(self._block), parent._setting
        self._numba_type_ = self._numba_types(parent.bit_generator.machine)
        return self

    @classmethod
    def _of_store(cls, parent: Child, indices: range, store: Store, used: dict[int, Child]) -> Self:
        return cls.__new__(cls)._view(parent, indices, store, used)

    def _keep(self, number: int, offered: Child) -> Child:
        """The child of this number: the one on offer, unless jitted code or another thread came first."""
        engine = offered.bit_generator._the_one_on_its_block()
        block = self._store.adopt(number, engine._block)
        if start_of(block) != engine._address:
            offered = type(offered)(engine._around(block)._the_one_on_its_block(), offered.threads)
        return self._used.setdefault(number, offered)

    def _child(self, number: int) -> Child:
        return self._used.get(number) or self._keep(number, self._parent.stream(number))

    def __iter__(self) -> Iterator[Child]:
        return map(self._child, self._indices)

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> Child: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return self._of_store(self._parent, self._indices[index], self._store, self._used)
        if not -len(self._indices) <= whole_number("index", index) < len(self._indices):
            raise IndexError(OUT_OF_RANGE.format(index, len(self)))
        return self._child(self._indices[index])

    def __reduce__(self) -> tuple[Any, ...]:
        span = _span(self._indices)
        used = {number: self._child(number) for number in self._store.kept(span) if number in self._indices}
        lost = self._store.taken(span)
        return type(self), (self._parent, self._indices, used, *([lost] if lost else []))

    def __repr__(self) -> str:
        return f"<Streams of {type(self._parent.bit_generator).__name__}: children {self._indices}>"
