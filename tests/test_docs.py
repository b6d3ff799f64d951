"""The examples in docstrings and in the manual run, and print what they claim."""

import doctest
import importlib
import pkgutil
from types import FunctionType

import matplotlib.pyplot as plt
import numpy as np
import pytest

import variates as va
from tests.support import ROOT
from tools import pages

MODULES = [
    module.name
    for module in pkgutil.walk_packages(va.__path__, "variates.")
    if not module.name.endswith(("__main__", "in_drjit"))
]
EXAMPLES = [
    found
    for name in ("variates", *MODULES)
    for found in doctest.DocTestFinder().find(importlib.import_module(name))
    if found.examples
]
# A public class says that it is from `variates`, which hides its methods from the search by module.
EXAMPLES += [
    found
    for public in (getattr(va, name) for name in va.__all__)
    for name, member in (vars(public).items() if isinstance(public, type) else ())
    if isinstance(member, FunctionType | classmethod | staticmethod | property)
    for found in doctest.DocTestFinder().find(member, f"{public.__name__}.{name}")
    if found.examples
]
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
    if "```python" in page.read_text("utf-8")
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_docstring(example):
    example.globs = {"np": np, "va": va}
    failed = doctest.DocTestRunner().run(example).failed
    plt.close("all")
    assert failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_page(page):
    outcomes, text = list(pages.run(page)), page.read_text("utf-8")
    assert len(outcomes) == text.count("```python")
    assert sum(outcome.shown_output is not None for outcome in outcomes) == text.count("```output")
    for outcome in outcomes:
        assert outcome.shown_output in (None, outcome.printed)
        assert (outcome.figure is None) == (outcome.shown_picture is None)


def test_the_guide_names_every_engine():
    text = (ROOT / "docs/guide/engines.md").read_text("utf-8")
    assert [name for name in va.engines.ENGINES if f'"{name}"' not in text] == []
