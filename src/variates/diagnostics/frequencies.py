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
    """`counts` has one more entry than `edges`: the underflow, each bin [a, b), and the overflow."""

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
    """Count the values in each bin, and those below and above them all.

    Parameters
    ----------
    sample : one-dimensional array_like
    bins : int or sequence of float
        The edges; or how many equal bins span the sample.
    law, **parameters
        As for `goodness_of_fit`, to add the expected counts.

    Examples
    --------
    >>> variates.diagnostics.frequency_table([0.5, 1, 1.5, 9], [0, 1, 2]).counts
    array([0, 1, 2, 1])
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
            below = theory_of(law, parameters).cdf(np.nextafter(edges, -np.inf))
        expected = ordered.size * np.diff(below, prepend=0, append=1)
    return FrequencyTable(
        edges, np.diff(np.searchsorted(ordered, edges), prepend=0, append=ordered.size), expected
    )
