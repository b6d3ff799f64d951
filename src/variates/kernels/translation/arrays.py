"""Indexing, slicing and writing arrays and tuples, and making local arrays. Every index is checked."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from variates.kernels.program import (
    BOOL,
    FLOAT,
    INTEGER,
    Block,
    Listed,
    LocalArray,
    Operand,
    Variable,
    dtype_of,
    is_invariant,
    leaves,
)
from variates.kernels.translation.arithmetic import Arithmetic
from variates.kernels.translation.objects import ArrayView, Iterated, Outside, described, is_number

MOST_LOCAL_ITEMS = 2**20
_OUT_OF_RANGE = "index {} is out of range for the length {}"


def widened(dtype: np.dtype) -> np.dtype:
    """What a number of this dtype is read as."""
    return INTEGER if dtype.kind in "iu" and dtype != np.uint64 else dtype


class Arrays(Arithmetic):
    def item(self, container: Any, index: Any) -> Any:
        if isinstance(container, tuple):
            return self._item_of_tuple(container, index)
        if not isinstance(container, ArrayView):
            self.refuse(f"{described(container)} cannot be indexed", "Index an array or a tuple.")
        return self._read(self._part(container, index))

    def _item_of_tuple(self, items: tuple[Any, ...], index: Any) -> Any:
        if isinstance(index, slice):
            if any(isinstance(x, Variable) for x in (index.start, index.stop, index.step)):
                self.refuse("a slice of a tuple needs constant bounds", "Use an array.")
            return Listed(items[index]) if isinstance(items, Listed) else items[index]
        place = self._place(index, len(items))
        if isinstance(place, int) and 0 <= place < len(items):
            return items[place]

        def among(first: int, end: int) -> Any:
            if end - first < 2:
                return items[first] if items else 0
            middle = (first + end) // 2
            return self.branch(
                self.compare("<", place, middle), lambda: among(first, middle), lambda: among(middle, end)
            )

        return among(0, len(items))

    def _place(self, index: Any, length: Operand) -> Operand:
        if isinstance(index, ArrayView | tuple) or index is None or index is Ellipsis:
            self.refuse(
                f"an index cannot be {described(index)}", "Index with integers, in a loop if need be."
            )
        if dtype_of(self.number(index)) == BOOL:
            self.refuse(
                "an index cannot be a bool, which NumPy would take for a mask", "Put `int(...)` around it."
            )
        index = self.whole(index, "an index")

        def from_the_end() -> Operand:
            place = self.binary("+", index, length)
            is_inside = self.binary("&", self.compare("<", index, 0), self.compare(">=", place, 0))
            self.check(is_inside, IndexError, _OUT_OF_RANGE, index, length)
            return place

        def checked() -> Operand:
            if isinstance(index, Variable):
                is_plain = self.compute("below unsigned", BOOL, index, length)
                return self.branch(is_plain, lambda: index, from_the_end, is_usual=True)
            if index < 0:
                return from_the_end()
            self.check(self.compare("<", index, length), IndexError, _OUT_OF_RANGE, index, length)
            return index

        return self.once(checked, "place", index, length)

    def _offset(self, place: Operand, length: Operand, stride: Operand) -> Operand:
        if isinstance(place, Variable) and isinstance(stride, Variable):
            return self.once(
                lambda: self.compute("offset", INTEGER, place, length, stride),
                "offset",
                place,
                length,
                stride,
            )
        return self.binary("*", place, stride)

    def _slice_bound(self, given: Any, length: Operand, default: Operand) -> Operand:
        if given is None:
            return default
        bound = self.whole(given, "the bound of a slice")
        bound = self.binary("+", bound, self.select(self.compare("<", bound, 0), length, 0))
        return self.least(self.greatest(bound, 0), length)

    def least(self, a: Any, b: Any) -> Operand:
        """As Python's `min`: the first, unless the second is below it."""
        return self.select(self.compare("<", b, a), b, a)

    def greatest(self, a: Any, b: Any) -> Operand:
        return self.select(self.compare(">", b, a), b, a)

    def _part(self, array: ArrayView, index: Any) -> ArrayView:
        indices = index if isinstance(index, tuple) else (index,)
        if len(indices) > len(array.shape):
            problem = f"an array with ndim {len(array.shape)} cannot take {len(indices)} indices"
            self.refuse(problem, "Within a path, an array of `each` has lost its first axis.")
        start, shape, strides = array.start, [], []
        for given, length, stride in zip(indices, array.shape, array.strides, strict=False):
            if isinstance(given, slice):
                if given.step is not None:
                    self.refuse(
                        "a slice cannot have a step", "Loop over `range(start, stop, step)`, or `reversed`."
                    )
                place = self._slice_bound(given.start, length, 0)
                rest = self.binary("-", self._slice_bound(given.stop, length, length), place)
                shape.append(length if given.start is given.stop is None else self.greatest(rest, 0))
                strides.append(stride)
            else:
                place = self._place(given, length)
            start = self.binary("+", start, self._offset(place, length, stride))
        used = len(indices)
        return replace(
            array, start=start, shape=(*shape, *array.shape[used:]), strides=(*strides, *array.strides[used:])
        )

    def entry(self, array: ArrayView, place: Operand) -> ArrayView:
        """Along the first axis, at a place that is known to lie inside."""
        start = self.binary("+", array.start, self._offset(place, array.shape[0], array.strides[0]))
        return replace(array, start=start, shape=array.shape[1:], strides=array.strides[1:])

    def _read(self, part: ArrayView) -> Any:
        if part.shape:
            return part
        if isinstance(part.memory, LocalArray):
            value = self.compute("load local", part.dtype, part.start, detail=part.memory)
        else:
            value = self.compute("load", part.dtype, part.start, detail=part.dtype)
            value.is_invariant = bool(part.memory.why_read_only) and is_invariant(part.start)
        return self.converted(value, widened(part.dtype))

    def set_item(self, container: Any, index: Any, value: Any) -> None:
        if not isinstance(container, ArrayView):
            self.refuse(f"the items of {described(container)} cannot be set", "Use an array: `np.zeros(4)`.")
        self.write(self._part(container, index), value)

    def write(self, part: ArrayView, value: Any, symbol: str = "") -> None:
        """Set each item to a number or to its match in an array, or with `symbol`, combine it with that."""
        if isinstance(part.memory, Outside) and part.memory.why_read_only:
            advice = "To keep a path's results, pass `va.each(np.zeros((paths, n)))` and write to its row."
            self.refuse(part.memory.why_read_only, advice, is_final=True)
        if part.shape:
            return self._write_all(part, value, symbol)
        if symbol:
            value = self.binary(symbol, self._read(part), value)
            if dtype_of(value) == FLOAT and part.dtype.kind != "f":
                self.refuse(
                    f"`{symbol}=` gives floats, and the array holds {part.dtype}", "Make it of floats."
                )
        stored = self._stored(value, part.dtype)
        self.emit(
            "store local" if isinstance(part.memory, LocalArray) else "store",
            [],
            part.start,
            stored,
            detail=part.memory,
        )

    def _write_all(self, part: ArrayView, value: Any, symbol: str) -> None:
        is_backward: Operand = False
        if any(isinstance(x, ArrayView) and _may_overlap(part, x) for x in leaves(value)):
            value, is_backward = self._despite_overlap(part, value)
        depth = _axes(value)
        if depth > len(part.shape):
            self.refuse("the array on the right has more axes than that on the left", "Index it first.")
        if depth < len(part.shape):
            return self.repeat(part.shape[0], lambda k: self.write(self.entry(part, k), value, symbol))
        length = len(value) if isinstance(value, tuple) else value.shape[0]
        message = "cannot copy {} items to a place for {}"
        self.check(self.compare("==", length, part.shape[0]), ValueError, message, length, part.shape[0])
        if isinstance(value, tuple):
            for k, item in enumerate(value):
                self.write(self.entry(part, k), item, symbol)
            return
        count = part.shape[0] if isinstance(length, Variable) else length

        def copy_entry(k: Operand) -> None:
            k = self.select(is_backward, self.binary("-", self.binary("-", count, 1), k), k)
            self.write(self.entry(part, k), self._read(self.entry(value, k)), symbol)

        self.repeat(count, copy_entry)

    def _despite_overlap(self, part: ArrayView, value: Any) -> tuple[ArrayView, Operand]:
        """What to read, and whether from its end, so that no item is overwritten before it is read."""
        if isinstance(value, ArrayView):
            if len(part.strides) == 1 and part.strides == value.strides:
                is_ahead, is_rising = (
                    self.compare(">", part.start, value.start),
                    self.compare(">", *part.strides, 0),
                )
                return value, self.compare("==", is_ahead, is_rising)
            if all(map(is_invariant, value.shape)):
                return self.copy(value), False
        self.refuse("both sides are parts of one array, and may overlap", "Write a loop over their items.")

    def _stored(self, value: Any, dtype: np.dtype) -> Operand:
        if is_number(value) and dtype_of(value) == dtype:
            return value
        if dtype == BOOL:
            return self.truth(self.number(value))
        if dtype.kind == "f":
            value = self.real(value)
        else:
            value, limits = self.truncated(self.number(value)), np.iinfo(dtype)
            if dtype != INTEGER:
                fits = (
                    self.compare(">=", value, int(limits.min)),
                    self.compare("<=", value, min(int(limits.max), 2**63 - 1)),
                )
                self.check(self.binary("&", *fits), OverflowError, f"{{}} does not fit in {dtype}", value)
        return value if dtype_of(value) == dtype else self.compute("convert", dtype, value, detail=dtype)

    def truncated(self, x: Operand) -> Operand:
        """As `int`."""
        if isinstance(x, float) and math.isfinite(x):
            return int(x)
        if dtype_of(x).kind != "f":
            return self.converted(x, INTEGER)
        x = self.converted(x, FLOAT)

        def of_any_size() -> Operand:
            self.check(self.compare("==", x, x), ValueError, "cannot convert NaN to an integer")
            self.check(self.compute("fits integer", BOOL, x), OverflowError, "{} does not fit in an int64", x)
            return self.compute("truncate", INTEGER, x)

        is_small = self.compute("is small", BOOL, x)
        return self.branch(
            is_small, lambda: self.compute("truncate small", INTEGER, x), of_any_size, is_usual=True
        )

    def allocate(self, shape: tuple[Operand, ...], dtype: np.dtype) -> ArrayView:
        """A local array, whose items the caller must set."""
        if not all(map(is_invariant, shape)):
            self.refuse(
                "the size of a local array must be the same for all paths, and in each pass of a loop",
                "Take it from a constant or an argument, such as the greatest that is needed.",
            )
        message = f"a local array must have from 0 to {MOST_LOCAL_ITEMS} items, got a length of {{}}"
        size: Operand = 1
        strides: list[Operand] = []
        for length in reversed(shape):
            strides.insert(0, size)
            size = self.binary("*", size, length)
            for count in (length, size):
                fits = self.compare(">=", count, 0), self.compare("<=", count, MOST_LOCAL_ITEMS)
                self.check(self.binary("&", *fits), ValueError, message, count)
        memory = LocalArray(dtype, size if isinstance(size, int) else None)
        self.emit("allocate", [], size, detail=memory)
        return ArrayView(memory, dtype, 0, shape, tuple(strides))

    def copy(self, array: ArrayView) -> ArrayView:
        duplicate = self.allocate(array.shape, array.dtype)
        self.write(duplicate, array)
        return duplicate

    def size(self, array: ArrayView) -> Operand:
        return reduce(lambda a, b: self.binary("*", a, b), array.shape)

    def iterated(self, thing: Any) -> Iterated:
        if isinstance(thing, ArrayView):
            return Iterated(thing.shape[0], lambda k: self._read(self.entry(thing, k)))
        if isinstance(thing, tuple):
            return Iterated(len(thing), lambda k: self._item_of_tuple(thing, k))
        if not isinstance(thing, Iterated):
            self.refuse(f"a loop cannot run over {described(thing)}", "Use a range, an array or a tuple.")
        return thing

    def repeat(self, count: Operand, each_pass: Callable[[Operand], None]) -> None:
        """A loop over the indices below `count`."""
        counter = object()

        def one_pass(done: Block) -> None:
            index = self.names[counter]
            self.branch(self.compare("<", index, count), lambda: None, lambda: self.jump(done))
            self.names[counter] = self.compute("next index", INTEGER, index)
            each_pass(index)

        # A variable from the start, so that the first pass is translated as any other.
        self.names[counter] = self.compute("convert", INTEGER, 0, detail=INTEGER)
        self.names[counter].is_invariant = False
        most = count if isinstance(count, int) else None
        with self.scoped(lambda key: key is counter):
            self.block(lambda done: self.loop(lambda: one_pass(done), most))

    def accumulate(self, items: Iterated, start: Any, combine: Callable[[Any, Any], Any]) -> Any:
        total = object()

        def add(index: Operand) -> None:
            item = items.item(index)
            self.names[total] = combine(self.names[total], item)

        self.names[total] = start
        self.repeat(items.length, add)
        return self.names.pop(total)


def _axes(value: Any) -> int:
    if isinstance(value, tuple):
        return 1 + max(map(_axes, value), default=0)
    return len(value.shape) if isinstance(value, ArrayView) else 0


def _may_overlap(a: ArrayView, b: ArrayView) -> bool:
    if isinstance(a.memory, Outside) and isinstance(b.memory, Outside):
        return bool(a.memory.numbers & b.memory.numbers)
    return a.memory is b.memory
