"""The little control flow that traced code has."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba.core import cgutils

from variates.simd.divergence import active_bits
from variates.simd.jumps import RARELY
from variates.simd.operations import lane_bits, lowest_bit
from variates.simd.tracing import from_numba, to_numba
from variates.simd.values import Value, constant, llvm_intrinsic, trace


@contextmanager
def when(condition: Value, is_rare: bool = True) -> Iterator[None]:
    """A block that runs when the condition holds in some lane. Values made in it end with it."""
    builder, before = trace().builder, trace().builder.block
    with builder.if_then((lane_bits(condition) != 0).ir, likely=not is_rare):
        if is_rare:
            before.terminator.set_weights(RARELY)
        yield


def rarely(condition: Value, replacement: Callable[[], Value], usual: Value) -> Value:
    """`usual`, unless a scalar condition holds. The CPU is told to expect that it does not."""
    builder = trace().builder
    before = builder.block
    with when(condition):
        patched, inside = replacement(), builder.block
    merged = builder.phi(usual.ir.type)
    merged.add_incoming(usual.ir, before)
    merged.add_incoming(patched.ir, inside)
    return Value(merged, usual.dtype)


def patch_each(condition: Value, rare: Callable[[Value], Value], usual: Value) -> Value:
    """`usual`, with the scalar `rare(lane)` in each of the few lanes where the condition holds."""
    builder, lanes = trace().builder, active_bits(condition.repeat(usual.lanes))

    def patched() -> Value:
        if usual.lanes == 1:
            return rare(constant(0, np.int64))

        def patch_lowest(_: Value, lanes: Value, values: Value) -> tuple[Value, Value]:
            lane = lowest_bit(lanes)
            replaced = builder.insert_element(values.ir, rare(lane).ir, lane.ir)
            return lanes & lanes - 1, Value(replaced, values.dtype)

        return repeat(llvm_intrinsic("ctpop", lanes), patch_lowest, lanes, usual)[1]

    return rarely(lanes != 0, patched, usual)


def each_lane(function: Callable[..., Value], *arguments: Value) -> Value:
    """A scalar function of floats, such as a routine, applied to one lane at a time."""
    zeros = constant(0, np.float64).repeat(max(x.lanes for x in arguments))
    return patch_each(zeros == 0, lambda lane: function(*(x.lane(lane) for x in arguments)), zeros)


def choose(condition: Value, if_true: Callable[[], Any], if_false: Callable[[], Any]) -> Any:
    """Run one of two functions, whose results have one type, on a scalar condition."""
    builder = trace().builder
    results = []
    with builder.if_else(condition.ir) as branches:
        for branch, run in zip(branches, (if_true, if_false), strict=True):
            with branch:
                results.append((to_numba(run()), builder.block))
    first = results[0][0]
    merged = builder.phi(first.ir.type)
    for result, block in results:
        merged.add_incoming(result.ir, block)
    return from_numba(first.type, merged)


def if_all(condition: Value, short_cut: Callable[[], Any], formula: Callable[[], Any]) -> Any:
    """The short cut if the condition holds in every lane. There it must give the formula's very bits."""
    return choose(active_bits(~condition) != 0, formula, short_cut)


def _keep_rolled(back_edge: Any) -> None:
    module = trace().builder.module
    # LLVM wants a node that begins with itself. llvmlite can make that only by altering a unique one.
    hints = module.add_metadata([f"loop {len(module.metadata)}"])
    hints.operands = (hints, module.add_metadata(["llvm.loop.unroll.disable"]))
    back_edge.set_metadata("llvm.loop", hints)


def repeat(count: int | Value, body: Callable[..., Any], *carried: Any, unrolled: bool = True) -> Any:
    """A loop of `carried = body(index, *carried)`. LLVM may copy its body only if it may be `unrolled`."""
    builder = trace().builder
    start = to_numba(carried)
    slot = cgutils.alloca_once_value(builder, start.ir)
    with cgutils.for_range(builder, to_numba(count).ir) as loop:
        result = body(Value(loop.index, np.int64), *from_numba(start.type, builder.load(slot)))
        builder.store(to_numba(result or ()).ir, slot)
        last = builder.block
    if not unrolled:
        _keep_rolled(last.terminator)
    return from_numba(start.type, builder.load(slot))


def across(count: Value, lanes: int, body: Callable[[Value, int], None]) -> None:
    """Cover `count` elements with `body(index, width)`: whole vectors of `lanes`, then one at a time."""
    vectors = count >> lanes.bit_length() - 1
    repeat(vectors, lambda i: body(i * lanes, lanes))
    repeat(count & lanes - 1, lambda i: body(vectors * lanes + i, 1))
