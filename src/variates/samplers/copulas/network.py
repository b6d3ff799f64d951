"""A copula that is learned from data, as a Bayesian network on the columns' binned ranks.

After Jutras-Dubé, Al-Khasawneh, Yang, Bas, Bastin and Cirillo, "Copula-based transferable models for
synthetic population generation" (arXiv:2302.09193).

Each entry inverts its law given its parents' bins, at its own word. That law is flat within each bin.
"""

from typing import Any, Self

import numpy as np

from variates.jit import routine
from variates.samplers.copulas.bins import Ranks, binned
from variates.samplers.copulas.columns import Column, columns_of
from variates.samplers.copulas.copula import MOST_DIMENSIONS, Copula
from variates.samplers.copulas.network_fit import learn
from variates.samplers.functions import integer
from variates.samplers.sampler import FIELDS, WIDTH, Parts
from variates.simd import Bytes, Floats, Integers, Words, as_floats, as_integers, stack
from variates.vmath.words import open_unit

_MOST_BINS, _MOST_PARENTS = 256, 8
# A node's record. `_ENDS` and `_TABLE` are offsets into the numbers, where its bins' ends lie, and its CDF at
# those ends for each combination of its parents' bins. Each parent's column and stride in the table follow.
_COLUMN, _BINS, _ENDS, _TABLE, _PARENT_COUNT, _PARENTS = range(6)
_RECORD = _PARENTS + 2 * _MOST_PARENTS
_BLOCK, _ROWS = 2 * MOST_DIMENSIONS, 64
_bin_space, _place_space, _uniform_space = (
    stack(_BLOCK, np.int64),
    stack(_ROWS, np.int64),
    stack(_ROWS, np.float64),
)


@routine()
def _search(numbers: Floats, bins: int, places: Integers, uniforms: Floats, rows: int) -> None:
    """Move each place from the start of a CDF to the last entry that is at most its uniform.

    All rows take each step of the bisection together, so that no load waits for another.
    """
    while bins > 1:
        half = bins >> 1
        for row in range(rows):
            places[row] += half * (numbers[places[row] + half] <= uniforms[row])
        bins -= half


