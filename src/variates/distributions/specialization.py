"""A law with its method and types chosen: all that compiled code needs to know about a draw."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from variates.distributions.law import Law, Method
from variates.simd import Value

_FLOAT, _SIGNED, _UNSIGNED = map(np.dtype, (np.float64, np.int64, np.uint64))


class Specialization(NamedTuple):
    law: Law
    method_name: str
    dtype: np.dtype
    kinds: tuple[np.dtype, ...]  # of the parameters; 8 bytes each

    @classmethod
    def choose(cls, law: Law, method: Any, dtype: Any, given: Sequence[np.dtype]) -> "Specialization":
        """From a caller's `method` and `dtype` and the dtypes of their parameters."""
        kinds = tuple(
            _kind(name in law.whole_parameters, x) for name, x in zip(law.parameters, given, strict=True)
        )
        return cls(law, _method_name(law, method), chosen_dtype(law.dtypes, dtype), kinds)

    @property
    def method(self) -> Method:
        return self.law.methods[self.method_name]

    @property
    def name(self) -> str:
        return " ".join([self.law.name, self.method_name, *map(str, (self.dtype, *self.kinds))])

    @property
    def has_usual_kinds(self) -> bool:
        """Whether the parameters have the types that small Python integers are given."""
        return self == self.choose(self.law, self.method_name, self.dtype, [_SIGNED] * len(self.kinds))

    def needs_kernel(self, source_dtype: Any) -> bool:
        """False if the engine's outputs, or Box-Muller's pairs of them, are the result as they stand."""
        arriving = _FLOAT if self.method.pair else source_dtype
        return bool(self.kinds) or not self.method.hints.is_verbatim or self.dtype != arriving

    def check(self, parameters: Sequence[Value]) -> None:
        if self.law.check:
            self.law.check(self.dtype, *parameters)
        if self.method.check:
            self.method.check(*parameters[: self.law.shape_count])

    def value(self, method: Method, words: Sequence[Value], parameters: Sequence[Value]) -> Value:
        """The result in each lane."""
        standard = method.draw(*words, *parameters[: self.law.shape_count])
        return self.law.place(standard, self.dtype, *parameters)


def _kind(is_whole: bool, given: np.dtype) -> np.dtype:
    if not is_whole or given.kind == "f":
        return _FLOAT
    return _UNSIGNED if given == _UNSIGNED else _SIGNED


def method_error(law: Law) -> str:
    return f"method must be one of {', '.join(map(repr, law.methods))}"


def _method_name(law: Law, method: Any) -> str:
    if method is None:
        return next(iter(law.methods))
    if not isinstance(method, str):
        raise TypeError(f"{method_error(law)}, got {method!r}")
    name = law.aliases.get(method, method)
    if name not in law.methods:
        raise ValueError(f"{method_error(law)}, got {method!r}")
    return name


def chosen_dtype(allowed: Sequence[np.dtype], dtype: Any) -> np.dtype:
    try:
        return allowed[allowed.index(np.dtype(dtype))]
    except (TypeError, ValueError, SyntaxError):  # NumPy parses some strings as Python
        shown = getattr(dtype, "__name__", dtype)
        raise TypeError(f"dtype must be one of {', '.join(map(str, allowed))}, got {shown}") from None
