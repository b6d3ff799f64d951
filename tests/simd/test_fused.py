"""The multiply-add for CPUs without the instruction, against exact fractions."""

import itertools
import math
import re
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

import variates as va
from tests.support import assert_identical
from variates.jit import routine
from variates.simd import Buffer, across, lanewise
from variates.simd.fused import emulated_fma


@cache
def _loop(lanes):
    @lanewise
    def apply(columns, count):
        def one(at, width):
            a, b, c = (columns.view(np.float64) + (at + k * count) for k in range(3))
            a.store(emulated_fma(a.load(width), b.load(width), c.load(width)))

        across(count, lanes, one)

    @routine(f"{lanes}", python=True)
    def loop(columns: Buffer, count: int) -> None:
        apply(columns, count)

    return loop.entry


def _exactly(a, b, c):
    if not (math.isfinite(a) and math.isfinite(b)) or a == 0 or b == 0:
        return a * b + c
    if not math.isfinite(c):
        return c
    total = Fraction(a) * Fraction(b) + Fraction(c)
    try:
        return float(total)  # correctly rounded, and with the sign of a sum that underflows
    except OverflowError:
        return math.inf if total > 0 else -math.inf


def assert_rounds_once(triples):
    triples = np.array(triples, np.float64)
    expected = np.array([_exactly(*row) for row in triples.tolist()])
    for lanes in (1, 4):
        columns = triples.T.copy()
        _loop(lanes)(columns, len(triples))
        assert_identical(*(np.where(np.isnan(x), np.nan, x) for x in (columns[0], expected)))


def test_special_values():
    sizes = [0, 5e-324, 2.0**-1022, 2.0**-537, 2.0**-53, 1 - 2.0**-53, 1, 3, 2.0**512, 2.0**1000, np.inf]
    values = [np.nan, *(sign * size for size in (*sizes, np.finfo(float).max) for sign in (1.0, -1.0))]
    assert_rounds_once([*itertools.product(values, repeat=3)])


@pytest.mark.parametrize("product_exponent", [0, -890, -960, -1020, -1070, 1000, 1023])
@pytest.mark.parametrize("bits", [53, 28, 4])
def test_cancellation_and_ties(product_exponent, bits):
    """Short significands make sums that lie on a tie or just beside one, where rounding twice goes wrong."""
    rng, count = np.random.default_rng(1), 4000

    def numbers(exponents):
        significands = rng.integers(2 ** (bits - 1), 2**bits, count) * 2.0 ** (1 - bits)
        significands += rng.integers(-1, 2, count) * 2.0**-52
        return np.ldexp(significands * rng.choice([-1, 1], count), exponents)

    split = product_exponent // 2 + rng.integers(-500, 500, count)
    with np.errstate(over="ignore", invalid="ignore"):
        a, b = numbers(split), numbers(product_exponent - split)
        apart = numbers(product_exponent + rng.integers(-130, 70, count))
        cancelling = -a * b * (1 + rng.integers(-2, 3, count) * 2.0**-52)
    assert_rounds_once([*zip(a, b, apart, strict=True), *zip(a, b, cancelling, strict=True)])


@given(st.lists(st.tuples(st.floats(), st.floats(), st.floats()), min_size=1, max_size=9))
def test_any_floats(triples):
    assert_rounds_once(triples)


def test_no_draw_calls_the_c_library_for_it():
    """Without the instruction, that function is slow, and on some systems rounds wrongly."""
    draw = njit(
        lambda rng, shape: rng.lognormal() + rng.weibull(shape) + rng.gamma(shape, method="inversion")
    )
    draw(va.default_rng(1), 1.5)
    assert not re.search(r"\b_?fmaf?\b(?!\.)", draw.inspect_asm(draw.signatures[0]))
