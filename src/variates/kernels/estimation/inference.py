"""From records to means and their errors.

The error comes from independent *units*: paths, antithetic pairs or scramblings. All arithmetic here is
elementwise, and so the same on every CPU, which that of BLAS is not.
"""

from typing import NamedTuple

import numpy as np

from variates.kernels.estimation.plan import Plan
from variates.kernels.estimation.records import (
    COLUMN,
    COUNT,
    HEADER,
    LEAST,
    MOST,
    OFFSET,
    ORIGIN,
    compacted,
    scale_of,
)
from variates.kernels.estimation.result import Estimate
from variates.kernels.sampling import SOBOL

# An error is trusted once no observation has more than 1 / 30 of the variance: 30 cases of a rare event.
_LEAST_EVIDENCE = 30
_UNSEEN = 3  # cases of an event that a run may well have missed altogether
_COLLINEAR, _ROUNDING, _TIE = 1e-10, 2.0**-44, 2.0**-48
_LEAST_RESIDUAL = 2.0**-50  # of a sum of squares, below which what the controls leave is rounding


class _Moments(NamedTuple):
    """Of one record. All but the count and `scale` itself are multiplied by that."""

    size: int
    scale: np.ndarray
    origin: np.ndarray
    offset: np.ndarray
    reach: np.ndarray  # how far the farthest observation lies from the mean
    sums: np.ndarray

    @classmethod
    def of(cls, records: np.ndarray, columns: int) -> "_Moments":
        (total,) = compacted(records.copy(), columns, 0)
        cells = total[HEADER:].view(np.float64)
        fields, lower = cells[: COLUMN * columns].reshape(-1, COLUMN).T, cells[COLUMN * columns :]
        scale = np.array([*map(scale_of.entry, fields[LEAST], fields[MOST])])
        origin, offset, lower = fields[ORIGIN] * scale, fields[OFFSET], lower.reshape(columns, columns)
        reach = np.maximum(fields[MOST] * scale - origin - offset, origin - fields[LEAST] * scale + offset)
        sums = np.where(np.tri(columns, dtype=bool), lower, lower.T)
        return cls(int(total[COUNT]), scale, origin, offset, reach, sums)

    def part(self, columns: slice) -> "_Moments":
        scale, origin, offset, reach = (
            x[columns] for x in (self.scale, self.origin, self.offset, self.reach)
        )
        return _Moments(self.size, scale, origin, offset, reach, self.sums[columns, columns])

    def unscaled(self, square: np.ndarray) -> np.ndarray:
        scale = self.scale[: len(square)]
        return square / scale / scale[:, None]

    def is_evident(self) -> np.ndarray:
        return (self.reach > 0) & (self.sums.diagonal() >= _LEAST_EVIDENCE * self.reach * self.reach)


def _of_scramblings(records: np.ndarray, columns: int) -> _Moments:
    """Each record is one observation."""
    means = records.copy()
    means[:, COUNT], means[:, HEADER + COLUMN * columns :] = 1, 0
    whole = _Moments.of(means, columns)
    fields = records[:, HEADER:][:, : COLUMN * columns].view(np.float64).reshape(-1, columns, COLUMN)
    own_scales = np.vectorize(scale_of.entry)(fields[..., LEAST], fields[..., MOST])
    gaps = fields[..., ORIGIN] * whole.scale - whole.origin
    gaps += fields[..., OFFSET] * (whole.scale / own_scales) - whole.offset
    return whole._replace(reach=abs(gaps).max(axis=0))


def _path_covariance(whole: _Moments, is_paired: bool) -> np.ndarray:
    if not is_paired:
        return whole.unscaled(whole.sums / (whole.size - 1))
    means, halves, paths = whole.part(slice(0, None, 2)), whole.part(slice(1, None, 2)), 2 * whole.size
    centre = halves.origin + halves.offset
    within = halves.sums + np.outer(centre, centre) * whole.size
    return means.unscaled(means.sums * (2 / (paths - 1))) + halves.unscaled(within * (2 / (paths - 1)))


