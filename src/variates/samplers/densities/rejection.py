"""Rejection under a box or under a hat."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.jit import call, routine
from variates.progress import setting_up
from variates.samplers.data.empirical import Empirical
from variates.samplers.densities.inversion import as_sampler
from variates.samplers.functions import Domain, Function, as_domain, number, reals
from variates.samplers.sampler import FIELDS, KERNEL, InvertibleSampler, Parts, Sampler
from variates.samplers.tables.density_table import U_ERROR, piece_at, terms_of, value_in
from variates.samplers.tables.integration import integrate
from variates.samplers.tables.logarithms import density_of
from variates.samplers.tables.refinement import MOST_PIECES, Pieces
from variates.simd import Bytes, Integers, Words, as_bytes, as_floats, as_integers, lanewise, stack
from variates.vmath.words import open_unit, side_counter, splitmix64

LEAST_RATE = 1e-4
_BLOCK, _PILOT = 512, 2**18
_counter_space, _place_space, _proposal_space = stack(_BLOCK), stack(_BLOCK, np.int64), stack(_BLOCK)
_counter_of = lanewise(lambda word: side_counter(word, "prepared rejection"))


@routine(raises=True)
def _kernel(words: Words, block: Integers, out: Bytes, start: int, count: int) -> int:
    """In rounds, so that the proposal draws on its own vector path."""
    proposal, edges, pieces = as_integers(block[FIELDS]), as_floats(block[FIELDS + 1]), block[FIELDS + 2]
    density, hat = as_floats(block[FIELDS + 3]), as_floats(block[FIELDS + 4])
    counters, places, proposed = _counter_space(), _place_space(), _proposal_space()
    for first in range(0, count, _BLOCK):
        pending = min(_BLOCK, count - first)
        for i in range(pending):
            counters[i], places[i] = _counter_of(words[first + i]), start + first + i
        while pending:
            for i in range(pending):
                proposed[i], counters[i] = splitmix64(counters[i])
            call(proposal[KERNEL], proposed, proposal, as_bytes(proposed), 0, pending)
            failed = 0
            for i in range(pending):
                x, (word, counter) = as_floats(proposed)[i], splitmix64(counters[i])
                piece = piece_at(edges, pieces, x)
                is_under = open_unit(word) * value_in(edges, hat, piece, x) < value_in(
                    edges, density, piece, x
                )
                as_floats(out)[places[i]], counters[failed], places[failed] = x, counter, places[i]
                failed += 1 - (is_under & (edges[0] <= x) & (x <= edges[pieces]))
            pending = failed
    return count


@routine(python=True, raises=True)
def _draw_in_place(block: Integers, words: Words, count: int) -> None:
    call(block[KERNEL], words, block, as_bytes(words), 0, count)


def _check_proposal(proposal: Sampler, hat: Pieces) -> None:
    """A Kolmogorov-Smirnov test on fixed words, which a right density fails with probability below 1e-13.

    Evenly spaced words leave a monotone proposal almost no noise.
    """
    words, tolerance = np.random.PCG64(0).random_raw(_PILOT), 4 / _PILOT**0.5
    if isinstance(proposal, InvertibleSampler) and proposal._rising() is proposal:
        words = np.arange(_PILOT, dtype=np.uint64) * np.uint64(2**64 // _PILOT)
        tolerance = 4 / _PILOT + getattr(proposal, "u_error", 0)
    _draw_in_place.entry(proposal._address, words.ctypes.data, _PILOT)
    seen = np.searchsorted(np.sort(words.view(np.float64)), hat.b, "right") / _PILOT
    if abs(seen - np.cumsum(hat.masses) / hat.masses.sum()).max() > tolerance:
        raise ValueError(
            "proposal_pdf must be proportional to the density of proposal, but its draws do not fit"
        )


def _highest(ratio: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> tuple[float, float]:
    """The place and value of a function's maximum, from a fine grid."""
    best = -np.inf, x[0]
    for _ in range(5):
        values = np.nan_to_num(ratio(x), posinf=np.inf)
        k = int(values.argmax())
        best, x = max(best, (values[k], x[k])), np.linspace(x[max(k - 1, 0)], x[min(k + 1, x.size - 1)], 20)
    return float(best[1]), float(best[0])


