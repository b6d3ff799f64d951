"""A finite law from weights. Python and jitted code build it with one routine, in one run of memory."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.distributions.hints import Hints
from variates.interop import ParameterError
from variates.jit import routine
from variates.samplers.functions import reals
from variates.samplers.sampler import InvertibleSampler, Parts, Sampler, frozen, is_number, table_law
from variates.simd import (
    Floats,
    Integers,
    Pointer,
    Value,
    address_of,
    as_floats,
    as_integers,
    caster,
    floor,
    gather,
    gather_rows,
    like,
    patch_each,
    where,
)
from variates.vectors.workspace import FLOAT, INTEGER
from variates.vmath.bits import small_whole_as_int64
from variates.vmath.words import open_unit

METHODS = ("alias", "guide", "binary", "linear")
_ALIAS, _GUIDE, _BINARY, _LINEAR = range(4)
# The fields. The memory holds them, and then the weights, the values' bits, the CDF and the method's table.
LABELS, COUNT, WEIGHTS, VALUES, CDF, _TABLE, _SHIFT, TOTAL, HEADER = range(9)
MOST_WEIGHTS, _MOST_LINEAR = 10**8, 10**5
_as_int32 = caster(np.int32)


@routine(python=True)
def _guide_bits(n: int) -> int:
    bits = 1
    while 1 << bits < max(n, min(16 * n, 2**15)):
        bits += 1
    return bits


@routine(python=True, raises=True)
def memory_size(n: int, method: int) -> int:
    most = _MOST_LINEAR if method == _LINEAR else MOST_WEIGHTS
    if not 1 <= n <= most:
        raise ParameterError("weights must have from 1 to {:,} entries for this method, got {}", (most, n))
    return (
        HEADER
        + 3 * n
        + (2 * n if method == _ALIAS else (1 << _guide_bits(n)) // 2 + 1 if method == _GUIDE else 0)
    )


@routine(raises=True)
def _accumulate(weights: Floats, cdf: Floats, n: int) -> float:
    """The result is the total, after any scaling of the weights."""
    largest = 0.0
    for i in range(n):
        if not 0 <= weights[i] < np.inf:
            raise ParameterError("weights must be finite and at least 0, got {} at index {}", (weights[i], i))
        largest = max(largest, weights[i])
    if largest == 0:
        raise ParameterError("weights must not be all 0")
    # Powers of two keep the sum in range and exact for counts. Kahan's correction keeps it precise.
    scale, total, lost = 2.0**-900 if largest > 1e200 else 2.0**900 if largest < 1e-200 else 1.0, 0.0, 0.0
    for i in range(n):
        weights[i] *= scale
        if weights[i]:
            term = weights[i] + lost
            raised = max(total + term, total)
            total, lost = raised, term - (raised - total)
        cdf[i] = total
    for i in range(n):
        cdf[i] /= total
    return total


@routine()
def _pair_up(weights: Floats, total: float, values: Integers, n: int, table: Integers) -> None:
    """Walker's aliases (1977), by two sweeps that need no lists.

    A column is its own share and another's value.
    """
    keep, heaviest = as_floats(table), 0
    for i in range(n):
        keep[2 * i], table[2 * i + 1] = weights[i] / total * n, values[i]
        heaviest = i if weights[i] > weights[heaviest] else heaviest
    donor = 0
    for first in range(n):
        while donor < n and keep[2 * donor] < 1:
            donor += 1
        # A donor that falls short behind the sweep is dealt with at once, and one ahead of it in its turn.
        short = first if keep[2 * first] < 1 else n
        while short < n:
            if donor == n:  # only rounding errors are left
                table[2 * short + 1] = values[short if weights[short] else heaviest]
                break
            table[2 * short + 1], keep[2 * donor] = values[donor], (keep[2 * donor] - 1) + keep[2 * short]
            short = donor if keep[2 * donor] < 1 and donor < first else n
            while donor < n and keep[2 * donor] < 1:
                donor += 1


@routine(python=True, nogil=True, raises=True)
def build(fields: Integers, n: int, method: int, has_values: int) -> None:
    """Check the weights and make the method's tables. The caller has put the weights and values in place."""
    weights, values = as_floats(fields + HEADER), fields + (HEADER + n)
    cdf, table = as_floats(values + n), values + 2 * n
    fields[COUNT], fields[WEIGHTS], fields[VALUES] = n, address_of(weights), address_of(values)
    fields[CDF], fields[_TABLE], fields[_SHIFT] = address_of(cdf), address_of(table), 64 - _guide_bits(n)
    total = as_floats(fields)[TOTAL] = _accumulate(weights, cdf, n)
    for i in range(0 if has_values else n):
        values[i] = i
    if method == _ALIAS:
        _pair_up(weights, total, values, n, table)
    elif method == _GUIDE:
        cells, i = 1 << _guide_bits(n), 0
        for cell in range(cells + 1):
            while i < n - 1 and cdf[i] <= cell / cells:
                i += 1
            _as_int32(table)[cell] = i


