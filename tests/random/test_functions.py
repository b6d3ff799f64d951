"""Each function has the arguments and result types of NumPy's, its law, and one meaning in both worlds."""

import inspect
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import TypingError, njit
from scipy import stats

import variates as va
from tests.fit import assert_fits
from tests.support import assert_identical
from variates import random

# name: the arguments and the oracle
LAWS = {
    "beta": ((2.0, 3.0), stats.beta(2, 3)),
    "binomial": ((20, 0.05), stats.binom(20, 0.05)),
    "chisquare": ((3.0,), stats.chi2(3)),
    "exponential": ((2.0,), stats.expon(scale=2)),
    "f": ((5.0, 9.0), stats.f(5, 9)),
    "gamma": ((2.5, 3.0), stats.gamma(2.5, scale=3)),
    "geometric": ((0.3,), stats.geom(0.3)),
    "gumbel": ((1.0, 2.0), stats.gumbel_r(1, 2)),
    "hypergeometric": ((20, 30, 12), stats.hypergeom(50, 20, 12)),
    "laplace": ((1.0, 2.0), stats.laplace(1, 2)),
    "logistic": ((1.0, 2.0), stats.logistic(1, 2)),
    "lognormal": ((1.0, 0.5), stats.lognorm(0.5, scale=math.e)),
    "logseries": ((0.6,), stats.logser(0.6)),
    "negative_binomial": ((5, 0.4), stats.nbinom(5, 0.4)),
    "noncentral_chisquare": ((3.0, 2.0), stats.ncx2(3, 2)),
    "noncentral_f": ((3.0, 9.0, 2.0), stats.ncf(3, 9, 2)),
    "normal": ((1.0, 2.0), stats.norm(1, 2)),
    "pareto": ((3.0,), stats.lomax(3)),
    "poisson": ((4.0,), stats.poisson(4)),
    "power": ((3.0,), stats.powerlaw(3)),
    "randint": ((3, 50), stats.randint(3, 50)),
    "random": ((), stats.uniform()),
    "random_integers": ((3, 50), stats.randint(3, 51)),
    "random_sample": ((), stats.uniform()),
    "rayleigh": ((2.0,), stats.rayleigh(scale=2)),
    "standard_cauchy": ((), stats.cauchy()),
    "standard_exponential": ((), stats.expon()),
    "standard_gamma": ((2.5,), stats.gamma(2.5)),
    "standard_normal": ((), stats.norm()),
    "standard_t": ((5.0,), stats.t(5)),
    "triangular": ((0.0, 1.0, 4.0), stats.triang(0.25, 0, 4)),
    "uniform": ((3.0, 1.0), stats.uniform(1, 2)),
    "vonmises": ((0.0, 2.0), stats.vonmises_line(2)),
    "wald": ((1.5, 2.0), stats.invgauss(0.75, scale=2)),
    "weibull": ((1.5,), stats.weibull_min(1.5)),
    "zipf": ((4.0,), stats.zipf(4)),
}
ITEMS, SHARES = np.arange(10.0, 14.0), np.array([0.1, 0.2, 0.3, 0.4])
OTHER_CALLS = [
    *((name, *shape) for name in ("rand", "randn") for shape in ((), (3,), (2, 3))),
    *(("randint", 5), ("randint", 5, None, (2, 2), np.uint8), ("randint", 2, None, 3, np.bool_)),
    *(("random_integers", 5), ("ranf",), ("sample", 2), ("bytes", 11)),
    *(("choice", 5), ("choice", ITEMS), ("choice", ITEMS, 3, False), ("choice", 4, None, True, SHARES)),
    *(("choice", ITEMS, (2, 3), True, SHARES), ("permutation", 5), ("permutation", np.eye(3))),
    *(
        ("multinomial", 9, SHARES),
        ("multinomial", 1, SHARES, 2),
        ("dirichlet", ITEMS),
        ("dirichlet", ITEMS, 2),
    ),
    ("multivariate_normal", ITEMS, np.eye(4)),
]
CALLS = [
    *((name, *arguments, *size) for name, (arguments, _) in LAWS.items() for size in ((), ((2, 3),))),
    *OTHER_CALLS,
]
FUNCTIONS = [name for name in np.random.__all__ if name.islower()]
ignore_deprecation = pytest.mark.filterwarnings("ignore:This function is deprecated")


def spelt(call):
    return "-".join(f"array{x.shape}" if isinstance(x, np.ndarray) else str(x) for x in call)


def test_every_name_of_numpy_is_here():
    assert sorted(np.random.__all__) == sorted(random.__all__)
    others = {"default_rng", "get_state", "seed", "set_state", "shuffle"}
    assert {call[0] for call in CALLS} | others == set(FUNCTIONS)


@pytest.mark.parametrize("name", sorted({*FUNCTIONS} - {"default_rng", "rand", "randn", "ranf", "sample"}))
def test_arguments_are_those_of_numpy(name):
    def described(function):
        return [(x.name, x.default) for x in inspect.signature(function).parameters.values()]

    assert described(getattr(random, name)) == described(getattr(np.random, name))
    assert pickle.loads(pickle.dumps(getattr(random, name))) is getattr(random, name)


@ignore_deprecation
@pytest.mark.parametrize("call", CALLS, ids=spelt)
def test_results_have_the_types_of_numpy(call):
    def described(module):
        result = getattr(module, call[0])(*call[1:])
        return type(result), np.asarray(result).dtype, np.shape(result)

    assert described(random) == described(np.random)


