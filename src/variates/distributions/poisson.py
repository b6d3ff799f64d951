"""The Poisson law, with P(k) = lam**k exp(-lam) / k!, and the negative binomial, a gamma mixture of it."""

import math

import numpy as np

from variates.distributions import successes
from variates.distributions.checks import (
    for_dtype,
    largest_count,
    require_between,
    require_positive,
)
from variates.distributions.gamma import standard_gamma
from variates.distributions.hints import Hints
from variates.distributions.law import (
    COUNTS,
    INTEGER_DTYPES,
    LARGEST_INT64,
    Law,
    Method,
    Probability,
    inversion,
)
from variates.distributions.shortcuts import Insist, small_count, with_shortcut
from variates.distributions.side_streams import COST_OF_MOST_TERMS, MOST_TERMS
from variates.interop import require
from variates.simd import Loop, Value, floor, like, minimum, sqrt, where
from variates.vmath import exp, rough
from variates.vmath.bits import small_whole_as_int64
from variates.vmath.words import open_unit, side_counter, side_word, splitmix64

_PORTION, _EXP_PORTION = 512.0, 2.2844135865397565e222


def largest_mean(dtype: np.dtype) -> float:
    """As in NumPy: ten standard deviations below the largest count."""
    return largest_count(dtype) - 10 * math.sqrt(largest_count(dtype))


def poisson(p: Probability, lam: Value) -> Value:
    def shortcut(insist: Insist) -> Value:
        insist(lam < successes.SMALL_MEAN, is_usual=False)
        rate = lam.astype(np.float32)
        return small_count(insist, p.below, lam, False, lambda k: rate * (1.0 / k), lambda: rough.exp(-lam))

    def formula() -> Value:
        endless = like(lam, LARGEST_INT64), like(lam, 0.0)
        return successes.quantile(p, successes.Successes(*endless, floor(lam), lam - floor(lam), -lam))

    return with_shortcut(shortcut, formula, (p.below, lam))


def _by_product(word: Value, lam: Value) -> Value:
    """How many uniforms can be multiplied by exp(lam) and leave it above 1. That comes in finite portions."""
    portions = like(word, floor(lam / _PORTION))
    start = exp(lam - _PORTION * portions) * open_unit(word)
    loop = Loop(side_counter(word, "poisson product"), start, portions, like(word, 0.0))
    counter, product, portions, count = loop.state
    is_topped_up = (product <= 1.0) & (portions > 0)
    product = where(is_topped_up, product * _EXP_PORTION, product)
    loop.leave_unless(product > 1.0)
    word, counter = splitmix64(counter)
    loop.repeat(
        counter,
        where(product > 1.0, product * open_unit(word), 0.0),
        portions - where(is_topped_up, 1.0, 0.0),
        count + where(product > 1.0, 1.0, 0.0),
    )
    return small_whole_as_int64(count)


def _check_negative_binomial(dtype: np.dtype, n: Value, p: Value) -> None:
    require_positive("n", n)
    require((p > 0) & (p <= 1), "p must be above 0 and at most 1, got {}", p)
    limit = largest_mean(dtype)
    message = (
        f"(n + 10 sqrt(n)) (1 - p) / p must be at most {limit:g}{for_dtype(dtype)}, got n={{}} and p={{}}"
    )
    require((n + 10.0 * sqrt(n)) * ((1.0 - p) / p) <= limit, message, n, p)


def _negative_binomial(word: Value, n: Value, p: Value) -> Value:
    lam = minimum(standard_gamma(word, n) * ((1.0 - p) / p), largest_mean(INTEGER_DTYPES[0]))
    return poisson(Probability.of_word(side_word(word, "mixed poisson")), lam)


POISSON = Law(
    "poisson",
    {
        "inversion": inversion(poisson, hints=Hints(registers=2, cost=4, is_stepwise=True)),
        "product": Method(
            _by_product,
            check=lambda lam: require_between("lam", lam, 0, MOST_TERMS, " for the product method"),
            hints=Hints(registers=2, cost=COST_OF_MOST_TERMS),
        ),
    },
    ("lam",),
    shape_count=1,
    check=lambda dtype, lam: require_between("lam", lam, 0, largest_mean(dtype), for_dtype(dtype)),
    support=COUNTS,
    dtypes=INTEGER_DTYPES,
)
NEGATIVE_BINOMIAL = Law(
    "negative_binomial",
    {"mixture": Method(_negative_binomial, hints=Hints(registers=2, cost=4, rejects_seldom=True))},
    ("n", "p"),
    shape_count=2,
    check=_check_negative_binomial,
    dtypes=INTEGER_DTYPES,
)
