"""What a law's file provides. Every scalar, bulk, Python and jitted call is made from this one definition."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from variates.distributions.hints import Hints
from variates.jit import Routine
from variates.simd import Value, clamp, where
from variates.vmath import log, log1p
from variates.vmath.bits import next_below
from variates.vmath.words import open_unit

FLOATS = (np.dtype(np.float64), np.dtype(np.float32))
INTEGER_DTYPES = tuple(np.dtype(f"{kind}{size}") for kind in "iu" for size in (8, 4, 2, 1))
LARGEST_INT64 = 2**63 - 1
REFLECT = 0

LAWS: dict[str, "Law"] = {}


class Stages(NamedTuple):
    """A method without shapes, as a quick formula and a slow one for the few words that it leaves over."""

    quick: Callable[[Value], tuple[Value, Value]]  # a word's standard variate, and whether it is left over
    finish: Routine  # (words, count) replaces left-over words with their variates, as float64


@dataclass(frozen=True, eq=False)
class Method:
    """One algorithm for a law: how random 64-bit words become its *standard variate*.

    That is the variate before any location, scale or dtype is applied. The functions here are written in the
    vector language of `variates.simd`.

    Attributes
    ----------
    draw
        `(*words, *shapes)` gives the standard variate. It takes any further randomness from a side stream.
    check
        `(*shapes)` raises for parameters that the law allows but this method does not.
    inverse
        `(Probability, *shapes)` is the quantile function, if the method is inversion.
    pair
        Turns two words into two variates at once, as Box-Muller does. Neither may be 0. `draw` then gets the
        bits of one of them in place of a word, and the other waits for the next draw.
    stages
        The same values as `draw` gives, in two parts that a fill runs one after the other.
    words
        How many words `draw` takes.
    mirror
        The bits of each word that an antithetic twin flips. With REFLECT, the word holds the bits of a
        uniform u, and the twin takes 1 - u.
    hints
        For speed alone.
    """

    draw: Callable[..., Value]
    check: Callable[..., None] | None = None
    inverse: Callable[..., Value] | None = None
    pair: Callable[[Value, Value], tuple[Value, Value]] | None = None
    stages: Stages | None = None
    words: int = 1
    mirror: int = -1
    hints: Hints = field(default_factory=Hints)


class Probability(NamedTuple):
    """u and 1 - u, for a quantile function. For precision in the tails, use whichever is the smaller.

    Both are exact when they come from a word. When a user gives u, only the smaller one is.
    """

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
    """A distribution. Making one adds it to `LAWS`.

    Attributes
    ----------
    name
        That of the generator's method. A variant of that method adds a space and another word.
    methods
        By the names that `method=` takes. The first is the default.
    parameters
        Their names, in the order in which the generator's method passes them on.
    shape_count
        How many of the first parameters are *shapes*, which the methods get. The others are only for `place`.
    check
        `(dtype, *parameters)` raises for a bad parameter. See `checks`.
    place
        `(standard variate, dtype, *parameters)` gives the result: it shifts, scales and rounds to the dtype.
    support
        The bounds of the standard variate, which are its quantiles at 0 and 1.
    aliases
        Other names for methods.
    dtypes
        Those that `dtype=` takes.
    whole_parameters
        Those that stay int64 or uint64 when they are given as integers. All others become float64.
    checks_empty
        Whether parameters are checked even if no value is asked for.
    source
        Which of the engine's outputs the methods get: "word", or "uniform" for its reference uniform.
    wide
        For a law that needs two words a value at some parameters, as integers from a huge range do: a
        function of the parameters that says when, and the method that is then used.
    """

    name: str
    methods: Mapping[str, Method]
    parameters: tuple[str, ...] = ()
    shape_count: int = 0
    check: Callable[..., None] | None = None
    place: Callable[..., Value] = rounded
    support: tuple[float, float] = (-math.inf, math.inf)
    aliases: Mapping[str, str] = field(default_factory=dict)
    dtypes: tuple[np.dtype, ...] = FLOATS
    whole_parameters: tuple[str, ...] = ()
    checks_empty: bool = True
    source: str = "word"
    wide: tuple[Callable[..., Value], Method] | None = None

    def __post_init__(self) -> None:
        LAWS[self.name] = self


POSITIVE, COUNTS = (0.0, math.inf), (0, LARGEST_INT64)


def shifted_and_scaled(standard: Value, dtype: np.dtype, loc: Value, scale: Value) -> Value:
    return (loc + scale * standard).astype(dtype)


def scaled(standard: Value, dtype: np.dtype, *parameters: Value) -> Value:
    """By the last parameter."""
    return (parameters[-1] * standard).astype(dtype)
