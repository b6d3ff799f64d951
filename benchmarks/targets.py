"""The speed targets: each is a peer's time over ours, with the two interleaved in one process."""

import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba

from variates import default_rng
from variates.text import table

from .common import CASES, HEADLINE, TASKS, best_times
from .engine_fills import ENGINE_FILLS
from .estimates import ESTIMATES, GAINS
from .fills import SMALL_LAWS, small_call, warmed, with_array_parameters
from .global_generator import GLOBAL_GENERATOR, LEAST_PROGRAM_MEAN, MINOR_CALLS, PROGRAM_TARGETS
from .kernels import IN_MEAN, KERNELS, LEAST_MEAN
from .loops import DRAWS, IN_NUMBA, LOOPS, SMALL_DRAWS, catalogue_loop, generator
from .matrix_laws import MATRIX_LAWS
from .prepared import GAMMA, PREPARED
from .quantiles import QUANTILES
from .startup import beside_numba
from .streams import CHILDREN, first_draws, option_price
from .sweep import SMALL_CALLS

XOSHIRO = "variates xoshiro256++"
OURS = {
    "uniform": f"uniform {XOSHIRO}",
    **{task: f"{task} {XOSHIRO} ziggurat" for task in ("normal", "exponential")},
}
LARGE = (65_536, 10**6)
# name, the least ratio, our case, the peer's, and the sizes
BULK = [
    *(
        (f"{task} / randompack", least, OURS[task], f"{task} randompack x256++simd", (size,))
        for task, goals in (
            ("uniform", {256: 0.9, 4096: 1.3, 65_536: 1.3, 10**6: 1.3}),
            ("normal", {4096: 1, 65_536: 1.6, 10**6: 2.8}),
            ("exponential", {4096: 1, 65_536: 1.8, 10**6: 2.8}),
        )
        for size, least in goals.items()
    ),
    ("Box-Muller / NumPy normal", 3, f"normal {XOSHIRO} box-muller", "normal numpy PCG64", LARGE),
    ("inversion / NumPy normal", 3, f"normal {XOSHIRO} inversion", "normal numpy PCG64", LARGE),
    ("MT19937 / NumPy MT19937", 6, "uniform variates mt19937", "uniform numpy MT19937", LARGE),
    ("MRG32k3a / mkl_random", 3, "uniform variates mrg32k3a", "uniform mkl_random MRG32K3A", LARGE),
]
if numba.config.CPU_NAME == "haswell":  # Numba's target is fixed for a process, so these need their own run
    BULK = [
        (f"AVX2 {task} / NumPy", 5 if task == "uniform" else 3.5, ours, f"{task} numpy PCG64", LARGE)
        for task, ours in OURS.items()
    ]

SPECIALISTS, NUMPY = ("randompack", "mkl_random"), ("numpy PCG64",)
# case: the least ratio to the fastest of these peers
CATALOGUE = [
    *((task, 1.5, SPECIALISTS) for task in ("gamma", "beta", "standard_t")),
    *(
        (task, 1.1, SPECIALISTS)
        for task in ("lognormal", "weibull", "gumbel", "standard_cauchy", "integers", "permutation")
    ),
    *(
        (task, *goal)
        for task in ("poisson-4", "poisson-100", "binomial")
        for goal in ((4, NUMPY), (1, ("mkl_random",)))
    ),
    *((task, 5, ("scipy",)) for task in ("truncated_normal", "gig")),
    ("bernoulli", 2, ("scipy",)),
    *(
        (task, 3, ("scipy",))
        for task in (
            *("stable", "stable-1", "skew_normal", "log_gamma", "log_gamma-small", "multivariate_t"),
            *("uniform_direction", "vonmises_fisher", "vonmises_fisher-10", "wishart"),
        )
    ),
    ("skew_normal", 1.5, ("randompack",)),
]
CATALOGUE += [(task, 2, NUMPY) for task in TASKS if task not in {*HEADLINE, *(row[0] for row in CATALOGUE)}]


def _beside_peers(task, peers):
    def named(*starts):
        return [name for name in CASES if name.startswith(tuple(f"{task} {start}" for start in starts))]

    return [warmed(name, 10**6) for name in (named(XOSHIRO)[0], *named(*peers))]


def _array_parameters(law):
    return [with_array_parameters(library, law) for library in ("variates", "numpy")]


def _bulk(ours, peer, size):
    return warmed(ours, size), warmed(peer, size)


def _threads():
    return [CASES[f"normal {XOSHIRO} ziggurat"].prepare(10**7, threads) for threads in (2, 1)]


