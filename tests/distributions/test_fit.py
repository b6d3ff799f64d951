"""Every law, method and engine against SciPy. The false-alarm rate is stated in `fit`."""

import numpy as np
import pytest
from numba import njit
from scipy import stats

import variates as va
from tests.fit import ALPHA, assert_fits, p_values
from tests.laws import CATALOGUE, PAIRS, row_id
from tests.support import words_of
from variates.generator.methods import SCALAR_LAWS as LAWS

SIZE = 2_000_000


@pytest.mark.parametrize(("row", "engine"), PAIRS, ids=row_id)
def test_fits(row, engine):
    assert_fits(row.draw(va.default_rng(2026, engine), size=SIZE // 20 if row.is_slow else SIZE), row.oracle)


@pytest.mark.slow
@pytest.mark.parametrize("row", CATALOGUE, ids=row_id)
def test_fits_at_twenty_times_the_size(row):
    assert_fits(row.draw(va.default_rng(2027), size=SIZE if row.is_slow else 20 * SIZE), row.oracle)


def test_table_covers_every_law_and_method():
    covered = {(row.law, row.method or next(iter(LAWS[row.law].methods))) for row, _ in PAIRS}
    assert covered == {(name, method) for name, law in LAWS.items() for method in law.methods}


@pytest.mark.parametrize("shift", [0, 10, 22, 32, 43, 54])
def test_every_part_of_a_word_is_even(engine, shift):
    assert_fits(words_of(va.default_rng(2026, engine), SIZE) >> shift & 1023, stats.randint(0, 1024))


@pytest.mark.parametrize("method", LAWS["normal"].methods)
def test_neighbouring_normals_are_independent(method):
    x, y = va.default_rng(2026).standard_normal((SIZE, 2), method=method).T
    assert_fits(x * x + y * y, stats.chi2(2))
    assert_fits(np.arctan2(y, x), stats.uniform(-np.pi, 2 * np.pi))


def _with_a_notch(z):
    """A misplaced wedge: a third of one narrow band lands just beside it."""
    return np.where((z > 1) & (z < 1.01) & (np.arange(z.size) % 3 == 0), z + 0.01, z)


@pytest.mark.parametrize(
    ("fault", "caught_by"),
    [
        (lambda z: z + 0.008, "ks"),
        (lambda z: z * 1.012, "ks"),
        (lambda z: z[abs(z) < 4], "tails"),
        (_with_a_notch, "chi-square"),
    ],
    ids=["shifted", "stretched", "cut tail", "notch"],
)
def test_harness_rejects_a_slightly_wrong_normal(fault, caught_by):
    z = np.random.default_rng(2026).standard_normal(SIZE)
    assert_fits(z, stats.norm())
    assert p_values(fault(z), stats.norm())[caught_by] < ALPHA


def test_harness_rejects_modulo_bias():
    numpy = np.random.default_rng(2026)
    assert_fits(numpy.integers(100, size=SIZE), stats.randint(0, 100))
    assert p_values(numpy.integers(2048, size=SIZE) % 100, stats.randint(0, 100))["chi-square"] < ALPHA


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "method"), [(law, method) for law in ("normal", "exponential") for method in LAWS[law].methods]
)
def test_ten_billion_draws_in_fine_bins(law, method):
    """Bins of width 1/512, pooled in the tails until each expects 20. `pytest -s` shows the results."""
    oracle, total, buffer = stats.norm() if law == "normal" else stats.expon(), 10**10, np.empty(10**5)
    draw, counts = getattr(va.default_rng(2026), law), np.zeros(2**15, int)
    for _ in range(total // buffer.size):
        _tally(draw(out=buffer, method=method), counts)
    edges = np.arange(1, counts.size) / 512 - 8
    below, above = oracle.cdf(edges) * total, oracle.sf(edges) * total
    kept = np.flatnonzero(np.diff(below // 20, prepend=0) * (above > 20))
    kept = kept[np.diff(below[kept], prepend=0) > 10]
    observed = np.diff(counts.cumsum()[kept], prepend=0, append=total)
    pvalue = stats.chisquare(observed, np.diff(below[kept], prepend=0, append=total)).pvalue
    print(f"\n{law} {method}: {observed.size} bins to {edges[kept[-1]]:.1f}, p = {pvalue:.3f}")
    assert pvalue > ALPHA


@njit
def _tally(values, counts):
    for x in values:
        counts[min(max(int((x + 8) * 512), 0), counts.size - 1)] += 1