@routine(raises=True)
def _kernel(words: Words, block: Integers, out: Bytes, start: int, count: int) -> int:
    width, nodes, numbers = block[WIDTH], as_integers(block[FIELDS]), as_floats(block[FIELDS + 1])
    bins, places, uniforms, step = _bin_space(), _place_space(), _uniform_space(), min(_BLOCK // width, _ROWS)
    for first in range(0, count, step):
        rows = min(step, count - first)
        for k in range(width):
            node = nodes + k * _RECORD
            column, ends = node[_COLUMN], numbers + node[_ENDS]
            source, cells = (
                words + (first * width + column),
                as_floats(out) + ((start + first) * width + column),
            )
            for row in range(rows):
                places[row], uniforms[row] = node[_TABLE], open_unit(source[row * width])
            for parent in range(_PARENTS, _PARENTS + 2 * node[_PARENT_COUNT], 2):
                theirs, stride = bins + node[parent] * rows, node[parent + 1]
                for row in range(rows):
                    places[row] += theirs[row] * stride
            own = bins + column * rows
            for row in range(rows):
                own[row] = -places[row]
            _search(numbers, node[_BINS], places, uniforms, rows)
            for row in range(rows):
                own[row] += places[row]
                cdf, end = numbers + places[row], ends + own[row]
                value = end[0] + (uniforms[row] - cdf[0]) / (cdf[1] - cdf[0]) * (end[1] - end[0])
                cells[row * width] = min(max(value, 2.0**-1022), 1 - 2.0**-53)
    return count * width


def _in_bins(column: Column, bins: int | None) -> Ranks:
    levels, rows = len(column.ranks.counts), len(column.ranks.codes)
    if not column.is_ordered:
        if levels > _MOST_BINS:
            raise ValueError(
                f"column {column.name!r} of data must have at most {_MOST_BINS} categories, got {levels:,}: "
                "merge some, or leave it out"
            )
        return column.ranks
    if bins is None:
        if levels <= min(64, rows // 20):  # they may be codes, whose neighbours have nothing in common
            return column.ranks
        bins = next((k for k in range(8, 32) if k**3 >= 3 * rows), 32)
    return binned(column.ranks, np.arange(1, bins) / bins)


def _conditional_cdfs(masses: np.ndarray) -> np.ndarray:
    sums = np.insert(masses.cumsum(-1), 0, 0.0, axis=-1)
    return sums / sums[..., -1:]


class BayesianNetworkCopula(Copula):
    """A copula that is learned from a table, whose dependence need not be monotone.

    Each column's ranks are cut into bins, and depend on the bins of a few other columns, its parents. The
    margins are exactly uniform, so `Joint` can give it those of another population.

    Parameters
    ----------
    data : DataFrame or array_like
        An observation in each row, with no missing values. A column may hold numbers, booleans, times,
        strings or a pandas categorical. Strings are ranked in sorted order, and categories in their own.
    bins : int, optional
        About how many bins an ordered column gets, from 2 to 128. By default from 8 to 32, by the number of
        rows. Equal values always share a bin, and each unordered category has its own.
    max_parents : int
        From 1 to 8.

    Examples
    --------
    >>> x, noise = default_rng(1).normal(size=(2, 5000))
    >>> copula = BayesianNetworkCopula.fit(np.c_[x, x**2 + 0.1 * noise])
    >>> copula.edges
    ((0, 1),)
    >>> u, v = default_rng(2).sample(copula, 10_000).T
    >>> print(v[u < 0.1].mean().round(1), v[u > 0.9].mean().round(1))
    0.9 0.9
    """

    def __init__(self, data: Any, *, bins: int | None = None, max_parents: int = 4) -> None:
        bins = None if bins is None else integer("bins", bins, 2, _MOST_BINS // 2)
        max_parents = integer("max_parents", max_parents, 1, _MOST_PARENTS)
        columns = columns_of(data)
        ranks = [_in_bins(column, bins) for column in columns]
        families = learn(ranks, max_parents)
        self._keep(
            names=tuple(column.name for column in columns),
            categories=tuple(column.categories for column in columns),
            families=tuple(family.members for family in families),
            ends=tuple(column.edges for column in ranks),
            cdfs=tuple(_conditional_cdfs(family.masses) for family in families),
        )

    @classmethod
    def fit(cls, data: Any, *, bins: int | None = None, max_parents: int = 4) -> Self:
        """Learn the network and its tables. The same rows, in any order, give the same copula."""
        return cls(data, bins=bins, max_parents=max_parents)

    @property
    def names(self) -> tuple[Any, ...]:
        """Those of a DataFrame's columns, or else their indices."""
        return self._state["names"]

    @property
    def edges(self) -> tuple[tuple[Any, Any], ...]:
        """The names of each parent and its child. An edge shows dependence, and not a cause."""
        names, families = self.names, self._state["families"]
        return tuple((names[parent], names[child]) for *parents, child in families for parent in parents)

    @property
    def categories(self) -> dict[Any, tuple[Any, ...]]:
        """By the name of each column of strings or categories, its labels from the lowest rank up."""
        pairs = zip(self.names, self._state["categories"], strict=True)
        return {name: labels for name, labels in pairs if labels is not None}

    def _assemble(self) -> Parts:
        nodes, numbers, used = np.zeros((len(self.names), _RECORD), np.int64), [], 0
        for node, family, cdfs in zip(nodes, self._state["families"], self._state["cdfs"], strict=True):
            *parents, column = family
            ends = self._state["ends"][column]
            node[:_PARENTS] = column, len(ends) - 1, used, used + len(ends), len(parents)
            for k, parent in enumerate(parents):
                node[_PARENTS + 2 * k :][:2] = parent, np.prod(cdfs.shape[k + 1 :])
            numbers += [ends, cdfs.ravel()]
            used += ends.size + cdfs.size
        return Parts(_kernel, [nodes, np.concatenate(numbers)], dim=len(nodes), cost=4)

    def _describe(self) -> str:
        count = len(self.edges)
        return f"{count:,} edge{'s' * (count != 1)}, dim {self.dim}"
