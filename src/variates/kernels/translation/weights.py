"""An index by weight in a kernel, by the same sums as `vectors.categorical`."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from variates.kernels.program import FLOAT, INTEGER, Operand
from variates.kernels.translation.arrays import Arrays
from variates.kernels.translation.objects import ArrayView, described, is_number
from variates.vectors import categorical
from variates.vectors.workspace import tolerance_of


class Weights:
    def __init__(self, code: Arrays, name: str, given: Any) -> None:
        is_flat = isinstance(given, tuple) and all(map(is_number, given))
        if not is_flat and not (isinstance(given, ArrayView) and len(given.shape) == 1):
            problem = f"{name} must be a tuple of numbers or a one-dimensional array, got {described(given)}"
            code.refuse(problem, "Take one row, or write `(a, b, c)`.")
        self._code, self._given, self._items = code, given, code.iterated(given)
        self.length = self._items.length

    def _fold(self, start: Any, combine: Callable[[Any, Operand], Any]) -> Any:
        def add(so_far: Any, weight: Any) -> Any:
            return combine(so_far, self._code.converted(weight, FLOAT))

        if isinstance(self._given, tuple):
            return reduce(add, self._given, start)
        return self._code.accumulate(self._items, start, add)

    def _checked_total(self, most: float, message: str) -> Operand:
        code = self._code

        def add(total: Operand, weight: Operand) -> Operand:
            is_valid = code.binary("&", code.compare(">=", weight, 0.0), code.compare("<=", weight, most))
            code.check(is_valid, ValueError, message, weight)
            return code.binary("+", total, weight)

        return self._fold(0.0, add)

    def _add_scaled(self, total: Operand, weight: Operand, scale: Operand) -> Operand:
        return self._code.binary("+", total, self._code.binary("*", weight, scale))

    def sum_near_one(self) -> Operand:
        code, total = self._code, self._checked_total(math.inf, categorical.BAD_CHANCE)
        dtype = self._given.dtype if isinstance(self._given, ArrayView) else FLOAT
        tolerance, excess = tolerance_of(None, np.zeros((), dtype), 0.5), code.binary("-", total, 1.0)
        is_near = code.binary(
            "&", code.compare("<=", excess, tolerance), code.compare(">=", excess, -tolerance)
        )
        code.check(is_near, ValueError, categorical.BAD_SUM, total)
        return total

    def scale_and_total(self) -> tuple[Operand, Operand]:
        code, total = self._code, self._checked_total(math.nextafter(math.inf, 0), categorical.BAD_WEIGHT)

        def rescaled() -> tuple[Operand, Operand]:
            code.check(code.compare(">", total, 0.0), ValueError, categorical.NO_WEIGHT)
            scale = code.select(code.compare("<", total, 1.0), categorical.SCALE_UP, categorical.SCALE_DOWN)
            return scale, self._fold(0.0, lambda total, weight: self._add_scaled(total, weight, scale))

        is_tiny = code.compare("<", total, categorical.LEAST_TOTAL)
        is_extreme = code.binary("|", is_tiny, code.compare(">", total, categorical.MOST_TOTAL))
        return code.branch(is_extreme, rescaled, lambda: (1.0, total))

    def index(self, fraction: Operand, scale: Operand, total: Operand) -> Operand:
        code, target = self._code, self._code.binary("*", fraction, total)

        def add(so_far: tuple[Operand, Operand], weight: Operand) -> tuple[Operand, Operand]:
            running = self._add_scaled(so_far[0], weight, scale)
            is_passed = code.converted(code.compare("<=", running, target), INTEGER)
            return running, code.binary("+", so_far[1], is_passed)

        return self._fold((0.0, 0), add)[1]
