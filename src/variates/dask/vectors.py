"""Lazy arrays of vectors, choices, permutations and prepared samplers."""

import copy
import dataclasses
import inspect
from collections.abc import Callable, Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from variates.bulk.tiles import Plan
from variates.dask.graphs import Task, lazy_array, template_of
from variates.dask.scalars import lazy_scalars
from variates.distributions.integers import INTEGERS
from variates.generator import Generator, default_rng
from variates.generator.methods.prepared import check_sampler
from variates.generator.python.arguments import as_parameter, common_shape
from variates.samplers import Sampler
from variates.shapes import as_shape
from variates.vectors.directions import uniform_direction, vonmises_fisher
from variates.vectors.multivariate_normal import NORMALS, multivariate_normal
from variates.vectors.multivariate_t import multivariate_t
from variates.vectors.splits import multinomial
from variates.vectors.wishart import wishart
from variates.vectors.workspace import Workspace

# An antithetic twin flips the words of these laws as it does a normal variate's.
_OF_NORMALS = (multivariate_normal, multivariate_t, uniform_direction, vonmises_fisher, wishart)
_CENTRES: dict[Any, str] = {multivariate_normal: "mean", multivariate_t: "loc"}  # which may be stacks


def _own_axes(function: Callable[..., Any]) -> int:
    return 2 if function is wishart else 1


@dataclasses.dataclass(frozen=True)
class _VectorTask(Task):
    function: Callable[..., Any]
    arguments: dict[str, Any]

    def plan(self, rng: Generator, parameters: Sequence[Any]) -> Plan:
        return rng._run(Workspace.words_plan, NORMALS.method.mirror if self.function in _OF_NORMALS else -1)

    def draw(self, rng: Generator, parameters: Sequence[Any], shape: tuple[int, ...]) -> np.ndarray:
        own = {"size": shape[: -_own_axes(self.function)]}
        if self.function is multinomial:
            own |= {"n": parameters[0][..., 0], "pvals": parameters[1]}
        elif parameters:
            own[_CENTRES[self.function]] = parameters[0]
        return rng._run(self.function, *(self.arguments | own).values())


@dataclasses.dataclass(frozen=True)
class _ChoiceTask(Task):
    p: np.ndarray

    def plan(self, rng: Generator, parameters: Sequence[Any]) -> Plan:
        return rng._run(Workspace.words_plan)

    def draw(self, rng: Generator, parameters: Sequence[Any], shape: tuple[int, ...]) -> np.ndarray:
        return rng.choice(len(self.p), shape, p=self.p)


def _with_whole_vectors(chunks: Any, ndim: int, own_axes: int = 1) -> Any:
    """`chunks` is for the `ndim` axes of `size`. No chunk cuts a vector or a matrix."""
    if isinstance(chunks, tuple | list):
        return (*(chunks[:ndim] if len(chunks) == ndim + own_axes else chunks), *[-1] * own_axes)
    whole = dict.fromkeys(range(ndim, ndim + own_axes), -1)
    return (chunks if isinstance(chunks, dict) else dict.fromkeys(range(ndim), chunks)) | whole


def lazy_vectors(rng: Generator, function: Callable[..., Any], given: Sequence[Any], chunks: Any) -> da.Array:
    names = list(inspect.signature(function).parameters)[1:]
    arguments = dict(zip(names, copy.deepcopy(dask.compute(*given)), strict=True))
    example = default_rng(0)._run(function, *(arguments | {"size": None}).values())
    axes, centre = _own_axes(function), _CENTRES.get(function)
    leading, own = example.shape[:-axes], example.shape[-axes:]
    rows = leading if arguments["size"] is None else as_shape(arguments["size"])
    common_shape({f"{centre}[..., 0]" if centre else "n with pvals[..., 0]": leading}, rows)
    chunks = _with_whole_vectors(chunks, len(rows), axes)
    parameters = []
    if centre and leading:
        parameters, arguments[centre] = [as_parameter(centre, arguments[centre], False)], None
    if function is multinomial:
        parameters = [as_parameter("n", arguments["n"], True)[..., None], np.asarray(arguments["pvals"])]
        arguments |= {"n": None, "pvals": None}
    if function is multivariate_normal:
        arguments["check_valid"] = "ignore"  # the example has warned once
    task, template = (
        _VectorTask(function, arguments),
        template_of((*rows, *own), chunks, example.dtype),
    )
    return lazy_array(rng, task, task.plan(rng, ()), template, parameters)


