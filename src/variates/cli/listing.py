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
    engines = [
        (name, x.engine.__name__, f"2^{math.log2(x.period or 1):.0f}", "for study only" * bool(x.parameters))
        for name, x in ENGINES.items()
    ]
    print(table([("engine", "class", "period", ""), *engines]))
    print()
    print(table([("law", "parameters", "methods (default first)"), *map(_law_row, SCALAR_LAWS)]))
    print(f"\nIn Python only: {', '.join(VECTOR_LAWS)}, choice, permutation, permuted, shuffle, bytes")


def _law_row(name: str) -> tuple[str, str, str]:
    law, declared = SCALAR_LAWS[name], keywords_of(name)
    parameters = [declared[parameter] for parameter in parameters_of(name)]
    shown = (p.name if p.default in (p.empty, None) else f"{p.name}={p.default}" for p in parameters)
    return name, " ".join(shown), ", ".join(law.methods) if "method" in declared else ""
