"""The options of an estimate, checked; and the paths that it runs between looks at its error."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from variates.kernels.calling import balance, shape_of_paths
from variates.kernels.estimation.records import LEAF
from variates.kernels.job import Stretch
from variates.kernels.program import BOOL, leaves
from variates.kernels.sampling import ANTITHETIC, MOST_POINT_BITS, SOBOL, USUAL_SCRAMBLINGS, scramblings_for

_FIRST_LOOK = 1024  # paths, or pairs
_FIRST_POINTS = 2**12  # without a tolerance
_LEAST_GROWTH = 1 + 1 / 32


class Options(NamedTuple):
    """As the caller gave them, but for the name of the sampling."""

    size: Any
    sampling: str
    scramblings: Any
    tolerance: Any
    controls: Any


@dataclass(frozen=True)
class Plan:
    """
    Attributes
    ----------
    size, children, point_bits
        Those of the whole call, if no tolerance stops it sooner.
    first_points
        Each scrambling runs so many, and then all double together. So Ctrl-C finds them in balance.
    names, are_events
        For each result that is estimated: its name, and whether it is a bool. The controls come after those.
    tolerance
        For each of them, or empty.
    """

    size: int
    children: int
    point_bits: int
    first_points: int
    sampling: str
    names: tuple[str, ...]
    are_events: tuple[bool, ...]
    is_scalar: bool
    controls: tuple[float, ...]
    tolerance: tuple[float, ...]

    @property
    def results(self) -> int:
        return len(self.names) + len(self.controls)

    @property
    def is_paired(self) -> bool:
        return self.sampling == ANTITHETIC

    @property
    def columns(self) -> int:
        """Of a record. With pairs, each result has two: their means, and half their differences."""
        return self.results * (2 if self.is_paired else 1)

    @property
    def longest(self) -> int:
        """The most paths in one record."""
        return 2**self.point_bits if self.sampling == SOBOL else 2**62

    @property
    def scramblings(self) -> int:
        return self.size // self.longest

    @property
    def leaf(self) -> int:
        return min(LEAF, self.longest)

    def next_look(self, done: int, excess: float) -> int:
        """After how many paths in all, if `done` have left the error at `excess` times the tolerance."""
        if self.sampling == SOBOL:
            return min(2 * done or self.scramblings * self.first_points, self.size)
        if not self.tolerance:
            return self.size
        # An error from few paths may be far too large, so no step does more than double them.
        wanted = done * min(max(excess * excess, _LEAST_GROWTH), 2) if excess > 1 else 2 * done
        return min(math.ceil(wanted / LEAF) * LEAF or _FIRST_LOOK << self.is_paired, self.size)

    def foreseen(self, done: int, excess: float) -> int:
        """About how many paths will run in all."""
        needed = done * min(excess, 2**32) ** 2 if self.tolerance else self.size
        return min(max(int(needed), self.next_look(done, excess)), self.size)

    def stretch(self, done: int, wanted: int) -> Stretch:
        """The paths that take the count from one to the other. Each scrambling gets its share."""
        if self.sampling != SOBOL:
            return Stretch(range(done, wanted))
        run = (wanted - done) // self.scramblings
        return Stretch(
            range(wanted - done), done // self.scramblings, run.bit_length() - 1, self.longest - run
        )


def _numbers(name: str, given: Any) -> tuple[float, ...]:
    array = np.asarray(given)
    if array.dtype.kind not in "iuf" or array.ndim > 1:
        raise TypeError(f"{name} must be a number or a flat sequence of numbers, got {given!r:.80}")
    return tuple(array.astype(np.float64).reshape(-1).tolist())


def _controls(given: Any, results: int) -> tuple[float, ...]:
    means = () if given is None else _numbers("controls", given)
    if not all(map(math.isfinite, means)):
        raise ValueError(f"controls must be finite, got {given!r:.80}")
    if len(means) >= results:
        raise ValueError(
            f"controls has the known means of the kernel's last {len(means)} results, but it returns only "
            f"{results}: return what you want to estimate first"
        )
    return means


def _tolerance(given: Any, results: int) -> tuple[float, ...]:
    limits = _numbers("tolerance", given) * (1 if np.ndim(given) else results)
    if len(limits) != results:
        raise ValueError(
            f"tolerance must be one number, or one for each of {results} results, got {len(limits)}"
        )
    if not all(x > 0 for x in limits):
        raise ValueError(f"tolerance must be above 0, got {given!r:.80}")
    return limits


def _names(returns: Any, name: str = "") -> list[str]:
    if not isinstance(returns, tuple):
        return [] if returns is None else [name.lstrip(".")]
    labels = [f".{x}" for x in getattr(returns, "_fields", ())] or [f"[{k}]" for k in range(len(returns))]
    return [x for item, label in zip(returns, labels, strict=True) for x in _names(item, name + label)]


def _size(given: Any, lengths: dict[str, int]) -> int:
    if given is None and not lengths:
        raise TypeError("an estimate needs size=: the number of paths, or with tolerance= the most to run")
    return math.prod(shape_of_paths(given, [], lengths))


def _within_cap(cap: int, sampling: str, scramblings: int) -> int:
    if sampling == SOBOL and cap >= scramblings:
        return scramblings << min((cap // scramblings).bit_length() - 1, MOST_POINT_BITS)
    return cap & -2 if sampling == ANTITHETIC else cap


def plan_for(returns: Any, lengths: dict[str, int], options: Options) -> Plan:
    """`returns` is that of the program, and `lengths` are those of the arrays of `each`."""
    dtypes, sampling, can_stop = leaves(returns), options.sampling, options.tolerance is not None
    if not dtypes:
        raise TypeError("an estimate needs a kernel that returns a number, or a tuple of them")
    if can_stop and lengths:
        raise TypeError(
            "tolerance= would leave out the later entries of `each`: draw one in the kernel instead"
        )
    controls = _controls(options.controls, len(dtypes))
    results, size = len(dtypes) - len(controls), _size(options.size, lengths)
    tolerance = _tolerance(options.tolerance, results) if can_stop else ()
    # Stopping favours a run whose error is too small by chance, and more scramblings make that rarer.
    scramblings = scramblings_for(sampling, options.scramblings, USUAL_SCRAMBLINGS * (1 + can_stop))
    size = _within_cap(size, sampling, scramblings) if can_stop else size
    children, bits = balance(sampling, size, scramblings)
    units, name = (min(scramblings, size), "scramblings") if sampling == SOBOL else (children, "paths")
    if units < 2 + len(controls):
        name = "pairs of paths" if sampling == ANTITHETIC else name
        raise ValueError(f"a standard error needs at least {2 + len(controls)} {name} here, got {units}")
    names, are_events = tuple(_names(returns)[:results]), tuple(x == BOOL for x in dtypes[:results])
    is_scalar = results == 1 and (bool(controls) or not isinstance(returns, tuple))
    first_points = LEAF if can_stop else 2**bits if lengths else _FIRST_POINTS  # `each` allows no gaps
    return Plan(
        size, children, bits, first_points, sampling, names, are_events, is_scalar, controls, tolerance
    )
