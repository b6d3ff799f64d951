"""Uniform integers: the words, read as a fraction in [0, 1), times the number of outcomes, rounded down.

Up to 2**32 outcomes take one word and more take two, so no two probabilities differ by more than 1 part in
2**32, and nothing is ever rejected.
"""

import numpy as np

from variates.distributions.hints import Hints
from variates.distributions.law import INTEGER_DTYPES, Law, Method
from variates.interop import ParameterRangeError, require
from variates.simd import Value, constant, floor, maximum, minimum, where
from variates.vmath.bits import LOW_HALF, multiply_high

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
            message = f"{name} must be an integer of at most 64 bits, got {{}}"
            require(~((x < -(2.0**63)) | (x >= 2.0**64)), message, x, error=ParameterRangeError)
            require(floor(x) == x, message, x)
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


def up_to(word: Value, span: Value) -> Value:
    """From 0 to `span`, which is below 2**32."""
    if word.lanes == span.lanes == 1:
        return multiply_high(word, span + 1)
    span, upper, lower = span & LOW_HALF, word >> 32, word & LOW_HALF
    return upper * span + upper + (lower * span + lower >> 32) >> 32


def up_to_wide(first: Value, second: Value, span: Value) -> Value:
    outcomes = span + 1
    middle = first * outcomes
    carry = (middle + multiply_high(second, outcomes) < middle).astype(np.uint64)
    return where(outcomes == 0, first, multiply_high(first, outcomes) + carry)


_WIDE = Method(lambda first, second, *bounds: up_to_wide(first, second, _span(*bounds)), words=2)

INTEGERS = Law(
    "integers",
    {"inversion": Method(lambda word, *bounds: up_to(word, _span(*bounds)), hints=Hints(few=64))},
    ("low", "high", "endpoint"),
    shape_count=3,
    check=_check,
    place=lambda offset, dtype, low, high, endpoint: (_exact(low)[0] + offset).astype(dtype),
    dtypes=(*INTEGER_DTYPES, np.dtype(bool)),
    whole_parameters=("low", "high", "endpoint"),
    checks_empty=False,  # as in NumPy, so that `integers(len(x), size=len(x))` works for an empty x
    wide=(lambda *bounds: _span(*bounds) > LOW_HALF, _WIDE),
)

# The words themselves, for `bytes`.
WORDS = Law(
    "words",
    {"reference": Method(lambda word: word, hints=Hints(is_verbatim=True))},
    dtypes=(np.dtype(np.uint64),),
)
