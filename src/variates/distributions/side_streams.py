"""Loops that take their randomness from a side stream, so that a value still takes one word."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from variates.simd import Loop, Pointer, Slot, Value, active_bits, cases, constant, like, only, where
from variates.vmath.words import GOLDEN_GAMMA, side_counter, splitmix64

# The classical constructions take time in proportion to a parameter, which must not exceed this.
MOST_TERMS = 100_000
COST_OF_MOST_TERMS = 8192


_single_try: ContextVar[tuple[Value, Pointer] | None] = ContextVar("single try", default=None)


@contextmanager
def trying_once(number: Value, verdicts: Pointer) -> Iterator[None]:
    """Make `first_accepted` run only its attempt with this number, and store which lanes accepted."""
    token = _single_try.set((number, verdicts))
    try:
        yield
    finally:
        _single_try.reset(token)


_doubts: ContextVar[Slot | None] = ContextVar("doubts", default=None)


@contextmanager
def hoping() -> Iterator[Slot]:
    """Make `hoped` do its quick part only. The slot gets a bit for each lane in which that was in doubt."""
    doubts = Slot(none := constant(0, np.uint64))
    doubts.set(none)
    token = _doubts.set(doubts)
    try:
        yield doubts
    finally:
        _doubts.reset(token)


def hoped(quick: Callable[[], tuple[Value, Value]], whole: Callable[[], Value]) -> Value:
    """What `whole` gives. `quick` gives the same and False, or else any valid variate and True."""
    if not (doubts := _doubts.get()):
        return whole()
    value, is_doubtful = quick()
    doubts.set(doubts.get() | active_bits(is_doubtful))
    return value


def first_accepted(attempt: Callable[[Value], tuple[Value, Value]], word: Value, purpose: str) -> Value:
    """The first float that `attempt` accepts, given the word and then those of a side stream."""
    if single_try := _single_try.get():
        number, verdicts = single_try
        counter = side_counter(word, purpose) + (number - 1).view(np.uint64) * GOLDEN_GAMMA
        candidate, is_accepted = attempt(cases(number == 0, word, lambda: splitmix64(counter)[0]))
        verdicts.store(is_accepted)
        return candidate
    loop = Loop(word, side_counter(word, purpose), like(word, True), like(word, 0.0))
    word, counter, is_pending, result = loop.state
    with only(is_pending):
        candidate, is_accepted = attempt(word)
    if word.lanes == 1:
        result, is_pending = candidate, ~is_accepted
    else:
        result, is_pending = where(is_pending, candidate, result), is_pending & ~is_accepted
    loop.leave_unless(is_pending)
    loop.repeat(*splitmix64(counter), is_pending, result)
    return result


def sum_of(term: Callable[[Value], Value], count: Value, word: Value, purpose: str) -> Value:
    """The sum of `count` terms, each from one word: this one, and then those of a side stream."""
    loop = Loop(word, side_counter(word, purpose), 0.0, like(word, 0.0))
    word, counter, done, total = loop.state
    loop.leave_unless(done < count)
    loop.repeat(*splitmix64(counter), done + 1.0, where(done < count, total + term(word), total))
    return total
