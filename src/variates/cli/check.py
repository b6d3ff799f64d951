"""Test a sample against a law. The exit status is 0 if it fits, 1 if not, and 2 if there is no verdict."""

import argparse
import json
import os
import secrets

import numpy as np

from variates.cli import parsing, pictures
from variates.cli.output import ignoring_closed_pipe
from variates.cli.parsing import Draw
from variates.readers.data_file import read_data
from variates.readers.errors import UsageError

FAILURE = 2
_MOST_DRAWN = 10**8


def _edges(text: str) -> int | list[float]:
    try:
        return [float(edge) for edge in text.split(",")] if "," in text else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"must be a count, or edges with commas between them, got {text!r}"
        ) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "examples: variates check gamma shape=2.5 --plot fit.png; variates check --data x.csv normal 0 1"
    )
    parsing.add_law_arguments(parser)
    parser.add_argument("-n", type=parsing.count, help="how many values to draw (default: 1e6)")
    parsing.add_engine_options(parser)
    parser.add_argument(
        "--data", metavar="FILE", help="test these numbers instead: text, CSV, .npy, or - for input"
    )
    parser.add_argument("--column", help="of the data: a name, a number from 1, or 'all'")
    parser.add_argument(
        "--decimal", choices=("point", "comma"), help="the data's decimal mark, if that is in doubt"
    )
    parser.add_argument(
        "--alpha", type=float, default=0.001, help="the chance of rejecting a right sample (default: 0.001)"
    )
    parser.add_argument(
        "--bins", type=_edges, help="add a frequency table: how many bins, or edges such as 0,1,2.5"
    )
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    parser.add_argument("--plot", metavar="FILE", help=pictures.HELP)


def _sample(options: argparse.Namespace, draw: Draw) -> np.ndarray:
    misplaced = ("column", "decimal") if options.data is None else ("n", "seed", "engine", "method", "dtype")
    for name in misplaced:
        if getattr(options, name) is not None:
            raise UsageError(
                f"{'-n' if name == 'n' else f'--{name}'} "
                f"{'needs' if options.data is None else 'does not go with'} --data"
            )
    if options.data is not None:
        if options.plot and os.path.realpath(options.plot) == os.path.realpath(options.data):
            raise UsageError("--plot would overwrite the data")
        return read_data(options.data, options.column, options.decimal)
    if (options.n or 0) > _MOST_DRAWN:
        raise UsageError(f"-n must be at most {_MOST_DRAWN:,}, got {options.n:,}")
    if options.seed is None:  # it is reported, so that a rejection can be repeated
        options.seed = secrets.randbits(32)
    return draw.values(parsing.generator(options), 10**6 if options.n is None else options.n)


def run(options: argparse.Namespace) -> int:
    from variates import diagnostics

    draw = Draw.of_options(options)
    with pictures.picture(options.plot) as figure, parsing.as_usage_errors():
        sample, law = _sample(options, draw), {"law": draw.law, **draw.parameters}
        report = diagnostics.goodness_of_fit(sample, level=options.alpha, **law)
        table = None if options.bins is None else diagnostics.frequency_table(sample, options.bins, **law)
        if figure:
            diagnostics.plot_fit(sample, figure=figure, **law)
    if options.json:
        counts = table and {name: column.tolist() for name, column in vars(table).items()}
        text = json.dumps(report.as_dict() | {"seed": options.seed, "frequencies": counts}, indent=2)
    else:
        seed = "" if options.seed is None else f"seed {options.seed}: "
        text = f"{table}\n\n{seed}{report}" if table else f"{seed}{report}"
    with ignoring_closed_pipe():
        print(text, flush=True)
    return 0 if report.fits else 1
