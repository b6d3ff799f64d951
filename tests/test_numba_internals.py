"""The private parts of Numba that we use are all listed, and a change in one is told to the user."""

import ast
import importlib
import inspect
import re
from pathlib import Path

import pytest

import variates
from tests.support import ROOT, run_python
from variates.numba_internals import NEWEST, OLDEST, PARTS

pytestmark = pytest.mark.numba_internals

DOCUMENTED = {"numba", "numba.core.config", "numba.core.errors", "numba.types"}
DOCUMENTED |= {"numba.extending", "numba.extending.models"}


def private_names():
    """Those that the package imports, and what it takes from the modules among them."""
    for path in Path(variates.__file__).parent.rglob("*.py"):
        nodes, modules = [*ast.walk(ast.parse(path.read_text()))], {}
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "numba":
                for alias in node.names:
                    if f"{node.module}.{alias.name}" in DOCUMENTED:
                        continue
                    if inspect.ismodule(getattr(importlib.import_module(node.module), alias.name)):
                        modules[alias.asname or alias.name] = f"{node.module}.{alias.name}"
                    elif node.module not in DOCUMENTED:
                        yield node.module, alias.name
        for node in nodes:
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
                yield modules[node.value.id], node.attr


def test_every_private_name_is_listed():
    listed = {(module, re.match(r"\w+", entry)[0]) for module, entries in PARTS.items() for entry in entries}
    used = set(private_names())
    assert len(used) > 30
    assert used - listed == set()


def test_the_oldest_version_is_the_one_that_pip_asks_for():
    assert f'"numba>={OLDEST}"' in (ROOT / "pyproject.toml").read_text()


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.ir_utils.mk_unique_var",
        "numba.parfors.parfor_lowering.call_parallel_gufunc = lambda builder, cres: None",
        "numba.core.caching.IndexDataCacheFile.load = lambda self, key: None",
        "import numba.np.arrayobj; del numba.np.arrayobj._empty_nd_impl",
    ],
    ids=["missing", "other parameters", "no longer calls what we wrap", "needed only for compiling"],
)
def test_a_changed_part_names_the_supported_versions(change, tmp_path):
    code = f"""
        import numba
        {change}
        try:
            import variates as va
            va.default_rng(1).random()
        except ImportError as error:
            print(error)
    """
    assert run_python(code, NUMBA_CACHE_DIR=tmp_path).startswith(
        f"variates supports Numba {OLDEST} to {NEWEST}"
    )
