"""The loops around a law. They see a tile of words and never an engine, so each compiles once for all.

A kernel is `(words, parameters, out, start, count) -> words used`; it writes `out[start : start + count]`.
A validator is `(parameters, start, count) -> words needed`; it raises for a bad parameter.
`parameters` holds one scalar for each parameter or, for a "column" loop, the address of `count` values.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from variates.bulk.left_overs import in_stages
from variates.bulk.rounds import in_rounds
from variates.bulk.two_passes import in_two_passes
from variates.distributions.law import Method
from variates.distributions.specialization import Specialization
from variates.jit import Routine, routine
from variates.simd import (
    Bytes,
    Pointer,
    Value,
    Words,
    across,
    as_words,
    choose,
    from_lanes,
    lanewise,
    minimum,
    register_lanes,
    repeat,
    swap_odd_and_even,
)

_SHORT = 4  # lanes
_LINE, _AHEAD = 64, 4096  # bytes; we prefetch the result, which the CPU is slow to do between tiles


def _width(method: Method) -> int:
    return method.hints.registers * max(register_lanes(), 4)


def _round_width() -> int:
    return 4 * max(register_lanes(), 4)


def most_one_by_one(method: Method) -> int:
    """Up to this many values, single draws are as quick as a kernel, which would fill no vector."""
    return max((_round_width() if method.hints.rejects_often else _width(method)) - 1, method.hints.few)


def scalars(spec: Specialization, parameters: Pointer) -> list[Value]:
    return [parameters.view(kind)[k] for k, kind in enumerate(spec.kinds)]


def _reader(
    spec: Specialization, parameters: Pointer, by_column: bool
) -> Callable[[Value, int], list[Value]]:
    if not by_column:
        values = scalars(spec, parameters)
        return lambda at, lanes: values
    columns = [as_words(parameters[k]).view(kind) for k, kind in enumerate(spec.kinds)]
    return lambda at, lanes: [(column + at).load(lanes) for column in columns]


def by_width(spec: Specialization, parameters: Sequence[Value], run: Callable[[Method], Value]) -> Value:
    """Call `run` with the usual method, or with the law's `wide` one if these parameters need two words."""
    if not spec.law.wide:
        return run(spec.method)
    is_wide, wide_method = spec.law.wide
    return choose(is_wide(*parameters), lambda: run(wide_method), lambda: run(spec.method))


