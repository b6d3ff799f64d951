"""Write the ziggurat tables of `variates.distributions`. Run: python tools/derive_ziggurats.py

The columns are explained in `variates/distributions/ziggurat.py`.
"""

from pathlib import Path

import mpmath as mp

FOLDER = Path(__file__).parent.parent / "src/variates/distributions"
LAYERS = 1024
MARGIN = 1e-9  # far above any rounding in the sampler

# density scaled to 1 at 0, its derivative, and its integral from x to infinity
SHAPES = {
    "normal": (
        lambda x: mp.exp(-x * x / 2),
        lambda x: -x * mp.exp(-x * x / 2),
        lambda x: mp.sqrt(2 * mp.pi) * mp.ncdf(-x),
    ),
    "exponential": (lambda x: mp.exp(-x), lambda x: -mp.exp(-x), lambda x: mp.exp(-x)),
}


def bisect(is_below, low, high):
    """The point where `is_below` turns false, or the nearer end."""
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return low


def next_width(density, slope, area, widest, floor):
    """The widest rectangle of the given area between the height `floor` and the curve, or 0 if none fits."""
    largest = bisect(lambda x: density(x) - floor + x * slope(x) > 0, mp.mpf(0), widest)
    if largest * (density(largest) - floor) < area:
        return mp.mpf(0)
    return bisect(lambda x: x * (density(x) - floor) > area, largest, widest)


def diagonals(density, slope, left, right):
    """The least and greatest u + v on the curve, in the unit square that the overhang's box maps to."""
    drop, width = density(left) - density(right), right - left

    def is_steeper(x):
        return slope(x) < -drop / width

    # The extremes lie where the curve is parallel to its chord: once on each side of any inflection.
    points = [left, right]
    for low, high in [(left, 1), (1, right)] if left < 1 < right else [(left, right)]:
        points += [bisect(is_steeper, low, high), bisect(lambda x: not is_steeper(x), low, high)]
    sums = [(x - left) / width + (density(x) - density(right)) / drop for x in map(mp.mpf, points)]
    return min(sums) - MARGIN, max(sums) + MARGIN


def alias_table(masses):
    """Walker's alias table, by Vose's two stacks."""
    scale = len(masses) / mp.fsum(masses)
    keep = [mass * scale for mass in masses]
    alias = list(range(len(masses)))
    small = [i for i, p in enumerate(keep) if p < 1]
    large = [i for i, p in enumerate(keep) if p >= 1]
    while small and large:
        poor, rich = small.pop(), large.pop()
        alias[poor] = rich
        keep[rich] -= 1 - keep[poor]
        (small if keep[rich] < 1 else large).append(rich)
    return keep, alias


def table(name):
    density, slope, survival = SHAPES[name]
    with mp.workdps(40):
        area = survival(0) / LAYERS
        widths = [next_width(density, slope, area, mp.mpf(40), 0)]
        while widths[-1] > 0:
            widths.append(next_width(density, slope, area, widths[-1], density(widths[-1])))
        boxes = list(zip(widths[1:], widths, strict=False))
        masses = [survival(widths[0])] + [survival(a) - survival(b) - (b - a) * density(b) for a, b in boxes]
        sure, reach = zip((1, 1), *(diagonals(density, slope, *box) for box in boxes), strict=True)
        padding = [0] * (LAYERS - len(widths))
        keep, alias = alias_table(masses + padding)
        columns = [*([*column, *padding] for column in (widths, map(density, widths), sure, reach)), keep]
        rows = [" ".join([*(repr(float(c[i])) for c in columns), str(alias[i])]) for i in range(LAYERS)]
    return "\n".join(
        ["# Written by tools/derive_ziggurats.py.", "# width height sure reach keep alias", *rows, ""]
    )


if __name__ == "__main__":
    for shape in SHAPES:
        (FOLDER / f"{shape}_ziggurat.txt").write_text(table(shape))
