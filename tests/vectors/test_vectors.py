"""The laws of vectors, and choices and shuffles."""

import collections
import itertools

import numpy as np
import pytest
from numba import njit
from numba.core.errors import TypingError
from scipy import stats

import variates as va
from tests.fit import ALPHA, assert_fits
from tests.laws import VECTOR_CALLS
from tests.support import LAST_WORD, assert_identical, run_python

SIZE = 300_000


def rng(engine=None, **keywords):
    return va.default_rng(2026, engine, **keywords)


def assert_frequencies(rows, chances):
    """Against a dict of every possible row. The rare ones are pooled."""
    seen = collections.Counter(map(tuple, np.asarray(rows).tolist()))
    assert all(chances[row] > 0 for row in seen)
    found, expected = np.array([(seen[row], chance * len(rows)) for row, chance in chances.items()]).T
    pool = np.where(expected < 50, expected.argmax(), np.arange(len(expected)))
    found, expected = (np.bincount(pool, x)[np.unique(pool)] for x in (found, expected))
    assert stats.chisquare(found, expected).pvalue > ALPHA


def evenly(outcomes):
    outcomes = list(outcomes)
    return dict.fromkeys(outcomes, 1 / len(outcomes))


@pytest.mark.parametrize("call", VECTOR_CALLS.values(), ids=VECTOR_CALLS)
def test_singles_chunks_and_threads_equal_bulk(call, engine):
    whole, parts = rng(engine, threads=3), rng(engine, threads=1)
    pieces = [[call(parts) for _ in range(40)], *(call(parts, size=n) for n in (0, 17, 257, 3000, 800_000))]
    assert_identical(np.concatenate(pieces), call(whole, size=803_314))
    assert whole.state == parts.state


@pytest.mark.parametrize("name", [name for name in VECTOR_CALLS if name != "choice"])
def test_dtype_and_out(name):
    call = VECTOR_CALLS[name]
    expected = call(rng(), size=(5, 2))
    narrow = np.float32 if expected.dtype.kind == "f" else np.int16
    assert_identical(call(rng(), size=(5, 2), dtype=narrow), expected.astype(narrow))
    for out in (np.empty_like(expected), np.empty_like(expected, order="F")):
        assert call(rng(), out=out) is out
        assert_identical(out, expected)