def _separate_halves():
    """What the two cores can do at this moment, with no jump and no pool of Numba's."""
    first, second = (CASES[f"normal {XOSHIRO} ziggurat"].prepare(10**7 // 2, 1) for _ in range(2))
    helper = ThreadPoolExecutor(1)

    def both():
        other = helper.submit(second)
        first()
        other.result()

    return both, _threads()[1]


def _same_call(law, *arguments):
    return [small_call(name, law, *arguments) for name in ("xoshiro256++", "numpy")]


def _through_scipy():
    return [
        partial(GAMMA.rvs, 10**6, random_state=x) for x in (default_rng(1, threads=1), generator("numpy"))
    ]


def _scalar(law, count=DRAWS):
    return [
        partial(LOOPS.get(law) or catalogue_loop(law), generator(name), count)
        for name in ("xoshiro256++", "numpy")
    ]


def _children():
    def on_one_thread(rng):
        before = numba.get_num_threads()
        numba.set_num_threads(1)
        first_draws(rng, CHILDREN)
        numba.set_num_threads(before)

    rng = generator("xoshiro256++")
    return partial(on_one_thread, rng), partial(LOOPS["random"], rng, 40 * CHILDREN)


# name: the least ratio, the values in a call, and a function that returns our call and the peers'
TARGETS = {
    **{
        f"{name}, {size:,}": (least, size, partial(_bulk, ours, peer, size))
        for name, least, ours, peer, sizes in BULK
        for size in sizes
    },
    "1e7 normals, two threads / one": (1.7, 10**7, _threads),
    "1e7 normals, two separate halves / one thread": (0, 10**7, _separate_halves),
    "jitted random() / NumPy": (4, DRAWS, partial(_scalar, "random")),
    "jitted standard_normal() / NumPy": (2, DRAWS, partial(_scalar, "standard_normal")),
    "passing the generator / NumPy": (8, 1, partial(_scalar, "random", 1)),
    **{
        f"from Python, {law}, size {size} / NumPy": (least, 1, partial(_same_call, law, *parameters, size))
        for law, parameters in SMALL_LAWS.items()
        for size, least in ((None, 1), (100, 1), (1000, 2.5))
    },
    **{
        f"start, {cache} cache / Numba alone": (1 / most, 1, partial(beside_numba, cache))
        for cache, most in (("warm", 1.3), ("cold", 4))
    },
    **{
        f"{task} / {' or '.join(peers)}": (least, 10**6, partial(_beside_peers, task, peers))
        for task, least, peers in CATALOGUE
    },
    **{
        f"array parameters, {law} / NumPy": (2, 10**6, partial(_array_parameters, law))
        for law in ("normal", "gamma", "poisson")
    },
    **{
        f"jitted {name} / NumPy": (1, DRAWS, partial(_scalar, name))
        for name in (*IN_NUMBA, "integers", "standard_exponential")
    },
    "SciPy's gamma.rvs on our generator / on NumPy's": (3, 10**6, _through_scipy),
    **SMALL_CALLS,
    **ENGINE_FILLS,
    **SMALL_DRAWS,
    **PREPARED,
    **MATRIX_LAWS,
    **KERNELS,
    **ESTIMATES,
    **QUANTILES,
    **GLOBAL_GENERATOR,
    "a child in prange / 40 of our uniforms": (1, CHILDREN, _children),
    "option example / Numba's np.random": (
        1,
        40_000,
        lambda: [partial(option_price, x) for x in ("xoshiro256++", "numba")],
    ),
}

# group: its targets, and the least geometric mean of their ratios
MEANS = {
    "kernels with loops": (IN_MEAN, LEAST_MEAN),
    "np.random programs": (PROGRAM_TARGETS, LEAST_PROGRAM_MEAN),
}


class Targets:
    params = ([name for name in TARGETS if name not in MINOR_CALLS],)
    param_names = ("target",)
    unit = "peer's time / ours"

    def setup(self, target):
        self.runs = TARGETS[target][2]()

    def track_ratio(self, target):
        ours, *peers = best_times(self.runs, seconds=1)
        return min(peers) / ours


def main(words):
    """Measure the targets whose names hold any of the words, or all of them."""
    rows = [("target", "", "ours, ns", "peer, ns", "ratio", "at least")]
    ratios = {}

    def add_row(name, times, ratio, least):
        verdict = "" if not least else "met" if ratio >= least else "MISSED"
        rows.append((name, verdict, *times, f"{ratio:.2f}", f"{least:.4g}"))

    for name, (least, size, prepare) in TARGETS.items():
        if words and not any(word in name for word in words):
            continue
        try:
            ours, *peers = (time / size * 1e9 for time in best_times(prepare(), seconds=1))
        except NotImplementedError as reason:
            print(f"{name}: {reason}")
            continue
        ratios[name] = min(peers) / ours
        add_row(name, (f"{ours:.2f}", f"{min(peers):.2f}"), ratios[name], least)
    for name, (least, measure) in GAINS.items():
        if not words or any(word in name for word in words):
            add_row(name, ("", ""), measure(), least)
    for group, (names, least) in MEANS.items():
        if names and ratios.keys() >= set(names):
            mean = statistics.geometric_mean(ratios[name] for name in names)
            add_row(f"{group}, geometric mean / Numba", ("", ""), mean, least)
    print(table(rows, numeric_columns=4))


if __name__ == "__main__":
    main(sys.argv[1:])
