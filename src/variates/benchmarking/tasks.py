"""What the benchmarks draw."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Task(NamedTuple):
    """What is drawn, and how each other library is asked for it, if it has it."""

    law: str  # as NumPy and mkl_random name it, and we do
    arguments: tuple[Any, ...] = ()
    randompack: Callable[..., Any] | None = None  # (rng, out)
    mkl_random: str = ""
    scipy: Callable[..., Any] | None = None  # (scipy.stats) -> a frozen law; for those that NumPy lacks
    R: str = ""
    width: int = 1  # numbers in a value


def _task(law: str, *arguments: Any, name: str = "", **peers: Any) -> dict[str, Task]:
    return {name or law: Task(law, arguments, **peers)}


def _as_in_scipy(law: str, *arguments: Any, name: str = "", width: int) -> dict[str, Task]:
    """A law of vectors or matrices that has SciPy's name and arguments."""
    return _task(law, *arguments, name=name, width=width, scipy=lambda stats: getattr(stats, law)(*arguments))


HEADLINE = {
    **_task(
        "random",
        name="uniform",
        randompack=lambda r, out: r.unif(out=out),
        mkl_random="random_sample",
        R="runif",
    ),
    **_task(
        "standard_normal",
        name="normal",
        randompack=lambda r, out: r.normal(out=out),
        mkl_random="standard_normal",
        R="rnorm",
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
    **_task("stable", 1.5, 0.5, scipy=lambda stats: stats.levy_stable(1.5, 0.5)),
    **_task("stable", 1, 0.5, name="stable-1", scipy=lambda stats: stats.levy_stable(1, 0.5)),
    **_task(
        "skew_normal",
        4,
        randompack=lambda r, out: r.skew_normal(alpha=4, out=out),
        scipy=lambda stats: stats.skewnorm(4),
    ),
    **_task("log_gamma", 2.5, scipy=lambda stats: stats.loggamma(2.5)),
    **_task("log_gamma", 0.001, name="log_gamma-small", scipy=lambda stats: stats.loggamma(0.001)),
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
    **_as_in_scipy("multivariate_t", np.zeros(10), np.eye(10) + 1, 5, width=10),
    **_as_in_scipy("uniform_direction", 3, width=3),
    **_as_in_scipy("vonmises_fisher", np.full(3, 3**-0.5), 10, width=3),
    **_as_in_scipy("vonmises_fisher", np.full(10, 10**-0.5), 10, name="vonmises_fisher-10", width=10),
    **_as_in_scipy("wishart", 12, np.eye(10) + 1, width=100),
}