@pytest.mark.parametrize("alpha", [[0.5, 2, 7], [0.1, 0.9, 0.999], [1.0, 0.05, 0.3], [3.0] * 600])
def test_dirichlet_breaks_a_stick_into_betas(alpha):
    x = rng().dirichlet(alpha, 3 * SIZE // len(alpha))
    np.testing.assert_allclose(x.sum(1), 1, rtol=1e-14)
    assert_fits(x[:, 1], stats.beta(alpha[1], sum(alpha) - alpha[1]))
    assert_fits(x[:, 0] / (x[:, 0] + x[:, 2]), stats.beta(alpha[0], alpha[2]))


@pytest.mark.parametrize("scale", [1e-5, 1e-320])
def test_dirichlet_of_tiny_alphas_is_a_choice_of_corner(scale):
    x = rng().dirichlet(np.array([10, 1, 0, 10]) * scale, SIZE)
    np.testing.assert_allclose(x.sum(1), 1, rtol=1e-15)
    assert not x[:, 2].any()
    assert_frequencies(x.argmax(1)[:, None], {(0,): 10 / 21, (1,): 1 / 21, (3,): 10 / 21})


def _splits(total, parts):
    return [k for k in itertools.product(range(total + 1), repeat=parts) if sum(k) == total]


@pytest.mark.parametrize(("n", "p"), [(6, [0.1, 0.6, 0, 0.3]), (60, [0.3, 0.5, 0.2])])
def test_multinomial(n, p):
    outcomes = _splits(n, len(p))
    assert_frequencies(
        rng().multinomial(n, p, SIZE), dict(zip(outcomes, stats.multinomial(n, p).pmf(outcomes), strict=True))
    )


@pytest.mark.parametrize(("colors", "n"), [([3, 0, 5, 4], 7), ([160, 90, 100], 60)])
def test_multivariate_hypergeometric(colors, n):
    outcomes = _splits(n, len(colors))
    chances = dict(zip(outcomes, stats.multivariate_hypergeom(colors, n).pmf(outcomes), strict=True))
    assert_frequencies(rng().multivariate_hypergeometric(colors, n, SIZE), chances)


def test_multinomial_at_the_edges():
    assert_fits(rng().multinomial(2**61, [1, 1e-18], SIZE)[:, 1], stats.poisson(2**61 * 1e-18))
    assert not rng().multinomial(10**15, np.array([0.7, 0.3, 0], np.float32), 99)[:, 2].any()
    assert_identical(rng().multinomial(9, [0.2, 0.3, 0], 99), rng().multinomial(9, [0.2, 0.3, 0.5], 99))


def test_multinomial_broadcasts():
    n, p, other = np.array([[5], [50]]), np.array([[0.5, 0.5], [0.1, 0.9], [1, 0]]), rng()
    assert_identical(
        rng().multinomial(n, p, (4, 2, 3)),
        [[[other.multinomial(k, q) for q in p] for k in n[:, 0]] for _ in range(4)],
    )


@pytest.mark.parametrize(("d", "rank"), [(1, 1), (4, 4), (40, 40), (40, 7)])
def test_multivariate_normal_has_its_covariance(d, rank):
    source = np.random.default_rng(1)
    scales = 10 ** source.uniform(-50, 50, d)
    factor = source.normal(size=(d, rank))
    x = rng().multivariate_normal(3 * scales, factor @ factor.T * scales * scales[:, None], 50_000, "raise")
    z, residuals = np.linalg.lstsq(factor, (x / scales - 3).T)[:2]
    assert np.all(residuals < 1e-20)
    assert_fits(z.ravel(), stats.norm())
    assert_fits((z * z).sum(0), stats.chi2(rank))


def test_multivariate_normal_keeps_coordinates_apart():
    z = rng().standard_normal((99, 2))
    assert_identical(rng().multivariate_normal([0, 0], np.diag([1, 4]), 99), z * [1, 2])
    assert_identical(rng().multivariate_normal([0, 0], np.ones((2, 2)), 99, method="cholesky"), z[:, [0, 0]])
    assert_identical(
        rng().antithetic().multivariate_normal([0, 5], np.diag([1, 0]), 99), -z * [1, 0] + [0, 5]
    )


@pytest.mark.parametrize(
    "cov", [[[1, 2], [2, 1]], [[1, 0.5], [0, 1]], [[1, 0], [0.5, 1]], [[-1, 0], [0, 1]], [[0, 1], [1, 0]]]
)
def test_a_bad_covariance_warns_raises_or_is_ignored(cov):
    with pytest.warns(RuntimeWarning, match="positive semi-definite") as caught:
        rng().multivariate_normal([0, 0], cov)
    assert caught[0].filename == __file__
    for keywords in ({"check_valid": "raise"}, {"method": "cholesky"}):
        with pytest.raises(np.linalg.LinAlgError, match="positive semi-definite"):
            rng().multivariate_normal([0, 0], cov, **keywords)
    assert np.isfinite(rng().multivariate_normal([0, 0], cov, check_valid="ignore")).all()


@pytest.mark.parametrize("n", [3, 1000, 10**5])
def test_weighted_choice(n):
    p = np.random.default_rng(1).random(n) ** 4 * (np.arange(n) % 7 != 1)
    chances = {(k,): chance for k, chance in enumerate(p / p.sum())}
    assert_frequencies(rng().choice(n, (10**6, 1), p=p / p.sum()), chances)


@pytest.mark.parametrize(
    ("state", "expected"), [([0, 1, 1, 0], 1), ([0, 1, 1, LAST_WORD], 4)], ids=["0", "last"]
)
@pytest.mark.parametrize("replace", [True, False])
def test_a_weight_of_0_is_not_chosen_at_the_first_or_last_word(state, expected, replace):
    generator = va.Generator(va.Xoshiro256PlusPlus.from_state(state))
    assert generator.choice(6, None, replace, [0, 0.33, 0.34, 0, 0.33, 0]) == expected


def test_float32_weights_may_miss_1_by_their_own_rounding():
    p = np.full(3, 1 / 3, np.float32)
    assert rng().choice(3, p=p) in range(3)
    with pytest.raises(ValueError, match="p must sum to 1"):
        rng().choice(3, p=p.astype(float))


@pytest.mark.parametrize(("n", "count"), [(4, 4), (5, 2), (25, 2)])
def test_choice_without_replacement(n, count):
    g = rng()
    assert_frequencies(
        [g.choice(n, count, False) for _ in range(40_000)], evenly(itertools.permutations(range(n), count))
    )


@pytest.mark.parametrize("count", [1, 5000, 10_000, 99_999])
def test_choice_without_replacement_is_the_start_of_a_permutation(count):
    assert_identical(rng().choice(100_000, count, False), rng().permutation(100_000)[:count])


def test_choice_from_a_huge_population():
    for replace in (True, False):
        assert_fits(rng().choice(2**45, SIZE, replace), stats.randint(0, 2**45))


def test_weighted_choice_without_replacement():
    g, p = rng(), np.array([0.1, 0.4, 0, 0.3, 0.2])
    chances = {
        k: np.prod(p[[*k]] / (1 - np.r_[0, p[[*k[:2]]].cumsum()]))
        for k in itertools.permutations(range(5), 3)
    }
    assert_frequencies([g.choice(5, 3, False, p) for _ in range(30_000)], chances)
    assert g.choice(4, 4, False, [1e-100, 1, 5e-324, 1e-200]).tolist() == [1, 0, 3, 2]


@pytest.mark.parametrize("axis", [0, 1])
def test_each_line_is_permuted_on_its_own(engine, axis):
    lines = np.tile(np.arange(4, dtype=np.int16), (100_000, 1))
    mixed = rng(engine).permuted(lines, axis=1) if axis else rng(engine).permuted(lines.T, axis=0).T
    assert_frequencies(mixed, evenly(itertools.permutations(range(4))))


def test_a_long_permutation():
    order = rng().permutation(10**6)
    assert_identical(np.sort(order), np.arange(10**6))
    assert_fits((order - np.arange(10**6)) % 10**6, stats.randint(0, 10**6))


@pytest.mark.parametrize("dtype", ["f8", "i4", "u1", "c16", "U3", "O", "M8[s]", "i2,f4"])
@pytest.mark.parametrize("view", [lambda x: x, lambda x: x.T, lambda x: x[::-2, :, 1:], lambda x: x[:, 0, 0]])
def test_every_shuffle_is_the_permutation_of_its_length(dtype, view):
    for axis in range(view(np.empty((5, 7, 3))).ndim):
        x = view(np.arange(105).reshape(5, 7, 3).astype(dtype))
        expected = x.take(rng().permutation(x.shape[axis]), axis)
        assert np.array_equal(rng().permutation(x, axis - x.ndim), expected)
        assert rng().shuffle(x, axis) is None
        assert np.array_equal(x, expected)


def test_sequences_and_masks_are_shuffled_too():
    order = rng().permutation(9)
    for x in ([[k] for k in range(9)], collections.deque(range(9)), bytearray(range(9))):
        expected = [x[k] for k in order]
        rng().shuffle(x)
        assert list(x) == expected
    masked = np.ma.masked_greater(np.arange(9), 5)
    rng().shuffle(masked)
    assert masked.filled(-1).tolist() == np.where(order > 5, -1, order).tolist()


def test_permuted_as_a_whole_and_into_out():
    x = np.arange(12).reshape(3, 4).T
    expected = x.ravel()[rng().permutation(12)].reshape(4, 3)
    assert_identical(rng().permuted(x), expected)
    assert_identical(rng().permuted(x, out=np.empty((4, 3))), expected.astype(float))
    assert rng().permuted(x, out=x) is x
    assert_identical(x, expected)


TABLE = np.arange(24.0).reshape(2, 3, 4)


@pytest.mark.parametrize(
    "call",
    [
        lambda g: g.choice(5),
        lambda g: g.choice(np.int8(5), ()),
        lambda g: g.choice(5, p=[0.2] * 5),
        lambda g: g.choice(0, 0),
        lambda g: g.choice([], (0, 2)),
        lambda g: g.choice([1.5, 2]),
        lambda g: g.choice([1.5, 2], ()),
        lambda g: g.choice(["a", "b"], (2, 3)),
        lambda g: g.choice([None, "b"], p=[0, 1]),
        lambda g: g.choice(range(9), 3, False, shuffle=False),
        lambda g: g.choice(TABLE, axis=1),
        lambda g: g.choice(TABLE.T, (2, 1), False, axis=-2),
        lambda g: g.permutation(0),
        lambda g: g.permutation(np.uint8(3)),
        lambda g: g.permutation(range(3)),
        lambda g: g.permutation(np.empty((3, 0))),
        lambda g: g.permuted([]),
        lambda g: g.dirichlet([1, 2], (2, 0)),
        lambda g: g.dirichlet([], 2),
        lambda g: g.multinomial([1, 2], [1.0]),
        lambda g: g.multinomial(3, np.full((4, 2), 0.5)),
        lambda g: g.multivariate_hypergeometric([], 0),
        lambda g: g.multivariate_hypergeometric([1, 2], 3, 4, "count"),
        lambda g: g.multivariate_normal([1], [[2]], (2, 3), method="eigh"),
    ],
)
def test_result_has_numpys_type_and_shape(call):
    ours, theirs = call(rng()), call(np.random.default_rng(1))
    assert type(ours) is type(theirs)
    assert (np.shape(ours), np.asarray(ours).dtype) == (np.shape(theirs), np.asarray(theirs).dtype)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda g: g.choice(0), ValueError, "a must not be empty"),
        (lambda g: g.choice(-1), ValueError, "a must be from 0"),
        (lambda g: g.choice(2.5), ValueError, "a must be a sequence, or an integer"),
        (lambda g: g.choice(3, 4, False), ValueError, "at most the population, 3"),
        (lambda g: g.choice(3, 3, False, [0.5, 0.5, 0]), ValueError, "positive entries of p, 2"),
        (lambda g: g.choice(2, p=[0, 0]), ValueError, "p must sum to 1, got 0"),
        (lambda g: g.choice(2, p=[np.nan, 1]), ValueError, "p must be at least 0, got nan"),
        (lambda g: g.choice(3, p=[0.5, 0.5]), ValueError, "p must have the length of a, 3, got 2"),
        (lambda g: g.choice(TABLE, axis=3), np.exceptions.AxisError, "axis 3"),
        (lambda g: g.shuffle((1, 2)), TypeError, "x must be an array or a mutable sequence"),
        (lambda g: g.shuffle(np.frombuffer(bytes(16))), ValueError, "x must be writeable"),
        (lambda g: g.shuffle([[1], [2]], axis=1), ValueError, "axis must be 0"),
        (lambda g: g.permuted(TABLE, out=np.empty(24)), ValueError, "shape of out"),
        (lambda g: g.permuted(TABLE, out=TABLE.astype(int)), TypeError, "out must have a dtype"),
        (lambda g: g.dirichlet([1, -1]), ValueError, "alpha must be from 0"),
        (lambda g: g.dirichlet([0, 0]), ValueError, "alpha must not be all 0"),
        (lambda g: g.dirichlet([[1, 1]]), ValueError, "alpha must have one dimension"),
        (lambda g: g.dirichlet([1, 1], out=np.empty(3)), ValueError, "shape of out"),
        (lambda g: g.multinomial(1, [0.7, 0.7, 0]), ValueError, "sum of pvals"),
        (lambda g: g.multinomial(1, [0.5, np.nan]), ValueError, "pvals must be from 0 to 1, got nan"),
        (lambda g: g.multinomial([1, -1], [1]), ValueError, "n must be an integer from 0"),
        (lambda g: g.multinomial(300, [1], dtype=np.uint8), ValueError, "to 255 for uint8"),
        (lambda g: g.multinomial([1, 2], [1], 3), ValueError, "does not broadcast"),
        (lambda g: g.multinomial(1, []), ValueError, "pvals must not be empty"),
        (lambda g: g.multivariate_hypergeometric([1, 2], 4), ValueError, "at most the sum of colors, 3"),
        (lambda g: g.multivariate_hypergeometric([1.5], 1), ValueError, "colors must be an integer"),
        (lambda g: g.multivariate_hypergeometric([1], 1, method="x"), ValueError, "method must be one of"),
        (lambda g: g.multivariate_normal([0], np.eye(2)), ValueError, r"cov must have the shape \(1, 1\)"),
        (lambda g: g.multivariate_normal([0], [[np.nan]]), ValueError, "cov must be finite"),
        (lambda g: g.multivariate_normal([0], [[1]], check_valid="x"), ValueError, "check_valid must be"),
    ],
)
def test_a_bad_call_is_named_and_changes_nothing(call, error, message):
    generator = rng()
    with pytest.raises(error, match=message):
        call(generator)
    assert generator.state == rng().state


