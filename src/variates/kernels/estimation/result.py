"""What an estimate returns, and how it prints."""

import math
import operator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from variates import quantile
from variates.kernels.sampling import ANTITHETIC, SOBOL
from variates.samplers.functions import number

_VERSION = 1
_PATHS = {ANTITHETIC: "antithetic paths", SOBOL: "Sobol' paths"}


def with_error(mean: float, stderr: float) -> str:
    """The error to two digits, and the mean to the same place."""
    if not (0 < stderr < math.inf and math.isfinite(mean)):
        return f"{mean:.15g} ± {stderr:.2g}"
    place = int(f"{stderr:.1e}".partition("e")[2]) - 1
    rounded = round(mean, -place) + 0.0
    size = int(f"{rounded:.16e}".partition("e")[2]) if rounded else place
    if -10 <= place <= 6 and size - place <= 16:
        return f"{rounded:.{max(-place, 0)}f} ± {round(stderr, -place):.{max(-place, 0)}f}"
    return f"{rounded:.{min(size - place, 16)}e} ± {stderr:.1e}"


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """The mean of what a kernel returns, with its error. `Kernel.estimate` makes one.

    If the kernel returns a tuple, the figures are arrays. `estimate[0]` is then the estimate of the first
    result, as `estimate["name"]` is for a field of a named tuple.

    Attributes
    ----------
    mean, stderr : float or ndarray
        The estimate and its standard error.
    covariance : float or ndarray
        The covariance of one path's results, as `np.cov` would give it. For a single result, its variance.
    mean_covariance : float or ndarray
        The covariance of `mean`. Its diagonal is `stderr**2`.
    count : int
        How many paths ran.
    df : int
        The degrees of freedom of `stderr`.
    converged : bool or None
        Whether the tolerance was reached, if there was one.
    sampling : str
        "plain", "antithetic" or "sobol".

    Examples
    --------
    >>> @va.kernel
    ... def wait_and_is_long(rng):
    ...     wait = rng.exponential()
    ...     return wait, wait > 3
    >>> result = wait_and_is_long.estimate(va.default_rng(1), size=10**6)
    >>> result.mean.round(3)
    array([1.002, 0.05 ])
    >>> result[1]
    0.04983 ± 0.00022 (standard error, from 1,000,000 paths)
    """

    mean: Any
    stderr: Any
    covariance: Any
    mean_covariance: Any
    count: int
    df: int
    converged: bool | None
    sampling: str
    _names: tuple[str, ...]
    _are_events: tuple[bool, ...]

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The low and high ends of the confidence interval, by Student's t.

        For a bool that was the same in all paths, it is Clopper and Pearson's interval, which allows for an
        event that has not happened yet.

        Parameters
        ----------
        level : float
            The chance that the interval holds the true mean; above 0 and below 1.
        """
        if not 0 < number("level", level, -math.inf, math.inf) < 1:
            raise ValueError(f"level must be above 0 and below 1, such as 0.95, got {level}")
        tail, mean = (1 - float(level)) / 2, np.atleast_1d(self.mean)
        half = -quantile.standard_t(tail, float(self.df)) * np.atleast_1d(self.stderr)
        # Outwards, for an error that is smaller than the rounding of the mean.
        low, high = (np.where(half > 0, np.nextafter(mean + x * half, x * np.inf), mean) for x in (-1, 1))
        unseen = quantile.beta(1 - tail, 1.0, self.df + 1.0) if self._is_unseen().any() else 0.0
        low, high = low - unseen * self._is_unseen() * mean, high + unseen * self._is_unseen() * (1 - mean)
        return (low, high) if np.ndim(self.mean) else (low.item(), high.item())

    def _is_unseen(self) -> np.ndarray:
        return np.array(self._are_events) & (self.stderr == 0) & ((self.mean == 0) | (self.mean == 1))

    def __getitem__(self, key: int | str) -> "Estimate":
        if not np.ndim(self.mean):
            raise TypeError("this estimate is of one number: read its `mean`, `stderr` or `interval()`")
        if isinstance(key, str) and key not in self._names:
            raise KeyError(f"the results are {', '.join(self._names)}, got {key!r}")
        k = self._names.index(key) if isinstance(key, str) else operator.index(key)
        return replace(
            self,
            mean=float(self.mean[k]),
            stderr=float(self.stderr[k]),
            covariance=float(self.covariance[k, k]),
            mean_covariance=float(self.mean_covariance[k, k]),
            _names=(self._names[k],),
            _are_events=(self._are_events[k],),
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Estimate) and all(
            np.array_equal(getattr(self, x.name), getattr(other, x.name)) for x in fields(self)
        )

    def __repr__(self) -> str:
        notes = [f"standard error, from {self.count:,} {_PATHS.get(self.sampling, 'paths')}"]
        if self.converged is not None:
            notes.append("converged" if self.converged else "not converged")
        if np.any(self.stderr == 0):
            notes.append("± 0 may hide an event that has not happened yet")
        if not np.ndim(self.mean):
            return f"{with_error(self.mean, self.stderr)} ({'; '.join(notes)})"
        width, rows = (
            max(map(len, self._names)),
            zip(self._names, self.mean.tolist(), self.stderr.tolist(), strict=True),
        )
        return "\n".join(
            [*(f"{name:{width}}  {with_error(*x)}" for name, *x in rows), f"({'; '.join(notes)})"]
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"version": _VERSION, **vars(self)}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if saved["version"] != _VERSION:
            raise ValueError(
                f"a saved estimate must have version {_VERSION}, got {saved['version']}: upgrade variates"
            )
        vars(self).update({x.name: saved[x.name] for x in fields(self)})
