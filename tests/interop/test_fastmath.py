"""A caller's `fastmath=True` promises LLVM that its results are finite. Our checks must not believe it."""

import faulthandler

import numpy as np
import pytest
from numba import njit

import variates as va
from tests.laws import CATALOGUE, KEYWORD_ONLY, ROWS
from variates.generator.methods import SCALAR_LAWS

BAD_FACTORS = [(np.inf, 0.0), (1e200, 1e200), (-1e200, 1e200)]
CALLS_ON_ARRAYS = [
    "rng.normal(0.0, (1.0, x))",
    "rng.normal(0.0, [1.0, x])",
    "rng.normal(0.0, np.array(x))",
    "rng.choice(2, p=(0.5, x))",
    "rng.choice(2, p=np.array([0.5, x]))",
    "rng.multinomial(5, (x, 0.5))",
    "rng.dirichlet((x, 0.5))",
    "rng.multivariate_normal((x,), COV)",
    "rng.sample(va.Discrete((1.0, x)))",
    "va.quantile.normal(x)",
    "va.quantile.exponential(0.5, x)",
]


def _calls_of(row):
    """With `x` in place of each parameter in turn."""
    for place in range(len(row.parameters)):
        given = ["x" if k == place else str(x) for k, x in enumerate(row.parameters)]
        names = [f"{name}=" * (row.law in KEYWORD_ONLY) for name in row.names]
        yield f"rng.{row.law}({', '.join(map(str.__add__, names, given))})"


_FULLEST = {row.law: row for row in sorted([*ROWS, *CATALOGUE], key=lambda row: -len(row.parameters))[::-1]}
CALLS = {law: [*_calls_of(row)] for law, row in _FULLEST.items() if row.parameters}
CALLS["arrays"] = CALLS_ON_ARRAYS


def _refused(function, *arguments):
    """The name of the parameter that is refused, if any is."""
    try:
        function(va.default_rng(1), *arguments)
    except ValueError as error:
        return str(error).split()[0]
    return None


@pytest.fixture
def _no_hang():
    faulthandler.dump_traceback_later(300, exit=True)
    yield
    faulthandler.cancel_dump_traceback_later()


def test_every_law_with_parameters_is_tried():
    assert {name for name, law in SCALAR_LAWS.items() if law.parameters} <= set(CALLS)


@pytest.mark.usefixtures("_no_hang")
@pytest.mark.parametrize("name", CALLS)
@pytest.mark.thinned(3)
def test_parameters_that_the_caller_computes_are_checked_as_in_python(name):
    branches = [f"    if k == {k}: {call}" for k, call in enumerate(CALLS[name])]
    namespace = {"np": np, "va": va, "inf": np.inf, "COV": np.eye(1)}
    exec("\n".join(["def draw(rng, k, a, b):", "    x = a * b", *branches]), namespace)
    jitted = njit(namespace["draw"], fastmath=True)
    for k, call in enumerate(CALLS[name]):
        assert _refused(jitted, k, *BAD_FACTORS[0]), call
        for factors in BAD_FACTORS:
            assert _refused(jitted, k, *factors) == _refused(jitted.py_func, k, *factors), call


def test_a_strict_helper_inlined_into_a_fastmath_caller():
    helper = njit(lambda rng, mean: rng.lognormal(mean, 1.0), fastmath=False)
    caller = njit(lambda rng, a, b: helper(rng, a * b), fastmath=True)
    with pytest.raises(ValueError, match=r"mean .* got nan"):
        caller(va.default_rng(1), np.inf, 0.0)
