"""The quantiles of the beta law, as the t of `incomplete_beta`, from about one tail each.

A tail's ratio to the density obeys a differential equation. So the tail at a good guess gives the whole
Taylor series of the quantile in the log of the mass, and no second tail is needed to check the result.
"""

from collections.abc import Sequence
from typing import Any

from variates.simd import Loop, Value, cases, fma, if_all, like, maximum, minimum, only, sqrt, where
from variates.vmath.beta_batches import quantile_function
from variates.vmath.beta_quantile import MOST_STEPS, bounds_of, halley_step, rough_guess
from variates.vmath.elementary import exp, expm1, log, log1p
from variates.vmath.incomplete_beta import LARGE, Point, Shapes, Tail, by_quadrature, log_density_at, point_at
from variates.vmath.normal import normal_quantile

# How fast the terms of a series must fall, for two of them to be exact to rounding, for eight to be, and for
# eight to be of use.
_FOR_TWO, _FOR_EIGHT, _USEFUL = 2.0**-19, 2.0**-6, 0.5
_SMALL = 2.0**-6  # a smaller shape puts the mass far from the mode, and is left to Halley's method


def _usual_guess(shapes: Shapes, mass: Value, z: Value) -> Value:
    """Paulson's approximation (1942), which takes the cube roots of both gamma variates to be normal."""
    a, b, z = shapes.a, shapes.b, abs(z)
    of_a, of_b = (minimum((1 / 9) / shape, 0.5) for shape in (a, b))  # their variances
    mean_a, mean_b = 1.0 - of_a, 1.0 - of_b
    square = of_a * mean_b * mean_b + of_b * mean_a * mean_a - z * z * of_a * of_b
    spread = z * sqrt(maximum(square, 0.0))
    root_less_one = (mean_a * (of_b - of_a) - z * z * of_a - spread) / (mean_a * mean_b + spread)
    paulson = 3.0 * log1p(maximum(root_less_one, -0.999))

    def near_zero() -> Value:
        """There the tail is a power of the odds, times a series of which this takes two terms."""
        t = (log(mass) + log(a) - shapes.log_peak - (a + b) * log1p(a / b)) / a
        second = (a + b) / (a + 1.0) * (a / b) * exp(minimum(t, 0.0))
        t += minimum(second * (1.0 + second), 0.3)
        return where((second < 0.15) | (root_less_one < -0.9), t, maximum(t, paulson))

    return cases(root_less_one < -0.2, near_zero, paulson)


def _guess_for_t(a: Value, z: Value) -> Value:
    """For b = 1/2, as in the tails of the t law: -log(x) is nearly a multiple of the normal's square.

    z has half the mass below it. This is Wise's expansion (1950), held to its limit in the far tail.
    """
    half_square, scale = 0.5 * z * z, a - 0.25
    divisor = minimum(scale + (half_square + 1.5) / (48.0 * scale), a)
    return -log(2.0 * a * expm1(half_square / divisor))


def _first_guess(shapes: Shapes, mass: Value) -> Value:
    a, b = shapes.a, shapes.b
    is_t = (b == 0.5) & (a >= 1.0)
    z = normal_quantile(where(is_t, 0.5 * mass, mass))
    guess = cases(is_t, lambda: _guess_for_t(a, z), lambda: _usual_guess(shapes, mass, z))
    return cases(minimum(a, b) < _SMALL, lambda: rough_guess(a, b, z, bounds_of(a, b, log(mass))), guess)


def _by_fraction(point: Point) -> Value:
    """The fraction of `incomplete_beta` by Steed's method, which needs half the divisions."""
    a, b, x, y, slope = point

    def terms(m: Value, reciprocal: Value) -> tuple[Value, Value, Value]:
        scaled = x * reciprocal
        shared, reciprocal = m * (b - m) * scaled, 1.0 / (a + (2.0 * m + 1.0))
        numerator = (a + (m - 1.0)) * ((a + b + (m - 1.0)) * scaled) * shared
        return numerator, fma((a + m) * reciprocal, fma(m, 1.0 + y, slope + 1.0), m + shared), reciprocal

    one, reciprocal = like(a.lane(0), 1.0), 1.0 / (a + 1.0)
    loop = Loop(one, *terms(one, reciprocal), a * reciprocal * (slope + 1.0), like(x, 0.0), like(x, 1.0))
    m, numerator, denominator, reciprocal, value, backward, weight = loop.state
    backward = 1.0 / fma(numerator, backward, denominator)
    following = terms(m + 1.0, reciprocal)
    change = numerator * weight * backward
    value += change
    # A weight of 0 keeps the value of a lane that has converged, while it waits for the others.
    goes_on = abs(change) > 2.0**-54 * value
    loop.leave_unless(goes_on & (m < 500.0))
    loop.repeat(m + 1.0, *following, value, backward, where(goes_on, -change * backward, 0.0))
    return 1.0 / value


