"""A kernel as a program: one path's work, typed, with its helpers inlined and each variable set once.

Control flow is structured, as in WebAssembly. A `Jump` leaves the `Block` that it names, and a `Loop` repeats
until one does. So `break`, `continue` and `return` are all jumps. A program is plain data, and pickles.
"""

import hashlib
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from variates.interop.jitted_functions import pickled

BOOL, INTEGER, FLOAT = map(np.dtype, (bool, np.int64, np.float64))
STATE = np.dtype(object)  # stands for all the words of a path's engine

next_serial = itertools.count().__next__


class Location(NamedTuple):
    """A line of the user's source, and the line that called its function."""

    file: str
    line: int
    function: str
    text: str
    caller: Any = None

    def __str__(self) -> str:
        own = f'  File "{self.file}", line {self.line}, in {self.function}\n    {self.text}'
        return f"{self.caller}\n{own}" if self.caller else own


@dataclass(eq=False)
class Variable:
    """One that `is_invariant` is computed from the shared arguments alone, and so never changes in a call."""

    dtype: np.dtype
    is_invariant: bool = False
    serial: int = field(default_factory=next_serial, repr=False)  # tells which of two was made first


Operand = Variable | bool | int | float


def dtype_of(operand: Operand) -> np.dtype:
    if isinstance(operand, Variable):
        return operand.dtype
    return BOOL if isinstance(operand, bool) else INTEGER if isinstance(operand, int) else FLOAT


def is_invariant(operand: Operand) -> bool:
    return not isinstance(operand, Variable) or operand.is_invariant


@dataclass(eq=False)
class LocalArray:
    """Memory that each path has to itself. `size` is None if it is known only when the kernel is called."""

    dtype: np.dtype
    size: int | None
    serial: int = field(default_factory=next_serial, repr=False)


@dataclass(eq=False)
class Step:
    """An operation, named as in `emission`. `detail` is what it needs beyond its operands, such as a law."""

    operation: str
    results: list[Variable]
    operands: list[Operand]
    detail: Any
    where: Location


@dataclass(eq=False)
class If:
    """Each result takes its value from the side that ran: nearly always the first, if that `is_usual`."""

    condition: Operand
    sides: tuple["Body", "Body"]
    where: Location
    results: list[Variable] = field(default_factory=list)
    values: tuple[list[Operand], list[Operand]] = field(default_factory=lambda: ([], []))
    is_usual: bool = False


@dataclass(eq=False)
class Block:
    """Each result takes its value from the jump that left the block."""

    body: "Body" = field(default_factory=list)
    results: list[Variable] = field(default_factory=list)


@dataclass(eq=False)
class Jump:
    target: Block
    values: list[Operand] = field(default_factory=list)


@dataclass(eq=False)
class Loop:
    """The carried variables start as `initial`, and begin each later pass as `following`."""

    body: "Body"
    carried: list[Variable]
    initial: list[Operand]
    following: list[Operand]
    most_passes: int | None
    where: Location


Statement = Step | If | Block | Jump | Loop
Body = list[Statement]


def bodies(statement: Statement) -> tuple[Body, ...]:
    if isinstance(statement, If):
        return statement.sides
    return (statement.body,) if isinstance(statement, Block | Loop) else ()


def walk(body: Body) -> Iterator[Statement]:
    """Every statement, however deep, in the order of the source."""
    for statement in body:
        yield statement
        for inner in bodies(statement):
            yield from walk(inner)


def steps(body: Body, *operations: str) -> list[Step]:
    return [x for x in walk(body) if isinstance(x, Step) and x.operation in operations]


@dataclass(eq=False)
class Program:
    """
    Attributes
    ----------
    inputs
        One word of the job each: those of the arguments, the globals, the results and the callees.
    returns
        The dtype of a path's result, or None, or nested tuples of these.
    written
        The numbers of the arrays that paths may write, counted through the arguments.
    callees
        The jitted functions that run lane by lane.
    sampling
        One of `SAMPLINGS`.
    """

    name: str
    inputs: list[Variable]
    body: Body
    returns: Any
    written: frozenset[int]
    callees: list[Any]
    sampling: str

    @cached_property
    def digest(self) -> str:
        """The same in any process for programs that compile to the same code."""
        parts = [self.name, self.sampling, self.inputs, self.body]
        return hashlib.sha256(_spelt(parts, {}).encode()).hexdigest()[:32]


def _spelt(part: Any, numbers: dict[int, int]) -> str:
    if isinstance(part, type):
        return pickled(part).hex()
    if isinstance(part, list | tuple):
        return f"{type(part).__name__}({','.join(_spelt(item, numbers) for item in part)})"
    if not is_dataclass(part):
        return repr(part)
    if id(part) in numbers:
        return f"#{numbers[id(part)]}"
    numbers[id(part)] = len(numbers)
    return type(part).__name__ + _spelt([getattr(part, x.name) for x in fields(part) if x.repr], numbers)


def leaves(nested: Any) -> list[Any]:
    """The items of nested tuples, other than None."""
    if isinstance(nested, tuple):
        return [leaf for item in nested for leaf in leaves(item)]
    return [] if nested is None else [nested]


class Listed(tuple[Any, ...]):
    """A list in a kernel. Nothing can change it, but NumPy would not take it for a tuple."""


def tuple_like(maker: Any, items: Iterable[Any]) -> tuple[Any, ...]:
    """A named tuple or a list of this class, or else a plain tuple."""
    return maker._make(items) if hasattr(maker, "_fields") else (Listed if maker is Listed else tuple)(items)


def nested_like(model: Any, items: Iterator[Any]) -> Any:
    """The inverse of `leaves`."""
    if isinstance(model, tuple):
        return tuple_like(type(model), [nested_like(item, items) for item in model])
    return None if model is None else next(items)
