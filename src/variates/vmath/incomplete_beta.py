"""The tails and quantiles of the beta law, and so of the gamma, t, F, binomial and Poisson laws.

Everything is a function of t, the log of x / (1 - x) over a / b. Its density is log-concave for all shapes,
nothing underflows, and a gamma variate is a exp(t) in the limit of large b. The cost is bounded for shapes
from 1e-100 to 1e125. These functions take one lane at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from variates.jit import routine
from variates.simd import Loop, Table, Value, cases, clamp, lanewise, maximum, minimum, repeat, sqrt, where
from variates.vmath import coefficients
from variates.vmath.elementary import exp, exp_excess, expm1, log, log1p
from variates.vmath.normal import normal_quantile
from variates.vmath.stirling import stirling_error

_LARGE = 100.0  # with both shapes above this, the continued fraction is slow and the density is smooth
_NODES, _WEIGHTS = Table(lambda: np.array(coefficients.NODES)), Table(lambda: np.array(coefficients.WEIGHTS))
_WIDTH = 8  # nodes at a time; fixed, because it sets the order of the sum


class Tail(NamedTuple):
    is_lower: bool  # which of the two was computed; the smaller one, except near the centre
    log_mass: float
    log_density: float  # of t
    slope: float  # of -log_density


def as_infinite(a: Value) -> Value:
    """A b that makes the beta law the gamma law, to the last bit."""
    return 2.0**80 * maximum(a, 1.0)


def shares(a: Value, b: Value, t: Value) -> tuple[Value, Value]:
    """x and 1 - x."""
    first, second = _weights(a, b, t)
    return first / (first + second), second / (first + second)


def _weights(a: Value, b: Value, t: Value) -> tuple[Value, Value]:
    shrink = exp(-abs(t))
    return where(t < 0, a * shrink, a), where(t < 0, b, b * shrink)


def _bend(x: Value, y: Value, step: Value) -> Value:
    """How far the log-density falls below its tangent, a step in t away from x = 1 - y, over a + b."""
    return log1p(y * exp_excess(-x * step) + x * exp_excess(y * step))


def _log_density(a: Value, b: Value, t: Value) -> Value:
    total = a + b
    x, y = a / total, b / total

    def far_out() -> Value:
        first, second = log(y) - x * t, log(x) + y * t
        return maximum(first, second) + log1p(exp(-abs(first - second)))

    fall = cases(maximum(-x * t, y * t) < 600.0, lambda: _bend(x, y, t), far_out)
    errors = stirling_error(total) - stirling_error(a) - stirling_error(b)
    return 0.5 * log(a * y / math.tau) + errors - total * fall


def _by_fraction(a: Value, b: Value, x: Value, y: Value, slope: Value) -> Value:
    """The lower tail over the density: DiDonato and Morris's continued fraction (1992), by Lentz's method."""
    first = a * (slope + 1.0) / (a + 1.0)
    loop = Loop(1.0, first, first, 0.0)
    m, value, forward, backward = loop.state
    shared = m * ((b - m) * x) / (a + (2.0 * m - 1.0))
    numerator = (a + (m - 1.0)) / (a + (2.0 * m - 1.0)) * ((a + b + (m - 1.0)) * x) * shared
    denominator = m + shared + (a + m) / (a + (2.0 * m + 1.0)) * (slope + 1.0 + m * (1.0 + y))
    forward, backward = denominator + numerator / forward, 1.0 / (denominator + numerator * backward)
    value *= forward * backward
    loop.leave_unless((abs(forward * backward - 1.0) > 2.0**-52) & (m < 500.0))
    loop.repeat(m + 1.0, value, forward, backward)
    return 1.0 / value


def _by_quadrature(a: Value, b: Value, x: Value, y: Value, slope: Value) -> Value:
    """The same ratio, integrated out to where the density has fallen by about exp(-55)."""
    reach = 110.0 / (slope + sqrt(slope * slope + 110.0 * (a + b) * x * y))

    def add_nodes(index: Value, total: Value) -> tuple[Value]:
        nodes, weights = ((table.pointer() + index * _WIDTH).load(_WIDTH) for table in (_NODES, _WEIGHTS))
        terms = weights * exp(-slope * (reach * nodes) - (a + b) * _bend(x, y, -reach * nodes))
        return (sum((terms.lane(k) for k in range(_WIDTH)), total),)

    return reach * repeat(len(coefficients.NODES) // _WIDTH, add_nodes, 0.0)[0]


@lanewise
def _tail(a: Value, b: Value, t: Value) -> Tail:
    x, y = shares(a, b, t)
    first, second = _weights(a, b, t)
    slope = where(t < 0, a, -a) * (b / (first + second)) * expm1(-abs(t))
    is_lower = slope < y - x
    lower = [where(is_lower, *pair) for pair in ((a, b), (b, a), (x, y), (y, x), (-slope, slope))]
    ratio = cases(minimum(a, b) < _LARGE, lambda: _by_fraction(*lower), lambda: _by_quadrature(*lower))
    log_density = _log_density(a, b, t)
    return Tail(is_lower, log_density + log(ratio), log_density, slope)  # type: ignore[arg-type]


@routine(cold=True)
def tail(a: float, b: float, t: float) -> Tail:
    return _tail(a, b, t)


@lanewise
def _lower_quantile(a: Value, b: Value, mass: Value) -> Value:
    """Halley's method on the log of the lower tail, which is concave."""
    target, z = log(mass), normal_quantile(mass)
    # Chernoff's bounds on the two gamma variates keep an overshoot near.
    reach_a, reach_b = (sqrt(2.0 * (1.0 - target) / shape) + (1.0 - target) / shape for shape in (a, b))
    bounds = -reach_a - log1p(reach_b), log1p(reach_a) + reach_b
    loop = Loop(0, clamp(z * sqrt(1.0 / a + 1.0 / b) - (z * z + 2.0) / 6.0 * (1.0 / a - 1.0 / b), *bounds))
    count, t = loop.state
    found = tail(a, b, t)
    log_mass = where(found.is_lower, found.log_mass, log(maximum(-expm1(found.log_mass), 2.0**-60)))
    miss, rate = log_mass - target, maximum(exp(found.log_density - log_mass), 1e-200)
    bend = miss / rate * (found.slope + rate)
    t = clamp(t - miss / rate / where(abs(bend) < 1.0, 1.0 + 0.5 * bend, 1.0), *bounds)
    is_near = (abs(miss) < 1e-6) & (abs(bend) < 1e-6) | (abs(miss) < 1e-15)
    loop.leave_unless(~is_near & (count < 100))
    loop.repeat(count + 1, t)
    return t


@routine(cold=True)
def quantile(a: float, b: float, below: float, above: float) -> float:
    """The t with these masses on its two sides. The smaller one counts."""
    is_lower = below <= above
    t = _lower_quantile(a if is_lower else b, b if is_lower else a, min(below, above))
    return t if is_lower else -t
