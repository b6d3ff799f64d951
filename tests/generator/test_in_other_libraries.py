"""A generator goes wherever NumPy's does, and NumPy's goes where ours is wanted."""

import copy
import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numba import njit, prange
from scipy import optimize, sparse, stats
from scipy.spatial.transform import Rotation
from scipy.stats.sampling import DiscreteAliasUrn

import variates as va
from tests.fit import assert_fits
from tests.support import assert_identical, run_python

DATA = np.arange(30.0) ** 1.5
USES = {
    "scalar": lambda rng: stats.norm.rvs(random_state=rng),
    "array parameters": lambda rng: stats.gamma([1, 2.5]).rvs((3, 2), random_state=rng),
    "discrete": lambda rng: stats.randint(0, 1000).rvs(9, random_state=rng),
    "by inversion": lambda rng: stats.weibull_max(2).rvs(3, random_state=rng),
    "vectors": lambda rng: stats.multivariate_normal([0, 1]).rvs(3, random_state=rng),
    "bootstrap": lambda rng: stats.bootstrap((DATA,), np.mean, random_state=rng).standard_error,
    "sobol": lambda rng: stats.qmc.Sobol(2, seed=rng).random(8),
    "compiled sampler": lambda rng: DiscreteAliasUrn(DATA, random_state=rng).rvs(9),
    "annealing": lambda rng: optimize.dual_annealing(optimize.rosen, [(0, 2)] * 2, maxiter=2, seed=rng).x,
    "sparse": lambda rng: sparse.random(5, 5, 0.3, random_state=rng).toarray(),
    "rotation": lambda rng: Rotation.random(3, rng).as_quat(),
    "pandas": lambda rng: pd.DataFrame({"x": DATA}).sample(9, random_state=rng).to_numpy(),
    "pandas by weight": lambda rng: pd.Series(DATA).sample(9, None, True, DATA, rng).to_numpy(),
    "dask": lambda rng: da.random.default_rng(rng).normal(size=9, chunks=4).compute(),
    "dask's permutation": lambda rng: da.random.default_rng(rng).permutation(30).compute(),
}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # the keywords that the oldest SciPy knows
@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_library_repeats_with_the_seed_and_moves_on(use):
    rng = va.default_rng(1)
    first, with_numpys = use(rng), use(np.random.default_rng(1))
    assert (type(first), np.shape(first)) == (type(with_numpys), np.shape(with_numpys))
    assert np.asarray(first).dtype == np.asarray(with_numpys).dtype
    assert_identical(first, use(va.default_rng(1)))
    assert not np.array_equal(first, use(rng))


@pytest.mark.numba_internals
def test_scipy_runs_on_our_fills():
    rng, twin = va.default_rng(1), va.default_rng(1)
    assert_identical(stats.gamma(2.5).rvs(999, random_state=rng), twin.standard_gamma(2.5, 999))
    assert rng.random() == twin.random()


def test_scipys_newer_keyword():
    sample = stats.Normal(mu=1, sigma=2).sample(999, rng=va.default_rng(1))
    assert_identical(sample, va.default_rng(1).normal(1, 2, 999))


def test_numpy_returns_it_as_it_is():
    rng = va.default_rng(1)
    assert np.random.default_rng(rng) is rng


@pytest.mark.numba_internals
def test_every_method_of_numpys_is_overridden():
    """One that a new NumPy adds would run its algorithm, outside of our contract."""
    names = [name for name in dir(np.random.Generator) if not name.startswith("_")]
    assert [x for x in names if getattr(va.Generator, x) is getattr(np.random.Generator, x)] == []


@pytest.mark.numba_internals
def test_compiled_code_that_calls_numpys_own_methods_draws_from_our_engine(engine):
    rng, twin = va.default_rng(1, engine), va.default_rng(1, engine)
    for _ in range(2):
        assert_identical(np.random.Generator.normal(rng, size=9), twin.to_numpy().normal(size=9))
        assert rng.random() == twin.random()


def test_making_one_compiles_nothing_for_numpys_methods():
    code = """
        import variates as va
        from variates.engines.core import numpy_link
        numpy_link.connect = None
        print(va.default_rng(42).random())
    """
    assert float(run_python(code)) == va.default_rng(42).random()


@pytest.mark.parametrize("engine", ["xoshiro256++", "sfc64", "park-miller", "lagged-fibonacci"])
def test_dasks_chunks_get_distinct_streams_of_the_same_engine(engine):
    lazy = da.random.default_rng(va.default_rng(1, engine).to_numpy())
    sample = np.concatenate([lazy.random(600, chunks=200).compute() for _ in range(2)])
    assert len(set(sample)) == 1200
    assert_fits(sample, stats.uniform())


def test_a_copy_of_the_seed_sequence_does_not_hand_out_the_same_children_again():
    sequence = va.default_rng(1).bit_generator.seed_seq
    sequence.spawn(2)
    assert pickle.loads(pickle.dumps(sequence)).spawn(1)[0].spawn_key == (2,)


class Named(va.Generator):
    def __init__(self, name):
        super().__init__(va.Xoshiro256PlusPlus(1), threads=2)
        self.name = name


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_users_subclass_is_copied_whole(clone):
    rng = Named("a")
    rng.random()
    twin = clone(rng)
    assert (type(twin), twin.name, twin.threads, twin.random()) == (Named, "a", 2, rng.random())


class TestNumPysGeneratorAsASeed:
    @pytest.mark.parametrize("make", [np.random.default_rng, np.random.Philox, np.random.RandomState])
    def test_each_call_draws_a_new_seed_from_it(self, make):
        source = make(1)
        first, second = va.default_rng(source), va.default_rng(source)
        assert type(first) is va.Generator
        assert first.random() == va.default_rng(make(1)).random() != second.random()

    def test_the_seed_is_eight_raw_outputs(self):
        source, twin = np.random.default_rng(1), np.random.PCG64(1)
        rng = va.default_rng(source, "mt19937", threads=2)
        assert rng.random() == va.default_rng(twin.random_raw(8), "mt19937").random()
        assert (rng.threads, source.bit_generator.random_raw()) == (2, twin.random_raw())

    def test_one_on_our_engine_is_shared(self):
        rng = va.default_rng(1)
        assert va.default_rng(rng.to_numpy()).bit_generator is rng.bit_generator

    @pytest.mark.parametrize("bad", [{"engine": "none"}, {"threads": 0}])
    def test_a_bad_argument_draws_nothing(self, bad):
        source = np.random.default_rng(1)
        with pytest.raises(ValueError, match=next(iter(bad))):
            va.default_rng(source, **bad)
        assert source.random() == np.random.default_rng(1).random()

    @pytest.mark.numba_internals
    def test_jitted_code_gives_the_same(self):
        first_value = njit(lambda source: va.default_rng(source).random())
        source, twin = np.random.default_rng(1), np.random.default_rng(1)
        assert [first_value(source) for _ in "ab"] == [va.default_rng(twin).random() for _ in "ab"]
        with pytest.raises(ValueError, match="Call `default_rng` on it in Python"):
            first_value(va.default_rng(1).to_numpy())

    def test_a_parallel_loop_is_refused(self):
        @njit(parallel=True)
        def first_values(source, out):
            for i in prange(len(out)):
                out[i] = va.default_rng(source).random()

        with pytest.raises(ValueError, match="change from run to run"):
            first_values(np.random.default_rng(1), np.empty(99))
