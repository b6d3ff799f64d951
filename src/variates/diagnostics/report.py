"""A goodness-of-fit report, and its verdict."""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from variates.diagnostics.statistics import Result, chi_square, exact_tests, kolmogorov_smirnov, lilliefors
from variates.diagnostics.theory import Theory, as_sample, quietly, theory_of
from variates.samplers.functions import number
from variates.text import table


class Moments(NamedTuple):
    """A law's is infinite or NaN where it does not exist."""

    mean: float
    variance: float
    skewness: float
    excess_kurtosis: float


@dataclasses.dataclass(frozen=True)
class Report:
    """What `goodness_of_fit` found. Print it to read it."""

    law: str
    size: int
    alpha: float
    tests: dict[str, Result]
    impossible: int  # values that the law cannot give
    sample_moments: Moments
    law_moments: Moments
    notes: tuple[str, ...] = ()

    @property
    def rejecting(self) -> list[str]:
        """The tests whose p-value is below their share of `alpha`."""
        return [name for name, x in self.tests.items() if x.pvalue < self.alpha / len(self.tests)]

    @property
    def fits(self) -> bool:
        """Whether every value is possible and no test rejects the law."""
        return not self.impossible and not self.rejecting

    def as_dict(self) -> dict[str, Any]:
        """For JSON, with None for a moment that is not finite."""

        def plain(fields: Any) -> dict[str, Any]:
            return {
                name: x if x is not None and math.isfinite(x) else None
                for name, x in fields._asdict().items()
            }

        return {
            "fits": self.fits,
            **vars(self),
            "tests": {name: plain(result) for name, result in self.tests.items()},
            "sample_moments": plain(self.sample_moments),
            "law_moments": plain(self.law_moments),
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        tests = [
            (name + (f", {x.df} df" if x.df else ""), f"{x.statistic:.4g}", f"{x.pvalue:.3g}")
            for name, x in self.tests.items()
        ]
        moments = [
            (name.replace("_", " "), *("undefined" if math.isnan(x) else f"{x:.6g}" for x in values))
            for name, *values in zip(Moments._fields, self.sample_moments, self.law_moments, strict=True)
        ]
        if self.impossible:
            verdict = f"DOES NOT FIT: the law cannot give {self.impossible:,} of the values."
        elif self.rejecting:
            verdict = f"DOES NOT FIT: rejected at the level {self.alpha:g} by {', '.join(self.rejecting)}."
        else:
            verdict = f"FITS: no test rejects the law at the level {self.alpha:g}."
        rows = [("test", "statistic", "p-value"), *tests, (), ("moment", "sample", "law"), *moments]
        notes = (f"Note: {note}." for note in self.notes)
        return "\n".join(
            [f"{self.size:,} values against {self.law}", "", table(rows, 2), "", *notes, verdict]
        )


def _impossible(ordered: np.ndarray, theory: Theory) -> int:
    low, high = theory.support
    if not theory.is_discrete:
        below, above = (np.spacing(abs(theory.precision(end))).astype(float) for end in theory.support)
        return int(np.count_nonzero((ordered < low - below) | (ordered > high + above)))
    values, counts = np.unique(ordered, return_counts=True)
    return int(counts[theory.log_density(values) == -np.inf].sum())


def _level(alpha: float | None, level: float | None) -> float:
    if alpha is not None and level is not None:
        raise TypeError("alpha and level are two names for one chance; give only one")
    name, given = ("alpha", alpha) if level is None else ("level", level)
    return 0.001 if given is None else number(name, given, 1e-12, 0.5)


def goodness_of_fit(
    sample: ArrayLike, law: Any, *, alpha: float | None = None, level: float | None = None, **parameters: Any
) -> Report:
    """Test a sample against a law whose parameters were not estimated from it.

    Every law gets Pearson's chi-square test, a continuous one also that of Kolmogorov and Smirnov, and a
    normal one also Lilliefors's. Counts that fill too few bins get two exact tests instead.

    Parameters
    ----------
    sample : one-dimensional array_like
        At least 5 finite numbers.
    law : str or SciPy distribution
        The name of a method of `Generator`, whose `parameters` follow by name; or a frozen or new-style law.
    alpha, level : float, optional
        Two names for the chance that a right sample is rejected: 0.001 by default. The tests share it.
        With the law "stable", `alpha` is that law's parameter, and only `level` sets the chance.

    Examples
    --------
    >>> x = default_rng(1).gamma(2.5, size=100_000)
    >>> [variates.diagnostics.goodness_of_fit(x, "gamma", shape=shape).fits for shape in (2.5, 2.55)]
    [True, False]
    """
    if alpha is not None and isinstance(law, str) and law == "stable":
        parameters, alpha = {"alpha": alpha, **parameters}, None
    alpha, ordered, notes = _level(alpha, level), as_sample(sample, 5), []
    dtype = np.asarray(sample).dtype
    if dtype.kind in "iu" and np.median(abs(ordered)) > 2**53:
        raise ValueError("sample must be mostly within 2**53 of 0, where SciPy can tell integers apart")
    with quietly():
        theory, tests = theory_of(law, parameters), {}
        theory = theory._replace(precision=np.float32) if dtype == np.float32 else theory
        if not theory.is_discrete:
            tests["Kolmogorov-Smirnov"] = kolmogorov_smirnov(ordered, theory)
            if (repeats := np.mean(ordered[1:] == ordered[:-1])) > 0.05:
                notes.append(
                    f"{repeats:.0%} of the values are repeats; coarse rounding can cause a rejection"
                )
        if pearson := chi_square(ordered, theory):
            tests["chi-square"] = pearson
        elif theory.is_discrete:
            tests |= exact_tests(ordered, theory)
        else:
            notes.append("too few values for chi-square, which needs two bins that expect 10 each")
        if theory.is_normal:
            tests["Lilliefors"] = lilliefors(ordered)
        if any(math.isnan(x.pvalue) for x in tests.values()):
            raise ValueError(f"{theory.name} is too extreme for SciPy to test: its CDF is NaN")
        own = ordered.mean(), ordered.var(ddof=1), stats.skew(ordered), stats.kurtosis(ordered)
        moments = [Moments(*map(float, x)) for x in (own, theory.moments())]
        impossible = _impossible(ordered, theory)
    return Report(theory.name, ordered.size, alpha, tests, impossible, moments[0], moments[1], tuple(notes))
