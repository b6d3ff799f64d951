"""Arrays of counts, checked."""

import math
from functools import cache
from typing import Any

import numpy as np

from variates.distributions.checks import require_whole
from variates.jit import Routine, routine
from variates.simd import Bytes, Pointer, Value, lanewise, repeat
from variates.vectors.workspace import FLOAT, INTEGER, Workspace


@cache
def _checker(name: str, kind: np.dtype, most: int, context: str) -> Routine:
    @lanewise
    def check_each(values: Pointer, count: Value) -> None:
        repeat(count, lambda i: require_whole(name, values.view(kind)[i], 0, most, context))

    @routine(f"{name} {kind} {most} {context}", python=True, raises=True)
    def check(values: Bytes, count: int) -> None:
        check_each(values, count)

    return check


def kind_of_counts(given: np.dtype) -> np.dtype:
    """The dtype in which they are checked."""
    return FLOAT if given.kind == "f" else given if given == np.uint64 else INTEGER


def counts(work: Workspace, name: str, value: Any, most: int, context: str = "") -> Any:
    """An argument as a C-contiguous int64 array, if it holds only integers from 0 to `most`."""
    given = work.numbers(name, value, is_whole=True)
    kind = kind_of_counts(given.dtype)
    values = work.copy(given, kind)
    work.call(_checker(name, kind, most, context), values, math.prod(values.shape))
    return values if kind == INTEGER else work.copy(values, INTEGER)
