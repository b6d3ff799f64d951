"""A costly function that a routine of its own computes for many values at once."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import partial
from typing import Any

import numpy as np

from variates.interop import SharedWords
from variates.jit import Routine, call_fails
from variates.simd import (
    Pointer,
    Value,
    across,
    active_bits,
    agree,
    count_bits,
    like,
    minimum,
    register_lanes,
    repeat,
    stack_space,
    when,
)

BATCH = 512  # values, at most

_stand_in: ContextVar[Callable[[Sequence[Value]], Value] | None] = ContextVar("stand-in", default=None)


class _Batch:
    """A column of results, and then one for each argument.

    Only active lanes have entries, since the others may hold nonsense.
    """

    def __init__(self, arguments: int, size: int) -> None:
        self._room = size + 8  # columns that lay exactly 4 KiB apart would compete for the cache
        self._results = stack_space((1 + arguments) * self._room, np.float64)
        self._position = stack_space(1, np.int64)
        self._position[0] = 0

    def _advance(self, model: Value, move: Callable[[Value, Value], None]) -> None:
        """Pass the entries of a vector. If it has inactive lanes, call `move(lane, entry)` for every lane."""
        start, active = self._position[0], active_bits(like(model, True))

        def move_lane(lane: Value, entry: Value) -> tuple[Value]:
            move(lane, entry)
            return (entry + (active.view(np.int64) >> lane & 1),)

        with when(count_bits(active) != model.lanes):
            repeat(model.lanes, move_lane, start)
        self._position[0] = start + count_bits(active)

    def put(self, arguments: Sequence[Value]) -> None:
        start = self._position[0]
        columns = [self._results + (1 + k) * self._room for k in range(len(arguments))]

        def pack(lane: Value, entry: Value) -> None:
            for column in columns:
                column[entry] = column[start + lane]

        for column, argument in zip(columns, arguments, strict=True):
            (column + start).store(argument)
        self._advance(arguments[0], pack)

    def compute(self, many: Callable[..., Any]) -> None:
        many(self._results, self._room, self._position[0])
        self._position[0] = 0

    def take(self, model: Value) -> Value:
        spread = stack_space(model.lanes, np.float64)
        spread.store((self._results + self._position[0]).load(model.lanes))
        self._advance(model, lambda lane, entry: (spread + lane).store(self._results[entry]))
        return spread.load(model.lanes)


def _traced_with(stand_in: Callable[[Sequence[Value]], Value], formula: Callable[[], Value]) -> Value:
    token = _stand_in.set(stand_in)
    try:
        return formula()
    finally:
        _stand_in.reset(token)


class Batched:
    """A traced function of floats, from two routines that give the same bits.

    `one` takes the arguments. `many` takes a batch's first column, the distance between columns and the
    number of values.
    """

    def __init__(self, name: str, one: Routine, many: Routine) -> None:
        self.one, self.many = one, many
        # A routine that named `many` would get a copy of it, which takes a second to compile.
        self._address = SharedWords(name, 1)

    def prepare_fills(self, locate: Callable[[Routine], Any]) -> None:
        """This must run before the code of `fill` does."""
        address = locate(self.many)
        (self._address.pointer() if isinstance(address, Value) else self._address.array)[0] = address

    def __call__(self, *arguments: Value) -> Value:
        vectors = agree(*arguments)
        if stand_in := _stand_in.get():
            return stand_in(vectors)
        if vectors[0].lanes == 1:
            return self.one(*vectors)
        batch = _Batch(len(vectors), vectors[0].lanes)
        batch.put(vectors)
        batch.compute(self.many)
        return batch.take(vectors[0])

    def fill(self, out: Pointer, count: Value, formula: Callable[[Value, int], Value]) -> None:
        """Write `count` values of `formula(index, lanes)`, which calls this function at most once.

        The formula runs twice for each batch: to collect the arguments, and then with the results.
        """

        def fill_batch(number: Value) -> None:
            batch, start = _Batch(len(self.one.signature.args), BATCH), number * BATCH

            def put(arguments: Sequence[Value]) -> Value:
                batch.put(arguments)
                return arguments[0]  # anything will do, as the formula's value is dropped

            def collect(at: Value, lanes: int) -> None:
                _traced_with(put, lambda: formula(start + at, lanes))

            def finish(at: Value, lanes: int) -> None:
                value = _traced_with(lambda given: batch.take(given[0]), lambda: formula(start + at, lanes))
                (out + start + at).store(value)

            size = minimum(count - start, BATCH)
            across(size, register_lanes(), collect)
            batch.compute(partial(call_fails, self._address.pointer()[0]))
            across(size, register_lanes(), finish)

        repeat((count + (BATCH - 1)).quotient(BATCH), fill_batch)
