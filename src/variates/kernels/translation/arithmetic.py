"""Operators on numbers, with Python's meaning and Numba's types. Constants are worked out at once."""

import contextlib
import operator
from collections.abc import Callable
from typing import Any

from variates.kernels.program import BOOL, FLOAT, INTEGER, Operand, Variable, dtype_of
from variates.kernels.translation.merging import common_dtype
from variates.kernels.translation.objects import ArrayView, described, is_number
from variates.kernels.translation.recorder import Recorder

_OF_CONSTANTS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"//": operator.floordiv, "%": operator.mod, "**": operator.pow},
    **{
        "&": operator.and_,
        "|": operator.or_,
        "^": operator.xor,
        "<<": operator.lshift,
        ">>": operator.rshift,
    },
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}
_BITWISE, _SHIFTS = ("&", "|", "^"), ("<<", ">>")
_LONGEST_PRODUCT = 16  # the greatest constant power of a float that is taken by multiplying


class Arithmetic(Recorder):
    def number(self, thing: Any) -> Operand:
        """A bool, int64 or float64."""
        if not is_number(thing):
            is_whole = isinstance(thing, ArrayView | tuple)
            self.refuse(
                f"a number is needed here, got {described(thing)}",
                "Write a loop over its items. To give each path one item of an argument, pass `va.each(a)`."
                if is_whole
                else "A kernel computes with floats, integers and bools.",
            )
        if (dtype := dtype_of(thing)) not in (BOOL, INTEGER, FLOAT):
            wider = "float" if dtype.kind == "f" else "int"
            self.refuse(
                f"a kernel computes in float64 and int64, and this is a {dtype}",
                f"Put `{wider}(...)` around it, or convert its array with `astype`.",
            )
        return thing

    def converted(self, x: Operand, dtype: Any) -> Operand:
        """To a type that is no narrower."""
        if dtype_of(x) == dtype:
            return x
        if isinstance(x, Variable):
            return self.compute("convert", dtype, x, detail=dtype)
        try:
            return float(x) if dtype == FLOAT else int(x)
        except OverflowError:
            self.refuse("this integer is too large for a float", "Write `math.inf`.")

    def real(self, thing: Any) -> Operand:
        return self.converted(self.number(thing), FLOAT)

    def whole(self, thing: Any, what: str) -> Operand:
        if dtype_of(self.number(thing)) == FLOAT:
            self.refuse(
                f"{what} must be an integer, got a float", "Put `int(...)` around it, or divide with `//`."
            )
        return self.converted(thing, INTEGER)

    def alike(self, *things: Any) -> list[Operand]:
        dtype = common_dtype([self.number(x) for x in things])
        return [self.converted(x, dtype) for x in things]

    def truth(self, thing: Any) -> Operand:
        if thing is None or isinstance(thing, str | tuple) or callable(thing):
            return bool(thing)
        return thing if dtype_of(self.number(thing)) == BOOL else self.compare("!=", thing, 0)

    def negation(self, condition: Operand) -> Operand:
        return self.compute("~", BOOL, condition) if isinstance(condition, Variable) else not condition

    def select(self, condition: Operand, if_true: Any, if_false: Any) -> Operand:
        a, b = self.alike(if_true, if_false)
        if not isinstance(condition, Variable):
            return a if condition else b
        return self.compute("select", dtype_of(a), condition, a, b)

    def compare(self, symbol: str, left: Any, right: Any) -> Operand:
        if not any(isinstance(self.number(x), Variable) for x in (left, right)):
            return _OF_CONSTANTS[symbol](left, right)
        return self.compute(symbol, BOOL, *self.alike(left, right))

    def unary(self, symbol: str, thing: Any) -> Operand:
        x = self.number(thing)
        if symbol == "~":
            return self.negation(x) if dtype_of(x) == BOOL else self.binary("^", x, -1)
        x = self.converted(x, FLOAT if dtype_of(x) == FLOAT else INTEGER)
        if symbol == "+":
            return x
        return self.compute("negative", dtype_of(x), x) if isinstance(x, Variable) else -x

    def binary(self, symbol: str, left: Any, right: Any, wraps: bool = True) -> Operand:
        """Integers wrap at 64 bits. Without `wraps`, constants such as 2**64 stay exact."""
        left, right = self.number(left), self.number(right)
        dtype = common_dtype([left, right])
        if symbol in _BITWISE + _SHIFTS and dtype == FLOAT:
            self.refuse(f"`{symbol}` needs integers or bools, got a float", "Put `int(...)` around it.")
        if (folded := _folded(symbol, left, right, wraps)) is not None:
            return folded
        if symbol == "**":
            return self._power(left, right)
        if dtype == BOOL and symbol not in _BITWISE:
            dtype = INTEGER
        left, right = (self.converted(x, FLOAT if symbol == "/" else dtype) for x in (left, right))
        if symbol in ("/", "//", "%"):
            self.check(self.compare("!=", right, 0), ZeroDivisionError, "division by zero")
        elif symbol in _SHIFTS:
            self.check(self.compare(">=", right, 0), ValueError, "negative shift count")
        if dtype_of(left) == INTEGER and (simpler := self._simpler(symbol, left, right)) is not None:
            return simpler
        return self.compute(symbol, dtype_of(left), left, right)

    def _simpler(self, symbol: str, left: Operand, right: Operand) -> Operand | None:
        if not isinstance(left, Variable) and (symbol, left) == ("+", 0):
            return right
        if isinstance(right, Variable):
            return None
        if (symbol, right) in (("+", 0), ("-", 0), ("*", 1)):
            return left
        if symbol in ("//", "%") and isinstance(right, int) and right > 0 and right.bit_count() == 1:
            return (
                self.binary(">>", left, right.bit_length() - 1)
                if symbol == "//"
                else self.binary("&", left, right - 1)
            )
        return None

    def _power(self, base: Operand, exponent: Operand) -> Operand:
        is_constant = not isinstance(exponent, Variable)
        if FLOAT not in (dtype_of(base), dtype_of(exponent)) and not (is_constant and exponent < 0):  # type: ignore[operator]
            base, exponent = self.converted(base, INTEGER), self.converted(exponent, INTEGER)
            message = "an integer cannot be raised to a negative integer, got {}; make the base a float"
            self.check(self.compare(">=", exponent, 0), ValueError, message, exponent)
            if is_constant and exponent == 2:
                return self.binary("*", base, base)
            return self.compute("integer power", INTEGER, base, exponent)
        if self.is_in_jitted and FLOAT not in (dtype_of(base), dtype_of(exponent)):
            self.refuse("Numba rounds a negative power of an integer to an integer", "Make the base a float.")
        return self.real_power(base, exponent)

    def real_power(self, base: Any, exponent: Any) -> Operand:
        base, exponent = self.real(base), self.real(exponent)
        if isinstance(exponent, float):
            if exponent.is_integer() and abs(exponent) <= _LONGEST_PRODUCT:
                return self.compute("whole power", FLOAT, base, detail=int(exponent))
            if exponent == 0.5:
                return self.compute("half power", FLOAT, base)
        return self.compute("math", FLOAT, base, exponent, detail="pow")


def _folded(symbol: str, left: Any, right: Any, wraps: bool) -> Any:
    """None for what must wait until the code runs: an error, or a power that depends on the C library."""
    if isinstance(left, Variable) or isinstance(right, Variable):
        return None
    if symbol in ("**", "<<") and (float in (type(left), type(right)) or not 0 <= right <= 4096):
        return None
    with contextlib.suppress(ArithmeticError, ValueError):
        result = _OF_CONSTANTS[symbol](left, right)
        return (result + 2**63) % 2**64 - 2**63 if wraps and type(result) is int else result
    return None
