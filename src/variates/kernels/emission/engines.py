"""The engines of the paths in the lanes. A state is a tuple of vectors, with the spare normal first."""

from abc import ABC, abstractmethod
from functools import cache

import numpy as np

from variates.engines.core.block import KEY, STATE
from variates.engines.core.lanes import State
from variates.engines.core.machine import Machine
from variates.engines.core.seeds import FOR_CHILD, KEY_SIZE, absorb
from variates.jit import Routine, routine
from variates.kernels.emission.lanes import Lanes, word
from variates.kernels.job import FIRST_CHILD, PARENT
from variates.kernels.sampling import ANTITHETIC
from variates.simd import Slot, Value, Word, Words, as_words, constant, lanewise, stack, stack_space

_key_space = stack(KEY_SIZE)


class Engines(ABC):
    def __init__(self, lanes: Lanes, machine: Machine) -> None:
        self._lanes, self._machine, self._parent = lanes, machine, as_words(lanes.job[PARENT])

    def _keys(self) -> list[Value]:
        """Read anew each time, lest the parent's key take up registers all through a path."""
        lanes = self._lanes
        children = lanes.job[FIRST_CHILD] + (lanes.numbers() >> int(lanes.sampling == ANTITHETIC))
        return absorb([self._parent[KEY + k] for k in range(KEY_SIZE)], children.view(np.uint64), FOR_CHILD)

    @abstractmethod
    def start(self) -> State:
        """That of each active lane's child."""

    @abstractmethod
    def next(self, state: State, source: str) -> tuple[Value, State]:
        """The bits of each lane's next output, and the state after it."""


class EnginesInRegisters(Engines):
    """Every lane steps at each draw. Branches and loops then keep the right state, as for any variable."""

    def start(self) -> State:
        assert self._machine.in_lanes
        return word(0).repeat(self._lanes.count), *self._machine.in_lanes.from_key(self._keys())

    def next(self, state: State, source: str) -> tuple[Value, State]:
        assert self._machine.in_lanes
        output, words = self._machine.in_lanes.steps[source](state[1:])
        return output.view(np.uint64), (state[0], *words)


class EnginesInMemory(Engines):
    """Only the active lanes step, one at a time."""

    _states: Slot

    def start(self) -> State:
        lanes = self._lanes
        self._states = lanes.heap_rows(constant(self._machine.size, np.int64))
        keys, states = lanes.rows_of(self._keys()), as_words(self._states.get())
        _starter(self._machine)(states, self._parent + STATE, keys, lanes.active, lanes.count)
        return (word(0).repeat(lanes.count),)

    def next(self, state: State, source: str) -> tuple[Value, State]:
        lanes, outputs = self._lanes, stack_space(self._lanes.count)
        _stepper(self._machine, source)(as_words(self._states.get()), outputs, lanes.active, lanes.count)
        return outputs.load(lanes.count), state


@cache
def _starter(machine: Machine) -> Routine:
    size, parameters, from_key = machine.size, machine.parameters, machine.from_key

    @routine(machine.name, cold=True)
    def start_lanes(states: Words, parent_state: Words, keys: Words, active: Word, lanes: int) -> None:
        key = _key_space()
        for lane in range(lanes):
            if active >> np.uint64(lane) & np.uint64(1):
                for k in range(KEY_SIZE):
                    key[k] = keys[k * lanes + lane]
                for k in range(parameters):
                    states[lane * size + k] = parent_state[k]
                from_key(states + lane * size, key)

    return start_lanes


@cache
def _stepper(machine: Machine, source: str) -> Routine:
    size, next_output = (
        machine.size,
        lanewise(lambda state: machine.sources[source].next(state).view(np.uint64)),
    )

    @routine(f"{machine.name} {source}", cold=True)
    def step_lanes(states: Words, outputs: Words, active: Word, lanes: int) -> None:
        for lane in range(lanes):
            outputs[lane] = 0
            if active >> np.uint64(lane) & np.uint64(1):
                outputs[lane] = next_output(states + lane * size)

    return step_lanes


def engines_for(lanes: Lanes, machine: Machine) -> Engines:
    return (EnginesInRegisters if machine.in_lanes else EnginesInMemory)(lanes, machine)
