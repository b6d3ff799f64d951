"""Uniform integers: the words, read as a fraction in [0, 1), times the number of outcomes, rounded down.

Up to 2**32 outcomes take one word and more take two, so no two probabilities differ by more than 1 part in
2**32, and nothing is ever rejected.
"""

import numpy as np

from variates.distributions.law import Law, Method
from variates.jit import Value, constant, floor, maximum, minimum, require, where
from variates.vmath.bits import LOW_HALF, multiply_high

_DTYPES = tuple(map(np.dtype, "int64 int32 int16 int8 uint64 uint32 uint16 uint8 bool".split()))  # noqa: SIM905

# A bound lies in [-2**63, 2**64): its low 64 bits, and whether it is negative.
_Exact = tuple[Value, Value]


def _exact(x: Value) -> _Exact:
    if x.dtype.kind != "f":
        return x.view(np.uint64), x < 0
    return where(
        x < 0, minimum(x, 0.0).astype(np.int64).view(np.uint64), maximum(x, 0.0).astype(np.uint64)
    ), x < 0


def _at_most(left: _Exact, right: _Exact) -> Value:
    return (left[1] & ~right[1]) | ((left[1] == right[1]) & (left[0] <= right[0]))


def _greatest(high: Value, endpoint: Value) -> _Exact:
    bits, is_negative = _exact(high)
    is_open = endpoint == 0
    return bits - is_open.astype(np.uint64), is_negative | (is_open & (bits == 0))


def _check(dtype: np.dtype, low: Value, high: Value, endpoint: Value) -> None:
    for name, x in (("low", low), ("high", high)):
        if x.dtype.kind == "f":
            is_whole = (floor(x) == x) & (x >= -(2.0**63)) & (x < 2.0**64)
            require(is_whole, f"{name} must be an integer of at most 64 bits, got {{}}", x)
    least, most = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    in_order = _at_most(_exact(low), _exact(high))
    is_open = endpoint == 0
    require(
        ~is_open | ~_at_most(_exact(high), _exact(low)),
        "high must be above low, got low={} and high={}",
        low,
        high,
    )
    require(in_order, "high must be at least low, got low={} and high={}", low, high)
    fits = _at_most(_exact(constant(least, np.int64)), _exact(low))
    require(fits, f"low must be at least {least} for {dtype}, got {{}}", low)
    fits = _at_most(_greatest(high, endpoint), _exact(constant(most, np.uint64)))
    require(fits, f"high must be at most {most + 1} for {dtype}, or {most} with endpoint, got {{}}", high)


def _span(low: Value, high: Value, endpoint: Value) -> Value:
    """The number of outcomes, less one."""
    return _greatest(high, endpoint)[0] - _exact(low)[0]


def _from_one_word(word: Value, *bounds: Value) -> Value:
    span = _span(*bounds) & LOW_HALF
    upper, lower = word >> 32, word & LOW_HALF
    return upper * span + upper + (lower * span + lower >> 32) >> 32


def _from_two_words(first: Value, second: Value, *bounds: Value) -> Value:
    outcomes = _span(*bounds) + 1
    middle = first * outcomes
    carry = (middle + multiply_high(second, outcomes) < middle).astype(np.uint64)
    return where((outcomes == 0).repeat(first.lanes), first, multiply_high(first, outcomes) + carry)


INTEGERS = Law(
    "integers",
    {"inversion": Method(_from_one_word)},
    ("low", "high", "endpoint"),
    shapes=3,
    check=_check,
    place=lambda offset, dtype, low, high, endpoint: (_exact(low)[0] + offset).astype(dtype),
    dtypes=_DTYPES,
    whole_parameters=("low", "high", "endpoint"),
    checks_empty=False,  # as in NumPy, so that `integers(len(x), size=len(x))` works for an empty x
    wide=(lambda *bounds: _span(*bounds) > LOW_HALF, Method(_from_two_words, words=2)),
)

# The words themselves, for `bytes`.
WORDS = Law(
    "words", {"reference": Method(lambda word: word, is_verbatim=True)}, dtypes=(np.dtype(np.uint64),)
)
