"""The file of a `--plot` option."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from variates.cli.output import whole_file
from variates.readers.errors import UsageError

_FORMATS = (".png", ".svg", ".pdf")
HELP = f"{', '.join(_FORMATS)}; needs the `plot` extra"


@contextmanager
def picture(name: str | None) -> Iterator[Any]:
    """A figure that is saved at the end, or None without a name.

    What would stop that shows before the work.
    """
    if name is None:
        yield None
        return
    path = Path(name)
    if path.suffix.lower() not in _FORMATS:
        raise UsageError(f"the plot's name must end in one of {', '.join(_FORMATS)}, got {name!r}")
    try:
        from matplotlib.figure import Figure
    except ModuleNotFoundError:
        raise UsageError("--plot needs matplotlib: pip install 'variates[plot]'") from None
    figure = Figure(figsize=(13, 4), layout="constrained")
    with whole_file(path) as file:
        yield figure
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=110)


def panels(figure: Any, count: int, width: float = 4.2, height: float = 3.2) -> list[Any]:
    columns = min(count, 3 if count < 10 else 5)
    rows = -(-count // columns)
    figure.set_size_inches(width * columns, height * rows)
    return [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
