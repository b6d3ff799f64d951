"""NumPy's array objects, through their public fields and NumPy's C interface. See `objects`."""

import ctypes
from typing import NamedTuple

import llvmlite.binding
import numpy as np
from numpy._core.multiarray import _ARRAY_API  # type: ignore[attr-defined]

from variates.interop import objects
from variates.interop.symbols import call_c, capsule_pointer
from variates.simd.control import repeat
from variates.simd.pointers import Pointer, on_stack
from variates.simd.tracing import as_bytes, as_integers
from variates.simd.values import Value, constant

CONTIGUOUS, WRITEABLE = 0x1, 0x400  # flags
ARRAY = objects.known("ndarray", np.ndarray)
_DATA, _NDIM, _SHAPE, _STRIDES, _BASE, _DTYPE, _FLAGS = range(objects.HEADER, objects.HEADER + 7)
_KIND, _ITEMSIZE = objects.HEADER + 1, objects.HEADER + 3  # of a dtype


def _name_functions(**places: int) -> None:
    """NumPy exports its functions as a table, in which they keep their places."""
    table = ctypes.cast(capsule_pointer(_ARRAY_API, None), ctypes.POINTER(ctypes.c_void_p))
    for name, place in places.items():
        llvmlite.binding.add_symbol(f"variates_{name}", table[place])


_name_functions(PyArray_Scalar=60, PyArray_NewFromDescr=94, PyArray_EquivTypes=182)


class Fields(NamedTuple):
    data: Pointer
    ndim: Value
    shape: Pointer
    strides: Pointer
    dtype: Pointer
    flags: Value

    @classmethod
    def of(cls, array: Pointer) -> "Fields":
        ndim, flags = ((array + place).view(np.int32)[0].astype(np.int64) for place in (_NDIM, _FLAGS))
        shape, strides, dtype = (as_integers(array[place]) for place in (_SHAPE, _STRIDES, _DTYPE))
        return cls(as_bytes(array[_DATA]), ndim, shape, strides, dtype, flags)

    def size(self) -> Value:
        return repeat(self.ndim, lambda axis, count: (count * self.shape[axis],), 1)[0]

    def itemsize(self) -> Value:
        return self.dtype[_ITEMSIZE]

    def holds_numbers(self) -> Value:
        """Integers or floats of at most 64 bits."""
        kind = (self.dtype + _KIND).view(np.uint8)[0]
        return ((kind == ord("f")) | (kind == ord("i")) | (kind == ord("u"))) & (self.itemsize() <= 8)

    def has_flags(self, flags: int) -> Value:
        """An array that would warn of a write, by the sign bit, does not count as writeable."""
        return (self.flags & flags == flags) & ((self.flags >= 0) | (flags & WRITEABLE == 0))

    def has_dtype(self, dtype: Pointer) -> Value:
        return call_c("variates_PyArray_EquivTypes", np.uint8, self.dtype, dtype) != 0


def _null() -> Pointer:
    return as_bytes(constant(0, np.int64))


def new_array(ndim: Value, shape: Pointer, dtype: Pointer) -> Value:
    """A new reference, as `np.empty` would give."""
    objects.new_reference(dtype)  # which the array takes over
    defaults = _null(), _null(), constant(0, np.int32), _null()
    return call_c(
        "variates_PyArray_NewFromDescr", Pointer, ARRAY(), dtype, ndim.astype(np.int32), shape, *defaults
    )


def new_scalar(number: Value, dtype: Pointer) -> Value:
    """A new reference to one of NumPy's scalars."""
    cell = on_stack([0])
    cell.view(number.dtype).store(number)
    return call_c("variates_PyArray_Scalar", Pointer, cell, dtype, _null())
