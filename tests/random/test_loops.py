"""Each iteration of a parallel loop has a stream of its own, whichever thread runs it."""

import re

import numba
import numpy as np
import pytest
from numba import TypingError, njit, prange
from numba.experimental import jitclass
from scipy import stats

import variates as va
from tests.fit import ALPHA, assert_fits
from tests.support import assert_identical, run_python, words_of
from variates import random

pytestmark = pytest.mark.numba_internals
slow = pytest.mark.slow
parallel = njit(parallel=True)


def on_any_threads(run, *arguments):
    """The seeded result, which the number of threads and the size of their chunks must not change."""
    results, before = [], numba.get_num_threads()
    try:
        for threads, chunk in ((1, 0), (3, 0), (4, 0), (4, 2)):
            numba.set_num_threads(threads)
            random.seed(1)
            with numba.parallel_chunksize(chunk):
                results.append(np.append(run(*arguments), random.random()))
    finally:
        numba.set_num_threads(before)
    for result in results[1:]:
        assert_identical(result, results[0])
    return results[0]


def assert_distinct(values):
    assert len(np.unique(values)) == np.size(values) > 1


@parallel
def in_body(n, draws=2):
    out = np.empty((n, draws))
    for i in prange(n):
        for k in range(draws):
            out[i, k] = random.random()
    return out


@njit
def helper():
    return random.random()


@parallel
def in_helper(n):
    out = np.empty((n, 2))
    for i in prange(n):
        out[i, 0] = helper()
        out[i, 1] = helper()
    return out


def _state_of_iteration(key, index):
    """From the published wyrand and SplitMix64, in Python's integers."""
    mask = 2**64 - 1

    def wyrand(seed):
        counter = seed + index * 0xA0761D6478BD642F & mask
        product = counter * (counter ^ 0xE7037ED1A0B428DB)
        return product >> 64 ^ product & mask

    mixed = key[2] + (index + 1) * 0x9E3779B97F4A7C15 & mask
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 & mask
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB & mask
    return np.array([wyrand(key[0]), wyrand(key[1]), mixed ^ mixed >> 31, wyrand(key[3])], "<u8")


@pytest.mark.platforms
def test_values_follow_the_documented_recipe_in_the_body_and_in_a_helper():
    rng, expected = va.default_rng(1), []
    key = words_of(rng, 4).tolist()
    for index in range(50):
        random.set_state(("xoshiro256++", _state_of_iteration(key, index).view("<u4")))
        expected += random.rand(2).tolist()
    expected.append(rng.random())
    assert on_any_threads(in_body, 50).tolist() == expected
    assert on_any_threads(in_helper, 50).tolist() == expected


def successive(n):
    first, second = np.empty(n), np.empty(n)
    before = random.random()
    for i in prange(n):
        first[i] = random.random()
    for i in prange(n):
        second[i] = random.random()
    return np.append(np.append(first, second), before)


def repeated(n):
    out = np.empty((3, n))
    for step in range(3):
        for i in prange(n):
            out[step, i] = random.random()
    return out


def nested(n):
    out = np.empty((n, 3))
    for i in prange(n):
        for j in prange(3):
            out[i, j] = random.random()
    return out


def nested_by_a_call(n):
    out = np.empty((n, 7))
    for i in prange(n):
        out[i, 0] = random.random()
        out[i, 1:3] = in_body(1)[0]
        out[i, 3:] = in_body(2).ravel()
    return out


def two_dimensions(n):
    out = np.empty((n, n))
    for index in numba.pndindex((n, n)):
        out[index] = random.random()
    return out


def negative_start(n):
    out = np.empty(2 * n)
    for i in prange(-n, n):
        out[i + n] = random.random()
    return out


def some_iterations(n):
    out = np.arange(1.0, n + 1)
    for i in prange(n):
        if i % 3 == 1:
            out[i] = random.random()
    return out


def arrays(n):
    out = np.empty((n, 3))
    for i in prange(n):
        out[i] = random.rand(3) + random.randn(3)
    return out


def comprehension(n):
    return np.array([random.random() for _ in range(n)])


def reduction(n):
    most = 0.0
    for _ in prange(n):
        most = max(most, random.random())
    return np.array([most])


@jitclass([])
class Walker:
    def __init__(self):
        pass

    def step(self):
        return random.random()

    @property
    def noise(self):
        return random.random()


def method(n):
    out, walker = np.empty(n), Walker()
    for i in prange(n):
        out[i] = walker.step()
    return out


@njit
def recursive(depth):
    return random.random() if depth == 0 else recursive(depth - 1)


def recursion(n):
    out = np.empty(n)
    for i in prange(n):
        out[i] = recursive(i % 3)
    return out


noisy = numba.vectorize(lambda x: x + random.random())


def ufunc_in_array_expression(n):
    return noisy(np.zeros(n)) + noisy(np.zeros(n))


@pytest.mark.parametrize(
    "loop",
    [
        *(successive, nested),
        *(pytest.param(x, marks=slow) for x in (repeated, two_dimensions, negative_start, some_iterations)),
        *(pytest.param(x, marks=slow) for x in (arrays, comprehension, reduction, method, recursion)),
        pytest.param(ufunc_in_array_expression, marks=slow),
    ],
)
def test_numbers_are_new_and_the_same_on_any_threads(loop):
    assert_distinct(on_any_threads(parallel(loop), 23))


@slow
@pytest.mark.usefixtures("_several_loops_at_once")
def test_a_parallel_function_inside_a_loop():
    assert_distinct(on_any_threads(parallel(nested_by_a_call), 23))


