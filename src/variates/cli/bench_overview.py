"""What `variates bench` prints if it is asked for nothing in particular: one screen, with a summary."""

import textwrap
from typing import NamedTuple

from variates.benchmarking import loops
from variates.benchmarking.cases import Case
from variates.benchmarking.timing import best_times
from variates.cli import bench_kernels
from variates.engines import DEFAULT_ENGINE
from variates.text import table

Times = dict[str, dict[str, float]]  # nanoseconds, by row and column
_OURS = "variates"
_LEGEND = "Each entry is nanoseconds per value or path, then the speed relative to NumPy."
_WIDTH = 80
_LEVEL = 1.05  # a ratio closer to 1 than this is within the noise


class Loop(NamedTuple):
    task: str
    source: str
    ns_per_value: float


class _Section(NamedTuple):
    title: str
    times: Times  # the first row is our default
    baseline: str

    def rows(self) -> list[tuple[str, ...]]:
        base = self.times[self.baseline]

        def cell(column: str, ns: float | None) -> str:
            return "" if ns is None else f"{ns:,.{2 if ns < 100 else 0}f} {_factor(base[column] / ns):>5}"

        body = ((f"  {name}", *(cell(x, row.get(x)) for x in base)) for name, row in self.times.items())
        return [(), (self.title, *base), *body]

    def verdict(self, *rivals: str) -> str:
        """Our default beside the fastest of the rivals in each column. Only a clear gain counts as one."""
        gains, others = [], []
        for column, ns in next(iter(self.times.values())).items():
            times = [self.times[name][column] for name in rivals if column in self.times[name]]
            if not times:
                continue
            ratio = min(times) / ns
            if ratio >= _LEVEL:
                gains.append(ratio)
            else:
                others.append(f"{'SLOWER' if ratio < 1 / _LEVEL else 'level'} for {column} ({ratio:.2f}x)")
        span = " to ".join(dict.fromkeys(map(_factor, (min(gains), max(gains))))) if gains else ""
        if gains and others:
            return "; ".join([*others, f"otherwise {span} as fast"])
        return "; ".join(others) or f"{span} as fast"


def _factor(ratio: float) -> str:
    return f"{ratio:.{0 if ratio >= 99.95 else 1 if ratio >= _LEVEL or ratio == 1 else 2}f}x"


def measure_loops(task: str, seconds: float) -> list[Loop]:
    runs = loops.loops(task)
    times = best_times(list(runs.values()), seconds)
    return [Loop(task, source, time / loops.DRAWS * 1e9) for source, time in zip(runs, times, strict=True)]


def _arrays(fills: dict[Case, float], n: int) -> _Section:
    times: Times = {}
    for case, ns in fills.items():
        times.setdefault(f"{case.library} {case.engine}", {})[case.task] = ns
    return _Section(f"Arrays of {n:,}", times, "numpy PCG64")


def _loops(found: list[Loop]) -> _Section:
    times: Times = {}
    for task, source, ns in found:
        times.setdefault(source, {})[task] = ns
    return _Section("A loop in @njit", times, loops.NUMPY_GENERATOR)


def loop_table(found: list[Loop]) -> str:
    _, *rows = _loops(found).rows()
    return f"{table(rows, numeric_columns=len(rows[0]) - 1)}\n\n{_LEGEND}"


def _kernels(found: list[bench_kernels.Measurement]) -> _Section:
    peer = f"@njit, {loops.NUMPY_GENERATOR}"
    times = {
        f"{_OURS} @kernel": {x.simulation: x.ns_per_path for x in found},
        peer: {x.simulation: x.ns_per_path * x.times_numba for x in found},
    }
    return _Section("One simulated path", times, peer)


def _summary(arrays: _Section, in_loops: _Section, paths: _Section) -> list[str]:
    peers = [name for name in arrays.times if not name.startswith((_OURS, "numpy"))]
    lines = [f"Arrays, beside NumPy: {arrays.verdict(arrays.baseline)}."]
    if peers:
        lines += [f"Arrays, beside the fastest other library: {arrays.verdict(*peers)}."]
    return [
        *lines,
        f"Loops, beside the faster of Numba's two: {in_loops.verdict(*list(in_loops.times)[1:])}.",
        f"Simulations, beside Numba: {paths.verdict(paths.baseline)}.",
    ]


def tables(
    fills: dict[Case, float], n: int, found: list[Loop], kernels: list[bench_kernels.Measurement]
) -> str:
    sections = _arrays(fills, n), _loops(found), _kernels(kernels)
    rows = [row for section in sections for row in section.rows()]
    columns = max(map(len, rows))
    rows = [row and (*row, *[""] * (columns - len(row))) for row in rows]
    summary = (
        textwrap.fill(x, _WIDTH, initial_indent="  ", subsequent_indent="    ") for x in _summary(*sections)
    )
    return "\n".join(
        [
            _LEGEND,
            table(rows, numeric_columns=columns - 1),
            f"\nSummary for variates on its default engine, {DEFAULT_ENGINE}",
            *summary,
        ]
    )
