"""The benchmark cases, ours and our peers', which `variates bench` and the asv suite share."""

import importlib.util
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from variates.distributions import LAWS
from variates.engines import ENGINES
from variates.generator import default_rng

Run = Callable[[], Any]

_SEED = 1
_ROUND_SECONDS = 0.002


class Task(NamedTuple):
    """What is drawn, and what each library calls it."""

    law: str  # as NumPy names it, and we do
    arguments: tuple[int, ...]
    randompack: str
    mkl_random: str


TASKS = {
    "uniform": Task("random", (), "unif", "random_sample"),
    "normal": Task("standard_normal", (), "normal", "standard_normal"),
    "exponential": Task("standard_exponential", (), "exp", "standard_exponential"),
    "integers": Task("integers", (0, 1000), "int", "randint"),
}


class Case(NamedTuple):
    task: str
    library: str
    engine: str
    method: str = ""

    @property
    def name(self) -> str:
        return " ".join(filter(None, self))

    @property
    def is_available(self) -> bool:
        return importlib.util.find_spec(self.library) is not None

    def prepare(self, size: int, threads: int = 1) -> Run:
        """A call that draws `size` values, into one ordinary buffer wherever the library takes one."""
        task = TASKS[self.task]
        out = np.empty(size, np.int64 if task.law == "integers" else np.float64)
        if self.library == "variates":
            draw = getattr(default_rng(_SEED, self.engine, threads=threads), task.law)
            return partial(draw, *task.arguments, out=out, **({"method": self.method} if self.method else {}))
        return _PEERS[self.library][1](task, self.engine, out)


def _numpy(task: Task, engine: str, out: np.ndarray) -> Run:
    draw = getattr(np.random.Generator(getattr(np.random, engine)(_SEED)), task.law)
    return partial(draw, *task.arguments, size=out.size) if task.arguments else partial(draw, out=out)


def _randompack(task: Task, engine: str, out: np.ndarray) -> Run:
    import randompack

    rng = randompack.Rng(engine)
    rng.seed(_SEED)
    closed_bounds = (task.arguments[0], task.arguments[1] - 1) if task.arguments else ()
    return partial(getattr(rng, task.randompack), *closed_bounds, out=out)


def _mkl_random(task: Task, engine: str, out: np.ndarray) -> Run:
    import mkl_random

    # The class has had two names.
    state = getattr(mkl_random, "MKLRandomState", None) or mkl_random.RandomState
    return partial(getattr(state(_SEED, brng=engine), task.mkl_random), *task.arguments, size=out.size)


_PEERS = {
    "numpy": (("PCG64", "MT19937"), _numpy),
    "randompack": (("x256++simd",), _randompack),
    "mkl_random": (("MT19937", "MRG32K3A"), _mkl_random),
}
PEERS = tuple(_PEERS)


def _all_cases() -> Iterator[Case]:
    for name, task in TASKS.items():
        methods = LAWS[task.law].methods
        for engine in ENGINES:
            yield from (
                Case(name, "variates", engine, method if len(methods) > 1 else "") for method in methods
            )
        for library, (engines, _) in _PEERS.items():
            yield from (Case(name, library, engine) for engine in engines)


CASES = {case.name: case for case in _all_cases()}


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


def _time(run: Run, repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        run()
    return max(time.perf_counter() - start, 1e-9) / repeats
