"""The binomial law: the successes in n trials of chance p. Bernoulli's law is that of one trial."""

from collections.abc import Callable

import numpy as np

from variates.distributions import successes
from variates.distributions.checks import for_dtype, largest_count, require_between, require_whole
from variates.distributions.exponential import standard_exponential
from variates.distributions.hints import Hints
from variates.distributions.law import COUNTS, INTEGER_DTYPES, Law, Method, Probability, inversion
from variates.distributions.shortcuts import Insist, small_count, with_shortcut
from variates.distributions.side_streams import COST_OF_MOST_TERMS, MOST_TERMS, sum_of
from variates.interop import require
from variates.simd import Loop, Value, floor, fma, like, minimum, where
from variates.vmath import log1p, rough
from variates.vmath.bits import small_whole_as_int64
from variates.vmath.words import open_unit, side_counter, splitmix64


def _check(dtype: np.dtype, n: Value, p: Value) -> None:
    require_whole("n", n, 0, largest_count(dtype), for_dtype(dtype))
    require_between("p", p, 0, 1)


def _rarer_outcome(count: Callable[[Value, Value], Value], n: Value, p: Value) -> Value:
    """From a function that counts for p up to 1/2."""
    trials = n.astype(np.int64)
    rarer = count(trials, abs(minimum(p, 1.0 - p)))
    return where(p > 0.5, trials - rarer, rarer)


def _inverse(chance: Probability, n: Value, p: Value) -> Value:
    return _rarer_outcome(lambda trials, rare: rare_successes(chance.flipped(p > 0.5), trials, rare), n, p)


def rare_successes(chance: Probability, trials: Value, p: Value) -> Value:
    """The quantile for p up to 1/2."""

    def shortcut(insist: Insist) -> Value:
        n = trials.astype(np.float64)
        insist(n * p < successes.SMALL_MEAN, is_usual=False)
        return small_count(
            insist,
            chance.below,
            n * p,
            trials == 1,
            lambda k: (n.astype(np.float32) - (k - 1.0)) * (1.0 / k) * (p / (1.0 - p)).astype(np.float32),
            lambda: rough.exp(n * rough.log_complement(p)),
        )

    def formula() -> Value:
        high, low = (trials & -(2**11)).astype(np.float64), (trials & 2**11 - 1).astype(np.float64)
        whole = floor((high + low) * p)
        rest = fma(low, p, fma(high, p, -whole))
        law = successes.Successes(trials, p, whole, rest, (high + low) * log1p(-p))
        return successes.quantile(chance, law)

    return with_shortcut(shortcut, formula, (chance.below, trials, p))


def _by_convolution(word: Value, n: Value, p: Value) -> Value:
    total = sum_of(lambda word: where(open_unit(word) < p, 1.0, 0.0), n.astype(np.float64), word, "trials")
    return small_whole_as_int64(total)


def _by_gaps(word: Value, n: Value, p: Value) -> Value:
    """Count the geometric gaps between successes that fit in n trials."""

    def count(trials: Value, rare: Value) -> Value:
        mean_gap = -1.0 / log1p(-rare)
        loop = Loop(word, side_counter(word, "gaps"), like(word, 0.0), like(word, 0.0))
        bits, counter, position, found = loop.state
        position += floor(standard_exponential(bits) * abs(mean_gap)) + 1.0
        fits = position <= trials.astype(np.float64)
        loop.leave_unless(fits)
        loop.repeat(*splitmix64(counter), position, found + where(fits, 1.0, 0.0))
        return small_whole_as_int64(found)

    return _rarer_outcome(count, n, p)


def _check_gaps(n: Value, p: Value) -> None:
    message = f"n min(p, 1 - p) must be at most {MOST_TERMS} for the geometric method, got n={{}} and p={{}}"
    require(n.astype(np.float64) * minimum(p, 1.0 - p) <= MOST_TERMS, message, n, p)


def _place(k: Value, dtype: np.dtype, n: Value, p: Value) -> Value:
    return minimum(k, n.astype(np.int64)).astype(dtype)


BINOMIAL = Law(
    "binomial",
    {
        "inversion": inversion(_inverse, hints=Hints(registers=2, cost=4, is_stepwise=True)),
        "convolution": Method(
            _by_convolution,
            check=lambda n, p: require_whole("n", n, 0, MOST_TERMS, " for convolution"),
            hints=Hints(cost=COST_OF_MOST_TERMS),
        ),
        "geometric": Method(_by_gaps, check=_check_gaps, hints=Hints(registers=2, cost=COST_OF_MOST_TERMS)),
    },
    ("n", "p"),
    shape_count=2,
    check=_check,
    place=_place,
    support=COUNTS,
    dtypes=INTEGER_DTYPES,
    whole_parameters=("n",),
)
BERNOULLI = Law(
    "bernoulli",
    {"inversion": inversion(lambda chance, p: ((chance.above < p) | (p == 1)).astype(np.int64))},
    ("p",),
    shape_count=1,
    check=lambda dtype, p: require_between("p", p, 0, 1),
    place=lambda k, dtype, p: k.astype(dtype),
    support=(0, 1),
    dtypes=(*INTEGER_DTYPES, np.dtype(bool)),
)
