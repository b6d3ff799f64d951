"""Run the examples of the manual's pages. `python -m tools.pages PAGE ...` also saves their plots anew.

A page's `python` blocks run in order, in one namespace. An `output` block right after one holds what it
prints. A block that calls `plt.show()` has drawn the picture that comes next on the page.
"""

import contextlib
import io
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

_EXAMPLE = re.compile(
    r"```python\n(?P<code>.*?)```\n"
    r"(\n```output\n(?P<output>.*?)```\n)?"
    r"(\n!\[[^]]*\]\((?P<picture>[^)]+\.png)\))?",
    re.DOTALL,
)


class Outcome(NamedTuple):
    """What the page shows for one example, and what the example did."""

    shown_output: str | None
    shown_picture: Path | None
    printed: str
    figure: Figure | None


def run(page: Path) -> Iterator[Outcome]:
    plt.switch_backend("agg")
    namespace = {"__name__": page.stem}
    with tempfile.TemporaryDirectory() as folder:
        for number, example in enumerate(_EXAMPLE.finditer(page.read_text("utf-8"))):
            file = Path(folder, f"example_{number}.py")  # since a kernel needs its source
            file.write_text(example["code"], "utf-8")
            with contextlib.redirect_stdout(io.StringIO()) as printed, mock.patch.object(plt, "show") as show:
                exec(compile(example["code"], file, "exec"), namespace)
            picture = page.parent / example["picture"] if example["picture"] else None
            yield Outcome(example["output"], picture, printed.getvalue(), plt.gcf() if show.called else None)
            plt.close("all")


def main(pages: list[str]) -> None:
    for page in pages:
        for outcome in run(Path(page)):
            print(outcome.printed, end="")
            if outcome.figure and outcome.shown_picture:
                outcome.figure.savefig(outcome.shown_picture, dpi=120, bbox_inches="tight")


if __name__ == "__main__":
    main(sys.argv[1:])
