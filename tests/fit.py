"""The fit harness. SciPy is the oracle.

`assert_fits` makes three tests at level ALPHA each, so a right sampler fails a call with probability at most
3e-6, and the whole suite, with fewer than 600 calls, with probability below 0.002. Seeds are fixed.
"""

import numpy as np
from scipy import stats

ALPHA = 1e-6
_PER_BIN = 500
_MOST_BINS = 4096


def p_values(sample, oracle):
    sample = np.sort(np.asarray(sample, np.float64))
    with np.errstate(divide="ignore"):  # SciPy 1.13 does so on its way to the far tails of F laws
        return {
            "ks": _ks(sample, oracle),
            "chi-square": _chi_square(sample, oracle),
            "tails": _tails(sample, oracle),
        }


def assert_fits(sample, oracle):
    found = p_values(sample, oracle)
    assert min(found.values()) > ALPHA, found


def _ks(sample, oracle):
    """On a few thousand of the order statistics. That, like a discrete law, makes it conservative."""
    values = np.unique(sample[:: sample.size // 4000 + 1])
    just_below = np.nextafter(values, -np.inf) if _is_continuous(oracle) else values - 1
    above = np.searchsorted(sample, values, "right") / sample.size - oracle.cdf(values)
    below = oracle.cdf(just_below) - np.searchsorted(sample, values) / sample.size
    return stats.kstwobign.sf(max(above.max(), below.max()) * np.sqrt(sample.size))


def _is_continuous(oracle):
    return hasattr(oracle, "pdf")


def _chi_square(sample, oracle):
    bins = min(sample.size // _PER_BIN, _MOST_BINS)
    edges = np.unique(oracle.ppf(np.arange(1, bins) / bins))
    edges = edges[oracle.sf(edges) > 0]
    if edges.size == 0:
        return 1.0
    counts = np.diff(np.searchsorted(sample, edges, "right"), prepend=0, append=sample.size)
    return stats.chisquare(counts, np.diff(oracle.cdf(edges), prepend=0, append=1) * sample.size).pvalue


def _tails(sample, oracle):
    """Exact binomial tests of the counts beyond ever rarer quantiles, with Bonferroni's correction."""
    masses = 10.0 ** -np.arange(2, np.log10(sample.size) + 2, 0.5)
    low, high = oracle.ppf(masses), oracle.isf(masses)
    counts = np.r_[
        np.searchsorted(sample, low, "right"), sample.size - np.searchsorted(sample, high, "right")
    ]
    law = stats.binom(sample.size, np.r_[oracle.cdf(low), oracle.sf(high)])
    return min(1.0, 2 * len(counts) * np.minimum(law.cdf(counts), law.sf(counts - 1)).min())
