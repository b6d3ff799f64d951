"""What all prepared samplers share: a saved state of plain data, and a block of fields for compiled code.

A kernel expects a pointer to its parameters, and a sampler's one parameter is the address of its block. The
block begins with that address, and so can itself be passed as the parameters.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from variates.bulk import kernels
from variates.distributions.hints import Hints
from variates.distributions.law import FLOATS, INTEGER_DTYPES, Law, Method
from variates.distributions.specialization import Specialization
from variates.jit import Routine, call, routine
from variates.simd import Bytes, Integers, Pointer, Value, Words, as_integers, from_cell, from_lanes, on_stack
from variates.vectors.workspace import FLOAT, INTEGER

VERSION = 1
SELF, KERNEL, WIDTH, MIRROR, COST, RECIPE, FIELDS = range(7)
# Recipes that a user's kernel can follow itself, for Brownian motion and the multivariate normal law.
NO_RECIPE, BRIDGE, FACTOR_TIMES_NORMALS = range(3)
_SLOW = 8192


class Form(NamedTuple):
    """All that compiled code needs to know of a sampler. Its tables are data."""

    law: str  # empty for a sampler of vectors
    dtype: np.dtype
    labels: np.dtype | None = None  # the values' dtype, if they are not numbers and the law draws indices
    is_bridge: bool = False

    def __str__(self) -> str:
        if self.is_bridge:
            return "bridge"
        dtype = self.dtype if self.labels is None else self.labels
        return f"{self.law.removeprefix('sampler ') or 'vector'}, {dtype}"


class Parts(NamedTuple):
    """What a sampler makes of its saved state, for the block. `mirror` and `cost` are as for a `Method`."""

    how: Law | Routine  # a law of `table_law`, or a kernel
    fields: Sequence[Any]  # integers, floats, and the addresses of arrays and of other samplers' blocks
    dtype: np.dtype = FLOAT
    dim: int | None = None
    mirror: int = -1
    cost: float = 1.0
    labels: np.ndarray | None = None
    recipe: int = NO_RECIPE


def table_law(name: str, draw: Callable[[Value, Pointer], Value], **options: Any) -> Law:
    """A law whose one parameter is the address of a block. `draw` gets the word and the block's fields."""
    return Law(
        f"sampler {name}",
        {name: Method(lambda word, address: draw(word, as_integers(address.lane(0)) + FIELDS), **options)},
        ("block",),
        shape_count=1,
        place=lambda cell, dtype, address: from_cell(cell, dtype),
        dtypes=(*FLOATS, *INTEGER_DTYPES, np.dtype(bool)),
        whole_parameters=("block",),
    )


def _through_kernel(word: Value, fields: Pointer) -> Value:
    block, cells = fields + -FIELDS, on_stack([word.lane(k) for k in range(word.lanes)])
    call(block[KERNEL], cells, block, cells.view(np.uint8), 0, word.lanes)
    return from_lanes([cells[k] for k in range(word.lanes)])


@routine(raises=True)
def _forward(words: Words, parameters: Integers, out: Bytes, start: int, count: int) -> int:
    block = as_integers(parameters[0])
    return call(block[KERNEL], words, block, out, start, count)


_COMPOSED, _SLOWLY_COMPOSED = (
    table_law(name, _through_kernel, hints=Hints(kernel=_forward, cost=cost))
    for name, cost in (("composed", 16), ("slow", _SLOW))
)


def is_composed(form: Form) -> bool:
    """Whether its law only calls the sampler's own routine, which may raise."""
    return form.law in (_COMPOSED.name, _SLOWLY_COMPOSED.name)


def frozen(array: ArrayLike, dtype: Any = None) -> np.ndarray:
    """A read-only copy."""
    copy = np.array(array, dtype, order="C")
    copy.flags.writeable = False
    return copy


def is_number(dtype: np.dtype) -> bool:
    """Whether a law can give it."""
    return dtype in _COMPOSED.dtypes


