"""Arithmetic on numbers held as the sum of two floats, which has about twice the precision of one.

The approach is that of Dekker, "A floating-point technique for extending the available precision" (1971).
Nothing here allows for infinities, and underflow costs the low part its precision.
"""

from typing import Any, NamedTuple

from variates.simd import Value, fma, sqrt, where


class Pair(NamedTuple):
    high: Value
    low: Value

    def rounded(self) -> Value:
        return self.high + self.low

    def tidied(self) -> "Pair":
        """The same number, with a low part of at most half an ulp of the high part."""
        return ordered_sum(self.high, self.low)

    def plus_small(self, small: Any) -> "Pair":
        return Pair(self.high, self.low + small)

    def scaled(self, factor: Any) -> "Pair":
        """Times a power of two of either sign, which is exact."""
        return Pair(self.high * factor, self.low * factor)


# A constant of `coefficients` is a plain tuple.
AnyPair = tuple[Any, Any]


def pick(condition: Value, if_true: AnyPair, if_false: AnyPair) -> Pair:
    return Pair(where(condition, if_true[0], if_false[0]), where(condition, if_true[1], if_false[1]))


def exact_sum(a: Value, b: Any) -> Pair:
    total = a + b
    from_b = total - a
    return Pair(total, (a - (total - from_b)) + (b - from_b))


def ordered_sum(larger: Any, smaller: Any) -> Pair:
    """`exact_sum` in half the steps, where `larger` is a multiple of an ulp of `smaller`, as 0 is too."""
    total = larger + smaller
    return Pair(total, (larger - total) + smaller)


def exact_product(a: Value, b: Any) -> Pair:
    high = a * b
    return Pair(high, fma(a, b, -high))


def product_onto(larger: Any, a: Any, b: Any) -> Pair:
    """larger + a * b, where `larger` is 0 or near enough to the result that their difference is exact."""
    total = fma(a, b, larger)
    return Pair(total, fma(a, b, larger - total))


def add(a: Pair, b: AnyPair) -> Pair:
    return exact_sum(a.high, b[0]).plus_small(a.low + b[1])


def times(a: AnyPair, factor: Value) -> Pair:
    high, low = exact_product(factor, a[0])
    return Pair(high, fma(factor, a[1], low))


def multiply(a: Pair, b: AnyPair) -> Pair:
    high, low = times(b, a.high)
    return Pair(high, fma(a.low, b[0], low))


def divide(a: AnyPair, b: Pair) -> Pair:
    high = a[0] / b.high
    return Pair(high, fma(-high, b.low, fma(-high, b.high, a[0]) + a[1]) / b.high)


def reciprocal(a: Pair) -> Pair:
    high = 1.0 / a.high
    return Pair(high, high * fma(-high, a.low, fma(-high, a.high, 1.0)))


def square_root(a: Pair) -> Pair:
    high = sqrt(a.high)
    # The tiny term changes only a divisor of 0.
    return Pair(high, (fma(-high, high, a.high) + a.low) / fma(high, 2.0, 2.0**-1000))
