"""The matrices that `MultivariateNormal` takes and refuses."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse, stats

import variates as va
from tests.fit import assert_fits
from tests.prepared import CORR
from tests.support import assert_identical

MEAN, COV = [1, 2, 3], 4 * CORR
INDEFINITE = np.array([[1.0, 2], [2, 1]])


def drawn(sampler, size=100):
    return va.default_rng(2026).sample(sampler, size)


def posterior(seen, asked, noise):
    """Of a Gaussian process, given its values at evenly spaced points."""
    old, new = np.linspace(0, 5, seen), np.linspace(0, 5, asked)
    first, cross, second = (
        np.exp(-(np.subtract.outer(*x) ** 2) / 2) for x in ((old, old), (old, new), (new, new))
    )
    return second - cross.T @ np.linalg.solve(first + noise * np.eye(seen), cross)


@pytest.mark.parametrize(
    ("seen", "asked", "noise", "scale"),
    [(12, 100, 0, 1), (20, 100, 1e-10, 1), (8, 8, 0, 1), (12, 100, 0, 7.3), (20, 100, 1e-10, 1e-6)],
)
def test_a_posterior_far_smaller_than_its_prior(seen, asked, noise, scale):
    cov = scale * posterior(seen, asked, noise)
    x = drawn(va.MultivariateNormal(np.zeros(asked), cov), 20_000)
    np.testing.assert_allclose(x.T @ x / len(x), cov, atol=0.06 * cov.max() + 1e-13 * scale)


@pytest.mark.parametrize(
    "cov",
    [
        *(scale * INDEFINITE for scale in (1e-30, 1e-15, 1e-9, 1, 1e20)),
        np.float32(1e-9) * INDEFINITE.astype(np.float32),
        np.diag([1, -1e-9]),
        np.diag([1e-12, -1e-13]),
        sparse.block_diag([[[1]], 1e-10 * INDEFINITE]).toarray(),
    ],
)
def test_an_indefinite_matrix_is_refused_in_any_units(cov):
    with pytest.raises(np.linalg.LinAlgError, match="positive semi-definite"):
        va.MultivariateNormal(np.zeros(len(cov)), cov)


def test_a_sparse_precision():
    precision = sparse.diags_array([-1.0, 2.01, -1.0], offsets=[-1, 0, 1], shape=(30, 30))
    x = drawn(va.MultivariateNormal(np.ones(30), precision=precision), 50_000) - 1
    assert_fits((x @ precision * x).sum(1), stats.chi2(30))


@settings(max_examples=25)
@given(st.integers(1, 12), st.integers(0, 2**32))
def test_a_precision_gives_the_cholesky_factor_of_its_inverse(dim, seed):
    rng = np.random.default_rng(seed)
    root, units = rng.normal(size=(dim, dim + 3)), 10 ** rng.uniform(-20, 20, dim)
    cov = root @ root.T
    sampler = va.MultivariateNormal(np.zeros(dim), precision=np.linalg.inv(cov) / np.outer(units, units))
    expected = va.default_rng(2026).standard_normal((100, dim)) @ np.linalg.cholesky(cov).T
    np.testing.assert_allclose(drawn(sampler) / units, expected, atol=1e-9)
    np.testing.assert_allclose(sampler.cov / np.outer(units, units), cov, atol=1e-9)


@pytest.mark.parametrize(
    ("cov", "matrix"),
    [
        (stats.Covariance.from_precision(np.linalg.inv(COV)), COV),
        (stats.Covariance.from_cholesky(np.linalg.cholesky(COV)), COV),
        (stats.Covariance.from_eigendecomposition(np.linalg.eigh(COV)), COV),
        (stats.Covariance.from_diagonal([1, 0, 9]), np.diag([1, 0, 9])),
        (stats.multivariate_normal(MEAN, COV).cov_object, COV),
    ],
)
def test_scipys_covariance_objects(cov, matrix):
    sampler = va.MultivariateNormal(MEAN, cov)
    np.testing.assert_allclose(sampler.cov, matrix, atol=1e-13)
    assert_identical(drawn(sampler), drawn(va.MultivariateNormal(MEAN, sampler.cov)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "got neither"),
        ({"cov": np.eye(2), "precision": np.eye(2)}, "got both"),
        ({"cov": stats.Covariance.from_diagonal([1, 2, 3])}, "to match mean"),
        ({"precision": np.eye(3)}, "precision must have the shape"),
        ({"precision": [[1, 0.5], [0, 1]]}, "precision must be symmetric"),
        ({"precision": [[1, 0], [0, np.inf]]}, "precision must be finite"),
        ({"precision": INDEFINITE}, "positive definite"),
        ({"precision": [[1, -1], [-1, 1]]}, "singular"),
        ({"precision": np.outer([0.1, 0.7], [0.1, 0.7]) + 1e-17 * np.eye(2)}, "singular"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        va.MultivariateNormal([0, 0], **arguments)
