"""Timing calls against each other."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Run = Callable[[], Any]  # it may also have `seconds(repeats)`, to time itself
_ROUND_SECONDS = 0.002


def best_times(runs: Sequence[Run], seconds: float) -> list[float]:
    """The least time per call of each. They take turns, so that all meet the same machine."""
    repeats = []
    for run in runs:
        run()
        repeats.append(max(1, int(_ROUND_SECONDS / _time(run, 1))))
    best, rounds, deadline = [np.inf] * len(runs), 0, time.perf_counter() + seconds
    while rounds < 3 or time.perf_counter() < deadline:
        best = [min(so_far, _time(run, n)) for so_far, run, n in zip(best, runs, repeats, strict=True)]
        rounds += 1
    return best


def _time(run: Any, repeats: int) -> float:
    if hasattr(run, "seconds"):
        return max(run.seconds(repeats), 1e-6) / repeats
    start = time.perf_counter()
    for _ in range(repeats):
        run()
    return max(time.perf_counter() - start, 1e-9) / repeats
