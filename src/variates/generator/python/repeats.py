"""Small calls that Python makes again and again, with array parameters or of vector laws.

Working out their shapes in Python takes far longer than drawing. Once a call has come often enough with the
same *kinds* of arguments, it is compiled as it would be in jitted code, which gives the same values. One that
is made only a few times never waits for that.
"""

import contextlib
import inspect
import operator
from collections import Counter
from collections.abc import Callable
from functools import cache
from types import BuiltinMethodType, MethodType
from typing import Any, NamedTuple

import numpy as np

from variates.engines.core.machine import Machine
from variates.generator.methods.prepared import sample_vectors
from variates.jit import Routine
from variates.shapes import as_shape
from variates.vectors import directions, splits
from variates.vectors.categorical import categorical
from variates.vectors.choice import choice
from variates.vectors.dirichlet import dirichlet
from variates.vectors.multivariate_normal import multivariate_normal

# These are compiled, besides the laws of single numbers. Each makes its largest array before it draws or
# warns, so it can still decline then. The t and Wishart laws are well ahead of SciPy's as they are.
FUNCTIONS = frozenset(
    {
        *(categorical, choice, dirichlet, directions.uniform_direction, directions.vonmises_fisher),
        *(multivariate_normal, sample_vectors, splits.multinomial, splits.multivariate_hypergeometric),
    }
)
_COLLECTIONS = frozenset({"alpha", "colors", "cov", "mean", "mu", "n", "p", "pvals", "weights"})  # in those
_NUMBER_LETTERS = "?bhilqBHILQfd"
OFTEN = 100  # calls
LARGEST_ARRAY, LONGEST_LIST, _LONGEST_TUPLE = 2**14, 2**11, 8  # numbers
EXACT_IN_FLOAT = 2**53  # Python's way keeps a larger integer exact, even beside a float
_MOST_KINDS = 16  # of calls that are compiled, for each law or function

CONSTANT, NUMBER, TUPLE, LIST, ARRAY, OWN_DRAW, NUMPY_NUMBER, ARGUMENT = (
    *("constant", "number", "tuple", "list", "array", "the generator's _draw", "NumPy number", "argument"),
)
_FLOAT, _INTEGER = np.dtype(np.float64), np.dtype(np.int64)
_NUMBERS = {float: _FLOAT, int: _INTEGER} | {np.dtype(x).type: np.dtype(x) for x in "bhilqBHIfd"}


class Kind(NamedTuple):
    """What the compiled code of a call knows of an argument, or of the result."""

    form: str
    detail: Any = None  # the constant itself, the kinds of a tuple's items, or else the dtype
    python_type: Any = None
    ndim: int = 0
    is_contiguous: bool = False
    is_writeable: bool = False


class _NoKindError(Exception):
    pass


def _kind_of(x: Any) -> Kind:
    python_type = type(x)
    if python_type in _NUMBERS:
        if python_type is not int or -(2**63) <= x < 2**63:
            return Kind(NUMBER, _NUMBERS[python_type], python_type)
    elif x is None or python_type in (bool, str) or isinstance(x, np.dtype) or _is_number_type(x):
        return Kind(CONSTANT, x, python_type)
    elif python_type is np.ndarray:
        if x.size <= LARGEST_ARRAY and x.dtype.char in _NUMBER_LETTERS and x.dtype.isnative:
            return Kind(ARRAY, x.dtype, python_type, x.ndim, x.flags.c_contiguous, x.flags.writeable)
    elif python_type is tuple and len(x) <= _LONGEST_TUPLE:
        return Kind(TUPLE, tuple(map(_kind_of, x)), python_type)
    elif is_flat_list(x):
        return Kind(LIST, _FLOAT if float in map(type, x) else _INTEGER, python_type)
    elif python_type in (MethodType, BuiltinMethodType) and x.__name__.startswith("_draw"):
        return Kind(OWN_DRAW)
    raise _NoKindError


def is_flat_list(x: Any) -> bool:
    return type(x) is list and 0 < len(x) <= LONGEST_LIST and set(map(type, x)) <= {int, float}


def _as_array(x: Any) -> Any:
    is_other = not is_flat_list(x) if type(x) is list else type(x) is range or hasattr(x, "iloc")
    if is_other or (type(x) is tuple and len(x) > _LONGEST_TUPLE):
        with contextlib.suppress(ValueError):
            array = np.asarray(x)
            if (
                array.dtype.char in _NUMBER_LETTERS
                and array.size
                and float(abs(array).max()) < EXACT_IN_FLOAT
            ):
                return array
    return x


def _as_size(x: Any) -> Any:
    return as_shape(x) if type(x) is list else x


@cache
def _converters(function: Callable[..., Any]) -> list[tuple[int, Callable[[Any], Any]]]:
    names = list(inspect.signature(function).parameters)[1:]  # after the workspace
    by_name = {"size": _as_size} | dict.fromkeys(_COLLECTIONS, _as_array)
    return [(place, by_name[name]) for place, name in enumerate(names) if name in by_name]


def readable(function: Callable[..., Any], arguments: tuple[Any, ...]) -> list[Any] | None:
    """The arguments, with those converted that compiled code cannot read; None if there are none."""
    converted = list(arguments)
    for place, convert in _converters(function):
        converted[place] = convert(arguments[place])
    return None if all(map(operator.is_, converted, arguments)) else converted


def _is_number_type(x: Any) -> bool:
    return type(x) is type and x.__module__ in ("builtins", "numpy")


def _kind_of_result(result: Any, arguments: tuple[Any, ...]) -> Kind:
    if isinstance(result, np.generic):
        return Kind(NUMPY_NUMBER, result.dtype)
    if not isinstance(result, np.ndarray):
        return Kind(NUMBER)
    if result is arguments[-1]:  # `out` comes last
        return Kind(ARGUMENT)
    return Kind(ARRAY, _kind_of(result).detail)  # a large or unusual array has no kind


class Call(NamedTuple):
    machine: Machine
    action: Any  # a law, or one of `FUNCTIONS`
    kinds: tuple[Kind, ...]
    result: Kind


compile_call: Callable[..., Routine]  # takes the fields of a `Call`; set by the jitted front end
_counts: Counter[Call] = Counter()
_compiled: Counter[tuple[Machine, Any]] = Counter()


def due_for_compiling(machine: Machine, action: Any, arguments: tuple[Any, ...], result: Any) -> Call | None:
    """Count a call that has succeeded in Python, and give it if its time has come."""
    try:
        call = Call(machine, action, tuple(map(_kind_of, arguments)), _kind_of_result(result, arguments))
    except _NoKindError:
        return None
    _counts[call] += 1
    if _counts[call] != OFTEN or _compiled[machine, action] >= _MOST_KINDS:
        return None
    _compiled[machine, action] += 1
    return call
