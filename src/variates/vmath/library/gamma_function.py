"""The gamma function and its logarithm: a polynomial around 2, the recurrence, and Stirling's series."""

import math

from variates.simd import Value, floor, fma, like, where
from variates.vmath.library import coefficients
from variates.vmath.library.circular import sine_of_half_turns
from variates.vmath.library.coefficients import LOG_PI, ONE_LESS_EULER, STIRLING_OFFSET
from variates.vmath.library.common import Fallback, nearest_whole, series, split, split_any
from variates.vmath.library.exponentials import exp_of_any_pair, exponential
from variates.vmath.library.logarithms import logarithm
from variates.vmath.library.pairs import (
    Pair,
    add,
    multiply,
    ordered_sum,
    pick,
    product_onto,
    times,
)

_TINY = 2.0**-64  # below this, gamma(x) rounds as 1 / x does
_STIRLING_FROM = 8


def _log_gamma(x: Value, is_fine: bool) -> Pair:
    """For x from _TINY on. Both methods need one logarithm, so they share its instructions."""
    whole = nearest_whole(x)
    t = x - whole
    # gamma(x) is gamma(2 + t) times this product, or divided by it if `whole` is 0 or 1.
    product = Pair(where(whole > 2.0, x - 1.0, 1.0), like(x, 0.0))
    for step in range(2, _STIRLING_FROM - 1):
        product = times(product, where(whole > step + 1.0, x - step, 1.0))
    is_large = x >= _STIRLING_FROM
    product = pick(is_large | (whole == 1.0), (x, 0.0), pick(whole == 0, product_onto(x, x, x), product))
    log = logarithm(*split(product.high), is_fine).plus_small(product.low / product.high)

    around_two = times(ONE_LESS_EULER, t).plus_small(t * t * series(t, coefficients.LOG_GAMMA, leading=2))
    by_recurrence = add(around_two, log.scaled(where(whole < 2.0, -1.0, 1.0)))

    inverse = 1.0 / x
    main = multiply(ordered_sum(x, -0.5), (log.high - 1.0, log.low))
    rest = fma(inverse, series(inverse * inverse, coefficients.STIRLING), main.low + STIRLING_OFFSET[1])
    by_stirling = ordered_sum(main.high, STIRLING_OFFSET[0]).plus_small(rest)
    return pick(is_large, by_stirling, by_recurrence)


def _any_log_gamma(x: Value) -> tuple[Pair, Value]:
    """log|gamma(x)| and the sign of gamma(x), which is 0 at a pole, for |x| from _TINY to 2**1000."""
    size = abs(x)
    direct = _log_gamma(size, is_fine=True).tidied()
    # gamma(-a) gamma(a) = -pi / (a sin(pi a))
    sine = sine_of_half_turns(size - 2.0 * floor(0.5 * size))
    sign = where(floor(x) == x, 0.0, where(sine.high > 0, -1.0, 1.0))
    divisor = times(sine, -sign * size)
    log = logarithm(*split(divisor.high), is_fine=True).plus_small(divisor.low / divisor.high)
    reflected = add(add(direct, log).scaled(-1.0), LOG_PI).tidied()
    return pick(x > 0, direct, reflected), where(x > 0, 1.0, sign)


def lgamma(x: Value) -> Value:
    """log|gamma(x)| to 2.6 ulp. For negative x, a result below 1 in size is good to 3e-16."""
    return _any_lgamma.unless((x >= _TINY) & (x < 2.0**1000), _log_gamma(x, is_fine=False).rounded(), x)


@Fallback
def _any_lgamma(x: Value) -> Value:
    size = abs(x)
    ordinary, sign = _any_log_gamma(x)
    log = logarithm(*split_any(size))
    huge = fma(size, log.high - 1.0, size * log.low)
    result = where(size < _TINY, -log.rounded(), where(size < 2.0**1000, ordinary.high, huge))
    return where((sign == 0) | (size == math.inf), math.inf, where(x == x, result, math.nan))


def gamma(x: Value) -> Value:
    """To 0.9 ulp, and exact where a factorial is a float."""
    usual = exponential(*_log_gamma(x, is_fine=True).tidied()).within_range()
    return _any_gamma.unless((x >= _TINY) & (x < 170.0), usual, x)


@Fallback
def _any_gamma(x: Value) -> Value:
    log, sign = _any_log_gamma(x)
    result = where(sign == 0, math.nan, sign * exp_of_any_pair(log))
    return where(abs(x) < _TINY, 1.0 / x, where(x > 172.0, math.inf, result))
