"""Arithmetic with a modulus that is known only when the code runs. A modulus of 0 stands for 2**64."""

from typing import Any

import numpy as np

from variates.engines.core.engine import whole_number
from variates.jit import routine
from variates.simd import Value, Word, cases, lanewise, repeat, where

NO_WAY_BACK = "steps must not be negative: the oldest term's multiplier has no inverse modulo m"


@lanewise
def plus(a: Value, b: Value, m: Value) -> Value:
    return where(a >= m - b, a - (m - b), a + b)


@lanewise
def _by_doubling(a: Value, b: Value, m: Value) -> Value:
    def take_bit(_: Value, total: Value, term: Value, bits: Value) -> tuple[Value, ...]:
        return plus(total, term * (bits & 1), m), plus(term, term, m), bits >> 1

    return repeat(64, take_bit, a & 0, a, b)[0]


@routine(cold=True)
def _long_product(a: Word, b: Word, m: Word) -> Word:
    return _by_doubling(a, b, m)


@lanewise
def times(a: Value, b: Value, m: Value) -> Value:
    return cases(
        (m & m - 1) == 0,
        lambda: a * b & m - 1,
        lambda: cases((a | b) >> 32 == 0, lambda: a * b % m, lambda: _long_product(a, b, m)),
    )


def fraction(x: Value, m: Value) -> Value:
    return x.astype(np.float64) / where(m == 0, 2.0**64, m.astype(np.float64))


@lanewise
def nonzero_residue(word: Value, m: Value) -> Value:
    return word % (m - 1) + 1


def inverse_or_zero(a: int, m: int) -> int:
    try:
        return pow(a, -1, m)
    except ValueError:
        return 0


def as_modulus(m: Any) -> int:
    if not 2 <= whole_number("m", m) <= 2**64:
        raise ValueError(f"m must be from 2 to 2**64, got {m}")
    return int(m)
