"""What all prepared samplers share: the contract, jitted code, pickles and Dask."""

import copy
import gc
import pickle

import numpy as np
import pytest
from numba import TypingError, njit, prange
from scipy import stats

import variates as va
from tests.bulk.test_contract import assert_same_draws
from tests.fit import assert_fits
from tests.prepared import NAMES, SINGLES, built
from tests.support import assert_identical
from variates.bulk import threads

every_sampler = pytest.mark.parametrize("name", NAMES)


@pytest.mark.parametrize("name", SINGLES)
def test_fits(name):
    assert_fits(va.default_rng(2026).sample(built(name), 10**6), SINGLES[name][1])


@every_sampler
def test_scalars_and_chunks_equal_bulk(name, engine):
    sampler, sizes = built(name), [0, 1, 7, 33, 511, 1025, 9000]
    assert_same_draws(
        engine,
        lambda rng: np.concatenate(
            [[rng.sample(sampler) for _ in range(500)], *(rng.sample(sampler, size) for size in sizes)]
        ),
        lambda rng: rng.sample(sampler, 500 + sum(sizes)),
    )


@every_sampler
def test_threads_change_nothing(name):
    one, three = (va.default_rng(7, threads=count) for count in (1, 3))
    assert_identical(*(rng.sample(built(name), 3 * threads.SMALLEST_PART + 1) for rng in (one, three)))
    assert one.state == three.state


@njit(fastmath=True)
def singly_then_in_bulk(rng, sampler, out):
    for i in range(3000):
        out[i] = rng.sample(sampler)
    out[3000:4000] = rng.sample(sampler, 1000)
    rng.sample(sampler, out=out[4000:])
    return out


@every_sampler
@pytest.mark.thinned(2)
def test_jitted_code_equals_python(name):
    out = va.default_rng(0).sample(built(name), 5000)
    assert_same_draws(
        "xoshiro256++",
        lambda rng: singly_then_in_bulk(rng, built(name), out),
        lambda rng: rng.sample(built(name), 5000),
    )


def test_a_new_table_needs_no_new_compilation():
    singly_then_in_bulk(va.default_rng(1), built("inversion"), np.empty(5000))
    before = len(singly_then_in_bulk.signatures)
    out = singly_then_in_bulk(va.default_rng(1), va.Inversion(pdf=abs, domain=(-9, -8)), np.empty(5000))
    assert (len(singly_then_in_bulk.signatures), out.max() < -8) == (before, True)


@pytest.mark.parametrize("name", ["ziggurat", "mixture"])
def test_prange_may_share_one(name):
    @njit(parallel=True)
    def first_draws(rng, sampler, count):
        out = np.empty(count)
        for i in prange(count):
            out[i] = rng.stream(i).sample(sampler)
        return out

    rng = va.default_rng(1)
    assert_identical(
        first_draws(rng, built(name), 500), [rng.stream(i).sample(built(name)) for i in range(500)]
    )


def test_it_may_be_a_global_and_comes_back_as_itself():
    sampler = va.Discrete([1, 2, 3], [0.5, 1.5, 2.5])
    draw = njit(lambda rng: rng.sample(sampler, 5))
    assert_identical(draw(va.default_rng(1)), va.default_rng(1).sample(sampler, 5))
    assert njit(lambda x: x)(sampler) is sampler


@every_sampler
def test_copies_draw_the_same_and_own_their_tables(name):
    original = pickle.loads(pickle.dumps(built(name)))
    expected, copies = (
        va.default_rng(1).sample(original, 3000),
        [copy.copy(original), copy.deepcopy(original)],
    )
    del original
    gc.collect(0)
    for sampler in (built(name), *copies):
        assert_identical(va.default_rng(1).sample(sampler, 3000), expected)
        assert repr(sampler) == repr(built(name))


@every_sampler
def test_dask_equals_one_machine(name):
    lazy, eager = va.dask.default_rng(1), va.default_rng(1)
    array = lazy.sample(built(name), (9, 40), chunks=(4, 25))
    assert_identical(array.compute(scheduler="synchronous"), eager.sample(built(name), (9, 40)))
    assert lazy.bit_generator.state == eager.state


@pytest.mark.parametrize("labels", [np.array(["A", "BB", "C"]), np.array([None, "x", 1.5], object)])
def test_dask_draws_labels(labels):
    sampler = va.Discrete([1, 2, 3], labels)
    assert va.dask.default_rng(1).sample(sampler, 50, chunks=20).compute().tolist() == (
        va.default_rng(1).sample(sampler, 50).tolist()
    )
    assert va.dask.default_rng(1).sample(sampler, 50).compute().dtype == labels.dtype


@pytest.mark.parametrize("name", ["inversion", "dice", "joint"])
def test_out_may_have_any_layout(name):
    expected = va.default_rng(1).sample(built(name), (40, 30))
    for out in (np.zeros_like(expected, order="F"), np.zeros_like(expected.repeat(2, 0))[::2]):
        assert va.default_rng(1).sample(built(name), out=out) is out
        assert_identical(out, expected)


@pytest.mark.parametrize("name", ["inversion", "joint"])
def test_a_wrong_call_changes_nothing(name):
    rng, sampler = va.default_rng(1), built(name)
    for error, message, call in [
        (TypeError, "sampler must be a prepared sampler", lambda: rng.sample(stats.norm())),
        (ValueError, "size must not be negative", lambda: rng.sample(sampler, -1)),
        (TypeError, "dtype", lambda: rng.sample(sampler, out=np.zeros((5, 3), int))),
        (ValueError, "shape of out", lambda: rng.sample(sampler, 4, np.zeros((5, 3)))),
    ]:
        with pytest.raises(error, match=message):
            call()
    assert rng.state == va.default_rng(1).state


def test_jitted_code_refuses_what_is_no_sampler():
    with pytest.raises(TypingError, match="sampler must be a prepared sampler"):
        njit(lambda rng: rng.sample(1.5))(va.default_rng(1))


def test_it_is_immutable_and_keeps_its_own_copy():
    weights = np.array([1.0, 3.0])
    sampler = va.Discrete(weights)
    weights[0] = 0
    assert pickle.loads(pickle.dumps(sampler)).probabilities.tolist() == [0.25, 0.75]
    with pytest.raises(AttributeError, match="immutable"):
        sampler.cdf = weights
    with pytest.raises(ValueError, match="read-only"):
        sampler.cdf[0] = 1


def test_a_newer_pickle_is_refused():
    with pytest.raises(ValueError, match="upgrade"):
        va.Discrete.__new__(va.Discrete).__setstate__({"version": 99})


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("inversion", "pieces of degree 5, u-error"),
        ("ziggurat", "1024 layers"),
        ("box", "acceptance rate 41.67%"),
        ("alias", "alias method over 300 values"),
        ("dice", "20 components"),
        ("normal", "rank 3"),
    ],
)
def test_repr_says_what_was_built(name, words):
    assert words in repr(built(name))


def test_a_twin_mirrors_an_inversion():
    rng = va.default_rng(1)
    u = stats.gamma(2.5).cdf([x.sample(built("inversion"), 1000) for x in (rng.antithetic(), rng)])
    np.testing.assert_allclose(u.sum(0), 1, atol=2e-10)
