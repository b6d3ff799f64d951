"""Looking up by lane, and constant arrays that are embedded in the code that reads them."""

import hashlib
from collections.abc import Callable
from functools import cached_property

import numpy as np
from llvmlite import ir

from variates.simd.operations import from_lanes, join, register_lanes, transpose_squares
from variates.simd.pointers import Pointer
from variates.simd.values import Value, trace
from variates.sources import text_of


def read_rows(package: str, name: str) -> np.ndarray:
    """The numbers in a text file that ships with the package."""
    return np.loadtxt(text_of(package, name).splitlines())


class Table:
    def __init__(self, build: Callable[[], np.ndarray]) -> None:
        self._build = build

    @cached_property
    def array(self) -> np.ndarray:
        return np.ascontiguousarray(self._build())

    def pointer(self) -> Pointer:
        module, content = trace().builder.module, self.array.tobytes()
        name = "variates_table_" + hashlib.sha256(content).hexdigest()[:16]
        if name not in module.globals:
            kind = ir.ArrayType(ir.IntType(8), len(content))
            variable = ir.GlobalVariable(module, kind, name)
            variable.initializer = kind(bytearray(content))
            variable.linkage, variable.global_constant, variable.unnamed_addr = "private", True, True
            variable.align = 64
        return Pointer(module.globals[name], self.array.dtype)

    def __getitem__(self, index: Value) -> Value:
        return gather(self.pointer(), index)

    def row(self, index: Value) -> list[Value]:
        return gather_rows(self.pointer(), index, self.array.shape[1])


def gather(entries: Pointer, index: Value) -> Value:
    """Each lane's entry, by scalar loads, which outrun the gather instructions of current CPUs."""
    return from_lanes([entries[index.lane(lane)] for lane in range(index.lanes)])


def gather_rows(table: Pointer, index: Value, columns: int) -> list[Value]:
    """The entries of each lane's row of a table with an even number of columns."""
    base, offset = table.view(np.uint8), index * (columns * table.dtype.itemsize)
    starts = [(base + offset.lane(lane)).view(table.dtype) for lane in range(index.lanes)]
    if index.lanes == 1:
        return [starts[0][column] for column in range(columns)]
    # Loads can put pieces in any part of a register, which leaves only the cheaper shuffles.
    piece = 4 if register_lanes() == 8 and index.lanes > 2 and columns % 4 == 0 else 2
    entries = []
    for column in range(0, columns, piece):
        entries += transpose_squares(
            [join([(start + column).load(piece) for start in starts[k::piece]]) for k in range(piece)]
        )
    return entries
