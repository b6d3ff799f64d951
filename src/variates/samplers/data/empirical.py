"""A law from observations."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.samplers.data import discrete
from variates.samplers.functions import reals
from variates.samplers.sampler import InvertibleSampler, Parts, table_law
from variates.samplers.tables import pieces
from variates.simd import Pointer, Value, as_floats, floor, gather, minimum
from variates.vmath.bits import small_whole_as_int64
from variates.vmath.words import open_unit

_METHODS = ("resample", "interpolate", "histogram")


def _between_neighbours(word: Value, fields: Pointer) -> Value:
    place = open_unit(word) * fields.view(np.float64)[1]
    index, ordered = small_whole_as_int64(floor(place)), as_floats(fields[0])
    low, high = gather(ordered, index), gather(ordered + 1, index)
    return minimum(low + (place - floor(place)) * (high - low), high)


_INTERPOLATED = table_law("interpolated", _between_neighbours)


class Empirical(InvertibleSampler):
    """A sampler for the law of observed data.

    Parameters
    ----------
    data : one-dimensional array_like
        At least one observation. They must be finite numbers, except that "resample" takes other dtypes too,
        such as strings.
    method : {"resample", "interpolate", "histogram"}, optional
        By default it is "resample", or "histogram" if you give `bins`.

        - "resample" draws the observations themselves, with replacement.
        - "interpolate" chooses a gap between two neighbouring observations, and draws uniformly within it.
          Its quantiles are those of `numpy.quantile`.
        - "histogram" chooses a bin by its count, and draws uniformly within it.
    bins : int, sequence of float or str, optional
        The bins for "histogram", in any form that `numpy.histogram` takes. By default they are "auto".

    See Also
    --------
    Inversion : Takes a `scipy.stats.gaussian_kde`, for a smooth density with tails.
    EmpiricalCopula : The dependence between several columns of data.

    Notes
    -----
    Under every method, a larger uniform never gives a smaller value.

    Examples
    --------
    >>> va.default_rng(1).sample(va.Empirical([1, 2, 10]), 6)
    array([10, 10,  1, 10,  1,  2])
    >>> smooth = va.Empirical([1, 2, 10], method="interpolate")
    >>> smooth.quantile([0.25, 0.75]).round(9)
    array([1.5, 6. ])
    """

    def __init__(self, data: ArrayLike, method: str | None = None, *, bins: Any = None) -> None:
        method = method or ("resample" if bins is None else "histogram")
        if method not in _METHODS or (bins is not None and method != "histogram"):
            raise ValueError(
                f"method must be one of {_METHODS}, and the last if there are bins, got {method!r}"
            )
        given = np.asarray(data)
        if given.ndim != 1 or given.size == 0:
            raise ValueError(f"data must be one-dimensional and not empty, got the shape {given.shape}")
        if method != "resample" or given.dtype.kind == "f" or np.ma.is_masked(data):
            numbers = reals("data", data, 1)
        if method == "resample":
            values, counts = np.unique(given, return_counts=True)
            support = discrete.support_of(values, values.size)
            self._keep(method=method, weights=counts.astype(np.float64), values=values, support=support)
        elif float(numbers.max()) - float(numbers.min()) == np.inf:
            raise ValueError("the range of data must be finite")
        elif method == "interpolate":
            ordered = np.resize(np.sort(numbers), max(numbers.size, 2))
            self._keep(method=method, ordered=ordered, support=discrete.support_of(ordered, 0))
        else:
            self._take_histogram(*np.histogram(numbers, "auto" if bins is None else bins))

    @classmethod
    def from_histogram(cls, counts: ArrayLike, edges: ArrayLike) -> "Empirical":
        """Make a sampler from data that has already been counted into bins.

        Parameters
        ----------
        counts : one-dimensional array_like
            The count or the probability of each bin, not its density. They must be at least 0 and not all 0.
        edges : one-dimensional array_like
            The rising edges of the bins, one more than there are counts.

        Returns
        -------
        Empirical
            A sampler with the method "histogram".

        Examples
        --------
        >>> sampler = va.Empirical.from_histogram([30, 10], [0, 1, 5])
        >>> sampler.quantile([0.375, 0.875]).round(9)
        array([0.5, 3. ])
        """
        sampler = cls.__new__(cls)
        sampler._take_histogram(counts, edges)
        return sampler

    def _take_histogram(self, counts: Any, edges: Any) -> None:
        counts, edges = reals("counts", counts, 1), reals("edges", edges, 1)
        if edges.size != counts.size + 1 or not np.all(edges[1:] > edges[:-1]):
            raise ValueError(
                f"edges must rise, and be one more than the {counts.size} counts, got {edges!r:.80}"
            )
        if not counts.any() or counts.min() < 0:
            raise ValueError(f"counts must be at least 0 and not all 0, got {counts!r:.80}")
        rows = pieces.table_of(edges[:-1], edges[1:], counts / counts.max())
        self._keep(method="histogram", rows=rows, support=discrete.support_of(edges, 0))

    def _assemble(self) -> Parts:
        state = self._state
        if state["method"] == "resample":
            return discrete.parts_of(state["weights"], state["values"], "guide")
        if state["method"] == "interpolate":
            return Parts(_INTERPOLATED, [state["ordered"], state["ordered"].size - 1.0])
        return Parts(pieces.PIECES, pieces.fields_of(state["rows"]))

    def _describe(self) -> str:
        name, unit = {
            "resample": ("values", "distinct values"),
            "interpolate": ("ordered", "observations"),
        }.get(self._state["method"], ("rows", "bins"))
        return f"{self._state['method']}, {len(self._state[name]):,} {unit}"
