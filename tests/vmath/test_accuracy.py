"""The elementary functions against mpmath, in units in the last place."""

from functools import cache

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from tests.support import LAST_WORD, assert_identical, from_words
from variates import vmath
from variates.jit import routine
from variates.simd import Buffer, across, lanewise
from variates.vmath import bits, stirling, words

FUNCTIONS = {
    "log": vmath.log,
    "exp": vmath.exp,
    "log1p": vmath.log1p,
    "expm1": vmath.expm1,
    "exp_excess": vmath.exp_excess,
    "atan": vmath.atan,
    "stirling": stirling.stirling_error,
    "sine": lambda x: vmath.sincos_turns(x)[0],
    "cosine": lambda x: vmath.sincos_turns(x)[1],
    "quantile": vmath.normal_quantile,
    "next_below": bits.next_below,
    "unit": lambda x: words.unit(x.view(np.uint64)),
}


@cache
def _loop(name, lanes):
    @lanewise
    def apply(values, count):
        floats = values.view(np.float64)
        across(
            count, lanes, lambda at, width: (floats + at).store(FUNCTIONS[name]((floats + at).load(width)))
        )

    @routine(f"{name} {lanes}", python=True)
    def loop(values: Buffer, count: int) -> None:
        apply(values, count)

    return loop.entry


def evaluate(name, x):
    """The function's values, which must be the same in vectors as one at a time."""
    singly, in_vectors = np.array(x, np.float64), np.array(x, np.float64)
    _loop(name, 1)(singly, singly.size)
    _loop(name, 8)(in_vectors, in_vectors.size)
    assert_identical(in_vectors, singly)
    return singly


def _quantile(p):
    """Newton's method on mpmath's CDF. SciPy gives only the starting point."""
    z = mp.mpf(special.ndtri(float(p)))
    for _ in range(2):
        z -= (mp.ncdf(z) - p) / mp.npdf(z)
    return z


def _points(*spans):
    source = np.random.default_rng(2026)
    return np.concatenate([source.uniform(low, high, 1500) for low, high in spans])


CELL_EDGES = np.ldexp(np.arange(32, 64), np.arange(-21, -6)[:, None]).ravel()
CLAIMS = {
    "log": (mp.log, 1.1, np.r_[2.0 ** _points((-1022, 1023), (-1, 1), (-1e-9, 1e-9), (0.49, 0.51)), 1.0]),
    "exp": (mp.exp, 1.0, np.r_[_points((-745, 709), (-1, 1), (-1e-9, 1e-9), (-745, -708)), 0.0]),
    "log1p": (mp.log1p, 2.0, np.r_[_points((-1, 1), (-1e-15, 1e-15)), 2.0 ** _points((-1074, 1023))]),
    "expm1": (mp.expm1, 3.0, _points((-50, 709), (-1, 1), (-1e-9, 1e-9))),
    "exp_excess": (lambda x: mp.expm1(x) - x, 20.0, _points((-50, 709), (-1, 1), (-1e-9, 1e-9))),
    "atan": (mp.atan, 3.0, np.r_[_points((-3, 3)), 2.0 ** _points((-1000, 1000))]),
    "stirling": (
        lambda z: mp.loggamma(z) - (z - 0.5) * mp.log(z) + z - mp.log(2 * mp.pi) / 2,
        40.0,
        2.0 ** _points((-996, 0), (-2, 5), (5, 50)),
    ),
    "sine": (lambda t: mp.sinpi(2 * t), 2.0, np.r_[_points((-1, 1), (0, 1e-9), (0, 2**48)), 0.5]),
    "cosine": (lambda t: mp.cospi(2 * t), 2.0, np.r_[_points((-1, 1), (0.2499, 0.2501), (0, 2**48)), 0.25]),
    "quantile": (
        _quantile,
        3.0,
        np.r_[
            _points((0, 1), (0.4999, 0.5001)),
            2.0 ** _points((-1074, -60), (-60, -1)),
            1 - 2.0 ** _points((-53, -1)),
            CELL_EDGES,
            np.nextafter(CELL_EDGES, 0),
            0.5,
        ],
    ),
}


@pytest.mark.parametrize("name", CLAIMS)
def test_error_in_ulp(name):
    exact, most, points = CLAIMS[name]
    with mp.workdps(60):
        truths = [exact(mp.mpf(x)) for x in points]
        errors = [
            abs(y - t) / np.spacing(abs(float(t)))
            for y, t in zip(evaluate(name, points), truths, strict=True)
        ]
    assert max(errors) <= most


def test_exp_overflows_and_underflows():
    assert evaluate("exp", [-np.inf, -746, 709.79, np.inf] * 2).tolist() == [0, 0, np.inf, np.inf] * 2


@given(st.floats(allow_nan=False, allow_infinity=False, min_value=-1e308))
def test_next_below(x):
    assert evaluate("next_below", [x] * 8)[0] == np.nextafter(x, -np.inf)


@given(st.integers(0, LAST_WORD) | st.sampled_from([2**63 - 1, 2**63, 2**11, LAST_WORD]))
def test_unit_is_the_top_53_bits(word):
    assert evaluate("unit", np.full(8, word, np.uint64).view(np.float64))[0] == (word >> 11) / 2**53


@pytest.mark.parametrize("law", ["standard_normal", "standard_exponential"])
def test_inversion_rises_with_the_word(law):
    """In runs of neighbouring cells, where rounding could undo the order, and at each change of formula."""
    edges = np.r_[
        CELL_EDGES, 2.0 ** -np.arange(1, 44), np.sqrt(0.5) ** np.arange(1, 80), _points((0.01, 0.99))
    ]
    centres = (np.r_[edges, 1 - edges] * 2**52).astype(np.uint64)
    cells = np.unique(np.r_[(centres[:, None] - 256 + np.arange(512, dtype=np.uint64)).ravel(), np.uint64(0)])
    assert np.all(np.diff(from_words(cells << 12, law, method="inversion")) >= 0)
