"""A law's curve of value against probability, from its CDF or from its quantile function."""

from collections.abc import Callable, Iterable

import numpy as np

from variates.samplers.functions import Domain, Function
from variates.samplers.tables import scan, scipy_methods
from variates.samplers.tables.pieces import FRACTIONS
from variates.samplers.tables.plateaus import Plateaus

_NOISE = 1e-13  # a function may fall by this part of its size through rounding alone


def _spread_over(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    nodes = np.minimum(a[:, None] + (b - a)[:, None] * FRACTIONS, b[:, None])
    nodes[:, -1] = b
    return nodes


def _are_whole(x: np.ndarray) -> bool:
    """Those that are finite."""
    return not (x > np.floor(x)).any()


def _rising(function: Function, x: np.ndarray, values: np.ndarray, noise: np.ndarray | float) -> np.ndarray:
    if not np.isfinite(values).all():
        raise ValueError(
            f"{function.name} must be finite, got {values[~np.isfinite(values)][0]} at "
            f"{x[~np.isfinite(values)][0]:g}"
        )
    highest = np.maximum.accumulate(values, axis=-1)
    if (highest - values > noise).any():
        raise ValueError(
            f"{function.name} must never fall, but does near {x.flat[np.argmax(highest - values - noise)]:g}"
        )
    return highest


class Cumulative:
    has_precise_tails, noise = False, 0.0

    def __init__(self, cdf: Function, domain: Domain, points: Iterable[float], u_error: float) -> None:
        self.name, self._cdf = cdf.name, cdf
        scipy_methods.refuse_long_sums("cdf", cdf.given, domain)
        before = np.nextafter(domain[0], -np.inf)
        if np.isfinite(before) and self._jumps_at(before, domain[0]):
            points, domain = [*points, domain[0]], (before, domain[1])  # the domain includes its ends
        self.anchors = scan.anchors_of(domain, points)
        x = np.union1d(scan.grid(cdf, domain, self.anchors), self.anchors)
        values = cdf(x)
        is_near = (abs(x) < 1e100) & np.isfinite(values)
        if is_near.any():  # far out, an overflow may turn the values back
            first, last = values[is_near][[0, -1]]
            values[(x <= -1e100) & (values > first) | (x >= 1e100) & (values < last)] = np.nan
        known = np.flatnonzero(np.isfinite(values))
        if known.size < 3:
            raise ValueError(f"{self.name} is NaN, or raises, at almost every point tried in {domain}")
        # A formula may break down where the law has ended, far out or at an end of the domain.
        is_whole = (
            known[0] == 0 and np.isfinite(domain[0]),
            known[-1] == x.size - 1 and np.isfinite(domain[1]),
        )
        x, values = x[known], values[known]
        self._noise = max(_NOISE, 0.1 * u_error) * abs(values).max()
        steps = np.diff(_rising(cdf, x, values, self._noise))
        if not steps.any():
            raise ValueError(f"{self.name} must rise on the domain {domain}, but is {values[0]} throughout")
        # Many functions round all that is below the least normal float to 0.
        if max(np.spacing(abs(values).max()), 2.0**-1022) > 4 * u_error * steps.sum():
            raise ValueError(
                f"{self.name} rises by only {steps.sum():.1e} on the domain, too little to resolve; give the "
                "density as pdf= or logpdf="
            )
        for end, is_reached in zip((0, -1), is_whole, strict=True):
            if not is_reached and steps[end] > 0.1 * u_error * steps.sum():
                raise ValueError(
                    f"{self.name} must level off, but is still rising or is NaN beyond x={x[end]:g}"
                )
        self.edges = scan.first_edges(x, np.r_[0, steps], np.intersect1d(self.anchors, x), x[:0])

    def nodes(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        x = _spread_over(a, b)
        u = _rising(self._cdf, x, self._cdf(x), self._noise)
        return x, u - u[:, :1], np.zeros(a.size)

    def _jumps_at(self, before: float, end: float) -> bool:
        try:
            return not np.isnan(self.jumps(np.array([before]), np.array([end]))[1][0])
        except Exception:  # it need not be defined outside the domain
            return False

    def at(self, x: np.ndarray) -> np.ndarray:
        return self._cdf(np.clip(x, *self.edges[[0, -1]]))

    def point(self, a: np.ndarray, inside: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One node of each piece that starts at `a`."""
        return inside, self._cdf(inside) - self._cdf(a)

    def jumps(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The floats on either side of a jump from a to b, which are a few floats apart; or NaN."""
        floats = [np.nextafter(a, -np.inf), a]
        for _ in range(4):
            floats.append(np.minimum(np.nextafter(floats[-1], np.inf), b))
        x = np.stack([*floats, np.nextafter(b, np.inf)], 1)
        values = self._cdf(x)
        rises = np.nan_to_num(np.diff(values), posinf=0, neginf=0)
        rows, k = np.arange(a.size), 1 + rises[:, 1:-1].argmax(1)
        rounding = 2 * np.spacing(abs(values[rows, k + 1]))
        # Beside a pole the other floats have much mass too.
        is_jump = rises[rows, k] > np.maximum(1e6 * (np.sort(rises)[:, -2] - rounding), 8 * rounding)
        return x[rows, k], np.where(is_jump, x[rows, k + 1], np.nan)


class Quantiles:
    has_precise_tails, noise = False, 0.0

    def __init__(self, ppf: Function, domain: Domain, u_error: float) -> None:
        self.name, self._ppf, self._domain = ppf.name, ppf, domain
        scipy_methods.refuse_long_sums("ppf", ppf.given, domain)
        # A formula's own rounding may carry the last few probabilities to 0 or 1.
        nearest = np.outer([1, -1], 2.0 ** np.arange(-53, -47)) + np.array([[0], [1]])
        extremes = ppf(nearest)
        self._outermost = nearest[[0, 1], np.isfinite(extremes).argmax(1)].tolist()
        low, high = (self._probability_below(x) for x in (domain[0], np.nextafter(domain[1], np.inf)))
        if not low < high:
            raise ValueError(f"domain is empty: {self.name} gives no values in {domain}")
        if u_error * (high - low) < 2.0**-51:
            raise ValueError(
                f"domain holds only {high - low:.1e} of the law, too little to resolve by "
                f"{self.name}; use its pdf"
            )
        tails = 2.0 ** -np.arange(6, 60, 2)
        fractions = np.concatenate([np.linspace(0, 1, 33), tails, 1 - tails])
        self.anchors, self.edges = (
            np.array([0.0, 1.0]),
            np.unique(np.clip(low + (high - low) * fractions, low, high)),
        )
        self._at_nodes = self._sparing(u_error) if _are_whole(extremes) else ppf

    def _sparing(self, u_error: float) -> Callable[[np.ndarray], np.ndarray]:
        """The same function with fewer calls, if the nodes of the first pieces show that it gives counts."""
        plateaus, (low, high) = Plateaus(self._ppf), self.edges[[0, -1]]
        steps = scipy_methods.steps_of(self._ppf.given, low, high, u_error)
        if not _are_whole(plateaus.learn(np.unique(_spread_over(self.edges[:-1], self.edges[1:])))):
            return self._ppf
        plateaus.look_beside(steps)
        return plateaus

    def _probability_below(self, x: float) -> float:
        low, high = self._outermost
        if np.isinf(x):
            return high if x > 0 else low
        for _ in range(100):
            middle = (low + high) / 2
            low, high = (middle, high) if self._ppf(np.array([middle]))[0] < x else (low, middle)
        return high

    def nodes(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        u = _spread_over(a, b)
        x = self._at_nodes(u)
        x = _rising(self._ppf, u, x, 1e4 * _NOISE * abs(x) + _NOISE)
        return np.clip(x, *self._domain), u - a[:, None], np.zeros(a.size)

    def point(self, a: np.ndarray, inside: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.clip(self._ppf(inside), *self._domain), inside - a
