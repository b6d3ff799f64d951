"""t vectors and Wishart matrices in a kernel, by the same arithmetic and words as in `vectors`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.kernels.program import FLOAT, Operand
from variates.kernels.sampling import SOBOL
from variates.kernels.translation.arrays import Arrays
from variates.kernels.translation.objects import ArrayView, Iterated, described, is_number
from variates.vectors import multivariate_t, scale_matrices, wishart
from variates.vectors.categorical import FRACTION


class MatrixLaws:
    """`draw(law, *parameters)` gives one value, and `peek` does so without moving the path's engine."""

    def __init__(
        self,
        code: Arrays,
        normal: Callable[[], Operand],
        draw: Callable[..., Operand],
        peek: Callable[..., Operand],
    ) -> None:
        self._code, self._normal, self._draw, self._peek = code, normal, draw, peek

    def _at(self, matrix: ArrayView, i: Operand, k: Operand) -> Operand:
        return self._code.iterated(self._code.entry(matrix, i)).item(k)

    def _set(self, matrix: ArrayView, i: Operand, k: Operand, value: Operand) -> None:
        self._code.write(self._code.entry(self._code.entry(matrix, i), k), value)

    def _dot(self, count: Operand, factors: Callable[[Operand], tuple[Operand, Operand]]) -> Operand:
        code = self._code
        return code.accumulate(
            Iterated(count, factors), 0.0, lambda total, pair: code.compute("fma", FLOAT, *pair, total)
        )

    def _finite(self, name: str, given: Operand) -> Operand:
        code, x = self._code, self._code.converted(given, FLOAT)
        is_finite = code.compare("<", code.compute("fabs", FLOAT, x), math.inf)
        code.check(is_finite, ValueError, f"{name} must be finite, got {{}}", x)
        return x

    def _number(self, name: str, given: Any) -> Operand:
        if not is_number(given):
            self._code.refuse(f"{name} must be a number, got {described(given)}", "Draw one at a time.")
        return self._code.converted(given, FLOAT)

    def _factor(self, name: str, given: Any) -> ArrayView:
        code = self._code
        if not isinstance(given, ArrayView) or len(given.shape) != 2:
            code.refuse(
                f"{name} must be a two-dimensional array, got {described(given)}", "Pass it in as one."
            )
        d, columns = given.shape
        is_square = code.binary("&", code.compare("==", d, columns), code.compare(">", d, 0))
        code.check(
            is_square,
            ValueError,
            f"{name} must be square and not empty, got the shape ({{}}, {{}})",
            d,
            columns,
        )
        size = code.binary("*", d, d)
        cells = code.allocate((code.binary("+", size, 1),), FLOAT)  # the last is for the factor's miss
        factor = ArrayView(cells.memory, FLOAT, 0, (d, d), (d, 1))
        code.repeat(
            d,
            lambda i: code.repeat(
                d, lambda k: self._set(factor, i, k, self._finite(name, self._at(given, i, k)))
            ),
        )
        code.emit("factorise", [], d, detail=cells.memory)
        miss = code.iterated(cells).item(size)
        code.check(
            code.compare("==", miss, 0.0), np.linalg.LinAlgError, name + scale_matrices.NOT_VALID, miss
        )
        return factor

    def t_vector(self, loc: Any, shape: Any, df: Any) -> ArrayView:
        code, df, factor = self._code, self._number("df", df), self._factor("shape", shape)
        is_flat = isinstance(loc, tuple) and all(map(is_number, loc))
        if not is_flat and not (isinstance(loc, ArrayView) and len(loc.shape) == 1):
            problem = f"loc must be a tuple of numbers or a one-dimensional array, got {described(loc)}"
            code.refuse(problem, "Take one row.")
        centre, d = code.iterated(loc), factor.shape[0]
        message = "loc must have an entry for each of the {} rows of shape, got {}"
        code.check(code.compare("==", centre.length, d), ValueError, message, d, centre.length)
        code.check(code.compare(">=", df, 1e-300), ValueError, multivariate_t.BAD_DF, df)
        # It shares the first normal's word, unless that takes a coordinate and no word.
        stretch = (self._draw if code.sampling == SOBOL else self._peek)(multivariate_t.STRETCH, df)
        normals, vector = code.allocate((d,), FLOAT), code.allocate((d,), FLOAT)
        code.repeat(d, lambda k: code.write(code.entry(normals, k), self._normal()))

        def write_entry(i: Operand) -> None:
            x = self._dot(d, lambda k: (self._at(factor, i, k), code.iterated(normals).item(k)))
            x = code.select(code.compare("==", x, 0.0), x, code.binary("*", stretch, x))
            code.write(code.entry(vector, i), code.binary("+", self._finite("loc", centre.item(i)), x))

        code.repeat(d, write_entry)
        return vector

    def _bartlett(self, df: Operand, d: Operand) -> ArrayView:
        code, triangle = self._code, self._code.allocate((d, d), FLOAT)

        def unused(i: Operand, k: Operand) -> None:
            if code.sampling != SOBOL:
                self._draw(FRACTION)
            self._set(triangle, i, k, 0.0)

        def write_row(i: Operand) -> None:
            code.repeat(i, lambda k: self._set(triangle, i, k, self._normal()))
            gamma = self._draw(wishart.DIAGONAL, code.binary("*", 0.5, code.binary("-", df, i)))
            self._set(triangle, i, i, code.compute("sqrt", FLOAT, code.binary("*", 2.0, gamma)))
            after = code.binary("+", i, 1)
            code.repeat(code.binary("-", d, after), lambda k: unused(i, code.binary("+", after, k)))

        code.repeat(d, write_row)
        return triangle

    def wishart(self, df: Any, scale: Any) -> ArrayView:
        code, df, factor = self._code, self._number("df", df), self._factor("scale", scale)
        d, least = factor.shape[0], code.binary("-", factor.shape[0], 1)
        is_valid = code.binary("&", code.compare(">", df, least), code.compare("<=", df, 1e300))
        code.check(is_valid, ValueError, wishart.BAD_DF, least, df)

        def matrix_of(factors: Callable[[Operand, Operand, Operand], tuple[Operand, Operand]]) -> ArrayView:
            product = code.allocate((d, d), FLOAT)

            def write_entry(i: Operand, j: Operand) -> None:
                self._set(product, i, j, self._dot(d, lambda k: factors(i, j, k)))

            code.repeat(d, lambda i: code.repeat(d, lambda j: write_entry(i, j)))
            return product

        triangle = self._bartlett(df, d)
        root = matrix_of(lambda i, j, k: (self._at(factor, i, k), self._at(triangle, k, j)))
        return matrix_of(lambda i, j, k: (self._at(root, i, k), self._at(root, j, k)))
