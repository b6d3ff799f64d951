"""Inverting a mixture or a sum, for a margin of a joint law. The components' own tables give its CDF."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from variates.samplers.data.discrete import Discrete
from variates.samplers.densities.inversion import Inversion
from variates.samplers.sampler import Sampler
from variates.samplers.tables import pieces

U_ERROR = 1e-9  # ten times the components' usual error, which is noise to this table
_MOST_PAIRS = 10**8
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_MOST_CELLS = 2**20  # that are integrated at a time
Atoms = tuple[np.ndarray, np.ndarray]  # the weights and the values


def _atoms(sampler: Sampler) -> Atoms | None:
    state = sampler._state
    if state.get("is_whole"):
        raise ValueError(f"{sampler!r} has too many values to be inverted in a combination; give it a domain")
    if "weights" not in state:
        return None
    weights = state["weights"] / state["weights"].max()
    values = np.arange(weights.size) if state["values"] is None else state["values"]
    return weights / weights.sum(), values.astype(np.float64)


def _rows(sampler: Sampler) -> np.ndarray:
    if atoms := _atoms(sampler):
        order = atoms[1].argsort()
        return pieces.table_of(atoms[1][order], atoms[1][order], atoms[0][order])
    if (ordered := sampler._state.get("ordered")) is not None:
        return pieces.table_of(ordered[:-1], ordered[1:], np.ones(ordered.size - 1))
    return sampler._state["rows"]


def _discrete(weights: np.ndarray, values: np.ndarray) -> Discrete:
    values, places = np.unique(values, return_inverse=True)
    return Discrete(np.bincount(places, weights), values, "guide")


def _inverted(cdf: Callable[[np.ndarray], np.ndarray], medians: list[float]) -> Inversion:
    return Inversion(cdf=cdf, u_error=U_ERROR, points=np.quantile(medians, [0, 0.5, 1], method="nearest"))


def _median(rows: np.ndarray) -> float:
    return rows[np.searchsorted(rows[:, 1], 0.5), 2]


def mixed(components: list[Sampler], weights: np.ndarray) -> Sampler:
    listed = [x for x in map(_atoms, components) if x]
    if len(listed) == len(components):
        masses, values = zip(*listed, strict=True)
        return _discrete(np.concatenate([*map(np.multiply, weights, masses)]), np.concatenate(values))
    tables = [*map(_rows, components)]

    def cdf(x: np.ndarray) -> np.ndarray:
        return reduce(
            np.add, (weight * pieces.cdf(rows, x) for weight, rows in zip(weights, tables, strict=True))
        )

    return _inverted(cdf, [*map(_median, tables)])


def _sum_of_atoms(first: Atoms, second: Atoms) -> Discrete:
    if all((x % 1 == 0).all() and np.ptp(x) < 4 * x.size for _, x in (first, second)):
        dense = [np.bincount((x - x.min()).astype(np.int64), weights) for weights, x in (first, second)]
        if dense[0].size * dense[1].size <= 100 * _MOST_PAIRS:
            weights = np.convolve(dense[0], dense[1])
            kept = np.flatnonzero(weights > 1e-30)
            return _discrete(weights[kept], first[1].min() + second[1].min() + kept)
    if first[1].size * second[1].size > _MOST_PAIRS // 10:
        raise ValueError("the sum of these components has too many values to be inverted")
    return _discrete(np.outer(first[0], second[0]).ravel(), np.add.outer(first[1], second[1]).ravel())


def _sum_of_two(first: Sampler, second: Sampler) -> Sampler:
    atoms = _atoms(first), _atoms(second)
    if atoms[0] and atoms[1]:
        return _sum_of_atoms(atoms[0], atoms[1])
    outer, inner = map(_rows, (second, first) if atoms[1] else (first, second))
    is_listed = any(atoms)

    def part(z: np.ndarray) -> np.ndarray:
        """The mean of the inner CDF at z - x, over the outer law's x."""
        if is_listed:
            return (pieces.cdf(inner, z - outer[:, 2]) * (outer[:, 1] - outer[:, 0])).sum(1)
        # Within these cells of probability, neither table goes from one piece to the next.
        own = np.broadcast_to(np.r_[outer[:, 0], 1], (len(z), len(outer) + 1))
        edges = np.sort(np.c_[own, pieces.cdf(outer, z - inner[:, 2])])
        halves = np.diff(edges)[..., None] / 2
        x = pieces.quantiles(outer, edges[:, :-1, None] + halves * (1 + _POINTS))
        return (pieces.cdf(inner, z[..., None] - x) * halves * _WEIGHTS).sum((1, 2))

    def cdf(z: np.ndarray) -> np.ndarray:
        parts = np.array_split(z[:, None], 1 + z.size * (len(outer) + len(inner)) // _MOST_CELLS)
        return np.concatenate([*map(part, parts)])

    return _inverted(cdf, [_median(outer) + _median(inner)])


def summed(components: list[Sampler]) -> Sampler:
    """Alike components are added by doubling."""
    if len(components) == 1:
        return components[0]
    if len({id(x) for x in components}) == 1:
        half = summed(components[: len(components) // 2])
        whole = _sum_of_two(half, half)
        return _sum_of_two(whole, components[0]) if len(components) % 2 else whole
    groups: dict[int, list[Sampler]] = {}
    for x in components:
        groups.setdefault(id(x), []).append(x)
    return reduce(_sum_of_two, map(summed, groups.values()))
