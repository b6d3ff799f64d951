"""The geometric, logarithmic-series and Zipf laws, whose counts can reach the end of the int64 range."""

import math

import numpy as np

from variates.distributions.checks import for_dtype, largest_count, require_whole
from variates.distributions.hints import Hints
from variates.distributions.law import (
    COUNTS,
    INTEGER_DTYPES,
    LARGEST_INT64,
    Law,
    Method,
    Probability,
    rounded,
)
from variates.distributions.shortcuts import Insist, powers_above, with_shortcut
from variates.distributions.side_streams import first_accepted
from variates.interop import require
from variates.simd import Value, cases, floor, like, minimum, where
from variates.vmath import exp, expm1, log, log1p, rough
from variates.vmath.bits import small_whole_as_int64
from variates.vmath.coefficients import LN2_HIGH
from variates.vmath.words import open_unit, side_word

_LOG_RANGE = 63 * LN2_HIGH


def _count(x: Value, word: Value) -> Value:
    """floor(x) as an int64, or the largest one. The word's lowest bits fill in what a huge float lacks."""

    def huge() -> Value:
        kept = minimum(x, 2.0**63 - 1024).astype(np.int64)
        spacing = (x.view(np.uint64) >> 52) - (1023 + 52)  # as a power of two
        fill = where(x < 2.0**53, 0, (word & 1023) >> (10 - spacing & 63)).view(np.int64)
        return where(x < 2.0**63, kept + fill, LARGEST_INT64)

    return cases(x >= 2.0**51, huge, small_whole_as_int64(floor(x)))


def _saturating_sum(count: Value, start: Value) -> Value:
    return minimum(count, LARGEST_INT64 - start) + start


def _check_geometric(dtype: np.dtype, p: Value, start: Value) -> None:
    require((p > 0) & (p <= 1), "p must be above 0 and at most 1, got {}", p)
    require_whole("start", start, 0, largest_count(dtype), for_dtype(dtype))


def _failures(chance: Probability, p: Value) -> Value:
    return chance.hazard() * where(p < 1, -1.0 / log1p(-p), 0.0)


def _geometric(word: Value, p: Value) -> Value:
    chance = Probability.of_word(word)

    def shortcut(insist: Insist) -> Value:
        def by_gap() -> Value:
            hazard = chance.hazard()
            x = hazard * rough.mean_gap(p)
            insist(abs(x - floor(x) - 0.5) < 0.5 - (hazard * 2.0**-19 + x * 2.0**-48))
            return x.astype(np.int64)

        def by_powers() -> Value:
            # Where a success at once is the rule, the CPU goes on without waiting for the answer.
            may_fail = chance.below > where(p > 0.75, p - 2.0**-30, 0.0)
            return cases(may_fail, lambda: powers_above(insist, 1.0 - p, chance.above), 0)

        return cases(p < 0.5, by_gap, by_powers)

    return with_shortcut(shortcut, lambda: _count(_failures(chance, p), word), (word, p))


def _geometric_inverse(chance: Probability, p: Value) -> Value:
    failures = _failures(chance, p)
    # A chance that equals a step of the CDF belongs to that step.
    return _count(failures * (1.0 - 2.0**-51), like(failures, 0).view(np.uint64))


def _logseries(word: Value, p: Value) -> Value:
    """A geometric variate whose chance of failure is 1 - (1 - p)**u (Kemp 1981)."""
    chance = Probability.of_word(word)

    def failures() -> Value:
        exponent = open_unit(side_word(word, "logseries mixture")) * log1p(-p)
        failure = -expm1(exponent)

        def general() -> Value:
            log_failure = cases(failure < 0.999, lambda: log(failure), lambda: log1p(-exp(exponent)))
            return _count(log(chance.above) / log_failure, word)

        return with_shortcut(
            lambda insist: powers_above(insist, failure, chance.above),
            lambda: cases(chance.above < failure, general, 0),
            (word, p),
        )

    # The chance of failure is at most p, but for rounding.
    return cases(chance.above < p * (1.0 + 2.0**-30), failures, 0) + 1


def _zipf(word: Value, a: Value) -> Value:
    """Rejection from the floor of a Pareto variate (Devroye 1986, X.6). As in NumPy, it must fit an int64."""
    power = minimum(a - 1.0, 2000.0)
    in_range, first_step = -expm1(-power * _LOG_RANGE), -expm1(-power * LN2_HIGH)

    def attempt(word: Value) -> tuple[Value, Value]:
        x = floor(exp(log1p(-in_range * open_unit(word)) * (-1.0 / power)))

        def is_accepted() -> Value:
            step = -expm1(-power * log1p(1.0 / x))
            return (open_unit(side_word(word, "zipf test")) * x * step <= first_step) & (x < 2.0**63)

        return x, cases(x > 1.0, is_accepted, True)

    return _count(first_accepted(attempt, word, "zipf retry"), word)


GEOMETRIC = Law(
    "geometric",
    {"inversion": Method(_geometric, inverse=_geometric_inverse)},
    ("p", "start"),
    shape_count=1,
    check=_check_geometric,
    place=lambda k, dtype, p, start: rounded(_saturating_sum(k, start.astype(np.int64)), dtype),
    support=COUNTS,
    dtypes=INTEGER_DTYPES,
    whole_parameters=("start",),
)
LOGSERIES = Law(
    "logseries",
    {"mixture": Method(_logseries)},
    ("p",),
    shape_count=1,
    check=lambda dtype, p: require((p >= 0) & (p < 1), "p must be at least 0 and below 1, got {}", p),
    dtypes=INTEGER_DTYPES,
)
ZIPF = Law(
    "zipf",
    {"rejection": Method(_zipf, hints=Hints(registers=2, rejects_often=True))},
    ("a",),
    shape_count=1,
    check=lambda dtype, a: require((a > 1) & (a < math.inf), "a must be finite and above 1, got {}", a),
    dtypes=INTEGER_DTYPES,
)
