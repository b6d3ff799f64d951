"""One call of a Python function while it is inlined: its source, and where its names come from."""

import ast
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from variates.kernels.program import Block, Location
from variates.kernels.translation.source import Definition


def _assigned(node: ast.AST) -> Iterator[str]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
            yield child.id
        elif isinstance(child, ast.arg):
            yield child.arg
        elif isinstance(child, ast.FunctionDef):
            yield child.name
        elif not isinstance(child, ast.Lambda):
            yield from _assigned(child)


@dataclass(eq=False)
class Frame:
    """`function` supplies globals and closure variables. An inner function was defined in `outer`."""

    node: Definition
    function: Any
    lines: list[str]
    caller: Location | None
    outer: "Frame | None" = None
    loops: list[tuple[Block, Block]] = field(default_factory=list)  # the targets of `break` and `continue`
    has_ended: bool = False
    end: Block = field(init=False)

    def __post_init__(self) -> None:
        self.name = getattr(self.node, "name", "<lambda>")
        self.locals = set(_assigned(self.node))

    def location(self, node: Any) -> Location:
        text = self.lines[node.lineno - 1].strip()
        return Location(self.function.__code__.co_filename, node.lineno, self.name, text, self.caller)

    def owner_of(self, name: str) -> "Frame | None":
        return self if name in self.locals else self.outer and self.outer.owner_of(name)

    def finder(self, name: str) -> Callable[[], Any]:
        """Looks up a name that is local to no frame."""
        function = self.function
        if name in function.__code__.co_freevars:
            cell = function.__closure__[function.__code__.co_freevars.index(name)]
            return lambda: cell.cell_contents
        known, built_in = function.__globals__, function.__builtins__
        return lambda: known[name] if name in known else built_in[name]


def signature_of(
    node: Definition, defaults: tuple[Any, ...], keyword_defaults: dict[str, Any]
) -> inspect.Signature:
    given, make = node.args, inspect.Parameter
    positional = [*given.posonlyargs, *given.args]
    named = (
        dict(zip((x.arg for x in reversed(positional)), reversed(defaults), strict=False)) | keyword_defaults
    )
    groups = (
        (given.posonlyargs, make.POSITIONAL_ONLY),
        (given.args, make.POSITIONAL_OR_KEYWORD),
        ([given.vararg], make.VAR_POSITIONAL),
        (given.kwonlyargs, make.KEYWORD_ONLY),
    )
    return inspect.Signature(
        [
            make(x.arg, kind, default=named.get(x.arg, make.empty))
            for names, kind in groups
            for x in names
            if x
        ]
    )
