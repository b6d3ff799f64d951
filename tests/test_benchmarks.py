"""The asv suite stays runnable. Nothing here judges a time."""

import importlib
import inspect
import pkgutil

import pytest

import benchmarks

MODULES = [
    importlib.import_module(f"benchmarks.{found.name}") for found in pkgutil.iter_modules(benchmarks.__path__)
]
SUITES = {
    suite
    for module in MODULES
    for _, suite in inspect.getmembers(module, inspect.isclass)
    if hasattr(suite, "params")
}


@pytest.mark.parametrize("suite", sorted(SUITES, key=str), ids=lambda suite: suite.__name__)
def test_first_case_runs(suite):
    arguments, instance = [values[0] for values in suite.params], suite()
    names = [name for name in dir(suite) if name.startswith(("time_", "track_", "peakmem_"))]
    assert names
    try:
        instance.setup(*arguments)
    except NotImplementedError as reason:
        pytest.skip(str(reason))
    for name in names:
        result = getattr(instance, name)(*arguments)
        assert result > 0 if name.startswith("track_") else result is None
    if hasattr(instance, "teardown"):
        instance.teardown(*arguments)
