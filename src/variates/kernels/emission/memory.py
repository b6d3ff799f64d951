"""Loads and stores. A lane that is not active is sent to a scratch word, so it touches no array."""

from typing import Any

import numpy as np

from variates.kernels.emission.lanes import Lanes
from variates.kernels.program import BOOL, INTEGER, LocalArray
from variates.simd import (
    Pointer,
    Slot,
    Value,
    as_bytes,
    constant,
    from_lanes,
    lane_bits,
    stack_space,
    vector_of,
    when,
    where,
)

_MOST_ON_STACK = 64  # items of a local array


def _as_stored(value: Value) -> Value:
    return value.astype(np.uint8) if value.dtype == BOOL else value


class Memory:
    """A local array lies item by item, with the lanes of each side by side."""

    def __init__(self, lanes: Lanes) -> None:
        self._lanes = lanes
        self._scratch = stack_space(1, INTEGER)
        self._scratch[0] = 0
        self._locals: dict[LocalArray, Pointer | Slot] = {}

    def _places(self, address: Value, dtype: np.dtype) -> list[Pointer]:
        safe = where(self._lanes.is_active(address.lanes), address, self._scratch.address())
        return [as_bytes(safe.lane(lane)).view(dtype) for lane in range(address.lanes)]

    def load(self, address: Value, dtype: np.dtype) -> Value:
        return from_lanes([place[0] for place in self._places(address, dtype)]).astype(dtype)

    def store(self, address: Value, value: Value) -> None:
        value = _as_stored(value)
        for lane, place in enumerate(self._places(address.repeat(self._lanes.count), value.dtype)):
            place.store(value.lane(lane))

    def _by_layout(self, start: Value, stride: Value, dtype: np.dtype, whole: Any, apart: Any) -> None:
        """Call `whole(pointer)` if the paths' entries fill one vector, or else `apart(addresses)`."""
        lanes = self._lanes
        paths = lanes.paths.load(lanes.count)
        in_order = lane_bits(paths == lanes.paths[0] + vector_of(range(lanes.count), np.int64))
        is_whole = (lanes.active & in_order == lanes.all) & (stride == dtype.itemsize)
        with when(is_whole, is_rare=False):
            whole(as_bytes(start).view(dtype) + lanes.paths[0])
        with when(~is_whole):
            apart(start + paths * stride)

    def load_own(self, start: Value, stride: Value, dtype: np.dtype) -> Value:
        """Each path's entry of an array."""
        result = Slot(constant(0, dtype).repeat(self._lanes.count))
        self._by_layout(
            start,
            stride,
            dtype,
            lambda first: result.set(first.load(self._lanes.count).astype(dtype)),
            lambda addresses: result.set(self.load(addresses, dtype)),
        )
        return result.get()

    def store_own(self, start: Value, stride: Value, value: Value) -> None:
        value = value.repeat(self._lanes.count)
        self._by_layout(
            start, stride, value.dtype, lambda first: first.store(value), lambda x: self.store(x, value)
        )

    def allocate(self, array: LocalArray, size: Value) -> None:
        if array.size is not None and array.size <= _MOST_ON_STACK:
            dtype = np.uint8 if array.dtype == BOOL else array.dtype
            self._locals[array] = stack_space(max(array.size, 1) * self._lanes.count, dtype)
        else:
            self._locals[array] = self._lanes.heap_rows(size)

    def row(self, array: LocalArray, index: Value) -> Pointer:
        """For an index that all lanes share. With none active, it may lie outside, or the array not exist."""
        memory, lanes = self._locals[array], self._lanes
        if isinstance(memory, Pointer):
            return memory + where(index.view(np.uint64) < max(array.size or 0, 1), index, 0) * lanes.count
        address = memory.get() + index * (lanes.count * array.dtype.itemsize)
        return as_bytes(where(lanes.active != 0, address, stack_space(lanes.count).address())).view(
            array.dtype
        )

    def _addresses(self, array: LocalArray, index: Value) -> Value:
        memory, count = self._locals[array], self._lanes.count
        start = memory.address() if isinstance(memory, Pointer) else memory.get()
        return start + (index * count + vector_of(range(count), np.int64)) * array.dtype.itemsize

    def _is_tiny(self, array: LocalArray) -> bool:
        """Whether to pick among all items, which leaves the array in registers."""
        return array.size is not None and 0 < array.size <= 8

    def load_local(self, index: Value, array: LocalArray) -> Value:
        if index.lanes == 1:
            return self.row(array, index).load(self._lanes.count).astype(array.dtype)
        if not self._is_tiny(array):
            return self.load(self._addresses(array, index), array.dtype)
        value, *others = (self.load_local(constant(k, INTEGER), array) for k in range(array.size or 0))
        for k, item in enumerate(others, 1):
            value = where(index == k, item, value)
        return value

    def store_local(self, index: Value, value: Value, array: LocalArray, is_masked: bool) -> None:
        """Unless it `is_masked`, this may spoil the items of inactive lanes, which will not read them."""
        lanes, value = self._lanes, _as_stored(value).repeat(self._lanes.count)

        def blend(row: Pointer, is_written: Value) -> None:
            row.store(where(is_written, value, row.load(lanes.count)))

        if index.lanes == 1:
            row = self.row(array, index)
            blend(row, lanes.is_active()) if is_masked else row.store(value)
        elif self._is_tiny(array):
            for k in range(array.size or 0):
                blend(self.row(array, constant(k, INTEGER)), lanes.is_active() & (index == k))
        else:
            self.store(self._addresses(array, index), value)
