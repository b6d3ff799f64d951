"""Lazy results of a kernel. Each chunk runs its own paths, from the same children as one eager call."""

import copy
import dataclasses
import itertools
import math
import operator
import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

from variates.dask.graphs import template_of
from variates.dask.places import Places
from variates.engines import Engine
from variates.generator import Generator
from variates.kernels import Kernel
from variates.kernels.arguments import Each, Packed
from variates.kernels.calling import Call, shape_of_paths
from variates.kernels.program import Program, leaves, nested_like, tuple_like


@dataclasses.dataclass(frozen=True)
class _Later:
    """Stands for an argument that each task is handed, as the one at this place."""

    place: int
    is_each: bool


@dataclasses.dataclass(frozen=True)
class _Paths:
    """All that a task needs. It holds the program and not the function, so a worker needs no source."""

    program: Program
    is_cached: bool
    engine: Engine
    first_child: int
    places: Places
    values: list[Any]

    def packed(self, handed: Sequence[Any]) -> Packed:
        packed = Packed()
        for value in self.values:
            if isinstance(value, _Later):
                array = np.asarray(handed[value.place], order="C")
                value = Each(array) if value.is_each else array
            packed.add("an argument", value)
        return packed


def _run_chunk(paths: _Paths, box: np.ndarray, *handed: Any) -> list[np.ndarray]:
    packed, done = paths.packed(handed), 0
    results = [np.empty(box[:, 1] - box[:, 0], dtype) for dtype in leaves(paths.program.returns)]
    for start, stop in paths.places.runs(box.tolist()).tolist():
        out = nested_like(paths.program.returns, (x.reshape(-1)[done:][: stop - start] for x in results))
        Call(paths.program, paths.is_cached, paths.engine, packed, None, out).run(
            paths.first_child + start, 1, start
        )
        done += stop - start
    return results


def _mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, tuple) and not isinstance(value, Each):
        return tuple_like(type(value), [_mapped(item, change) for item in value])
    return change(value)


def _stand_in(value: Any) -> Any:
    """Of the kind that a task will see."""
    if isinstance(value, Each):
        return Each(_stand_in(value.values))
    if dask.is_dask_collection(value) and hasattr(value, "dtype"):
        return np.zeros((0,) * value.ndim, value.dtype)
    return value


def _chunks_of(each: Sequence[Any], chunks: Any) -> Any:
    lazy = [x for x in each if isinstance(x, da.Array)]
    return lazy[0].chunks[:1] if lazy and isinstance(chunks, str) and chunks == "auto" else chunks


def lazy_paths(
    rng: Generator,
    kernel: Kernel,
    arguments: Sequence[Any],
    keywords: Mapping[str, Any],
    size: Any,
    chunks: Any,
) -> Any:
    given: list[Any] = []

    def note(value: Any) -> Any:
        array = value.values if isinstance(value, Each) else value
        if dask.is_dask_collection(array):
            array = da.asarray(array)
        elif type(array) is np.ndarray:
            array = array.copy()  # the caller may change it before the tasks run
        given.append(Each(array) if isinstance(value, Each) else array)
        return _stand_in(given[-1])

    positional, named = (
        _mapped(tuple(arguments), note),
        {name: _mapped(x, note) for name, x in keywords.items()},
    )
    translation, _ = kernel._translated(positional, named, rng.bit_generator.machine)
    program = translation.program
    if program.written or program.returns is None:
        raise TypeError("a lazy kernel must return its results, and cannot write to the rows of `each`")
    each = [x.values for x in given if isinstance(x, Each)]
    if any(math.isnan(x.shape[0]) for x in each):
        raise ValueError("an array of `each` must have known chunk sizes; call compute_chunk_sizes()")
    shape = shape_of_paths(size, [], {f"array {k + 1} of `each`": len(x) for k, x in enumerate(each)})
    cuts = template_of(shape, _chunks_of(each, chunks), np.dtype(float)).chunks
    read = [x.copy() if isinstance(x, np.ndarray) else x for x in translation.globals]
    values, handed = _split([*given, *read], cuts)
    with rng._lock:
        engine = copy.copy(rng.bit_generator)
        # Nothing tells whether two jitted functions are alike.
        token = tokenize(
            engine.state, program.digest, given, translation.globals, cuts, program.callees and uuid.uuid4()
        )
        first = rng.bit_generator._reserve(math.prod(shape)).start
    paths = _Paths(program, kernel._is_cached, engine, first, Places(shape, np.asarray(1)), values)
    return _arrays(f"{kernel.__name__}-{token}", paths, handed, cuts)


def _split(given: list[Any], cuts: Any) -> tuple[list[Any], list[tuple[da.Array, bool]]]:
    """The values that all tasks share, and the lazy arrays of which each gets one chunk."""
    values: list[Any] = []
    handed: list[tuple[da.Array, bool]] = []
    for value in given:
        if isinstance(value, Each):
            chunks = (*cuts, *(-1,) * (value.values.ndim - 1))
            handed.append((da.asarray(value.values, chunks=chunks).rechunk(chunks), True))
        elif isinstance(value, da.Array):
            handed.append((value.rechunk(-1), False))
        else:
            values += [] if callable(value) else [value]
            continue
        values.append(_Later(len(handed) - 1, handed[-1][1]))
    return values, handed


def _arrays(name: str, paths: _Paths, handed: list[tuple[da.Array, bool]], cuts: Any) -> Any:
    shared = dask.delayed(paths, name=f"start-{name}", traverse=False)
    edges = [list(itertools.pairwise(itertools.accumulate(sizes, initial=0))) for sizes in cuts]
    tasks = {}
    for index in np.ndindex(*map(len, cuts)):
        box = np.array([spans[k] for spans, k in zip(edges, index, strict=True)], np.int64).reshape(-1, 2)
        keys = [(x.name, *(index if is_each else ()), *(0,) * (x.ndim - is_each)) for x, is_each in handed]
        tasks[name, *index] = (_run_chunk, shared.key, box, *keys)
    graph = HighLevelGraph.from_collections(name, tasks, [shared, *(x for x, _ in handed)])

    def result(place: int, dtype: np.dtype) -> da.Array:
        own = f"result-{place}-{name}"
        picks = {(own, *key[1:]): (operator.getitem, key, place) for key in tasks}
        whole = HighLevelGraph({**graph.layers, own: picks}, {**graph.dependencies, own: {name}})
        return da.Array(whole, own, cuts, meta=np.empty((0,) * len(cuts), dtype))

    returns = paths.program.returns
    return nested_like(returns, itertools.starmap(result, enumerate(leaves(returns))))