class _Fit(NamedTuple):
    shift: np.ndarray  # of the means
    covariance: np.ndarray  # of the shifted means
    df: int
    is_exact: np.ndarray  # for each result, whether nothing but rounding is left of it
    surprises: dict[int, float]  # for each control that is used, the t statistic of its known mean


def _regress(units: _Moments, known: tuple[float, ...]) -> _Fit:
    """Least squares on the controls, with the error of Lavenberg and Welch (1981). Idle ones are left out."""
    count, results = units.size, len(units.scale) - len(known)
    sums, squares, leverage, surprises = units.sums, units.sums.diagonal(), 1 / count, {}
    gaps = np.zeros(len(squares))
    gaps[results:] = units.origin[results:] - np.array(known) * units.scale[results:] + units.offset[results:]
    first_gaps, noise = gaps, _ROUNDING * (abs(units.origin) + units.reach)
    for k in range(results, len(squares)):
        if sums[k, k] > _COLLINEAR * squares[k] and squares[k] > count * noise[k] * noise[k]:
            along, gap = sums[k] / np.sqrt(sums[k, k]), gaps[k] / np.sqrt(sums[k, k])
            sums, gaps, leverage = sums - np.outer(along, along), gaps - along * gap, leverage + gap * gap
            surprises[k - results] = float(first_gaps[k] / np.sqrt(squares[k] / count / (count - 1)))
    residual, df = sums[:results, :results].copy(), count - 1 - len(surprises)
    is_exact = residual.diagonal() <= _ROUNDING * squares[:results]
    np.fill_diagonal(residual, np.maximum(residual.diagonal(), _LEAST_RESIDUAL * abs(squares[:results])))
    return _Fit(gaps[:results], residual * (leverage / df), df, is_exact, surprises)


class Inference(NamedTuple):
    estimate: Estimate
    excess: float  # the largest ratio of an error to its tolerance
    surprises: dict[int, float]


@np.errstate(over="ignore", under="ignore", invalid="ignore")
def infer(records: np.ndarray, plan: Plan) -> Inference:
    """Under Sobol' sampling, there is a record for each scrambling, and all have as many points."""
    whole, results = _Moments.of(records, plan.columns), len(plan.names)
    count = whole.size << plan.is_paired
    parts = [whole.part(slice(k, None, 2)) for k in (0, 1)] if plan.is_paired else [whole]
    units = _of_scramblings(records, plan.columns) if plan.sampling == SOBOL else parts[0]
    fit, scale = _regress(units, plan.controls), units.scale[:results]
    # Paths may vary while pairs or scramblings all tie, or while the controls explain all. That does not
    # prove the mean exact, so we reckon with the error that one path of another value would make.
    reach = sum(x.reach[:results] * (scale / x.scale[:results]) for x in parts)
    is_tied = fit.is_exact | (units.reach[:results] <= _TIE * reach)
    one_path = np.where(is_tied, 2 * reach / count, 0)
    # Pairs often cancel exactly, so for them it is reported only of an event.
    floor = one_path * (np.array(plan.are_events) | (plan.sampling == SOBOL))
    np.fill_diagonal(fit.covariance, np.maximum(fit.covariance.diagonal(), floor * floor))
    stderr, excess, converged = np.sqrt(fit.covariance.diagonal()) / scale, 0.0, None
    if plan.tolerance:
        tolerance = np.array(plan.tolerance)
        ratios = np.maximum(stderr, _UNSEEN * one_path / scale) / tolerance
        is_evident = np.where(is_tied, parts[-1].is_evident()[:results], parts[0].is_evident()[:results])
        excess, converged = (
            float(ratios.max()),
            bool(((is_evident & (ratios <= 1)) | np.isinf(tolerance)).all()),
        )
    figures = (
        (units.origin[:results] + (units.offset[:results] + fit.shift)) / scale,
        stderr,
        _path_covariance(whole, plan.is_paired)[:results, :results],
        units.unscaled(fit.covariance),
    )
    estimate = Estimate(*figures, count, fit.df, converged, plan.sampling, plan.names, plan.are_events)
    return Inference(estimate[0] if plan.is_scalar else estimate, excess, fit.surprises)
