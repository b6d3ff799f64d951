"""Loops that take their randomness from a side stream, so that a value still takes one word."""

from collections.abc import Callable

from variates.jit import Loop, Value, like, only, where
from variates.vmath.words import side_counter, splitmix64

# The classical constructions take time in proportion to a parameter, which must not exceed this.
MOST_TERMS = 100_000
COST_OF_MOST_TERMS = 8192


def first_accepted(attempt: Callable[[Value], tuple[Value, Value]], word: Value, purpose: str) -> Value:
    """The first float that `attempt` accepts, given the word and then those of a side stream."""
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
