"""Lazy arrays of the laws that give one number at a time."""

import dataclasses
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import dask
import dask.array as da
import numpy as np

from variates.bulk.tiles import Plan
from variates.dask.graphs import Task, lazy_array, template_of
from variates.distributions.law import LAWS, Law, Method
from variates.generator import Generator, default_rng
from variates.generator.python.arguments import as_parameters, common_shape, shapes_of
from variates.shapes import as_shape

_MOST_CHECKED = 2**24  # combinations of parameters that are checked before the graph is built


@dataclasses.dataclass(frozen=True)
class _ScalarTask(Task):
    law: str
    dtype: np.dtype
    method: str

    def plan(self, rng: Generator, parameters: Sequence[Any]) -> Plan:
        law = LAWS[self.law]
        return rng._entry_points(law, as_parameters(law, parameters), self.dtype, self.method).plan

    def draw(self, rng: Generator, parameters: Sequence[Any], shape: tuple[int, ...]) -> np.ndarray:
        return rng._draw(LAWS[self.law], tuple(parameters), shape, self.dtype, self.method, None)

    def has_kernel(self, plan: Plan) -> bool:
        return bool(plan.kernel)


def lazy_scalars(
    rng: Generator, law: Law, given: Sequence[Any], size: Any, dtype: Any, method: Any, chunks: Any
) -> da.Array:
    # The words that `integers` takes depend on its bounds, and the next array begins after them.
    given = dask.compute(*given, traverse=False) if law.wide else given
    lazy = {k: da.asarray(x) for k, x in enumerate(given) if dask.is_dask_collection(x)}
    stand_ins = tuple(np.empty(0, lazy[k].dtype) if k in lazy else x for k, x in enumerate(given))
    arrays = as_parameters(law, stand_ins)
    entries = rng._entry_points(law, arrays, dtype, method)
    parameters = [lazy[k] if k in lazy else array.copy() for k, array in enumerate(arrays)]
    for k, parameter in lazy.items():
        if math.isnan(parameter.size):
            raise ValueError(f"{law.parameters[k]} must have known chunk sizes; call compute_chunk_sizes()")
    wanted = None if size is None else as_shape(size)
    common = common_shape(shapes_of(law, parameters), wanted)
    template = template_of(common if wanted is None else wanted, chunks, entries.dtype)
    task, scratch = (
        _ScalarTask(law.name, entries.dtype, entries.spec.method_name),
        default_rng(0, threads=1),
    )
    if not lazy and math.prod(common) <= _MOST_CHECKED and (template.size or law.checks_empty):
        task.draw(scratch, parameters, common)
    words = scratch._draw(_counting(law), tuple(parameters), common, np.int8, None, None) if law.wide else 1
    return lazy_array(rng, task, entries.plan, template, parameters, words)


@cache
def _counting(law: Law) -> Law:
    """A law whose values are the numbers of words that another takes."""
    assert law.wide
    is_wide = law.wide[0]

    def count(word: Any, *parameters: Any) -> Any:
        return (word & 0) + is_wide(*parameters).astype(np.uint64) + 1

    return Law(
        f"words of {law.name}",
        {"count": Method(count)},
        law.parameters,
        shape_count=law.shape_count,
        dtypes=(np.dtype(np.int8),),
        whole_parameters=law.whole_parameters,
    )
