"""Python's calls with scalar parameters. Small ones are mostly overhead, so the checks are compiled too.

Each routine takes the `setup` of its specialization. It declines, with nothing drawn, any argument that
is not a plain number or array. Python then converts the arguments and calls again.
"""

from functools import cache
from typing import Any

import numpy as np

from variates.bulk.fill import fill
from variates.bulk.single import scalar_draw
from variates.bulk.tiles import Plan
from variates.distributions.specialization import Specialization
from variates.engines.core.machine import Machine
from variates.interop import Locked, Object, objects, without_gil
from variates.jit import Routine, optional, routine
from variates.simd import Pointer, Value, lanewise, stack, when

_PLAIN_TYPES = frozenset({float, int, bool, np.float64, np.int64})
_WORTH_THE_GIL = 2**13  # values; for fewer, releasing the GIL takes longer than the fill
_KINDS, _PLAIN, _ARRAY_CLASS, _PLAN = range(4)

_parameter_space = stack(8)


def setup_of(spec: Specialization, plan: Plan | None = None) -> tuple[Any, ...]:
    kinds = "".join(kind.kind for kind in spec.kinds).encode()
    return kinds, _PLAIN_TYPES, np.ndarray, plan and np.array(plan, np.int64).tobytes()


@lanewise
def _read(setup: Pointer, parameters: Pointer, cells: Pointer) -> Value:
    kinds = objects.bytes_of(objects.item(setup, _KINDS))
    return objects.read_numbers(parameters, kinds, objects.item(setup, _PLAIN), cells)


@cache
def one(machine: Machine, spec: Specialization) -> Routine:
    """A routine that gives a value, or None."""
    draw = scalar_draw(machine, spec)

    @routine(f"{machine.name} {spec.name}", python=True, raises=True, returns=optional(spec.dtype))
    def draw_if_plain(setup: Object, block: Locked, parameters: Object) -> Any:
        cells = _parameter_space()
        return draw(block, cells) if _read(setup, parameters, cells) else None

    return draw_if_plain


@lanewise
def _fill_if_plain(
    setup: Pointer, block: Pointer, parameters: Pointer, threads: Value, out: Pointer, dtype: Pointer
) -> Value:
    cells, count = _parameter_space(), objects.fillable_size(out, objects.item(setup, _ARRAY_CLASS), dtype)
    is_plain = _read(setup, parameters, cells) & (count >= 0)
    packed = objects.bytes_of(objects.item(setup, _PLAN))
    plan = Plan._make(packed[k] for k in range(len(Plan._fields)))
    with when(is_plain, is_rare=False):
        data = objects.data_of(out)  # while the GIL is still held
        with without_gil(count * plan.cost >= _WORTH_THE_GIL):
            fill(plan, block, threads, count, data, cells)
    return is_plain


@routine(python=True, raises=True)
def many(setup: Object, block: Locked, parameters: Object, threads: int, out: Object, dtype: Object) -> bool:
    """Whether it has filled `out`."""
    return _fill_if_plain(setup, block, parameters, threads, out, dtype)
