"""Measure the performance page's chart, docs/speed.svg. It needs the `bench` and `plot` extras."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from variates.benchmarking.cases import CASES
from variates.benchmarking.timing import best_times

SIZE = 10**6
TASKS = {
    "uniform": "uniform",
    "normal": "normal",
    "exponential": "exponential",
    "gamma": "gamma(2.5)",
    "poisson-100": "Poisson(100)",
}
COLOURS = {"variates": "#1f6fb4", "randompack": "#e8a33d", "mkl_random": "#7aa874", "numpy": "#999999"}


def speeds(task):
    """Millions of values a second for each library's default, or for a peer's fastest engine."""
    cases = [x for x in CASES.values() if x.task == task]
    cases = [cases[0], *(x for x in cases if x.library in COLOURS.keys() - {"variates"})]
    times = best_times([case.prepare(SIZE) for case in cases], seconds=5)
    return {
        case.library: SIZE / time / 1e6 for time, case in sorted(zip(times, cases, strict=True), reverse=True)
    }


def main():
    found = [speeds(task) for task in TASKS]
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    ax = figure.add_subplot()
    for k, (library, colour) in enumerate(COLOURS.items()):
        places, values = zip(*((i, x[library]) for i, x in enumerate(found) if library in x), strict=True)
        bars = ax.barh(np.add(places, 0.21 * (k - 1.5)), values, 0.2, color=colour, label=library)
        ax.bar_label(bars, fmt="{:,.0f}", padding=2, fontsize=8)
    ax.set_yticks(range(len(TASKS)), TASKS.values())
    ax.set(xlabel="million values a second, on one thread")
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="lower right", frameon=False)
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(Path(__file__).parent.parent / "docs/speed.svg", metadata={"Date": None})
    return figure


if __name__ == "__main__":
    main()
