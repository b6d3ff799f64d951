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
    """Draws by a piecewise polynomial inverse CDF with a guide table. It is monotone in the engine's word.

    Parameters
    ----------
    dist : SciPy distribution, optional
        Frozen or new-style, and continuous or discrete; or a `gaussian_kde` of one variable.
    pdf, logpdf, cdf, ppf, pmf, logpmf : function, optional
        In place of `dist`, one of these. It may take numbers or arrays, and need not be normalised. The last
        two are of the integers. `pdf` and `cdf` may also be a table `(x, y)`, joined by straight lines.
    domain : (low, high), optional
        The law is truncated to it. Either end may be infinite.
    u_error : float
        The most that the CDF at a value may differ from its probability: from 1e-13 to 1e-3.
    points : sequence of float
        Places to look at closely: narrow modes far from 0, poles and jumps.

    Examples
    --------
    >>> sampler = Inversion(pdf=lambda x: x * x, domain=(0, 2))
    >>> round(sampler.quantile(1 / 8), 8)
    1.0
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
        """The largest |CDF(quantile(u)) - u| that the set-up measured, beyond the rounding of the value."""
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
