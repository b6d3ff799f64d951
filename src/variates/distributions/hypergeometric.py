"""The hypergeometric law: the good items in a sample drawn without replacement.

A small mean is inverted by adding up probabilities from 0. A larger one uses Stadlober, "The ratio of
uniforms approach for generating discrete random variates" (1990).
"""

import math
from typing import NamedTuple

import numpy as np

from variates.distributions.checks import for_dtype, largest_count, require_whole
from variates.distributions.hints import Hints
from variates.distributions.law import INTEGER_DTYPES, Law, Method
from variates.distributions.shortcuts import SHORT_MEAN, STEPS, Insist, small_count, with_shortcut
from variates.distributions.side_streams import first_accepted
from variates.interop import require
from variates.simd import Loop, Value, cases, clamp, floor, like, maximum, minimum, sqrt, where
from variates.vmath import exp, log, log1p
from variates.vmath.bits import small_whole_as_int64
from variates.vmath.stirling import log_gamma_bend
from variates.vmath.words import open_unit, side_word

MOST_ITEMS = 10**9  # of each kind, as in NumPy; the log-probabilities are then right to 1e-10
SMALL_MEAN = 20.0


class Overlap(NamedTuple):
    """The size of the overlap of two random subsets, neither of which is more than half of the whole."""

    smaller: Value
    larger: Value
    total: Value

    @property
    def mean(self) -> Value:
        return self.smaller * self.larger / maximum(self.total, 1.0)

    @property
    def in_neither(self) -> Value:
        """When there is no overlap."""
        return self.total - self.smaller - self.larger

    @property
    def hat_width(self) -> Value:
        variance = self.mean * (self.total - self.smaller) * (self.total - self.larger)
        variance /= self.total * (self.total - 1.0)
        return (
            1.7155277699214135 * sqrt(variance + 0.5) + 0.8989161620588988
        )  # 2 sqrt(2 / e), 3 - 2 sqrt(3 / e)

    def _at_mode(self) -> tuple[Value, tuple[Value, Value], tuple[Value, Value], Value]:
        """The mode; the arguments of the gamma functions that rise with k, and fall; and the slope there."""
        mode = floor((self.smaller + 1.0) * (self.larger + 1.0) / (self.total + 2.0))
        rising = mode + 1.0, self.in_neither + mode + 1.0
        falling = self.smaller - mode + 1.0, self.larger - mode + 1.0
        return mode, rising, falling, log(falling[0] * falling[1] / (rising[0] * rising[1]))

    def log_ratio_to_mode(self, k: Value) -> Value:
        mode, rising, falling, slope = self._at_mode()
        step = k - mode
        bends = [log_gamma_bend(z, step) for z in rising] + [log_gamma_bend(z, -step) for z in falling]
        return step * slope - sum(bends)

    def log_ratio_bounds(self, k: Value) -> tuple[Value, Value]:
        """Below and above `log_ratio_to_mode`, at a fraction of its cost.

        A bend is the sum of log(1 + j / z) over the steps j. Three terms of the logarithm's series have sums
        in closed form, and the rest is at most (j / z)**4 / 2 while |j| is within half of z. Beyond that
        reach, the ratio only falls further.
        """
        mode, rising, falling, slope = self._at_mode()
        reach = floor(0.5 * minimum(minimum(*rising), minimum(*falling)))
        step = clamp(k - mode, -reach, reach)

        def powers(pair: tuple[Value, Value]) -> list[Value]:
            return [sum(math.prod([1.0 / z] * n) for z in pair) for n in range(1, 5)]  # type: ignore[misc]

        def bends(steps: Value, weights: list[Value]) -> Value:
            total = 0.5 * steps * (steps - 1.0)
            return total * (
                weights[0] - (2.0 * steps - 1.0) * (weights[1] / 6.0) + total * (weights[2] / 3.0)
            )

        up, down, size = powers(rising), powers(falling), abs(step) + 0.5
        near = step * slope - bends(step, up) - bends(-step, down)
        error = (size * size) * (size * size) * size * (0.1 * (up[3] + down[3])) + 1e-8 * (1.0 + abs(near))
        return where(step == k - mode, near - error, -math.inf), near + error


