"""The laws that multiply by a covariance's factor, beside BLAS and LAPACK on one thread."""

from functools import cache, partial

import numpy as np
from scipy import stats

import variates as va

from .common import often_called

SIZE = 10**6


@cache
def _blas():
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        raise NotImplementedError("threadpoolctl is not installed") from None
    return ThreadpoolController()


def _on_one_thread(prepare, *arguments):
    """The limit stays, since setting it takes longer than the smallest of these calls."""
    _blas().limit(limits=1, user_api="blas")
    ours, peer = prepare(va.default_rng(1, threads=1), np.random.default_rng(1), *arguments)
    return often_called(ours), peer


def _covariance(d):
    root = np.random.default_rng(d).normal(size=(d, 2 * d))
    return root @ root.T / d


def _prepared(rng, _, d, rows):
    sampler, factor = va.MultivariateNormal(np.zeros(d), _covariance(d)), np.linalg.cholesky(_covariance(d))
    return partial(rng.sample, sampler, rows), lambda: rng.standard_normal((rows, d)) @ factor.T


def _normal(ours, numpy, d, rows, method):
    return [
        partial(x.multivariate_normal, np.zeros(d), _covariance(d), rows, method=method)
        for x in (ours, numpy)
    ]


def _of_scipy(ours, numpy, law, rows, *parameters):
    """SciPy's law is frozen, so only our time includes the factorisation."""
    peer = getattr(stats, law)(*parameters)
    return partial(getattr(ours, law), *parameters, rows), partial(peer.rvs, rows, numpy)


def _t(ours, numpy, d, rows):
    return _of_scipy(ours, numpy, "multivariate_t", rows, np.zeros(d), _covariance(d), 5)


def _wishart(ours, numpy, d, rows):
    return _of_scipy(ours, numpy, "wishart", rows, d + 2, _covariance(d))


# name: the least ratio, the values in a call, and a function that returns our call and the peer's
MATRIX_LAWS = {
    **{
        f"MultivariateNormal, {rows:,} by {d:,} / our normals and BLAS": (
            least,
            rows * d,
            partial(_on_one_thread, _prepared, d, rows),
        )
        for d, least in ((100, 1.2), (1000, 1))
        for rows in (1, 100, SIZE // d)
    },
    **{
        f"multivariate_normal, {rows:,} by {d:,} / NumPy's {method}": (
            1,
            rows * d,
            partial(_on_one_thread, _normal, d, rows, method),
        )
        for d in (10, 100, 1000)
        for rows in (1, 100, SIZE // d)
        for method in ("svd", "eigh", "cholesky")
    },
    **{
        f"{name} in {d:,} dimensions / SciPy": (3, rows * width, partial(_on_one_thread, prepare, d, rows))
        for d in (100, 300)
        for name, prepare, width in (("multivariate_t", _t, d), ("wishart", _wishart, d * d))
        for rows in [SIZE // width]
    },
}