class Sampler:
    """The base class of the samplers, which are built once and then drawn from many times.

    Make one of its subclasses, such as `Inversion`, `Discrete` or `Joint`, and pass it to `Generator.sample`.
    That works in Python, in jitted code, in kernels and on Dask.

    Notes
    -----
    A sampler holds tables and no random state. It cannot be changed, so threads may share it, and it can be
    pickled. Its `repr` says what was built.

    Examples
    --------
    >>> die = va.Discrete([1] * 6, range(1, 7))
    >>> isinstance(die, va.Sampler), die.dtype, die.dim, die.support
    (True, dtype('int64'), None, (1, 6))
    """

    _numba_types: ClassVar[Any]  # by form; set by the jitted front end
    _evaluate_quantile: ClassVar[Any]  # set by the generator
    _setting = 0
    _state: dict[str, Any]

    def _assemble(self) -> Parts:
        raise NotImplementedError

    def _describe(self) -> str:
        raise NotImplementedError

    def _keep(self, **state: Any) -> None:
        vars(self)["_state"] = {
            name: frozen(x) if isinstance(x, np.ndarray) else x for name, x in state.items()
        }

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __getstate__(self) -> dict[str, Any]:
        return {"version": VERSION, **self._state}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if saved.get("version") != VERSION:
            raise ValueError(
                f"a saved sampler must have version {VERSION}, got {saved.get('version')}: upgrade variates"
            )
        self._keep(**{name: x for name, x in saved.items() if name != "version"})

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._describe()}>"

    @property
    def dtype(self) -> np.dtype:
        """The dtype of the values that it draws."""
        return self._parts.dtype if self._parts.labels is None else self._parts.labels.dtype

    @property
    def dim(self) -> int | None:
        """The length of each vector that it draws, or None if it draws single values."""
        return self._parts.dim

    @property
    def support(self) -> tuple[float, float]:
        """A lower and an upper bound on the values. They may be infinite, and need not be reached."""
        return self._state.get("support", (-np.inf, np.inf))

    @property
    def _parts(self) -> Parts:
        # The first thread's result stands, since another may already hold addresses within it.
        return vars(self).get("parts") or vars(self).setdefault("parts", self._assemble())

    @cached_property
    def _form(self) -> Form:
        how, _, dtype, dim, _, cost, labels, recipe = self._parts
        law = how if isinstance(how, Law) else _COMPOSED if cost <= 16 else _SLOWLY_COMPOSED
        return Form(
            "" if dim else law.name, dtype, None if labels is None else labels.dtype, recipe == BRIDGE
        )

    @cached_property
    def _numba_type_(self) -> Any:
        return self._numba_types(self._form)

    @cached_property
    def _address(self) -> int:
        how, fields, dtype, dim, mirror, cost, _, recipe = self._parts
        if isinstance(how, Law):  # other samplers take its values as 8-byte cells
            how = kernels.kernel(
                Specialization.choose(how, None, FLOAT if dtype.kind == "f" else INTEGER, [INTEGER]), False
            )
        block = np.array(
            [0, how.address, dim or 1, mirror, min(int(cost), _SLOW), recipe, *map(as_field, fields)],
            np.int64,
        )
        block[SELF] = block.ctypes.data
        return int(vars(self).setdefault("block", block)[SELF])

    def _labels(self) -> Any:
        return self._parts.labels

    def _rising(self) -> "Sampler | None":
        """A sampler of the same law whose values never fall as the word rises."""
        return None


def as_field(field: Any) -> int:
    if isinstance(field, Sampler):
        return field._address
    if isinstance(field, np.ndarray):
        return field.ctypes.data
    return int(np.float64(field).view(np.int64)) if isinstance(field, float) else field


class InvertibleSampler(Sampler):
    def _rising(self) -> Sampler:
        return self

    def quantile(self, u: ArrayLike, *, out: np.ndarray | None = None) -> Any:
        """Evaluate the quantile function, which is the inverse of the CDF.

        Parameters
        ----------
        u : float or array_like
            Probabilities from 0 to 1.
        out : ndarray, optional
            An array of the sampler's `dtype` to write the result to.

        Returns
        -------
        scalar or ndarray
            The quantile at each `u`. As in a draw, a probability is resolved to about 2e-16.

        Notes
        -----
        For a `Discrete`, the CDF runs over the values in the order given, which need not be sorted. Jitted
        code can call this method too, unless the sampler uses the alias method or its values are not numbers.
        """
        return Sampler._evaluate_quantile(self._rising(), u, out)
