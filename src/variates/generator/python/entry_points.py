"""The compiled entry points of one engine and specialization, as Python calls them."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from variates.bulk import kernels, python_calls
from variates.bulk.fill import fill_laid_out, plan
from variates.bulk.layout import Operand, lay_out, mover
from variates.bulk.tiles import Plan
from variates.distributions.specialization import Specialization
from variates.engines.core.machine import Machine

# A routine of `python_calls`, its setup and the result's dtype. A plain tuple is the quickest to take apart.
Shortcut = tuple[Callable[..., Any], tuple[Any, ...], np.dtype]


class EntryPoints:
    """Each part is compiled, or loaded, when it is first used."""

    def __init__(self, machine: Machine, spec: Specialization) -> None:
        self.machine, self.spec, self.dtype = machine, spec, spec.dtype

    @cached_property
    def for_one(self) -> Shortcut:
        entry = python_calls.one(self.machine, self.spec).entry
        return entry, python_calls.setup_of(self.spec), self.dtype

    @cached_property
    def plan(self) -> Plan:
        return plan(self.machine, self.spec, attrgetter("address"), is_laid_out=False)

    @cached_property
    def for_many(self) -> Shortcut:
        return python_calls.many.entry, python_calls.setup_of(self.spec, self.plan), self.dtype

    @cached_property
    def _laid_out(self) -> tuple[Plan, int, int, int]:
        return (
            plan(self.machine, self.spec, attrgetter("address"), is_laid_out=True),
            kernels.kernel(self.spec, True).address,
            kernels.validator(self.spec, True).address,
            mover(self.dtype, None).address,
        )

    def fill_laid_out(
        self,
        block: int,
        threads: int,
        out: np.ndarray,
        parameters: Sequence[np.ndarray],
        shape: tuple[int, ...],
    ) -> None:
        laid_out_plan, kernel, validator, scatter = self._laid_out
        operands = [_operand(0 if out.flags.c_contiguous else scatter, out)]
        for parameter, kind in zip(parameters, self.spec.kinds, strict=True):
            operands.append(_operand(mover(parameter.dtype, kind).address, parameter))
        layout = np.array(lay_out(kernel, validator, out.shape, shape, operands), np.int64)
        fill_laid_out.entry(laid_out_plan, block, threads, out.size, layout.ctypes.data, scatter)


def _operand(mover_address: int, array: np.ndarray) -> Operand:
    strides = [stride if extent > 1 else 0 for stride, extent in zip(array.strides, array.shape, strict=True)]
    return Operand(mover_address, array.ctypes.data, array.itemsize, strides)


entry_points_for = cache(EntryPoints)
