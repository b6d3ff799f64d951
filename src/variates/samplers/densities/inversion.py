"""Numerical inversion of any law of one number."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.progress import setting_up
from variates.samplers.data import discrete
from variates.samplers.functions import Function, as_domain, number, one_of, reals
from variates.samplers.sampler import InvertibleSampler, Parts, Sampler
from variates.samplers.tables import atoms, pieces, point_tables, user_masses
from variates.samplers.tables.curves import Cumulative, Quantiles
from variates.samplers.tables.evidence import MOST_EXCUSED
from variates.samplers.tables.integration import integrate
from variates.samplers.tables.logarithms import density_of
from variates.samplers.tables.scipy_laws import is_distribution, scipy_law
from variates.samplers.tables.scipy_tables import from_density, from_masses
from variates.vectors.workspace import INTEGER


def _state_of(name: str, given: Any, domain: Any, hints: list[float], goal: float) -> dict[str, Any]:
    ends, error = as_domain(domain), 0.0
    if name in ("pmf", "logpmf"):
        return {**user_masses.from_function(name, given, ends, hints, goal), "support": ends}
    if name == "cdf" and point_tables.is_table(given):
        rows, ends = point_tables.rows_of_cdf_points(given, domain)
        return {"rows": rows, "is_whole": False, "u_error": 0.0, "support": ends}
    if name == "dist" and point_tables.is_kde(given):
        found = point_tables.from_kde(given, ends, goal)
    elif name == "dist":
        law = scipy_law(given, bool(np.isfinite(ends).all()))
        ends = as_domain(domain, (law.support[0] + law.offset, law.support[1] + law.offset))
        if law.is_discrete:
            return {**from_masses(law, ends, hints, goal), "support": ends}
        found, error = from_density(law, ends, hints, goal)
    elif name == "pdf" and point_tables.is_table(given):
        found, ends = point_tables.from_density_points(given, domain, goal)
    elif name in ("pdf", "logpdf"):
        density, hints = density_of(ends, hints, **{name: given})
        found = integrate(density, ends, hints, goal)[1]
    elif name == "cdf":
        found = atoms.pieces_of(Cumulative(Function(name, given), ends, hints, goal), goal)
    else:
        found = atoms.pieces_of(Quantiles(Function(name, given), ends, goal), goal)
    if (error := max(error, found.u_error)) > max(2 * goal, MOST_EXCUSED):
        raise ValueError(f"{name} is too noisy: its table is off by {error:.2g}; give a u_error above that")
    return {"rows": found.table(), "is_whole": False, "u_error": error, "support": ends}


class Inversion(InvertibleSampler):
    r"""A sampler for any law of one number, given by its density, CDF or SciPy distribution.

    It builds a table of the quantile function, and each draw looks up one uniform number in that table. Give
    exactly one of `dist`, `pdf`, `logpdf`, `cdf`, `ppf`, `pmf` and `logpmf`. A function may take single
    numbers or arrays, and a density need not be normalised.

    Parameters
    ----------
    dist : SciPy distribution, optional
        A continuous or discrete distribution: frozen, new-style or of your own subclass. It may also be a
        `scipy.stats.gaussian_kde` of one variable.
    pdf : callable or (x, y), optional
        The density, which may have poles, jumps, heavy tails and several modes. A pair of arrays gives points
        of the density, with `x` in order, and they are joined by straight lines.
    logpdf : callable, optional
        The logarithm of the density, plus any constant.
    cdf : callable or (x, y), optional
        The cumulative distribution function, or points of it to join by straight lines. It may jump: see the
        notes on atoms.
    ppf : callable, optional
        The quantile function. Where it is flat, the law has an atom.
    pmf : callable, optional
        The probability of each integer, times any constant. The sampler then draws integers.
    logpmf : callable, optional
        The logarithm of `pmf`, plus any constant.
    domain : (low, high), optional
        The law is truncated to this interval, which includes its ends. Either end may be infinite. By default
        it is the whole line, or the support of `dist`, or the range of `x`.
    u_error : float, default 1e-10
        The accuracy to aim for, as a probability, from 1e-13 to 1e-3. A larger one gives a smaller table.
    points : sequence of float, optional
        Places that the set-up must look at closely: poles, jumps, and narrow modes far from 0.

    Raises
    ------
    ValueError
        If the law is not valid, as when a density is negative, NaN or not integrable or the domain is empty;
        or if its table fails a check or would exceed a limit.

    See Also
    --------
    Ziggurat : Slightly faster draws, for a density with one mode.
    Discrete, Empirical : Samplers from weights and from data.

    Notes
    -----
    **Method.** The quantile function is fitted by pieces of polynomials of degree 5, as in [1]_. For a
    continuous law, they are refined until the table's quantile function :math:`Q` and the true CDF :math:`F`
    satisfy

    .. math:: |F(Q(u)) - u| \le \delta

    for all :math:`u`, where :math:`\delta` is `u_error`. A tail is followed until less than 1e-17 of the
    mass is left. A discrete law gets a weight for each value, unless it has too many for that. A larger
    uniform never gives a smaller value, so the sampler suits antithetic pairs, Sobol' points and the margins
    of a `Joint`.

    **Finding the mass.** The set-up searches a grid that spreads out geometrically from 0, from the ends of
    the domain and from `points`. The grid has 64 points for each doubling of the distance, or 12 if the
    function takes only single numbers. `logpdf` and `logpmf` can lead the search from there to a narrow mode.
    With `pdf` or `pmf`, a mode that falls between the grid's points can be missed, so name it in `points`.

    **Atoms.** An atom is a value with a probability of its own, and so a jump of the CDF. For an atom at the
    low end of `domain`, the function `cdf` must be lower just before that end. In a pair `(x, y)`, the first
    `y` is the mass of an atom, and so is a rise at an `x` that is given twice.

    **Limits.** A table has at most 100,000 pieces, and 4 more for each point of a pair `(x, y)`. The values
    of a discrete law must lie within :math:`2^{62}` of 0, except for a share `u_error` of the mass.
    Give a discrete SciPy distribution itself, and not its `cdf` or `ppf`. Those are slower, and are refused
    where SciPy would add up a long tail term by term.

    References
    ----------
    .. [1] Derflinger, Hörmann and Leydold, "Random variate generation by numerical inversion when only the
       density is known" (2010).

    Examples
    --------
    A density that is proportional to :math:`x^2` between 0 and 2 has an eighth of its mass below 1:

    >>> sampler = va.Inversion(pdf=lambda x: x * x, domain=(0, 2))
    >>> round(sampler.quantile(1 / 8), 8)
    1.0
    >>> va.default_rng(1).sample(sampler, 3).round(3)
    array([1.866, 1.815, 0.929])

    A triangular density, from three of its points:

    >>> triangle = va.Inversion(pdf=([0, 1, 2], [0, 1, 0]))
    >>> triangle.quantile([0.125, 0.5]).round(6)
    array([0.5, 1. ])

    Rainfall that is exactly 0 on six days in ten:

    >>> rain = va.Inversion(cdf=lambda x: 0 if x < 0 else 1 - 0.4 * np.exp(-x))
    >>> rain.quantile([0.5, 0.9]).round(3)
    array([0.   , 1.386])
    """

    def __init__(
        self,
        dist: Any = None,
        *,
        pdf: Callable[..., Any] | tuple[ArrayLike, ArrayLike] | None = None,
        logpdf: Callable[..., Any] | None = None,
        cdf: Callable[..., Any] | tuple[ArrayLike, ArrayLike] | None = None,
        ppf: Callable[..., Any] | None = None,
        pmf: Callable[..., Any] | None = None,
        logpmf: Callable[..., Any] | None = None,
        domain: Any = None,
        u_error: float = 1e-10,
        points: ArrayLike = (),
    ) -> None:
        name, given = one_of(dist=dist, pdf=pdf, logpdf=logpdf, cdf=cdf, ppf=ppf, pmf=pmf, logpmf=logpmf)
        goal = number("u_error", u_error, 1e-13, 1e-3)
        hints = reals("points", np.atleast_1d(points), 1).tolist()
        with np.errstate(all="ignore"), setting_up("Inversion"):
            self._keep(**_state_of(name, given, domain, hints, goal))

    @property
    def u_error(self) -> float:
        """The largest error of the table that the set-up measured, as a probability.

        It counts small faults in what you gave, such as the rounding of a huge `logpdf`. It may then exceed
        what you asked for: up to 1e-6, or 1e-4 where a discrete law of SciPy's does not quite sum to 1. It
        leaves out the error that the spacing of floats imposes, as next to a pole at 1 or among counts above
        :math:`2^{53}`.
        """
        return self._state["u_error"]

    def _assemble(self) -> Parts:
        if "weights" in self._state:
            return discrete.parts_of(self._state["weights"], self._state["values"], "guide")
        fields = pieces.fields_of(self._state["rows"])
        return (
            Parts(pieces.WHOLE_PIECES, fields, INTEGER)
            if self._state["is_whole"]
            else Parts(pieces.PIECES, fields)
        )

    def _describe(self) -> str:
        if "weights" in self._state:
            return f"guide table over {len(self._state['weights']):,} values, u-error {self.u_error:.1e}"
        return f"{len(self._state['rows']):,} polynomial pieces of degree 5, u-error {self.u_error:.1e}"


def as_sampler(name: str, given: Any) -> Sampler:
    if isinstance(given, Sampler):
        return given
    if not (is_distribution(given) or point_tables.is_kde(given)):
        raise TypeError(f"{name} must be a sampler of variates or a SciPy distribution, got {given!r:.80}")
    return Inversion(given)
