"""The gamma, beta, F and t quantiles at tiny shapes, against mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import variates as va

METHODS = ("inversion", "taylor-inversion")
TINY = (9e-4, 1e-5, 1e-9, 3e-17, 1e-20, 1e-100)


def _beta_tail(a, b, odds):
    """The CDF, and its derivative in the log of the odds."""
    x, y = odds / (1 + odds), 1 / (1 + odds)
    density = x**a * y**b / mp.beta(a, b)
    if x <= y:
        return density / a * mp.hyp2f1(a + b, 1, a + 1, x), density
    return 1 - density / b * mp.hyp2f1(a + b, 1, b + 1, y), density


def _gamma(x, a):
    return mp.gammainc(a, 0, x, regularized=True), x**a * mp.exp(-x) / mp.gamma(a)


def _beta(x, a, b):
    cdf, density = _beta_tail(a, b, x / (1 - x))
    return cdf, density / (1 - x)


def _f(x, m, n):
    return _beta_tail(m / 2, n / 2, m * x / n)


def _t(x, df):
    inside, density = _beta_tail(mp.mpf(0.5), df / 2, x * x / df)
    return (1 + mp.sign(x) * inside) / 2, density


# The CDF with its derivative in log|x|, and the range of |x| in which a float has all its digits.
LAWS = {
    "gamma": (_gamma, 1e-300, 1e3),
    "beta": (_beta, 1e-300, 1 - 2**-50),
    "f": (_f, 1e-300, 1e300),
    "standard_t": (_t, 1e-300, 1e300),
}


def _assert_right(law, chances, *shapes):
    """The search rounds the log of x over a ratio of shapes, which limits the relative error."""
    function, least, most = LAWS[law]
    chances = np.array([u for u in chances if 1e-300 <= u < 1])
    found = [getattr(va.quantile, law)(chances, *shapes, method=method) for method in METHODS]
    with mp.workdps(170 if max(shapes) < 1e10 else 280):
        for u, x in {pair for values in found for pair in zip(chances, values, strict=True)}:
            size = min(max(abs(x), least), most)
            cdf, slope = function(*map(mp.mpf, (math.copysign(size, x), *shapes)))
            if size == abs(x):
                assert abs(cdf - u) < 5e-16 * (10 + abs(math.log(size)) - math.log(min(shapes))) * slope, (
                    u,
                    x,
                )
            elif x or law != "standard_t":
                assert (cdf > u) == (x < math.copysign(size, x)), (u, x)
            else:
                assert u == 0.5


def _around(centre, width):
    """Nearly all of a tiny shape's quantiles overflow or underflow. The rest lie within 700 widths."""
    steps = width * np.array([1e-3, 0.1, 0.2, 0.5, 1, 3, 30, 600])
    return [*(centre - steps), centre, *(centre + steps), 0.3, 2**-53, 1 - 2**-53]


def test_a_quantile_that_underflows_is_zero():
    assert [va.quantile.gamma(1 - 2**-53, 1e-20, method=method) for method in METHODS] == [0, 0]


@pytest.mark.parametrize("tiny", TINY)
def test_gamma_and_t(tiny):
    _assert_right("gamma", _around(1, tiny), tiny)
    _assert_right("standard_t", _around(0.5, tiny), tiny)


@pytest.mark.parametrize("law", ["beta", "f"])
@pytest.mark.parametrize("other", [0.01, 0.5, 1.2, 2.7, 40])
@pytest.mark.parametrize("tiny", [9e-4, 1e-9, 1e-100])
def test_one_tiny_shape(law, tiny, other):
    _assert_right(law, _around(1, tiny), tiny, other)
    _assert_right(law, [*_around(0, tiny), 1e-30 * tiny, 1e-125 * tiny, 1e-300], other, tiny)


@pytest.mark.parametrize("tiny", TINY)
@pytest.mark.parametrize("factor", [1, 1.1, 3, 1e6])
def test_two_tiny_shapes(tiny, factor):
    a, b = tiny, tiny * factor
    _assert_right("beta", _around(b / (a + b), a * b / (a + b)), a, b)
    _assert_right("beta", _around(a / (a + b), a * b / (a + b)), b, a)


@settings(max_examples=40)
@given(st.floats(-100, -3.02), st.floats(-4, 100), st.floats(-30, 3))
def test_f_with_any_other_shape(tiny, other, widths):
    _assert_right("f", [10 ** (tiny + widths)], 10**other, 10**tiny)
