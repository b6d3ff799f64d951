"""The benchmark cases, ours and our peers', which `variates bench` and the asv suite share."""

import importlib.util
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from variates.engines import DEFAULT_ENGINE, ENGINES
from variates.generator import default_rng
from variates.generator.methods import SCALAR_LAWS

Run = Callable[[], Any]

_SEED = 1
_ROUND_SECONDS = 0.002


class Task(NamedTuple):
    """What is drawn, and how each other library is asked for it, if it has it."""

    law: str  # as NumPy and mkl_random name it, and we do
    arguments: tuple[Any, ...] = ()
    randompack: Callable[..., Any] | None = None  # (rng, out)
    mkl_random: str = ""
    scipy: Callable[..., Any] | None = None  # (scipy.stats) -> a frozen law; for those that NumPy lacks
    width: int = 1  # numbers in a value


def _task(law: str, *arguments: Any, name: str = "", **peers: Any) -> dict[str, Task]:
    return {name or law: Task(law, arguments, **peers)}


HEADLINE = {
    **_task("random", name="uniform", randompack=lambda r, out: r.unif(out=out), mkl_random="random_sample"),
    **_task(
        "standard_normal",
        name="normal",
        randompack=lambda r, out: r.normal(out=out),
        mkl_random="standard_normal",
    ),
    **_task(
        "standard_exponential",
        name="exponential",
        randompack=lambda r, out: r.exp(out=out),
        mkl_random="standard_exponential",
    ),
    **_task("integers", 0, 1000, randompack=lambda r, out: r.int(0, 999, out=out), mkl_random="randint"),
}
TASKS = {
    **HEADLINE,
    **_task("gamma", 2.5, randompack=lambda r, out: r.gamma(shape=2.5, out=out), mkl_random="gamma"),
    **_task("beta", 2, 5, randompack=lambda r, out: r.beta(a=2, b=5, out=out), mkl_random="beta"),
    **_task("standard_t", 10, randompack=lambda r, out: r.t(nu=10, out=out), mkl_random="standard_t"),
    **_task("lognormal", randompack=lambda r, out: r.lognormal(out=out), mkl_random="lognormal"),
    **_task("weibull", 1.5, randompack=lambda r, out: r.weibull(shape=1.5, out=out), mkl_random="weibull"),
    **_task("gumbel", randompack=lambda r, out: r.gumbel(out=out), mkl_random="gumbel"),
    **_task("standard_cauchy", mkl_random="standard_cauchy"),
    **_task("permutation", randompack=lambda r, out: r.perm(out.size), mkl_random="permutation"),
    **_task("poisson", 4, name="poisson-4", mkl_random="poisson"),
    **_task("poisson", 100, name="poisson-100", mkl_random="poisson"),
    **_task("binomial", 100, 0.3, mkl_random="binomial"),
    **_task("truncated_normal", 0, 1, -0.4, 3, scipy=lambda stats: stats.truncnorm(-0.4, 3)),
    **_task("gig", 2.5, 1.5, 1.5, scipy=lambda stats: stats.geninvgauss(2.5, 1.5)),
    **_task("bernoulli", 0.3, scipy=lambda stats: stats.bernoulli(0.3)),
    **_task("gamma", 0.5, name="gamma-small"),
    **_task("beta", 0.5, 0.5, name="beta-small"),
    **_task("chisquare", 4),
    **_task("f", 5, 20),
    **_task("geometric", 0.2),
    **_task("hypergeometric", 30, 70, 20),
    **_task("hypergeometric", 3000, 7000, 2000, name="hypergeometric-large"),
    **_task("laplace"),
    **_task("logistic"),
    **_task("logseries", 0.6),
    **_task("negative_binomial", 5, 0.3),
    **_task("noncentral_chisquare", 3, 2),
    **_task("noncentral_f", 5, 20, 2),
    **_task("pareto", 3),
    **_task("power", 3),
    **_task("rayleigh"),
    **_task("triangular", 0, 1, 4),
    **_task("vonmises", 1, 4),
    **_task("wald", 3, 2),
    **_task("zipf", 2),
    **_task("dirichlet", np.arange(1.0, 6.0), width=5),
    **_task("multinomial", 20, np.full(5, 0.2), width=5),
    **_task("multivariate_hypergeometric", np.arange(10, 60, 10), 30, width=5),
    **_task("multivariate_normal", np.zeros(10), np.eye(10) + 1, width=10),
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
        is_whole = task.law.startswith(("permutation", "multinomial", "multivariate_hyper")) or (
            task.law in SCALAR_LAWS and SCALAR_LAWS[task.law].dtypes[0].kind == "i"
        )
        out = np.empty(
            (size // task.width, task.width) if task.width > 1 else size, int if is_whole else float
        )
        if self.library != "variates":
            return _PEERS[self.library][1](task, self.engine, out)
        draw = getattr(default_rng(_SEED, self.engine, threads=threads), task.law)
        if task.law == "permutation":
            return partial(draw, size)
        return partial(draw, *task.arguments, out=out, **({"method": self.method} if self.method else {}))


def _sized(draw: Callable[..., Any], task: Task, out: np.ndarray) -> Run:
    return (
        partial(draw, out.size)
        if task.law == "permutation"
        else partial(draw, *task.arguments, size=len(out))
    )


def _numpy(task: Task, engine: str, out: np.ndarray) -> Run:
    draw = getattr(np.random.Generator(getattr(np.random, engine)(_SEED)), task.law)
    return (
        partial(draw, out=out)
        if task.law in ("random", "standard_normal", "standard_exponential")
        else _sized(draw, task, out)
    )


def _scipy(task: Any, engine: str, out: np.ndarray) -> Run:
    from scipy import stats

    return partial(task.scipy(stats).rvs, out.size, random_state=np.random.default_rng(_SEED))


def _randompack(task: Any, engine: str, out: np.ndarray) -> Run:
    import randompack

    rng = randompack.Rng(engine)
    rng.seed(_SEED)
    return partial(task.randompack, rng, out)


def _mkl_random(task: Task, engine: str, out: np.ndarray) -> Run:
    import mkl_random

    # The class has had two names.
    state = getattr(mkl_random, "MKLRandomState", None) or mkl_random.RandomState
    return _sized(getattr(state(_SEED, brng=engine), task.mkl_random), task, out)


_PEERS = {
    "numpy": (("PCG64", "MT19937"), _numpy),
    "scipy": (("PCG64",), _scipy),
    "randompack": (("x256++simd",), _randompack),
    "mkl_random": (("MT19937", "MRG32K3A"), _mkl_random),
}
PEERS = tuple(_PEERS)


def _all_cases() -> Iterator[Case]:
    for name, task in TASKS.items():
        methods = list(SCALAR_LAWS[task.law].methods) if task.law in SCALAR_LAWS else []
        for engine in ENGINES:
            # Beyond the headline, the other engines run the default method alone.
            chosen = methods if name in HEADLINE or engine == DEFAULT_ENGINE else methods[:1]
            yield from (Case(name, "variates", engine, x) for x in (chosen if len(methods) > 1 else [""]))
        for library, (engines, _) in _PEERS.items():
            if getattr(task, library, task.scipy is None):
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