def _vector_laws(g, table, flag, text):
    p = np.array([0.2, 0.3, 0.5])
    return (
        g.dirichlet(table[0, :, 1], (2, 2)),
        g.dirichlet((0.1, 0.2), dtype=np.float32, out=np.empty((2, 3), np.float32).T),
        g.multinomial(9, p),
        g.multinomial(np.arange(4), [0.5, 0.5], size=(2, 4)),
        g.multivariate_hypergeometric([5, 3, 9], 6, 3),
        g.multivariate_normal(p, np.eye(3) + 1, 5, check_valid=text, method="cholesky"),
    )


def _choices(g, table, flag, text):
    p = np.array([0.2, 0.3, 0.5])
    return (
        g.choice(7),
        g.choice(3, p=p),
        g.choice(p),
        g.choice(p * 1j),
        g.choice([4, 5, 6], (2, 1), flag, p),
        g.choice(table, axis=1),
        g.choice(table[:, ::-1], 2, not flag, axis=-1),
        g.choice(2**40, 3, replace=False),
    )


def _shuffles(g, table, flag, text):
    mixed, items = table.copy(), [1, 2, 3, 4, 5]
    g.shuffle(mixed[:, ::-1], axis=2)
    g.shuffle(items)
    g.permuted(mixed[0], axis=0, out=mixed[0])
    return (
        mixed,
        items,
        g.permutation(9),
        g.permutation(table.T, 1),
        g.permuted(table),
        g.permuted(table, axis=1),
    )


