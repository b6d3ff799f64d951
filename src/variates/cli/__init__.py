"""The `variates` command."""

import argparse
import os
import sys
from collections.abc import Sequence

from variates import __version__
from variates.cli import bench, check, listing, raw_bytes, sample
from variates.cli.output import discard_output
from variates.readers.errors import UsageError

_COMMANDS = {"sample": sample, "check": check, "bytes": raw_bytes, "bench": bench, "list": listing}


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="variates", description="Fast, reproducible random variates.")
    parser.add_argument("--version", action="version", version=f"variates {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="command")
    commands = {}
    for name, module in _COMMANDS.items():
        commands[name] = subparsers.add_parser(name, help=module.__doc__, description=module.__doc__)
        commands[name].set_defaults(run=module.run, command=name)
        module.add_arguments(commands[name])
    if arguments and arguments[0] in commands:
        # Only a parser without subcommands lets options come between positional arguments.
        return commands[arguments[0]].parse_intermixed_args(arguments[1:])
    return parser.parse_args(arguments)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for a wrong call, 1 for a failure and 130 after Ctrl-C."""
    _replace_closed_streams()
    options = _parse(sys.argv[1:] if arguments is None else arguments)
    status = 0
    try:
        status = options.run(options) or 0
        sys.stdout.flush()
    except BrokenPipeError:
        discard_output()
    except KeyboardInterrupt:
        return 130
    except (UsageError, OSError, MemoryError) as error:
        print(f"variates {options.command}: error: {error}", file=sys.stderr)
        try:
            sys.stdout.flush()
        except OSError:
            discard_output()
        return 2 if isinstance(error, UsageError) else getattr(_COMMANDS[options.command], "FAILURE", 1)
    return status


def _replace_closed_streams() -> None:
    """A closed standard error swallows messages, and a closed standard output fails when it is written to."""
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
    sys.stdout = sys.stdout or open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115