def _product_term(first: Sequence[Value], second: Sequence[Any], total: Any = None) -> Value:
    """The highest known term of the product of two series, added to `total`."""
    for left, right in zip(first, reversed(second), strict=True):
        total = left * right if total is None else fma(left, right, total)
    return total


def _taylor_step(point: Point, ratio: Value, rise: Value) -> tuple[Value, Value]:
    """The step in t that raises the log of the lower tail by `rise`, and about how fast its terms fall.

    As the rise goes from none to all, t has the speed v = rise * ratio. With the growth g = rise - slope v,
    the curvature c = (a + b) x y v**2 and the skew s = (y - x) v, the derivatives are
    v' = v g,  g' = c + g (g - rise),  c' = c (s + 2 g)  and  s' = s g - 2 c / (a + b).
    """
    a, b, x, y, slope = point
    newton = rise * ratio
    speed, growth, skew = [newton], [rise - slope * newton], [(y - x) * newton]
    curvature, flattening = [(a + b) * x * y * newton * newton], -2.0 / (a + b)
    fall = maximum(maximum(abs(rise), abs(growth[0])), maximum(0.25 * abs(newton), sqrt(curvature[0])))

    def eight_terms() -> Value:
        for k in range(1, 8):
            known = growth[:k]
            pace = [fma(2.0, g, s) for g, s in zip(known, skew, strict=True)]
            speed.append(_product_term(speed, known) * (1 / k))
            growth.append(_product_term(known, [known[0] - rise, *known[1:]], curvature[-1]) * (1 / k))
            skew.append(_product_term(skew, known, flattening * curvature[-1]) * (1 / k))
            curvature.append(_product_term(curvature, pace) * (1 / k))
        return _product_term(speed[::-1], [1 / (k + 1) for k in range(8)])

    return cases(fall < _FOR_TWO, fma(0.5 * newton, growth[0], newton), eight_terms), fall


def _lower_quantile(a: Value, b: Value, mass: Value) -> Value:
    shapes = Shapes.of(a, b)
    loop = Loop(0, _first_guess(shapes, mass), like(mass, 1.0))
    count, t, searching = loop.state
    with only(searching > 0):
        point, log_density = point_at(a, b, t), log_density_at(shapes, t)
        is_lower = point.favours_lower_tail()
        lower = point.mirrored_unless(is_lower)
        ratio = cases(minimum(a, b) < LARGE, lambda: _by_fraction(lower), lambda: by_quadrature(lower))
        # The power of two keeps the quotient from underflowing.
        rise = log(2.0**400 * where(is_lower, mass, 1.0 - mass) / ratio, -400) - log_density
        step, fall = _taylor_step(lower, ratio, rise)
        fall = where(minimum(a, b) < _SMALL, 1.0, fall)
        by_series = t + where(is_lower, step, -step), where(fall < _FOR_EIGHT, 0.0, searching)

        def from_afar() -> tuple[Value, ...]:
            found = Tail(is_lower, log_density + log(ratio), log_density, -point.slope)  # type: ignore[arg-type]
            better, is_near = halley_step(found, t, log(mass), bounds_of(a, b, log(mass)))
            by_halley = better, where(is_near, 0.0, searching)
            return tuple(where(fall < _USEFUL, *pair) for pair in zip(by_series, by_halley, strict=True))

        better, goes_on = if_all(fall < _USEFUL, lambda: by_series, from_afar)
    t = where(searching > 0, better, t)
    loop.leave_unless((goes_on > 0) & (count < MOST_STEPS))
    loop.repeat(count + 1, t, goes_on)
    return t


taylor_quantile = quantile_function("taylor", _lower_quantile)