@pytest.mark.parametrize("function", [_vector_laws, _choices, _shuffles])
@pytest.mark.thinned(2)
def test_jitted_code_gives_the_same(function):
    jitted, plain, compiled = rng(), rng(), njit(function)
    for flag in (True, False):
        arguments = TABLE, flag, "raise"
        for ours, expected in zip(compiled(jitted, *arguments), function(plain, *arguments), strict=True):
            assert_identical(ours, expected)
    assert jitted.state == plain.state


def test_errors_in_jitted_code():
    with pytest.raises(ValueError, match="p must sum to 1"):
        njit(lambda g: g.choice(2, p=np.ones(2)))(rng())
    with pytest.raises(ValueError, match="axis 3 is out of bounds"):
        njit(lambda g: g.permutation(TABLE, 3))(rng())
    with pytest.raises(TypingError, match="alpha must have one dimension"):
        njit(lambda g: g.dirichlet(TABLE))(rng())
    with pytest.warns(RuntimeWarning, match="positive semi-definite"):
        njit(lambda g: g.multivariate_normal(np.zeros(2), -np.eye(2)))(rng())


def test_jitted_code_frees_its_temporaries():
    code = """
        import numpy as np, variates as va
        from numba import njit
        from numba.core.runtime import rtsys

        @njit
        def use(g, p):
            return g.choice(p, 2, False, p).sum() + g.multinomial(5, p, 2).sum() + g.choice(3, p=p)

        g, p = va.default_rng(1), np.array([0.2, 0.3, 0.5])
        for _ in range(100):
            use(g, p)
        stats = rtsys.get_allocation_stats()
        print(stats.mi_alloc - stats.mi_free)
    """
    assert run_python(code, NUMBA_NRT_STATS=1) == "0\n"


def test_a_series_is_shuffled_and_keeps_its_index():
    import pandas as pd

    series = pd.Series(list("abcdefg"), index=range(7, 0, -1))
    va.default_rng(1).shuffle(series)
    assert series.tolist() == va.default_rng(1).permutation(list("abcdefg")).tolist()
    assert series.index.tolist() == [*range(7, 0, -1)]
