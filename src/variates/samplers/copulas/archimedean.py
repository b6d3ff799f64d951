"""The Clayton, Gumbel and Frank copulas.

Marshall and Olkin, "Families of multivariate distributions" (1988): each entry is the family's generator at
an exponential variate over the row's frailty. The frailty is kept as a log where it could leave the floats'
range.
"""

import sys
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from variates.distributions.gamma import gamma_parts
from variates.distributions.law import Probability
from variates.jit import Routine
from variates.samplers.copulas.concordance import MOST_TAU, Concordance
from variates.samplers.copulas.copula import (
    Cell,
    Copula,
    as_dim,
    copula_kernel,
    observations,
    row_word,
)
from variates.samplers.functions import number
from variates.samplers.sampler import Parts
from variates.simd import Pointer, Value, cases, floor, maximum, minimum, where
from variates.vmath import exp, expm1, log, log1p, sincos_turns
from variates.vmath.words import open_unit, side_word

_LEAST = 1e-20  # a theta that is nearer 0 gives independence, to rounding
_MOST = 1e30  # and one that is larger gives equal entries
_LARGEST = sys.float_info.max
_STRONG_FRANK = 500.0  # beyond which its frailty, of up to exp(theta), nears the end of the floats


def _exponential(cell: Cell) -> Value:
    """An exponential variate that falls as the word rises, so that the copula's entry rises with it."""
    return -log(open_unit(cell.word))


def _log_gamma_frailty(word: Value, fields: Pointer) -> Value:
    parts = gamma_parts(row_word(word), 1.0 / fields[0])
    return log(parts.core) + parts.log_uniform * fields[0]


def _log_one_plus_exp(x: Value) -> Value:
    return maximum(x, 0.0) + log1p(exp(-abs(x)))


def _clayton(cell: Cell, fields: Pointer) -> Value:
    return exp(-_log_one_plus_exp(log(_exponential(cell)) - cell.shared) / fields[0])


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


def _logseries_parts(word: Value, fields: Pointer) -> tuple[Value, Value]:
    """The frailty is geometric. These are minus the log of its chance of success, and a uniform's log."""
    return abs(fields[0]) * open_unit(row_word(word)), log(open_unit(side_word(word, "logseries frailty")))


def _geometric(rarity: Value, log_uniform: Value) -> Value:
    return floor(1.0 + log_uniform / _log_one_less_exp(-rarity))


def _log_logseries_frailty(word: Value, fields: Pointer) -> Value:
    """Past a rarity of 100 the floor is lost in rounding, and the count is proportional to exp(rarity)."""
    rarity, log_uniform = _logseries_parts(word, fields)
    return log(_geometric(minimum(rarity, 100.0), log_uniform)) + maximum(rarity - 100.0, 0.0)


def _reflected_if_negative(u: Value, cell: Cell, fields: Pointer) -> Value:
    """Frank's copula with a negative theta is the positive one with its second entry reflected."""
    return where((cell.column > 0) & (fields[0] < 0), 1.0 - u, u)


def _frank(cell: Cell, fields: Pointer) -> Value:
    theta, t = abs(fields[0]), _exponential(cell) / cell.shared
    share = expm1(-theta) * exp(-t)
    u = cases(share > -0.5, lambda: log1p(share), lambda: log(exp(-theta - t) - expm1(-t))) / -theta
    return _reflected_if_negative(u, cell, fields)


def _strong_frank(cell: Cell, fields: Pointer) -> Value:
    """The entry is -log(1 - exp(-t) + exp(-theta - t)) / theta. The last term counts only if t is tiny."""
    theta, log_t = abs(fields[0]), log(_exponential(cell)) - cell.shared
    log_sum = cases(
        log_t < -40.0,
        lambda: log_t + _log_one_plus_exp(-theta - log_t),
        lambda: _log_one_less_exp(-exp(log_t)),
    )
    return _reflected_if_negative(log_sum / -theta, cell, fields)


_CLAYTON = copula_kernel("clayton", _log_gamma_frailty, _clayton)
_NEGATIVE_CLAYTON = copula_kernel("negative clayton", lambda word, _: open_unit(word), _negative_clayton)
_GUMBEL = copula_kernel("gumbel", _log_stable_frailty, _gumbel)
_FRANK = copula_kernel("frank", lambda word, fields: _geometric(*_logseries_parts(word, fields)), _frank)
_FRANK_IN_LOGS = copula_kernel("strong frank", _log_logseries_frailty, _strong_frank)


