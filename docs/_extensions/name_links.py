"""Links each public name that is set as code, such as `va.Inversion` or `rng.normal`, to its reference."""

import re

from docutils import nodes
from sphinx.util.nodes import make_refnode

# A bare name in lower case is left alone, since it is as likely a parameter: `beta`, `shape`, `f`.
_NAME = re.compile(r"(?P<name>\w+(\.\w+)+|[A-Z]\w+|default_rng)(\(.*\))?")
_OWNER = re.compile(r"(NumPy|SciPy|Numba|Dask)\Ws( own)?\s$")
_PREFIXES = {"va.": "", "variates.": "", "rng.": "Generator.", "engine.": "Engine."}


def _full_name(text):
    if not (found := _NAME.fullmatch(text.removeprefix("@"))):
        return None
    prefix = next((prefix for prefix in _PREFIXES if text.lstrip("@").startswith(prefix)), "")
    return f"variates.{_PREFIXES.get(prefix, '')}{found['name'].removeprefix(prefix)}"


def _link(app, doctree, page):
    objects = app.env.domains["py"].objects
    for code in list(doctree.findall(nodes.literal)):
        target = objects.get(_full_name(code.astext()))
        if not target or target.docname == page or _is_in(code, nodes.reference | nodes.title):
            continue
        if not _is_of_another_library(code):
            code.replace_self(
                make_refnode(app.builder, page, target.docname, target.node_id, code.deepcopy())
            )


def _is_of_another_library(code):
    before = code.previous_sibling()
    return before is not None and bool(_OWNER.search(before.astext()))


def _is_in(node, kinds):
    return node is not None and (isinstance(node, kinds) or _is_in(node.parent, kinds))


def setup(app):
    app.connect("doctree-resolved", _link)
    return {"parallel_read_safe": True}
