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
        """The components as a tuple of samplers. Each SciPy distribution has become an `Inversion`."""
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
    r"""A sampler that chooses one of several laws by weight, and draws from it.

    Parameters
    ----------
    components : sequence of Sampler or SciPy distribution
        From 1 to 10,000 laws. All must draw single numbers, or all vectors of one length, up to 1,024. They
        may be mixtures or sums themselves, nested up to 8 deep.
    weights : array_like, optional
        A weight of at least 0 for each component. They need not sum to 1, and by default they are equal.

    See Also
    --------
    Convolution : The sum of the components.

    Notes
    -----
    If the components have the CDFs :math:`F_i` and the weights :math:`w_i` are scaled to sum to 1, the
    mixture has the CDF

    .. math:: F(x) = \sum_i w_i F_i(x)

    It draws float64 if any component draws floats, and int64 otherwise.

    Examples
    --------
    Nine policies in ten have no claim, and the others claim 100 on average:

    >>> from scipy import stats
    >>> nothing = va.Discrete([1], [0.0])
    >>> claims = va.Mixture([nothing, stats.expon(scale=100)], [9, 1])
    >>> print(va.default_rng(1).sample(claims, 10**6).mean().round())
    10.0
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
        """The probability of each component: the weights, scaled to sum to 1."""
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
    """A sampler for the sum of independent values, one from each of several laws.

    Parameters
    ----------
    components : sequence of Sampler or SciPy distribution
        The laws to add, with the same limits as those of a `Mixture`. A law that is listed many times is
        prepared only once. One sum may need at most 1e6 draws in all, counting those of nested components.

    See Also
    --------
    Mixture : One of the components, chosen at random.

    Notes
    -----
    It draws float64 if any component draws floats. Otherwise it draws int64, and the sum must fit that type.
    Each number takes one 64-bit output of the engine, however many components there are.

    Examples
    --------
    The total of twenty dice:

    >>> die = va.Discrete([1] * 6, range(1, 7))
    >>> total = va.Convolution([die] * 20)
    >>> total.support
    (20, 120)
    >>> print(va.default_rng(1).sample(total, 10**6).mean().round())
    70.0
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
    r"""A sampler of vectors whose entries have given laws, and depend on each other by a copula.

    Parameters
    ----------
    copula : copula
        Any copula of this package, such as a `GaussianCopula`.
    marginals : sequence of Sampler or SciPy distribution
        The law of each entry, one for each dimension of the copula. It is a SciPy distribution, an
        `Inversion`, a `Discrete` or an `Empirical` of numbers, or a `Mixture` or `Convolution` of those.

    Notes
    -----
    A draw takes a vector of uniforms from the copula :math:`C`, and puts each through the quantile function
    of its margin. If the margins have the CDFs :math:`F_i`, the result has the CDF

    .. math:: F(x) = C(F_1(x_1), \ldots, F_d(x_d))

    A larger uniform always gives a value that is at least as large. The vectors are float64, even where a
    margin is of integers.

    A mixture or a sum has no quantile function of its own, so `Joint` builds one. That may take a second, and
    has an error in probability of about 1e-9 for each addition.

    Examples
    --------
    >>> from scipy import stats
    >>> margins = [stats.gamma(3), stats.poisson(4)]
    >>> losses = va.Joint(va.ClaytonCopula(2), margins)
    >>> rows = va.default_rng(1).sample(losses, 10**5)
    >>> rows.shape
    (100000, 2)
    >>> rows.mean(axis=0).round(1)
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
        """The copula that sets the dependence between the entries."""
        return self._state["copula"]

    @property
    def marginals(self) -> tuple[Sampler, ...]:
        """The law of each entry, as a tuple of samplers that have a `quantile` method."""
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
