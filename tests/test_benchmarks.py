"""The asv suite stays runnable. Nothing here judges a time."""

import importlib
import inspect
import pkgutil
from functools import partial

import numpy as np
import pytest

import benchmarks
from benchmarks import sweep, sweep_cases
from variates.benchmarking import simulation_runs
from variates.generator.methods import SCALAR_LAWS, VECTOR_LAWS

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


@pytest.mark.slow
@pytest.mark.parametrize("name", simulation_runs.HEADLINE_SIMULATIONS)
def test_drjit_runs_the_same_model(name):
    """Five standard errors give one false alarm in 1.7 million."""
    if not simulation_runs.has_drjit():
        pytest.skip("Dr.Jit is not installed")
    ours, theirs = (
        np.asarray(run(name, 10**5)()) for run in (simulation_runs.as_kernel, simulation_runs.in_drjit)
    )
    assert abs(ours.mean() - theirs.mean()) < 5 * np.sqrt((ours.var() + theirs.var()) / 10**5)


def test_the_sweep_has_every_law():
    assert {*SCALAR_LAWS} == {*sweep_cases.REGIMES}
    assert all(any(call.startswith(f"rng.{law}(") for call in sweep_cases.SWEEP) for law in VECTOR_LAWS)


def test_the_sweep_prints_the_worst_ratio_first(capsys, monkeypatch):
    times = iter([[1.0, 3.0], [2.0, 1.0], [2.0, 1.0], [1.0, 2.0]])  # a loss is measured twice
    monkeypatch.setattr(sweep, "measure", partial(sweep.measure, timer=lambda runs, seconds: next(times)))
    sweep.main([r"rng.random\(size=(None|1|10)\)", "--peers", "numpy", "--rows", "2"])
    _, worst, second, _, summary = capsys.readouterr().out.splitlines()
    assert [worst.split()[::4], second.split()[::4]] == [
        ["rng.random(size=1)", "0.50"],
        ["rng.random(size=10)", "2.00"],
    ]
    assert summary.startswith("1 of 3 calls are slower")
