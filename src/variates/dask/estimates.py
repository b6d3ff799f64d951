"""A kernel's estimate on Dask. Each task gives the records of its paths, which merge as in one process."""

import itertools
import operator
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import dask
import numpy as np

from variates.dask.kernels import LazyCall, SharedPaths
from variates.generator import Generator
from variates.kernels import Kernel
from variates.kernels.estimation.estimator import Estimator
from variates.kernels.estimation.plan import Options, Plan, plan_for
from variates.kernels.estimation.records import compacted
from variates.kernels.estimation.rounds import Rounds
from variates.kernels.job import Stretch
from variates.kernels.translation.whole import Purpose

_FIRST_WAVE, _LARGEST_WAVE, _SECONDS = 64, 2**14, 10  # tasks that are computed together, and for how long


def _records_of(plan: Plan, stretch: Stretch, shared: SharedPaths, *handed: Any) -> np.ndarray:
    rounds = Rounds(shared.compiled(handed), plan, shared.first_child, 1)
    return compacted(np.concatenate([*rounds(stretch)]), plan.columns, plan.longest)


def _paths_per_task(chunks: Any, plan: Plan) -> int:
    """A whole number of leaves, or 0 if that is left to us."""
    if isinstance(chunks, str) and chunks == "auto":
        return 0
    try:
        length = int(np.max([operator.index(x) for x in np.ravel(chunks).tolist()]))
    except (TypeError, ValueError):
        length = 0
    if length < 1 and length != -1:
        raise ValueError(f"chunks must be 'auto' or the number of paths in a task, got {chunks!r:.80}")
    return -(-(plan.size if length == -1 else length) // plan.leaf) * plan.leaf


def estimator_on_dask(
    rng: Generator, kernel: Kernel, arguments: Sequence[Any], keywords: Mapping[str, Any], options: Options
) -> Estimator:
    call = LazyCall(rng, kernel, arguments, keywords, Purpose(options.sampling, is_estimate=True))
    plan = plan_for(call.program.returns, call.lengths, options)
    chosen = _paths_per_task(call.chunks, plan)
    shared, handed = call.start(plan.children, plan.point_bits)

    def task(stretch: Stretch) -> Any:
        places = stretch.places
        own = [x[places.start : places.stop] if is_each else x for x, is_each in handed]
        if call.each:  # its entries now count from 0
            stretch = Stretch(range(len(places)), places.start)
        run_task = dask.delayed(partial(_records_of, plan, stretch), name=f"estimate-{kernel.__name__}")
        return run_task(shared, *own)

    def run(stretch: Stretch) -> Iterator[np.ndarray]:
        """In waves, which keeps the graph small, and lets progress show."""
        leaves = len(stretch.places) // (_FIRST_WAVE * plan.leaf)
        length, wave = chosen or min(max(leaves * plan.leaf, 2**12), 2**26), _FIRST_WAVE
        chunks = (stretch.part(start, length) for start in range(0, len(stretch.places), length))
        while tasks := [*map(task, itertools.islice(chunks, wave))]:
            began = time.monotonic()
            records = np.concatenate(dask.compute(*tasks))
            wave = min(wave * (4 if time.monotonic() - began < _SECONDS else 1), _LARGEST_WAVE)
            yield records

    return Estimator(plan, run)
