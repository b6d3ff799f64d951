"""Draw values from a law, to a file or to standard output."""

import argparse
import re
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import numpy as np

from variates.cli import words
from variates.cli.output import WRITERS, Progress, whole_file, write_npy, write_text
from variates.cli.words import UsageError
from variates.engines import DEFAULT_ENGINE, ENGINES
from variates.generator import default_rng

_BINARY_CHUNK, _TEXT_CHUNK = 2**18, 2**15  # values


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "example: variates sample normal loc=10 scale=3 -n 1e6 --seed 1 -o x.npy"
    parser._negative_number_matcher = re.compile(r"-(\.?\d|inf)")  # argparse would take -1e-3 for an option
    parser.add_argument("law", help="see `variates list`")
    parser.add_argument(
        "parameters", nargs="*", default=[], metavar="name=value", help="or values alone, in order"
    )
    parser.add_argument("-n", type=words.count, default=10, help="how many values (default: 10)")
    parser.add_argument(
        "--seed", type=words.seed, help="an integer, or several with commas (default: fresh entropy)"
    )
    parser.add_argument("--engine", default=DEFAULT_ENGINE, help=f"{', '.join(ENGINES)} (default: the first)")
    parser.add_argument("--method", help="the same as method=")
    parser.add_argument("--dtype", help="the same as dtype=")
    parser.add_argument(
        "-o", "--output", default="-", metavar="FILE", help=f"{', '.join(WRITERS)} (default: standard output)"
    )


def run(options: argparse.Namespace) -> None:
    law, count = words.law_name(options.law), options.n
    flags = [f"{name}={value}" for name in ("method", "dtype") if (value := getattr(options, name))]
    keywords = words.keywords(law, [*options.parameters, *flags])
    path = None if options.output == "-" else Path(options.output)
    write = write_text if path is None else WRITERS.get(path.suffix.lower())
    if write is None:
        raise UsageError(f"the output's name must end in one of {', '.join(WRITERS)}, got {options.output!r}")
    try:
        draw = partial(getattr(default_rng(options.seed, options.engine), law), **keywords)
        dtype = getattr(default_rng(0, options.engine), law)(
            **keywords, size=1
        ).dtype  # checks the parameters
    except (TypeError, ValueError) as error:
        raise UsageError(error) from None

    def chunks(progress: Progress) -> Iterator[np.ndarray]:
        buffer = np.empty(_BINARY_CHUNK if write is write_npy else _TEXT_CHUNK, dtype)
        for done in range(0, count, buffer.size):
            progress.show(f"{done / count:.0%} of {count:,} values")
            yield draw(out=buffer[: count - done])

    destination = nullcontext(sys.stdout.buffer) if path is None else whole_file(path)
    with Progress(path is not None or not sys.stdout.isatty()) as progress, destination as file:
        write(file, chunks(progress), dtype, count)
