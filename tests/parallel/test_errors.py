"""An error on a thread of Numba's pool reaches the caller."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from numba import njit, prange

import variates as va
from tests.generator.test_streams import price
from tests.support import run_python

pytestmark = pytest.mark.numba_internals


@pytest.mark.parametrize("bad", [0, 40, 99])
def test_a_bad_parameter_on_any_thread_raises(bad):
    volatility = np.ones(100)
    volatility[bad] = -2
    with pytest.raises(ValueError, match=r"scale .* got -2"):
        price(va.default_rng(1), 100, volatility)
    assert price(va.default_rng(1), 100, abs(volatility)).min() > 0


def test_errors_surface_from_helpers_reductions_and_later_loops():
    helper = njit(lambda rng, scale: rng.exponential(scale, 2).sum())

    @njit(parallel=True)
    def totals(rng, scales, count):
        streams, first, second = rng.spawn(len(scales)), 0.0, 0.0
        for i in prange(count):
            first += streams[i].random()
        for i in prange(len(scales)):
            second += helper(rng.stream(i), scales[i])
        return first, second

    scales = np.ones(40)
    assert totals(va.default_rng(1), scales, 40) == pytest.approx(
        totals.py_func(va.default_rng(1), scales, 40)
    )
    with pytest.raises(IndexError, match="index 40 is out of range for 40 streams"):
        totals(va.default_rng(1), scales, 41)
    scales[-1] = np.nan
    with pytest.raises(ValueError, match="got nan"):
        totals(va.default_rng(1), scales, 40)


@njit
def _own_normal(seed, scale):
    return va.default_rng(seed).normal(0.0, scale)


def _assert_raises_wherever_it_is_bad(run, count=40):
    for bad in (0, count - 1):
        scales = np.ones(count)
        scales[bad] = -1
        with pytest.raises(ValueError, match=r"scale .* got -1"):
            run(np.arange(count), scales)
    expected = [_own_normal.py_func(seed, 1.0) for seed in range(count)]
    assert run(np.arange(count), np.ones(count)).tolist() == expected


def test_a_parallel_ufunc_raises():
    _assert_raises_wherever_it_is_bad(numba.vectorize(["f8(i8, f8)"], target="parallel")(_own_normal.py_func))


def test_a_parallel_generalised_ufunc_raises():
    @numba.guvectorize(["i8, f8, f8[:]"], "(),()->()", target="parallel")
    def normals(seed, scale, out):
        out[0] = _own_normal(seed, scale)

    _assert_raises_wherever_it_is_bad(normals)


@pytest.mark.parametrize("parallel", [False, True])
def test_a_ufunc_that_jitted_code_calls_raises(parallel):
    normal = numba.vectorize(_own_normal.py_func)
    _assert_raises_wherever_it_is_bad(njit(lambda seeds, scales: normal(seeds, scales), parallel=parallel))


def test_a_generalised_ufunc_that_jitted_code_calls_raises():
    @numba.guvectorize(["i8[:], f8[:], f8[:]"], "(n),(n)->(n)")
    def normals(seeds, scales, out):
        for i in range(len(out)):
            out[i] = _own_normal(seeds[i], scales[i])

    @njit
    def run(seeds, scales):
        out = np.empty(len(seeds))
        normals(seeds, scales, out)
        return out

    _assert_raises_wherever_it_is_bad(run)


def test_an_error_that_the_loop_catches_is_not_raised_again():
    @njit
    def normal_or_nan(seed, scale):
        try:
            return _own_normal(seed, scale)
        except Exception:
            return np.nan

    @njit(parallel=True)
    def normals(scales):
        out = np.empty(len(scales))
        for i in prange(len(scales)):
            out[i] = normal_or_nan(i, scales[i])
        return out

    assert np.isnan(normals(np.r_[np.ones(39), -1])).tolist() == [False] * 39 + [True]


def test_jitted_code_can_catch_the_error_of_a_loop():
    @njit
    def is_refused(volatility):
        try:
            price(va.default_rng(1), len(volatility), volatility)
        except Exception:
            return True
        return False

    assert [is_refused(np.array(x)) for x in ([-1.0, 1.0], [1.0, -1.0], [1.0, 1.0])] == [True, True, False]


@pytest.mark.usefixtures("_several_loops_at_once")
def test_an_error_in_a_nested_loop_reaches_the_caller():
    @njit(parallel=True)
    def prices(rng, volatilities):
        total = 0.0
        for i in prange(len(volatilities)):
            total += price(rng.stream(i), 8, volatilities[i]).sum()
        return total

    for place in [(0, 0), (0, 7), (7, 0), (7, 7)]:
        volatilities = np.ones((8, 8))
        volatilities[place] = -2
        with pytest.raises(ValueError, match="got -2"):
            prices(va.default_rng(1), volatilities)


@pytest.mark.usefixtures("_several_loops_at_once")
def test_an_error_reaches_only_the_python_thread_whose_loop_had_it():
    def is_refused(is_bad):
        try:
            price(va.default_rng(1), 10_000, np.r_[np.ones(9999), 1 - 2 * is_bad])
        except ValueError:
            return True
        return False

    with ThreadPoolExecutor(3) as pool:
        assert [*pool.map(is_refused, [False, True] * 30)] == [False, True] * 30


def test_an_error_that_no_loop_can_raise_is_a_warning():
    """A loop that calls a function by its address holds nothing of ours."""

    @njit("f8(FunctionType(f8(i8, f8)), f8[::1])", parallel=True)
    def total(function, scales):
        result = 0.0
        for i in prange(len(scales)):
            result += function(np.int64(i), scales[i])
        return result

    normal = njit("f8(i8, f8)")(_own_normal.py_func)
    with pytest.warns(RuntimeWarning, match="Numba dropped this error.* got -1"):
        total(normal, np.r_[np.ones(39), -1])


def test_a_loop_that_draws_nothing_holds_nothing_of_ours():
    @njit(parallel=True)
    def total(x):
        result = 0.0
        for i in prange(len(x)):
            result += x[i]
        return result

    assert total(np.ones(9)) == 9
    assert "variates" not in total.inspect_llvm(total.signatures[0])


CACHED = """import numpy as np, variates as va
from numba import njit, prange, vectorize

@njit(cache=True)
def own_normal(seed, scale):
    return va.default_rng(seed).normal(0.0, scale)

def total(scales):
    result = 0.0
    for i in prange(len(scales)):
        result += own_normal(i, scales[i])
    return result

cached_total, new_total = njit(total, parallel=True, cache=True), njit(total, parallel=True)
ufunc = vectorize(["f8(f8)"], target="parallel")(lambda scale: own_normal(1, scale))
"""


def test_errors_survive_the_cache(tmp_path):
    (tmp_path / "model.py").write_text(CACHED)
    code = """
        import warnings; warnings.simplefilter("error")
        import model, numpy as np
        for function in (model.cached_total, model.new_total, model.ufunc):
            try:
                function(np.r_[np.ones(99), -1])
            except ValueError as error:
                print(str(error).split()[0])
        print(bool(model.own_normal.stats.cache_hits), bool(model.cached_total.stats.cache_hits))
    """
    runs = [run_python(code, cwd=tmp_path).split() for _ in range(2)]
    assert runs == [["scale"] * 3 + [str(is_cached)] * 2 for is_cached in (False, True)]


def test_an_error_that_ends_the_program_is_not_taken_for_a_dropped_one():
    code = "import variates; variates.default_rng(1).normal(0, -1)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "scale must be" in printed
    assert "dropped" not in printed
