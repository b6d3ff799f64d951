"""Branches, jumps and loops in lanes.

Where all lanes agree, these are the CPU's own. Elsewhere both sides of a branch run, and each lane then picks
its results. A lane that jumps leaves its values in the block's slots and waits there, inactive, for the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variates.engines.core.machine import Machine
from variates.kernels.analysis import Analysis, cost, exits, is_short
from variates.kernels.emission.lanes import Lanes, word
from variates.kernels.emission.steps import Steps
from variates.kernels.program import Block, Body, If, Jump, Loop, Step, Variable, walk
from variates.simd import Place, Slot, Value, as_condition, constant, count_bits, set_all, where

_WORTH_SKIPPING = 24  # the cost from which code is skipped when no lane needs it
_REFILL_COST = 150  # beyond that of the statements around the loop


class _End(NamedTuple):
    """Of a block that is being emitted."""

    place: Place
    results: list[Slot]
    waiting: Slot
    loop_depth: int
    arrivals: list[Jump]


def _patience(body: Body, loop: Loop, lanes: int) -> int:
    """How many passes of idle lanes the refilled loop bears before a pause.

    That is as many as cost the same as a pause, so that at worst half of what is lost could be saved.
    """
    around = cost(body) - cost([loop]) + _REFILL_COST
    return min(lanes * around // max(cost(loop.body), 1), 2**62)


class Control(Steps):
    def __init__(self, lanes: Lanes, machine: Machine, analysis: Analysis) -> None:
        super().__init__(lanes, machine, analysis)
        self._ends: dict[Block, _End] = {}
        self._loop_depth = 0
        # The lanes that wait within the refilled loop, and whether new paths are left for the others.
        self.paused, self.has_more_paths = Slot(word(0)), Slot(constant(False, bool))

    def _slots(self, variables: Sequence[Variable], is_cleared: bool = True) -> list[Slot]:
        """Clearing them tells LLVM that nothing is carried over from an earlier pass."""
        zeros = self.zeros(variables)
        slots = [Slot(x) for x in zeros]
        if is_cleared:
            set_all(slots, zeros)
        return slots

    def _set_active_lanes(self, slots: Sequence[Slot], values: Sequence[Value]) -> None:
        conditions = {lanes: self.lanes.is_active(lanes) for lanes in {x.lanes for x in values}}
        set_all(
            slots, [where(conditions[x.lanes], x, slot.get()) for slot, x in zip(slots, values, strict=True)]
        )

    def run(self, body: Body, end: Place | None) -> None:
        """The code goes on at `end`, if one is given, as soon as no lane is left."""
        for index, statement in enumerate(body):
            if isinstance(statement, Step):
                self.step(statement)
                continue
            getattr(self, f"_{type(statement).__name__.lower()}")(statement)
            rest = body[index + 1 :]
            has_parted = any(jump.target in self.analysis.divergent for jump in exits([statement]))
            if (
                end
                and has_parted
                and cost(rest) >= _WORTH_SKIPPING
                and all(x is not self.analysis.refilled for x in walk(rest))
            ):
                end.jump_if(self.lanes.active == 0, is_rare=True)

    def _if(self, statement: If) -> None:
        condition = self.value(statement.condition)
        (self._uniform_if if condition.lanes == 1 else self._varying_if)(statement, condition)

    def _uniform_if(self, statement: If, condition: Value) -> None:
        slots, second, end = self._slots(statement.results), Place(), Place()
        second.jump_if(~condition, is_rare=statement.is_usual)
        for side, values, following in zip(statement.sides, statement.values, (second, end), strict=True):
            self.run(side, end)
            set_all(slots, self.flat(values, statement.results))
            end.jump()
            following.reached()
        self.define(statement.results, [slot.get() for slot in slots])

    def _is_skipped(self, side: Body) -> bool:
        # A lane leaves an outermost loop once in a path, so that is rare enough to test for.
        leaves_loop = self._loop_depth == 1 and any(self._ends[x.target].loop_depth == 0 for x in exits(side))
        return leaves_loop or cost(side) >= _WORTH_SKIPPING

    def _varying_if(self, statement: If, condition: Value) -> None:
        lanes, results = self.lanes, statement.results
        entering, taken, leaving = lanes.active, lanes.bits(condition), word(0)
        are_skipped = [self._is_skipped(side) for side in statement.sides]
        are_skipped[1] |= statement.is_usual
        picked: list[Value] | None = None
        # A side that is skipped comes last, so that picking its results is skipped with it.
        for which in sorted((0, 1), key=are_skipped.__getitem__):
            lanes.active = entering ^ taken if which else taken
            end = Place() if are_skipped[which] else None
            if end:
                slots = self._slots(results, is_cleared=False)
                set_all(slots, picked or self.zeros(results))
                end.jump_if(lanes.active == 0, is_usual=statement.is_usual)
            self.run(statement.sides[which], end)
            own = self.flat(statement.values[which], results)
            pairs = zip(own, picked or own, strict=True)
            picked = [where(condition, *(pair[::-1] if which else pair)) for pair in pairs] if picked else own
            if end:
                set_all(slots, picked)
                end.reached()
                picked = [slot.get() for slot in slots]
            leaving |= lanes.active
        lanes.active = leaving
        self.define(results, picked or [])

    def _block(self, block: Block) -> None:
        is_divergent = block in self.analysis.divergent
        end = self._ends[block] = _End(
            Place(), self._slots(block.results), Slot(word(0)), self._loop_depth, []
        )
        end.waiting.set(word(0))
        self.run(block.body, end.place)
        end.place.reached()
        if is_divergent:
            self.lanes.active = end.waiting.get()
        self.define(block.results, [slot.get() for slot in end.results])

    def _jump(self, jump: Jump) -> None:
        end, values = self._ends[jump.target], self.flat(jump.values, jump.target.results)
        if jump.target not in self.analysis.divergent:
            set_all(end.results, values)
            return end.place.jump()
        is_first = not end.arrivals and self._loop_depth == end.loop_depth
        (set_all if is_first else self._set_active_lanes)(end.results, values)
        end.arrivals.append(jump)
        end.waiting.set(end.waiting.get() | self.lanes.active)
        self.lanes.active = word(0)

    def _loop(self, loop: Loop) -> None:
        lanes, is_refilled, end = self.lanes, loop is self.analysis.refilled, Place()
        carried = self._slots(loop.carried, is_cleared=False)
        (self._set_active_lanes if is_refilled else set_all)(carried, self.flat(loop.initial, loop.carried))
        patience = self._resume(loop) if is_refilled else None
        start = Place().reached()
        self.define(loop.carried, [slot.get() for slot in carried])
        self._loop_depth += 1
        self.run(loop.body, end)
        self._loop_depth -= 1
        set_all(carried, self.flat(loop.following, loop.carried))
        if not is_short(loop):
            lanes.spend(1 + cost(loop.body, in_all=False))
        end.jump_if(lanes.active == 0, is_rare=True)
        if patience:
            patience.set(patience.get() - count_bits(lanes.active ^ lanes.all))
            pause = Place()
            pause.jump_if(patience.get() < 0, is_rare=True)
            start.jump()
            pause.reached()
            self.paused.set(lanes.active)
            lanes.active = word(0)
        else:
            start.jump()
        end.reached()

    def _resume(self, loop: Loop) -> Slot:
        """Let the paused lanes join the new ones. Gives the patience that is left."""
        held = self.analysis.held_across_pause()
        slots = self._slots(held, is_cleared=False)
        # A new lane needs its values even if it is not active, since it may have jumped past the loop.
        for slot, new in zip(slots, self.flat(held, held), strict=True):
            slot.set(where(as_condition(self.paused.get(), new.lanes), slot.get(), new))
        self.define(held, [slot.get() for slot in slots])
        self.lanes.active |= self.paused.get()
        self.paused.set(word(0))
        passes = _patience(self.analysis.body, loop, self.lanes.count)
        patience = Slot(constant(0, np.int64))
        patience.set(where(self.has_more_paths.get(), constant(passes, np.int64), 2**62))
        return patience
