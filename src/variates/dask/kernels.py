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
from variates.kernels.calling import Paths, balance, shape_of_paths
from variates.kernels.job import Stretch
from variates.kernels.program import Program, leaves, nested_like, tuple_like
from variates.kernels.translation.whole import Purpose


@dataclasses.dataclass(frozen=True)
class _Later:
    """Stands for an argument that each task is handed, as the one at this place."""

    place: int
    is_each: bool


@dataclasses.dataclass(frozen=True)
class SharedPaths:
    """All that a task needs. It holds the program and not the function, so a worker needs no source."""

    program: Program
    is_cached: bool
    engine: Engine
    first_child: int
    point_bits: int
    values: list[Any]

    def compiled(self, handed: Sequence[Any]) -> Paths:
        packed = Packed()
        for value in self.values:
            if isinstance(value, _Later):
                array = np.asarray(handed[value.place], order="C")
                value = Each(array) if value.is_each else array
            packed.add("an argument", value)
        return Paths(self.program, self.is_cached, self.engine, packed, self.point_bits)


def _run_chunk(shared: SharedPaths, places: Places, box: np.ndarray, *handed: Any) -> list[np.ndarray]:
    paths, done = shared.compiled(handed), 0
    results = [np.empty(box[:, 1] - box[:, 0], dtype) for dtype in leaves(shared.program.returns)]
    for start, stop in places.runs(box.tolist()).tolist():
        paths.run(
            [x.reshape(-1)[done:] for x in results],
            Stretch(range(stop - start), start),
            shared.first_child,
            1,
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


class LazyCall:
    """A kernel's call whose arguments may be lazy. It keeps copies of the arrays that are not."""

    def __init__(
        self,
        rng: Generator,
        kernel: Kernel,
        arguments: Sequence[Any],
        keywords: Mapping[str, Any],
        purpose: Purpose,
    ) -> None:
        self._rng, self._is_cached = rng, kernel._is_cached
        self._given: list[Any] = []
        self.chunks = keywords.get("chunks", "auto")
        positional = _mapped(tuple(arguments), self._note)
        named = {name: _mapped(x, self._note) for name, x in keywords.items() if name != "chunks"}
        translation, _ = kernel._translated(positional, named, rng.bit_generator.machine, purpose)
        self.program = translation.program
        if self.program.written or self.program.returns is None:
            raise TypeError("a lazy kernel must return its results, and cannot write to the rows of `each`")
        self.each = [x.values for x in self._given if isinstance(x, Each)]
        if any(math.isnan(x.shape[0]) for x in self.each):
            raise ValueError("an array of `each` must have known chunk sizes; call compute_chunk_sizes()")
        self.lengths = {f"array {k + 1} of `each`": len(x) for k, x in enumerate(self.each)}
        self._given += [x.copy() if isinstance(x, np.ndarray) else x for x in translation.globals]

    def _note(self, value: Any) -> Any:
        array = value.values if isinstance(value, Each) else value
        if dask.is_dask_collection(array):
            array = da.asarray(array)
        elif type(array) is np.ndarray:
            array = array.copy()  # the caller may change it before the tasks run
        self._given.append(Each(array) if isinstance(value, Each) else array)
        return _stand_in(self._given[-1])

    def start(self, children: int, point_bits: int) -> tuple[Any, list[tuple[Any, bool]]]:
        """Take the children. Gives a delayed `SharedPaths`, and the arrays that each task is handed.

        Those come with whether they are of `each`.
        """
        values: list[Any] = []
        handed: list[tuple[Any, bool]] = []
        for value in self._given:
            if isinstance(value, Each | da.Array):
                handed.append((value.values, True) if isinstance(value, Each) else (value.rechunk(-1), False))
                values.append(_Later(len(handed) - 1, handed[-1][1]))
            elif not callable(value):
                values.append(value)
        program = self.program
        with self._rng._lock:
            engine = copy.copy(self._rng.bit_generator)
            # Nothing tells whether two jitted functions are alike.
            token = tokenize(
                engine.state, program.digest, self._given, point_bits, program.callees and uuid.uuid4()
            )
            first = self._rng.bit_generator._reserve(children).start
        shared = SharedPaths(program, self._is_cached, engine, first, point_bits, values)
        return dask.delayed(shared, name=f"start-{token}", traverse=False), handed


def lazy_paths(
    rng: Generator,
    kernel: Kernel,
    arguments: Sequence[Any],
    keywords: Mapping[str, Any],
    size: Any,
    sampling: str,
    scramblings: int,
) -> Any:
    call = LazyCall(rng, kernel, arguments, keywords, Purpose(sampling))
    shape = shape_of_paths(size, [], call.lengths)
    cuts = template_of(shape, _chunks_of(call.each, call.chunks), np.dtype(float)).chunks
    shared, handed = call.start(*balance(sampling, math.prod(shape), scramblings))
    chunked = [(in_chunks(x, cuts) if is_each else x, is_each) for x, is_each in handed]
    name = f"{kernel.__name__}-{tokenize(shared.key, cuts)}"
    return _arrays(name, shared, call.program.returns, chunked, cuts)


def in_chunks(each: Any, cuts: Any) -> da.Array:
    chunks = (*cuts, *(-1,) * (each.ndim - 1))
    return da.asarray(each, chunks=chunks).rechunk(chunks)


def _arrays(name: str, shared: Any, returns: Any, handed: list[tuple[da.Array, bool]], cuts: Any) -> Any:
    places = Places(tuple(map(sum, cuts)), np.asarray(1))
    edges = [list(itertools.pairwise(itertools.accumulate(sizes, initial=0))) for sizes in cuts]
    tasks = {}
    for index in np.ndindex(*map(len, cuts)):
        box = np.array([spans[k] for spans, k in zip(edges, index, strict=True)], np.int64).reshape(-1, 2)
        keys = [(x.name, *(index if is_each else ()), *(0,) * (x.ndim - is_each)) for x, is_each in handed]
        tasks[name, *index] = (_run_chunk, shared.key, places, box, *keys)
    graph = HighLevelGraph.from_collections(name, tasks, [shared, *(x for x, _ in handed)])

    def result(place: int, dtype: np.dtype) -> da.Array:
        own = f"result-{place}-{name}"
        picks = {(own, *key[1:]): (operator.getitem, key, place) for key in tasks}
        whole = HighLevelGraph({**graph.layers, own: picks}, {**graph.dependencies, own: {name}})
        return da.Array(whole, own, cuts, meta=np.empty((0,) * len(cuts), dtype))

    return nested_like(returns, itertools.starmap(result, enumerate(leaves(returns))))