class Rejection(Sampler):
    r"""A sampler that draws points under a box or a hat, and keeps those under the density.

    It is meant for teaching and comparing, since `Inversion` needs no hat and wastes no draws. Give one of
    `pdf` and `logpdf`. Then give either a finite `domain`, for a box, or a `proposal`, for a hat.

    Parameters
    ----------
    pdf : callable, optional
        The density, as a function of single numbers or of arrays. It need not be normalised.
    domain : (low, high), optional
        The law is truncated to this interval, which must be finite for a box. With a proposal, you may leave
        it out if the density is 0 outside the proposal's support.
    height : float, optional
        The height of the box. By default it is the least that covers the density.
    logpdf : callable, optional
        The logarithm of the density, plus any constant.
    proposal : Sampler or SciPy distribution, optional
        The law of single real numbers from which candidates are drawn.
    proposal_pdf : callable, optional
        The density of `proposal`, which need not be normalised. You may leave it out for a SciPy
        distribution.
    bound : float, optional
        The hat is `bound * proposal_pdf`. By default `bound` is the least that covers the density.
    points : sequence of float, optional
        Places that the set-up must look at closely, as for `Inversion`.

    Raises
    ------
    ValueError
        If the density is not valid, if it rises above the box or the hat, if `proposal_pdf` does not fit the
        draws of `proposal`, or if the acceptance rate would be below 1e-4.

    Notes
    -----
    With the density :math:`f`, the proposal's density :math:`g` and the bound :math:`M`, a candidate
    :math:`x` is kept with the probability

    .. math:: \frac{f(x)}{M g(x)}

    A box is the case of a uniform proposal. Both densities are read from tables, so compiled code never calls
    your functions. The tables hold the mass to about 1e-12, and that of :math:`f` may have up to 300,000
    pieces.

    Examples
    --------
    A triangle takes up half of its box:

    >>> triangle = va.Rejection(lambda x: x, domain=(0, 1), height=1)
    >>> round(triangle.acceptance_rate, 9)
    0.5

    A normal density under a Cauchy hat:

    >>> from scipy import stats
    >>> hat = stats.cauchy()
    >>> normal = va.Rejection(lambda x: np.exp(-x * x / 2), proposal=hat)
    >>> round(normal.acceptance_rate, 3)
    0.658
    """

    def __init__(
        self,
        pdf: Callable[..., Any] | None = None,
        domain: Any = None,
        height: float | None = None,
        *,
        logpdf: Callable[..., Any] | None = None,
        proposal: Any = None,
        proposal_pdf: Callable[..., Any] | None = None,
        bound: float | None = None,
        points: ArrayLike = (),
    ) -> None:
        is_box = proposal is None
        if (bound is not None or proposal_pdf is not None) if is_box else height is not None:
            raise TypeError("height goes with a box, and proposal_pdf and bound go with a proposal")
        name, given = ("height", height) if is_box else ("bound", bound)
        given = None if given is None else number(name, given, 1e-300, 1e300)
        sampler, shape = _box(as_domain(domain)) if is_box else _hat(proposal, proposal_pdf)
        hints = reals("points", np.atleast_1d(points), 1).tolist()
        with np.errstate(all="ignore"), setting_up("Rejection"):
            target, hints = density_of(
                as_domain(sampler.support if domain is None else domain), hints, pdf, logpdf
            )
            ends = as_domain(_covered(target, sampler.support) if domain is None else domain)
            hat, under_hat = integrate(shape, sampler.support, _landmarks(sampler), U_ERROR)
            _check_proposal(sampler, under_hat)
            density, found = integrate(
                target, ends, [*hints, *sampler.support, *_landmarks(sampler)], U_ERROR, 3 * MOST_PIECES
            )
            edges = np.union1d(np.r_[found.a, found.b[-1]], np.clip(under_hat.a, found.a[0], found.b[-1]))
            x, heights = density.values(edges[:-1], edges[1:])

            def ratio(x: np.ndarray) -> np.ndarray:
                return target(x) / np.where(
                    (x >= sampler.support[0]) & (x <= sampler.support[1]), shape(x), 0
                )

            place, least = _highest(ratio, np.setdiff1d(x, np.r_[density.anchors, hat.anchors]))
            margin, unit = 1 + 1e-9 + 16 * target.noise, np.exp(target.shift)
            factor = least * margin if given is None else given / unit
            if least == np.inf or least > factor * margin:
                raise ValueError(
                    f"the hat is below pdf at x={place:g}: {name} must be at least {least * unit:.10g}, "
                    f"got {given}"
                )
            rate = found.masses.sum() / (factor * under_hat.masses.sum())
            if not rate >= LEAST_RATE:
                raise ValueError(
                    f"the acceptance rate must be at least {LEAST_RATE:g}, got {rate:.2g}; use Inversion"
                )
            inside = np.clip(edges, *sampler.support)
            hats = np.zeros_like(heights)
            is_covered = inside[:-1] < inside[1:]
            hats[is_covered] = hat.values(inside[:-1][is_covered], inside[1:][is_covered])[1] * factor
        self._keep(
            proposal=sampler,
            edges=edges,
            density=terms_of(heights),
            hat=terms_of(hats),
            rate=float(rate),
            is_box=is_box,
            bound=float(factor * unit) if 0 < unit < np.inf else factor,
            support=ends,
        )

    @property
    def acceptance_rate(self) -> float:
        """The share of candidates that are kept: the area under the density over that under the hat."""
        return self._state["rate"]

    def _assemble(self) -> Parts:
        state = self._state
        fields = [state["proposal"], state["edges"], len(state["density"]), state["density"], state["hat"]]
        return Parts(_kernel, fields, cost=(state["proposal"]._parts.cost + 1) / state["rate"])

    def _describe(self) -> str:
        cover = "a box of height" if self._state["is_box"] else "a hat with bound"
        bound, count = self._state["bound"], len(self._state["density"])
        return f"under {cover} {bound:.6g}, {count} pieces, acceptance rate {self.acceptance_rate:.2%}"


