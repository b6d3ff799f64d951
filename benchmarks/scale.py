"""Time and extra memory from 1e7 to 1e9 values. It needs Linux and 8 GB, so asv leaves it out."""

import re
from functools import partial
from pathlib import Path

import numpy as np

import variates as va

from .common import best_times


def _peak_kib():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def main():
    draw, whole = va.default_rng(1, threads=1).standard_normal, np.ones(10**9)
    draw(out=whole[: 10**7])
    for size in (10**7, 10**8, 10**9):
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before = _peak_kib()
        (seconds,) = best_times([partial(draw, out=whole[:size])], seconds=1)
        print(
            f"{size:.0e} normals: {seconds / size * 1e9:.2f} ns each, peak up by {_peak_kib() - before} KiB"
        )


if __name__ == "__main__":
    main()
