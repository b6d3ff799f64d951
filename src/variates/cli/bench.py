"""Measure arrays, loops and kernels, beside NumPy, Numba and any other installed peers."""

import argparse
import json
import platform
import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

from variates.benchmarking.cases import CASES, Case
from variates.benchmarking.peers import PEERS, is_installed, version
from variates.benchmarking.tasks import HEADLINE, TASKS
from variates.benchmarking.timing import Run, best_times
from variates.cli import bench_kernels, bench_overview, parsing, pictures
from variates.cli.output import Progress
from variates.engines import DEFAULT_ENGINE
from variates.readers.errors import UsageError
from variates.text import table

_HEADER = ("law", "library", "engine", "method", "bits", "n", "ns/value", "M values/s", "x NumPy")
_NOTES = """bits are the random bits behind a value, before any retry.
x NumPy is the speed relative to NumPy's default engine, PCG64, or to SciPy for a law it lacks."""
_FILTERS = ("library", "engine", "method")
_IN_COMMON_USE = (DEFAULT_ENGINE, "mrg32k3a", "mt19937", "pcg64")
_SWEEP = [10**power for power in range(8)]


class Measurement(NamedTuple):
    case: Case
    n: int
    ns_per_value: float
    times_numpy: float


def _sizes(text: str) -> list[int]:
    return sorted({parsing.positive_count(size) for size in text.split(",")})


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"cases: {', '.join([bench_kernels.CASE, *TASKS])}"
    parser.add_argument(
        "cases",
        nargs="*",
        default=[],
        help=f"default: an overview of {', '.join(HEADLINE)} and a few kernels",
    )
    parser.add_argument("--all", action="store_true", help="every engine and method, with those for study")
    for name in _FILTERS:
        parser.add_argument(
            f"--{name}",
            action="extend",
            type=lambda text: text.lower().split(","),
            help="only these, with commas",
        )
    sizes = parser.add_mutually_exclusive_group()
    sizes.add_argument("-n", type=_sizes, help="values per call, or several with commas (default: 1e6)")
    sizes.add_argument(
        "--sweep", dest="n", action="store_const", const=_SWEEP, help="every power of ten up to 1e7"
    )
    parser.add_argument(
        "--threads", type=parsing.positive_count, default=1, help="for our fills and kernels (default: 1)"
    )
    parser.add_argument(
        "--seconds", type=float, help="spent measuring each law, at the least (default: 2; 1 in the overview)"
    )
    parser.add_argument(
        "--json", action="store_true", help="print JSON, for every engine, in place of the table"
    )
    parser.add_argument(
        "--plot", metavar="FILE", help=f"ns per value against n, by default over the sweep: {pictures.HELP}"
    )


def _baseline(task: str) -> Case:
    return Case(task, "scipy" if TASKS[task].scipy else "numpy", "PCG64")


def _chosen(tasks: list[str], options: argparse.Namespace) -> list[Case]:
    """A case that has no choice of method passes that filter, and the baseline passes them all."""
    for task in tasks:
        if task not in TASKS:
            raise UsageError(f"unknown case {task!r}; choose from {', '.join([bench_kernels.CASE, *TASKS])}")
    offered = [case for case in CASES.values() if case.task in tasks]
    cases = offered
    for name in _FILTERS:
        known, wanted = {getattr(case, name).lower() for case in offered}, getattr(options, name)
        if wanted and not known.issuperset(wanted):
            raise UsageError(
                f"--{name} must be among {', '.join(sorted(known - {''}))}, got {','.join(wanted)!r}"
            )
        cases = [case for case in cases if not wanted or getattr(case, name).lower() in (*wanted, "")]
    if not cases:
        raise UsageError("no case passes all the filters")
    return [case for case in offered if case in cases or case == _baseline(case.task)]


def _is_common(case: Case) -> bool:
    if case.library == "variates":
        return case.engine in _IN_COMMON_USE
    return case.library != "numpy" or case == _baseline(case.task)


def _shown(tasks: list[str], options: argparse.Namespace, is_overview: bool) -> list[Case]:
    cases = _chosen(tasks, options) if tasks else []
    if options.all or options.json or any(getattr(options, name) for name in _FILTERS):
        return cases
    cases = list(filter(_is_common, cases))
    if not is_overview:
        return cases
    with_default_method: dict[tuple[str, ...], Case] = {}
    for case in cases:
        with_default_method.setdefault((case.task, case.library, case.engine), case)
    return list(with_default_method.values())


def _measure(cases: list[Case], n: int, threads: int, seconds: float, absent: set[str]) -> list[Measurement]:
    runs: dict[Case, Run] = {}
    for case in (case for case in cases if case.library not in absent):
        try:
            with parsing.as_usage_errors():
                run = case.prepare(max(n, TASKS[case.task].width), threads)
            run()
            runs[case] = run
        except ImportError as error:
            print(f"{case.library} is installed but does not load: {error}", file=sys.stderr)
            absent.add(case.library)
    times, count = (
        dict(zip(runs, best_times(list(runs.values()), seconds), strict=True)),
        max(n, TASKS[cases[0].task].width),
    )
    return [
        Measurement(case, count, time / count * 1e9, times[_baseline(case.task)] / time)
        for case, time in times.items()
    ]


