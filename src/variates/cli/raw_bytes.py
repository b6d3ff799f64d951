"""Write an endless stream of random bytes, for PractRand or dieharder."""

import argparse
import sys

import numpy as np

from variates.cli import parsing
from variates.generator import Generator
from variates.readers.errors import UsageError

_CHUNK, _MOST_STREAMS = 2**18, 2**16  # outputs; children


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "example: variates bytes --engine mt19937 --seed 1 | dieharder -g 200 -a"
    parsing.add_engine_options(parser)
    parser.add_argument("-n", type=parsing.count, help="stop after this many bytes")
    parser.add_argument(
        "--streams",
        type=parsing.positive_count,
        metavar="K",
        help="take outputs from K child streams in turn",
    )


def _outputs(rng: Generator, count: int) -> np.ndarray:
    """The engine's words stand in for raw output that fills its bits unevenly, such as MRG32k3a's."""
    if rng.bit_generator.machine.is_32_bit:
        return rng.bit_generator.random_raw(count).astype("<u4")
    return np.frombuffer(rng.bytes(8 * count), "<u8")


def run(options: argparse.Namespace) -> None:
    if sys.stdout.isatty():
        raise UsageError("the bytes would garble the terminal; send them to a pipe or a file")
    if (options.streams or 1) > _MOST_STREAMS:
        raise UsageError(f"--streams must be at most {_MOST_STREAMS:,}, got {options.streams:,}")
    rng, left = parsing.generator(options), options.n
    sources = list(rng.spawn(options.streams)) if options.streams else [rng]
    while left != 0:
        each = max(_CHUNK // len(sources), 128)
        chunk = np.stack([_outputs(source, each) for source in sources], axis=1).tobytes()[:left]
        sys.stdout.buffer.write(chunk)
        left = left and left - len(chunk)
