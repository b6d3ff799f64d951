"""List the engines, and the laws with their parameters and methods."""

import argparse
import math

from variates.cli.parsing import keywords_of, parameters_of
from variates.engines import ENGINES
from variates.generator.methods import SCALAR_LAWS, VECTOR_LAWS
from variates.text import table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The first engine, and the first method of each law, is the default."


def run(options: argparse.Namespace) -> None:
    print(table([("engine", "class", "period", ""), *map(_engine_row, ENGINES)]))
    print()
    print(table([("law", "parameters", "methods (default first)"), *map(_law_row, SCALAR_LAWS)]))
    others = (*VECTOR_LAWS, "choice", "permutation", "permuted", "shuffle", "bytes")
    print(f"\nIn the library, but not from the shell: {', '.join(others)}")
