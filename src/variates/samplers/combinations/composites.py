"""Mixtures, sums and joint laws: samplers that are made of others."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.samplers.combinations import margins
from variates.samplers.combinations.kernels import BLOCK, add_up, join, mix
from variates.samplers.copulas.copula import Copula
from variates.samplers.data.discrete import Discrete
from variates.samplers.densities.inversion import as_sampler
from variates.samplers.sampler import Parts, Sampler, is_number
from variates.vectors.workspace import FLOAT, INTEGER

_MOST_COMPONENTS, _DEEPEST = 10_000, 8


def _samplers(name: str, given: Any) -> list[Sampler]:
    """A distribution that is listed many times is prepared once."""
    if not isinstance(given, Iterable):
        raise TypeError(f"{name} must be a sequence of samplers or SciPy distributions, got {given!r:.80}")
    given = list(given)
    if not 1 <= len(given) <= _MOST_COMPONENTS:
        raise ValueError(f"{name} must have from 1 to {_MOST_COMPONENTS:,} entries, got {len(given)}")
    prepared = {key: as_sampler(f"each of {name}", x) for key, x in {id(x): x for x in given}.items()}
    samplers = [prepared[id(x)] for x in given]
    for sampler in prepared.values():
        if not is_number(sampler.dtype) or (sampler.dtype.kind == "u" and sampler.support[1] >= 2**63):
            raise ValueError(
                f"each of {name} must draw floats, or integers that fit an int64, got {sampler!r}"
            )
    return samplers


def _records(samplers: list[Sampler], dtype: np.dtype) -> np.ndarray:
    return np.array([(x._address, dtype == FLOAT and x.dtype.kind != "f") for x in samplers], np.int64)


class _Composite(Sampler):
    def _take(self, components: Any) -> dict[str, Any]:
        samplers = _samplers("components", components)
        dims, depth = {x.dim for x in samplers}, 1 + max(x._state.get("depth", 0) for x in samplers)
        if len(dims) > 1 or (samplers[0].dim or 1) > BLOCK:
            raise ValueError(f"components must all have one dim, of at most {BLOCK}, got {dims}")
        if depth > _DEEPEST:
            raise ValueError(f"components must be nested at most {_DEEPEST} deep, got {depth}")
        return {"components": tuple(samplers), "depth": depth}

    @property
    def components(self) -> tuple[Sampler, ...]:
        """As samplers."""
        return self._state["components"]

    def _parts_with(self, kernel: Any, field: Any, cost: float) -> Parts:
        dtype = FLOAT if any(x.dtype.kind == "f" for x in self.components) else INTEGER
        fields = [
            _records(list(self.components), dtype),
            len(self.components),
            int(dtype == FLOAT) if field is None else field,
        ]
        return Parts(kernel, fields, dtype, self.components[0].dim, cost=cost)

    def _invertible_components(self) -> list[Sampler]:
        distinct = {id(x): _in_order(x) for x in {id(x): x for x in self.components}.values()}
        return [distinct[id(x)] for x in self.components]

    def _kinds(self) -> str:
        return ", ".join(dict.fromkeys(type(x).__name__ for x in self.components))


class Mixture(_Composite):
    """Draws from one of several laws, chosen by weight.

    Parameters
    ----------
    components : sequence of samplers or SciPy distributions
        All of single numbers, or all of vectors of one length.
    weights : array_like, optional
        They need not sum to 1. By default they are equal.

    Examples
    --------
    >>> from scipy import stats
    >>> claims = Mixture([Discrete([1], [0.0]), stats.expon(scale=100)], [9, 1])
    >>> default_rng(1).sample(claims, 10**6).mean().round()
    np.float64(10.0)
    """

    def __init__(self, components: Iterable[Any], weights: ArrayLike | None = None) -> None:
        state = self._take(components)
        count = len(state["components"])
        chooser = Discrete(np.ones(count) if weights is None else weights)
        if len(chooser.cdf) != count:
            raise ValueError(
                f"weights must have one entry for each of the {count} components, got {len(chooser.cdf)}"
            )
        lows, highs = zip(*(x.support for x in state["components"]), strict=True)
        self._keep(**state, chooser=chooser, support=(min(lows), max(highs)))

    @property
    def weights(self) -> np.ndarray:
        """Scaled to sum to 1."""
        return self._state["chooser"].probabilities

    def _assemble(self) -> Parts:
        return self._parts_with(
            mix, self._state["chooser"], 1 + self.weights @ [x._parts.cost for x in self.components]
        )

    def _rising(self) -> Sampler | None:
        return None if self.dim else margins.mixed(self._invertible_components(), self.weights)

    def _describe(self) -> str:
        return f"{len(self.components)} components ({self._kinds()}), chosen by the alias method"


class Convolution(_Composite):
    """Draws the sum of independent values, one from each component. It takes one word however many there are.

    Parameters
    ----------
    components : sequence of samplers or SciPy distributions
        All of single numbers, or all of vectors of one length.

    Examples
    --------
    >>> die = Discrete([1] * 6, range(1, 7))
    >>> default_rng(1).sample(Convolution([die] * 20), 10**6).mean().round()
    np.float64(70.0)
    """

    def __init__(self, components: Iterable[Any]) -> None:
        state = self._take(components)
        samplers = state["components"]
        low, high = (sum(ends) for ends in zip(*(x.support for x in samplers), strict=True))
        if all(x.dtype.kind != "f" for x in samplers) and np.inf > max(-low, high) >= 2**63:
            raise ValueError(f"the sum of components must fit an int64, but may be from {low} to {high}")
        cost = sum(x._parts.cost for x in samplers)
        if cost > 10**6:
            raise ValueError(
                f"components must take at most 1,000,000 draws in all for each value, got {cost:,.0f}"
            )
        self._keep(**state, support=(low, high))

    def _assemble(self) -> Parts:
        return self._parts_with(add_up, None, sum(x._parts.cost for x in self.components))

    def _rising(self) -> Sampler | None:
        return None if self.dim else margins.summed(self._invertible_components())

    def _describe(self) -> str:
        return f"the sum of {len(self.components)} components ({self._kinds()})"


class Joint(Sampler):
    """Draws float vectors whose dependence is a copula's, and whose entries have given laws.

    Parameters
    ----------
    copula : copula
    marginals : sequence of SciPy distributions, or of samplers
        One for each dimension: `Inversion`, `Discrete`, `Empirical`, or a mixture or sum of those.

    Examples
    --------
    >>> from scipy import stats
    >>> losses = Joint(ClaytonCopula(2), [stats.gamma(3), stats.poisson(4)])
    >>> default_rng(1).sample(losses, 10**5).mean(axis=0).round(1)
    array([3., 4.])
    """

    def __init__(self, copula: Copula, marginals: Iterable[Any]) -> None:
        if not isinstance(copula, Copula):
            raise TypeError(f"copula must be a copula of variates, got {copula!r:.80}")
        samplers = _samplers("marginals", marginals)
        if len(samplers) != copula.dim:
            raise ValueError(
                f"marginals must have one entry for each of {copula.dim} dimensions, got {len(samplers)}"
            )
        inverted = {key: _in_order(x) for key, x in {id(x): x for x in samplers}.items()}
        self._keep(copula=copula, marginals=tuple(inverted[id(x)] for x in samplers))

    @property
    def copula(self) -> Copula:
        """The dependence."""
        return self._state["copula"]

    @property
    def marginals(self) -> tuple[Sampler, ...]:
        """As samplers."""
        return self._state["marginals"]

    def _assemble(self) -> Parts:
        inner, cost = self.copula._parts, max(x._parts.cost for x in self.marginals)
        return Parts(
            join,
            [_records(list(self.marginals), FLOAT), self.copula],
            FLOAT,
            inner.dim,
            inner.mirror,
            inner.cost + cost,
        )

    def _describe(self) -> str:
        return f"{self.copula!r} with {len(self.marginals)} marginals by inversion"


def _in_order(marginal: Sampler) -> Sampler:
    """A sampler of the marginal whose values rise with the word."""
    rising = marginal._rising()
    if rising is None:
        raise ValueError(
            f"each of marginals must be invertible, as Inversion, Discrete and Empirical are, got "
            f"{marginal!r}"
        )
    if isinstance(rising, Discrete) and np.any(rising.values[1:] < rising.values[:-1]):
        order = np.argsort(rising.values, kind="stable")
        return Discrete(rising.probabilities[order], rising.values[order], "guide")
    return rising
