"""The Clayton, Gumbel and Frank copulas.

Marshall and Olkin, "Families of multivariate distributions" (1988): each entry is the family's generator at
an exponential variate over the row's frailty. The frailty is kept as a log where it could leave the floats'
range.
"""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from variates.distributions.gamma import gamma_parts
from variates.distributions.law import Probability
from variates.jit import Routine
from variates.samplers.copulas.copula import (
    Cell,
    Copula,
    as_dim,
    copula_kernel,
    kendall_matrix,
    observations,
    row_word,
)
from variates.samplers.functions import number
from variates.samplers.sampler import Parts
from variates.simd import Pointer, Value, cases, floor, maximum, where
from variates.vmath import exp, expm1, log, log1p, sincos_turns
from variates.vmath.words import open_unit, side_word

_LEAST = 1e-20  # a theta that is nearer 0 gives independence, to rounding


def _exponential(cell: Cell) -> Value:
    """An exponential variate that falls as the word rises, so that the copula's entry rises with it."""
    return -log(open_unit(cell.word))


def _log_gamma_frailty(word: Value, fields: Pointer) -> Value:
    parts = gamma_parts(row_word(word), 1.0 / fields[0])
    return log(parts.core) + parts.log_uniform * fields[0]


def _clayton(cell: Cell, fields: Pointer) -> Value:
    x = log(_exponential(cell)) - cell.shared
    return exp(-(maximum(x, 0.0) + log1p(exp(-abs(x)))) / fields[0])


def _negative_clayton(cell: Cell, fields: Pointer) -> Value:
    """There is no frailty, so the second entry inverts its law given the first."""
    theta, first = fields[0], cell.shared
    shift = expm1(theta / (1.0 + theta) * _exponential(cell)) * exp(-theta * log(first))
    return where(cell.column == 0, first, exp(-log1p(maximum(shift, 2.0**-53 - 1)) / theta))


def _log_stable_frailty(word: Value, fields: Pointer) -> Value:
    """The logarithm of a positive stable variate, divided by theta.

    Kanter, "Stable densities under change of scale and total variation inequalities" (1975).
    """
    alpha, turns = 1.0 / fields[0], 0.5 * open_unit(row_word(word))
    waiting = Probability.of_word(side_word(word, "stable frailty")).hazard()
    first, second, whole = (
        log(maximum(sincos_turns(x * turns)[0], 1e-300)) for x in (alpha, 1.0 - alpha, 1.0)
    )
    return alpha * first + (1.0 - alpha) * (second - log(waiting)) - whole


def _gumbel(cell: Cell, fields: Pointer) -> Value:
    return exp(-exp(log(_exponential(cell)) / fields[0] - cell.shared))


def _log_one_less_exp(x: Value) -> Value:
    return cases(x < -0.7, lambda: log1p(-exp(x)), lambda: log(-expm1(x)))


def _logseries_frailty(word: Value, fields: Pointer) -> Value:
    log_failure = _log_one_less_exp(-abs(fields[0]) * open_unit(row_word(word)))
    return floor(1.0 + log(open_unit(side_word(word, "logseries frailty"))) / log_failure)


def _frank(cell: Cell, fields: Pointer) -> Value:
    """A negative theta is the positive one with its second entry reflected."""
    theta, t = abs(fields[0]), _exponential(cell) / cell.shared
    share = expm1(-theta) * exp(-t)
    u = cases(share > -0.5, lambda: log1p(share), lambda: log(exp(-theta - t) - expm1(-t))) / -theta
    return where((cell.column > 0) & (fields[0] < 0), 1.0 - u, u)


_CLAYTON = copula_kernel("clayton", _log_gamma_frailty, _clayton)
_NEGATIVE_CLAYTON = copula_kernel("negative clayton", lambda word, _: open_unit(word), _negative_clayton)
_GUMBEL = copula_kernel("gumbel", _log_stable_frailty, _gumbel)
_FRANK = copula_kernel("frank", _logseries_frailty, _frank)


class _Archimedean(Copula):
    _least_in_two: ClassVar[float]
    _least: ClassVar[float]
    _most: ClassVar[float]

    def __init__(self, theta: float, dim: int = 2) -> None:
        dim = as_dim(dim)
        self._keep(theta=number(f"theta in {dim} dimensions", theta, *self._limits(dim)), dim=dim)

    @classmethod
    def _limits(cls, dim: int) -> tuple[float, float]:
        return cls._least_in_two if dim == 2 else cls._least, cls._most

    @property
    def theta(self) -> float:
        """The strength of the dependence."""
        return self._state["theta"]

    @staticmethod
    def _theta_of(tau: float) -> float:
        raise NotImplementedError

    @classmethod
    def fit(cls, data: ArrayLike) -> Self:
        """The copula whose Kendall's tau is nearest the mean of that between the columns of `data`."""
        tau = kendall_matrix(observations(data))
        mean = min(tau[np.triu_indices_from(tau, 1)].mean(), 1 - 1e-9)
        return cls(float(np.clip(cls._theta_of(mean), *cls._limits(len(tau)))), len(tau))

    def _parts_with(self, kernel: Routine) -> Parts:
        theta = self.theta if abs(self.theta) > _LEAST else _LEAST
        return Parts(kernel, [theta], dim=self._state["dim"])

    def _describe(self) -> str:
        return f"theta {self.theta:.6g}, dim {self.dim}"


class ClaytonCopula(_Archimedean):
    """Dependent in the lower tail, with Kendall's tau theta / (theta + 2).

    `theta` is from 0 to 1e6, or from -1 if `dim` is 2.
    """

    _least_in_two, _least, _most = -1.0, 0.0, 1e6

    @staticmethod
    def _theta_of(tau: float) -> float:
        return 2 * tau / (1 - tau)

    def _assemble(self) -> Parts:
        return self._parts_with(_NEGATIVE_CLAYTON if self.theta < -_LEAST else _CLAYTON)


class GumbelCopula(_Archimedean):
    """Dependent in the upper tail, with Kendall's tau 1 - 1 / theta. `theta` is from 1 to 1e6."""

    _least_in_two, _least, _most = 1.0, 1.0, 1e6

    @staticmethod
    def _theta_of(tau: float) -> float:
        return 1 / (1 - tau)

    def _assemble(self) -> Parts:
        return self._parts_with(_GUMBEL)


class FrankCopula(_Archimedean):
    """Symmetric, and dependent in neither tail. `theta` is from 0 to 500, or from -500 if `dim` is 2."""

    _least_in_two, _least, _most = -500.0, 0.0, 500.0

    @staticmethod
    def _theta_of(tau: float) -> float:
        from scipy import optimize, special

        def tau_at(theta: float) -> float:
            rest = -np.expm1(-theta)
            debye = (np.pi**2 / 6 + theta * np.log(rest) - special.spence(rest)) / theta
            return 1 + 4 * (debye - 1) / theta

        if abs(tau) < tau_at(0.01):
            return 9 * tau
        return np.sign(tau) * optimize.brentq(
            lambda theta: tau_at(theta) - min(abs(tau), tau_at(500)), 0.01, 500
        )

    def _assemble(self) -> Parts:
        return self._parts_with(_FRANK)
