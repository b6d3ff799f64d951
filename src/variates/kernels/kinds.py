"""What the compiler knows of each argument. A kernel is compiled once for each combination of these.

The values themselves reach compiled code as 8-byte words, in the order that each kind gives.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from variates.samplers.sampler import Form


@dataclass(frozen=True)
class NumberKind:
    """One word."""

    dtype: np.dtype


@dataclass(frozen=True)
class ArrayKind:
    """Its address, shape and strides. If it `is_each`, path i sees only entry i along the first axis."""

    dtype: np.dtype
    ndim: int
    is_each: bool
    is_writeable: bool
    is_dense: bool  # whether the last stride is the size of an item


@dataclass(frozen=True)
class SamplerKind:
    """The address of its block."""

    form: Form


@dataclass(frozen=True)
class TupleKind:
    """The words of its items."""

    maker: type
    items: tuple[Any, ...]


@dataclass(frozen=True)
class ConstantKind:
    """No words: None, a string, a dtype or a function."""

    value: Any


Kind = NumberKind | ArrayKind | SamplerKind | TupleKind | ConstantKind
