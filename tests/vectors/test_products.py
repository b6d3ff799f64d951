"""The blocked products and factorisation give the very bits of their plain definitions."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import variates as va
from variates.vectors.cholesky import factorise
from variates.vectors.products import packed_size

KINDS = ("full", "nearly symmetric", "lopsided", "singular", "constants", "close", "banded", "indefinite")


def matrix_of(kind, d, seed):
    rng, i = np.random.default_rng(seed), np.arange(d)
    root = rng.normal(size=(d, d // 2 + 1 if kind == "singular" else 2 * d))
    matrix, gaps = root @ root.T, abs(i - i[:, None])
    has_spread = rng.random(d) < 0.7
    return {
        "nearly symmetric": matrix * (1 + 1e-15 * rng.normal(size=(d, d))),
        "lopsided": matrix + 1e-4 * rng.normal(size=(d, d)),
        "constants": matrix * np.outer(has_spread, has_spread),
        "close": 0.99**gaps,  # its pivots come out of order
        "banded": 2.0 * (gaps == 0) - (gaps == 1),
        "indefinite": matrix - d * np.eye(d),
    }.get(kind, matrix)


def plain_factor(cov, tolerance):
    """One pivot at a time, on the whole matrix."""
    d = len(cov)
    rounding, spreads = d * 2.0**-48, np.sqrt(abs(cov.diagonal()))
    scales = np.outer(spreads, spreads)
    for by_share in (True, False):
        rest, factor, variances = cov.copy(), np.zeros((d, d)), cov.diagonal().copy()
        while (left := np.flatnonzero((variances > 0) & (rest.diagonal() > rounding * variances))).size:
            merits = rest[left, left] / (variances[left] if by_share else 1)
            k = left[np.argmax(merits >= 0.1 * merits.max())]
            most = np.sqrt(np.maximum(rest.diagonal() + rounding * variances, 0))
            factor[:, k] = np.where(variances > 0, np.clip(rest[k] / np.sqrt(rest[k, k]), -most, most), 0)
            rest -= np.outer(factor[:, k], factor[:, k])
            variances[k] = 0
        if (abs(rest) <= 64 * rounding * scales).all():
            break
    return factor, abs(rest)[abs(rest) > tolerance + (tolerance + rounding) * scales].max(initial=0)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from(KINDS), st.integers(1, 110), st.integers(0, 99), st.sampled_from([0.0, 1e-8]))
@example("close", 200, 0, 1e-8)
def test_batches_of_pivots_change_no_bit_of_the_factor_or_of_its_miss(kind, d, seed, tolerance):
    cov, factor, ends = matrix_of(kind, d, seed), np.empty((d, d)), np.empty(d, np.int64)
    space = np.full(packed_size(d) + 64, np.nan)
    addresses = (x.ctypes.data for x in (factor, ends, space))
    miss = factorise.entry(cov.ctypes.data, d, *addresses, tolerance, tolerance)
    expected, expected_miss = plain_factor(cov, tolerance)
    assert np.array_equal(factor, expected)
    assert miss == expected_miss
    assert np.array_equal(ends, np.where(expected != 0, np.arange(1, d + 1), 0).max(1))
    assert np.isnan(space[-64:]).all()


def fused_sum(weights, normals):
    total = 0.0
    for weight, normal in zip(weights.tolist(), normals.tolist(), strict=True):
        total = float(Fraction(weight) * Fraction(normal) + Fraction(total))
    return total


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sampled_from(["full", "singular", "close"]), st.integers(1, 50), st.integers(1, 70))
@example("full", 270, 70)
def test_each_entry_of_a_vector_adds_its_terms_in_order(kind, d, rows):
    cov, mean = matrix_of(kind, d, rows), np.arange(d) / 7
    factor, normals = plain_factor(cov, 0)[0], va.default_rng(d).standard_normal((rows, d))
    space = np.full((rows + 8, d), 7.0)
    drawn = va.default_rng(d).multivariate_normal(mean, cov, out=space[:rows])
    assert np.allclose(drawn, mean + normals @ factor.T, rtol=0, atol=1e-10)
    for row, i in zip(
        np.linspace(0, rows - 1, 12, dtype=int), np.linspace(0, d - 1, 12, dtype=int), strict=True
    ):
        assert drawn[row, i] == mean[i] + fused_sum(factor[i], normals[row])
    assert (space[rows:] == 7).all()


@pytest.mark.parametrize("shape", [(3,), (50, 3)])
def test_a_constant_coordinate_keeps_the_sign_of_its_zero(shape):
    mean = np.broadcast_to([1.0, -0.0, 0.0], shape)
    drawn = va.default_rng(1).multivariate_normal(mean, np.diag([1.0, 0.0, 0.0]), 50)
    assert (np.signbit(drawn[:, 1:]) == [True, False]).all()


@pytest.mark.parametrize(("kind", "d"), [("full", 13), ("singular", 30), ("close", 53), ("full", 150)])
def test_a_wishart_matrix_of_several_panels_is_bartletts_product(kind, d):
    scale = matrix_of(kind, d, 1)
    factor, drawn = plain_factor(scale, 0)[0], va.default_rng(1).wishart(2 * d, scale, 2)
    unscaled, normals = (
        va.default_rng(1).wishart(2 * d, np.eye(d), 2),
        va.default_rng(1).normal(size=(2, d, d)),
    )
    assert np.allclose(np.tril(np.linalg.cholesky(unscaled), -1), np.tril(normals, -1), rtol=0, atol=1e-10)
    assert np.allclose(drawn, factor @ unscaled @ factor.T, rtol=0, atol=1e-12 * drawn.max())
    assert np.array_equal(drawn, drawn.transpose(0, 2, 1))
