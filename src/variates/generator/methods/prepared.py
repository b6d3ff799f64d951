"""Draws and quantiles of a prepared sampler, for either front end of the generator."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from variates.distributions.checks import require_between
from variates.distributions.hints import Hints
from variates.distributions.law import LAWS, Law, Method
from variates.generator.methods.foreign_names import NOT_OUR_SAMPLE
from variates.samplers.jitted import TracedSampler
from variates.samplers.sampler import COST, KERNEL, MIRROR, WIDTH, Form, Sampler
from variates.simd import Value
from variates.vectors.workspace import Workspace
from variates.vmath.words import word_below

RISING = {
    f"sampler {name}" for name in ("pieces", "whole pieces", "interpolated", "guide", "binary", "linear")
}


def check_sampler(sampler: Any) -> None:
    if not isinstance(sampler, Sampler | TracedSampler):
        raise TypeError(
            f"sampler must be a prepared sampler, such as Inversion(dist), got {sampler!r:.80}. "
            + NOT_OUR_SAMPLE
        )


def _spelt(dtype: np.dtype) -> Any:
    """So that a single int64 reaches Python as an int."""
    return int if dtype == np.int64 else dtype


def sample_vectors(work: Workspace, block: Any, dtype: np.dtype, size: Any, out: Any) -> Any:
    """`block` is the address of the sampler's."""
    kernel, width, mirror, cost = (work.integer_at(block + 8 * k) for k in (KERNEL, WIDTH, MIRROR, COST))
    rows = work.leading_shape(size, out) or ()
    draft = work.draft((*rows, width), dtype, out)
    work.fill_rows(draft, math.prod(rows), width, kernel, block, cost, mirror)
    return work.deliver(draft, dtype, out)


def _labelled(work: Workspace, draw: Callable[..., Any], shape: Any, labels: Any, out: Any) -> Any:
    """`draw` gives the indices: one, or those of an array that it is handed."""
    if out is not None:
        work.check_out(out, shape, labels.dtype)
        shape = out.shape
    taken = work.take(
        labels, draw(None if shape is None else work.empty(shape, np.dtype(np.int64))), work.axis(0, 1)
    )
    return work.deliver(taken, labels.dtype, out) if shape is not None else taken


def sample(front_end: Any, sampler: Any, size: Any, out: Any) -> Any:
    check_sampler(sampler)
    form: Form = sampler._form
    if not form.law:
        return front_end._run(sample_vectors, sampler._address, form.dtype, size, out)
    law, block = LAWS[form.law], (sampler._address,)
    if form.labels is None:
        return front_end._draw(law, block, size, _spelt(form.dtype), None, out)

    def by_index(work: Workspace) -> Any:
        shape = None if size is None else work.shape(size)
        return _labelled(
            work,
            lambda indices: front_end._draw(law, block, None, int, None, indices),
            shape,
            sampler._labels(),
            out,
        )

    return front_end._run(by_index)


@cache
def _quantile_law(name: str) -> Law:
    law = LAWS[name]
    (method,) = law.methods.values()

    def inverse(u: Value, block: Value) -> Value:
        return method.draw(word_below(u), block)

    return Law(
        f"{name} quantile",
        {"inversion": Method(inverse, words=0, hints=Hints(registers=2, cost=method.hints.cost))},
        ("u", "block"),
        shape_count=2,
        check=lambda dtype, u, block: require_between("u", u, 0, 1),
        place=lambda bits, dtype, u, block: law.place(bits, dtype, block),
        dtypes=law.dtypes,
        whole_parameters=("block",),
    )


def quantile(evaluate: Callable[..., Any], sampler: Any, u: Any, out: Any) -> Any:
    """`evaluate(law, dtype, out, *parameters)` draws from a law that takes no word."""
    form: Form = sampler._form
    if form.law not in RISING or (form.labels is not None and isinstance(sampler, TracedSampler)):
        raise TypeError(
            f"quantile needs a sampler of numbers that is monotone in the word, got Sampler[{form}]"
        )
    if form.labels is None:
        return evaluate(_quantile_law(form.law), _spelt(form.dtype), out, u, sampler._address)
    return sampler._labels().take(evaluate(_quantile_law(form.law), int, None, u, sampler._address), out=out)
