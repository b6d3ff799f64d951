"""Counts over chosen bins."""

import dataclasses
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.diagnostics.theory import as_sample, quietly, theory_of
from variates.samplers.functions import integer, reals
from variates.text import table


@dataclasses.dataclass(frozen=True)
class FrequencyTable:
    """The counts of a sample in bins, beside those that a law expects.

    `diagnostics.frequency_table` returns it. Print it to read it as a table.

    Attributes
    ----------
    edges : ndarray of float
        The edges of the bins, in rising order. A bin includes its lower edge and not its upper one.
    counts : ndarray of int
        The number of values below the first edge, then that in each bin, and then that from the last edge up.
        So it has one more entry than `edges`.
    expected : ndarray of float or None
        What the law expects for each of `counts`, or None if no law was given.

    Examples
    --------
    >>> table = va.diagnostics.frequency_table([0.5, 1, 1.5, 9], [0, 1, 2])
    >>> table.edges, table.counts
    (array([0., 1., 2.]), array([0, 1, 2, 1]))
    """

    edges: np.ndarray
    counts: np.ndarray
    expected: np.ndarray | None = None  # if a law was given

    def __str__(self) -> str:
        edges = [f"{edge:.12g}" for edge in self.edges]
        bins = [
            f"below {edges[0]}",
            *(f"[{a}, {b})" for a, b in pairwise(edges)),
            f"{edges[-1]} or more",
        ]
        columns = [
            ("bin", *bins),
            ("count", *(f"{count:,}" for count in self.counts)),
            ("share", *(f"{share:.4f}" for share in self.counts / self.counts.sum())),
        ]
        if self.expected is not None:
            columns.append(("expected", *(f"{count:,.1f}" for count in self.expected)))
        return table([*zip(*columns, strict=True)], len(columns) - 1)


def frequency_table(sample: ArrayLike, bins: Any = 10, law: Any = None, **parameters: Any) -> FrequencyTable:
    """Count the values of a sample in bins, and below and above all of them.

    Parameters
    ----------
    sample : one-dimensional array_like
        At least one finite number.
    bins : int or sequence of float, default 10
        How many bins of equal width span the sample, up to a million; or the finite, rising edges of the
        bins.
    law : str or SciPy distribution, optional
        A law whose expected counts to add, given as for `diagnostics.goodness_of_fit`.
    **parameters : float
        The parameters of a law that is given by name.

    Returns
    -------
    FrequencyTable
        The edges, the counts and any expected counts.

    Examples
    --------
    >>> from variates import diagnostics
    >>> x = va.default_rng(1).normal(size=1000)
    >>> print(diagnostics.frequency_table(x, [-1, 0, 1], "normal"))
    bin        count   share  expected
    below -1     161  0.1610     158.7
    [-1, 0)      343  0.3430     341.3
    [0, 1)       331  0.3310     341.3
    1 or more    165  0.1650     158.7
    """
    ordered, expected = as_sample(sample), None
    if np.ndim(bins):
        edges = reals("bins", bins, 1)
    else:
        edges = np.unique(
            np.linspace(ordered[0], np.nextafter(ordered[-1], np.inf), integer("bins", bins, 1, 10**6) + 1)
        )
    if edges.size == 0 or np.any(edges[1:] <= edges[:-1]):
        raise ValueError(f"bins must be edges that rise, got {bins!r:.80}")
    if law is not None or parameters:
        with quietly():
            theory = theory_of(law, parameters)
            on_edges = np.exp(theory.log_density(edges)) if theory.is_discrete else 0
            below = np.maximum(theory.cdf(edges) - on_edges, 0)
        expected = ordered.size * np.diff(below, prepend=0, append=1)
    return FrequencyTable(
        edges, np.diff(np.searchsorted(ordered, edges), prepend=0, append=ordered.size), expected
    )
