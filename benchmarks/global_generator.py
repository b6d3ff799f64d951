"""`variates.random` beside Numba's own `np.random`, in the same jitted code."""

from functools import cache, partial

import numba
import numpy as np
from numba import njit, prange

import variates as va

from .programs import PROGRAMS

CALLS, _ITERATIONS = 4096, 100_000
# Calls of every function that Numba has, with arguments that are known only when the loop runs.
_LAWS = [
    *(("random",), ("standard_normal",), ("standard_exponential",), ("standard_cauchy",)),
    *(("uniform", 1.0, 3.0), ("normal", 1.0, 3.0), ("exponential", 2.0), ("randint", 3, 1000)),
    *(("beta", 2.0, 3.0), ("beta", 0.5, 0.5), ("chisquare", 3.0), ("f", 5.0, 9.0), ("standard_t", 5.0)),
    *(("gamma", 2.5, 2.0), ("gamma", 0.5, 2.0), ("standard_gamma", 2.5), ("noncentral_chisquare", 3.0, 2.0)),
    *(("gumbel", 0.0, 1.0), ("laplace", 0.0, 1.0), ("logistic", 0.0, 1.0), ("lognormal", 0.0, 1.0)),
    *(("pareto", 3.0), ("power", 3.0), ("rayleigh", 2.0), ("triangular", 0.0, 1.0, 3.0)),
    *(("vonmises", 0.0, 2.0), ("wald", 1.0, 2.0), ("weibull", 1.5)),
    *(("binomial", 1, 0.3), ("binomial", 20, 0.05), ("binomial", 1000, 0.3), ("negative_binomial", 5, 0.4)),
    *(("poisson", 0.1), ("poisson", 4.0), ("poisson", 100.0), ("geometric", 0.5), ("geometric", 0.01)),
    *(("hypergeometric", 20, 30, 5), ("hypergeometric", 2000, 3000, 500), ("logseries", 0.6), ("zipf", 2.0)),
    # Where either library changes its algorithm.
    *(("beta", 1.0, 1.0), ("beta", 0.1, 0.1), ("beta", 0.5, 3.0), ("beta", 50.0, 80.0), ("f", 1.0, 9.0)),
    *(("gamma", 1.0, 2.0), ("gamma", 0.05, 2.0), ("chisquare", 1.0), ("chisquare", 2.0), ("standard_t", 1.0)),
    *(("standard_t", 2.0), ("noncentral_chisquare", 0.5, 2.0), ("vonmises", 0.0, 0.1), ("weibull", 1.0)),
    *(("binomial", 5, 0.5), ("binomial", 100, 0.1), ("binomial", 100, 0.5), ("binomial", 1000, 0.001)),
    *(("negative_binomial", 1, 0.5), ("negative_binomial", 1, 0.9), ("negative_binomial", 50, 0.5)),
    *(("poisson", 1.0), ("poisson", 10.0), ("poisson", 15.0), ("geometric", 0.9), ("geometric", 0.35)),
    *(("hypergeometric", 5, 5, 1), ("hypergeometric", 100, 100, 20), ("hypergeometric", 100, 100, 50)),
    *(("logseries", 0.1), ("logseries", 0.99), ("zipf", 1.2), ("zipf", 4.0), ("randint", 0, 2)),
]
_TEN, _SHARES = np.arange(10.0), np.array([0.1, 0.2, 0.3, 0.4])
_OTHERS = [
    *((name, *shape) for name in ("rand", "randn") for shape in ((), (3,), (3, 3))),
    *(("choice", 10), ("choice", _TEN), ("choice", _TEN, 3), ("choice", _TEN, 3, False)),
    *(("permutation", 2), ("permutation", 10), ("permutation", _TEN), ("shuffle", _TEN)),
    *(("multinomial", 1, _SHARES), ("multinomial", 100, _SHARES), ("dirichlet", 10 * _SHARES), ("seed", 1)),
    *(("choice", _TEN, 1), ("choice", _TEN, 100), ("choice", _TEN, 10, False), ("choice", 1000, 30, False)),
    *(("permutation", 1), ("permutation", 100), ("shuffle", _TEN[:2].copy()), ("shuffle", np.ones((10, 3)))),
    *(("multinomial", 10, _SHARES), ("multinomial", 1, _SHARES, 10), ("multinomial", 1, np.full(50, 0.02))),
    *(("dirichlet", _SHARES), ("dirichlet", np.ones(3)), ("dirichlet", np.ones(3), 10)),
]
_WITH_SIZE = [law for law in _LAWS if law[0] != "negative_binomial"]  # Numba's takes none
_LEAST = {"random()": 4, "randn()": 10}


def _module(name):
    if name == "variates" and not hasattr(va, "random"):
        raise NotImplementedError("release 0.1.0 has no global generator")
    return va.random if name == "variates" else np.random


@cache
def _loop(library, function, argument_count, gives_array):
    call = f"random.{function}({', '.join(f'given[{k}]' for k in range(argument_count))})"
    statement = call if function in ("seed", "shuffle") else f"out[k] = {call}{'.flat[0]' * gives_array}"
    namespace = {"random": _module(library)}
    source = f"""def loop(out, given):
        for k in range(len(out)):
            {statement}"""
    exec(source, namespace)
    return njit(namespace["loop"])


def _calls(function, *given):
    gives_array = isinstance(getattr(np.random, function)(*given), np.ndarray)
    loops = (_loop(library, function, len(given), gives_array) for library in ("variates", "numba"))
    return [partial(loop, np.empty(CALLS), given) for loop in loops]


def _on_one_thread(run, *arguments):
    before = numba.get_num_threads()
    numba.set_num_threads(1)
    run(*arguments)
    numba.set_num_threads(before)


def _one_draw_an_iteration(random):
    @njit(parallel=True)
    def fill(out):
        for i in prange(len(out)):
            out[i] = random.random()

    return partial(_on_one_thread, fill, np.empty(_ITERATIONS))


def _program(name, random):
    return partial(_on_one_thread, PROGRAMS[name](random))


def _both(make):
    return [make(_module(library)) for library in ("variates", "numba")]


def _shown(x):
    return f"{'x'.join(map(str, x.shape))} from {x.flat[0]:g}" if np.ndim(x) else str(x)


def _spelt(function, *given):
    return f"{function}({', '.join(map(_shown, given))})"


PROGRAM_TARGETS = {f"np.random program, {x}": (1, 1, partial(_both, partial(_program, x))) for x in PROGRAMS}
LEAST_PROGRAM_MEAN = 2.5
_CALL_TARGETS = {
    f"np.random.{_spelt(*call)}": (_LEAST.get(_spelt(*call), 1), CALLS, partial(_calls, *call))
    for call in (*_LAWS, *_OTHERS, *((*law, size) for size in (1, 3, 10, 100) for law in _WITH_SIZE))
}
MINOR_CALLS = {name for name, target in _CALL_TARGETS.items() if target[0] == 1}  # too many for asv to track
GLOBAL_GENERATOR = {
    **_CALL_TARGETS,
    "np.random in prange, one draw an iteration": (1, _ITERATIONS, partial(_both, _one_draw_an_iteration)),
    **PROGRAM_TARGETS,
}


class Programs:
    params = (list(PROGRAMS), ["variates", "numba"])
    param_names = ("program", "library")

    def setup(self, name, library):
        self.run = _program(name, _module(library))
        self.run()

    def time_run(self, name, library):
        self.run()
