"""Plain-text tables."""

from collections.abc import Sequence


def table(rows: Sequence[Sequence[str]], numeric_columns: int = 0) -> str:
    """Columns align to the left, except for the last `numeric_columns`. An empty row is a blank line."""
    widths = [max(map(len, column)) for column in zip(*filter(None, rows), strict=True)]
    aligners = [str.ljust] * (len(widths) - numeric_columns) + [str.rjust] * numeric_columns
    lines = (
        [align(cell, width) for cell, width, align in zip(row, widths, aligners, strict=False)]
        for row in rows
    )
    return "\n".join("  ".join(cells).rstrip() for cells in lines)
