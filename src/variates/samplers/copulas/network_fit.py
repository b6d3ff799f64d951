"""Learning a Bayesian network on binned ranks, whose margins are exactly the bins' shares.

A column and its parents are a *family*. Parents must lie together in an earlier family, so their joint law is
a sum over that family's table. Knowing it, we can scale each smoothed table back to its column's margin.

The tables come from plain arithmetic and square roots, with no BLAS, so they are the same on every CPU.
Logarithms only choose between them.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from variates.samplers.copulas.bins import Ranks, cross_table

_MOST_CELLS = 2**17  # of a family's table
# The rows' worth of belief in the smooth table, for each combination of the parents' bins
_STRENGTHS = [4.0**k for k in range(-3, 9)]
_MOST_CANDIDATES = 8  # for each further parent
_LEAST_LIFT = 1e-3  # of a smoothed cell over independence


class Family(NamedTuple):
    members: tuple[int, ...]  # the parents, and then the column itself
    masses: np.ndarray  # their joint law, with an axis for each


class _Link(NamedTuple):
    """The smoothed joint law of two columns."""

    masses: np.ndarray
    terms: float  # the effective number of parameters
    gain: float  # in log-likelihood over independence, less Akaike's penalty


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return sum((np.outer(a, b) for a, b in zip(left.T, right, strict=True)), np.zeros(()))


def _polynomials(shares: np.ndarray) -> np.ndarray:
    """A row for each degree: the polynomials in the bins' ranks that are orthonormal for the shares."""
    middles, rows = 2 * shares.cumsum() - shares - 1, np.ones((len(shares),) * 2)
    for degree in range(1, len(shares)):
        row, lower = middles * rows[degree - 1], rows[:degree]
        for _ in range(2):  # once leaves rounding errors that grow with the degree
            row = row - ((lower * (row * shares)).sum(1)[:, None] * lower).sum(0)
        rows[degree] = row / np.sqrt((row * row * shares).sum())
    return rows


def _with_margins(masses: np.ndarray, of_rows: np.ndarray, of_columns: np.ndarray, sweeps: int) -> np.ndarray:
    """Iterative proportional fitting, and then the last step of Altschuler, Weed and Rigollet (2017).

    That step trims the columns that are still too heavy and shares out what they lose, which leaves both
    margins right to rounding however far the sweeps got.
    """
    for _ in range(sweeps):
        masses = masses * (of_columns / masses.sum(0))
        masses *= (of_rows / masses.sum(1))[:, None]
    masses = masses * np.minimum(of_columns / masses.sum(0), 1)
    rows_lack, columns_lack = (
        np.maximum(of_rows - masses.sum(1), 0),
        np.maximum(of_columns - masses.sum(0), 0),
    )
    return masses + np.outer(rows_lack, columns_lack / columns_lack.sum()) if columns_lack.any() else masses


def _positive(lift: np.ndarray, first: Ranks, second: Ranks, trend: np.ndarray, steps: int) -> np.ndarray:
    """The nearest positive lift with the same margins and the same share of `trend`, the term of degree 1.

    Merely raising the negative cells would add mass far from where the rows lie, and weaken the dependence.
    """
    down, across, shifted = first.shares[:, None], second.shares, lift
    for _ in range(steps if lift.min() < _LEAST_LIFT else 0):
        excess = np.maximum(shifted, _LEAST_LIFT) - lift
        weighted = excess * down * across
        of_margins = (excess * across).sum(1, keepdims=True) + (excess * down).sum(0) - weighted.sum()
        shifted = shifted - 1.5 * (of_margins + (weighted * trend).sum() * trend)
    return np.maximum(shifted, _LEAST_LIFT)


def _link(first: Ranks, second: Ranks, left: np.ndarray, right: np.ndarray, steps: int) -> _Link:
    """Lancaster's expansion of the table in its margins' polynomials, with noisy degrees shrunk away.

    Under independence each coefficient has the variance 1 / n. Those of one degree shrink together, by the
    rule of James and Stein, so a smooth trend or a U costs few parameters and a sharp pattern survives.
    """
    counts, n = cross_table(first, second), len(first.codes)
    terms = _product(_product(left[1:], counts / n), right[1:].T)
    degrees = np.maximum.outer(np.arange(len(terms)), np.arange(terms.shape[1]))
    sizes, energies = np.bincount(degrees.ravel()), np.bincount(degrees.ravel(), n * terms.ravel() ** 2)
    noise = sizes + 2 * np.sqrt(sizes - 1.0)
    kept = 1 - noise / np.maximum(energies, noise)
    used = (kept * sizes + 2 * (1 - kept) * (kept > 0)).sum()  # Stein's unbiased count
    lift = 1 + _product(_product(left[1:].T, terms * kept[degrees]), right[1:])
    lift = _positive(lift, first, second, np.outer(left[1], right[1]), steps)
    independent = np.outer(first.shares, second.shares)
    masses = _with_margins(independent * lift, first.shares, second.shares, 4)
    return _Link(masses, used, round((counts * np.log(masses / independent)).sum() - used, 6))


