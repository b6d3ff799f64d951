"""Write docs/guide/errors.svg: the error of the benchmarks' Asian call against its paths.

Run it as `python -m tools.error_chart`. It needs the `plot` extra.
"""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

import variates as va
from benchmarks.estimates import DATES, by_bridge

SIZES, RUNS = 2 ** np.arange(8, 23, 2), 30
COLOURS = {"plain": "#999999", "antithetic": "#e8a33d", "sobol": "#1f6fb4"}


def main():
    rng, kernel, motion = va.default_rng(1), va.kernel(by_bridge), va.BrownianMotion(DATES)
    truth = kernel.estimate(rng, motion, size=2**28, sampling="sobol").mean
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    ax = figure.add_subplot()
    for sampling, colour in COLOURS.items():
        results = [
            [kernel.estimate(rng, motion, size=n, sampling=sampling) for n in SIZES] for _ in range(RUNS)
        ]
        errors = np.array([[(x.stderr, x.mean - truth) for x in row] for row in results])
        reported, actual = np.sqrt((errors**2).mean(axis=0)).T
        ax.loglog(SIZES, reported, color=colour, label=f'sampling="{sampling}"')
        ax.loglog(SIZES, actual, "o", color=colour, markersize=4)
    ax.set(xlabel="paths", ylabel="error of the price")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(Path(__file__).parent.parent / "docs/guide/errors.svg", metadata={"Date": None})
    return figure


if __name__ == "__main__":
    main()
