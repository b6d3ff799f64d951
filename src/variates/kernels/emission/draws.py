"""Draws in lanes. Each lane takes the words that a single draw would, and runs the same formula on them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from variates.bulk.single import for_twin
from variates.distributions.law import Method
from variates.distributions.specialization import Specialization
from variates.engines.core.block import MIRROR
from variates.engines.core.machine import Machine
from variates.interop import diverting_errors
from variates.kernels.callees import from_cell
from variates.kernels.directions import DIMENSIONS
from variates.kernels.emission.engines import State, engines_for
from variates.kernels.emission.lane_by_lane import draw_rows
from variates.kernels.emission.lanes import Lanes
from variates.kernels.emission.sobol import Points
from variates.kernels.job import PARENT
from variates.kernels.program import INTEGER
from variates.kernels.sampling import ANTITHETIC, SOBOL
from variates.simd import (
    Value,
    as_integers,
    as_words,
    constant,
    only_bits,
    repeat,
    unassumed,
    where,
)


class Draws:
    def __init__(self, lanes: Lanes, machine: Machine, start_together: bool) -> None:
        self._lanes, self._engines = lanes, engines_for(lanes, machine)
        self._is_parent_twin = as_words(lanes.job[PARENT])[MIRROR]
        self._points = Points(lanes, machine.name, start_together)

    def start(self) -> State:
        """For the new paths in the active lanes."""
        if self._lanes.sampling == SOBOL:
            self._points.start()
        return self._engines.start()

    @property
    def _twin_bits(self) -> Value:
        """All are set in an antithetic twin."""
        if self._lanes.sampling != ANTITHETIC:
            return self._is_parent_twin
        return self._is_parent_twin ^ (-(self._lanes.numbers() & 1)).view(np.uint64)

    def _only_where(
        self, condition: Value, draw: Callable[[], Sequence[Value]], otherwise: Sequence[Value], is_rare: bool
    ) -> list[Value]:
        """A further draw that only some lanes make."""
        lanes = self._lanes
        with lanes.narrowed(lanes.bits(condition)):
            return lanes.if_any(
                lambda: [where(condition, *pair) for pair in zip(draw(), otherwise, strict=True)],
                otherwise,
                is_rare,
            )

    def _half_of_pair(self, state: State, pair: Any, source: str) -> tuple[Value, State]:
        def new_pair() -> list[Value]:
            first, after_first = self._engines.next(state, source)
            second, (_, *words) = self._engines.next(after_first, source)
            return [*(half.view(np.uint64) for half in pair(first, second)), *words]

        spare, *words = state
        half, *after = self._only_where(spare == 0, new_pair, [spare, spare & 0, *words], False)
        return half, tuple(after)

    def _value(self, spec: Specialization, method: Method, words: Sequence[Value], parameters: Any) -> Value:
        with only_bits(self._lanes.active):
            value = spec.value(
                method, [for_twin(word, self._twin_bits, method) for word in words], parameters
            )
        return unassumed(value.repeat(self._lanes.count))

    def _coordinate(self, state: State, dimension: Value) -> tuple[Value, State]:
        """Beyond the table's dimensions, the engine's next word."""

        def from_engine() -> list[Value]:
            word, after = self._engines.next(state, "word")
            return [word, *after]

        usual = [self._points.word(dimension), *state]
        word, *after = self._only_where(dimension >= DIMENSIONS, from_engine, usual, True)
        return word, tuple(after)

    def _unchecked(
        self, spec: Specialization, state: State, parameters: Sequence[Value], dimension: Value | None
    ) -> list[Value]:
        method, source = spec.method, spec.law.source
        if dimension is not None:
            word, state = self._coordinate(state, dimension)
        elif method.pair:
            word, state = self._half_of_pair(state, method.pair, source)
        else:
            word, state = self._engines.next(state, source)
        usual = [self._value(spec, method, [word], parameters), *state]
        if not spec.law.wide:
            return usual
        is_wide, wide_method = spec.law.wide

        def with_second_word() -> list[Value]:
            second, after = self._engines.next(state, source)
            return [self._value(spec, wide_method, [word, second], parameters), *after]

        return self._only_where(is_wide(*parameters), with_second_word, usual, True)

    def draw(
        self, state: State, parameters: Sequence[Value], spec: Specialization, dimension: Value | None
    ) -> tuple[State, Value]:
        """With a `dimension`, the word is that coordinate of the path's Sobol' point."""
        lanes = self._lanes
        with diverting_errors(lanes.require):
            spec.check(parameters)
        if spec.law.shape_count:
            # A law takes all scalars or all vectors, and its loops may never end for refused scalars.
            alike = [x.repeat(max(x.lanes for x in parameters)) for x in parameters]
            nothing = constant(0, spec.dtype).repeat(lanes.count)
            value, *after = lanes.if_any(
                lambda: self._unchecked(spec, state, alike, dimension), [nothing, *state]
            )
        else:
            value, *after = self._unchecked(spec, state, parameters, dimension)
        return tuple(after), value

    def draw_by_rows(
        self,
        state: State,
        block: Value,
        width: Value,
        mirror: Value,
        dtype: np.dtype,
        keep: Callable[..., None],
    ) -> State:
        """From a sampler that has a routine of its own. `keep(index, value)` gets each entry."""
        lanes, count = self._lanes, self._lanes.count
        cells = as_integers(lanes.heap_rows(2 * width).get())
        flipped = self._twin_bits & mirror.view(np.uint64)

        def next_word(k: Value, *state: Value) -> State:
            word, state = self._engines.next(state, "word")
            (cells + k * count).store((word ^ flipped).view(INTEGER))
            return state

        def drawn() -> State:
            after = repeat(width, next_word, *state)
            has_worked = draw_rows(block, cells, cells + width * count, lanes.active, count)
            lanes.require(has_worked, RuntimeError, "the sampler could not draw")
            repeat(width, lambda k: keep(k, from_cell((cells + k * count).load(count), dtype)))
            return after

        return tuple(lanes.if_any(drawn, state))
