"""The quantiles of the beta law, as the t of `incomplete_beta`, by Halley's method."""

from typing import Any

from variates.simd import Loop, Value, cases, clamp, like, maximum, only, sqrt, where
from variates.vmath.beta_batches import quantile_function
from variates.vmath.elementary import exp, expm1, log, log1p
from variates.vmath.incomplete_beta import Shapes, tail_at
from variates.vmath.normal import normal_quantile

MOST_STEPS = 100


def bounds_of(a: Value, b: Value, target: Value) -> tuple[Value, Value]:
    """Chernoff's bounds on the two gamma variates, which keep an overshoot near."""
    reach_a, reach_b = (sqrt(2.0 * (1.0 - target) / shape) + (1.0 - target) / shape for shape in (a, b))
    return -reach_a - log1p(reach_b), log1p(reach_a) + reach_b


def rough_guess(a: Value, b: Value, z: Value, bounds: tuple[Value, Value]) -> Value:
    """From the normal quantile z, by the first two terms of Cornish and Fisher's expansion."""
    return clamp(z * sqrt(1.0 / a + 1.0 / b) - (z * z + 2.0) / 6.0 * (1.0 / a - 1.0 / b), *bounds)


def halley_step(found: Any, t: Value, target: Value, bounds: tuple[Value, Value]) -> tuple[Value, Value]:
    """From the `Tail` at t: the next t, and whether the log of its lower tail will be the target."""
    log_mass = cases(found.is_lower, found.log_mass, lambda: log(maximum(-expm1(found.log_mass), 2.0**-60)))
    miss, rate = log_mass - target, maximum(exp(found.log_density - log_mass), 1e-200)
    bend = miss / rate * (found.slope + rate)
    better = clamp(t - miss / rate / where(abs(bend) < 1.0, 1.0 + 0.5 * bend, 1.0), *bounds)
    return better, (abs(miss) < 1e-6) & (abs(bend) < 1e-6) | (abs(miss) < 1e-15)


def _lower_quantile(a: Value, b: Value, mass: Value) -> Value:
    """The search converges since the log of the lower tail is concave."""
    target, z = log(mass), normal_quantile(mass)
    shapes, bounds = Shapes.of(a, b), bounds_of(a, b, target)
    loop = Loop(0, rough_guess(a, b, z, bounds), like(mass, 1.0))
    count, t, searching = loop.state  # 1 or 0, since LLVM is slow to carry a wide condition round a loop
    with only(searching > 0):
        better, is_near = halley_step(tail_at(shapes, t), t, target, bounds)
    t, searching = where(searching > 0, better, t), where(is_near, 0.0, searching)
    loop.leave_unless((searching > 0) & (count < MOST_STEPS))
    loop.repeat(count + 1, t, searching)
    return t


halley_quantile = quantile_function("halley", _lower_quantile)
