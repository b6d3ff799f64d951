"""Prepared samplers as jitted code sees them."""

from functools import cache
from typing import Any

import numpy as np

from variates.interop import Array, Handle, HandleType, require, stand_in, traced
from variates.samplers.data import discrete
from variates.samplers.data.discrete import COUNT, HEADER, LABELS, Discrete
from variates.samplers.sampler import FIELDS, Form, Sampler, is_number
from variates.simd import Value, as_bytes, constant, repeat
from variates.vectors.workspace import FLOAT, INTEGER

_HAS_VALUES = 0  # a word of the header, which is unused in a sampler that jitted code has built


class TracedSampler(Handle):
    public_name = "Sampler"
    read_only = frozenset({"quantile"})
    is_mutable = False

    @staticmethod
    def to_python(variant: Form, owner: Any, setting: int) -> Sampler:
        if isinstance(owner, Sampler):
            return owner
        n, method = int(owner[FIELDS + COUNT]), variant.law.removeprefix("sampler ")
        weights, bits = owner[FIELDS + HEADER :][: 2 * n].reshape(2, n)
        values = bits.view(FLOAT if variant.dtype.kind == "f" else INTEGER).astype(variant.dtype)
        return Discrete(weights.view(FLOAT), values if owner[_HAS_VALUES] else None, method)

    @property
    def _form(self) -> Form:
        return self.variant

    @property
    def _address(self) -> Value:
        return self.block.address()

    def _field(self, index: int) -> Value:
        return self.block.view(np.int64)[index]

    def _labels(self) -> Array:
        dtype = self.variant.labels
        if dtype.kind not in "USMmc":
            raise TypeError(f"values of dtype {dtype} cannot be drawn in jitted code; draw their indices")
        data, n = as_bytes(self._field(FIELDS + LABELS)), self._field(FIELDS + COUNT)
        return Array(data, dtype, [n], [constant(dtype.itemsize, np.int64)])

    def quantile(self, u: Any, *, out: Any = None) -> Any:
        return Sampler._evaluate_quantile(self, u, out)


Sampler._numba_types = staticmethod(cache(lambda form: HandleType(TracedSampler, form, 0)))


def _vector(name: str, given: Any) -> Array:
    array = traced(given)
    if not isinstance(array, Array) or array.ndim != 1 or not is_number(array.dtype):
        raise TypeError(f"{name} must be a one-dimensional array of real numbers, got {given!r}")
    return array


@stand_in(Discrete)
def _discrete(weights: Any, values: Any = None, method: Any = "alias") -> TracedSampler:
    weights, index = _vector("weights", weights), discrete.method_index(method)
    n, values = weights.shape[0], None if values is None else _vector("values", values)
    if values is not None:
        require(
            values.shape[0] == n,
            "values must have the shape of weights, ({},), got ({},)",
            n,
            values.shape[0],
        )
    form = Form(discrete.LAWS_BY_METHOD[method].name, INTEGER if values is None else values.dtype)
    sampler = TracedSampler.allocate(form, 0, FIELDS + discrete.memory_size(n, index))
    fields = sampler.block.view(np.int64) + FIELDS
    sampler.block[_HAS_VALUES] = int(values is not None)
    repeat(n, lambda i: (fields.view(FLOAT) + (HEADER + i)).store(weights[i].astype(FLOAT)))
    if values is not None:
        kind = FLOAT if values.dtype.kind == "f" else INTEGER
        repeat(n, lambda i: (fields.view(kind) + (HEADER + n + i)).store(values[i].astype(kind)))
    discrete.build(fields, n, index, int(values is not None))
    return sampler
