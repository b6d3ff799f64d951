"""The correlation matrix and the degrees of freedom of an elliptical copula, from data."""

from collections.abc import Callable
from functools import cache

import numpy as np

from variates.samplers.copulas.bins import cross_table
from variates.samplers.copulas.concordance import Concordance, Family, TiedPair, matching_tau

_LEAST_DF, _MOST_DF = 0.5, 1000.0
_SINGULAR = 1e-8
_MOST_TABLES, _MOST_POINTS = 128, 2**22  # in one evaluation of the pairs' likelihood
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# Cubes crowd the nodes near 0, where the integrand of `_family` turns sharply if its arguments are close.
_NODES, _WEIGHTS = ((_NODES + 1) / 2) ** 3, 1.5 * _WEIGHTS * ((_NODES + 1) / 2) ** 2


def _family(df: float) -> Family:
    """Student's copulas of two entries, or the Gaussian ones if `df` is infinite.

    The CDF's slope in the angle acos(corr) has a closed form (Plackett 1954; Genz 2004), which we integrate
    from the comonotone copula.
    """
    from scipy.special import ndtri, stdtrit

    @cache
    def quantiles(shares: bytes) -> np.ndarray:
        return ndtri(np.frombuffer(shares)) if df == np.inf else stdtrit(df, np.frombuffer(shares))

    def cdf(u: np.ndarray, v: np.ndarray, tau: float) -> np.ndarray:
        if tau < 0:
            return u - cdf(u, 1 - v, -tau)
        x, y = quantiles(u.tobytes())[:, None, None], quantiles(v.tobytes())[:, None]
        angle = np.pi / 2 * (1 - tau)
        square = (x - y) ** 2 / np.sin(angle * _NODES) ** 2 + x * y / np.cos(angle / 2 * _NODES) ** 2
        beyond = np.exp(-square / 2 if df == np.inf else -df / 2 * np.log1p(square / df))
        return np.minimum(u, v) - angle / (2 * np.pi) * (beyond @ _WEIGHTS)

    return cdf


def _resolution(corr: np.ndarray, count: int) -> float:
    """The least eigenvalue that so many rows can tell from 0.

    Sampling spreads the eigenvalues by a share of about sqrt(dim / count). The least cannot exceed what the
    closest two columns leave, so columns that really move as one stay that way.
    """
    closest = abs(corr[np.triu_indices_from(corr, 1)]).max()
    return max((1 - closest) * min(np.sqrt(len(corr) / count), 1) / 2, _SINGULAR)


def _raised(corr: np.ndarray, least: float) -> np.ndarray:
    """The nearest correlation matrix with no eigenvalue below `least`, by Higham's projections (2002)."""
    shifted = corr.copy()
    for _ in range(100):
        values, vectors = np.linalg.eigh(shifted)
        raised = vectors * np.maximum(values, least) @ vectors.T
        if abs(np.diag(raised) - 1).max() < 1e-3:
            break
        shifted -= np.diag(np.diag(raised) - 1)
    return raised / np.sqrt(np.outer(np.diag(raised), np.diag(raised)))


def _correlations(tau: np.ndarray, count: int) -> np.ndarray:
    """sin(pi tau / 2), repaired if it is not definite, or if too few rows leave it barely so."""
    corr = np.sin(np.pi / 2 * tau)
    least, resolution = np.linalg.eigh(corr)[0][0], _resolution(corr, count)
    is_barely = count <= 2 * len(corr) and least < resolution / 10
    return _raised(corr, resolution) if least < _SINGULAR or is_barely else corr


def _best_df(loss: Callable[[float], float], tolerance: float) -> float:
    from scipy.optimize import minimize_scalar

    bounds = np.log([_LEAST_DF, _MOST_DF])
    return np.exp(minimize_scalar(lambda x: loss(np.exp(x)), bounds=bounds, options={"xatol": tolerance}).x)


