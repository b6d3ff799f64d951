"""The samplers that are sums of normal variates, written out as statements of a kernel.

They then run in lanes, and under Sobol' sampling each of their normals takes a coordinate.
"""

from collections.abc import Callable

import numpy as np

from variates.kernels.program import FLOAT, INTEGER, Operand
from variates.kernels.translation.arrays import Arrays
from variates.kernels.translation.objects import ArrayView, Iterated, Outside
from variates.samplers import brownian
from variates.samplers.sampler import FIELDS, WIDTH
from variates.vectors import multivariate_normal

_TABLES = Outside(frozenset(), "a sampler is immutable")


class NormalVectors:
    def __init__(self, code: Arrays, block: Operand, normal: Callable[[], Operand]) -> None:
        self._code, self._block, self._normal = code, block, normal
        self._width = code.compute("field", INTEGER, block, detail=WIDTH)

    def _table(self, field: int, dtype: np.dtype, *columns: Operand) -> ArrayView:
        """One with an entry or a row for each entry of the vector."""
        code = self._code
        strides = (*(code.binary("*", count, 8) for count in columns), 8)
        start = code.compute("field", INTEGER, self._block, detail=FIELDS + field)
        return ArrayView(_TABLES, dtype, start, (self._width, *columns), strides)

    def _at(self, array: ArrayView, *places: Operand) -> Operand:
        """No index needs a check, since the sampler has made them."""
        for place in places[:-1]:
            array = self._code.entry(array, place)
        return self._code.iterated(array).item(places[-1])

    def bridge(self) -> ArrayView:
        """The same arithmetic as that of `BrownianMotion` in a fill."""
        code = self._code
        places, weights = self._table(brownian.PLACES, INTEGER, 3), self._table(brownian.WEIGHTS, FLOAT, 3)
        path = code.allocate((code.binary("+", self._width, 1),), FLOAT)
        code.write(code.entry(path, 0), 0.0)

        def add_point(step: Operand) -> None:
            factors = [*(self._at(path, self._at(places, step, k)) for k in (0, 1)), self._normal()]
            left, right, own = (code.binary("*", self._at(weights, step, k), factors[k]) for k in range(3))
            point = code.entry(path, self._at(places, step, 2))
            code.write(point, code.binary("+", code.binary("+", left, right), own))

        code.repeat(self._width, add_point)
        return ArrayView(path.memory, FLOAT, 1, (self._width,), (1,))

    def write_correlated(self, row: ArrayView) -> None:
        """A draw of a `MultivariateNormal`."""
        code, width, fields = self._code, self._width, multivariate_normal
        mean, ends = self._table(fields.MEAN, FLOAT), self._table(fields.ENDS, INTEGER)
        factor, normals = self._table(fields.FACTOR, FLOAT, width), code.allocate((width,), FLOAT)
        code.repeat(width, lambda k: code.write(code.entry(normals, k), self._normal()))

        def write_entry(i: Operand) -> None:
            terms = Iterated(
                self._at(ends, i), lambda k: code.binary("*", self._at(factor, i, k), self._at(normals, k))
            )
            total = code.accumulate(terms, 0.0, lambda so_far, term: code.binary("+", so_far, term))
            code.write(code.entry(row, i), code.binary("+", self._at(mean, i), total))

        code.repeat(width, write_entry)
