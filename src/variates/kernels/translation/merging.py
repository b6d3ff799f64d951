"""What each name stands for where routes through the code meet: after a branch, and at a loop's start."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from variates.kernels.program import BOOL, FLOAT, INTEGER, LocalArray, Operand, Variable, dtype_of, tuple_like
from variates.kernels.translation.objects import (
    ArrayView,
    BoundMethod,
    Iterated,
    MaybeSet,
    Outside,
    Unusable,
    described,
    is_number,
)

Names = dict[Any, Any]
_UNSET = object()
_COPY = "Make one array beforehand, and copy into it: `x[:] = y`."


def common_dtype(operands: Sequence[Operand]) -> np.dtype:
    """By Numba's rule: a bool gives way to an integer, and both to a float."""
    dtypes = {dtype_of(x) for x in operands}
    return dtypes.pop() if len(dtypes) == 1 else INTEGER if dtypes == {BOOL, INTEGER} else FLOAT


def _are_same(a: Any, b: Any) -> bool:
    return a is b or (type(a) is type(b) and type(a) in (int, float, str) and repr(a) == repr(b))


class Merger:
    """Makes a variable for each number that differs by route, and lists in `columns` what it takes on each.

    A variable whose serial is `since` or later was set within the construct, and must be passed out of it.
    At the start of a loop, `carried` are the variables that were made for that already.
    """

    def __init__(self, since: int, carried: Collection[Variable] | None = None) -> None:
        self._since, self._carried = since, carried
        self.columns: dict[Variable, list[Operand]] = {}

    def values_on(self, route: int) -> list[Operand]:
        return [column[route] for column in self.columns.values()]

    def merge(self, routes: Sequence[Names]) -> Names:
        keys = {key: None for names in routes for key in names}
        return {key: self._variable([names.get(key, _UNSET) for names in routes]) for key in keys}

    def _variable(self, things: list[Any]) -> Any:
        if not any(x is _UNSET or isinstance(x, MaybeSet) for x in things):
            return self._thing(things)
        value = self._thing([x.value if isinstance(x, MaybeSet) else x for x in things])
        if isinstance(value, Unusable):
            return value
        is_set = self._number([x.is_set if isinstance(x, MaybeSet) else x is not _UNSET for x in things])
        first = things[0]
        is_as_before = isinstance(first, MaybeSet) and first.value is value and first.is_set is is_set
        return first if is_as_before else MaybeSet(value, is_set)

    def _thing(self, things: list[Any]) -> Any:
        """This is the very object of the first route, if that serves them all."""
        present = [x for x in things if x is not _UNSET]
        first = present[0]
        if unusable := next((x for x in present if isinstance(x, Unusable)), None):
            return unusable
        if all(map(is_number, present)):
            return self._number(things)
        if all(isinstance(x, tuple) and len(x) == len(first) for x in present):
            return self._tuple(things, first)
        if all(isinstance(x, ArrayView) for x in present):
            return self._array(things, present)
        if other := [x for x in present if not _are_same(x, first)]:
            problem = (
                f"is {described(first)} on one route through the code, and {described(other[0])} on another"
            )
            return Unusable(problem, "Give it one kind of value, or use each within its own branch.")
        if isinstance(first, Iterated | BoundMethod) and first.serial >= self._since:
            return Unusable("was made within a loop or a branch that has ended", "Make it where it is used.")
        return first

    def _number(self, things: list[Any]) -> Operand:
        present = [x for x in things if x is not _UNSET]
        first, dtype = present[0], common_dtype(present)
        if isinstance(first, Variable) and first is things[0] and first in (self._carried or ()):
            variable = first if first.dtype == dtype else Variable(dtype)
        elif all(_are_same(x, first) for x in present) and getattr(first, "serial", -1) < self._since:
            return first
        else:
            variable = Variable(dtype)
        self.columns[variable] = [False if x is _UNSET else x for x in things]
        return variable

    def _tuple(self, things: list[Any], first: tuple[Any, ...]) -> Any:
        items = [self._thing([x if x is _UNSET else x[k] for x in things]) for k in range(len(first))]
        if unusable := next((x for x in items if isinstance(x, Unusable)), None):
            return unusable
        maker = type(first) if all(x is _UNSET or type(x) is type(first) for x in things) else tuple
        is_as_before = maker is type(first) and all(a is b for a, b in zip(items, first, strict=True))
        return first if is_as_before else tuple_like(maker, items)

    def _array(self, things: list[Any], present: list[ArrayView]) -> Any:
        first, memories = present[0], [x.memory for x in present]
        if any(x.dtype != first.dtype or len(x.shape) != len(first.shape) for x in present):
            return Unusable("may be arrays of different dtypes or dimensions", "Use each in its own branch.")
        memory = first.memory
        if outside := [x for x in memories if isinstance(x, Outside)]:
            numbers = frozenset().union(*(x.numbers for x in outside))
            memory = Outside(numbers, max(x.why_read_only for x in outside))
        if len(outside) != len(memories) and any(x is not memory for x in memories):
            return Unusable("may be either of two arrays, and one of them is local", _COPY)
        # The next pass would make that array anew, in the same memory.
        if self._carried is not None and isinstance(memory, LocalArray) and memory.serial >= self._since:
            return Unusable("may be an array from an earlier pass of a loop", _COPY)
        start = self._number([x if x is _UNSET else x.start for x in things])
        shape = self._tuple([x if x is _UNSET else x.shape for x in things], first.shape)
        strides = self._tuple([x if x is _UNSET else x.strides for x in things], first.strides)
        if (
            memory == first.memory
            and start is first.start
            and shape is first.shape
            and strides is first.strides
        ):
            return first
        return ArrayView(memory, first.dtype, start, shape, strides)