def _cpu() -> str:
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    name, widest = (
        re.search(r"model name\s*: (.*)", info),
        [x for x in ("avx512f", "avx2", "asimd") if x in info.split()],
    )
    kind = ", ".join([platform.machine(), *widest[:1]])
    return f"{name[1] if name else platform.processor()} ({kind})".strip()


def _print_setting(setting: dict[str, Any]) -> None:
    print(f"CPU: {setting['cpu']}")
    print(", ".join(f"{name} {number}" for name, number in setting["versions"].items()))
    print(f"Threads: {setting['threads']} for variates, and 1 for the others. Best of interleaved runs.")


def _print_table(groups: list[list[Measurement]]) -> None:
    rows: list[tuple[str, ...]] = [_HEADER]
    for group in groups:
        rows += [
            (),
            *(
                (*case, str(case.bits or ""), f"{n:,}", f"{ns:.2f}", f"{1e3 / ns:,.1f}", f"{ratio:.2f}")
                for case, n, ns, ratio in group
            ),
        ]
    print(f"\n{table(rows, numeric_columns=5)}\n\n{_NOTES}")


def _print_absent(absent: list[str]) -> None:
    if absent:
        advice = "" if absent == ["R"] else " The `bench` extra adds those from PyPI."
        print(f"Not measured, as missing here: {', '.join(absent)}.{advice}")


def _plot(figure: Any, setting: dict[str, Any], found: list[Measurement]) -> None:
    tasks = list(dict.fromkeys(x.case.task for x in found))
    for task, ax in zip(tasks, pictures.panels(figure, len(tasks), 7.5, 4.8), strict=True):
        for k, case in enumerate(dict.fromkeys(x.case for x in found if x.case.task == task)):
            sizes, times = zip(*((x.n, x.ns_per_value) for x in found if x.case == case), strict=True)
            line = "-" if case.library == "variates" else "--"
            ax.loglog(
                sizes,
                times,
                line + "os^"[k // 10 % 3],
                markersize=3,
                label=case.name.removeprefix(f"{task} "),
            )
        ax.set(title=task, xlabel="values in a call", ylabel="ns per value")
        ax.legend(fontsize=7, loc="upper left", bbox_to_anchor=(1, 1))
        ax.grid(alpha=0.3)
    figure.suptitle(f"{setting['cpu']}; threads: {setting['threads']}", fontsize=10)


def run(options: argparse.Namespace) -> None:
    is_plain = bench_kernels.is_plain(options)
    is_overview = is_plain and not (options.all or options.json)
    if options.seconds is None:
        options.seconds = 1 if is_overview else 2
    if not 0 <= options.seconds <= 3600:
        raise UsageError(f"--seconds must be from 0 to 3600, got {options.seconds}")
    tasks = [task for task in dict.fromkeys(options.cases or HEADLINE) if task != bench_kernels.CASE]
    simulations = bench_kernels.chosen(options)
    cases, sizes = (
        _shown(tasks, options, is_overview),
        options.n or (_SWEEP if options.plot else [10**6]),
    )
    libraries = [library for library in PEERS if any(case.library == library for case in cases)]
    absent, groups = {library for library in libraries if not is_installed(library)}, []
    with pictures.picture(options.plot) as figure, Progress() as progress:
        for task in tasks:
            for n in sizes:
                progress.show(f"compiling and measuring: {task}, {n:,} values")
                own = [case for case in cases if case.task == task]
                groups.append(_measure(own, n, options.threads, options.seconds / len(sizes), absent))
        loops: list[bench_overview.Loop] = []
        for task in tasks if is_plain else ():
            progress.show(f"compiling and measuring: {task}, one at a time")
            loops += bench_overview.measure_loops(task, options.seconds / 4)
        kernels = [x for name in simulations for x in bench_kernels.measure(name, options, progress)]
        versions = {name: version(name) for name in ("variates", "numba", *libraries) if name not in absent}
        setting = {
            "cpu": _cpu(),
            "versions": {"python": platform.python_version(), **versions},
            "threads": options.threads,
            "absent": sorted(absent),
        }
        found = [x for group in groups for x in group]
        if figure:
            _plot(figure, setting, found)
    if options.json:
        results = [
            {**x.case._asdict(), "bits": x.case.bits, **dict(zip(x._fields[1:], x[1:], strict=True))}
            for x in found
        ]
        others = {"loops": [x._asdict() for x in loops], "kernels": [x._asdict() for x in kernels]}
        print(json.dumps({**setting, "results": results, **others}, indent=2))
        return
    _print_setting(setting)
    if is_overview:
        print()
        print(bench_overview.tables({x.case: x.ns_per_value for x in found}, sizes[0], loops, kernels))
        print("\n`variates bench --all` has every engine and method, and `--help` the other laws.")
    else:
        if groups:
            _print_table(groups)
        if loops:
            print(f"\n{bench_overview.loop_table(loops)}")
        if kernels:
            print(f"\n{bench_kernels.report(kernels)}")
    _print_absent(sorted(absent))
