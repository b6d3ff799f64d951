"""What a law's file provides. Every scalar, bulk, Python and jitted call is made from this one definition."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from variates.jit import Routine, Value, require

FLOATS = (np.dtype(np.float64), np.dtype(np.float32))
REFLECT = 0


@dataclass(frozen=True, eq=False)
class Method:
    """One way from `words` words, followed by the law's shape parameters, to a standard variate.

    `first_try` is branch-free. If there is a `finish`, it also returns whether it succeeded; where not,
    `finish` gets the same arguments as scalars and takes further bits from a side stream.
    A `pair` first turns each two words into two non-zero floats, whose bits then stand for the words.
    An antithetic twin flips the bits in `mirror` of each word, or takes 1 - u if that is REFLECT.
    """

    first_try: Callable[..., Any]
    finish: Routine | None = None
    pair: Callable[[Value, Value], tuple[Value, Value]] | None = None
    words: int = 1
    mirror: int = -1
    is_verbatim: bool = False  # the word is the standard variate, so it may be written straight to the result


def _rounded(standard: Value, dtype: np.dtype, *parameters: Value) -> Value:
    return standard.astype(dtype)


@dataclass(frozen=True, eq=False)
class Law:
    name: str
    methods: Mapping[str, Method]  # the first is the default
    parameters: tuple[str, ...] = ()
    shapes: int = 0  # this many of the first parameters go to the method
    check: Callable[..., None] | None = None  # (dtype, *parameters)
    place: Callable[..., Value] = _rounded  # (standard variate, dtype, *parameters) -> the result
    aliases: Mapping[str, str] = field(default_factory=dict)  # other names for methods
    dtypes: tuple[np.dtype, ...] = FLOATS
    whole_parameters: tuple[str, ...] = ()  # these arrive as int64 or uint64 where given as integers
    checks_empty: bool = True  # whether parameters are checked even if no value is asked for
    source: str = "word"  # which of the engine's outputs stands for a word
    wide: tuple[Callable[..., Value], Method] | None = (
        None  # for which parameters a two-word method takes over
    )


def is_finite(x: Value, dtype: np.dtype) -> Value:
    return abs(x.astype(dtype)) < math.inf


def require_finite(name: str, x: Value, dtype: np.dtype) -> None:
    require(is_finite(x, dtype), f"{name} must be a finite {dtype}, got {{}}", x)


def require_non_negative(name: str, x: Value, dtype: np.dtype) -> None:
    require((x >= 0) & is_finite(x, dtype), f"{name} must be a finite {dtype} of at least 0, got {{}}", x)
