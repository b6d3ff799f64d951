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


def _engine_row(name: str) -> tuple[str, str, str, str]:
    preset = ENGINES[name]
    period = f"2^{math.log2(preset.period or 1):.0f}"
    if not preset.engine.machine.jumps:
        return name, preset.engine.__name__, f"at least {period}", "cannot jump"
    return name, preset.engine.__name__, period, "for study only" * bool(preset.parameters)


def _law_row(name: str) -> tuple[str, str, str]:
    law, declared = SCALAR_LAWS[name], keywords_of(name)
    parameters = [declared[parameter] for parameter in parameters_of(name)]
    shown = (p.name if p.default in (p.empty, None) else f"{p.name}={p.default}" for p in parameters)
    return name, " ".join(shown), ", ".join(law.methods) if "method" in declared else ""
