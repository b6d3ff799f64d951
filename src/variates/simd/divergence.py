"""Branches and loops whose conditions may differ from lane to lane.

A vector runs a branch if any lane takes it, and a loop until no lane needs it. Lanes that are only carried
along may hold nonsense, so they have no say in the branches and loops inside.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir

from variates.simd.operations import lane_bits, where
from variates.simd.values import Value, agree, constant, trace, unassumed

_MASKS, _OUTER_BITS = "variates_masks", "variates_outer_bits"


def _masks() -> list[Value]:
    return vars(trace().builder).setdefault(_MASKS, [])


def _among_active(condition: Value) -> Value:
    """The condition, but false in the lanes that are only carried along."""
    masks = [mask for mask in _masks() if mask.lanes == condition.lanes > 1]
    return where(masks[-1], condition, False) if masks else condition


def active_bits(condition: Value) -> Value:
    """As `lane_bits`, but without the lanes that are only carried along."""
    condition, outer = _among_active(condition), vars(trace().builder).get(_OUTER_BITS)
    if outer is None or condition.lanes == 1:
        return lane_bits(condition)
    # Frozen, since LLVM would let one undefined lane spoil the whole word.
    return lane_bits(unassumed(condition)) & outer


def in_any_lane(condition: Value) -> Value:
    return active_bits(condition) != 0


@contextmanager
def only_bits(lanes: Value) -> Iterator[None]:
    """As `only`, for lanes that are given as the bits of a word. This does not nest."""
    vars(trace().builder)[_OUTER_BITS] = lanes
    try:
        yield
    finally:
        vars(trace().builder)[_OUTER_BITS] = None


@contextmanager
def only(lanes: Value) -> Iterator[None]:
    """A block in which the other lanes are only carried along."""
    _masks().append(_among_active(lanes))
    try:
        yield
    finally:
        _masks().pop()


def _merge(*sources: tuple[Value, ir.Block]) -> Value:
    first = sources[0][0]
    merged = trace().builder.phi(first.ir.type)
    for value, block in sources:
        merged.add_incoming(value.ir, block)
    return Value(merged, first.dtype)


def _if_any(condition: Value, branch: Any) -> Any:
    if not callable(branch):
        return branch
    builder, is_needed = trace().builder, in_any_lane(condition)
    before = builder.block
    with builder.if_then(is_needed.ir), only(condition):
        result, inside = branch(), builder.block
    return _merge((result, inside), (Value(result.ir.type(None), result.dtype), before))


def cases(condition: Value, if_true: Any, if_false: Any) -> Value:
    """`where`, for values and for functions that give one. A function runs only if some lane needs it."""
    if condition.lanes > 1:
        return where(condition, _if_any(condition, if_true), _if_any(~condition, if_false))
    builder = trace().builder
    *ends, after = (builder.append_basic_block() for _ in range(3))
    builder.cbranch(condition.ir, *ends)
    results = []
    for index, branch in enumerate((if_true, if_false)):
        builder.position_at_end(ends[index])
        results.append(branch() if callable(branch) else branch)
        ends[index] = builder.block
    widest = max((x for x in results if isinstance(x, Value)), key=lambda x: x.lanes)
    for index, end in enumerate(ends):
        builder.position_at_end(end)
        results[index] = agree(results[index], lanes=widest.lanes, dtype=widest.dtype)[0]
        builder.branch(after)
    builder.position_at_end(after)
    return _merge(*zip(results, ends, strict=True))


def like(model: Value, start: Any) -> Value:
    """A value or a Python number, in as many lanes as the model."""
    return (start if isinstance(start, Value) else constant(start, type(start))).repeat(model.lanes)


class Loop:
    """A loop that begins here, with `state`, and ends at `repeat`.

    What is computed before `leave_unless` can be used after the loop.
    """

    def __init__(self, *start: Any) -> None:
        builder = trace().builder
        values = [x if isinstance(x, Value) else constant(x, type(x)) for x in start]
        before, self._head, self._after = (
            builder.block,
            builder.append_basic_block(),
            builder.append_basic_block(),
        )
        builder.branch(self._head)
        builder.position_at_end(self._head)
        self.state = [_merge((value, before)) for value in values]

    def leave_unless(self, condition: Value) -> None:
        """Go on only if the condition holds in some lane."""
        builder = trace().builder
        rest = builder.append_basic_block()
        builder.cbranch(in_any_lane(condition).ir, rest, self._after)
        builder.position_at_end(rest)

    def repeat(self, *state: Value) -> None:
        builder = trace().builder
        for old, new in zip(self.state, state, strict=True):
            old.ir.add_incoming(agree(new, lanes=old.lanes, dtype=old.dtype)[0].ir, builder.block)
        builder.branch(self._head)
        builder.position_at_end(self._after)
