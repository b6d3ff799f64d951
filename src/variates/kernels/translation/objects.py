"""What a name may stand for while a kernel is translated.

Beside the classes here, that is a `Variable`, a tuple, or any Python object, which is then a constant.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from variates.kernels.program import Listed, LocalArray, Operand, Variable, next_serial
from variates.samplers.sampler import Form


@dataclass(frozen=True)
class Outside:
    """Memory that a caller gave. `numbers` tell which of the caller's arrays it may lie in."""

    numbers: frozenset[int]
    why_read_only: str


@dataclass(frozen=True, eq=False)
class ArrayView:
    """`start` and `strides` count bytes in memory outside, and items in a local array."""

    memory: LocalArray | Outside
    dtype: np.dtype
    start: Operand
    shape: tuple[Operand, ...]
    strides: tuple[Operand, ...]


@dataclass(frozen=True, eq=False)
class SamplerView:
    form: Form
    address: Variable


class PathGenerator:
    """The generator of a path, which is a kernel's first argument."""


@dataclass(frozen=True)
class BoundMethod:
    owner: Any
    name: str
    serial: int = field(default_factory=next_serial)


@dataclass(frozen=True)
class Iterated:
    """What a `for` loop can run over, such as a range: its length, and its item at any index."""

    length: Operand
    item: Callable[[Operand], Any]
    is_iterator: bool = False  # one loop would use it up, so it may not be given a name
    serial: int = field(default_factory=next_serial)


@dataclass(frozen=True, eq=False)
class InnerFunction:
    """One that is defined within a kernel. It sees the variables of the `frame` that made it."""

    node: Any
    frame: Any
    defaults: tuple[Any, ...]
    keyword_defaults: dict[str, Any]


@dataclass(frozen=True, eq=False)
class MaybeSet:
    """A variable that only some paths have set."""

    value: Any
    is_set: Operand


@dataclass(frozen=True)
class Unusable:
    """A variable that holds different things on different paths. Reading it is refused."""

    problem: str
    advice: str


def is_number(thing: Any) -> bool:
    return isinstance(thing, Variable) or type(thing) in (bool, int, float)


def described(thing: Any) -> str:
    if isinstance(thing, Variable):
        return f"{'an' if thing.dtype.kind == 'i' else 'a'} {thing.dtype}"
    if isinstance(thing, tuple):
        kind = "list" if isinstance(thing, Listed) else "tuple"
        return f"a {kind} of {len(thing)}" if thing else f"an empty {kind}"
    names = {ArrayView: "an array", SamplerView: "a sampler", PathGenerator: "the generator"}
    names |= {Iterated: "a range", slice: "a slice", InnerFunction: "a function", BoundMethod: "a method"}
    if thing is None or type(thing) in (bool, int, float, complex, str):
        return f"{thing!r:.60}"
    return names.get(type(thing)) or getattr(thing, "__name__", None) or f"a {type(thing).__name__}"