def _by_summing(word: Value, law: Overlap) -> Value:
    low, high = law.in_neither + 1.0, law.total - law.smaller + 1.0
    bends = log_gamma_bend(low, law.smaller) - log_gamma_bend(high, law.smaller)
    none = exp(bends + law.smaller * log1p(-law.larger / high)).repeat(max(x.lanes for x in law))

    def attempt(word: Value) -> tuple[Value, Value]:
        """It fails only if rounding leaves the whole sum below u."""
        u = open_unit(word)
        loop = Loop(0.0, none, none, like(word, 0.0))
        k, term, total, count = loop.state
        loop.leave_unless((total < u) & (term > 1e-30))
        term *= maximum(law.smaller - k, 0.0) * (law.larger - k) / ((k + 1.0) * (low + k))
        loop.repeat(k + 1.0, term, total + term, count + where(total < u, 1.0, 0.0))
        return count, total >= u

    return first_accepted(attempt, word, "hypergeometric retry")


def _by_ratio(word: Value, law: Overlap) -> Value:
    def attempt(word: Value) -> tuple[Value, Value]:
        u, v = open_unit(word), open_unit(side_word(word, "hypergeometric ratio"))
        k = floor(law.mean + 0.5 + law.hat_width * (v - 0.5) / u)
        inside, level = clamp(k, 0.0, law.smaller), 2.0 * log(u)
        low, high = law.log_ratio_bounds(inside)
        is_doubtful = (k == inside) & (level > low) & (level <= high)
        return k, cases(
            is_doubtful, lambda: level <= law.log_ratio_to_mode(inside), (k == inside) & (level <= low)
        )

    return first_accepted(attempt, word, "hypergeometric retry")


def _overlap(word: Value, law: Overlap) -> Value:
    def shortcut(insist: Insist) -> Value:
        insist((law.smaller < STEPS) | (law.mean < SHORT_MEAN), is_usual=False)
        smaller, larger, neither = (x.astype(np.float32) for x in (law.smaller, law.larger, law.in_neither))

        def ratio(k: Value) -> Value:
            return (smaller - (k - 1.0)) * (larger - (k - 1.0)) / (k * (neither + k))

        return small_count(insist, open_unit(word), law.mean, law.smaller == 1.0, ratio, None)

    def formula() -> Value:
        k = cases(law.mean < SMALL_MEAN, lambda: _by_summing(word, law), lambda: _by_ratio(word, law))
        return small_whole_as_int64(k)

    return with_shortcut(shortcut, formula, (word, *law))


def _draw(word: Value, *counts: Value) -> Value:
    good, bad, sample = (count.astype(np.int64) for count in counts)
    rarer, drawn = minimum(good, bad), minimum(sample, good + bad - sample)
    sizes = minimum(rarer, drawn), maximum(rarer, drawn), good + bad
    # None is above 2e9, and vectors before AVX-512 convert only 32-bit integers.
    k = _overlap(word, Overlap(*(x.astype(np.int32).astype(np.float64) for x in sizes)))
    k = where(good > bad, drawn - k, k)
    return where(drawn < sample, good - k, k)


def _check(dtype: np.dtype, ngood: Value, nbad: Value, nsample: Value) -> None:
    require_whole("ngood", ngood, 0, MOST_ITEMS)
    require_whole("nbad", nbad, 0, MOST_ITEMS)
    require_whole("nsample", nsample, 0, largest_count(dtype), for_dtype(dtype))
    total = ngood.astype(np.int64) + nbad.astype(np.int64)
    require(
        nsample.astype(np.int64) <= total, "nsample must be at most ngood + nbad, {}, got {}", total, nsample
    )


HYPERGEOMETRIC = Law(
    "hypergeometric",
    {"rejection": Method(_draw, hints=Hints(registers=2, rejects_often=True, cost=4))},
    ("ngood", "nbad", "nsample"),
    shape_count=3,
    check=_check,
    dtypes=INTEGER_DTYPES,
    whole_parameters=("ngood", "nbad", "nsample"),
)
