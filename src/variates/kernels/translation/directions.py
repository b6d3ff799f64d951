"""Unit vectors in a kernel, by the same arithmetic as `vectors.directions`."""

from collections.abc import Callable
from typing import Any

from variates.kernels.program import FLOAT, Operand, is_invariant
from variates.kernels.translation.arrays import Arrays
from variates.kernels.translation.objects import ArrayView, Iterated, described, is_number
from variates.vectors import directions


class Directions:
    def __init__(self, code: Arrays, normal: Callable[[], Operand]) -> None:
        self._code, self._normal = code, normal

    def _product(self, a: Operand, b: Operand) -> Operand:
        return self._code.binary("*", a, b)

    def _sum(self, a: Operand, b: Operand) -> Operand:
        return self._code.binary("+", a, b)

    def _quotient(self, a: Operand, b: Operand) -> Operand:
        """No divisor here is 0, so this spares the check."""
        return self._code.compute("/", FLOAT, a, b)

    def _dot(self, a: ArrayView, b: ArrayView) -> Operand:
        first, second = self._code.iterated(a), self._code.iterated(b)
        terms = Iterated(first.length, lambda k: self._product(first.item(k), second.item(k)))
        return self._code.accumulate(terms, 0.0, self._sum)

    def _length(self, vector: ArrayView) -> Operand:
        return self._code.compute("sqrt", FLOAT, self._dot(vector, vector))

    def _set(self, vector: ArrayView, entry: Callable[[Operand], Operand]) -> None:
        code = self._code
        code.repeat(vector.shape[0], lambda k: code.write(code.entry(vector, k), entry(k)))

    def _divide(self, vector: ArrayView, divisor: Operand) -> None:
        self._set(vector, lambda k: self._quotient(self._code.iterated(vector).item(k), divisor))

    def uniform(self, dim: Any) -> ArrayView:
        code = self._code
        dim = code.whole(dim, "dim")
        code.check(code.compare(">=", dim, 1), ValueError, directions.BAD_DIM, dim)
        vector = code.allocate((dim,), FLOAT)
        self._set(vector, lambda k: self._normal())
        self._divide(vector, self._length(vector))
        return vector

    def _unit(self, mu: Any) -> ArrayView:
        code = self._code
        is_flat = isinstance(mu, tuple) and all(map(is_number, mu))
        if not is_flat and not (isinstance(mu, ArrayView) and len(mu.shape) == 1):
            problem = f"mu must be a tuple of numbers or a one-dimensional array, got {described(mu)}"
            code.refuse(problem, "Take one row, or write `(x, y, z)`.")
        given = code.iterated(mu)
        if not is_invariant(given.length):
            code.refuse(
                "mu must have the same length in all paths, and in each pass of a loop", "Pass a whole row."
            )
        code.check(code.compare(">=", given.length, 2), ValueError, directions.SHORT_MU, given.length)
        unit = code.allocate((given.length,), FLOAT)
        self._set(unit, lambda k: code.converted(given.item(k), FLOAT))
        length = self._length(unit)
        miss = code.compute("fabs", FLOAT, code.binary("-", length, 1.0))
        code.check(
            code.compare("<=", miss, directions.UNIT_TOLERANCE), ValueError, directions.NOT_UNIT, length
        )
        self._divide(unit, length)
        return unit

    def around(self, mu: Any, half_tangent: Callable[[Operand], Operand]) -> ArrayView:
        """A von Mises-Fisher vector. `half_tangent(dim)` draws its angle from mu."""
        code, mu = self._code, self._unit(mu)
        tangent, vector = half_tangent(mu.shape[0]), code.allocate(mu.shape, FLOAT)
        first, mu_rest, rest = code.item(mu, 0), *(code.item(x, slice(1, None)) for x in (mu, vector))
        self._set(rest, lambda k: self._normal())
        along, square = self._dot(mu_rest, rest), self._product(tangent, tangent)
        total = self._sum(1.0, square)
        cosine = self._quotient(code.binary("-", 1.0, square), total)
        reach = self._quotient(self._product(2.0, tangent), self._product(total, self._length(rest)))
        shift = self._quotient(along, self._sum(1.0, code.compute("fabs", FLOAT, first)))

        def combined(mean: Operand, across: Operand) -> Operand:
            return self._sum(self._product(cosine, mean), self._product(reach, across))

        def later_entry(k: Operand) -> Operand:
            mean, normal = code.iterated(mu_rest).item(k), code.iterated(rest).item(k)
            return combined(mean, code.binary("-", normal, self._product(shift, mean)))

        across = code.select(code.compare("<", first, 0.0), along, code.unary("-", along))
        code.write(code.entry(vector, 0), combined(first, across))
        self._set(rest, later_entry)
        return vector