@slow
@pytest.mark.filterwarnings("ignore:First-class function")
def test_a_function_that_is_called_by_its_address():
    @parallel
    def call_each(functions, n):
        out = np.empty(n)
        for i in prange(n):
            out[i] = functions[i % 2]()
        return out

    functions = numba.cfunc("f8()")(lambda: random.random()), numba.cfunc("f8()")(lambda: -random.random())
    assert_distinct(abs(on_any_threads(call_each, functions, 23)))


@slow
@pytest.mark.parametrize("body", ["ctypes_function()", "in_python()"])
def test_a_draw_that_cannot_be_seen_repeats_nothing_and_warns(body):
    code = f"""
        import warnings, numba, numpy as np
        from variates import random
        compiled = numba.cfunc("f8()")(lambda: random.random())
        ctypes_function = compiled.ctypes
        @numba.njit
        def in_python():
            with numba.objmode(x="f8"):
                x = random.random()
            return x
        @numba.njit(parallel=True)
        def fill(out):
            for i in numba.prange(len(out)):
                out[i] = {body}
            return out
        random.seed(1)
        with warnings.catch_warnings(record=True) as caught:
            print(len(np.unique(fill(np.empty(999)))), caught[0].message)
    """
    assert re.match("999 .* the seed does not fix them", run_python(code))


@slow
def test_a_draw_that_numba_would_move_out_of_the_loop_is_refused():
    @parallel
    def fill(out, walker):
        for i in prange(len(out)):
            out[i] = walker.noise

    with pytest.raises(TypingError, match="once for many iterations"):
        fill(np.empty(9), Walker())


def test_a_seed_in_an_iteration_is_that_iteration_s_own():
    @parallel
    def seeded(n):
        out = np.empty(n)
        for i in prange(n):
            if i % 2 == 0:
                random.seed(100 + i)
            out[i] = helper()
        return out

    values = on_any_threads(seeded, 20)
    assert values[:20:2].tolist() == [va.default_rng(100 + i).random() for i in range(0, 20, 2)]
    assert_distinct(values)


@slow
def test_a_loop_that_seeds_every_thread_fixes_later_loops():
    @parallel
    def seed_threads(seed):
        for i in prange(numba.get_num_threads()):
            random.seed(seed + i)

    def run():
        random.seed()
        seed_threads(7)
        return in_body(23)

    assert_distinct(on_any_threads(run))


def test_a_parallel_ufunc():
    shifted = numba.vectorize(["f8(f8)"], target="parallel")(lambda x: x + random.random())

    def run():
        strided = np.zeros((9, 6))[::-2, ::2]
        return np.r_[shifted(np.zeros(99)), shifted(strided).ravel(), shifted(np.broadcast_to(0.0, 50))]

    assert_distinct(on_any_threads(run))


@slow
def test_a_parallel_generalised_ufunc():
    @numba.guvectorize(["f8[:], f8[:]"], "(n)->(n)", target="parallel")
    def shifted(x, out):
        for k in range(len(x)):
            out[k] = x[k] + random.random()

    assert_distinct(on_any_threads(shifted, np.zeros((23, 3))))


@slow
def test_a_bad_parameter_raises_and_leaves_the_thread_its_stream():
    @parallel
    def fill(scales):
        for i in prange(len(scales)):
            scales[i] = random.normal(0.0, scales[i])

    for bad in (0, 19):
        random.seed(1)
        with pytest.raises(ValueError, match="scale"):
            fill(np.where(np.arange(20) == bad, -1.0, 1.0))
        assert random.random() == va.default_rng(1).random(5)[4]


@slow
def test_a_loop_that_draws_nothing_compiles_as_it_does_without_us():
    code = """
        import sys, numba, numpy as np
        if sys.argv[1] == "with":
            from variates import random
            numba.njit(lambda: random.random())()
        @numba.njit(parallel=True)
        def total(x):
            result = 0.0
            for i in numba.prange(len(x)):
                x[i] = np.random.random()
            for i in numba.prange(len(x)):
                result += x[i] * x[i]
            return result
        total(np.ones(9))
        print(total.inspect_asm(total.signatures[0]))
    """
    plain, ours = (re.findall(r"^\t([a-z]\w+)", run_python(code, x), re.M) for x in ("without", "with"))
    assert len(plain) > 100
    assert sorted(ours) == sorted(plain)


def test_a_loop_that_draws_nothing_takes_nothing():
    @parallel
    def double(x):
        first = random.random()
        for i in prange(len(x)):
            x[i] *= 2
        return first, random.random()

    random.seed(1)
    assert double(np.ones(9)) == tuple(va.default_rng(1).random(2))


def _assert_independent(first, second):
    """Pearson's test on 32 by 32 cells, of the top bits and of the lowest."""
    for cell in (lambda u: (u * 32).astype(int), lambda u: (u * 2**53).astype(np.int64) % 32):
        counts = np.bincount(32 * cell(first) + cell(second), minlength=1024)
        assert ALPHA < stats.chisquare(counts).pvalue < 1 - ALPHA


@pytest.mark.parametrize("count", [2**18, pytest.param(2**23, marks=slow)])
def test_streams_of_neighbours_and_of_successive_loops_are_independent(count):
    """It makes about 150 tests at level ALPHA, and so raises a false alarm 1 time in 5,000."""
    random.seed(1)
    values, later = in_body(count, 4), in_body(count, 4)
    for draw, column in enumerate(values.T):
        assert_fits(column, stats.uniform())
        _assert_independent(column, later[:, draw])
        _assert_independent(column, values[:, draw - 1])
        for lag in (1, 2, 256, 2**16):
            pairs = column.reshape(-1, 2, lag)
            _assert_independent(pairs[:, 0].ravel(), pairs[:, 1].ravel())
        _assert_independent(column[1:], values[:-1, draw - 1])
