"""The tails of the beta law, and so of the gamma, t, F, binomial and Poisson laws.

Everything is a function of t, the log of x / (1 - x) over a / b. Its density is log-concave for all shapes,
nothing underflows, and a gamma variate is a exp(t) in the limit of large b. The cost is bounded for shapes
from 1e-100 to 1e125. Each short cut here gives the very bits of the formula that it replaces.
"""

import math
from typing import NamedTuple

import numpy as np

from variates.jit import routine
from variates.simd import (
    Loop,
    Table,
    Value,
    cases,
    constant,
    if_all,
    lanewise,
    like,
    maximum,
    minimum,
    repeat,
    sqrt,
    stack_space,
    where,
)
from variates.vmath import coefficients
from variates.vmath.elementary import (
    exp,
    exp_and_expm1_of_moderate,
    exp_excess,
    exp_excess_near_zero,
    exp_of_moderate,
    expm1,
    log,
    log1p,
)
from variates.vmath.stirling import stirling_error

LARGE = 100.0  # with both shapes above this, the continued fraction is slow and the density is smooth
_NODES, _WEIGHTS = Table(lambda: np.array(coefficients.NODES)), Table(lambda: np.array(coefficients.WEIGHTS))
_NODES_AT_ONCE = 8  # for a single value; a vector takes one node at a time
_NODES_THAT_COUNT = 24  # in most sums


class Tail(NamedTuple):
    is_lower: bool  # which of the two was computed; the smaller one, except near the centre
    log_mass: float
    log_density: float  # of t
    slope: float  # of -log_density


class Shapes(NamedTuple):
    """a and b, with what depends on them alone."""

    a: Value
    b: Value
    x: Value  # at the mode, where t is 0
    y: Value
    log_peak: Value  # of the density

    @classmethod
    def of(cls, a: Value, b: Value) -> "Shapes":
        def log_peak(a: Value, b: Value) -> Value:
            errors = stirling_error(a + b) - stirling_error(a) - stirling_error(b)
            return 0.5 * log(a * (b / (a + b)) / math.tau) + errors

        def of_first_lane() -> Value:
            return like(a, log_peak(a.lane(0), b.lane(0)))

        are_alike = (a == a.lane(0)) & (b == b.lane(0))
        peak = log_peak(a, b) if a.lanes == 1 else if_all(are_alike, of_first_lane, lambda: log_peak(a, b))
        return cls(a, b, a / (a + b), b / (a + b), peak)


class Point(NamedTuple):
    a: Value
    b: Value
    x: Value
    y: Value  # 1 - x
    slope: Value  # of the log-density

    def mirrored_unless(self, condition: Value) -> "Point":
        """The same point of the law of 1 - x, whose lower tail is the upper tail of this one."""
        a, b, x, y, slope = self
        return Point(*(where(condition, *pair) for pair in zip(self, (b, a, y, x, -slope), strict=True)))

    def favours_lower_tail(self) -> Value:
        """The smaller tail is the one to compute, except near the centre."""
        return -self.slope < self.y - self.x


def as_infinite(a: Value) -> Value:
    """A b that makes the beta law the gamma law, to the last bit."""
    return 2.0**80 * maximum(a, 1.0)


def shares(a: Value, b: Value, t: Value) -> tuple[Value, Value]:
    """x and 1 - x."""
    first, second = _weights(a, b, t, exp(-abs(t)))
    return first / (first + second), second / (first + second)


def _weights(a: Value, b: Value, t: Value, shrink: Value) -> tuple[Value, Value]:
    return where(t < 0, a * shrink, a), where(t < 0, b, b * shrink)


def point_at(a: Value, b: Value, t: Value) -> Point:
    shrink, shrink_less_one = if_all(
        abs(t) < 40.0, lambda: exp_and_expm1_of_moderate(-abs(t)), lambda: (exp(-abs(t)), expm1(-abs(t)))
    )
    first, second = _weights(a, b, t, shrink)
    total = first + second
    return Point(a, b, first / total, second / total, where(t < 0, -a, a) * (b / total) * shrink_less_one)


def _excess(x: Value) -> Value:
    return if_all(abs(x) < 0.34, lambda: exp_excess_near_zero(x), lambda: exp_excess(x))


def _mean_excess(x: Value, y: Value, step: Value) -> Value:
    """A step in t away from x = 1 - y, the log-density is (a + b) log(1 + this) below its tangent."""
    lesser = minimum(x, y)
    return if_all(
        (lesser < 2.0**-70) & (abs(step) < 600.0),  # as for the gamma law: the other term is lost in rounding
        lambda: lesser * _excess(where(x < y, y, -x) * step),
        lambda: y * _excess(-x * step) + x * _excess(y * step),
    )


