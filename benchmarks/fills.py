"""Filling arrays from Python: every engine and method beside the peers, by size and by threads."""

import tracemalloc
from functools import partial

import numpy as np

import variates as va

from .common import CASES, HEADLINE
from .loops import generator

OURS = [name for name, case in CASES.items() if case.library == "variates"]
DEFAULTS = [f"uniform variates {engine}" for engine in ("xoshiro256++", "mrg32k3a", "mt19937")] + [
    "normal variates xoshiro256++ ziggurat"
]
BESIDE_PEERS = DEFAULTS + [
    name for name, case in CASES.items() if name not in OURS and case.task in ("uniform", "normal")
]


def warmed(name, size, threads=1):
    """The case's call, with compiling and page faults behind it. asv skips a peer that is not installed."""
    if not CASES[name].is_available:
        raise NotImplementedError(f"{CASES[name].library} is not installed")
    run = CASES[name].prepare(size, threads)
    run()
    return run


class Methods:
    params = ([name for name, case in CASES.items() if case.task in HEADLINE], [65_536, 10**6])
    param_names = ("case", "size")

    def setup(self, name, size):
        self.run = warmed(name, size)

    def time_fill(self, name, size):
        self.run()


class Catalogue(Methods):
    params = (
        [
            name
            for name, case in CASES.items()
            if case.task not in HEADLINE and case.engine in ("xoshiro256++", "PCG64", "x256++simd", "MT19937")
        ],
        [10**5],
    )


class Sizes(Methods):
    params = (BESIDE_PEERS, [10**power for power in range(8)])


SMALL_LAWS = {"random": (), "standard_normal": (), "normal": (10.0, 3.0)}


def small_call(name, law, *arguments):
    """A call that makes its own result, as most small ones do."""
    return partial(getattr(generator(name), law), *arguments)


class SmallCalls:
    params = (["xoshiro256++", "numpy"], list(SMALL_LAWS), [None, 100, 1000])
    param_names = ("generator", "law", "size")

    def setup(self, name, law, size):
        self.run = small_call(name, law, *SMALL_LAWS[law], size)
        self.run()

    def time_call(self, name, law, size):
        self.run()


class Threads:
    params = (DEFAULTS, [1, 2, 4])
    param_names = ("case", "threads")

    def setup(self, name, threads):
        self.run = warmed(name, 10**7, threads)

    def time_fill(self, name, threads):
        self.run()


class Memory:
    params = (["normal variates xoshiro256++ ziggurat", "normal numpy PCG64"], [10**6, 10**7])
    param_names = ("case", "size")

    def setup(self, name, size):
        self.run = warmed(name, size, threads=2)

    def peakmem_fill(self, name, size):
        self.run()

    def track_allocated(self, name, size):
        """The most heap memory held during one fill into an existing array."""
        tracemalloc.start()
        self.run()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    track_allocated.unit = "bytes"


def with_array_parameters(library, law):
    rng = va.default_rng(1, threads=1) if library == "variates" else np.random.default_rng(1)
    # Shuffled, so that neighbouring values fall on both sides of each switch between algorithms.
    spread = np.random.default_rng(1).random(10**6)
    parameters = {"normal": (spread, 1 + spread), "gamma": (0.5 + 5 * spread,), "poisson": (30 * spread,)}[
        law
    ]
    return partial(getattr(rng, law), *parameters)


class ArrayParameters:
    params = (["variates", "numpy"], ["normal", "gamma", "poisson"])
    param_names = ("library", "law")

    def setup(self, library, law):
        self.run = with_array_parameters(library, law)
        self.run()

    def time_draw(self, library, law):
        self.run()