def _population(items: Any, axis: Any) -> tuple[Any, Any, int]:
    """The array to take from, or None; its length along the axis, or the integer given; and the axis."""
    array = items if isinstance(items, da.Array) else np.array(items)
    if array.ndim == 0:
        return None, np.asarray(array), 0
    axis = normalize_axis_index(axis, array.ndim)
    return array, array.shape[axis], axis


def _take(indices: np.ndarray, array: np.ndarray, axis: int) -> np.ndarray:
    return np.asarray(array.take(indices, axis), array.dtype)


def _taken(array: Any, indices: da.Array, axis: int) -> da.Array:
    """Each task gets the whole of the array."""
    if array is None:
        return indices
    whole = array.rechunk(-1) if isinstance(array, da.Array) else da.from_array(array, chunks=-1)
    own = range(array.ndim, array.ndim + indices.ndim)
    axes = (*range(axis), *own, *range(axis + 1, array.ndim))
    meta = np.empty((0,) * len(axes), array.dtype)
    return da.blockwise(
        _take, axes, indices, own, whole, range(array.ndim), axis, None, concatenate=True, meta=meta
    )


def lazy_choice(rng: Generator, a: Any, size: Any, replace: Any, p: Any, axis: Any, chunks: Any) -> da.Array:
    (array, n, axis), shape = _population(a, axis), () if size is None else as_shape(size)
    template, p = template_of(shape, chunks, np.dtype(np.int64)), None if p is None else np.array(p)
    default_rng(0).choice(n, min(template.size, 1), p=p)
    if not replace:
        indices = da.from_array(rng.choice(n, shape, False, p), template.chunks)
    elif p is None:
        indices = lazy_scalars(rng, INTEGERS, (0, n, False), shape, np.int64, None, template.chunks)
    else:
        indices = lazy_array(rng, _ChoiceTask(p), _ChoiceTask(p).plan(rng, ()), template, ())
    return _taken(array, indices, axis)


def lazy_permutation(rng: Generator, x: Any, axis: Any, chunks: Any) -> da.Array:
    array, n, axis = _population(x, axis)
    if array is None:
        template = template_of(as_shape(n), chunks, np.dtype(np.int64))
        return da.from_array(rng.permutation(n), template.chunks)
    if not isinstance(array, da.Array):
        array = da.from_array(array, template_of(array.shape, chunks, array.dtype).chunks)
    return da.take(array, rng.permutation(n), axis)


@dataclasses.dataclass(frozen=True)
class _SampleTask(Task):
    sampler: Sampler

    def plan(self, rng: Generator, parameters: Sequence[Any]) -> Plan:
        return rng._run(Workspace.words_plan, self.sampler._parts.mirror)

    def draw(self, rng: Generator, parameters: Sequence[Any], shape: tuple[int, ...]) -> np.ndarray:
        return rng.sample(self.sampler, shape[:-1] if self.sampler.dim else shape)


def lazy_sample(rng: Generator, sampler: Sampler, size: Any, chunks: Any) -> da.Array:
    check_sampler(sampler)
    shape, task = () if size is None else as_shape(size), _SampleTask(sampler)
    if sampler.dim:
        shape, chunks = (*shape, sampler.dim), _with_whole_vectors(chunks, len(shape))
    return lazy_array(rng, task, task.plan(rng, ()), template_of(shape, chunks, sampler.dtype), ())