class _Archimedean(Copula):
    _least_in_two: ClassVar[float]
    _least: ClassVar[float]

    def __init__(self, theta: float, dim: int = 2) -> None:
        dim = as_dim(dim)
        self._keep(theta=number(f"theta in {dim} dimensions", theta, *self._limits(dim)), dim=dim)

    @classmethod
    def _limits(cls, dim: int) -> tuple[float, float]:
        return cls._least_in_two if dim == 2 else cls._least, _LARGEST

    @property
    def theta(self) -> float:
        """The parameter that sets the strength of the dependence."""
        return self._state["theta"]

    @staticmethod
    def _theta_of(tau: float) -> float:
        raise NotImplementedError

    @staticmethod
    def _cdf(u: np.ndarray, v: np.ndarray, theta: float) -> np.ndarray:
        """Of two entries, for a theta that is not 0. It takes no power that could overflow."""
        raise NotImplementedError

    @classmethod
    def _cdf_at_tau(cls, u: np.ndarray, v: np.ndarray, tau: float) -> np.ndarray:
        theta = max(cls._theta_of(tau), cls._least_in_two)
        return u * v if abs(theta) < 1e-7 else cls._cdf(u, v, theta)

    @classmethod
    def fit(cls, data: ArrayLike) -> Self:
        """Estimate `theta` from the ranks of data.

        Parameters
        ----------
        data : array_like of shape (n, d)
            Finite numbers, with an observation in each of at least 2 rows, and from 2 to 1,024 columns.

        Returns
        -------
        copula
            The fitted copula of this family, in `d` dimensions.

        Notes
        -----
        The fit matches the copula's Kendall's tau to the mean of that between the pairs of columns. If the
        family has no such tau, you get its nearest member. Where columns have ties, you get the copula that
        would show that mean if it had the same ties.
        """
        rows = observations(data)
        tau, dim = min(Concordance(rows).of_all_pairs(cls._cdf_at_tau), MOST_TAU), rows.shape[1]
        return cls(float(np.clip(cls._theta_of(tau), *cls._limits(dim))), dim)

    def _parts_with(self, kernel: Routine) -> Parts:
        theta = min(max(self.theta, -_MOST), _MOST) if abs(self.theta) > _LEAST else _LEAST
        return Parts(kernel, [theta], dim=self._state["dim"])

    def _describe(self) -> str:
        return f"theta {self.theta:.6g}, dim {self.dim}"


class ClaytonCopula(_Archimedean):
    r"""Clayton's copula, in which small values come together.

    Parameters
    ----------
    theta : float
        The strength of the dependence, as a finite number of at least 0. At 0 the entries are independent. In
        two dimensions it may also be from -1 to 0, for negative dependence.
    dim : int, default 2
        The number of entries, from 2 to 1,024.

    See Also
    --------
    GumbelCopula : Dependence in the upper tail.
    Joint : Gives the entries the laws that you want.

    Notes
    -----
    .. math:: C(u) = \max(u_1^{-\theta} + \cdots + u_d^{-\theta} - d + 1, 0)^{-1 / \theta}

    Kendall's tau is :math:`\theta / (\theta + 2)`. Vectors are drawn by the method of [1]_, with a gamma
    variate that all entries share. For a negative `theta`, the second entry is drawn by inverting its law
    given the first.

    References
    ----------
    .. [1] Marshall and Olkin, "Families of multivariate distributions" (1988).

    Examples
    --------
    >>> u = va.default_rng(1).sample(va.ClaytonCopula(2, dim=3), 50_000)
    >>> round(va.ClaytonCopula.fit(u).theta, 1)
    2.0
    """

    _least_in_two, _least = -1.0, 0.0

    @staticmethod
    def _theta_of(tau: float) -> float:
        return 2 * tau / (1 - tau)

    @staticmethod
    def _cdf(u: np.ndarray, v: np.ndarray, theta: float) -> np.ndarray:
        low, high = np.minimum(u, v), np.maximum(u, v)
        return low * np.maximum(1 + (low / high) ** theta - low**theta, 0) ** (-1 / theta)

    def _assemble(self) -> Parts:
        return self._parts_with(_NEGATIVE_CLAYTON if self.theta < -_LEAST else _CLAYTON)


