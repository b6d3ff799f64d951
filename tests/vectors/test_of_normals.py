"""The laws that are made of normal vectors: stacks of means, t vectors, directions and Wishart matrices."""

import numpy as np
import pytest
from numba import njit
from scipy import stats

import variates as va
from tests import oracles
from tests.fit import ALPHA, assert_fits
from tests.kernels.support import check
from tests.support import assert_identical

SIZE = 200_000
COV = np.array([[0.01, 0.02, -0.1], [0.02, 4.0, 1.0], [-0.1, 1.0, 9.0]])
MEANS = np.arange(-4.0, 8.0).reshape(4, 1, 3)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def rng():
    return va.default_rng(2026)


def unit(d):
    vector = np.random.default_rng(d).normal(size=d)
    return vector / np.linalg.norm(vector)


@pytest.mark.parametrize("law", ["multivariate_normal", "multivariate_t"])
def test_a_stack_of_means_gives_the_values_of_single_calls(law):
    draw, other = getattr(rng(), law), getattr(rng(), law)
    assert_identical(draw(MEANS, COV), [[other(mean, COV)] for mean in MEANS[:, 0]])
    expected = [[other(mean, COV, size=9000) for mean in MEANS[:, 0]] for _ in range(2)]
    assert_identical(draw(MEANS, COV, size=(2, 4, 9000)), expected)
    assert_identical(
        draw([[0.0, -0.0]], np.zeros((2, 2)), size=9), other([0.0, -0.0], np.zeros((2, 2)), size=9)
    )
    means = MEANS.copy()
    assert_identical(draw(means, COV, out=means), other(MEANS, COV))
    assert draw(np.empty((0, 3)), COV).shape == (0, 3)


@pytest.mark.parametrize("law", ["multivariate_normal", "multivariate_t"])
@pytest.mark.parametrize(("size", "chunks"), [slow(None, 3), ((2, 4, 5), (1, 3, 2))])
def test_a_stack_of_means_in_dask(law, size, chunks):
    lazy = getattr(va.dask.default_rng(2026), law)(MEANS, COV, size=size, chunks=chunks)
    assert_identical(lazy.compute(), getattr(rng(), law)(MEANS, COV, size=size))


@pytest.mark.parametrize("df", [0.3, slow(2.0), 7.0])
def test_multivariate_t(df):
    x = rng().multivariate_t([0, 0, 0], COV, df, SIZE)
    assert_fits((x * np.linalg.solve(COV, x.T).T).sum(1) / 3, stats.f(3, df))
    assert_fits(x @ unit(3), stats.t(df, 0, np.sqrt(unit(3) @ COV @ unit(3))))


def test_multivariate_t_at_the_ends_of_df():
    assert_identical(
        rng().multivariate_t(MEANS, COV, np.inf, (4, 99)), rng().multivariate_normal(MEANS, COV, (4, 99))
    )
    x = rng().multivariate_t([1, 2], np.diag([1, 0]), 1e-300, 99)
    assert np.all(np.isinf(x[:, 0]) & (x[:, 1] == 2))


def assert_uniform_directions(x):
    d = x.shape[1]
    if d == 1:
        assert_fits(x[:, 0] > 0, stats.bernoulli(0.5))
    else:
        assert_fits(x @ unit(d), stats.beta((d - 1) / 2, (d - 1) / 2, -1, 2))


