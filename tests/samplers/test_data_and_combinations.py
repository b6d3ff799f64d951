"""Samplers that are built from weights, data or other samplers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from scipy import stats

import variates as va
from tests.fit import assert_fits
from tests.prepared import WEIGHTS, Mixed, built, finite_law
from tests.support import LAST_WORD, assert_identical, sample_from_words
from variates.samplers.data.discrete import METHODS

weight_lists = st.lists(st.just(0.0) | st.floats(0, 1e308) | st.floats(0, 1), min_size=1, max_size=40).filter(
    any
)
EVEN_WORDS = np.r_[np.arange(2**16, dtype=np.uint64) << 48, np.uint64(LAST_WORD)]


class TestDiscrete:
    def test_counts_of_letters(self):
        letters = va.Discrete([500, 150, 350], ["A", "B", "C"])
        assert (letters.probabilities.tolist(), letters.cdf.tolist()) == ([0.5, 0.15, 0.35], [0.5, 0.65, 1])
        drawn = va.default_rng(2026).sample(letters, 10**5)
        assert_fits(np.searchsorted(["A", "B", "C"], drawn), finite_law([500, 150, 350]))
        assert va.default_rng(2026).sample(letters) == drawn[0]
        assert letters.quantile([0, 0.5, 0.6, 1]).tolist() == ["A", "A", "B", "C"]
        assert_identical(njit(lambda rng, s: rng.sample(s, 9))(va.default_rng(2026), letters), drawn[:9])

    @given(weight_lists)
    def test_evenly_spread_words_give_the_probabilities(self, weights):
        shares = np.divide(weights, max(weights))
        alias, *searched = (sample_from_words(va.Discrete(weights, method=x), EVEN_WORDS) for x in METHODS)
        for drawn in (alias, *searched):
            assert np.all(np.take(weights, drawn) > 0)
            found = np.bincount(drawn, minlength=len(weights)) / drawn.size
            np.testing.assert_allclose(found, shares / shares.sum(), atol=(len(weights) + 1) / 2**16)
        assert np.all(np.diff(searched[0]) >= 0)
        assert np.all(searched == searched[0])

    @pytest.mark.parametrize(
        "dtype", [np.float32, np.int8, np.uint64, bool, "datetime64[D]", complex, object]
    )
    def test_values_keep_their_dtype(self, dtype):
        values = np.array([7, 0, 3]).astype(dtype)
        drawn = va.default_rng(1).sample(va.Discrete([1, 2, 3], values), 99)
        np.testing.assert_array_equal(
            drawn, values[va.default_rng(1).sample(va.Discrete([1, 2, 3]), 99)], strict=True
        )

    def test_a_million_weights(self):
        weights = np.arange(1.0, 10**6 + 1)
        drawn = va.default_rng(2026).sample(va.Discrete(weights), 10**6)
        assert_fits((drawn + 1) / 1e6, stats.powerlaw(2))

    @pytest.mark.parametrize("method", ["alias", "guide"])
    def test_it_can_be_built_in_jitted_code(self, method):
        @njit
        def build_and_draw(rng, weights, values):
            sampler = va.Discrete(weights, values, method=method)
            return sampler, rng.sample(sampler, 500), rng.sample(va.Discrete(weights[::2]))

        values, rng = np.linspace(0, 1, 300), va.default_rng(1)
        sampler, drawn, index = build_and_draw(va.default_rng(1), WEIGHTS, values)
        assert_identical(drawn, rng.sample(va.Discrete(WEIGHTS, values, method), 500))
        assert index == rng.sample(va.Discrete(WEIGHTS[::2]))
        assert_identical(va.default_rng(1).sample(sampler, 500), drawn)
        with pytest.raises(ValueError, match="weights must be finite and at least 0, got -1"):
            build_and_draw(rng, -WEIGHTS, values)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            (([],), "from 1 to"),
            (([0, 0],), "all 0"),
            (([1, -1],), "at least 0"),
            (([1, np.nan],), "finite"),
            (([[1, 2]],), "ndim 1"),
            ((["1"],), "real numbers"),
            (([1, 2], [1]), "shape of weights"),
            (([1, 2], None, "fast"), "method must be one of"),
            ((np.ones(10**5 + 1), None, "linear"), "100,000 entries"),
        ],
    )
    def test_refusals(self, arguments, message):
        with pytest.raises((TypeError, ValueError), match=message):
            va.Discrete(*arguments)


class TestEmpirical:
    @given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=30))
    def test_quantiles_are_numpys(self, data):
        u = (np.arange(97) + 0.37) / 97
        np.testing.assert_allclose(
            va.Empirical(data, "interpolate").quantile(u), np.quantile(data, u), atol=1e-7
        )
        np.testing.assert_array_equal(
            va.Empirical(data).quantile(u), np.quantile(data, u, method="inverted_cdf")
        )

    def test_it_resamples_text(self):
        assert set(va.default_rng(1).sample(va.Empirical(["b", "a", "b"]), 50)) == {"a", "b"}

    def test_a_histogram_that_is_given(self):
        sampler = va.Empirical.from_histogram([1, 0, 3], [0, 1, 2, 4])
        np.testing.assert_allclose(sampler.quantile([0.125, 0.625]), [0.5, 3])

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            (([],), "not empty"),
            (([1, np.nan],), "finite"),
            (([[1]],), "one-dimensional"),
            (([1], "kde"), "method"),
        ],
    )
    def test_refusals(self, arguments, message):
        with pytest.raises(ValueError, match=message):
            va.Empirical(*arguments)


class TestComposites:
    def test_a_mixture_of_many_components(self):
        parts = [va.Discrete([1, 1], [2 * k, 2 * k + 1]) for k in range(700)]
        assert_fits(va.default_rng(2026).sample(va.Mixture(parts), 10**6), stats.randint(0, 1400))

    def test_a_mixture_of_counts_and_reals_gives_floats(self):
        drawn = va.default_rng(1).sample(
            va.Mixture([va.Discrete([1], [7]), stats.uniform(), built("dice")], [1, 1, 0]), 99
        )
        assert set(np.floor(drawn)) == {0.0, 7.0}

    def test_nested_components_are_independent(self):
        normal = va.Inversion(stats.norm())
        pair = va.Convolution([normal, normal])
        nested = va.Convolution([pair, va.Mixture([pair, pair]), normal, built("hat")])
        assert_fits(va.default_rng(2026).sample(nested, 10**6), stats.norm(0, 6**0.5))

    def test_a_mixture_of_vectors(self):
        parts = [va.MultivariateNormal([k, -k], np.eye(2)) for k in (0, 5)]
        x, y = va.default_rng(2026).sample(va.Mixture(parts, [1, 3]), 500_000).T
        assert_fits(x, Mixed([stats.norm(), stats.norm(5)], [1, 3]))
        assert_fits(x + y, stats.norm(0, 2**0.5))

    @pytest.mark.parametrize(
        ("build", "message"),
        [
            (lambda: va.Mixture([]), "from 1 to 10,000"),
            (lambda: va.Mixture(stats.norm()), "sequence"),
            (lambda: va.Mixture([1.5]), "sampler of variates or a SciPy"),
            (lambda: va.Mixture([built("alias")], [1, 2]), "one entry for each"),
            (lambda: va.Mixture([built("alias")], [-1]), "at least 0"),
            (lambda: va.Mixture([built("alias"), built("normal")]), "one dim"),
            (lambda: va.Convolution([va.Discrete([1], ["A"])]), "floats, or integers"),
            (lambda: va.Convolution([va.Discrete([1], [2**62])] * 2), "fit an int64"),
            (lambda: va.Convolution([va.Convolution([built("alias")] * 2000)] * 2000), "1,000,000 draws"),
        ],
    )
    def test_refusals(self, build, message):
        with pytest.raises((TypeError, ValueError), match=message):
            build()