class GumbelCopula(_Archimedean):
    r"""Gumbel's copula, in which large values come together.

    Parameters
    ----------
    theta : float
        The strength of the dependence, as a finite number of at least 1. At 1 the entries are independent.
    dim : int, default 2
        The number of entries, from 2 to 1,024.

    See Also
    --------
    ClaytonCopula : Dependence in the lower tail.
    Joint : Gives the entries the laws that you want.

    Notes
    -----
    .. math:: C(u) = e^{-s}, \qquad s = (|\ln u_1|^\theta + \cdots + |\ln u_d|^\theta)^{1 / \theta}

    Kendall's tau is :math:`1 - 1 / \theta`. Vectors are drawn by the method of [1]_, with a positive stable
    variate [2]_ that all entries share.

    References
    ----------
    .. [1] Marshall and Olkin, "Families of multivariate distributions" (1988).
    .. [2] Kanter, "Stable densities under change of scale and total variation inequalities" (1975).

    Examples
    --------
    >>> u = va.default_rng(1).sample(va.GumbelCopula(2), 20_000)
    >>> round(va.GumbelCopula.fit(u).theta, 1)
    2.0
    """

    _least_in_two, _least = 1.0, 1.0

    @staticmethod
    def _theta_of(tau: float) -> float:
        return 1 / (1 - tau)

    @staticmethod
    def _cdf(u: np.ndarray, v: np.ndarray, theta: float) -> np.ndarray:
        low, high = np.minimum(u, v), np.maximum(u, v)
        return low ** ((1 + (np.log(high) / np.log(low)) ** theta) ** (1 / theta))

    def _assemble(self) -> Parts:
        return self._parts_with(_GUMBEL)


class FrankCopula(_Archimedean):
    r"""Frank's copula, which is symmetric and has no dependence in the far tails.

    Parameters
    ----------
    theta : float
        The strength of the dependence, as a finite number of at least 0. At 0 the entries are independent. In
        two dimensions it may also be negative, for negative dependence.
    dim : int, default 2
        The number of entries, from 2 to 1,024.

    See Also
    --------
    Joint : Gives the entries the laws that you want.

    Notes
    -----
    .. math::

        C(u) = -\frac{1}{\theta} \ln\left(1 +
        \frac{(e^{-\theta u_1} - 1) \cdots (e^{-\theta u_d} - 1)}{(e^{-\theta} - 1)^{d - 1}}\right)

    Kendall's tau is :math:`1 + 4 (D_1(\theta) - 1) / \theta`, where :math:`D_1` is the first Debye function.
    Vectors are drawn by the method of [1]_, with a log-series variate that all entries share.

    References
    ----------
    .. [1] Marshall and Olkin, "Families of multivariate distributions" (1988).

    Examples
    --------
    >>> u = va.default_rng(1).sample(va.FrankCopula(-5), 20_000)
    >>> round(va.FrankCopula.fit(u).theta)
    -5
    """

    _least_in_two, _least = -_LARGEST, 0.0

    @staticmethod
    def _theta_of(tau: float) -> float:
        from scipy import optimize, special

        def tau_at(theta: float) -> float:
            rest = -np.expm1(-theta)
            debye = (np.pi**2 / 6 + theta * np.log(rest) - special.spence(rest)) / theta
            return 1 + 4 * (debye - 1) / theta

        if abs(tau) < tau_at(0.01):
            return 9 * tau
        if abs(tau) <= tau_at(_STRONG_FRANK):
            return np.sign(tau) * optimize.brentq(lambda theta: tau_at(theta) - abs(tau), 0.01, _STRONG_FRANK)
        # Here 1 - tau is 4 / theta - 2 pi**2 / (3 theta**2), to rounding.
        slack = 1 - min(abs(tau), MOST_TAU)
        return np.sign(tau) * (2 + np.sqrt(4 - 2 * np.pi**2 / 3 * slack)) / slack

    @staticmethod
    def _cdf(u: np.ndarray, v: np.ndarray, theta: float) -> np.ndarray:
        if theta < 0:
            return u - FrankCopula._cdf(u, 1 - v, -theta)
        low, high = np.minimum(u, v), np.maximum(u, v)
        excess = np.expm1(-theta * low) * np.expm1(-theta * (1 - high)) * np.exp(-theta * (high - low))
        return low - np.log1p(excess / -np.expm1(-theta)) / theta

    def _assemble(self) -> Parts:
        return self._parts_with(_FRANK if abs(self.theta) <= _STRONG_FRANK else _FRANK_IN_LOGS)
