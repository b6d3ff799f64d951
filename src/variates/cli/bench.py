"""Measure throughput by engine and method, beside NumPy and any other installed peers."""

import argparse
import sys
from importlib.metadata import version

from variates.cli import words
from variates.cli.cases import CASES, HEADLINE, PEERS, TASKS, Case, Run, best_times
from variates.cli.output import Progress
from variates.cli.table import print_table

_HEADER = ("law", "library", "engine", "method", "ns/value", "M values/s", "x NumPy")
_MKL_NOTE = "mkl_random's doubles and mrg32k3a's uniforms hold only 32 random bits; the others hold 52 or 53."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"cases: {', '.join(TASKS)}"
    parser.add_argument("cases", nargs="*", default=[], help=f"default: {', '.join(HEADLINE)}")
    parser.add_argument("-n", type=words.positive_count, default=10**6, help="values per call (default: 1e6)")
    parser.add_argument(
        "--seconds", type=words.count, default=3, help="time spent measuring each law (default: 3)"
    )


def run(options: argparse.Namespace) -> None:
    for task in options.cases:
        if task not in TASKS:
            raise words.UsageError(f"unknown case {task!r}; choose from {', '.join(TASKS)}")
    rows: list[tuple[str, ...]] = [_HEADER]
    absent = {case.library for case in CASES.values() if not case.is_available}
    with Progress() as progress:
        for task in options.cases or HEADLINE:
            runs: dict[Case, Run] = {}
            for case in CASES.values():
                if case.task == task and case.library not in absent:
                    progress.show(f"compiling and measuring: {case.name}")
                    try:
                        runs[case] = case.prepare(options.n)
                    except ImportError as error:
                        print(f"{case.library} is installed but does not load: {error}", file=sys.stderr)
                        absent.add(case.library)
                    else:
                        runs[case]()
            rows += [(), *_rows(task, runs, options)]
    present = [library for library in ("variates", *PEERS) if library not in absent]
    print(", ".join(f"{library} {version(library)}" for library in present))
    print(f"{options.n:,} values a call, one thread, best of interleaved runs\n")
    print_table(rows, numeric_columns=3)
    print("\nx NumPy is the speed relative to NumPy's default engine, PCG64, or to SciPy for a law it lacks.")
    if "mkl_random" in present:
        print(_MKL_NOTE)
    if absent:
        print(f"Not measured: {', '.join(sorted(absent))}. The `bench` extra installs the peers.")


def _rows(task: str, runs: dict[Case, Run], options: argparse.Namespace) -> list[tuple[str, ...]]:
    times = dict(zip(runs, best_times(list(runs.values()), options.seconds), strict=True))
    baseline, size = times[Case(task, "scipy" if TASKS[task].scipy else "numpy", "PCG64")], options.n
    return [
        (*case, f"{time / size * 1e9:.2f}", f"{size / time / 1e6:,.0f}", f"{baseline / time:.2f}")
        for case, time in times.items()
    ]
