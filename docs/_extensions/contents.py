"""Builds the site's navigation from the links of each `index.md`.

A list item there that begins with a link to a page makes that page a child. Sphinx's own `toctree` would
show as a block of code to those who read the Markdown.
"""

import re

_CHILD = re.compile(r"^- \[([^]]+)\]\((?!\.\./)([^)#]+)\.md\)", re.MULTILINE)


def _add_toctree(app, name, source):
    if name.split("/")[-1] == "index" and (children := _CHILD.findall(source[0])):
        entries = "\n".join(f"{title} <{page}>" for title, page in children)
        source[0] += f"\n```{{toctree}}\n:hidden:\n\n{entries}\n```\n"


def setup(app):
    app.connect("source-read", _add_toctree)
    return {"parallel_read_safe": True}
