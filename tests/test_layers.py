"""Imports point down the lists of layers only, and no modules import each other in a circle."""

import ast
import graphlib
from pathlib import Path

import pytest

import variates

PACKAGE = Path(variates.__file__).parent
# For each package, its parts from the top down. Parts in one string are side by side.
LAYERS = {
    "": [
        *(
            "__main__",
            "cli",
            "benchmarking readers diagnostics",
            "dask",
            "kernels moved random",
            "quantile",
            "generator",
        ),
        *("samplers", "vectors", "bulk", "distributions engines", "progress shapes text vmath"),
        *("parallel", "interop", "jit", "simd", "numba_internals sources"),
    ],
    "kernels": [
        *("decorator", "estimation jitted explanation", "calling", "translation emission launch overlaps"),
        *("analysis arguments callees failures job", "directions kinds program sampling"),
    ],
    "random": ["basic laws seeding other_names processes", "front_ends iterations lenient", "blocks"],
    "generator": ["quantiles", "jitted", "python", "methods"],
    "samplers": [
        "jitted brownian combinations",
        "copulas densities",
        "data multivariate_normal",
        "tables",
        "sampler functions",
    ],
    "engines": ["registry", "xoshiro mrg32k3a mt19937 from_numpy for_study children", "core"],
    "parallel": ["global_draws", "sharing", "pool regions ufunc_calls"],
}
STRANGERS = {
    "samplers": {"engines"},
    "diagnostics": {"bulk", "vmath", "parallel", "interop", "jit", "simd"},
    "cli": {"bulk", "vmath", "parallel", "interop", "jit", "simd"},
}
KNOW_NUMBA = {"parallel", "interop", "jit", "simd", "numba_internals"}

FILES = {
    tuple(name for name in path.relative_to(PACKAGE).with_suffix("").parts if name != "__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported_names(path):
    """Also those inside functions, and those that only a type checker reads."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from ((*node.module.split("."), alias.name) for alias in node.names)


IMPORTS = {
    module: {
        name[1:] if name[1:] in FILES else name[1:-1]
        for name in imported_names(path)
        if name[0] == "variates"
    }
    for module, path in FILES.items()
}
# The command line shows the version, and the package names what it loads on first use.
IMPORTS = {module: used - {()} for module, used in IMPORTS.items() if module}


def part_of(package, module):
    prefix = (package,) if package else ()
    return module[len(prefix)] if module[: len(prefix)] == prefix and module != prefix else None


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_down(package):
    depths = {part: depth for depth, parts in enumerate(LAYERS[package]) for part in parts.split()}
    assert {part_of(package, module) for module in IMPORTS} - {None} == set(depths), (
        "name each part in LAYERS"
    )
    for module, used in IMPORTS.items():
        own = part_of(package, module)
        for other in {part_of(package, name) for name in used} - {None, own} if own else ():
            assert depths[other] > depths[own], (module, other)
            assert package or other not in STRANGERS.get(own, ()), (module, other)


def test_no_modules_import_each_other_in_a_circle():
    assert len([*graphlib.TopologicalSorter(IMPORTS).static_order()]) == len(IMPORTS)


def test_only_the_lowest_layers_know_numba():
    knowing = {
        module[0]
        for module, path in FILES.items()
        if any(name[0] in ("numba", "llvmlite") for name in imported_names(path))
    }
    assert knowing == KNOW_NUMBA
