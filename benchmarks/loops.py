"""Scalar draws in a user's jitted loop, with our generator or NumPy's."""

from functools import cache, partial

import numpy as np
from numba import njit

import variates as va
from variates.engines import ENGINES

from .common import HEADLINE, TASKS

DRAWS = 100_000


@njit
def random(rng, count):
    total = 0.0
    for _ in range(count):
        total += rng.random()
    return total


@njit
def standard_normal(rng, count):
    total = 0.0
    for _ in range(count):
        total += rng.standard_normal()
    return total


@njit
def standard_exponential(rng, count):
    total = 0.0
    for _ in range(count):
        total += rng.standard_exponential()
    return total


@njit
def normal(rng, count):
    position = 0.0
    for step in range(count):
        position += rng.normal(1.0, 1.0 + step)
    return position


@njit
def integers(rng, count):
    total = 0
    for step in range(count):
        total += rng.integers(0, step + 1)
    return total


LOOPS = {loop.__name__: loop for loop in (random, standard_normal, standard_exponential, normal, integers)}

# The catalogue's laws that NumPy's generator has in jitted code.
IN_NUMBA = [
    name
    for name, task in TASKS.items()
    if name not in HEADLINE and task.width == 1 and not task.scipy
    if task.law not in ("permutation", "hypergeometric", "vonmises", "gumbel", "noncentral_f")
]


@cache
def catalogue_loop(name):
    """Its parameters are known only when it runs, as in most programs."""
    law, arguments = TASKS[name].law, TASKS[name].arguments
    given = "".join(f"given[{k}], " for k in range(len(arguments)))
    namespace = {}
    source = f"""def loop(rng, count, given):
        total = 0.0
        for _ in range(count):
            total += rng.{law}({given})
        return total"""
    exec(source, namespace)
    typed = tuple(x if law == "binomial" else float(x) for x in arguments)
    return partial(njit(namespace["loop"]), given=typed)


def generator(name):
    return np.random.default_rng(1) if name == "numpy" else va.default_rng(1, name)


SMALL = 4096  # draws in each of the loops below
_SHARES = np.array([0.1, 0.2, 0.3, 0.4])
_BY_HAND = "np.searchsorted(np.cumsum(weights), np.random.random())"
# The parameters `a`, `n` and `weights` stay the same, or are known beforehand, or wait for the last draw.
_SETTINGS = {
    "fixed": "pass",
    "changing": "a, n = a0 * jitter[k], int(n0 * jitter[k] + 0.5); weights[0] = weights0[0] + zero * k",
    "waiting": "a, n = a0 + zero * x, n0 + (int(x) & none); weights[0] = weights0[0] + zero * x",
}


@cache
def _small_loop(draw, setting):
    namespace = {"np": np}
    source = f"""def loop(rng, out, a0, n0, weights0, jitter, zero, none):
        x, a, n, weights = 0, a0, n0, weights0.copy()
        for k in range(len(out)):
            {_SETTINGS[setting]}
            out[k] = x = {draw}"""
    exec(source, namespace)
    return njit(namespace["loop"])


def _small_draws(ours, peer, setting, a=0.0, n=0, weights=_SHARES):
    given = np.empty(SMALL), a, n, weights, np.random.default_rng(1).uniform(0.9, 1.1, SMALL), 0.0, 0
    pairs = (ours, "xoshiro256++"), (peer, "numpy")
    return [partial(_small_loop(draw, setting), generator(name), *given) for draw, name in pairs]


def _rows(name, least, ours, peer, settings=tuple(_SETTINGS), **given):
    return {
        f"small draws, {name}, {setting}": (least, SMALL, partial(_small_draws, ours, peer, setting, **given))
        for setting in settings
    }


def _beside_legacy(name, call, **options):
    return _rows(f"{name} / np.random", 1.2, f"rng.{call}", f"np.random.{call}", **options)


def _beside_generator(law, a, least=1.2, method=None):
    ours = f"rng.{law}(a, method={method!r})"
    return _rows(f"{law}({a}){f' by {method}' if method else ''} / NumPy", least, ours, f"rng.{law}(a)", a=a)


def _by_weight(count, least):
    weights = np.arange(1.0, count + 1) / sum(range(count + 1))
    options = {"weights": weights, "settings": ("changing", "waiting")}
    return {
        **_rows(
            f"choice({count}, p=p) / cumsum", 1.2, "rng.choice(len(weights), p=weights)", _BY_HAND, **options
        ),
        **_rows(f"categorical of {count} / cumsum", least, "rng.categorical(weights)", _BY_HAND, **options),
    }


@njit
def new_children(rng, count):
    streams, total = rng.spawn(count), 0.0
    for i in range(count):
        total += streams[i].random()
    return total


@njit
def legacy_uniforms(count):
    total = 0.0
    for _ in range(count):
        total += np.random.random()
    return total


def _new_children():
    return partial(new_children, generator("xoshiro256++"), DRAWS), partial(legacy_uniforms, DRAWS)


_SMALL_ROWS = [
    {"small draws, one from each new child / np.random": (1, DRAWS, _new_children)},
    *(_beside_legacy(f"multinomial({n}, p)", "multinomial(n, weights)[0]", n=n) for n in (1, 3, 10)),
    *(_beside_legacy(f"permutation({n})", "permutation(n)[0]", n=n) for n in (2, 10)),
    *(_beside_legacy(f"random({n})", "random(n)[0]", n=n) for n in (1, 3, 10)),
    *(
        _beside_legacy(f"binomial({n}, {p})", "binomial(n, a)", n=n, a=p)
        for n, p in ((20, 0.05), (5, 0.5), (100, 0.1))
    ),
    *(_beside_legacy(f"poisson({lam})", "poisson(a)", a=lam) for lam in (0.1, 1.0, 4.0, 10.0)),
    *(_beside_generator("geometric", p) for p in (0.01, 0.35, 0.5, 0.9)),
    _beside_generator("weibull", 1.5, least=0),  # inversion needs one more logarithm than NumPy takes
    _beside_generator("weibull", 1.5, method="ziggurat"),
    *(_by_weight(count, least) for count, least in ((4, 3), (30, 1.2), (1000, 1.2))),
]
SMALL_DRAWS = {name: row for rows in _SMALL_ROWS for name, row in rows.items()}


class JittedLoop:
    params = (list(LOOPS), [*ENGINES, "numpy"])
    param_names = ("law", "generator")

    def setup(self, law, name):
        self.rng = generator(name)
        LOOPS[law](self.rng, 1)

    def time_draws(self, law, name):
        LOOPS[law](self.rng, DRAWS)

    def time_one_call(self, law, name):
        """Mostly the cost of passing the generator in."""
        LOOPS[law](self.rng, 1)


class CatalogueLoop:
    params = (IN_NUMBA, ["xoshiro256++", "numpy"])
    param_names = ("case", "generator")

    def setup(self, case, name):
        self.run = partial(catalogue_loop(case), generator(name), DRAWS)
        self.run()

    def time_draws(self, case, name):
        self.run()
