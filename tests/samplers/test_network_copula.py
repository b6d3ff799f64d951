"""The learned copula. The false-alarm rate of each statistical check is about `fit.ALPHA`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import variates as va
from tests.fit import ALPHA, assert_fits
from tests.prepared import CURVED, built
from tests.support import assert_identical

fit = va.BayesianNetworkCopula.fit


def drawn(sampler, size=100_000):
    return va.default_rng(2026).sample(sampler, size)


def joint_masses(copula):
    """The chance of every combination of bins, as the product of all the conditional tables."""
    state = copula.__getstate__()
    factors = [
        (np.diff(cdfs), [*family]) for cdfs, family in zip(state["cdfs"], state["families"], strict=True)
    ]
    return np.einsum(*(x for factor in factors for x in factor), [*range(copula.dim)]), state["ends"]


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from([2, 9, 300, 2000]), st.integers(2, 5), st.integers(1, 4))
def test_margins_are_exactly_uniform(seed, count, dim, max_parents):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(count, dim)) @ rng.normal(size=(dim, dim))
    rows = np.r_[np.maximum(rows * 10 ** rng.uniform(-0.5, 2, dim), -1).round(), np.eye(dim) / 2]
    masses, ends = joint_masses(fit(rows, bins=6, max_parents=max_parents))
    assert masses.min() >= 0
    for k in range(dim):
        np.testing.assert_allclose(np.einsum(masses, range(dim), [k]), np.diff(ends[k]), rtol=0, atol=1e-14)


def test_draws_follow_the_tables():
    u, (masses, ends) = drawn(built("network copula"), 400_000), joint_masses(built("network copula"))
    for margin in u.T:
        assert_fits(margin, stats.uniform())
    counts, expected = np.histogramdd(u, ends)[0], masses * len(u)
    seen, wanted = (np.r_[x[expected > 50], x[expected <= 50].sum()] for x in (counts, expected))
    assert stats.chisquare(seen, wanted).pvalue > ALPHA


def test_a_dependence_that_is_not_monotone():
    x, noise = np.random.default_rng(2026).normal(size=(2, 20_000))
    y = x**2 + 0.3 * noise
    new_x, new_y = drawn(va.Joint(fit(np.c_[x, y]), [va.Empirical(x), va.Empirical(y)])).T
    assert stats.spearmanr(new_x**2, new_y)[0] == pytest.approx(stats.spearmanr(x**2, y)[0], abs=0.02)


def test_it_finds_a_chain_a_sum_and_nothing_else():
    rows = np.random.default_rng(2026).normal(size=(3000, 8))
    rows[:, :4] = rows[:, :4].cumsum(1)
    rows[:, 6] = rows[:, 4] + rows[:, 5] + 0.3 * rows[:, 6]
    copula = fit(rows)
    assert sorted(map(sorted, copula.edges)) == [[0, 1], [1, 2], [2, 3], [4, 5], [4, 6], [5, 6]]
    np.testing.assert_allclose(np.corrcoef(drawn(copula).T), stats.spearmanr(rows)[0], atol=0.1)


def test_the_rest_of_a_zero_inflated_column_keeps_its_detail():
    x = np.random.default_rng(2026).random(20_000)
    u = drawn(fit(np.c_[np.maximum(x, 0.97), x > 0.985]))
    assert np.mean((u[:, 0] > 0.985) != (u[:, 1] > 0.985)) < 0.003


def test_only_the_ranks_matter_and_not_the_order_of_rows():
    other = np.random.default_rng(1).permutation(np.sqrt(CURVED))
    assert_identical(drawn(fit(other), 500), drawn(built("network copula"), 500))


@pytest.fixture(scope="module")
def people():
    rng = np.random.default_rng(2026)
    age = rng.integers(5, 90, 3000)
    job = np.select([age < 20, age < 65], ["pupil", "worker"], "retired")
    pay = pd.Categorical.from_codes(
        (job == "worker") + rng.integers(0, 2, 3000), ["low", "mid", "high"], True
    )
    drives = rng.random(3000) < np.where(job == "pupil", 0.1, 0.8)
    return pd.DataFrame({"age": pd.array(age, "Int64"), "job": job, "pay": pay, "drives": drives})


def test_a_data_frame(people):
    copula = fit(people)
    assert copula.names == ("age", "job", "pay", "drives")
    assert {"job", "pay"} in map(set, copula.edges)
    assert copula.categories == {"job": ("pupil", "retired", "worker"), "pay": ("low", "mid", "high")}
    assert b"pandas" not in pickle.dumps(copula)
    margins = [
        va.Discrete(people[name].value_counts()[[*labels]]) for name, labels in copula.categories.items()
    ]
    _, job, pay, _ = drawn(va.Joint(copula, [va.Discrete([1]), *margins, va.Discrete([1])])).T
    np.testing.assert_allclose(
        pd.crosstab(job, pay, normalize=True), pd.crosstab(people.job, people.pay, normalize=True), atol=0.01
    )


def test_other_containers_of_the_same_table(people):
    frame = people.drop(columns="pay")
    dated = frame.assign(age=pd.to_datetime(frame.age.astype(int), unit="D", utc=True))
    for other in (frame.astype(object), frame.to_numpy(), frame.to_numpy().tolist(), dated):
        assert_identical(drawn(fit(other), 50), drawn(fit(frame), 50))


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ([1, np.nan, 2], "column 'b' has 1, the first in row 1"),
        (["x", None, "y"], "missing"),
        (pd.array([1, None, 2], "Int64"), "missing"),
        (pd.Categorical(["x", None, "y"]), "missing"),
        ([1, np.inf, 2], "finite"),
        ([1, "x", 2], "got int and str"),
        ([1, 1j, 2], "real numbers"),
        ([4, 4, 4], "column 'b' is constant"),
        ([f"name {k}" for k in range(300)], "at most 256 categories"),
    ],
)
def test_bad_columns(column, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fit(pd.DataFrame({"a": range(len(column)), "b": column}))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: fit([1, 2, 3]), "ndim 2"),
        (lambda: fit([[1, 2]]), "at least 2 rows"),
        (lambda: fit([[1, pd.NA], [2, 3]]), "missing"),
        (lambda: fit(np.ma.masked_equal(CURVED, 7)), "missing"),
        (lambda: fit(pd.DataFrame(CURVED, columns=[*"aba"])), "'a' is repeated"),
        (lambda: fit(CURVED, bins=1), "bins must be"),
        (lambda: fit(CURVED, max_parents=2.5), "max_parents must be"),
    ],
)
def test_refusals(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build()


@pytest.mark.slow
def test_a_kernel_draws_it():
    copula = built("network copula")

    @va.kernel
    def last_entry(rng, sampler):
        return rng.sample(sampler)[2]

    expected = [child.sample(copula)[2] for child in va.default_rng(1).spawn(40)]
    assert_identical(last_entry(va.default_rng(1), copula, size=40), expected)


@pytest.mark.parametrize("name", ["anes96", pytest.param("fair", marks=pytest.mark.slow)])
def test_it_beats_the_gaussian_copula_on_a_survey(name):
    from examples.survey import errors_of_split, survey

    errors = errors_of_split(survey(name), seed=0, size=50_000)
    assert errors["network"] < errors["Gaussian"] < errors["independence"]
