"""The ways into a fill, which Python and jitted code share. Each checks every parameter before it draws."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.bulk import kernels
from variates.bulk import layout as layouts
from variates.bulk.float32 import comes_in_pairs, fill_in_pairs
from variates.bulk.layout import ADDRESS, ITEMSIZE, MOVER, NDIM, SHAPE, out_overlaps, record, validate_over
from variates.bulk.lookup import fill_by_lookup
from variates.bulk.threads import SMALLEST_PART, fill_large
from variates.bulk.tiles import Job, Plan, fill_range
from variates.distributions.specialization import Specialization
from variates.engines import MACHINES
from variates.engines.core.machine import Machine
from variates.interop import in_python, keep_alive
from variates.jit import Routine, call, routine
from variates.simd import (
    Integers,
    Pointer,
    Value,
    Words,
    address_of,
    as_bytes,
    cases,
    lanewise,
    maximum,
    when,
)

Locate = Callable[[Routine], Any]  # a routine's address, plain or traced

_fill_large = in_python(fill_large)


def _substitute(machine: Machine, spec: Specialization) -> Routine | None:
    """A routine that may do a fill in the kernel's place."""
    if comes_in_pairs(machine, spec):
        return fill_in_pairs(machine)
    return fill_by_lookup(spec.dtype) if spec.method.hints.is_stepwise else None


def plan(machine: Machine, spec: Specialization, locate: Locate, is_laid_out: bool) -> Plan:
    source, pair = machine.sources[spec.law.source], spec.method.pair
    if is_laid_out:
        kernel, validator = locate(layouts.kernel), locate(layouts.validator)
    else:
        kernel = locate(kernels.kernel(spec, False)) if spec.needs_kernel(source.dtype) else 0
        validator = locate(kernels.validator(spec, False)) if spec.kinds else 0
    pairing = locate(kernels.pairing(pair)) if pair else 0
    substitute = None if is_laid_out else _substitute(machine, spec)
    return Plan(
        MACHINES.index(machine),
        source.steps,
        locate(source.fill),
        pairing,
        kernel,
        validator,
        spec.method.mirror,
        int(spec.law.checks_empty),
        spec.method.hints.cost,
        locate(substitute) if substitute else 0,
    )


@lanewise
def _run(job: Any, block: Pointer, threads: Value, count: Value) -> None:
    is_large = count * maximum(job.words, 1) * job.plan.cost >= 2 * SMALLEST_PART
    done = cases(is_large, lambda: _fill_large(job, address_of(block), count, threads), 0)
    fill_range(job, block, done, count)


@routine(python=True, nogil=True, raises=True)
def run(job: Job, block: Words, threads: int, count: int) -> None:
    _run(job, block, threads, count)


def fill(plan: Any, block: Pointer, threads: Value, count: Value, out: Pointer, parameters: Pointer) -> None:
    """For scalar parameters and a C-contiguous result."""
    with when(count | plan.checks_empty != 0, is_rare=False):
        words: Any = cases(plan.validator != 0, lambda: call(plan.validator, parameters, 0, 1), 1)
        _run(Job(plan, address_of(parameters), address_of(out), words), block, threads, count)


@routine(python=True, nogil=True, raises=True)
def fill_laid_out(plan: Plan, block: Words, threads: int, count: int, layout: Integers, scatter: int) -> None:
    """For any other fill. `scatter` is the mover for the result's dtype."""
    if count == 0 and not plan.checks_empty:
        return
    parameter_shape, distinct = layout + (SHAPE + layout[NDIM]), 1
    for axis in range(layout[NDIM]):
        distinct *= parameter_shape[axis]
    needed = validate_over(layout, parameter_shape, 0, distinct)
    if count == 0:
        return
    words = 0 if needed % distinct else needed // distinct
    target = record(layout, 0)
    if not out_overlaps(layout):
        run(Job(plan, address_of(layout), target[ADDRESS], words), block, threads, count)
        return
    draft = np.empty(count * target[ITEMSIZE], np.uint8)
    target[MOVER] = 0
    run(Job(plan, address_of(layout), address_of(draft), words), block, threads, count)
    call(scatter, target, layout + SHAPE, layout[NDIM], 0, count, as_bytes(draft))
    keep_alive(draft)
