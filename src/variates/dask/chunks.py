"""One lazy array: its graph, and the task that makes a chunk from the engine's state at the array's start."""

import copy
import dataclasses
import math
from functools import cache
from typing import Any, NamedTuple

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize

from variates.bulk import runs
from variates.dask.places import Places
from variates.distributions.law import LAWS, Law, Method
from variates.engines import Engine
from variates.generator import Generator, default_rng
from variates.generator.arguments import common_shape, shapes_of
from variates.shapes import as_shape

_MOST_VALUES = 2**61
_MOST_CHECKED = 2**24  # combinations of parameters that are checked before the graph is built


@dataclasses.dataclass(frozen=True)
class _Draw:
    engine: Engine
    law: str
    dtype: np.dtype
    method: str
    places: Places


class Request(NamedTuple):
    """The arguments of `SamplingMethods._draw`."""

    law: Law
    parameters: tuple[Any, ...]
    size: Any
    dtype: Any
    method: Any


def lazy_array(rng: Generator, request: Request, chunks: Any) -> da.Array:
    """What `rng` would draw. It moves on as if it had."""
    law, scratch = request.law, default_rng(0, threads=1)
    # The words that `integers` takes depend on its bounds, and the next array begins after them.
    given = dask.compute(*request.parameters, traverse=False) if law.wide else request.parameters
    is_lazy = [dask.is_dask_collection(x) for x in given]
    given = [da.asarray(x) if lazy else x for x, lazy in zip(given, is_lazy, strict=True)]
    sampler, arrays = rng._prepare(
        law,
        tuple(np.empty(0, x.dtype) if lazy else x for x, lazy in zip(given, is_lazy, strict=True)),
        request.dtype,
        request.method,
    )
    parameters = [x if lazy else array.copy() for x, array, lazy in zip(given, arrays, is_lazy, strict=True)]
    common, shape = _shapes(law, parameters, request.size)
    dtype, method = sampler.dtype, sampler.recipe.method_name
    template = da.empty(shape, chunks=chunks, dtype=dtype)
    if not any(is_lazy) and math.prod(common) <= _MOST_CHECKED and (template.size or law.checks_empty):
        scratch._draw(law, tuple(parameters), common, dtype, method, None)
    words = scratch._draw(_counting(law), tuple(parameters), common, np.int8, None, None) if law.wide else 1
    places = Places(shape, np.asarray(words))
    aligned = [_aligned(x, template) for x in parameters]
    with rng._lock:
        draw = _Draw(copy.copy(rng.bit_generator), law.name, dtype, method, places)
        runs.skip(sampler.plan, rng.bit_generator._block, places.total)
    token = tokenize(draw.engine.state, law.name, dtype, method, template.chunks, aligned)
    return da.map_blocks(
        _chunk,
        dask.delayed(draw, name=f"draw-{token}", traverse=False),
        template,
        *aligned,
        name=f"{law.name}-{token}",
        chunks=template.chunks,
        meta=np.empty((0,) * len(shape), dtype),
    )


def _shapes(law: Law, parameters: list[Any], size: Any) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """That of the parameters together, and that of the result."""
    for name, parameter in zip(law.parameters, parameters, strict=True):
        if math.isnan(parameter.size):
            raise ValueError(f"{name} must have known chunk sizes; call its compute_chunk_sizes()")
    wanted = None if size is None else as_shape(size)
    common = common_shape(shapes_of(law, parameters), wanted)
    if math.prod(wanted or common) > _MOST_VALUES:
        raise ValueError(f"size must be at most 2**61 values in all, got {wanted or common}")
    return common, common if wanted is None else wanted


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
        shapes=law.shapes,
        dtypes=(np.dtype(np.int8),),
        whole_parameters=law.whole_parameters,
    )


def _aligned(parameter: Any, template: da.Array) -> Any:
    """A parameter whose chunks line up with the result's."""
    if not isinstance(parameter, da.Array) and parameter.ndim == 0:
        return parameter
    own = template.chunks[template.ndim - parameter.ndim :]
    chunks = tuple(cuts if n == sum(cuts) else (1,) for cuts, n in zip(own, parameter.shape, strict=True))
    return parameter.rechunk(chunks) if isinstance(parameter, da.Array) else da.from_array(parameter, chunks)


def _chunk(draw: _Draw, template: np.ndarray, *parameters: Any, block_info: Any = None) -> np.ndarray:
    if template.size == 0:
        return np.empty(template.shape, draw.dtype)
    rng, law = Generator(copy.copy(draw.engine), threads=1), LAWS[draw.law]
    plan, block = rng._prepare(law, parameters, draw.dtype, draw.method)[0].plan, rng.bit_generator._block
    edges = draw.places.runs(block_info[None]["array-location"])
    request = law, parameters, template.shape, draw.dtype, draw.method, None
    if len(edges) == 1:
        runs.skip(plan, block, edges[0, 0])
        return rng._draw(*request)
    tape = runs.gather(plan, block, edges)
    if not plan.kernel:
        return tape.view(draw.dtype).reshape(template.shape)
    with runs.replaying(block, tape):
        return rng._draw(*request)
