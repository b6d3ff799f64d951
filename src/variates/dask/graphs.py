"""A lazy array whose chunks each start from the engine's state at the start of the whole array."""

import copy
import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize

from variates.bulk import runs
from variates.bulk.tiles import Plan
from variates.dask.places import Places
from variates.engines import Engine
from variates.generator import Generator

_MOST_VALUES = 2**61


@dataclasses.dataclass(frozen=True)
class Task:
    """What is drawn. It is sent to other processes, so it holds no address of compiled code."""

    def plan(self, rng: Generator, parameters: Sequence[Any]) -> Plan:
        """One that gets its words as the draw does."""
        raise NotImplementedError

    def draw(self, rng: Generator, parameters: Sequence[Any], shape: tuple[int, ...]) -> np.ndarray:
        raise NotImplementedError

    def has_kernel(self, plan: Plan) -> bool:
        return True


@dataclasses.dataclass(frozen=True)
class _Start:
    engine: Engine
    places: Places
    task: Task


def template_of(shape: tuple[int, ...], chunks: Any, dtype: np.dtype) -> da.Array:
    if math.prod(shape) > _MOST_VALUES:
        raise ValueError(f"size must be at most 2**61 values in all, got {shape}")
    # Dask cannot choose chunks for objects, whose size it does not know.
    return da.empty(shape, chunks=chunks, dtype=np.intp if dtype.hasobject else dtype).astype(dtype)


def lazy_array(
    rng: Generator, task: Task, plan: Plan, template: da.Array, parameters: Sequence[Any], words: Any = 1
) -> da.Array:
    """What `rng` would draw, where each cell takes `words`. It moves on as if it had drawn."""
    places, aligned = Places(template.shape, np.asarray(words)), [_aligned(x, template) for x in parameters]
    with rng._lock:
        start = _Start(copy.copy(rng.bit_generator), places, task)
        token = tokenize(start.engine.state, task, template.chunks, aligned)
        runs.skip(plan, rng.bit_generator._block, places.total)
    return da.map_blocks(
        _chunk,
        dask.delayed(start, name=f"start-{token}", traverse=False),
        template,
        *aligned,
        name=f"variates-{token}",
        chunks=template.chunks,
        meta=np.empty((0,) * template.ndim, template.dtype),
    )


def _aligned(parameter: Any, template: da.Array) -> Any:
    """A parameter whose chunks line up with the result's."""
    if not isinstance(parameter, da.Array) and parameter.ndim == 0:
        return parameter
    own = template.chunks[template.ndim - parameter.ndim :]
    chunks = tuple(cuts if n == sum(cuts) else (1,) for cuts, n in zip(own, parameter.shape, strict=True))
    return parameter.rechunk(chunks) if isinstance(parameter, da.Array) else da.from_array(parameter, chunks)


def _chunk(start: _Start, template: np.ndarray, *parameters: Any, block_info: Any = None) -> np.ndarray:
    shape, dtype = template.shape, template.dtype
    if template.size == 0:
        return np.empty(shape, dtype)
    rng, task = Generator(copy.copy(start.engine), threads=1), start.task
    plan, block = task.plan(rng, parameters), rng.bit_generator._block
    edges = start.places.runs(block_info[None]["array-location"])
    if len(edges) == 1:
        runs.skip(plan, block, edges[0, 0])
        return task.draw(rng, parameters, shape)
    gathered = runs.gather(plan, block, edges)
    if not task.has_kernel(plan):
        return gathered.view(dtype).reshape(shape)
    with runs.replaying(block, gathered):
        return task.draw(rng, parameters, shape)