@routine()
def _bisect(cdf: Floats, low: int, high: int, u: float) -> int:
    size = high - low + 1
    while size > 1:
        low += size // 2 * (cdf[low + size // 2 - 1] <= u)
        size -= size // 2
    return low


@routine()
def _walk(cdf: Floats, u: float) -> int:
    i = 0
    while cdf[i] <= u:
        i += 1
    return i


def _by_alias(word: Value, fields: Pointer) -> Value:
    place = open_unit(word) * fields[COUNT].astype(np.float64)
    column = small_whole_as_int64(floor(place))
    keep, other = gather_rows(as_integers(fields[_TABLE]), column, 2)
    return where(
        place - floor(place) < keep.view(np.float64), gather(as_integers(fields[VALUES]), column), other
    )


def _by_guide(word: Value, fields: Pointer) -> Value:
    u, cdf, guide = open_unit(word), as_floats(fields[CDF]), _as_int32(fields[_TABLE])
    cell = word >> fields[_SHIFT].view(np.uint64)
    first = gather(guide, cell).astype(np.int64)

    def search(lane: Value) -> Value:
        return _bisect(cdf, first.lane(lane), guide[cell.lane(lane) + 1], u.lane(lane))

    return gather(as_integers(fields[VALUES]), patch_each(gather(cdf, first) <= u, search, first))


def _by_search(find: Callable[[Pointer, Value, Value], Value]) -> Callable[[Value, Pointer], Value]:
    def draw(word: Value, fields: Pointer) -> Value:
        u, cdf = open_unit(word), as_floats(fields[CDF])
        index = patch_each(u > 0, lambda lane: find(cdf, fields[COUNT], u.lane(lane)), like(word, 0))
        return gather(as_integers(fields[VALUES]), index)

    return draw


LAWS_BY_METHOD = {
    "alias": table_law("alias", _by_alias, hints=Hints(registers=2)),
    "guide": table_law("guide", _by_guide, hints=Hints(registers=2)),
    "binary": table_law(
        "binary", _by_search(lambda cdf, n, u: _bisect(cdf, 0, n - 1, u)), hints=Hints(registers=1, cost=4)
    ),
    "linear": table_law(
        "linear", _by_search(lambda cdf, n, u: _walk(cdf, u)), hints=Hints(registers=1, cost=2048)
    ),
}


def method_index(method: Any) -> int:
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(map(repr, METHODS))}, got {method!r}")
    return METHODS.index(method)


class _Fields(list[Any]):
    """A list of fields that keeps alive the memory that they point into."""

    memory: np.ndarray


