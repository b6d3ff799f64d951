"""Lazy Dask arrays that equal the single-machine arrays, for any chunks, scheduler and retried task."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from variates import generator as eager
from variates import sources
from variates.distributions.law import Law
from variates.engines import Engine
from variates.engines.core.seeds import SeedLike
from variates.generator.methods import SCALAR_LAWS, VECTOR_LAWS, SamplingMethods
from variates.generator.methods.foreign_names import ForeignNames
from variates.vectors.choice import choice
from variates.vectors.shuffles import permutation

try:
    from variates.dask.estimates import estimator_on_dask
    from variates.dask.kernels import lazy_paths
    from variates.dask.scalars import lazy_scalars
    from variates.dask.vectors import lazy_choice, lazy_permutation, lazy_sample, lazy_vectors
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "variates.dask needs Dask: pip install 'variates[dask]'", name="dask"
    ) from error

sources.require_unchanged()  # this may come long after the rest, and brings routines of its own

__all__ = ["Generator", "default_rng"]


class Generator(ForeignNames):
    """Has the distribution methods of `variates.Generator`, with `chunks=` in place of `out=`.

    Each returns a lazy array at once, and moves the engine past it. Parameters may be Dask arrays.
    That takes jumps, so on SFC64 they raise TypeError, though kernels work.
    """

    def __init__(self, bit_generator: Engine) -> None:
        self._eager = eager.Generator(bit_generator)

    @property
    def bit_generator(self) -> Engine:
        """The engine."""
        return self._eager.bit_generator

    def stream(self, i: int) -> "Generator":
        """See `variates.Generator.stream`."""
        return Generator(self._eager.stream(i).bit_generator)

    def spawn(self, n_children: int) -> list["Generator"]:
        """See `variates.Generator.spawn`."""
        return [Generator(engine) for engine in self.bit_generator.spawn(n_children)]

    def _run_kernel(
        self, kernel: Any, arguments: Any, keywords: dict[str, Any], size: Any, out: Any, *sampling: Any
    ) -> Any:
        _refuse(out)
        return lazy_paths(self._eager, kernel, arguments, keywords, size, *sampling)

    def _estimator(self, kernel: Any, arguments: Any, keywords: dict[str, Any], options: Any) -> Any:
        return estimator_on_dask(self._eager, kernel, arguments, keywords, options)

    def __repr__(self) -> str:
        return f"<variates.dask.Generator({type(self.bit_generator).__name__}) at {id(self):#x}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Generator, (self.bit_generator,)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Callable[..., Any]: ...


class _Chunked(SamplingMethods):
    """The front end of the generator that one call with `chunks=` sees."""

    def __init__(self, rng: eager.Generator, chunks: Any) -> None:
        self._rng, self._chunks = rng, chunks

    def _draw(
        self, law: Law, parameters: tuple[Any, ...], size: Any, dtype: Any, method: Any, out: Any
    ) -> Any:
        _refuse(out)
        return lazy_scalars(self._rng, law, parameters, size, dtype, method, self._chunks)

    def _sample(self, sampler: Any, size: Any, out: Any) -> Any:
        _refuse(out)
        return lazy_sample(self._rng, sampler, size, self._chunks)

    def _run(self, method: Callable[..., Any], *arguments: Any) -> Any:
        if method is choice:
            return lazy_choice(self._rng, *arguments[1:], chunks=self._chunks)  # type: ignore[misc]
        if method is permutation:
            return lazy_permutation(self._rng, *arguments, chunks=self._chunks)  # type: ignore[misc]
        _refuse(arguments[-1])
        return lazy_vectors(self._rng, method, arguments, self._chunks)


def _refuse(out: Any) -> None:
    if out is not None:
        raise TypeError(f"out must be None for a lazy array, got {type(out).__name__}; see Array.store")


def _with_chunks(method: Any) -> Callable[..., Any]:
    @functools.wraps(method)
    def draw(self: Generator, *arguments: Any, chunks: Any = "auto", **keywords: Any) -> Any:
        return method(_Chunked(self._eager, chunks), *arguments, **keywords)

    declared = inspect.signature(method)
    chunks = inspect.Parameter("chunks", inspect.Parameter.KEYWORD_ONLY, default="auto")
    vars(draw)["__signature__"] = declared.replace(parameters=[*declared.parameters.values(), chunks])
    return draw


for _name in (*SCALAR_LAWS, *VECTOR_LAWS, "choice", "permutation", "sample"):
    setattr(Generator, _name, _with_chunks(getattr(SamplingMethods, _name)))


def default_rng(
    seed: SeedLike | Engine | eager.Generator | Generator = None, engine: str | None = None
) -> Generator:
    """Make a `Generator` of lazy arrays. The arguments are those of `variates.default_rng`.

    Examples
    --------
    >>> lazy = variates.dask.default_rng(1).normal(size=(4, 6), chunks=(2, 3))
    >>> np.array_equal(lazy.compute(), variates.default_rng(1).normal(size=(4, 6)))
    True
    """
    return Generator(
        eager.default_rng(seed._eager if isinstance(seed, Generator) else seed, engine).bit_generator
    )
