"""Numerical inversion of any law of one number."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.samplers.data import discrete
from variates.samplers.functions import Function, as_domain, number, reals
from variates.samplers.sampler import InvertibleSampler, Parts, Sampler
from variates.samplers.tables import pieces
from variates.samplers.tables.curves import Cumulative, Quantiles
from variates.samplers.tables.integration import integrate
from variates.samplers.tables.refinement import refine
from variates.samplers.tables.scipy_laws import is_distribution, scipy_law
from variates.samplers.tables.scipy_tables import from_density, from_masses
from variates.vectors.workspace import INTEGER


class Inversion(InvertibleSampler):
    """Draws by a piecewise polynomial inverse CDF with a guide table. It is monotone in the engine's word.

    Parameters
    ----------
    dist : SciPy distribution, optional
        Frozen or new-style, and continuous or discrete.
    pdf, cdf, ppf : function, optional
        In place of `dist`, one of these. It may take floats or arrays, and need not be normalised.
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
        pdf: Callable[..., Any] | None = None,
        cdf: Callable[..., Any] | None = None,
        ppf: Callable[..., Any] | None = None,
        domain: Any = None,
        u_error: float = 1e-10,
        points: ArrayLike = (),
    ) -> None:
        given = {
            name: x for name, x in {"dist": dist, "pdf": pdf, "cdf": cdf, "ppf": ppf}.items() if x is not None
        }
        if len(given) != 1:
            raise TypeError(
                f"exactly one of dist, pdf, cdf and ppf must be given, got {', '.join(given) or 'none'}"
            )
        goal, hints = (
            number("u_error", u_error, 1e-13, 1e-3),
            reals("points", np.atleast_1d(points), 1).tolist(),
        )
        ends = as_domain(domain)
        law = None if dist is None else scipy_law(dist, bool(np.isfinite(ends).all()))
        if law:
            ends = as_domain(domain, (law.support[0] + law.offset, law.support[1] + law.offset))
        with np.errstate(all="ignore"):
            if law and law.is_discrete:
                self._keep(**from_masses(law, ends, goal), support=ends)
                return
            if law:
                found = from_density(law, ends, hints, goal)
            elif pdf is not None:
                found = integrate(Function("pdf", pdf), ends, hints, goal)[1]
            elif cdf is not None:
                found = refine(Cumulative(Function("cdf", cdf), ends, hints, goal), goal)
            else:
                found = refine(Quantiles(Function("ppf", given["ppf"]), ends, goal), goal)
        self._keep(rows=found.table(), is_whole=False, u_error=found.u_error, support=ends)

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
    if not is_distribution(given):
        raise TypeError(f"{name} must be a sampler of variates or a SciPy distribution, got {given!r:.80}")
    return Inversion(given)