def parts_of(weights: np.ndarray, values: np.ndarray | None, method: str) -> Parts:
    n, index = len(weights), method_index(method)
    memory = np.empty(memory_size.entry(n, index), np.int64)
    memory[HEADER:][:n] = weights.view(np.int64)
    numbers = values if values is not None and is_number(values.dtype) else None
    if numbers is not None:
        memory[HEADER + n :][:n] = numbers.astype(FLOAT if numbers.dtype.kind == "f" else INTEGER).view(
            np.int64
        )
    build.entry(memory.ctypes.data, n, index, numbers is not None)
    labels = values if numbers is None else None
    fields = _Fields([0 if labels is None else labels, *memory[COUNT:HEADER].tolist()])
    fields.memory = memory
    law = LAWS_BY_METHOD[method]
    return Parts(
        law,
        fields,
        INTEGER if numbers is None else numbers.dtype,
        cost=law.methods[method].hints.cost,
        labels=labels,
    )


def support_of(values: np.ndarray | None, n: int) -> tuple[Any, Any]:
    if values is None:
        return 0, n - 1
    return (values.min().item(), values.max().item()) if is_number(values.dtype) else (-np.inf, np.inf)


class Discrete(InvertibleSampler):
    r"""A sampler for finitely many values, each with its own weight.

    Parameters
    ----------
    weights : one-dimensional array_like
        Counts or probabilities, which need not sum to 1. They must be finite, at least 0 and not all 0. A
        value of weight 0 is never drawn. There may be up to 1e8 of them, or 1e5 for the method "linear".
    values : one-dimensional array_like, optional
        A value of any dtype for each weight. By default the sampler draws the indices 0, 1, 2 and so on.
    method : {"alias", "guide", "binary", "linear"}, default "alias"
        "alias" is the fastest. The other three search the CDF: with a guide table, by bisection, or from the
        start. They draw the same values as each other, and a larger uniform never gives an earlier value,
        which suits variance reduction.

    See Also
    --------
    Generator.categorical : One index from weights that change at every draw.
    Empirical : A sampler from observations.

    Notes
    -----
    The value at index :math:`i` is drawn with the probability :math:`w_i / (w_1 + \cdots + w_n)`. The alias
    method, of Walker (1977), takes one table look-up however many values there are.

    A `Discrete` can also be built inside jitted code, from arrays of numbers. Values that are Python objects
    can be drawn only from Python.

    Examples
    --------
    >>> letters = va.Discrete([500, 150, 350], ["A", "B", "C"], method="guide")
    >>> letters.probabilities
    array([0.5 , 0.15, 0.35])
    >>> "".join(va.default_rng(1).sample(letters, 10))
    'CCACABCBAA'
    """

    def __init__(self, weights: ArrayLike, values: Any = None, method: str = "alias") -> None:
        weights = reals("weights", weights, 1)
        if values is not None:
            values = np.asarray(values)
            if values.shape != weights.shape:
                raise ValueError(
                    f"values must have the shape of weights, {weights.shape}, got {values.shape}"
                )
        self._keep(
            weights=weights,
            values=values,
            method=method,
            support=support_of(values if weights.size else None, weights.size),
        )
        _ = self._parts  # checks the weights

    def _assemble(self) -> Parts:
        return parts_of(self._state["weights"], self._state["values"], self._state["method"])

    def _stored(self, index: int) -> np.ndarray:
        fields: Any = self._parts.fields
        return fields.memory[HEADER + index * fields[COUNT] :][: fields[COUNT]].view(np.float64)

    @cached_property
    def probabilities(self) -> np.ndarray:
        """The probability of each value, which is its weight over the sum of the weights."""
        return frozen(self._stored(0) / np.int64(self._parts.fields[TOTAL]).view(np.float64))

    @cached_property
    def cdf(self) -> np.ndarray:
        """The running sum of `probabilities`, as an array that ends in 1."""
        return frozen(self._stored(2))

    @property
    def values(self) -> np.ndarray:
        """The array of values that are drawn, or of their indices if none were given."""
        return (
            np.arange(len(self._state["weights"])) if self._state["values"] is None else self._state["values"]
        )

    @cached_property
    def _searched(self) -> "Discrete":
        return Discrete(self._state["weights"], self._state["values"], "guide")

    def _rising(self) -> Sampler:
        return self._searched if self._state["method"] == "alias" else self

    def _describe(self) -> str:
        return f"{self._state['method']} method over {len(self._state['weights']):,} values of {self.dtype}"