@pytest.mark.parametrize("name", LAWS)
def test_law(name):
    arguments, oracle = LAWS[name]
    random.seed(1)
    assert_fits(getattr(random, name)(*arguments, size=30_000), oracle)


_QUICK = [("randn", 2, 3), ("randint", 3, 50), ("exponential", 2.0), ("choice", ITEMS), ("rand",)]


@pytest.mark.parametrize(
    "call",
    [pytest.param(x, marks=() if spelt(x) in map(spelt, _QUICK) else pytest.mark.slow) for x in CALLS],
    ids=spelt,
)
def test_jitted_code_gives_the_same_values_and_moves_the_same_stream(call):
    function = getattr(random, call[0])
    random.seed(1)
    expected = function(*call[1:]), random.random()
    random.seed(1)
    assert_identical(njit(lambda *arguments: function(*arguments))(*call[1:]), expected[0])
    assert random.random() == expected[1]


def test_keywords_and_shuffle_in_jitted_code():
    def draw(items):
        random.seed(3)
        random.shuffle(items)
        return items, random.normal(scale=2.0, size=2), random.randint(low=2, high=9)

    for actual, expected in zip(njit(draw)(np.arange(9)), draw(np.arange(9)), strict=True):
        assert_identical(actual, expected)
    assert sorted(draw(list(range(9)))[0]) == list(range(9)) != draw(list(range(9)))[0]


@given(st.floats(-1e6, 1e6), st.floats(0, 1e6), st.integers(0, 2**64))
def test_ordinary_parameters_give_the_values_of_a_generator(location, scale, seed):
    rng = va.default_rng(seed)
    random.seed(seed)
    assert random.normal(location, scale) == rng.normal(location, scale)
    assert random.uniform(location, location + scale) == rng.uniform(location, location + scale)
    assert random.lognormal(location, scale) == rng.lognormal(location, scale)


def _lenient_draws(inf, nan):
    return (
        random.exponential(inf),
        random.gamma(2.0, inf),
        random.normal(-inf, 1.0),
        random.normal(0.0, nan),
        random.lognormal(-inf, 1.0),
        random.lognormal(nan, 1.0),
        random.binomial(7.9, 1.0),
        random.randint(1e6, 1e6 + 1),
        random.randint(1.9),
        random.weibull(inf),
        random.pareto(inf),
        random.power(inf),
        random.vonmises(1.0, inf),
        random.triangular(2.0, 2.0, 2.0),
    )


@pytest.mark.parametrize("wrap", [lambda x: x, pytest.param(njit, marks=pytest.mark.slow)], ids=["py", "jit"])
def test_what_ordinary_programs_give_numpy(wrap):
    expected = (math.inf, math.inf, -math.inf, math.nan, 0.0, math.nan, 7, 10**6, 0, 1, 0, 1, 1, 2)
    np.testing.assert_equal(wrap(_lenient_draws)(math.inf, math.nan), expected)


def test_jitted_code_takes_optional_values_and_a_negative_seed_as_numba_does():
    @njit
    def draw(is_known):
        scale, count, seed = None, None, None
        if is_known:
            scale, count, seed = 2.0, 3, -1
        random.seed(seed)
        return random.exponential(scale, count)

    assert_identical(draw(True), va.default_rng(2**64 - 1).exponential(2.0, 3))
    with pytest.raises(TypeError, match="got None"):
        draw(False)


def test_arrays_may_hold_infinite_scales_and_counts_in_floats():
    assert np.isinf(random.exponential([1.0, math.inf])).tolist() == [False, True]
    assert random.binomial(np.array([2.0, 3.5]), 1).tolist() == [2, 3]
    assert (random.triangular([0, 1], 1, [3, 1]) == 1).tolist() == [False, True]
    assert random.multinomial(1e3, SHARES).sum() == 1000


@pytest.mark.parametrize(
    "call",
    [
        *(("normal", 0, -1), ("exponential", -1), ("gamma", math.nan), ("poisson", math.nan)),
        *(("randint", 3, 3), ("randint", math.nan), ("binomial", -1.0, 0.5), ("rand", -1), ("seed", -1)),
        *(("vonmises", math.nan, math.inf), ("triangular", 1, 2, 1), ("weibull", -math.inf)),
    ],
    ids=spelt,
)
def test_bad_input_raises_and_draws_nothing(call):
    random.seed(1)
    with pytest.raises(ValueError, match=r"must|negative"):
        getattr(random, call[0])(*call[1:])
    assert random.random() == va.default_rng(1).random()


@pytest.mark.parametrize("call", [("uniform", 0, math.inf), ("randint", math.inf)], ids=spelt)
def test_an_overflow_is_caught_as_in_numpy(call):
    with pytest.raises(OverflowError):
        getattr(random, call[0])(*call[1:])


def test_a_name_from_the_standard_library_is_told_its_counterpart():
    with pytest.raises(AttributeError, match=r"random.normal\(mu, sigma\)"):
        random.gauss(0, 1)
    with pytest.raises((AttributeError, TypingError), match=r"random.exponential\(1 / lambd\)"):
        njit(lambda: random.expovariate(2.0))()


def test_a_star_import_does_not_hide_the_standard_library():
    namespace = {}
    exec("import random; from variates import *", namespace)
    assert namespace["random"].__name__ == "random"


def test_a_kernel_is_told_to_use_its_generator():
    @va.kernel
    def path(rng):
        return random.random()

    with pytest.raises(TypeError, match="rng"):
        path(va.default_rng(1), size=1)
