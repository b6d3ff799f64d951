"""Quicker ways to a single value, which give way to the method's own formula unless they are sure to agree.

One draw leaves the CPU's vectors idle, so a small count is found by comparing u with many steps of the CDF at
once. Those steps are rough, but that matters only for the few u that lie near one.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from variates.simd import Place, Slot, Value, cases, choose, constant, count_bits, lane_bits, vector_of, where
from variates.simd.values import shuffle

Insist = Callable[..., None]

STEPS = 16
# Each step has at most 100 roundings to float32 behind it, and the errors of `vmath.rough`.
_MARGIN = 2.0**-16
SHORT_MEAN = 6.5  # below it, the steps hold nearly all of the mass
_TINY_MEAN = 2.0**-10  # below it, the last terms could be subnormal, which is slow


def with_shortcut(
    shortcut: Callable[[Insist], Value], formula: Callable[[], Value], inputs: Sequence[Value]
) -> Value:
    """What `formula` gives. For scalar inputs, `shortcut(insist)` is tried first.

    `insist(condition)` abandons it unless the condition holds, which it nearly always should if `is_usual`.
    """
    if any(x.lanes > 1 for x in inputs):
        return formula()
    abandoned, done = Place(), Place()
    quick = shortcut(lambda condition, is_usual=True: abandoned.jump_if(~condition, is_rare=is_usual))
    result = Slot(quick)
    result.set(quick)
    done.jump()
    abandoned.reached()
    result.set(formula())
    done.reached()
    return result.get()


def _running(combine: Callable[[Value, Value], Value], x: Value, neutral: float) -> Value:
    """Each lane combined with all those before it. Sklansky's scheme seldom crosses a register's halves."""
    padding = constant(neutral, x.dtype).repeat(x.lanes)
    for half in (1 << level for level in range(x.lanes.bit_length() - 1)):
        x = combine(
            x, shuffle(x, padding, [(k & -half) - 1 if k & half else x.lanes + k for k in range(x.lanes)])
        )
    return x


def _count_sure(insist: Insist, surely: Value, perhaps: Value) -> Value:
    """The lanes in which a condition surely holds, unless it may hold in another or in the last."""
    sure = lane_bits(surely)
    insist(lane_bits(perhaps) == sure & 2 ** (surely.lanes - 1) - 1)
    return count_bits(sure)


def small_count(
    insist: Insist,
    u: Value,
    mean: Value,
    is_one_trial: Any,
    ratio: Callable[[Value], Value],
    none: Callable[[], Value] | None,
) -> Value:
    """The least k with P(X <= k) of at least u.

    `ratio(k)` is P(k) / P(k - 1) in float32, which from k = mean + 1 on must be at most mean / k.
    `none()` is P(0). A law that ends below `STEPS` needs none, and nor does a mean below `SHORT_MEAN`.
    """

    def by_steps(steps: int) -> Value:
        k = vector_of(range(steps), np.float32)
        terms = _running(Value.__mul__, where(k == 0.0, 1.0, ratio(k)), 1.0)
        sums, target = _running(Value.__add__, terms, -0.0), u.astype(np.float32)

        def by_last_term() -> tuple[Value, Value]:
            # Each later term is at most half of the one before, so together they are at most the last.
            return sums.lane(steps - 1), sums.lane(steps - 1) + abs(terms.lane(steps - 1))

        def by_first_term() -> tuple[Value, Value]:
            return (1.0 / none().astype(np.float32),) * 2 if none else by_last_term()

        least, most = (
            by_last_term() if steps < STEPS else choose(mean < SHORT_MEAN, by_last_term, by_first_term)
        )
        low, high = least * (target * (1.0 - _MARGIN)), most * (target * (1.0 + _MARGIN))
        return _count_sure(insist, sums < low, sums < high)

    def one_trial() -> Value:
        insist(abs(u - (1.0 - mean)) > _MARGIN)
        return (u > 1.0 - mean).astype(np.int64)

    def in_vectors() -> Value:
        insist(mean > _TINY_MEAN)
        return cases(mean < 2.0, lambda: by_steps(STEPS // 2), lambda: by_steps(STEPS))

    def many_trials() -> Value:
        # P(0) is at least 1 - mean. Where 0 is the rule, the CPU goes on without waiting for the answer.
        return cases(u < where(mean < 0.3, (1.0 - _MARGIN) - mean, 0.0), 0, in_vectors)

    return many_trials() if is_one_trial is False else cases(is_one_trial, one_trial, many_trials)


def powers_above(insist: Insist, base: Value, level: Value) -> Value:
    """How many of base, base**2 and so on are above the level, where that is fewer than 8."""
    exponents, square = vector_of(range(1, 9)), base * base
    low = where(exponents & 1 != 0, base, square) * where(exponents - 1 & 2 != 0, square, 1.0)
    powers = low * where(exponents > 4, square * square, 1.0)
    return _count_sure(insist, powers > level * (1.0 + 2.0**-30), powers > level * (1.0 - 2.0**-30))
