"""The functions of Python, `math` and NumPy that a kernel may call. Each takes the recorder first."""

import builtins
import contextlib
import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from variates.kernels.program import BOOL, FLOAT, INTEGER, Operand, Variable, dtype_of
from variates.kernels.translation import in_python
from variates.kernels.translation.arrays import Arrays
from variates.kernels.translation.merging import common_dtype
from variates.kernels.translation.objects import ArrayView, Iterated, described, is_number
from variates.samplers.sampler import is_number as is_number_dtype

FUNCTIONS: dict[Any, Callable[..., Any]] = {}
_MOST_DIGITS = 22  # beyond it, a power of ten is not exact


def _means(*functions: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(translate: Callable[..., Any]) -> Callable[..., Any]:
        FUNCTIONS.update(dict.fromkeys(functions, translate))
        return translate

    return register


def _twins(name: str) -> list[Any]:
    """The function in `math`, and in NumPy, which has both `asin` and `arcsin`."""
    return [getattr(module, name) for module in (math, np) if hasattr(module, name)]


def _of_one(name: str, code: Arrays, x: Any, /) -> Operand:
    return code.compute("math", FLOAT, code.real(x), detail=name)


def _of_two(name: str, code: Arrays, x: Any, y: Any, /) -> Operand:
    return code.compute("math", FLOAT, code.real(x), code.real(y), detail=name)


def _exactly(name: str, dtype: np.dtype, code: Arrays, x: Any, /) -> Operand:
    return code.compute(name, dtype, code.real(x))


for _name in (
    *("exp", "exp2", "expm1", "log", "log1p", "log2", "log10", "cbrt", "erf", "erfc", "lgamma", "gamma"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
):
    _means(*_twins(_name))(partial(_of_one, _name))
for _name in ("atan2", "hypot"):
    _means(*_twins(_name))(partial(_of_two, _name))
_means(math.fmod)(partial(_of_two, "fmod"))
for _name, _result in {"sqrt": FLOAT, "fabs": FLOAT, "isnan": BOOL, "isinf": BOOL, "isfinite": BOOL}.items():
    _means(*_twins(_name))(partial(_exactly, _name, _result))

_means(*_twins("copysign"))(lambda code, x, y, /: code.compute("copysign", FLOAT, code.real(x), code.real(y)))
_means(*_twins("radians"), np.deg2rad)(lambda code, x, /: code.binary("*", x, math.pi / 180))
_means(*_twins("degrees"), np.rad2deg)(lambda code, x, /: code.binary("*", x, 180 / math.pi))
_means(math.pow, np.float_power)(lambda code, x, y, /: code.real_power(x, y))
_means(pow, np.power)(lambda code, x, y, /: code.binary("**", x, y))
_means(np.mod)(lambda code, x, y, /: code.binary("%", x, y))
_means(np.logical_and)(lambda code, x, y, /: code.binary("&", code.truth(x), code.truth(y)))
_means(np.logical_or)(lambda code, x, y, /: code.binary("|", code.truth(x), code.truth(y)))
_means(np.logical_not)(lambda code, x, /: code.negation(code.truth(x)))
_means(np.square)(lambda code, x, /: code.binary("*", x, x))
_means(divmod)(lambda code, x, y, /: (code.binary("//", x, y), code.binary("%", x, y)))
_means(bool, np.bool_)(lambda code, x, /: code.truth(x))
_means(np.clip)(lambda code, x, low, high: _numpy_extreme("<", code, _numpy_extreme(">", code, x, low), high))
_means(np.where)(lambda code, condition, x, y, /: code.select(code.truth(condition), x, y))


@_means(math.log)
def _log(code: Arrays, x: Any, base: Any = None, /) -> Operand:
    natural = _of_one("log", code, x)
    return natural if base is None else code.binary("/", natural, _of_one("log", code, base))


@_means(float, np.float64)
def _float(code: Arrays, x: Any, /) -> Operand:
    if isinstance(x, str):
        try:
            return float(x)
        except ValueError:
            code.refuse(f"{x!r} is not a number", "Write the number itself.")
    return code.converted(x if is_number(x) else code.number(x), FLOAT)


@_means(int, np.int64)
def _int(code: Arrays, x: Any, /) -> Operand:
    whole = code.truncated(x if is_number(x) else code.number(x))
    if dtype_of(x) == np.uint64:
        code.check(code.compare(">=", whole, 0), OverflowError, "{} does not fit in an int64", x)
    return whole


def _rounded(name: str, to_integer: bool, code: Arrays, x: Any, /) -> Operand:
    if dtype_of(code.number(x)) != FLOAT:
        return code.converted(x, INTEGER)
    whole = code.compute(name, FLOAT, x)
    return code.truncated(whole) if to_integer else whole


for _name in ("floor", "ceil", "trunc"):
    _means(getattr(math, _name))(partial(_rounded, _name, True))
    _means(getattr(np, _name))(partial(_rounded, _name, False))
_means(np.rint)(partial(_exactly, "rint", FLOAT))


def _to_digits(code: Arrays, x: Any, digits: Any) -> Operand:
    """As Numba and NumPy do it, from the rounded product."""
    if dtype_of(code.number(x)) != FLOAT or type(digits) is not int or not 0 <= digits <= _MOST_DIGITS:
        problem = f"rounding to digits needs a float, and a constant count from 0 to {_MOST_DIGITS}"
        code.refuse(problem, "Scale the number yourself: `round(x / 100) * 100`.")
    scaled = code.binary("*", x, float(10**digits))
    rounded = code.binary("/", code.compute("rint", FLOAT, scaled), float(10**digits))
    return code.select(code.compute("isinf", BOOL, scaled), x, rounded)


@_means(round)
def _round(code: Arrays, number: Any, ndigits: Any = None) -> Operand:
    return _rounded("rint", True, code, number) if ndigits is None else _to_digits(code, number, ndigits)


@_means(np.round, np.around)
def _numpy_round(code: Arrays, a: Any, decimals: Any = 0) -> Operand:
    return _rounded("rint", False, code, a) if decimals == 0 else _to_digits(code, a, decimals)


@_means(abs, np.abs)
def _abs(code: Arrays, x: Any, /) -> Operand:
    x = code.unary("+", x)
    if not isinstance(x, Variable):
        return abs(x)
    return code.compute("fabs", FLOAT, x) if x.dtype == FLOAT else code.greatest(x, code.unary("-", x))


@_means(np.sign)
def _sign(code: Arrays, x: Any, /) -> Operand:
    sign = code.binary("-", code.compare(">", x, 0), code.compare("<", x, 0))
    return code.select(code.compare("!=", x, x), x, sign)


def _numpy_extreme(symbol: str, code: Arrays, a: Any, b: Any, /) -> Operand:
    """NaN, if either is."""
    return code.select(code.binary("|", code.compare(symbol, a, b), code.compare("!=", a, a)), a, b)


def _extreme(better: Callable[..., Operand], code: Arrays, *things: Any) -> Operand:
    items = things if len(things) != 1 else things[0]
    if isinstance(items, tuple) and items:
        return reduce(partial(better, code), items[1:], code.number(items[0]))
    items = code.iterated(items)
    code.check(
        code.compare(">", items.length, 0), ValueError, "an empty sequence has no least or greatest item"
    )
    return code.accumulate(items, items.item(0), partial(better, code))


_means(min)(partial(_extreme, Arrays.least))
_means(max)(partial(_extreme, Arrays.greatest))
_means(np.minimum)(partial(_numpy_extreme, "<"))
_means(np.maximum)(partial(_numpy_extreme, ">"))
_means(np.min, np.amin)(lambda code, a, /: _extreme(partial(_numpy_extreme, "<"), code, a))
_means(np.max, np.amax)(lambda code, a, /: _extreme(partial(_numpy_extreme, ">"), code, a))


@_means(builtins.sum)
def _sum(code: Arrays, items: Any, /, start: Any = 0) -> Operand:
    add = partial(code.binary, "+")
    return (
        reduce(add, items, start)
        if isinstance(items, tuple)
        else code.accumulate(code.iterated(items), start, add)
    )


def _vector(code: Any, a: Any) -> Any:
    if isinstance(a, ArrayView) and len(a.shape) != 1:
        code.refuse(
            "this function takes an array with one axis in a kernel", "Call it on each row, in a loop."
        )
    return a if isinstance(a, ArrayView) else _array(code, a)


@_means(np.sum)
def _numpy_sum(code: Any, a: Any, /) -> Operand:
    a = _vector(code, a)
    if a.dtype.kind != "f" or code.is_in_jitted or (isinstance(a.shape[0], int) and a.shape[0] < 8):
        return _sum(code, a)
    return code.inline(in_python.sum_in_pairs, [a], {})


@_means(np.mean)
def _mean(code: Any, a: Any, /) -> Operand:
    a = _vector(code, a)
    total = _sum(code, a, 0.0) if code.is_in_jitted else code.inline(in_python.sum_in_pairs, [a], {})
    return code.binary("/", total, a.shape[0])


_means(np.argmin)(lambda code, a, /: code.inline(in_python.argmin, [_vector(code, a)], {}))
_means(np.argmax)(lambda code, a, /: code.inline(in_python.argmax, [_vector(code, a)], {}))
_means(any, np.any)(lambda code, items, /: code.inline(in_python.has_true, [items], {}))
_means(all, np.all)(lambda code, items, /: code.inline(in_python.has_no_false, [items], {}))


@_means(np.searchsorted)
def _searchsorted(code: Any, a: Any, v: Any, side: Any = "left") -> Operand:
    return code.inline(in_python.searchsorted, [_vector(code, a), code.number(v), side], {})


@_means(np.interp)
def _interp(code: Any, x: Any, xp: Any, fp: Any) -> Operand:
    return code.inline(in_python.interp, [code.real(x), _vector(code, xp), _vector(code, fp)], {})


@_means(len)
def _len(code: Arrays, items: Any, /) -> Operand:
    return code.iterated(items).length


@_means(range)
def _range(code: Arrays, first: Any, second: Any = None, step: Any = 1, /) -> Iterated:
    given = (0, first, step) if second is None else (first, second, step)
    start, stop, step = (code.whole(x, "an argument of `range`") for x in given)
    code.check(code.compare("!=", step, 0), ValueError, "the step of a range must not be 0")
    if not any(isinstance(x, Variable) for x in (start, stop, step)):
        length: Operand = max(-((start - stop) // (step or 1)), 0)  # type: ignore[operator]
    elif (start, step) == (0, 1):
        length = code.greatest(stop, 0)
    else:
        length = code.compute("range length", INTEGER, start, stop, step)
    return Iterated(length, lambda k: code.binary("+", start, code.binary("*", k, step)))


@_means(enumerate)
def _enumerate(code: Arrays, iterable: Any, start: Any = 0) -> Iterated:
    items, start = code.iterated(iterable), code.whole(start, "the start of `enumerate`")
    return Iterated(items.length, lambda k: (code.binary("+", start, k), items.item(k)), is_iterator=True)


@_means(zip)
def _zip(code: Arrays, first: Any, /, *others: Any, strict: Any = False) -> Iterated:
    columns = [code.iterated(x) for x in (first, *others)]
    for column in columns[1:] if strict else ():
        message = "the arguments of `zip` have the lengths {} and {}"
        lengths = columns[0].length, column.length
        code.check(code.compare("==", *lengths), ValueError, message, *lengths)
    length = reduce(code.least, (column.length for column in columns))
    return Iterated(length, lambda k: tuple(column.item(k) for column in columns), is_iterator=True)


@_means(reversed)
def _reversed(code: Arrays, sequence: Any, /) -> Iterated:
    items = code.iterated(sequence)
    last = code.binary("-", items.length, 1)
    return Iterated(items.length, lambda k: items.item(code.binary("-", last, k)), is_iterator=True)


def _dtype(code: Arrays, given: Any) -> np.dtype:
    dtype = None
    with contextlib.suppress(TypeError, ValueError):
        dtype = np.dtype(given) if isinstance(given, type | str | np.dtype) else None
    if dtype is None or not is_number_dtype(dtype):
        code.refuse(f"an array cannot have the dtype {described(given)}", "Use float64, int64 or bool.")
    return dtype


@_means(np.full)
def _full(code: Arrays, shape: Any, fill_value: Any, dtype: Any = None) -> ArrayView:
    lengths = tuple(code.whole(n, "a length") for n in (shape if isinstance(shape, tuple) else [shape]))
    array = code.allocate(
        lengths, dtype_of(code.number(fill_value)) if dtype is None else _dtype(code, dtype)
    )
    code.write(array, fill_value)
    return array


# `empty` gives zeros too, since what it left there would be another path's numbers.
_means(np.zeros, np.empty)(lambda code, shape, dtype=None: _full(code, shape, 0.0, dtype))
_means(np.ones)(lambda code, shape, dtype=None: _full(code, shape, 1.0, dtype))


@_means(np.zeros_like, np.empty_like)
def _zeros_like(code: Arrays, a: Any, dtype: Any = None) -> ArrayView:
    if not isinstance(a, ArrayView):
        code.refuse(f"an array is needed here, got {described(a)}", "Write `np.zeros(n)`.")
    return _full(code, a.shape, 0, a.dtype if dtype is None else dtype)


@_means(np.array, np.copy)
def _array(code: Arrays, items: Any, /, dtype: Any = None) -> ArrayView:
    def layout(part: Any) -> tuple[tuple[Operand, ...], list[Operand]]:
        """The shape, and an operand of each dtype within."""
        if isinstance(part, ArrayView):
            return part.shape, [Variable(part.dtype)]
        if not isinstance(part, tuple):
            return (), [code.number(part)]
        inner = [layout(item) for item in part] or [((), [0.0])]
        if len({len(shape) for shape, _ in inner}) > 1:
            code.refuse("the items of an array must all have one shape", "Use a tuple.")
        return (len(part), *inner[0][0]), [x for _, operands in inner for x in operands]

    shape, operands = layout(items)
    if not shape:
        code.refuse("a local array needs at least one axis", "Use the number itself.")
    array = code.allocate(shape, common_dtype(operands) if dtype is None else _dtype(code, dtype))
    code.write(array, items)
    return array


ARRAY_METHODS: dict[str, Callable[..., Any]] = {
    **{
        name: FUNCTIONS[getattr(np, name)]
        for name in ("sum", "mean", "min", "max", "argmin", "argmax", "any", "all")
    },
    "copy": Arrays.copy,
    "fill": lambda code, array, value, /: code.write(array, code.number(value)),
}
