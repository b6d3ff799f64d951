"""Constant arrays, built when code that reads them is compiled and embedded in that code."""

import hashlib
from collections.abc import Callable
from functools import cached_property

import numpy as np
from llvmlite import ir

from variates.jit.operations import from_lanes
from variates.jit.pointers import Pointer
from variates.jit.values import Value, trace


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
        """Each lane's entry, by scalar loads, which outrun the gather instructions of current CPUs."""
        entries = self.pointer()
        return from_lanes([entries[index.lane(lane)] for lane in range(index.lanes)])
