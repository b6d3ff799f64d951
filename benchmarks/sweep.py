"""A hunt for losses: every law, regime, dtype and size from Python, beside the fastest peer, worst first."""

import argparse
import importlib.util
import re
import sys
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import stats

import variates as va
from variates.text import table

from .common import best_times, often_called
from .sweep_cases import SWEEP, VALUES

_DOUBTFUL = 1.2  # a ratio below this is measured again, for longer


class Result(NamedTuple):
    ratio: float
    call: str
    peer: str
    our_seconds: float
    peer_seconds: float


@cache
def _names():
    """What the calls are made on, for each library that is installed."""
    names = {"rng": va.default_rng(1, threads=1), "random": getattr(va, "random", None)}
    names |= {"numpy": np.random.default_rng(1), "legacy": np.random, "scipy": stats}
    if importlib.util.find_spec("randompack"):
        names["randompack"] = importlib.import_module("randompack").Rng("x256++simd")
        names["randompack"].seed(1)
    if importlib.util.find_spec("mkl_random"):
        module = importlib.import_module("mkl_random")
        names["mkl_random"] = (getattr(module, "MKLRandomState", None) or module.RandomState)(1)
    return names | VALUES


def _library(call):
    return call.partition(".")[0]


def prepared(case, libraries=None):
    """Our call and then the peers', by library. They are typed out, so no wrapper's time is in them."""
    peers = [x for x in case.peers if _library(x) in _names() and _library(x) in (libraries or _names())]
    runs = {_library(call): eval(f"lambda: {call}", _names()) for call in (case.ours, *peers)}
    often_called(runs[_library(case.ours)])
    return runs


def measure(case, libraries=None, timer=best_times):
    """None if no peer is there."""
    runs = prepared(case, libraries)
    if len(runs) == 1:
        return None
    for seconds in (0.02, 0.3):
        ours, *others = timer(list(runs.values()), seconds)
        fastest, peer = min(zip(others, list(runs)[1:], strict=True))
        if fastest / ours >= _DOUBTFUL:
            break
    return Result(fastest / ours, case.ours, peer, ours, fastest)


def report(results, most_rows):
    ranked = sorted(results)
    rows = [
        (x.call, x.peer, f"{x.our_seconds * 1e6:,.2f}", f"{x.peer_seconds * 1e6:,.2f}", f"{x.ratio:.2f}")
        for x in ranked[:most_rows]
    ]
    heading = ("call", "fastest peer", "ours, us", "peer, us", "ratio")
    losses, median = sum(x.ratio < 1 for x in ranked), ranked[len(ranked) // 2].ratio
    summary = f"{losses} of {len(ranked)} calls are slower than a peer. The median ratio is {median:.1f}."
    return f"{table([heading, *rows], numeric_columns=3)}\n\n{summary}"


def _beside_numpy(call):
    if call.startswith("random.") and not hasattr(va, "random"):
        raise NotImplementedError("release 0.1.0 has no global generator")
    return list(prepared(SWEEP[call], ("numpy", "legacy")).values())


# A few of each kind, for `targets` and asv.
SMALL_CALLS = {
    f"one call, {call} / NumPy": (1, 1, partial(_beside_numpy, call))
    for call in (
        *("rng.normal(size=(3, 3))", "rng.normal(means)", "rng.multinomial(20, fifths, size=None)"),
        *("rng.dirichlet([1.0, 2.0, 3.0])", "rng.choice(1000, p=weights)", "rng.permutation(10)"),
        *("rng.shuffle(cards)", "random.random()", "random.seed(1)", "random.default_rng(1)"),
    )
}


def main(arguments):
    parser = argparse.ArgumentParser("python -m benchmarks.sweep", description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="a regular expression that chooses calls")
    parser.add_argument(
        "--peers", nargs="+", choices=("numpy", "legacy", "scipy", "randompack", "mkl_random")
    )
    parser.add_argument("--rows", type=int, default=60, help="how many to print")
    options = parser.parse_args(arguments)
    cases = [case for name, case in SWEEP.items() if re.search(options.pattern, name)]
    results = list(filter(None, (measure(case, options.peers) for case in cases)))
    if not results:
        parser.error("no call matches that pattern and has one of those peers")
    print(report(results, options.rows))


if __name__ == "__main__":
    main(sys.argv[1:])