@cache
def kernel(spec: Specialization, by_column: bool) -> Routine:
    if spec.method.hints.kernel and not by_column:
        return spec.method.hints.kernel

    @lanewise
    def transform(words: Pointer, parameters: Pointer, out: Pointer, start: Value, count: Value) -> Value:
        read, results = _reader(spec, parameters, by_column), out.view(spec.dtype) + start

        def value(method: Method, source: Pointer, at: Value, lanes: int) -> Value:
            inputs = [(source + k).load(lanes, method.words) for k in range(method.words)]
            return spec.value(method, inputs, read(at, lanes)).repeat(lanes)

        def store(at: Value, values: Value) -> None:
            for line in range(values.lanes * spec.dtype.itemsize // _LINE):
                ((results + at).view(np.uint8) + (_AHEAD + line * _LINE)).prefetch()
            (results + at).store(values)

        def write(method: Method, source: Pointer, at: Value, lanes: int) -> None:
            store(at, value(method, source, at, lanes))

        def place(at: Value, standard: Value) -> None:
            store(at, spec.law.place(standard, spec.dtype, *read(at, standard.lanes)))

        def write_padded(method: Method, at: Value) -> None:
            """The last few values in one short vector, whose spare lanes repeat the last."""
            places = [minimum(at + k, count - 1) for k in range(_SHORT)]
            inputs = [from_lanes([words[x * method.words + k] for x in places]) for k in range(method.words)]
            values = spec.value(method, inputs, read(at, _SHORT)).repeat(_SHORT)
            for lane, x in enumerate(places):
                results[x] = values.lane(lane)

        def write_rest(method: Method, done: Value) -> None:
            if by_column or method.hints.registers < 4 or method.hints.few:  # it branches, or is very cheap
                repeat(count - done, lambda i: write(method, words + (done + i) * method.words, done + i, 1))
            else:
                vectors = (count - done + (_SHORT - 1)).quotient(_SHORT)
                repeat(vectors, lambda i: write_padded(method, done + i * _SHORT), unrolled=False)

        def in_vectors(method: Method) -> Value:
            lanes, whole = _width(method), count & -_width(method)
            if method.stages and not by_column:
                in_stages(method.stages, lanes, words, whole, place)
            elif method.hints.rejects_seldom and not by_column:
                given = read(start, 1)
                in_two_passes(lambda word: spec.value(method, [word], given), lanes, words, results, whole)
            else:
                repeat(
                    whole.quotient(lanes),
                    lambda i: write(method, words + i * lanes * method.words, i * lanes, lanes),
                )
            write_rest(method, whole)
            return count * method.words

        def one_by_one(at: Value, used: Value) -> tuple[Value]:
            def write_one(method: Method) -> Value:
                write(method, words + used, at, 1)
                return used + method.words

            return (by_width(spec, read(at, 1), write_one),)

        if batched := spec.method.hints.batched:
            batched.fill(results, count, lambda at, lanes: value(spec.method, words + at, at, lanes))
            return count * spec.method.words
        if not by_column and spec.method.hints.rejects_often:
            method, given = spec.method, read(start, 1)
            in_rounds(lambda word: spec.value(method, [word], given), _round_width(), words, results, count)
            return count
        if not by_column:
            return by_width(spec, read(start, 1), in_vectors)
        return repeat(count, one_by_one, 0)[0] if spec.law.wide else in_vectors(spec.method)

    @routine(f"{spec.name} {by_column}")
    def run_kernel(words: Words, parameters: Words, out: Bytes, start: int, count: int) -> int:
        return transform(words, parameters, out, start, count)

    if spec.method.hints.batched:
        run_kernel.prepare = spec.method.hints.batched.prepare_fills
    return run_kernel


@cache
def validator(spec: Specialization, by_column: bool) -> Routine:
    @lanewise
    def inspect(parameters: Pointer, count: Value) -> Value:
        read = _reader(spec, parameters, by_column)
        if not by_column:
            spec.check(read(count, 1))
            return by_width(spec, read(count, 1), lambda method: count * method.words)
        across(count, register_lanes(), lambda at, lanes: spec.check(read(at, lanes)))
        if not spec.law.wide:
            return count * spec.method.words
        return repeat(count, lambda at, total: (by_width(spec, read(at, 1), lambda m: total + m.words),), 0)[
            0
        ]

    @routine(f"{spec.name} {by_column}", raises=True)
    def run_validator(parameters: Words, start: int, count: int) -> int:
        return inspect(parameters, count)

    return run_validator


@cache
def pairing(pair: Callable[[Value, Value], tuple[Value, Value]]) -> Routine:
    """A routine `(words, out, pairs)` that applies a method's pair transform. `out` may be `words`."""

    @lanewise
    def transform(words: Pointer, out: Pointer, pairs: Value) -> None:
        def convert(at: Value, lanes: int) -> None:
            offsets = 2 * at, 2 * at + lanes
            results = pair(*swap_odd_and_even(*((words + offset).load(lanes) for offset in offsets)))
            for offset, values in zip(offsets, swap_odd_and_even(*results), strict=True):
                (out + offset).store(values.view(np.uint64))

        across(pairs, 2 * register_lanes(), convert)

    @routine(f"{pair.__module__}.{pair.__qualname__}")
    def run_pairing(words: Words, out: Words, pairs: int) -> None:
        transform(words, out, pairs)

    return run_pairing
