"""Kendall's tau of the copula behind a table of data, whose columns may have ties.

Ties hide part of the dependence, so the data's own tau is not the copula's. We then ask which copula, when it
is cut at the same ranks as the data, shows the tau that the data do. Fan, Liu, Ning and Zou (2017) do that
for binary columns and the Gaussian copula. On a table of counts it works for any ties and any family.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from variates.samplers.copulas.bins import Ranks, binned, cross_table, ranks_of

# A family's CDF at a column of u and a row of v, all strictly between 0 and 1, for a given Kendall's tau
Family = Callable[[np.ndarray, np.ndarray, float], np.ndarray]
MOST_TAU = 1 - 1e-12
_FEWEST_BINS, _MOST_BINS = 16, 256


def _tau_of(masses: np.ndarray) -> float:
    """The chance that two rows of a table are concordant, less the chance that they are discordant."""
    above = masses.cumsum(0) - masses
    through = above.cumsum(1)
    return 2 * (masses * (2 * through - above - through[:, -1:])).sum()


class TiedPair(NamedTuple):
    """Two binned columns, and the tau that they show."""

    first: Ranks
    second: Ranks
    tau: float

    def masses(self, family: Family, tau: float) -> np.ndarray:
        """The chance of each pair of bins, under the family's copula with this tau."""
        u, v = self.first.edges[:, None], self.second.edges
        cdf = np.maximum(u + v - 1, 0) if tau < 0 else np.minimum(u, v)  # right along the borders
        if abs(tau) < MOST_TAU:
            cdf[1:-1, 1:-1] = family(u[1:-1], v[1:-1], tau)
        return np.diff(np.diff(cdf, axis=0), axis=1)

    def aim(self, family: Family) -> float:
        """The tau to match, which is the one shown unless that is the most that these margins allow.

        Two rare flags that never meet are at that bound, though they may well be independent. So the cells
        that the bound leaves empty get about half a row.
        """
        bound = self.masses(family, -1.0 if self.tau < 0 else 1.0)
        if abs(self.tau) < abs(_tau_of(bound)) * (1 - 1e-9):
            return self.tau
        missing = np.outer(self.first.counts, self.second.shares)[bound < 1e-14].sum()
        return self.tau * missing / (missing + 0.5)


def matching_tau(family: Family, pairs: Sequence[TiedPair], untied: Sequence[float] = ()) -> float:
    """The tau of the copula under which these pairs, and others without ties, show the tau that they do."""
    from scipy.optimize import brentq

    total = (pairs[0].aim(family) if len(pairs) == 1 else sum(pair.tau for pair in pairs)) + sum(untied)

    @cache
    def excess(tau: float) -> float:
        return sum(_tau_of(pair.masses(family, tau)) for pair in pairs) + len(untied) * tau - total

    if excess(-1.0) >= 0 or excess(1.0) <= 0:
        return float(np.sign(total))
    return brentq(excess, -1.0, 1.0, xtol=1e-8)


class Concordance:
    """`tau` holds the data's own Kendall's tau-b. `tied` holds the pairs of columns where ties bias that."""

    def __init__(self, rows: np.ndarray) -> None:
        from scipy.stats import kendalltau

        constant = np.flatnonzero(np.ptp(rows, axis=0) == 0)
        if constant.size:
            raise ValueError(f"each column of data must vary, but column {constant[0]} is constant")
        n, dim = rows.shape
        columns = [ranks_of(column) for column in rows.T]
        ties = [(column.counts * (column.counts - 1.0)).sum() / (n * (n - 1)) for column in columns]

        @cache
        def coarse(i: int, bins: int) -> Ranks:
            """The bins are narrower in the tails, where families differ and rare flags lie."""
            return binned(columns[i], np.sin(np.pi / 2 * np.arange(1, bins) / bins) ** 2)

        self.tau = np.eye(dim)
        self.tied: dict[tuple[int, int], TiedPair] = {}
        for i in range(dim):
            for j in range(i + 1, dim):
                self.tau[i, j] = self.tau[j, i] = kendalltau(rows[:, i], rows[:, j]).statistic
                slack = 1 - abs(self.tau[i, j])
                # Fewer ties than this move tau by a fraction of its standard error.
                if slack > 1 - MOST_TAU and ties[i] + ties[j] > 0.5 * slack / np.sqrt(n):
                    # The closer the rows keep to a curve, the finer the bins that see them stray from it.
                    bins = int(np.clip(2 ** np.ceil(np.log2(4 / slack)), _FEWEST_BINS, _MOST_BINS))
                    first, second = coarse(i, bins), coarse(j, bins)
                    self.tied[i, j] = TiedPair(first, second, _tau_of(cross_table(first, second) / n))

    def untied(self) -> np.ndarray:
        """Whether each pair above the diagonal is free of ties that matter."""
        is_untied = np.triu(np.ones(self.tau.shape, bool), 1)
        for pair in self.tied:
            is_untied[pair] = False
        return is_untied

    def of_each_pair(self, family: Family) -> np.ndarray:
        """The matrix of the copula's taus."""
        tau = self.tau.copy()
        for (i, j), pair in self.tied.items():
            tau[i, j] = tau[j, i] = matching_tau(family, [pair])
        return tau

    def of_all_pairs(self, family: Family) -> float:
        """The tau of a copula that has the same one for every pair."""
        untied = self.tau[self.untied()]
        return matching_tau(family, [*self.tied.values()], untied.tolist()) if self.tied else untied.mean()
