"""What copulas share, and those that have no parameter.

A copula's kernel makes one number for a row, from its first word, and then each cell from that and its own
word.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from variates.distributions.gamma_ratios import standard_beta
from variates.jit import Routine, call, routine
from variates.samplers.functions import integer, reals
from variates.samplers.sampler import FIELDS, KERNEL, WIDTH, Parts, Sampler
from variates.simd import (
    Bytes,
    Integers,
    Pointer,
    Value,
    Words,
    across,
    as_floats,
    as_integers,
    as_words,
    clamp,
    floor,
    gather,
    lanewise,
    stack,
    where,
)
from variates.vmath.bits import small_whole_as_int64
from variates.vmath.words import open_unit, side_word

MOST_DIMENSIONS = 1024
_BLOCK = MOST_DIMENSIONS
_row_space, _shared_space, _column_space = stack(_BLOCK), stack(_BLOCK, np.float64), stack(_BLOCK, np.float64)


class Cell(NamedTuple):
    word: Value  # or the bits of its float, where the row is first drawn by another sampler
    shared: Value
    column: Value  # a float


def row_word(first: Value) -> Value:
    """A word for the row as a whole."""
    return side_word(first, "copula row")


def copula_kernel(
    name: str,
    shared: Callable[[Value, Pointer], Value],
    cell: Callable[[Cell, Pointer], Value],
    has_inner: bool = False,
) -> Routine:
    """A kernel from a function that makes a row's shared number, and one that makes each of its entries.

    Both also get the sampler's fields, as floats. The first field is the inner sampler, if there is one.
    """

    @lanewise
    def share(rows: Pointer, count: Value, fields: Pointer) -> None:
        across(
            count,
            8,
            lambda at, lanes: (rows + at).store(
                shared((rows + at).load(lanes), fields).repeat(lanes).view(np.uint64)
            ),
        )

    @lanewise
    def finish(sources: tuple[Pointer, ...], cells: Pointer, count: Value, fields: Pointer) -> None:
        def write(at: Value, lanes: int) -> None:
            u = cell(Cell(*((source + at).load(lanes) for source in sources)), fields)
            (cells + at).store(clamp(u, 2.0**-1022, 1 - 2.0**-53))

        across(count, 8, write)

    @routine(name, raises=True)
    def kernel(words: Words, block: Integers, out: Bytes, start: int, count: int) -> int:
        width, fields = block[WIDTH], as_floats(block + FIELDS)
        by_row, by_cell, columns = _row_space(), _shared_space(), _column_space()
        for first in range(0, count, _BLOCK // width):
            rows, source, cells = (
                min(_BLOCK // width, count - first),
                words + first * width,
                as_floats(out) + (start + first) * width,
            )
            for row in range(rows):
                by_row[row] = source[row * width]
            share(by_row, rows, fields)
            for k in range(width):
                for row in range(rows):
                    by_cell[row * width + k], columns[row * width + k] = as_floats(by_row)[row], k
            if has_inner:
                inner = as_integers(block[FIELDS])
                call(inner[KERNEL], source, inner, out, start + first, rows)
            finish((as_words(cells) if has_inner else source, by_cell, columns), cells, rows * width, fields)
        return count * width

    return kernel


class Copula(Sampler):
    """A law of vectors whose entries are each uniform, strictly between 0 and 1."""

    @property
    def support(self) -> tuple[float, float]:
        """The bounds (0, 1). Each entry lies strictly between them."""
        return 0.0, 1.0


def as_dim(dim: Any) -> int:
    return integer("dim", dim, 2, MOST_DIMENSIONS)


def check_shape(shape: tuple[int, ...]) -> None:
    if shape[0] < 2 or not 2 <= shape[1] <= MOST_DIMENSIONS:
        raise ValueError(
            f"data must have at least 2 rows, and from 2 to {MOST_DIMENSIONS} columns, got the shape {shape}"
        )


def observations(data: ArrayLike) -> np.ndarray:
    rows = reals("data", data, 2)
    check_shape(rows.shape)
    return rows


def _first_uniform(word: Value, fields: Pointer) -> Value:
    return open_unit(word)


_INDEPENDENT = copula_kernel("independent", _first_uniform, lambda cell, _: open_unit(cell.word))
_TOGETHER = copula_kernel("together", _first_uniform, lambda cell, _: cell.shared)
_OPPOSED = copula_kernel(
    "opposed", _first_uniform, lambda cell, _: where(cell.column == 0, cell.shared, 1.0 - cell.shared)
)


class IndependenceCopula(Copula):
    r"""The copula of independent entries.

    Parameters
    ----------
    dim : int, default 2
        The number of entries, from 2 to 1,024.

    Notes
    -----
    .. math:: C(u) = u_1 u_2 \cdots u_d

    Examples
    --------
    >>> va.default_rng(1).sample(va.IndependenceCopula(3), 2).round(2)
    array([[0.81, 0.75, 0.1 ],
           [0.75, 0.18, 0.59]])
    """

    def __init__(self, dim: int = 2) -> None:
        self._keep(dim=as_dim(dim))

    def _assemble(self) -> Parts:
        return Parts(_INDEPENDENT, [], dim=self._state["dim"])

    def _describe(self) -> str:
        return f"dim {self.dim}"


class ComonotoneCopula(Copula):
    r"""The copula of entries that rise and fall together perfectly.

    Parameters
    ----------
    dim : int, default 2
        The number of entries, from 2 to 1,024.

    Notes
    -----
    A draw is one uniform number, repeated. This is the upper Fréchet-Hoeffding bound on all copulas:

    .. math:: C(u) = \min(u_1, \ldots, u_d)

    Examples
    --------
    >>> va.default_rng(1).sample(va.ComonotoneCopula(3), 2).round(2)
    array([[0.81, 0.81, 0.81],
           [0.75, 0.75, 0.75]])
    """

    def __init__(self, dim: int = 2) -> None:
        self._keep(dim=as_dim(dim))

    def _assemble(self) -> Parts:
        return Parts(_TOGETHER, [], dim=self._state["dim"])

    def _describe(self) -> str:
        return f"the upper Frechet-Hoeffding bound, dim {self.dim}"


class CountermonotoneCopula(Copula):
    r"""The copula of two entries that move in opposite directions perfectly.

    Parameters
    ----------
    dim : int, default 2
        It must be 2, since no such copula exists in more dimensions.

    Notes
    -----
    A draw is a uniform number and 1 minus that number. This is the lower Fréchet-Hoeffding bound on all
    copulas:

    .. math:: C(u) = \max(u_1 + u_2 - 1, 0)

    Examples
    --------
    >>> va.default_rng(1).sample(va.CountermonotoneCopula(), 2).round(2)
    array([[0.81, 0.19],
           [0.1 , 0.9 ]])
    """

    def __init__(self, dim: int = 2) -> None:
        self._keep(dim=integer("dim", dim, 2, 2))

    def _assemble(self) -> Parts:
        return Parts(_OPPOSED, [], dim=2)

    def _describe(self) -> str:
        return "the lower Frechet-Hoeffding bound, dim 2"


def _observation(word: Value, fields: Pointer) -> Value:
    return floor(open_unit(row_word(word)) * fields[1])


def _near_rank(cell: Cell, fields: Pointer) -> Value:
    ranks, n, dim = as_floats(fields.view(np.int64)[0]), fields[1], fields[2]
    rank = gather(ranks, small_whole_as_int64(cell.shared * dim + cell.column))
    return standard_beta(cell.word, rank, n + 1.0 - rank)


_EMPIRICAL = copula_kernel("empirical", _observation, _near_rank)


class EmpiricalCopula(Copula):
    r"""A smooth copula that follows the ranks of your data, with no parameter to fit.

    Parameters
    ----------
    data : array_like of shape (n, d)
        Finite numbers, with an observation in each of at least 2 rows, and from 2 to 1,024 columns. Ties are
        broken at random, the same way each time.

    See Also
    --------
    BayesianNetworkCopula : Learns a model of the dependence, and takes categories too.

    Notes
    -----
    This is the empirical beta copula of Segers, Sibuya and Tsukahara (2017). A draw picks one observation.
    Where that has the rank :math:`r` in its column, the entry is a beta variate with the shapes :math:`r` and
    :math:`n + 1 - r`. So if :math:`B_r` is that beta law's CDF and :math:`r_{ij}` is the rank of row
    :math:`i` in column :math:`j`,

    .. math:: C(u) = \frac{1}{n} \sum_{i=1}^n \prod_{j=1}^d B_{r_{ij}}(u_j)

    Examples
    --------
    The second column falls as the first rises, and so do the draws:

    >>> x = np.arange(10_000)
    >>> copula = va.EmpiricalCopula(np.c_[x, -x])
    >>> va.default_rng(1).sample(copula, 3).round(2)
    array([[0.4 , 0.61],
           [0.31, 0.68],
           [0.47, 0.53]])
    """

    def __init__(self, data: ArrayLike) -> None:
        rows = observations(data)
        lots = np.random.PCG64(0).random_raw(rows.size).reshape(rows.shape)
        self._keep(ranks=np.lexsort((lots, rows), axis=0).argsort(0) + 1.0)

    def _assemble(self) -> Parts:
        ranks = self._state["ranks"]
        return Parts(_EMPIRICAL, [ranks, *map(float, ranks.shape)], dim=ranks.shape[1])

    def _describe(self) -> str:
        return f"beta kernels on the ranks of {len(self._state['ranks']):,} observations, dim {self.dim}"
