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
    """A generator whose methods return lazy Dask arrays.

    The values equal those of `variates.Generator` with the same seed, for any chunks, scheduler and retried
    task. Each call returns at once, and moves the engine on as if it had drawn the whole array.
    `dask.default_rng` is the usual way to make one.

    Parameters
    ----------
    bit_generator : Engine
        The engine to draw from, which is shared and not copied. `SFC64` cannot jump to the start of a chunk,
        so most methods refuse it.

    Attributes
    ----------
    bit_generator : Engine
        The engine, whose `state` saves and restores the generator.

    Notes
    -----
    **Methods.** These have the same arguments as in `variates.Generator`, and also `chunks`:

    - Every law of single numbers, such as `Generator.random`, `Generator.integers`, `Generator.normal` and
      `Generator.poisson`.
    - The laws of vectors and matrices: `Generator.dirichlet`, `Generator.multinomial`,
      `Generator.multivariate_hypergeometric`, `Generator.multivariate_normal`, `Generator.multivariate_t`,
      `Generator.uniform_direction`, `Generator.vonmises_fisher` and `Generator.wishart`.
    - `Generator.sample`, for a `Sampler`.
    - `Generator.choice` and `Generator.permutation`.

    `stream(i)` returns child stream `i`, and `spawn(n_children)` a list of the next child streams, as lazy
    generators. A `Kernel` takes this generator too. The other methods of `variates.Generator`, such as
    `shuffle`, `permuted`, `bytes`, `categorical` and `antithetic`, have no lazy form.

    `out` must be None. To write the values somewhere, use the array's `store`.

    **Chunks.** `chunks` is a keyword argument in any form that Dask takes, such as a length or a tuple of
    lengths, and by default "auto". It applies to the axes of `size`, so a vector or a matrix is never cut.
    An array may have up to :math:`2^{61}` values.

    **Lazy parameters.** A parameter may be a Dask array with known chunk sizes. Its values are then checked
    only when they are computed.

    **What is not lazy.** The bounds of `integers` are computed at once, because they decide where the next
    array begins. So are the parameters of the laws of vectors. `permutation`, and `choice` without
    replacement, draw their indices at once. Each task of `choice` gets the whole of `a`.

    Examples
    --------
    >>> rng = va.dask.Generator(va.Xoshiro256PlusPlus(1))
    >>> x = rng.normal(size=(1000, 50), chunks=(250, 50))
    >>> x.chunks
    ((250, 250, 250, 250), (50,))
    >>> np.array_equal(x.compute(), va.default_rng(1).normal(size=(1000, 50)))
    True
    """

    def __init__(self, bit_generator: Engine) -> None:
        self._eager = eager.Generator(bit_generator)

    @property
    def bit_generator(self) -> Engine:
        """The engine, whose `state` saves and restores the generator."""
        return self._eager.bit_generator

    def stream(self, i: int) -> "Generator":
        """Return child stream `i` as a lazy generator. See `variates.Generator.stream`."""
        return Generator(self._eager.stream(i).bit_generator)

    def spawn(self, n_children: int) -> list["Generator"]:
        """Return the next child streams as a list of lazy generators. See `variates.Generator.spawn`."""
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
    """Make a generator of lazy Dask arrays from a seed.

    Parameters
    ----------
    seed : int, sequence of int, numpy.random.SeedSequence, Engine or Generator, optional
        Any seed that `variates.default_rng` takes. If it is an engine or a generator of this package, lazy or
        not, the new generator shares that engine. By default it is fresh entropy.
    engine : str, optional
        The name of an engine, as for `variates.default_rng`. By default it is "xoshiro256++".

    Returns
    -------
    variates.dask.Generator
        A generator whose methods take `chunks` and return Dask arrays.

    Examples
    --------
    >>> lazy = va.dask.default_rng(1).normal(size=(4, 6), chunks=(2, 3))
    >>> np.array_equal(lazy.compute(), va.default_rng(1).normal(size=(4, 6)))
    True
    """
    return Generator(
        eager.default_rng(seed._eager if isinstance(seed, Generator) else seed, engine).bit_generator
    )
