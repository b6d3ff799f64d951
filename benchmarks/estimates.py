"""Estimates and Sobol' sampling, on an arithmetic Asian call of 64 dates."""

import math
from functools import partial

import numpy as np
from scipy import special
from scipy.stats import qmc

import variates as va

from .common import best_times

HAS_ESTIMATES = hasattr(va, "Estimate")  # release 0.1.0 has none
SPOT, STRIKE, RATE, VOL = 100.0, 100.0, 0.05, 0.2
DATES = np.arange(1, 65) / 64
TRENDS = (RATE - VOL**2 / 2) * DATES
POINTS, SCRAMBLINGS = 2**14, 16  # fewer than usual, for the sake of the peer's time
PATHS = POINTS * SCRAMBLINGS


def by_bridge(rng, motion):
    w, total = rng.sample(motion), 0.0
    for k in range(len(TRENDS)):
        total += math.exp(TRENDS[k] + VOL * w[k])
    return math.exp(-RATE) * max(SPOT * total / len(TRENDS) - STRIKE, 0.0)


def by_steps(rng):
    w, total = 0.0, 0.0
    for trend in TRENDS:
        w += math.sqrt(DATES[0]) * rng.standard_normal()
        total += math.exp(trend + VOL * w)
    return math.exp(-RATE) * max(SPOT * total / len(TRENDS) - STRIKE, 0.0)


def _one_draw(rng):
    return max(SPOT * math.exp(VOL * rng.standard_normal()) - STRIKE, 0.0)


def _run(path, is_estimate=True, size=PATHS, **options):
    kernel, arguments = va.kernel(path), [va.BrownianMotion(DATES)] * (path is by_bridge)
    if options.get("sampling") == "sobol":
        options["scramblings"] = size // POINTS
    run = partial(kernel.estimate, progress=False) if is_estimate else kernel
    return partial(run, va.default_rng(1, threads=1), *arguments, size=size, **options)


def _with_scipy(rng):
    """Step by step, which is faster than a bridge in NumPy, though its error is larger."""
    means = []
    for _ in range(SCRAMBLINGS):
        w = special.ndtri(qmc.Sobol(len(DATES), seed=rng).random(POINTS)).cumsum(axis=1)
        w *= VOL * math.sqrt(DATES[0])
        w += TRENDS
        means.append(math.exp(-RATE) * np.maximum(SPOT * np.exp(w, out=w).mean(axis=1) - STRIKE, 0).mean())
    return np.mean(means), np.std(means, ddof=1) / math.sqrt(SCRAMBLINGS)


def variance_gain(path=by_bridge, scramblings=256):
    """The variance of plain sampling over that of as many Sobol' paths."""
    result = _run(path, size=POINTS * scramblings, sampling="sobol")()
    return result.covariance / result.count / result.mean_covariance


def _beside_plain(path):
    return [_run(path, sampling="sobol"), _run(path)]


def _beside_call(path, size):
    return [_run(path, size=size), _run(path, False, size)]


ESTIMATES, GAINS = {}, {}
if HAS_ESTIMATES:
    ESTIMATES = {
        "estimate, Sobol' by the bridge / plain": (0.5, PATHS, partial(_beside_plain, by_bridge)),
        "estimate, Sobol' by steps / plain": (0.5, PATHS, partial(_beside_plain, by_steps)),
        "estimate, Sobol' / SciPy and NumPy": (
            5,
            PATHS,
            lambda: [_run(by_bridge, sampling="sobol"), partial(_with_scipy, np.random.default_rng(1))],
        ),
        "estimate of the Asian call / its call": (1, 10**6, partial(_beside_call, by_steps, 10**6)),
        "estimate of one draw / its call": (1, 10**7, partial(_beside_call, _one_draw, 10**7)),
    }
    # name: the least ratio, and a function that gives it
    GAINS = {
        "estimate, variance of plain / Sobol' by the bridge": (1000, variance_gain),
        "estimate, variance of plain / Sobol' by steps": (0, partial(variance_gain, by_steps)),
    }


class Estimates:
    params = (["plain", "antithetic", "sobol"],)
    param_names = ("sampling",)

    def setup(self, sampling):
        if not HAS_ESTIMATES:
            raise NotImplementedError("this commit has no estimates")
        self.run = _run(by_bridge, sampling=sampling)

    def track_time_per_path(self, sampling):
        return best_times([self.run], seconds=0.5)[0] / PATHS * 1e9

    track_time_per_path.unit = "ns per path"

    def track_standard_error(self, sampling):
        return self.run().stderr

    track_standard_error.unit = "price"


class EstimateMemory:
    """It must not grow."""

    params = ([10**6, 10**9],)
    param_names = ("paths",)

    def setup(self, paths):
        if not HAS_ESTIMATES:
            raise NotImplementedError("this commit has no estimates")

    def peakmem_one_draw(self, paths):
        _run(_one_draw, size=paths)()
