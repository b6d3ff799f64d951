"""A column's ranks, gathered into bins that never part equal values."""

from typing import NamedTuple

import numpy as np


class Ranks(NamedTuple):
    """Each row's place among the column's levels, from the lowest up, and the number of rows at each."""

    codes: np.ndarray
    counts: np.ndarray

    @property
    def shares(self) -> np.ndarray:
        return self.counts / len(self.codes)

    @property
    def edges(self) -> np.ndarray:
        """The levels' ends, on the copula's scale from 0 to 1."""
        return np.r_[0, self.counts.cumsum()] / len(self.codes)


def ranks_of(column: np.ndarray) -> Ranks:
    return Ranks(*np.unique(column, return_inverse=True, return_counts=True)[1:])


def binned(ranks: Ranks, cuts: np.ndarray) -> Ranks:
    """Neighbouring levels merged, so that the bins end near these shares of the rows.

    A level that would fill several bins, such as the zeros of a zero-inflated column, takes just one, and
    leaves the others to the rest.
    """
    counts, bins = ranks.counts, len(cuts) + 1
    if len(counts) <= bins:
        return ranks
    largest = np.sort(counts)[::-1][:bins]
    fill = ((len(ranks.codes) - largest.cumsum() + largest) / np.arange(bins, 0, -1)).min()
    weights = np.minimum(counts, fill)
    middles = weights.cumsum() - weights / 2
    places, is_full = np.searchsorted(cuts * weights.sum(), middles), counts >= fill
    is_first = np.r_[True, (places[1:] > places[:-1]) | is_full[1:] | is_full[:-1]]
    return Ranks((is_first.cumsum() - 1)[ranks.codes], np.add.reduceat(counts, np.flatnonzero(is_first)))


def cross_table(*columns: Ranks) -> np.ndarray:
    """The number of rows at each combination of levels."""
    cells, shape = columns[0].codes, [len(column.counts) for column in columns]
    for column in columns[1:]:
        cells = cells * len(column.counts) + column.codes
    return np.bincount(cells, minlength=np.prod(shape)).reshape(shape)
