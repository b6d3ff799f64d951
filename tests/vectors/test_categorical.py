"""`categorical`, and `choice` of one item by weight, from Python and jitted code."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numba import njit
from scipy import stats

import variates as va
from tests.fit import ALPHA
from tests.support import LAST_WORD, run_python, words_of

jitted = njit(lambda rng, weights: rng.categorical(weights))
CALLERS = pytest.mark.parametrize("categorical", [jitted, jitted.py_func], ids=["jitted", "python"])
WEIGHTS = st.lists(st.just(0.0) | st.floats(1e-9, 1e9), min_size=1, max_size=90).filter(any).map(np.array)


def giving(word):
    """A generator whose next word is this one: rotl(s0 + s3, 23) + s0."""
    return va.Generator(va.Xoshiro256PlusPlus.from_state([0, 1, 0, (word >> 23 | word << 41) & LAST_WORD]))


def by_numpy(word, weights):
    sums = np.cumsum(weights, dtype=np.float64)
    return np.searchsorted(sums, ((word >> 12) + 0.5) * 2.0**-52 * sums[-1], "right")


@CALLERS
@given(WEIGHTS, st.sampled_from([1, 1, 31]))
@example(np.full(64, 0.1), 1)
def test_it_inverts_the_running_sums_even_at_their_steps(categorical, weights, copies):
    weights = np.tile(weights, copies)
    steps = np.cumsum(weights)[:: len(weights) // 8 + 1] / weights.sum()
    near = (int(step * 2**64) + (k << 12) for step in steps for k in (-(2**30), -9, -1, 0, 1, 9, 2**30))
    for word in (0, LAST_WORD, *(min(max(x, 0), LAST_WORD) for x in near)):
        index = categorical(giving(word), weights)
        assert index == by_numpy(word, weights)
        assert weights[index] > 0


@pytest.mark.parametrize("count", [4, 300])
def test_frequencies(count):
    """Each case is a false alarm with probability ALPHA."""
    weights = np.arange(count) % 7 * 2.5
    indices = _many(va.default_rng(1), weights, 10**6)
    found = np.bincount(indices, minlength=count)
    assert not found[weights == 0].any()
    assert stats.chisquare(found[weights > 0], weights[weights > 0] / weights.sum() * 10**6).pvalue > ALPHA


@njit
def _many(rng, weights, count):
    indices = np.empty(count, np.int64)
    for k in range(count):
        indices[k] = rng.categorical(weights)
    return indices


@CALLERS
@pytest.mark.parametrize("copies", [1, 50])
@pytest.mark.parametrize("scale", [5e-324, 2.0**-1000, 2.0**1000, 2.0**1022])
def test_a_sum_may_be_subnormal_or_overflow(categorical, copies, scale):
    weights = np.tile([0.0, 3, 0, 2, 3, 0], copies)
    for word in (0, LAST_WORD, *words_of(va.default_rng(1), 50).tolist()):
        assert categorical(giving(word), weights * scale) == by_numpy(word, weights)


@CALLERS
@pytest.mark.parametrize("length", [3, 100, 128])
@pytest.mark.parametrize("place", [0, -1])
@pytest.mark.parametrize("bad", [-1e-300, np.nan, np.inf, -np.inf])
def test_a_bad_weight_is_refused_before_the_draw(categorical, length, place, bad):
    rng, weights = va.default_rng(1), np.ones(length)
    weights[place] = bad
    with pytest.raises(ValueError, match=f"weights must be finite and at least 0, got {bad}"):
        categorical(rng, weights)
    assert rng.random() == va.default_rng(1).random()


@CALLERS
@pytest.mark.parametrize("length", [0, 1, 100])
def test_some_weight_must_be_positive(categorical, length):
    with pytest.raises(ValueError, match="must not be empty or all 0"):
        categorical(va.default_rng(1), np.zeros(length))


@pytest.mark.parametrize(("weights", "error"), [(1.0, ValueError), ([[1.0]], ValueError), (["a"], TypeError)])
def test_weights_are_a_flat_sequence_of_numbers(weights, error):
    with pytest.raises(error, match="weights must"):
        va.default_rng(1).categorical(weights)


@pytest.mark.parametrize(
    "weights",
    [
        (1, 0, 2.5),
        np.arange(400, dtype=np.float32)[::-3],
        pytest.param(np.arange(100) % 3 == 0, marks=pytest.mark.slow),
        pytest.param(np.arange(200, dtype=np.uint8), marks=pytest.mark.slow),
    ],
)
def test_other_kinds_of_weights_and_twins(weights):
    words = (~words_of(va.default_rng(1), 99)).tolist()
    expected, twin = [by_numpy(word, weights) for word in words], va.default_rng(1).antithetic()
    assert _many(va.default_rng(1).antithetic(), weights, 99).tolist() == expected
    assert [twin.categorical(weights) for _ in words] == expected


def test_a_fastmath_caller_cannot_hide_a_nan():
    caller = njit(lambda rng, a, b: rng.categorical((1.0, a * b)), fastmath=True)
    with pytest.raises(ValueError, match="got nan"):
        caller(va.default_rng(1), np.inf, 0.0)


@pytest.mark.slow
def test_jitted_code_allocates_nothing():
    code = """
        import numpy as np, variates as va
        from numba import njit
        from numba.core.runtime import rtsys

        @njit
        def draw(rng, weights, count):
            for _ in range(count):
                rng.categorical(weights) + rng.categorical(weights[:3]) + rng.categorical((1, 2.0))

        def allocations(count):
            draw(rng, weights, 0)
            before = rtsys.get_allocation_stats().alloc
            draw(rng, weights, count)
            return rtsys.get_allocation_stats().alloc - before

        rng, weights = va.default_rng(1), np.ones(1000)
        assert allocations(100) == allocations(0) > 0
    """
    run_python(code, NUMBA_NRT_STATS=1)
