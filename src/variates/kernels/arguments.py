"""A caller's arguments as kinds and words, whether the caller is Python or jitted code."""

import struct
from typing import Any, NamedTuple

import numpy as np

from variates.interop import Array, Text, stand_in
from variates.kernels.kinds import ArrayKind, ConstantKind, Kind, NumberKind, SamplerKind, TupleKind
from variates.kernels.program import BOOL, FLOAT, INTEGER
from variates.samplers.jitted import TracedSampler
from variates.samplers.sampler import Sampler, is_number
from variates.simd import Value, to_cell

_NUMBERS = {dtype: NumberKind(dtype) for dtype in (BOOL, INTEGER, FLOAT)}
_NOT_AN_ARRAY = "each needs an array with one entry for each path, got {!r:.80}"


class Each(NamedTuple):
    """What `each` returns."""

    values: Any


def each(values: Any) -> Each:
    """Mark an argument of a kernel as having one entry for each path.

    Parameters
    ----------
    values : array_like
        Path i gets `values[i]`: a number, or a row of an array, which it may write. The length is the number
        of paths, so the call needs no `size`.

    Examples
    --------
    >>> @va.kernel
    ... def wait(rng, mean):
    ...     return rng.exponential(mean)
    >>> wait(va.default_rng(1), va.each([1.0, 10.0, 100.0])).round(1)
    array([  1.4,   2.3, 133.4])
    """
    is_lazy = hasattr(values, "__dask_graph__")
    array = values if is_lazy else np.asanyarray(values)
    if not array.ndim:
        raise TypeError(_NOT_AN_ARRAY.format(values))
    if not is_lazy and isinstance(values, list | tuple):
        array.flags.writeable = False  # what paths wrote to this copy would be lost
    return Each(array)


@stand_in(each)
def _each(values: Any) -> Each:
    if not isinstance(values, Array) or values.whole is None or not values.ndim:
        raise TypeError(_NOT_AN_ARRAY.format(values))
    return Each(values.whole)


class Packed:
    """Gathers the words of arguments, and notes their arrays."""

    def __init__(self) -> None:
        self.words: list[Any] = []
        self.arrays: list[tuple[str, Any, ArrayKind]] = []

    def add(self, name: str, value: Any) -> Kind:
        if type(value) is float:
            self.words.append(struct.unpack("q", struct.pack("d", value))[0])
            return _NUMBERS[FLOAT]
        if isinstance(value, bool | int | float | np.number | np.bool_):
            return self._add_number(name, value)
        if isinstance(value, Value):
            return self._add_traced_number(name, value)
        if isinstance(value, Each):
            return self._add_array(name, value.values, True)
        if isinstance(value, np.ndarray | Array):
            return self._add_array(name, value, False) if value.ndim else self.add(name, _item(value))
        if isinstance(value, Sampler | TracedSampler):
            self.words.append(value._address)
            return SamplerKind(value._form)
        if isinstance(value, tuple):
            return TupleKind(type(value), tuple(self.add(name, item) for item in value))
        if value is None or isinstance(value, str | np.dtype) or callable(value):
            return ConstantKind(value)
        raise TypeError(f"{name} cannot be {_refused(value)}")

    def add_global(self, value: Any, as_traced: Any = None) -> Kind:
        """An array or a sampler that a kernel reads by name. Jitted code holds it as a constant."""
        return self.add("a global", as_traced(value) if as_traced else value)

    def _add_number(self, name: str, value: Any) -> Kind:
        if isinstance(value, bool | np.bool_):
            self.words.append(int(value))
            return _NUMBERS[BOOL]
        if isinstance(value, float):
            return self.add(name, float(value))
        if not isinstance(value, int) and value.dtype.kind not in "iu":
            raise _not_64_bit(name, value.dtype)
        if not -(2**63) <= int(value) < 2**63:
            raise OverflowError(f"{name} must fit in an int64, got {value}; pass float({name})")
        self.words.append(int(value))
        return _NUMBERS[INTEGER]

    def _add_traced_number(self, name: str, value: Value) -> Kind:
        if value.dtype.kind == "f" and value.dtype != FLOAT:
            raise _not_64_bit(name, value.dtype)
        self.words.append(to_cell(value))
        return NumberKind(value.dtype if value.dtype in (*_NUMBERS, np.uint64) else INTEGER)

    def _add_array(self, name: str, array: Any, is_each: bool) -> Kind:
        if isinstance(array, np.ma.MaskedArray | np.matrix) or not isinstance(array, np.ndarray | Array):
            raise TypeError(f"{name} cannot be {_refused(array)}")
        if not is_number(array.dtype):
            raise TypeError(
                f"{name} must hold real numbers in the machine's byte order, got the dtype {array.dtype}; "
                "convert it with `astype`"
            )
        address: Any
        if isinstance(array, Array):
            address, is_writeable, is_dense = array.data.address(), array.is_writeable, array.is_contiguous
        else:
            address, is_writeable = array.ctypes.data, array.flags.writeable
            is_dense = array.strides[-1] == array.itemsize or array.shape[-1] < 2 or not array.size
        self.words += [address, *array.shape, *array.strides]
        kind = ArrayKind(
            array.dtype, array.ndim, is_each, is_each and array.ndim > 1 and is_writeable, is_dense
        )
        self.arrays.append((name, array, kind))
        return kind


def spelt(kind: Kind) -> str:
    match kind:
        case NumberKind():
            return str(kind.dtype)
        case ArrayKind():
            array = f"{kind.dtype}[{', '.join(':' * kind.ndim)}]"
            return f"each({array})" if kind.is_each else array
        case TupleKind():
            return f"({', '.join(map(spelt, kind.items))})"
        case SamplerKind():
            return "sampler"
    return getattr(kind.value, "__name__", None) or repr(kind.value)


def _item(array: Any) -> Any:
    return array[0] if isinstance(array, Array) else array[()]


def _not_64_bit(name: str, dtype: np.dtype) -> TypeError:
    return TypeError(f"{name} must be a float64, an integer or a bool, got a {dtype}; pass float({name})")


def _refused(value: Any) -> str:
    if isinstance(value, Text):
        return "a string that is known only at run time; pass a constant"
    if hasattr(value, "__dask_graph__"):
        return "a Dask array here; give the kernel a generator of variates.dask"
    if isinstance(value, list) or hasattr(value, "__array__"):
        return f"a {type(value).__name__}; pass a plain NumPy array, such as np.asarray of it"
    if hasattr(value, "bit_generator"):
        return "a generator: a kernel takes only one, as its first argument"
    return (
        f"{value!r:.80}: a kernel takes numbers, arrays, prepared samplers, functions, and tuples or named "
        "tuples of them"
    )
