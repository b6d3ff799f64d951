"""One call of a kernel from Python: its size, its results, and its job."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from variates.engines import Engine
from variates.engines.core.engine import MOST_CHILDREN
from variates.generator.python.arguments import check_out
from variates.interop import RangeError
from variates.kernels.arguments import Packed
from variates.kernels.emission.driver import compiled
from variates.kernels.job import INPUTS, POINT_BITS, Stretch
from variates.kernels.launch import launch
from variates.kernels.overlaps import Use, require_apart
from variates.kernels.program import Program, leaves, nested_like
from variates.kernels.sampling import ANTITHETIC, SAMPLINGS, SOBOL, count_pairs, point_bits
from variates.shapes import as_shape

NO_SIZE = "a kernel needs size=, the number of paths to run, such as size=1000"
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


def lengths_of_each(packed: Packed) -> dict[str, Any]:
    return {name: array.shape[0] for name, array, kind in packed.arrays if kind.is_each}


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


def balance(sampling: str, paths: int, scramblings: int) -> tuple[int, int]:
    """How many children these paths take, and the job's POINT_BITS. A size that does not suit is refused."""
    if paths > MOST_CHILDREN:
        raise RangeError(f"size must be at most {MOST_CHILDREN:,}, got {paths:,}")
    children = count_pairs.entry(paths) if sampling == ANTITHETIC else paths
    return children, point_bits.entry(paths, scramblings) if sampling == SOBOL else 0


class Paths:
    """A compiled program with its arguments, which can run any range of a call's paths."""

    def __init__(self, program: Program, is_cached: bool, engine: Engine, packed: Packed, bits: int) -> None:
        """`bits` is the job's POINT_BITS."""
        self.code, self._launch = compiled(program, engine.machine, is_cached), launch.entry
        self._engine = engine  # which the header points to
        self._arguments, self._sampling = packed, [SAMPLINGS.index(program.sampling), bits]
        self._header = [self.code.routine.address, *self.code[1:], engine._address]
        self._callees = [callee.adapter.address for callee in program.callees]

    def run(self, results: Sequence[np.ndarray], stretch: Stretch, first_child: int, threads: int) -> None:
        """Each result has one axis, whose first entry is for the first of these paths."""
        words = list(self._arguments.words)
        for result in results:
            words += [result.ctypes.data - stretch.places.start * result.strides[0], result.strides[0]]
        job = np.empty(INPUTS + len(words) + len(self._callees), np.int64)
        own = stretch.places.start, stretch.places.stop, *stretch[1:], first_child
        job[: POINT_BITS + 1] = [*self._header, *own, *self._sampling]
        job[INPUTS:] = words + self._callees
        self._launch(job.ctypes.data, threads)


class Results:
    """The arrays that a call fills. Making them checks `size` and `out`."""

    def __init__(self, program: Program, packed: Packed, size: Any, out: Any) -> None:
        self._returns = program.returns
        outs, dtypes = [] if out is None else outs_for(program.returns, out), leaves(program.returns)
        shape = shape_of_paths(size, outs, lengths_of_each(packed))
        check_outs(outs, shape, dtypes, check_out)
        require_apart(uses_of(program, packed, outs))
        self.count, self._arrays = math.prod(shape), outs or [np.empty(shape, dtype) for dtype in dtypes]
        # A copy where an array's entries are not evenly spaced.
        self.flat = [np.asarray(x).reshape(-1) for x in self._arrays]

    def delivered(self) -> Any:
        for array, flat in zip(self._arrays, self.flat, strict=True):
            if array.ndim > 1 and not np.may_share_memory(array, flat):
                array[...] = flat.reshape(array.shape)
        return nested_like(self._returns, iter(self._arrays))
