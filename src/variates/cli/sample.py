"""Draw values from a law, or a column from each law of a plan, to a file or to standard output."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from variates.cli import parsing, pictures
from variates.cli.output import Progress, ignoring_closed_pipe, whole_file, write_npy, write_text
from variates.cli.parsing import Draw
from variates.cli.plan_file import read_plan
from variates.generator import Generator
from variates.readers.errors import UsageError

_SUFFIXES = (".npy", ".csv", ".txt")
_BINARY_CHUNK, _TEXT_CHUNK = 2**17, 2**15  # values
_MOST_PLOTTED, _MOST_PANELS = 10**6, 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "example: variates sample normal loc=10 scale=3 -n 1e6 --seed 1 -o x.npy"
    parsing.add_law_arguments(parser, is_optional=True)
    parser.add_argument(
        "--plan", metavar="FILE", help="a law and its parameters on each line, for a column each"
    )
    parser.add_argument("-n", type=parsing.count, default=10, help="how many values (default: 10)")
    parsing.add_engine_options(parser)
    parser.add_argument(
        "-o",
        "--output",
        default="-",
        metavar="FILE",
        help=f"{', '.join(_SUFFIXES)} (default: standard output)",
    )
    parser.add_argument("--csv", action="store_true", help="write CSV to standard output")
    parser.add_argument("--plot", metavar="FILE", help=f"for histograms: {pictures.HELP}")


def _columns(options: argparse.Namespace) -> list[tuple[Draw, Generator]]:
    """Each line of a plan has a child stream, so that changing one line changes no other column."""
    if (options.law is None) == (options.plan is None):
        raise UsageError("give either a law or --plan")
    if options.plan is None:
        return [(Draw.of_options(options), parsing.generator(options))]
    if options.method or options.dtype:
        raise UsageError("with --plan, write method= and dtype= on its lines")
    if (
        os.path.exists(options.output)
        and os.path.exists(options.plan)
        and os.path.samefile(options.output, options.plan)
    ):
        raise UsageError("the output would overwrite the plan")
    draws = read_plan(options.plan)
    return [*zip(draws, parsing.generator(options).spawn(len(draws)), strict=True)]


def _suffix(options: argparse.Namespace) -> str:
    suffix = (
        (".csv" if options.csv else ".txt") if options.output == "-" else Path(options.output).suffix.lower()
    )
    allowed = _SUFFIXES[1:2] if options.csv else _SUFFIXES[1:] if options.plan else _SUFFIXES
    if suffix not in allowed:
        raise UsageError(f"the output's name must end in one of {', '.join(allowed)}, got {options.output!r}")
    return suffix


def _plot(figure: Any, columns: list[tuple[Draw, Generator]], count: int) -> None:
    from variates.diagnostics import plot_histogram

    if len(columns) > _MOST_PANELS or count == 0:
        raise UsageError(f"--plot takes at most {_MOST_PANELS} laws, and at least one value")
    for (draw, rng), ax in zip(columns, pictures.panels(figure, len(columns)), strict=True):
        values = draw.values(rng, min(count, _MOST_PLOTTED))
        rng.reset_stream()
        with parsing.as_usage_errors(f"cannot plot {draw.title}: "):
            try:
                plot_histogram(values[np.isfinite(values)], draw.law, ax=ax, **draw.parameters)
            except ValueError:  # a law with one value has no density
                plot_histogram(values[np.isfinite(values)], ax=ax)
        ax.set_title(draw.title, fontsize=10)


def run(options: argparse.Namespace) -> None:
    suffix, columns, count = _suffix(options), _columns(options), options.n
    rows = (_BINARY_CHUNK if suffix == ".npy" else _TEXT_CHUNK) // len(columns)

    def chunks(progress: Progress) -> Iterator[list[np.ndarray]]:
        for done in range(0, count, rows):
            progress.show(f"{done / count:.0%} of {count:,} values")
            yield [draw.values(rng, min(rows, count - done)) for draw, rng in columns]

    is_file = options.output != "-"
    with pictures.picture(options.plot) as figure, ignoring_closed_pipe():
        if figure:
            _plot(figure, columns, count)
        destination = whole_file(Path(options.output)) if is_file else nullcontext(sys.stdout.buffer)
        with Progress(is_file or not sys.stdout.isatty()) as progress, destination as file:
            if suffix == ".npy":
                write_npy(file, (chunk for (chunk,) in chunks(progress)), columns[0][0].dtype, count)
                return
            if suffix == ".csv" and options.plan:
                file.write(f"{','.join(draw.title for draw, _ in columns)}\n".encode())
            write_text(file, chunks(progress), "," if suffix == ".csv" else " ")
