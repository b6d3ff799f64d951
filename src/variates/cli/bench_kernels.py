"""The part of `variates bench` that times whole simulations."""

import argparse
import statistics
from typing import NamedTuple

from variates.benchmarking import simulation_runs as runs
from variates.benchmarking.simulations import SIMULATIONS
from variates.benchmarking.timing import best_times
from variates.cli.output import Progress
from variates.engines import DEFAULT_ENGINE, ENGINES
from variates.readers.errors import UsageError
from variates.text import table

CASE = "kernels"
_HEADER = ("simulation", "engine", "paths", "ns/path", "x Numba", "x Dr.Jit")
_NOTE = "x Numba is the speed of a kernel relative to the same function in @njit, with NumPy's generator."


class Measurement(NamedTuple):
    simulation: str
    engine: str
    paths: int
    ns_per_path: float
    times_numba: float
    times_drjit: float | None


def is_plain(options: argparse.Namespace) -> bool:
    """Whether the command names nothing in particular to measure."""
    return not any((options.cases, options.library, options.engine, options.method, options.n, options.plot))


def chosen(options: argparse.Namespace) -> tuple[str, ...]:
    """A run with no cases or filters shows a few."""
    if CASE not in options.cases:
        return runs.HEADLINE_SIMULATIONS if is_plain(options) else ()
    if set(options.cases) == {CASE} and (options.library or options.method or options.plot):
        raise UsageError(f"--library, --method and --plot are for laws, and not for {CASE}")
    if unknown := set(options.engine or ()) - set(ENGINES):
        raise UsageError(f"--engine must be among {', '.join(ENGINES)} for {CASE}, got {','.join(unknown)!r}")
    return tuple(SIMULATIONS)


def measure(name: str, options: argparse.Namespace, progress: Progress) -> list[Measurement]:
    progress.show(f"compiling and measuring: {name}")
    found, engines = [], options.engine or [DEFAULT_ENGINE]
    with_drjit = CASE in options.cases and name in runs.HEADLINE_SIMULATIONS and runs.has_drjit()
    for paths in options.n or [runs.DRJIT_PATHS if with_drjit else SIMULATIONS[name].paths]:
        calls = [
            runs.in_numba(name, paths),
            *(runs.as_kernel(name, paths, options.threads, x) for x in engines),
        ]
        numba, *times = best_times(
            [*calls, *([runs.in_drjit(name, paths)] if with_drjit else [])], options.seconds / 4
        )
        drjit = times.pop() if with_drjit else None
        found += [
            Measurement(name, engine, paths, time / paths * 1e9, numba / time, drjit and drjit / time)
            for engine, time in zip(engines, times, strict=True)
        ]
    return found


def report(found: list[Measurement]) -> str:
    columns = len(_HEADER) - (not any(x.times_drjit for x in found))
    rows = [
        (name, engine, f"{paths:,}", f"{ns:,.1f}", f"{numba:.2f}", f"{drjit:.2f}" if drjit else "")
        for name, engine, paths, ns, numba, drjit in found
    ]
    mean = statistics.geometric_mean(x.times_numba for x in found)
    lines = table([row[:columns] for row in (_HEADER, *rows)], numeric_columns=columns - 2)
    return f"{lines}\n\n{_NOTE}\nIts geometric mean is {mean:.1f}."
