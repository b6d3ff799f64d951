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
    """The mean, variance, skewness and kurtosis of a sample or of a law, as a named tuple.

    A `diagnostics.Report` holds those of its sample and of its law. Where a law's moment does not exist, it
    is infinite or NaN.

    Attributes
    ----------
    mean : float
        The average value.
    variance : float
        The mean squared distance from the mean. For a sample of n values, the divisor is n - 1.
    skewness : float
        The third central moment over the cube of the standard deviation. It is 0 for a symmetric law.
    excess_kurtosis : float
        The fourth central moment over the square of the variance, less 3. It is 0 for a normal law.

    Examples
    --------
    >>> x = va.default_rng(1).gamma(4, size=1000)
    >>> va.diagnostics.goodness_of_fit(x, "gamma", shape=4).law_moments
    Moments(mean=4.0, variance=4.0, skewness=1.0, excess_kurtosis=1.5)
    """

    mean: float
    variance: float
    skewness: float
    excess_kurtosis: float


@dataclasses.dataclass(frozen=True)
class Report:
    """The tests, the moments and the verdict on a sample.

    `diagnostics.goodness_of_fit` returns it. Print it to read it as a table.

    Attributes
    ----------
    law : str
        The name of the law, with its parameters.
    size : int
        The number of values in the sample.
    alpha : float
        The most that the chance of rejecting a right sample can be, over all the tests together.
    tests : dict of str to Result
        Each test that was run, by its name: "Kolmogorov-Smirnov", "chi-square", "Lilliefors", "binomial" or
        "farthest value".
    impossible : int
        How many of the values the law cannot give, such as negative values of a gamma law.
    sample_moments : Moments
        The moments of the sample. They play no part in the verdict.
    law_moments : Moments
        The moments of the law.
    notes : tuple of str
        Cautions for the reader, such as that many values are repeats.

    Examples
    --------
    >>> x = va.default_rng(1).gamma(2.5, size=1000)
    >>> report = va.diagnostics.goodness_of_fit(x, "gamma", shape=3)
    >>> report.fits, report.rejecting
    (False, ['Kolmogorov-Smirnov', 'chi-square'])
    """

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
        """The names of the tests whose p-value is below `alpha / len(tests)`, as a list."""
        return [name for name, x in self.tests.items() if x.pvalue < self.alpha / len(self.tests)]

    @property
    def fits(self) -> bool:
        """Whether every value is possible and no test rejects the law."""
        return not self.impossible and not self.rejecting

    def as_dict(self) -> dict[str, Any]:
        """Convert the report to plain data, for `json.dumps`.

        Returns
        -------
        dict
            `fits` and each attribute, by name. Results and moments become dicts too, with None in place of a
            number that is not finite.
        """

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
    """Test whether a sample follows a given law.

    Parameters
    ----------
    sample : one-dimensional array_like
        At least 5 finite numbers. Integers must be mostly within :math:`2^{53}` of 0.
    law : str or SciPy distribution
        The name of a method of `Generator` that draws single numbers, such as "gamma"; or a frozen or
        new-style SciPy distribution.
    alpha : float, default 0.001
        The most that the chance of rejecting a right sample may be, from 1e-12 to 0.5. The tests share it
        equally. With the law "stable", `alpha` is that law's own parameter instead.
    level : float, optional
        Another name for that chance, which works with "stable" too. Give only one of the two.
    **parameters : float
        The parameters of a law that is given by name, such as `shape=2.5`. Their names and defaults are those
        of the method.

    Returns
    -------
    Report
        The tests, the moments and the verdict. Its `fits` is False if any test rejects the law, or if the law
        cannot give one of the values.

    See Also
    --------
    plot_fit : Shows where the sample and the law differ.

    Notes
    -----
    The tests depend on the law:

    - Every law gets Pearson's chi-square test. It has up to 200 bins of equal probability, and thinner ones
      in the tails. They are pooled until each expects at least 10 values.
    - A continuous law also gets the Kolmogorov-Smirnov test, of the largest distance between the sample's CDF
      and the law's.
    - A normal law also gets `diagnostics.lilliefors`.
    - Counts that cannot fill two such bins get two exact tests in place of chi-square. "binomial" tests how
      many lie up to the middle of the law, and "farthest value" how unlikely the extremes are.

    The law's parameters must not have been estimated from the same sample, which makes the first two tests
    too lenient.

    The law's CDF comes from SciPy, except for "stable". SciPy's `levy_stable` is inexact near alpha = 1 and
    in the far tails, so that law uses the integrals in [1]_. They refuse an alpha that is within 1e-9 of 1
    but is not 1.

    References
    ----------
    .. [1] Nolan, "Numerical calculation of stable densities and distribution functions" (1997).

    Examples
    --------
    With 100,000 values, the tests tell a shape of 2.5 from one of 2.55:

    >>> from variates import diagnostics
    >>> x = va.default_rng(1).gamma(2.5, size=100_000)
    >>> diagnostics.goodness_of_fit(x, "gamma", shape=2.5).fits
    True
    >>> diagnostics.goodness_of_fit(x, "gamma", shape=2.55).fits
    False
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
