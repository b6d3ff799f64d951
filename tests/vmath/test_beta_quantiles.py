"""The searches for the beta law's quantiles: in batches, in kernels and one by one, and against mpmath."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import variates as va
from tests.support import assert_identical

TAYLOR = "taylor-inversion"
METHODS = ("inversion", TAYLOR)
_SHAPES = st.sampled_from([1e-100, 1e-9, 0.5, 1.0, 100.0]) | st.floats(-5, 5).map(lambda power: 10.0**power)
_CHANCES = st.floats(0, 1) | st.floats(-300, 0).map(lambda power: 10.0**power)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=40)
@given(st.lists(st.tuples(_CHANCES, _SHAPES, _SHAPES), min_size=1, max_size=40), st.integers(1, 1100))
def test_a_value_does_not_depend_on_the_others_in_its_batch(method, cases, size):
    singly = np.array([va.quantile.beta(*case, method=method) for case in cases])
    picks = np.random.default_rng(size).integers(len(cases), size=size)
    assert_identical(va.quantile.beta(*np.array(cases)[picks].T, method=method), singly[picks])


@pytest.mark.parametrize("method", [pytest.param("inversion", marks=pytest.mark.slow), TAYLOR])
def test_a_kernel_searches_only_in_its_active_lanes(method):
    def path(rng, df):
        return rng.standard_t(df, method=method) if df > 0 else 0.0

    freedoms = np.resize([3.0, np.nan, 1.0, 0.01, -1.0, 2.0, 500.0, 1.5e-3], 100)
    kernel = va.kernel(path)
    expected = [path(child, df) for child, df in zip(va.default_rng(1).spawn(100), freedoms, strict=True)]
    assert_identical(kernel(va.default_rng(1), va.each(freedoms)), np.array(expected))
    assert "in lanes: `standard_t` by inversion" in kernel.explain(va.default_rng(1), va.each(freedoms))


@pytest.mark.slow
def test_sobol_sampling_keeps_the_chosen_inversion():
    def drawn(method):
        kernel = va.kernel(lambda rng: rng.gamma(2.5, method=method))
        return kernel(va.default_rng(1), size=1024, sampling="sobol")

    by_halley, by_taylor = map(drawn, METHODS)
    np.testing.assert_allclose(by_taylor, by_halley, rtol=1e-14)
    assert np.any(by_taylor != by_halley)


def _gamma_error(x, u, a):
    miss = mp.gammainc(a, 0, x, regularized=True) - u
    return miss * mp.gamma(a) / (x**a * mp.exp(-x)), x / a


def _beta_error(x, u, a, b):
    miss = mp.betainc(a, b, 0, x, regularized=True) - u
    return miss * mp.beta(a, b) / (x**a * (1 - x) ** (b - 1)), x * (a + b) / a


def _t_error(x, u, df):
    miss = mp.betainc(df / 2, 0.5, 0, df / (df + x * x), regularized=True) / 2 - min(u, 1 - u)
    return miss * mp.beta(df / 2, 0.5) * mp.sqrt(df) * (1 + x * x / df) ** ((df + 1) / 2) / x, abs(x)


@pytest.mark.parametrize(
    ("law", "error", "shapes"),
    [
        *(("gamma", _gamma_error, (a,)) for a in (0.01, 0.05, 0.5, 2.5, 30, 99, 5000)),
        *(("beta", _beta_error, x) for x in ((0.5, 0.5), (1, 3), (3, 1), (1, 1), (2, 5), (150, 400))),
        *(("standard_t", _t_error, (df,)) for df in (1, 2, 3, 100)),
    ],
)
def test_taylor_inversion_is_precise_to_the_last_probability(law, error, shapes):
    """`error` gives the relative error of x, and x over a central value. The search rounds that log."""
    chances = np.r_[1e-300, 1e-100, 1e-20, 1e-4, np.linspace(0.02, 0.98, 16), 0.9999, 1 - 2**-53]
    found = getattr(va.quantile, law)(chances, *shapes, method=TAYLOR)
    with mp.workdps(40):
        for x, u in zip(found, chances, strict=True):
            if abs(x) > 1e-300 and x != 1:
                relative, spread = error(*map(mp.mpf, (x, u, *shapes)))
                assert abs(relative) < 1e-15 * (3 + abs(mp.log(spread)) + 1 / min(shapes)), u


def test_the_two_methods_agree_at_any_shapes_that_are_not_tiny():
    source = np.random.default_rng(1)
    a, b = 10 ** np.c_[source.uniform(-2, 3, (2, 15_000)), source.uniform(-2, 100, (2, 5000))]
    u = np.choose(
        np.arange(20_000) % 3, [source.random(20_000), *10 ** source.uniform([[-300], [-16]], 0, (2, 20_000))]
    )
    u[::2] = 1 - u[::2]
    by_halley, by_taylor = (va.quantile.beta(u, a, b, method=method) for method in METHODS)
    np.testing.assert_allclose(by_taylor, by_halley, rtol=1e-12, atol=1e-300)


def test_only_an_inversion_gives_quantiles():
    with pytest.raises(
        ValueError, match="method must be one of 'inversion', 'taylor-inversion', got 'ratio'"
    ):
        va.quantile.beta(0.5, 2, 3, method="ratio")
