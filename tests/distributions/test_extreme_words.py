"""Words and parameters at the ends of their ranges."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import variates as va
from tests.fit import ALPHA
from tests.laws import ROWS, row_id
from tests.support import LAST_WORD, from_words

ENDS = [0, 0, 0, LAST_WORD, LAST_WORD, 0, LAST_WORD, LAST_WORD, 2**63, 2**63 - 1]


@pytest.mark.parametrize("row", [row for row in ROWS if row.law not in ("random", "integers")], ids=row_id)
def test_the_first_and_last_words_give_values_in_the_support(row):
    values = from_words(ENDS * 4, row.law, *row.parameters, **row.keywords)
    low, high = row.oracle.support()
    assert np.all(np.isfinite(values) & (values >= low) & (values < high))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("size", [1, 1000])
def test_random_stays_below_one(dtype, size):
    engine = va.Xoshiro256PlusPlus.from_state([0, 1, 1, LAST_WORD]).advance(-(size // 2))
    assert va.Generator(engine).random(size, dtype)[size // 2] == np.nextafter(dtype(1), dtype(0))


def test_inversion_reaches_the_far_tails():
    normal = from_words([0, LAST_WORD], "standard_normal", method="inversion")
    np.testing.assert_allclose(normal, stats.norm.ppf([2**-53, 1 - 2**-53]), rtol=1e-15)
    exponential = from_words([0, LAST_WORD], "standard_exponential", method="inversion")
    np.testing.assert_allclose(exponential, [2**-53, 53 * np.log(2)], rtol=1e-15)


@pytest.mark.parametrize(
    ("low", "high", "dtype"),
    [(1, 1 + 2**-40, np.float64), (1, 2, np.float32), (-1e308, 1e308, np.float64), (0.7, 0.9, np.float32)],
)
def test_uniform_never_rounds_to_its_bound(low, high, dtype):
    values = from_words(ENDS * 4, "uniform", low, high, dtype=dtype)
    assert np.all((values.astype(float) >= low) & (values.astype(float) < high) & (values < high))
    assert values.max() > values.min()


finite = st.floats(allow_nan=False, allow_infinity=False)


@given(finite, finite, st.integers(0, LAST_WORD))
def test_uniform_stays_in_any_range(low, high, word):
    assume(low < high)
    values = from_words([0, word, LAST_WORD], "uniform", low, high)
    assert low <= values[0] <= values[1] <= values[2] < high


def test_ranges_of_one_point():
    rng = va.default_rng(1)
    assert [rng.uniform(2, 2), rng.normal(3, 0), rng.exponential(0), rng.integers(4, 5)] == [2, 3, 0, 4]


def test_the_whole_int64_range_is_half_negative_and_half_odd():
    values = va.default_rng(2026).integers(-(2**63), 2**63, 10**6)
    for half in (values < 0, values % 2 == 1):
        assert stats.binomtest(int(half.sum()), half.size).pvalue > ALPHA
