"""Counts, seeds, laws and parameters, as people type them."""

import argparse
import difflib
import inspect
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

import numpy as np

from variates.engines import ENGINES
from variates.generator import Generator, default_rng
from variates.generator.methods import SCALAR_LAWS, VECTOR_LAWS
from variates.readers.errors import UsageError


def _whole(text: str, most_digits: int = 20) -> int | None:
    try:
        number = Decimal(text)
        is_whole = number.is_finite() and number.adjusted() < most_digits and number == number.to_integral()
    except InvalidOperation:
        return None
    return int(number) if is_whole else None


def count(text: str, least: int = 0) -> int:
    """1000000, 1_000_000 or 1e6."""
    number = _whole(text)
    if number is None or not least <= number < 2**63:
        raise argparse.ArgumentTypeError(f"must be a whole number from {least} to 2**63 - 1, got {text!r}")
    return number


def positive_count(text: str) -> int:
    return count(text, least=1)


def seed(text: str) -> int | list[int]:
    """An integer, in decimal or after 0x, or several with commas between them."""
    try:
        entries = [
            int(entry, 16 if "x" in entry.lower() else 10) for entry in text.removesuffix(",").split(",")
        ]
    except ValueError:
        entries = [-1]
    if min(entries) < 0:
        raise argparse.ArgumentTypeError(
            f"must be an integer of at least 0, or several with commas, got {text!r}"
        )
    return entries if "," in text else entries[0]


def add_engine_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=seed, help="an integer, or several with commas (default: fresh entropy)"
    )
    parser.add_argument("--engine", help=f"{', '.join(ENGINES)} (default: the first)")


def add_law_arguments(parser: argparse.ArgumentParser, is_optional: bool = False) -> None:
    parser._negative_number_matcher = re.compile(r"-(\.?\d|inf)")  # argparse would take -1e-3 for an option
    parser.add_argument("law", nargs="?" if is_optional else None, help="see `variates list`")
    parser.add_argument(
        "parameters", nargs="*", default=[], metavar="name=value", help="or values alone, in order"
    )
    parser.add_argument("--method", help="the same as method=")
    parser.add_argument("--dtype", help="the same as dtype=")


@contextmanager
def as_usage_errors(place: str = "") -> Iterator[None]:
    """The library refuses a bad argument with one of these."""
    try:
        yield
    except (TypeError, ValueError, UsageError) as error:
        raise UsageError(f"{place}{error}") from None


def generator(options: argparse.Namespace) -> Generator:
    with as_usage_errors():
        return default_rng(options.seed, options.engine)


class Draw(NamedTuple):
    """A law and keywords that the library accepts."""

    law: str
    keywords: dict[str, Any]
    dtype: np.dtype

    @classmethod
    def of_words(cls, law: str, words: Sequence[str]) -> "Draw":
        law = law_name(law)
        given = keywords(law, words)
        with as_usage_errors():
            return cls(law, given, getattr(default_rng(0), law)(**given, size=1).dtype)

    @classmethod
    def of_options(cls, options: argparse.Namespace) -> "Draw":
        flags = [f"{name}={value}" for name in ("method", "dtype") if (value := getattr(options, name))]
        return cls.of_words(options.law, [*options.parameters, *flags])

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: x for name, x in self.keywords.items() if name not in ("method", "dtype")}

    @property
    def title(self) -> str:
        """It begins with a letter and holds no separator, so a spreadsheet keeps it as text."""
        shown = (f"{name}={str(x).removesuffix('.0')}" for name, x in self.keywords.items())
        return " ".join([self.law, *shown])

    def values(self, rng: Generator, count: int) -> np.ndarray:
        return getattr(rng, self.law)(**self.keywords, size=count)


def law_name(text: str) -> str:
    name = text.lower().replace("-", "_")
    if name in (*VECTOR_LAWS, "choice", "permutation"):
        raise UsageError(f"{name} works on arrays, and is in the Python library only")
    if name not in SCALAR_LAWS:
        guesses = difflib.get_close_matches(name, SCALAR_LAWS, n=1)
        hint = f"did you mean {guesses[0]}?" if guesses else f"choose from {', '.join(SCALAR_LAWS)}"
        raise UsageError(f"unknown law {text!r}; {hint}")
    return name


def parameters_of(law: str) -> list[str]:
    declared = inspect.signature(getattr(Generator, law)).parameters
    return [name for name in declared if name not in ("self", "size", "dtype", "method", "out")]


def keywords_of(law: str) -> dict[str, inspect.Parameter]:
    """What can be set by name: the law's parameters, then its dtype and any method."""
    declared = inspect.signature(getattr(Generator, law)).parameters
    return {name: declared[name] for name in (*parameters_of(law), "dtype", "method") if name in declared}


def keywords(law: str, words: Sequence[str]) -> dict[str, Any]:
    """From words such as `10` or `scale=3`. Those without a name take the parameters in order."""
    known, unnamed = keywords_of(law), iter(parameters_of(law))
    given: dict[str, Any] = {}
    for word in words:
        name, has_name, text = word.rpartition("=")
        name = name.strip().lower() if has_name else next(unnamed, "")
        if name not in known:
            raise UsageError(f"{law} takes {', '.join(known)}; cannot place {word!r}")
        if name in given:
            raise UsageError(f"{name} is given twice")
        given[name] = _value(name, text, known[name], name in SCALAR_LAWS[law].whole_parameters)
    if law == "integers" and "high" in given:
        given.setdefault("low", 0)
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in given:
            raise UsageError(f"{law} needs {name}=VALUE")
    return given


def _value(name: str, text: str, parameter: inspect.Parameter, is_whole: bool) -> Any:
    if name in ("dtype", "method"):
        return text.lower()
    if isinstance(parameter.default, bool):
        truth = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}.get(
            text.lower()
        )
        if truth is None:
            raise UsageError(f"{name} must be true or false, got {text!r}")
        return truth
    if is_whole:
        if (whole := _whole(text)) is None:
            raise UsageError(f"{name} must be an integer of at most 64 bits, got {text!r}")
        return whole
    try:
        return float(text)
    except ValueError:
        raise UsageError(f"{name} must be a number, got {text!r}") from None
