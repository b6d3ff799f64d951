"""The steps of a program, on the values of its variables. A uniform variable is a scalar."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variates.engines.core.machine import Machine
from variates.kernels.analysis import Analysis
from variates.kernels.emission.draws import Draws
from variates.kernels.emission.lane_by_lane import call_lanes, factorise_lanes
from variates.kernels.emission.lanes import FUEL, Lanes
from variates.kernels.emission.memory import Memory
from variates.kernels.emission.operations import OPERATIONS, convert
from variates.kernels.program import STATE, Operand, Step, Variable, dtype_of
from variates.simd import Value, constant, from_cell, only_bits, when


class Steps:
    def __init__(self, lanes: Lanes, machine: Machine, analysis: Analysis) -> None:
        self.lanes, self.analysis = lanes, analysis
        self.values: dict[Variable, Any] = {}
        self._memory, self._draws = Memory(lanes), Draws(lanes, machine, analysis.refilled is None)
        self._state_dtypes: list[np.dtype] = []

    def value(self, operand: Operand) -> Any:
        return self.values[operand] if isinstance(operand, Variable) else constant(operand, dtype_of(operand))

    def _width(self, variable: Variable) -> int:
        return self.lanes.count if variable in self.analysis.varying else 1

    def flat(self, operands: Sequence[Operand], variables: Sequence[Variable]) -> list[Value]:
        """The operands in the types of these variables, with an engine's state as its several words."""
        values = []
        for operand, variable in zip(operands, variables, strict=True):
            if variable.dtype == STATE:
                values += self.value(operand)
            else:
                values.append(convert(self.value(operand), variable.dtype).repeat(self._width(variable)))
        return values

    def zeros(self, variables: Sequence[Variable]) -> list[Value]:
        dtypes = [self._state_dtypes if x.dtype == STATE else [x.dtype] for x in variables]
        return [
            constant(0, dtype).repeat(self._width(x))
            for x, own in zip(variables, dtypes, strict=True)
            for dtype in own
        ]

    def define(self, variables: Sequence[Variable], flat: Sequence[Value]) -> None:
        values = iter(flat)
        for x in variables:
            self.values[x] = (
                tuple(next(values) for _ in self._state_dtypes) if x.dtype == STATE else next(values)
            )

    def step(self, step: Step) -> None:
        self.lanes.where = step.where
        operands = [self.value(x) for x in step.operands]
        if step.operation in OPERATIONS:
            detail = () if step.detail is None else (step.detail,)
            with only_bits(self.lanes.active):
                results = [OPERATIONS[step.operation](*operands, *detail)]
        else:
            results = getattr(self, "_" + step.operation.replace(" ", "_"))(step, *operands) or []
        self.values.update(zip(step.results, results, strict=True))

    def _check(self, step: Step, condition: Value, *values: Value) -> None:
        self.lanes.check(condition, step.detail, values)

    def _path(self, step: Step) -> list[Value]:
        return [self.lanes.paths.load(self.lanes.count)]

    def _seed(self, step: Step) -> list[Any]:
        state = self._draws.start()
        self._state_dtypes = [x.dtype for x in state]
        return [state]

    def _draw(self, step: Step, state: Any, *operands: Any) -> tuple[Any, Value]:
        dimension, parameters = (
            (operands[0], operands[1:]) if step.detail.takes_coordinate else (None, operands)
        )
        return self._draws.draw(state, parameters, step.detail.specialization(), dimension)

    def _draw_by_rows(self, step: Step, state: Any, block: Value, width: Value, mirror: Value) -> list[Any]:
        def keep(index: Value, value: Value) -> None:
            self._store_local(step, index, value)

        return [self._draws.draw_by_rows(state, block, width, mirror, step.detail.dtype, keep)]

    def _factorise(self, step: Step, d: Value) -> None:
        lanes = self.lanes
        with when(lanes.active != 0, is_rare=False):
            factorise_lanes(
                self._memory.row(step.detail, constant(0, np.int64)), d.lane(0), lanes.active, lanes.count
            )

    def _load(self, step: Step, address: Value) -> list[Value]:
        return [self._memory.load(address, step.detail)]

    def _store(self, step: Step, address: Value, value: Value) -> None:
        self._memory.store(address, value)

    def _load_own(self, step: Step, start: Value, stride: Value) -> list[Value]:
        return [self._memory.load_own(start, stride, step.detail)]

    def _store_own(self, step: Step, start: Value, stride: Value, value: Value) -> None:
        self._memory.store_own(start, stride, value)

    def _allocate(self, step: Step, size: Value) -> None:
        self._memory.allocate(step.detail, size)

    def _load_local(self, step: Step, index: Value) -> list[Value]:
        return [self._memory.load_local(index, step.detail)]

    def _store_local(self, step: Step, index: Value, value: Value) -> None:
        self._memory.store_local(index, value, step.detail, step in self.analysis.masked_stores)

    def _call(self, step: Step, adapter: Value, *arguments: Value) -> list[Value]:
        lanes, used = self.lanes, 1 + len(arguments)
        rows = lanes.rows_of([adapter, *arguments], len(step.results))
        failed = call_lanes(rows, len(arguments), len(step.results), lanes.active, lanes.count).view(
            np.uint64
        )
        with when(failed != 0):
            lanes.fail(failed, rows, used)
        lanes.spend(FUEL)
        cells = [(rows + (used + k) * lanes.count).load(lanes.count) for k in range(len(step.results))]
        return [from_cell(cell, result.dtype) for cell, result in zip(cells, step.results, strict=True)]
