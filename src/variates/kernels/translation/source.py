"""The syntax tree of a function, from source that is checked to be what Python compiled."""

import __future__

import ast
import contextlib
import dis
import linecache
import os
import sys
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

from variates.kernels.failures import UnsupportedError
from variates.kernels.program import Location

Definition = ast.FunctionDef | ast.Lambda
# Python chooses among these by what else the file holds, and a notebook compiles each statement alone.
_CALLING = {"PUSH_NULL", "EXTENDED_ARG", "NOP", "LOAD_METHOD", "LOAD_ATTR"}


def lines_of(function: Any) -> list[str]:
    name = function.__code__.co_filename
    if (
        name == "<string>"
        and name not in linecache.cache
        and sys.argv[:1] == ["-c"]
        and len(sys.orig_argv) > len(sys.argv)
    ):
        return sys.orig_argv[-len(sys.argv)].splitlines(keepends=True)
    return linecache.getlines(name, function.__globals__)


def _instructions(code: CodeType) -> list[Any]:
    def argument(instruction: dis.Instruction) -> Any:
        if isinstance(instruction.argval, CodeType):
            return _instructions(instruction.argval)
        if isinstance(instruction.argval, frozenset):
            return instruction.argval
        return None if instruction.opcode in (*dis.hasjrel, *dis.hasjabs) else repr(instruction.argval)

    return [
        (x.opname not in _CALLING and x.opname, argument(x))
        for x in dis.get_instructions(code)
        if x.opname not in _CALLING or x.opname.startswith("LOAD")
    ]


def _codes(code: CodeType) -> Iterator[CodeType]:
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield inner
            yield from _codes(inner)


@lru_cache(maxsize=16)
def _parsed(text: str, future_flags: int = 0) -> tuple[ast.Module, list[CodeType]]:
    try:
        with warnings.catch_warnings(action="ignore"):  # Python gave them when it ran the file
            tree = ast.parse(text)
            module = compile(
                tree, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT | future_flags, dont_inherit=True
            )
    except (SyntaxError, ValueError):
        return ast.Module([], []), []
    return tree, list(_codes(module))


def _first_line(node: Any) -> int:
    return min(x.lineno for x in (node, *getattr(node, "decorator_list", ())))


def _holds(node: Definition, code: CodeType) -> bool:
    """Tells apart the lambdas of one line."""
    if isinstance(node, ast.FunctionDef):
        return node.name == code.co_name
    body = node.body
    start, end = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
    spans = [((a, b), (c, d)) for a, c, b, d in code.co_positions() if b is not None and (a, b) != (c, d)]
    return code.co_name == "<lambda>" and any(start <= first and last <= end for first, last in spans)  # type: ignore[operator]


def _find(code: CodeType, lines: list[str]) -> Definition | None:
    tree, codes = _parsed("".join(lines), code.co_flags & __future__.annotations.compiler_flag)
    nodes = (x for x in ast.walk(tree) if isinstance(x, Definition))
    # pytest rewrites each `assert`, and so leaves nothing to compare with.
    is_current = any(name.startswith("@py") for name in code.co_varnames + code.co_names) or any(
        x.co_firstlineno == code.co_firstlineno and _instructions(x) == _instructions(code) for x in codes
    )
    found = [x for x in nodes if _first_line(x) == code.co_firstlineno]
    if len(found) > 1:
        found = [x for x in found if _holds(x, code)]
    return found[-1] if found and is_current else None  # the innermost


def _candidates(function: Any, kept: list[str]) -> Iterator[list[str]]:
    yield kept
    yield lines_of(function)
    linecache.checkcache(function.__code__.co_filename)
    yield lines_of(function)
    # IPython keeps the source under a magic such as %%time only in its history.
    shell: Any = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    for cell in reversed(shell.history_manager.input_hist_raw) if shell else ():
        if cell.lstrip().startswith("%%"):
            yield shell.transform_cell(cell.lstrip().partition("\n")[2]).splitlines(keepends=True)


def definition(function: Any, lines: list[str], caller: Location | None) -> tuple[Definition, list[str]]:
    """A function's tree and its file's lines. `lines` are those that were kept of the file, if any."""
    code = function.__code__
    for candidate in _candidates(function, lines):
        if node := _find(code, candidate):
            return node, candidate
    lines = lines or lines_of(function)
    where = Location(code.co_filename, code.co_firstlineno, code.co_name, "", caller)
    if lines and not code.co_filename.startswith("<"):
        problem = f"the source of {code.co_name} has changed since Python read it"
        raise UnsupportedError(problem, "Reload its module, or start Python again.", where)
    problem = f"Python has not kept the source of {code.co_name}"
    raise UnsupportedError(problem, "Define it in a file, a notebook or IPython.", where)


def excerpt(function: Any, lines: list[str]) -> list[str]:
    """The lines that a pickle needs: all are blank but for the outermost statement around the function."""
    line = function.__code__.co_firstlineno
    for node in _parsed("".join(lines))[0].body:
        if _first_line(node) <= line <= (last := node.end_lineno or line):
            return ["\n"] * (_first_line(node) - 1) + lines[_first_line(node) - 1 : last]
    return []


def cells_behind(function: Any) -> dict[str, list[str]]:
    """The source that no file holds, such as a notebook's, of a function and of those that it names."""
    found, cells = [function], {}
    for current in found:
        code = current.__code__
        if os.path.exists(code.co_filename):
            continue
        cells[code.co_filename] = lines_of(current)
        names = [name for inner in (code, *_codes(code)) for name in inner.co_names]
        named = [current.__globals__.get(name) for name in names]
        for cell in current.__closure__ or ():
            with contextlib.suppress(ValueError):  # it is still empty
                named.append(cell.cell_contents)
        plain = (getattr(x, "py_func", x) for x in named if callable(x))
        found += [x for x in dict.fromkeys(x for x in plain if isinstance(x, FunctionType)) if x not in found]
    return cells


def restore_cells(cells: dict[str, list[str]]) -> None:
    for name, lines in cells.items():
        linecache.cache.setdefault(name, (0, None, lines, name))
