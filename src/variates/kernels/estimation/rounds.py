"""Running an estimate's paths in rounds, through one buffer. The lengths of the rounds change no value."""

import time
from collections.abc import Iterator

import numpy as np

from variates.kernels.calling import Paths
from variates.kernels.estimation.plan import Plan
from variates.kernels.estimation.records import (
    FIRST,
    LEAF,
    are_finite,
    compacted,
    leaf_inputs,
    record_size,
    sum_leaves,
)
from variates.kernels.failures import how_to_rerun
from variates.kernels.job import CODE, COST, END, FIRST_INTERVAL, INPUTS, LANES, Stretch
from variates.kernels.launch import launch
from variates.parallel import most_threads

_CELLS_PER_THREAD, _LEAST_CELLS = 2**17, 2**18
_FIRST_COST = 2**24  # in the units of `analysis.cost`: some milliseconds
_SECONDS, _MOST_GROWTH = 0.2, 64  # a round is short enough to show progress, and to lose little at Ctrl-C


class Rounds:
    def __init__(self, paths: Paths, plan: Plan, first_child: int, threads: int) -> None:
        self._paths, self._plan, self._first_child, self._threads = paths, plan, first_child, threads
        team, leaf = min(threads or most_threads(), most_threads()), plan.leaf
        self._team = team
        cells_per_leaf = max(leaf * plan.results, record_size(plan.columns))
        most_leaves = (
            min(max(team * _CELLS_PER_THREAD, _LEAST_CELLS) // cells_per_leaf, plan.size // leaf) + 1
        )
        self._values = np.empty((plan.results, most_leaves * leaf))
        self._records = np.empty((most_leaves, record_size(plan.columns)), np.int64)
        self._space = np.empty(team * (plan.columns + 1) * LEAF)
        self._leaves = float(_FIRST_COST * paths.code.lanes // (max(paths.code.cost, 1) * leaf))

    def __call__(self, stretch: Stretch) -> Iterator[np.ndarray]:
        """The records of each round in turn. The stretch starts at a leaf."""
        done = 0
        while done < len(stretch.places):
            batch = stretch.part(done, min(max(int(self._leaves), 1), len(self._records)) * self._plan.leaf)
            began, done = time.perf_counter(), done + len(batch.places)
            records = self._run(batch)
            growth = min(_SECONDS / max(time.perf_counter() - began, 1e-9), _MOST_GROWTH)
            self._leaves = growth * len(batch.places) / self._plan.leaf
            yield records

    def _run(self, batch: Stretch) -> np.ndarray:
        plan, places = self._plan, batch.places
        self._paths.run([*self._values], batch, self._first_child, self._threads)
        records = self._records[: -(-len(places) // plan.leaf)]
        records[:, FIRST] = batch.number(np.arange(places.start, places.stop, plan.leaf))
        inputs = leaf_inputs(self._values, len(places), plan.leaf, plan.is_paired, records, self._space)
        job = np.zeros(INPUTS + len(inputs), np.int64)
        cost = plan.leaf * plan.columns * (plan.columns + 3) // 4
        job[[CODE, LANES, COST, FIRST_INTERVAL, END]] = sum_leaves.address, 1, cost, 1, len(records)
        job[INPUTS:] = inputs
        launch.entry(job.ctypes.data, self._team)
        merged = compacted(records, plan.columns, plan.longest)
        if not are_finite(merged, plan.columns):
            raise self._not_finite(batch)
        return merged

    def _not_finite(self, batch: Stretch) -> ValueError:
        values = self._values[:, : len(batch.places)].T
        place, result = np.argwhere(~np.isfinite(values))[0].tolist()
        path, value = batch.number(batch.places[place]), values[place, result]
        error = ValueError(f"an estimate needs finite results, but the kernel returned {value} (path {path})")
        error.add_note(how_to_rerun(path, self._first_child, self._plan.sampling))
        return error