@pytest.mark.parametrize("d", [1, 2, 3, 40])
def test_uniform_direction(d):
    x = rng().uniform_direction(d, SIZE // 4)
    np.testing.assert_allclose(np.linalg.norm(x, axis=1), 1, rtol=1e-15 * (d > 1))
    assert_uniform_directions(x)
    assert_identical(rng().antithetic().uniform_direction(d, 99), -x[:99])


@pytest.mark.parametrize("d", [2, 3, slow(4), 25])
@pytest.mark.parametrize("kappa", [0.0, slow(1e-20), slow(0.7), 30.0, 1e18])
def test_vonmises_fisher(d, kappa):
    mu = unit(d)
    x = rng().vonmises_fisher(mu, kappa, SIZE // 4)
    np.testing.assert_allclose(np.linalg.norm(x, axis=1), 1, rtol=1e-14)
    across = (x - mu) @ np.linalg.svd(mu[None])[2][1:].T
    sines = np.linalg.norm(across, axis=1)
    assert_fits(np.arctan2(sines, x @ mu), oracles.polar_angle(kappa, d))
    assert_uniform_directions(across / sines[:, None])


@pytest.mark.parametrize("d", [2, 3, 5])
@pytest.mark.parametrize(("axis", "sign"), [(0, 1), (0, -1), (1, 1)])
def test_vonmises_fisher_keeps_its_spread_at_the_largest_kappa(d, axis, sign):
    x = rng().vonmises_fisher(sign * (1 + 1e-7) * np.eye(d)[axis], 1e300, SIZE // 10)
    assert np.all(x[:, axis] == sign)
    assert_fits(np.delete(x, axis, 1).ravel() * 1e150, stats.norm())


@pytest.mark.parametrize(("d", "df"), [slow(1, 0.4), (3, 2.5), slow(3, 40.0), slow(17, 19.0), slow(35, 36.5)])
def test_wishart(d, df):
    """A quadratic form of the matrix is chi-square, and so is the reciprocal of one of its inverse."""
    source = np.random.default_rng(1)
    root = (source.normal(size=(d, d)) + 3 * np.eye(d)) * 10 ** source.uniform(-1, 1, (d, 1))
    scale, v = root @ root.T, unit(d)
    w = rng().wishart(df, scale, SIZE // (d * d) + 500)
    assert_identical(w, w.transpose(0, 2, 1))
    assert_fits(w @ v @ v / (v @ scale @ v), stats.chi2(df))
    whitened = np.linalg.inv(root) @ w @ np.linalg.inv(root).T
    assert_fits(np.trace(whitened, axis1=1, axis2=2), stats.chi2(d * df))
    if df > d:  # or else some matrices are singular to within rounding
        assert_fits(1 / (np.linalg.inv(whitened) @ v @ v), stats.chi2(df - d + 1))


def test_wishart_of_a_singular_or_empty_scale():
    w = rng().wishart(4, [[1, 2, 0], [2, 4, 0], [0, 0, 0]], 99)
    assert_identical(w, w[:, :1, :1] * np.outer([1, 2, 0], [1, 2, 0]))
    assert rng().wishart(4, np.empty((0, 0)), 5).shape == (5, 0, 0)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda g: g.multivariate_normal(1, [[1]]), ValueError, "mean must have at least one dimension"),
        (lambda g: g.multivariate_normal(MEANS, COV, (3, 2)), ValueError, "does not broadcast"),
        (lambda g: g.multivariate_normal([[0], [np.nan]], [[1]]), ValueError, "mean must be finite"),
        (lambda g: g.multivariate_t([[0], [np.inf]], [[1]]), ValueError, "loc must be finite, got inf"),
        (lambda g: g.multivariate_t([0], COV), ValueError, r"shape must be a matrix of the shape \(1, 1\)"),
        (lambda g: g.multivariate_t([0], [[-1e-20]]), np.linalg.LinAlgError, "shape must be symmetric"),
        (lambda g: g.multivariate_t([0], [[1]], 0), ValueError, "df must be at least 1e-300, got 0"),
        (lambda g: g.multivariate_t([0], [[1]], np.nan), ValueError, "df must be .* got nan"),
        (lambda g: g.multivariate_t([0], [[1]], [1, 2]), TypeError, "df must be a single number"),
        (lambda g: g.uniform_direction(0), ValueError, "dim must be at least 1, got 0"),
        (lambda g: g.uniform_direction(2.5), TypeError, "dim must be an integer"),
        (lambda g: g.uniform_direction(2, out=np.empty(3)), ValueError, "shape of out"),
        (lambda g: g.vonmises_fisher([1], 1), ValueError, "mu must have at least 2 entries"),
        (lambda g: g.vonmises_fisher([3, 4], 1), ValueError, "mu must be a unit vector, got one of length 5"),
        (lambda g: g.vonmises_fisher([1, np.nan], 1), ValueError, "mu must be a unit vector"),
        (lambda g: g.vonmises_fisher([1, 0], -1), ValueError, "kappa must be from 0"),
        (lambda g: g.vonmises_fisher([1, 0], np.nan), ValueError, "kappa must be .* got nan"),
        (lambda g: g.wishart(2, COV), ValueError, "df must be above 2"),
        (lambda g: g.wishart(np.nan, COV), ValueError, "df must be .* got nan"),
        (lambda g: g.wishart(3, [1, 2]), ValueError, "scale must have two dimensions"),
        (lambda g: g.wishart(3, COV[:2]), ValueError, "scale must be square"),
        (lambda g: g.wishart(3, [[np.inf]]), ValueError, "scale must be finite"),
        (lambda g: g.wishart(3, [[1, 0.5], [0, 1]]), np.linalg.LinAlgError, "scale must be symmetric"),
        (lambda g: g.wishart(3, COV, out=np.empty(3)), ValueError, "shape of out"),
    ],
)
def test_a_bad_call_is_named_and_changes_nothing(call, error, message):
    generator = rng()
    with pytest.raises(error, match=message):
        call(generator)
    assert generator.state == rng().state


@pytest.mark.slow
def test_jitted_code_gives_the_same():
    def draw(g, means, cov, df):
        return (
            g.multivariate_normal(means, cov, (4, 2)),
            g.multivariate_t(means, cov, df),
            g.uniform_direction(3, 5),
            g.vonmises_fisher((0.6, 0.0, -0.8), df),
            g.wishart(df, cov, out=np.empty((2, 3, 3))),
        )

    jitted, plain, compiled = rng(), rng(), njit(draw)
    for ours, expected in zip(compiled(jitted, MEANS, COV, 5), draw(plain, MEANS, COV, 5), strict=True):
        assert_identical(ours, expected)
    assert jitted.state == plain.state
    with pytest.raises(ValueError, match="df must be above 2"):
        compiled(jitted, MEANS, COV, 2)


def _scattered(rng, dim, kappa):
    direction = rng.uniform_direction(dim)
    while rng.random() < 0.7:
        direction[:] = rng.vonmises_fisher(direction, kappa)
    return direction[0], direction[1], direction[-1]


def test_directions_in_a_kernel():
    kernel, kappas = va.kernel(_scattered), va.each(np.resize([0.0, 0.5, 40.0, 1e300], 37))
    for dim in (2, 3, 6):
        check(kernel, dim, kappas)
    with pytest.raises(ValueError, match="mu must have at least 2 entries"):
        kernel(rng(), 1, kappas)
    with pytest.raises(ValueError, match="kappa must be from 0"):
        kernel(rng(), 3, va.each(np.full(37, np.nan)))


@pytest.mark.slow
def test_directions_in_a_twin_and_under_sobol_sampling():
    @va.kernel
    def height(rng, mu):
        return rng.vonmises_fisher(mu, 2.0)[2] + rng.uniform_direction(4)[1] ** 2

    mu, twins = np.array([0, 0, 1], np.float32), rng().antithetic().spawn(50)
    assert_identical(height(rng().antithetic(), mu, size=50), [height.py_func(twin, mu) for twin in twins])
    for sampling in ("antithetic", "sobol"):
        result = height.estimate(rng(), mu, size=2**16, sampling=sampling)
        miss = result.mean - (1 / np.tanh(2) - 1 / 2 + 1 / 4)
        assert abs(miss) < stats.t.isf(ALPHA / 2, 63) * result.stderr


@va.kernel
def _matrix_draws(rng, df, matrix):
    """A Markov chain, whose paths part."""
    x, total = np.zeros(len(matrix)), 0.0
    while rng.random() < 0.6:
        x[:] = rng.multivariate_t(x, matrix, df - len(x) + 1)
        w = rng.wishart(df, matrix)
        total += w[0, 0] + w[-1, 0] - w[1, -1] * w[-1, -1]
    return x[0], x[-1], total, rng.random()


def test_t_vectors_and_wishart_matrices_in_a_kernel():
    roots = np.random.default_rng(1).normal(size=(37, 20, 20)) * np.geomspace(1, 1e3, 20)[:, None]
    matrices, dfs = roots @ roots.transpose(0, 2, 1), np.resize([19.5, 22.0, 1e4], 37)
    check(_matrix_draws, va.each(dfs), va.each(matrices))
    check(_matrix_draws, va.each(dfs - 17), va.each(np.tile([[1.0, 2, 0], [2, 4, 0], [0, 0, 3]], (37, 1, 1))))
    for k, error, message in ((0, ValueError, "must be finite"), (1, np.linalg.LinAlgError, "semi-definite")):
        with pytest.raises(error, match=message):
            _matrix_draws(rng(), va.each(dfs), va.each(matrices * (np.nan, -1)[k]))


@pytest.mark.slow
def test_t_vectors_and_wishart_matrices_under_each_sampling():
    @va.kernel
    def moments(rng, matrix):
        first, second = rng.multivariate_t((1, 2, 3), matrix, 9), rng.multivariate_t((0, 0, 0), matrix, 9)
        return (
            (first[0] - 1) * (first[1] - 2),
            (first[2] - 3) ** 2 * second[2] ** 2,
            rng.wishart(5, matrix)[0, 1],
        )

    matrix = np.array([[2, 1, 0], [1, 2, 0], [0, 0, 1]])
    twins = [x for child in rng().spawn(9) for x in (child, child.antithetic())]
    got = moments(rng(), matrix, size=18, sampling="antithetic")
    assert_identical(np.transpose(got), [moments.py_func(twin, matrix) for twin in twins])
    result = moments.estimate(rng(), matrix, size=2**18, sampling="sobol")
    assert (abs(result.mean - [9 / 7, (9 / 7) ** 2, 5]) < stats.t.isf(ALPHA / 2, 63) * result.stderr).all()