def _landmarks(sampler: Sampler) -> list[float]:
    words = np.random.PCG64(0).random_raw(3)
    _draw_in_place.entry(sampler._address, words.ctypes.data, words.size)
    return words.view(np.float64).tolist()


def _covered(pdf: Function, support: Domain) -> Domain:
    steps = 2.0 ** np.arange(-20, 20)
    outside = np.r_[support[0] - steps, support[1] + steps]
    outside = outside[(outside < support[0]) | (outside > support[1])]
    if outside.size and (pdf(outside) > 0).any():
        raise ValueError(
            f"the hat is below pdf outside the proposal's support {support}; to truncate, give a domain"
        )
    return support


def _box(ends: Domain) -> tuple[Sampler, Function]:
    if not ends[1] - ends[0] < np.inf:
        raise ValueError(f"domain must be finite for a box, got {ends}; or give a proposal")
    return Empirical(ends, "interpolate"), Function("the box", np.ones_like)


def _hat(proposal: Any, density: Any) -> tuple[Sampler, Function]:
    sampler = as_sampler("proposal", proposal)
    if sampler.dim or sampler.dtype != np.float64:
        raise ValueError(f"proposal must draw single real numbers, got {sampler!r}")
    if density is None and isinstance(proposal, Sampler):
        raise TypeError("proposal_pdf must be given, unless proposal is a SciPy distribution")
    return sampler, Function("proposal_pdf", proposal.pdf if density is None else density)