def _scores(rows: np.ndarray, offset: float) -> Callable[[float], np.ndarray]:
    """Student's quantiles at (rank - offset) / (count + 1 - 2 offset), as a function of `df`."""
    from scipy import stats

    u = (stats.rankdata(rows, axis=0) - offset) / (len(rows) + 1 - 2 * offset)
    levels, places = np.unique(u, return_inverse=True)
    return lambda df: stats.t.ppf(levels, df)[places].reshape(rows.shape)


def _df_of_rows(rows: np.ndarray, corr: np.ndarray) -> float:
    from scipy import stats

    scores = _scores(rows, 0)

    def loss(df: float) -> float:
        x = scores(df)
        return stats.t.logpdf(x, df).sum() - stats.multivariate_t(shape=corr, df=df).logpdf(x).sum()

    return _best_df(loss, 1e-3)


def _some(count: int, most: int) -> np.ndarray:
    """Indices that are scattered, so that they favour no column, and the same each time."""
    return np.sort(np.random.PCG64(0).random_raw(count).argsort()[:most])


def _table_likelihood(pair: TiedPair, counts: np.ndarray, family: Family) -> float:
    masses = pair.masses(family, matching_tau(family, [pair]))
    return (counts * np.log(np.maximum(masses, 1e-12))).sum()


def _df_of_pairs(rows: np.ndarray, seen: Concordance) -> float:
    """By the sum of the likelihoods of pairs of columns, which needs no inverse of the matrix."""
    from scipy import stats

    # Any df fits a table of two rows and two columns, or two columns that move as one.
    tied = [pair for pair in seen.tied.values() if len(pair.first.counts) * len(pair.second.counts) > 4]
    untied = np.argwhere(seen.untied() & (abs(seen.tau) < 1 - 1e-6))
    if not tied and not len(untied):
        return _MOST_DF
    tables = [(tied[k], cross_table(*tied[k][:2])) for k in _some(len(tied), _MOST_TABLES)]
    i, j = untied[_some(len(untied), max(_MOST_POINTS // len(rows), 32))].T
    # With no offset the scores of a few rows spread too little, which would pass for a small df.
    corr, scores = np.sin(np.pi / 2 * seen.tau[i, j]), _scores(rows, 0.5)

    def loss(df: float) -> float:
        family = _family(df)
        total = sum(_table_likelihood(pair, counts, family) for pair, counts in tables)
        if len(corr):
            x = scores(df)
            margins = stats.t.logpdf(x, df).sum(0)
            square = x[:, i] ** 2 + (x[:, j] - corr * x[:, i]) ** 2 / (1 - corr**2)
            total -= (df / 2 + 1) * np.log1p(square / df).sum() + (margins[i] + margins[j]).sum()
        return -total

    return _best_df(loss, 1e-2)


def fit_gaussian(rows: np.ndarray) -> np.ndarray:
    return _correlations(Concordance(rows).of_each_pair(_family(np.inf)), len(rows))


def fit_student(rows: np.ndarray) -> tuple[np.ndarray, float]:
    seen, count = Concordance(rows), len(rows)
    if seen.tied:
        df = _df_of_pairs(rows, seen)
        return _correlations(seen.of_each_pair(_family(df)), count), df
    corr = _correlations(seen.tau, count)
    least, was_repaired = np.linalg.eigvalsh(corr)[0], (corr != np.sin(np.pi / 2 * seen.tau)).any()
    if was_repaired or least < 1e-9 * len(corr):  # SciPy would not invert the latter
        return corr, _df_of_pairs(rows, seen)
    df = _df_of_rows(rows, corr)
    if least > _resolution(corr, count):
        return corr, df
    # The likelihood of whole rows takes an eigenvalue that is too small for heavy tails. Pairs do not.
    of_pairs = _df_of_pairs(rows, seen)
    return corr, of_pairs if 1 / df - 1 / of_pairs > 0.1 else df
