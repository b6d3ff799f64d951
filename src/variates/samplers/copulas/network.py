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
    r"""A copula that is learned from a table, and whose dependence need not be monotone.

    Each column's ranks are cut into bins. Its bin then depends on the bins of a few other columns, called its
    parents. The margins are uniform, so `Joint` can give the copula those of another population [1]_.

    Parameters
    ----------
    data : DataFrame or array_like of shape (n, d)
        An observation in each of at least 2 rows, and from 2 to 1,024 columns. A column may hold numbers,
        booleans, times, strings or a pandas categorical. Strings are ranked in sorted order, and a
        categorical in its own order.
    bins : int, optional
        About how many bins an ordered column is cut into, from 2 to 128. Equal values always share a bin. By
        default there are from 8 to 32, by the number of rows, but a column of up to 64 distinct values keeps
        them all if they average 20 rows each. Strings and unordered categories always get a bin each, and a
        column may have up to 256 of them.
    max_parents : int, default 4
        The most columns on which each may depend directly, from 1 to 8.

    Raises
    ------
    ValueError
        If a column has a missing or infinite value, or is constant. The message names the column.

    Notes
    -----
    Let :math:`b_j` be the bin that holds :math:`u_j`, :math:`w_j` its width, and :math:`a_j` the bins of that
    column's parents. The copula's density is flat within the bins:

    .. math:: c(u) = \prod_{j=1}^d \frac{P(b_j | a_j)}{w_j}

    The probabilities are smoothed tables of counts, scaled so that the margins are uniform to rounding. A
    column gets further parents while they improve a penalised likelihood. The fit uses no random numbers, and
    the order of the rows does not matter.

    The model has these limits:

    - It sees nothing finer than a bin, so it has no dependence in the far tails.
    - A table holds at most 131,072 cells, which allows two parents at 32 bins and three at 19. Where many
      real columns all depend on each other, those without an edge come out too weakly related. For 20 columns
      with rank correlations of 0.47, the median is 0.31. A `GaussianCopula` or a `StudentCopula` suits such
      data better.
    - It may miss a column whose link shows only beside two others together, as in an exclusive or.

    References
    ----------
    .. [1] Jutras-Dubé, Al-Khasawneh, Yang, Bas, Bastin and Cirillo, "Copula-based transferable models for
       synthetic population generation", https://arxiv.org/abs/2302.09193

    Examples
    --------
    The second column is large at both ends of the first, which no correlation can express:

    >>> x, noise = va.default_rng(1).normal(size=(2, 5000))
    >>> copula = va.BayesianNetworkCopula.fit(np.c_[x, x**2 + 0.1 * noise])
    >>> copula.edges
    ((0, 1),)
    >>> u, v = va.default_rng(2).sample(copula, 10_000).T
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
        """Learn the copula from a table. This is the same as calling the class with these arguments."""
        return cls(data, bins=bins, max_parents=max_parents)

    @property
    def names(self) -> tuple[Any, ...]:
        """The names of the DataFrame's columns as a tuple, or their indices if the data was an array."""
        return self._state["names"]

    @property
    def edges(self) -> tuple[tuple[Any, Any], ...]:
        """The network's edges, as pairs of column names: a parent, and the column that depends on it.

        An edge shows dependence, and not a cause.
        """
        names, families = self.names, self._state["families"]
        return tuple((names[parent], names[child]) for *parents, child in families for parent in parents)

    @property
    def categories(self) -> dict[Any, tuple[Any, ...]]:
        """A dict that gives the labels of each column of strings or categories, from the lowest rank up."""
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