def _log1p(x: Value) -> Value:
    return if_all(x < 2.0**-53, lambda: x, lambda: log1p(x))


def log_density_at(shapes: Shapes, t: Value) -> Value:
    a, b, x, y, log_peak = shapes

    def far_out() -> Value:
        first, second = log(y) - x * t, log(x) + y * t
        return maximum(first, second) + log1p(exp(-abs(first - second)))

    return log_peak - (a + b) * cases(maximum(-x * t, y * t) < 600.0, _log1p(_mean_excess(x, y, t)), far_out)


def by_fraction(point: Point) -> Value:
    """The lower tail over the density: DiDonato and Morris's continued fraction (1992), by Lentz's method."""
    a, b, x, y, slope = point

    def terms(m: Value, ratio: Value) -> tuple[Value, Value, Value]:
        shared = m * ((b - m) * x) / (a + (2.0 * m - 1.0))
        numerator = ratio * ((a + b + (m - 1.0)) * x) * shared
        ratio = (a + m) / (a + (2.0 * m + 1.0))
        return numerator, m + shared + ratio * (slope + 1.0 + m * (1.0 + y)), ratio

    first, one = a * (slope + 1.0) / (a + 1.0), constant(1.0, np.float64)
    loop = Loop(one, *terms(one, a / (a + 1.0)), first, first, like(x, 0.0), like(x, 1.0))
    m, numerator, denominator, ratio, value, forward, backward, last_change = loop.state
    forward, backward = denominator + numerator / forward, 1.0 / (denominator + numerator * backward)
    following = terms(m + 1.0, ratio)  # a pass early, so that the divisions above never wait for them
    # A lane that has converged is multiplied by 1 from then on, while it waits for the others.
    factor = forward * backward if x.lanes == 1 else where(last_change > 2.0**-52, forward * backward, 1.0)
    value, change = value * factor, abs(factor - 1.0)
    loop.leave_unless(change > where(m < 500.0, 2.0**-52, math.inf))
    loop.repeat(m + 1.0, *following, value, forward, backward, change)
    return 1.0 / value


def by_quadrature(point: Point) -> Value:
    """The same ratio, integrated out to where the density has fallen by about exp(-55)."""
    a, b, x, y, slope = point
    reach = 110.0 / (slope + sqrt(slope * slope + 110.0 * (a + b) * x * y))
    width = _NODES_AT_ONCE if x.lanes == 1 else 1
    lanes, count = width * x.lanes, len(coefficients.NODES)
    bends = stack_space(count * x.lanes, np.float64)
    loop = Loop(0, _NODES_THAT_COUNT // width, like(x, 0.0))
    first, passes, total = loop.state

    def step(k: Value) -> Value:
        return -reach * (_NODES.pointer() + (first + k * width)).load(width)

    def add(k: Value, total: Value, _: Value) -> tuple[Value, Value]:
        height = exp_of_moderate(slope * step(k) - (a + b) * (bends + k * lanes).load(lanes))
        weighted = (_WEIGHTS.pointer() + (first + k * width)).load(width) * height
        terms = [weighted.lane(node) for node in range(width)] if x.lanes == 1 else [weighted]
        return sum(terms, total), terms[-1]

    # Three loops, since a CPU can overlap the passes of a short one.
    repeat(passes, lambda k: (bends + k * lanes).store(_mean_excess(x, y, step(k))))
    repeat(passes, lambda k: (bends + k * lanes).store(_log1p((bends + k * lanes).load(lanes))))
    total, term = repeat(passes, add, total, total)
    # By now the terms only fall, so once one is too small to change the sum, so are the rest.
    done = first + passes * width
    loop.leave_unless((term >= 2.0**-55 * total) & (done < count))
    loop.repeat(done, like(done, 1), total)
    return reach * total


def tail_at(shapes: Shapes, t: Value) -> Tail:
    point, log_density = point_at(shapes.a, shapes.b, t), log_density_at(shapes, t)
    is_lower = point.favours_lower_tail()
    lower = point.mirrored_unless(is_lower)
    ratio = cases(
        minimum(shapes.a, shapes.b) < LARGE, lambda: by_fraction(lower), lambda: by_quadrature(lower)
    )
    return Tail(is_lower, log_density + log(ratio), log_density, -point.slope)  # type: ignore[arg-type]


@lanewise
def _tail(a: Value, b: Value, t: Value) -> Tail:
    return tail_at(Shapes.of(a, b), t)


@routine(cold=True)
def tail(a: float, b: float, t: float) -> Tail:
    return _tail(a, b, t)
