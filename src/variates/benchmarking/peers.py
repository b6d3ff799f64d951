"""The other libraries that the benchmarks measure."""

import importlib.metadata
import importlib.util
import shutil
import subprocess
import weakref
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from variates.benchmarking.tasks import Task
from variates.benchmarking.timing import Run

SEED = 1
_R_TIMER = """
input <- file("stdin", "r"); set.seed(1)
while (length(line <- readLines(input, 1))) {
    repeats <- seq_len(as.integer(line)); start <- Sys.time()
    for (i in repeats) %s(%d)
    cat(as.numeric(Sys.time() - start, units = "secs"), "\\n"); flush(stdout())
}"""


def _sized(draw: Callable[..., Any], task: Task, out: np.ndarray) -> Run:
    return (
        partial(draw, out.size)
        if task.law == "permutation"
        else partial(draw, *task.arguments, size=len(out))
    )


def _numpy(task: Task, engine: str, out: np.ndarray) -> Run:
    draw = getattr(np.random.Generator(getattr(np.random, engine)(SEED)), task.law)
    return (
        partial(draw, out=out)
        if task.law in ("random", "standard_normal", "standard_exponential")
        else _sized(draw, task, out)
    )


def _scipy(task: Any, engine: str, out: np.ndarray) -> Run:
    from scipy import stats

    return partial(task.scipy(stats).rvs, len(out), random_state=np.random.default_rng(SEED))


def _randompack(task: Any, engine: str, out: np.ndarray) -> Run:
    import randompack

    rng = randompack.Rng(engine)
    rng.seed(SEED)
    return partial(task.randompack, rng, out)


def _mkl_random(task: Task, engine: str, out: np.ndarray) -> Run:
    import mkl_random

    # The class has had two names.
    state = getattr(mkl_random, "MKLRandomState", None) or mkl_random.RandomState
    return _sized(getattr(state(SEED, brng=engine), task.mkl_random), task, out)


class _InR:
    """A call in an R process, which times itself, so that it can take turns with the others."""

    def __init__(self, task: Task, engine: str, out: np.ndarray) -> None:
        command = ["Rscript", "--vanilla", "-e", _R_TIMER.strip() % (task.R, out.size)]
        self._process: Any = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        weakref.finalize(self, self._process.communicate)

    def seconds(self, repeats: int) -> float:
        try:
            print(repeats, file=self._process.stdin, flush=True)
            return float(self._process.stdout.readline())
        except (BrokenPipeError, ValueError):
            raise ImportError("Rscript stopped") from None

    def __call__(self) -> None:
        self.seconds(1)


class Peer(NamedTuple):
    engines: tuple[str, ...]
    prepare: Callable[..., Run]  # (task, engine, out)
    bits: dict[str, int]  # the random ones behind a value, by task, where they are known


PEERS = {
    "numpy": Peer(
        ("PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64"),
        _numpy,
        {"uniform": 53, "normal": 64, "exponential": 64, "integers": 32},
    ),
    "scipy": Peer(("PCG64",), _scipy, {}),
    "randompack": Peer(("x256++simd",), _randompack, {"uniform": 52, "normal": 64, "exponential": 64}),
    "mkl_random": Peer(
        ("MT19937", "MRG32K3A"), _mkl_random, dict.fromkeys(("uniform", "normal", "exponential"), 32)
    ),
    "R": Peer(("Mersenne-Twister",), _InR, {"uniform": 32, "normal": 53}),
}


def is_installed(library: str) -> bool:
    return bool(shutil.which("Rscript") if library == "R" else importlib.util.find_spec(library))


def version(library: str) -> str:
    if library != "R":
        return importlib.metadata.version(library)
    return subprocess.run(
        ["Rscript", "-e", "cat(format(getRversion()))"], capture_output=True, text=True
    ).stdout
