"""What comes into a kernel: its arguments, and the globals and closure variables that it reads."""

import enum
from collections.abc import Callable, Sequence
from types import MethodType
from typing import Any

import numpy as np

from variates.kernels.arguments import Each, Packed
from variates.kernels.kinds import ArrayKind, Kind, NumberKind, SamplerKind, TupleKind
from variates.kernels.program import BOOL, FLOAT, INTEGER, Listed, Location, Variable, leaves, tuple_like
from variates.kernels.translation.arrays import Arrays, widened
from variates.kernels.translation.objects import ArrayView, Outside, SamplerView
from variates.samplers.sampler import Sampler

_LONGEST_UNROLLED = 8  # items of a constant tuple; a longer one becomes an array


def _is_same(now: Any, before: Any) -> bool:
    if now is before or type(now) is not type(before):
        return now is before
    if isinstance(now, tuple):
        return len(now) == len(before) and all(map(_is_same, now, before))
    if isinstance(now, int | float | str | np.generic):
        return repr(now) == repr(before)  # which tells -0.0 from 0.0, and takes NaN for NaN
    return isinstance(now, MethodType) and now == before


def _layout(value: Any) -> Any:
    """What may change in place, and the compiled code depends on."""
    return (value.dtype, value.shape, value.strides) if isinstance(value, np.ndarray) else None


class Reading:
    """A value that the program was built on, and how to look it up again."""

    def __init__(self, look_up: Callable[[], Any], value: Any) -> None:
        self._look_up, self._value, self._layout = look_up, value, _layout(value)

    def is_current(self) -> bool:
        try:
            now = self._look_up()
        except (AttributeError, LookupError, ValueError):
            return False
        return _is_same(now, self._value) and _layout(now) == self._layout


class Inputs(Arrays):
    """
    Attributes
    ----------
    inputs
        A variable for each word of the arguments, and then for those of `globals`.
    globals
        Arrays and samplers that the code reads by name. They are passed at each call, as arguments are.
    """

    def __init__(self, where: Location) -> None:
        super().__init__(where)
        self.inputs: list[Variable] = []
        self.globals: list[Any] = []
        self.readings: list[Reading] = []
        self._views: dict[int, Any] = {}
        self._tables: dict[str, np.ndarray] = {}
        self._array_count = 0

    def word(self, dtype: np.dtype = INTEGER) -> Variable:
        # Inputs are loaded before any statement runs.
        self.inputs.append(Variable(dtype, is_invariant=True, serial=-1))
        return self.inputs[-1]

    def argument(self, kind: Kind) -> Any:
        match kind:
            case NumberKind():
                return self.word(kind.dtype)
            case SamplerKind():
                return SamplerView(kind.form, self.word())
            case TupleKind():
                return tuple_like(kind.maker, [self.argument(item) for item in kind.items])
            case ArrayKind():
                return self._array(kind)
        return kind.value

    def _array(self, kind: ArrayKind) -> Any:
        start, shape = self.word(), tuple(self.word() for _ in range(kind.ndim))
        strides: Sequence[Any] = [self.word() for _ in range(kind.ndim)]
        if kind.is_dense:
            strides = [*strides[:-1], kind.dtype.itemsize]
        why_read_only = "this array is shared by all paths, so none may write to it"
        if kind.is_each:
            why_read_only = (
                "" if kind.is_writeable else "the array that was given to `each` is read-only, or is a list"
            )
        memory = Outside(frozenset([self._array_count]), why_read_only)
        self._array_count += 1
        array = ArrayView(memory, kind.dtype, start, shape, tuple(strides))
        if not kind.is_each:
            return array
        if kind.ndim > 1:
            return self.entry(array, self.compute("path", INTEGER))
        return self.converted(
            self.compute("load own", kind.dtype, start, strides[0], detail=kind.dtype), widened(kind.dtype)
        )

    def read(self, look_up: Callable[[], Any]) -> Any:
        """A value from outside the kernel, which is compiled anew if that changes."""
        value = look_up()
        if isinstance(value, list):
            return self.read(lambda: _frozen(look_up()))
        if isinstance(value, np.ndarray) and not value.ndim:
            return self.read(lambda: look_up()[()])
        self.readings.append(Reading(look_up, value))
        return self.constant(value)

    def constant(self, value: Any) -> Any:
        if isinstance(value, Each):
            self.refuse("`each` marks an argument, and cannot be a global", "Pass it to the kernel.")
        if isinstance(value, tuple):
            return tuple_like(type(value), [self._item(value, k) for k in range(len(value))])
        if isinstance(value, np.ndarray | Sampler):
            return self._global(value)
        if isinstance(value, np.float32):
            return self.compute("convert", value.dtype, float(value), detail=value.dtype)
        if isinstance(value, np.generic) and (value.dtype.kind in "biu" or value.dtype == FLOAT):
            return value.item()
        return int(value) if isinstance(value, enum.IntEnum) else value

    def _item(self, items: tuple[Any, ...], k: int) -> Any:
        is_changeable = isinstance(items[k], list | np.ndarray)
        return self.read(lambda: items[k]) if is_changeable else self.constant(items[k])

    def as_table(self, thing: Any, is_exact: bool = False) -> Any:
        """A long tuple of constant numbers as an array. If that `is_exact`, they must be of one type."""
        if not isinstance(thing, tuple) or len(thing) <= _LONGEST_UNROLLED:
            return thing
        types = {type(x) for x in leaves(thing)}
        if not types <= {bool, int, float} or (is_exact and len(types) > 1) or hasattr(thing[0], "_fields"):
            return thing
        try:
            table = np.array(thing)
        except ValueError:  # its rows differ in length
            return thing
        if table.dtype not in (BOOL, INTEGER, FLOAT):
            return thing
        return self._global(self._tables.setdefault(repr(thing), table))

    def _global(self, value: Any) -> Any:
        if id(value) not in self._views:
            try:
                kind = Packed().add_global(value)
            except TypeError as error:
                self.refuse(str(error), "")
            self.globals.append(value)
            self._views[id(value)] = self.argument(kind)
        return self._views[id(value)]


def _frozen(value: Any) -> Any:
    return Listed(map(_frozen, value)) if isinstance(value, list) else value
