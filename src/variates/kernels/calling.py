"""One call of a kernel from Python: its size, its results, and its job."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.engines import Engine
from variates.generator.python.arguments import check_out
from variates.kernels.arguments import Packed
from variates.kernels.emission.driver import compiled
from variates.kernels.job import CODE, FIRST_CHILD, INPUTS
from variates.kernels.launch import launch
from variates.kernels.overlaps import Use, require_apart
from variates.kernels.program import Program, leaves, nested_like
from variates.shapes import as_shape

NO_SIZE = "a kernel needs size=, the number of paths, unless `each` or out= settles that"
OTHER_LENGTH = "{} has {} entries, but there are {} paths"
NOT_ONE_AXIS = "with `each`, the paths must lie along one axis, got the shape {}"


def outs_for(returns: Any, out: Any) -> list[Any]:
    """The arrays of `out`, which must be nested as the kernel's results are."""
    if isinstance(returns, tuple) and isinstance(out, tuple | list) and len(out) == len(returns):
        return [array for pair in zip(returns, out, strict=True) for array in outs_for(*pair)]
    if isinstance(returns, tuple):
        raise TypeError(f"out must be a tuple of {len(returns)} arrays, one for each result of the kernel")
    if returns is None and out is not None:
        raise TypeError("out must be None, since the kernel returns nothing")
    return [] if returns is None else [out]


def shape_of_paths(size: Any, outs: list[Any], lengths: dict[str, int]) -> tuple[int, ...]:
    """`lengths` are those of the arrays of `each`."""
    if size is None and not outs and not lengths:
        raise TypeError(NO_SIZE)
    shape = (
        as_shape(size) if size is not None else np.shape(outs[0]) if outs else (next(iter(lengths.values())),)
    )
    for name, length in lengths.items():
        if len(shape) != 1:
            raise ValueError(NOT_ONE_AXIS.format(shape))
        if length != shape[0]:
            raise ValueError(OTHER_LENGTH.format(name, length, shape[0]))
    return shape


def check_outs(outs: list[Any], shape: Any, dtypes: list[np.dtype], check_one: Callable[..., Any]) -> None:
    """`check_one` is the `check_out` of the caller's front end."""
    for array, dtype in zip(outs, dtypes, strict=False):
        check_one(array, shape, None)
        if array.dtype != dtype:
            raise TypeError(f"out must have the dtype of the kernel's result, {dtype}, got {array.dtype}")


def uses_of(program: Program, packed: Packed, outs: list[Any]) -> list[Use]:
    """Empty if the paths write to nothing that the caller has."""
    if not outs and not program.written:
        return []
    given = [
        Use(name, x, k in program.written, kind.is_each) for k, (name, x, kind) in enumerate(packed.arrays)
    ]
    return given + [Use("out", array, True, True) for array in outs]


class Call:
    """Making one checks the arguments and compiles, so that a call that is refused spawns no children."""

    def __init__(
        self, program: Program, is_cached: bool, engine: Engine, packed: Packed, size: Any, out: Any
    ) -> None:
        self._engine, self._returns = engine, program.returns
        outs, dtypes = [] if out is None else outs_for(program.returns, out), leaves(program.returns)
        shape = shape_of_paths(size, outs, {name: len(x) for name, x, kind in packed.arrays if kind.is_each})
        check_outs(outs, shape, dtypes, check_out)
        require_apart(uses_of(program, packed, outs))
        self.count, self._results = math.prod(shape), outs or [np.empty(shape, dtype) for dtype in dtypes]
        # A copy where an array's entries are not evenly spaced.
        self._flat = [np.asarray(x).reshape(-1) for x in self._results]
        code = compiled(program, engine.machine, is_cached)
        words = [*packed.words, *(word for x in self._flat for word in (x.ctypes.data, x.strides[0]))]
        words += [callee.adapter.address for callee in program.callees]
        self._job = np.empty(INPUTS + len(words), np.int64)
        self._job[INPUTS:] = words
        self._header, self._launch = (
            [code.routine.address, *code[1:], engine._address, self.count],
            launch.entry,
        )

    def run(self, first_child: int, threads: int, first_path: int = 0) -> Any:
        self._job[CODE : FIRST_CHILD + 1] = [*self._header, first_path, first_child]
        self._launch(self._job.ctypes.data, threads)
        for result, flat in zip(self._results, self._flat, strict=True):
            if result.ndim > 1 and not np.may_share_memory(result, flat):
                result[...] = flat.reshape(result.shape)
        return nested_like(self._returns, iter(self._results))
