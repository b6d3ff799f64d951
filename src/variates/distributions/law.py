"""What a law's file provides. Every scalar, bulk, Python and jitted call is made from this one definition."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from variates.jit import Routine, Value, clamp, where
from variates.vmath import log, log1p
from variates.vmath.bits import next_below
from variates.vmath.words import open_unit

FLOATS = (np.dtype(np.float64), np.dtype(np.float32))
INTEGER_DTYPES = tuple(np.dtype(f"{kind}{size}") for kind in "iu" for size in (8, 4, 2, 1))
LARGEST_INT64 = 2**63 - 1
REFLECT = 0

LAWS: dict[str, "Law"] = {}


@dataclass(frozen=True, eq=False)
class Method:
    """One way from `words` words, followed by the law's shape parameters, to a standard variate.

    Further bits come from side streams. A `pair` first turns each two words into two non-zero floats, whose
    bits then stand for the words. An antithetic twin flips the bits in `mirror` of each word, or takes 1 - u
    if that is REFLECT.
    """

    draw: Callable[..., Value]
    check: Callable[..., None] | None = None  # (*shapes), for limits that the law as a whole does not have
    inverse: Callable[..., Value] | None = None  # (Probability, *shapes)
    pair: Callable[[Value, Value], tuple[Value, Value]] | None = None
    kernel: Routine | None = None  # for scalar parameters, in place of a loop around `draw`
    words: int = 1
    mirror: int = -1
    registers: int = 4  # vectors to work on at once: more hide latency, and fewer wait less for a slow lane
    cost: int = 1  # the longest that a value may take, in units of an ordinary one
    is_verbatim: bool = False  # the word is the standard variate, so it may be written straight to the result
    rejects_often: bool = False  # and in one `first_accepted`, so that retries are best gathered into rounds
    is_stepwise: bool = False  # the int64 values never fall as the word rises, so a table can hold them


class Probability(NamedTuple):
    """The masses below and above a quantile. Where they are not both exact, the smaller one is."""

    below: Value
    above: Value
    are_exact: bool

    @classmethod
    def of_word(cls, word: Value) -> "Probability":
        below = open_unit(word)
        return cls(below, 1.0 - below, True)

    def hazard(self) -> Value:
        """-log(above): the quantile of the standard exponential law."""
        return -log(self.above) if self.are_exact else -log1p(-self.below)

    def flipped(self, condition: Value) -> "Probability":
        below, above = where(condition, self.above, self.below), where(condition, self.below, self.above)
        return Probability(below, above, self.are_exact)


def inversion(inverse: Callable[..., Value], **options: Any) -> Method:
    """The method that applies a quantile function to the word."""
    return Method(
        lambda word, *shapes: inverse(Probability.of_word(word), *shapes), inverse=inverse, **options
    )


def rounded(standard: Value, dtype: np.dtype, *parameters: Value) -> Value:
    """A float rounds to the dtype, and a count stops at its largest value."""
    if dtype.kind in "iu" and dtype.itemsize < 8:
        standard = where(standard < np.iinfo(dtype).max, standard, np.iinfo(dtype).max)
    return standard.astype(dtype)


def round_up(x: Value, dtype: np.dtype) -> Value:
    nearest = x.astype(dtype)
    return nearest if dtype == x.dtype else where(nearest.astype(x.dtype) < x, -next_below(-nearest), nearest)


def within(x: Value, dtype: np.dtype, low: Value, high: Value) -> Value:
    """x rounded to the dtype, and kept from crossing either bound if the dtype has a number between them."""
    least, most = round_up(low, dtype), -round_up(-high, dtype)
    return where(least <= most, clamp(x.astype(dtype), least, most), x.astype(dtype))


@dataclass(frozen=True, eq=False)
class Law:
    name: str  # that of a generator's method, and after it a word for any variant
    methods: Mapping[str, Method]  # the first is the default
    parameters: tuple[str, ...] = ()
    shapes: int = 0  # this many of the first parameters go to the method
    check: Callable[..., None] | None = None  # (dtype, *parameters)
    place: Callable[..., Value] = rounded  # (standard variate, dtype, *parameters) -> the result
    support: tuple[float, float] = (-math.inf, math.inf)  # of the standard variate
    aliases: Mapping[str, str] = field(default_factory=dict)  # other names for methods
    dtypes: tuple[np.dtype, ...] = FLOATS
    whole_parameters: tuple[str, ...] = ()  # these arrive as int64 or uint64 where given as integers
    checks_empty: bool = True  # whether parameters are checked even if no value is asked for
    source: str = "word"  # which of the engine's outputs stands for a word
    wide: tuple[Callable[..., Value], Method] | None = None  # where a two-word method takes over

    def __post_init__(self) -> None:
        LAWS[self.name] = self


POSITIVE, COUNTS = (0.0, math.inf), (0, LARGEST_INT64)


def shifted_and_scaled(standard: Value, dtype: np.dtype, loc: Value, scale: Value) -> Value:
    return (loc + scale * standard).astype(dtype)


def scaled(standard: Value, dtype: np.dtype, *parameters: Value) -> Value:
    """By the last parameter."""
    return (parameters[-1] * standard).astype(dtype)
