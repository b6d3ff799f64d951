"""A run of a generator's children, and the substream methods that both faces of the generator share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from variates.engines.block import STATE
from variates.engines.engine import whole_number
from variates.engines.machine import Machine

if TYPE_CHECKING:
    from variates.generator.generator import Generator

OUT_OF_RANGE = "index {} is out of range for {} streams"
# Jitted code sees the range of children, and then what they need of the parent: its header and parameters.
FIRST, STEP, COUNT, PARENT = range(4)


def streams_size(machine: Machine) -> int:
    return PARENT + STATE + machine.parameters


class SubstreamMethods:
    """As in L'Ecuyer's RngStreams. None of them affects children."""

    def _move(self, name: str) -> None:
        raise NotImplementedError

    def next_substream(self) -> None:
        """Move to the start of the next substream. One of the default engine is 2**64 steps long."""
        self._move("next_substream")

    def reset_substream(self) -> None:
        """Move back to the start of the current substream."""
        self._move("reset_substream")

    def reset_stream(self) -> None:
        """Move back to where the generator began, which is the start of its first substream."""
        self._move("reset_stream")


class Streams(Sequence["Generator"]):
    """What `Generator.spawn` returns: children that are made when they are first used.

    In Python a child is then kept, as in a list. In jitted code each `streams[i]` starts it anew.
    """

    _numba_types: Any  # by machine; set by the jitted face

    def __init__(
        self, parent: "Generator", indices: range, used: dict[int, "Generator"] | None = None
    ) -> None:
        self._parent, self._indices, self._used = parent, indices, {} if used is None else used
        self._block = np.empty(streams_size(parent.bit_generator.machine), np.uint64)
        self._block[PARENT:] = parent.bit_generator._block[: self._block.size - PARENT]
        self._block[:PARENT] = [number % 2**64 for number in (indices.start, indices.step, len(indices))]
        self._address, self._setting = self._block.ctypes.data, parent._setting
        self._numba_type_ = self._numba_types(parent.bit_generator.machine)

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> "Generator": ...
    @overload
    def __getitem__(self, index: slice) -> "Streams": ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return Streams(self._parent, self._indices[index], self._used)
        if not -len(self) <= whole_number("index", index) < len(self):
            raise IndexError(OUT_OF_RANGE.format(index, len(self)))
        child = self._indices[index]
        return self._used.get(child) or self._used.setdefault(child, self._parent.stream(child))

    def __reduce__(self) -> tuple[Any, ...]:
        return Streams, (
            self._parent,
            self._indices,
            {i: rng for i, rng in self._used.items() if i in self._indices},
        )

    def __repr__(self) -> str:
        return f"<Streams of {type(self._parent.bit_generator).__name__}: children {self._indices}>"
