"""The examples in docstrings and in the manual run, and print what they claim."""

import doctest
import importlib
import pkgutil
import re
from types import FunctionType

import numpy as np
import pytest

import variates as va
from tests.support import ROOT
from variates.generator.methods import SCALAR_LAWS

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
    if isinstance(member, FunctionType | classmethod)
    for found in doctest.DocTestFinder().find(member, f"{public.__name__}.{name}")
    if found.examples
]
PAGES = [
    page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if "```python" in page.read_text()
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_docstring(example):
    example.globs = {"np": np, "variates": va, **vars(va)}
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path):
    namespace = {"__name__": page.stem}
    for number, block in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.S)):
        file = tmp_path / f"block_{number}.py"  # since a kernel needs its source
        file.write_text(block)
        exec(compile(block, file, "exec"), namespace)
    assert "va" in namespace


def test_the_manual_names_every_law_and_engine():
    for page, names in (("laws.md", SCALAR_LAWS), ("engines.md", va.engines.ENGINES)):
        text = (ROOT / "docs" / page).read_text() + (ROOT / "docs" / "sampling.md").read_text()
        assert [name for name in names if name not in text] == []
