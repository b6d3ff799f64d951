"""The compiled entry points of one engine and specialization, as Python calls them."""

from collections.abc import Sequence
from functools import cache, cached_property
from operator import attrgetter

import numpy as np

from variates.bulk import kernels
from variates.bulk.fill import fill_laid_out, plan
from variates.bulk.layout import Operand, lay_out, mover
from variates.bulk.single import boxed_single
from variates.bulk.tiles import Plan
from variates.distributions.specialization import Specialization
from variates.engines.core.block import start_of
from variates.engines.core.machine import Machine
from variates.generator.python import express


class EntryPoints:
    """Each part is compiled, or loaded, when it is first used."""

    def __init__(self, machine: Machine, spec: Specialization) -> None:
        self.machine, self.spec, self.dtype = machine, spec, spec.dtype
        self._words = express.route_words(spec)

    def route(self, is_one: bool, gives_python_number: bool) -> express.Route:
        """For express calls with single parameters. It serves this kind of call, and those before it."""
        if is_one:
            self._words[express.ONE] = boxed_single(self.machine, self.spec).address
        else:
            self._words[express.PLAN :] = np.array(self.plan, np.int64)  # at one stroke, for other threads
        return express.Route(self._words, self.dtype, gives_python_number)

    @cached_property
    def plan(self) -> Plan:
        return plan(self.machine, self.spec, attrgetter("address"), is_laid_out=False)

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
        fill_laid_out.entry(laid_out_plan, block, threads, out.size, start_of(layout), scatter)


def _operand(mover_address: int, array: np.ndarray) -> Operand:
    strides = [stride if extent > 1 else 0 for stride, extent in zip(array.strides, array.shape, strict=True)]
    return Operand(mover_address, start_of(array), array.itemsize, strides)


entry_points_for = cache(EntryPoints)
