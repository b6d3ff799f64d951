"""The compiled kernel: one thread's loop that takes paths from a job, gives them lanes and runs them."""

from typing import NamedTuple

import numpy as np

from variates.engines.core.machine import Machine
from variates.jit import Routine, routine
from variates.kernels.analysis import Analysis, cost
from variates.kernels.emission.control import Control
from variates.kernels.emission.lanes import Lanes, word
from variates.kernels.job import CHUNK, END, FIRST_PATH, INPUTS, LIMIT, NEXT, POINT_BITS
from variates.kernels.program import INTEGER, Loop, Program, steps, walk
from variates.kernels.sampling import SOBOL
from variates.simd import (
    Integers,
    Place,
    Pointer,
    Slot,
    Value,
    as_condition,
    atomics,
    constant,
    count_bits,
    from_cell,
    lane_bits,
    lanewise,
    maximum,
    minimum,
    register_lanes,
    trace,
    vector_of,
    when,
    where,
)


class _Supply:
    """The paths that this thread has taken and not yet started."""

    def __init__(self, job: Pointer) -> None:
        self._job, self._next, self._end = job, Slot(constant(0, INTEGER)), Slot(constant(0, INTEGER))

    def upcoming(self) -> Value:
        """The path that `take` will give first."""
        job = self._job
        with when(self._next.get() >= self._end.get()):
            self._next.set(atomics.add(job + NEXT, job[CHUNK]))
            self._end.set(minimum(self._next.get() + job[CHUNK], job[END]))
        return self._next.get()

    def take(self, first: Value, most: Value | int) -> Value:
        """The count of paths from the `upcoming` one, which is 0 only if none is left for any thread."""
        count = maximum(minimum(minimum(self._end.get(), atomics.read(self._job + LIMIT)) - first, most), 0)
        self._next.set(first + count)
        return count


def _fill_all_lanes(lanes: Lanes, supply: _Supply, done: Place) -> None:
    first, room, skipped = supply.upcoming(), constant(lanes.count, INTEGER), constant(0, INTEGER)
    if lanes.sampling == SOBOL:  # `Points` wants them aligned
        room = minimum(room, 1 << lanes.job[POINT_BITS])
        skipped = first + lanes.job[FIRST_PATH] & room - 1
    count = supply.take(first, room - skipped)
    done.jump_if(count == 0, is_rare=True)
    lanes.paths.store(first - skipped + vector_of(range(lanes.count), np.int64))
    lanes.active = (word(1) << count.view(np.uint64)) - 1 << skipped.view(np.uint64)


def _fill_free_lanes(control: Control, supply: _Supply, done: Place) -> None:
    lanes, free = control.lanes, control.paused.get() ^ control.lanes.all
    first = supply.upcoming()
    count = supply.take(first, count_bits(free))
    done.jump_if((count == 0) & (free == lanes.all), is_rare=True)
    control.has_more_paths.set(count != 0)
    rank = count_bits(free & vector_of([(1 << lane) - 1 for lane in range(lanes.count)]))
    is_new = as_condition(free, lanes.count) & (rank < count)
    lanes.paths.store(where(is_new, first + rank, lanes.paths.load(lanes.count)))
    lanes.active = lane_bits(is_new)


def _emit(job: Pointer, program: Program, analysis: Analysis, machine: Machine, count: int) -> None:
    lanes, supply, done = Lanes(job, count, program.sampling), _Supply(job), Place()
    lanes.paths.store(constant(0, INTEGER).repeat(count))
    control = Control(lanes, machine, analysis)
    control.define(
        program.inputs, [from_cell(job[INPUTS + k], x.dtype) for k, x in enumerate(program.inputs)]
    )
    start = Place().reached()
    if analysis.refilled:
        _fill_free_lanes(control, supply, done)
    else:
        _fill_all_lanes(lanes, supply, done)
    lanes.spend(1 + cost(program.body, in_all=False))
    control.run(program.body, start)
    start.jump()
    done.reached()
    lanes.free_heap()


class Compiled(NamedTuple):
    routine: Routine  # of a job
    lanes: int
    cost: int  # for one vector of paths
    first_interval: int  # the check-ins before the first look for Ctrl-C


def lanes_for(program: Program) -> int:
    """Several registers hide each other's latency. More than two pay for long chains of arithmetic, such as
    seeding and `exp`, and also where the CPU has 32 registers, unless lanes would then wait for more others.
    """
    loops, analysis = [x for x in walk(program.body) if isinstance(x, Loop)], Analysis(program)
    has_long_chains = not loops or any(steps(loop.body, "math") for loop in loops)
    has_room = register_lanes() != 4 and not any(map(analysis.is_uneven, loops))
    must_wait = any(analysis.is_uneven(loop) and loop is not analysis.refilled for loop in loops)
    return register_lanes() * (4 if (has_long_chains or has_room) and not must_wait else 2)


_compiled: dict[str, Compiled] = {}


def compiled(program: Program, machine: Machine, is_cached: bool) -> Compiled:
    """Equal programs share their code, so running a notebook's cell again compiles nothing."""
    name = f"{program.digest} {machine.name} {is_cached}"
    if name not in _compiled:
        _compiled.setdefault(name, in_lanes(program, machine, lanes_for(program), is_cached))
    return _compiled[name]


def in_lanes(program: Program, machine: Machine, lanes: int, is_cached: bool = False) -> Compiled:
    """`lanes` is a power of two from 2 to 32, and changes no value."""

    @lanewise
    def run_lanes(job: Pointer) -> None:
        if trace().context is not None:  # a dry run only asks for the type of the result
            _emit(job, program, Analysis(program), machine, lanes)

    @routine(f"{program.digest} {machine.name} {lanes}", saved=is_cached, cold=True)
    def run_paths(job: Integers) -> int:
        run_lanes(job)
        return 0

    # A callee may take any time.
    return Compiled(run_paths, lanes, min(cost(program.body), 2**40), 1 if program.callees else 16)
