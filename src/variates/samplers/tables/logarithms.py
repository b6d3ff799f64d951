"""A density that is given by its logarithm, which may be far too large or too small to exponentiate."""

from typing import Any

import numpy as np

from variates.samplers.functions import Domain, Function, one_of
from variates.samplers.tables import scan

_MOST_PEAKS, _MOST_ZOOMS = 32, 24
_NEGLIGIBLE = 45  # in the log of a mode's mass
_MOST_NOISE = 1e-3


class Exponentiated(Function):
    def __init__(self, logs: Function, shift: float) -> None:
        vars(self).update(vars(logs), shift=shift, noise=float(np.spacing(abs(shift))))
        if self.noise > _MOST_NOISE:
            raise ValueError(
                f"{self.name} is about {shift:.3g} where its mass lies, which leaves a float no digits for "
                "its shape; it may not be integrable on this domain"
            )

    def __call__(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.exp(super().__call__(x) - self.shift)

    def overflows_at(self, x: float) -> bool:
        return False


def finite_or_lowest(logs: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(logs), logs, -np.inf)


def _peaks(x: np.ndarray, logs: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    """The highest first. One at an anchor needs no search."""
    before, here, after = logs[:-2], logs[1:-1], logs[2:]
    is_clear = np.searchsorted(anchors, x[:-2]) == np.searchsorted(anchors, x[2:])
    peaks = 1 + np.flatnonzero((here > before) & (here >= after) & is_clear)
    return peaks[np.argsort(-logs[peaks])[:_MOST_PEAKS]]


@np.errstate(all="ignore")
def _survey(logpdf: Function, domain: Domain, points: list[float]) -> tuple[float, list[float]]:
    """The log where most mass lies; and the narrow modes, which a log points to from afar."""
    anchors = scan.anchors_of(domain, points)
    x = grid = scan.grid(logpdf, domain, anchors)
    logs = finite_or_lowest(logpdf(x))
    for _ in range(_MOST_ZOOMS):
        peaks = _peaks(x, logs, anchors)
        peaks = peaks[np.minimum(logs[peaks - 1], logs[peaks + 1]) < logs[peaks] - 1]
        new = np.setdiff1d(np.linspace(x[peaks - 1], x[peaks + 1], 18), x)
        if new.size == 0:
            break
        order = np.argsort(np.r_[x, new])
        x, logs = np.r_[x, new][order], np.r_[logs, finite_or_lowest(logpdf(new))][order]
    masses = logs + np.log(scan.widths(x, anchors))
    if not np.isfinite(masses.max()):
        return 0.0, []
    peaks = _peaks(x, logs, anchors)
    modes = np.setdiff1d(x[peaks[masses[peaks] > masses.max() - _NEGLIGIBLE]], grid)
    return float(logs[masses.argmax()]), modes.tolist()


def density_of(
    domain: Domain, points: list[float], pdf: Any = None, logpdf: Any = None
) -> tuple[Function, list[float]]:
    """From whichever is given; and the points to look at closely."""
    function = Function(*one_of(pdf=pdf, logpdf=logpdf))
    if logpdf is None:
        return function, points
    shift, modes = _survey(function, domain, points)
    return Exponentiated(function, shift), [*points, *modes]
