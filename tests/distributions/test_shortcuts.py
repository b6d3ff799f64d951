"""A single draw may take a shortcut, which must give what the formula gives to a vector of words."""

from functools import cache

import mpmath
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.support import LAST_WORD, assert_identical, from_words
from variates.bulk.kernels import scalars
from variates.distributions.hypergeometric import Overlap
from variates.distributions.law import LAWS
from variates.distributions.specialization import Specialization
from variates.jit import routine
from variates.simd import Buffer, lanewise, repeat

WORDS = np.random.default_rng(1).integers(2**64, size=1024, dtype=np.uint64)
ENDS = np.array([x for k in range(0, 64, 2) for x in (2**k - 1, LAST_WORD - (2**k - 1))], np.uint64)


@cache
def _singly(spec):
    @lanewise
    def write(words, parameters, out, count):
        def value(k):
            return spec.value(spec.method, [words[k]], scalars(spec, parameters))

        repeat(count, lambda k: (out.view(spec.dtype) + k).store(value(k)))

    @routine(spec.name, python=True, saved=False)
    def draw(words: Buffer, parameters: Buffer, out: Buffer, count: int) -> None:
        write(words, parameters, out, count)

    return draw.entry


def _in_vectors(words, law, parameters, dtype):
    padded = np.resize(words, -(-len(words) // 64) * 64)
    return from_words(padded, law, *parameters, dtype=dtype)[: len(words)]


def _around_steps(law, parameters):
    """Words at every distance from those at which the count changes."""
    ordered = np.sort(WORDS)
    counts = _in_vectors(ordered, law, parameters, np.int64)
    (changes,) = np.nonzero(np.diff(counts))
    changes = changes[:: len(changes) // 16 + 1]
    low, high = ordered[changes], ordered[changes + 1]
    for _ in range(48 if len(changes) else 0):
        middle = low + (high - low) // 2
        is_before = _in_vectors(middle, law, parameters, np.int64) == counts[changes]
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    distances = np.uint64(1) << np.arange(10, 58, dtype=np.uint64)
    return np.r_[np.add.outer(low, distances).ravel(), np.subtract.outer(high, distances).ravel()]


def check(law, *parameters, dtype=np.int64):
    given = [np.array(x) for x in parameters]
    spec = Specialization.choose(LAWS[law], None, dtype, [x.dtype for x in given])
    packed = np.array([x.astype(kind).view(np.uint64) for x, kind in zip(given, spec.kinds, strict=True)])
    words = np.r_[WORDS, ENDS, _around_steps(law, parameters) if dtype == np.int64 else ENDS]
    out = np.empty(len(words), dtype)
    _singly(spec)(words, packed, out, len(out))
    assert_identical(out, _in_vectors(words, law, parameters, dtype))


def _powers_of_ten(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


MEANS = st.floats(0, 14) | _powers_of_ten(-8, 0) | st.sampled_from([0.3, 2.0, 6.5, 12.0, 2.0**-10])
CHANCES = st.floats(1e-300, 1) | _powers_of_ten(-18, 0) | st.floats(0.3, 1)
COUNTS = st.integers(0, 40) | _powers_of_ten(1, 9).map(int)
FINITE = st.floats(allow_nan=False, allow_infinity=False) | st.floats(-10, 10)
many = settings(max_examples=150)


@many
@given(MEANS)
def test_poisson(lam):
    check("poisson", lam)


@many
@given(COUNTS | st.integers(0, 2**63 - 1), MEANS, st.booleans())
@example(1, 0.5, False)
def test_binomial(n, mean, is_flipped):
    p = min(mean / max(n, 1), 0.5)
    check("binomial", n, 1 - p if is_flipped else p)


@many
@given(COUNTS, COUNTS, COUNTS)
@example(15, 15, 15)
@example(10**9, 10**9, 12)
@example(70_000, 10**9, 70_000)
def test_hypergeometric(ngood, nbad, nsample):
    check("hypergeometric", ngood, nbad, min(nsample, ngood + nbad))


@many
@given(CHANCES)
def test_geometric_and_logseries(p):
    check("geometric", p, 1)
    check("logseries", min(p, 1 - 2**-53))


@many
@given(st.floats(0, 1e308) | _powers_of_ten(-3, 2))
def test_weibull(a):
    check("weibull", a, 1.0, dtype=np.float64)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@given(st.lists(FINITE, min_size=3, max_size=3, unique=True).map(sorted))
@example([1.0, 1 + 2**-23, 1 + 2**-22])
@example([-1e308, 0.0, 1e308])
def test_values_between_bounds(dtype, bounds):
    check("uniform", *bounds[::2], dtype=dtype)
    check("triangular", *bounds, dtype=dtype)


@lanewise
def _write_bounds(k, smaller, larger, total, out):
    bounds = Overlap(smaller, larger, total).log_ratio_bounds(k)
    out.view(float)[0], out.view(float)[1] = bounds


@routine(python=True, saved=False)
def _bounds(k: float, smaller: float, larger: float, total: float, out: Buffer) -> None:
    _write_bounds(k, smaller, larger, total, out)


@many
@given(*[_powers_of_ten(1.65, 9)] * 2, st.floats(2, 1000), st.floats(-1, 1), _powers_of_ten(0, 1.5))
def test_bounds_of_the_hypergeometric_test_hold(first, second, room, side, deviations):
    smaller, larger = sorted(map(int, (first, second)))
    total = min(int(room * larger), 2 * 10**9)
    mode = (smaller + 1) * (larger + 1) // (total + 2)
    k = min(max(mode + round(side * deviations * (mode + 1) ** 0.5), 0), smaller)

    def log_mass(k):
        return -sum(
            mpmath.loggamma(n + 1) for n in (k, smaller - k, larger - k, total - smaller - larger + k)
        )

    _bounds.entry(k, smaller, larger, total, bounds := np.empty(2))
    with mpmath.workdps(40):
        assert bounds[0] < log_mass(k) - log_mass(mode) < bounds[1]
    assert abs(k - mode) > 3 or mode < 20 or bounds[1] - bounds[0] < 0.01