def _summed_to(family: Family, members: Sequence[int]) -> np.ndarray:
    others = tuple(axis for axis, member in enumerate(family.members) if member not in members)
    kept = [member for member in family.members if member in members]
    return family.masses.sum(others).transpose([kept.index(member) for member in members])


class _Learner:
    def __init__(self, columns: Sequence[Ranks]) -> None:
        self.columns, self.bases = columns, [_polynomials(column.shares) for column in columns]
        self.families: list[Family] = []
        self.gains = np.zeros((len(columns),) * 2)
        for i, j in combinations(range(len(columns)), 2):
            self.gains[i, j] = self.gains[j, i] = self.link(i, j, steps=0).gain

    def link(self, i: int, j: int, steps: int = 40) -> _Link:
        return _link(self.columns[i], self.columns[j], self.bases[i], self.bases[j], steps)

    def order(self) -> list[int]:
        """Each column is the one with the strongest link to those before it, as in Prim's spanning tree."""
        order = [int(np.maximum(self.gains, 0).sum(1).argmax())]
        best = self.gains[order[0]].copy()
        while len(order) < len(best):
            best[order] = -np.inf
            order.append(int(best.argmax()))
            best = np.maximum(best, self.gains[order[-1]])
        return order

    def trial(self, child: int, parents: tuple[int, ...], links: dict[int, _Link]) -> tuple[float, Family]:
        """The family with these parents, and its score.

        The counts are shrunk towards a smooth table, which has the child's link with each parent and nothing
        more. How far is chosen by the likelihood of each row when it is left out of the counts.
        """
        home = next(family for family in self.families if set(parents) <= set(family.members))
        given = _summed_to(home, parents)[..., None]
        smooth = given * self.columns[child].shares
        for _ in range(4 if len(parents) > 1 else 1):
            for axis, parent in enumerate(parents):
                others = tuple(k for k in range(len(parents)) if k != axis)
                smooth *= np.expand_dims(links[parent].masses / smooth.sum(others), others)
                smooth *= given / smooth.sum(-1, keepdims=True)
        smooth /= given
        counts = cross_table(*(self.columns[k] for k in (*parents, child)))
        totals = counts.sum(-1, keepdims=True)
        seen, expected, beside = counts[counts > 0], smooth[counts > 0], totals[totals > 0]

        def likelihood(strength: float) -> float:
            above = (seen * np.log(seen - 1 + strength * expected)).sum()
            return round(above - (beside * np.log(beside - 1 + strength)).sum(), 6)

        score, strength = max((likelihood(strength), strength) for strength in _STRENGTHS)
        masses = given * (counts + strength * smooth) / (totals + strength)
        # The smooth table has seen the row that was left out, and pays for that by its parameters.
        return score - sum(links[parent].terms for parent in parents), Family((*parents, child), masses)

    def candidates(self, child: int, parents: tuple[int, ...]) -> list[int]:
        """Further parents, in the network's order: the earliest, and those with the strongest links."""
        homes = [family.members for family in self.families if set(parents) <= set(family.members)]
        cells = np.prod([len(self.columns[k].counts) for k in (*parents, child)])
        allowed = [
            k
            for k in dict.fromkeys(member for members in homes for member in members)
            if k not in parents and cells * len(self.columns[k].counts) <= _MOST_CELLS
        ]
        allowed.sort(key=[family.members[-1] for family in self.families].index)
        strongest = sorted(allowed, key=lambda k: -self.gains[child, k])[:_MOST_CANDIDATES]
        return [k for k in allowed if k in strongest or k == allowed[0]]

    def add(self, child: int, most_parents: int) -> None:
        """Give it further parents for as long as they improve its score."""
        counts, shares = self.columns[child].counts, self.columns[child].shares
        score, family = (counts * np.log(shares)).sum(), Family((child,), shares)
        links: dict[int, _Link] = {}
        for _ in range(most_parents):
            parents = family.members[:-1]
            candidates = self.candidates(child, parents)
            links |= {k: self.link(k, child) for k in candidates if k not in links}
            trials = [self.trial(child, (*parents, k), links) for k in candidates]
            gain = max((new - score for new, _ in trials), default=0.0)
            # The best of several useless parents gains a little by chance.
            if gain < max(np.log(counts.sum()) / 2, 3):
                break
            # Of those that chance could have put first, the earliest keeps the network shallow. Dependence
            # fades along a path, so columns that share a common cause are best served by common parents.
            enough = score + gain - min(4 * np.sqrt(gain), gain / 10)
            score, family = next(trial for trial in trials if trial[0] >= enough)
        flat = family.masses.reshape(-1, len(shares))
        masses = _with_margins(flat, flat.sum(1), shares, 50).reshape(family.masses.shape)
        self.families.append(family._replace(masses=masses))


def learn(columns: Sequence[Ranks], most_parents: int) -> list[Family]:
    """A family for each column, with parents before their children."""
    learner = _Learner(columns)
    for child in learner.order():
        learner.add(child, most_parents)
    return learner.families
