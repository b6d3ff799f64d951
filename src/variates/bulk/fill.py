"""The ways into a fill, which Python and jitted code share. Each checks every parameter before it draws."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.bulk import kernels
from variates.bulk import layout as layouts
from variates.bulk.layout import ADDRESS, ITEMSIZE, MOVER, NDIM, SHAPE, out_overlaps, record, survey_over
from variates.bulk.lookup import fill_by_lookup
from variates.bulk.threads import SMALLEST_PART, fill_large
from variates.bulk.tiles import Job, Plan, fill_range
from variates.distributions.recipe import Recipe
from variates.engines import MACHINES
from variates.engines.machine import Machine
from variates.jit import (
    Buffer,
    Integers,
    Locked,
    Packed,
    Pointer,
    Value,
    choose,
    constant,
    without_gil,
    lanewise,
    maximum,
    Routine,
    Words,
    address_of,
    as_bytes,
    call,
    in_python,
    keep_alive,
    routine,
)

Locate = Callable[[Routine], Any]  # a routine's address, plain or traced

_WORTH_THE_GIL = 2**13  # values; fewer take less time than handing it to another thread

_fill_large = in_python(fill_large)


def plan(machine: Machine, recipe: Recipe, locate: Locate, is_laid_out: bool) -> Plan:
    source, pair = machine.sources[recipe.law.source], recipe.method.pair
    if is_laid_out:
        kernel, survey = locate(layouts.kernel), locate(layouts.survey)
    else:
        kernel = locate(kernels.kernel(recipe, False)) if recipe.needs_kernel(source.dtype) else 0
        survey = locate(kernels.survey(recipe, False)) if recipe.kinds else 0
    pairing = locate(kernels.pairing(pair)) if pair else 0
    has_steps = recipe.method.is_stepwise and recipe.dtype.itemsize == 8 and not is_laid_out
    return Plan(
        MACHINES.index(machine),
        source.steps,
        locate(source.fill),
        pairing,
        kernel,
        survey,
        recipe.method.mirror,
        int(recipe.law.checks_empty),
        recipe.method.cost,
        locate(fill_by_lookup) if has_steps else 0,
    )


@lanewise
def _run(job: Job, block: Pointer, threads: Value, count: Value) -> None:
    is_large = count * maximum(job.words, 1) * job.plan.cost >= 2 * SMALLEST_PART
    done = choose(is_large, lambda: _fill_large(job, address_of(block), count, threads), lambda: count & 0)
    fill_range(job, block, done, count)


@routine(python=True, nogil=True, raises=True)
def run(job: Job, block: Words, threads: int, count: int) -> None:
    _run(job, block, threads, count)


def fill(plan: Plan, block: Pointer, threads: Value, count: Value, out: Pointer, parameters: Pointer) -> None:
    """For scalar parameters and a C-contiguous result."""

    def check_and_run() -> None:
        one = constant(1, np.int64)
        words = choose(plan.survey != 0, lambda: call(plan.survey, parameters, 0, 1), lambda: one)
        _run(Job(plan, address_of(parameters), address_of(out), words), block, threads, count)

    choose(count | plan.checks_empty != 0, check_and_run, lambda: None)


@lanewise
def _fill_packed(packed: Pointer, block: Pointer, threads: Value, count: Value, *memory: Pointer) -> None:
    plan = Plan(*(packed.view(np.int64)[k] for k in range(len(Plan._fields))))
    with without_gil(count * plan.cost >= _WORTH_THE_GIL):
        fill(plan, block, threads, count, *memory)


@routine(python=True, raises=True)
def fill_for_python(plan: Packed, block: Locked, threads: int, count: int, out: Buffer, parameters: Packed) -> None:
    _fill_packed(plan, block, threads, count, out, parameters)


@routine(python=True, nogil=True, raises=True)
def fill_laid_out(plan: Plan, block: Words, threads: int, count: int, layout: Integers, scatter: int) -> None:
    """For any other fill. `scatter` is the mover for the result's dtype."""
    if count == 0 and not plan.checks_empty:
        return
    parameter_shape, distinct = layout + (SHAPE + layout[NDIM]), 1
    for axis in range(layout[NDIM]):
        distinct *= parameter_shape[axis]
    needed = survey_over(layout, parameter_shape, 0, distinct)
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
