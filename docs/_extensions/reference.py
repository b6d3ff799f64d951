"""Writes a page for each name in a `names` block of docs/reference, and shows the block as a table of them.

It warns of a public name that no block has, or that has no docstring.
"""

import inspect
import pkgutil
import re
from pathlib import Path

from gallery import picture_for
from names import members, public_names
from sphinx.util import logging

import variates as va

_BLOCK = re.compile(r"```names\n(.*?)```", re.DOTALL)
_FOLDER = "generated"
_log = logging.getLogger(__name__)


def _file_name(name):
    """`Kernel` and `kernel` must not share a file where the file system ignores case."""
    return (
        f"variates.{name}-class"
        if name != name.lower() and name.lower() in va.__all__
        else f"variates.{name}"
    )


def _directive(kind, name, indent=""):
    return f"{indent}.. auto{kind}:: {name}\n\n"


def _page(name):
    found = pkgutil.resolve_name(f"variates.{name}")
    owner, _, short_name = f"variates.{name}".rpartition(".")
    if inspect.isclass(found):
        body = f".. currentmodule:: {owner}\n\n" + _directive("class", short_name)
        body += "".join(_member(found, member, "   ") for member in _members_on_page(found))
    elif name.startswith("Generator."):
        body = ".. currentmodule:: variates\n\n" + _member(va.Generator, short_name) + picture_for(short_name)
    else:
        body = f".. currentmodule:: {owner}\n\n" + _directive("function", short_name)
    return f"{name}\n{'=' * len(name)}\n\n{body}"


def _member(cls, name, indent=""):
    kind = "method" if inspect.isroutine(getattr(cls, name)) and callable(getattr(cls, name)) else "property"
    return _directive(kind, f"{cls.__name__}.{name}", indent)


def _members_on_page(cls):
    """`Generator`'s methods have their own pages, and those of all engines are on the page of `Engine`."""
    if cls.__name__ == "Generator":
        return []
    shared = members(va.Engine) if va.Engine in cls.__mro__[1:] else ()
    return [name for name in members(cls) if name not in shared]


def _write_pages(app, config):
    pages = Path(app.srcdir, "reference")
    blocks = [block for page in pages.glob("*.md") for block in _BLOCK.findall(page.read_text("utf-8"))]
    listed = " ".join(blocks).split()
    for name in public_names():
        if listed.count(name) != 1:
            _log.warning("variates.%s must be in one `names` block of docs/reference", name)
        if not inspect.getdoc(pkgutil.resolve_name(f"variates.{name}")):
            _log.warning("variates.%s has no docstring", name)
    (pages / _FOLDER).mkdir(exist_ok=True)
    wanted = {pages / _FOLDER / f"{_file_name(name)}.rst": _page(name) for name in listed}
    for stale in set(pages.glob(f"{_FOLDER}/*.rst")) - wanted.keys():
        stale.unlink()
    for file, text in wanted.items():
        file.write_text(text, "utf-8")


def _table(block):
    names = block[1].split()
    rows = "".join(f"   {'~' * name.startswith('Generator.')}{name}\n" for name in names)
    children = "".join(f"   {name.split('.')[-1]} <{_FOLDER}/{_file_name(name)}>\n" for name in names)
    return (
        "```{eval-rst}\n.. currentmodule:: variates\n\n"
        f".. autosummary::\n   :signatures: none\n\n{rows}\n.. toctree::\n   :hidden:\n\n{children}```"
    )


def _show_tables(app, name, source):
    source[0] = _BLOCK.sub(_table, source[0]) if name.startswith("reference/") else source[0]


def setup(app):
    app.connect("config-inited", _write_pages)
    app.connect("source-read", _show_tables)
    return {"parallel_read_safe": True}
