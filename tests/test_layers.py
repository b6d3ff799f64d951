"""Imports point down the list of layers only."""

import ast
from pathlib import Path

import pytest

import variates

PACKAGE = Path(variates.__file__).parent
LAYERS = [
    "cli",
    "diagnostics",
    "dask",
    "quantile",
    "generator",
    "samplers",
    "vectors",
    "bulk",
    "distributions",
    "engines",
    "shapes",
    "text",
    "vmath",
    "jit",
    "sources",
]
STRANGERS = {
    "distributions": {"engines"},
    "samplers": {"engines"},
    "diagnostics": {"bulk", "jit", "vmath"},
    "cli": {"bulk", "jit", "vmath"},
}


def imports(layer):
    for path in [*PACKAGE.glob(f"{layer}/**/*.py"), *PACKAGE.glob(f"{layer}.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_every_part_has_a_layer():
    assert {path.stem for path in PACKAGE.glob("[a-z]*")} == {*LAYERS, "py"}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    used = {name[1] for name in imports(layer) if name[0] == "variates"} - {"__version__"}
    assert used <= set(LAYERS[LAYERS.index(layer) :]) - STRANGERS.get(layer, set())


@pytest.mark.parametrize("layer", LAYERS)
def test_only_jit_knows_numba(layer):
    assert any(name[0] in ("numba", "llvmlite") for name in imports(layer)) == (layer == "jit")
