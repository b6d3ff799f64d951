"""Children, from Python and inside `prange`."""

import itertools
import pickle
import tracemalloc

import numba
import numpy as np
import pytest
from numba import njit, prange
from scipy import stats

import variates as va
from tests.fit import ALPHA, assert_fits
from tests.support import assert_identical, words_of


@njit(parallel=True)
def price(rng, paths, volatility):
    streams = rng.spawn(paths)
    payoff = np.empty(paths)
    for i in prange(paths):
        r = streams[i]
        payoff[i] = max(r.normal(1.0, volatility[i]) - 1.0, 0.0) + r.random()
    return payoff


@pytest.fixture
def set_threads():
    yield numba.set_num_threads
    numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)


def test_prange_repeats_on_any_thread_count_and_moves_on(engine, set_threads):
    volatility, plain = np.full(101, 0.2), va.default_rng(1, engine)
    expected = [price.py_func(plain, 101, volatility) for _ in range(2)]
    assert not np.isin(*expected).any()
    for count in (1, 2, 4):
        set_threads(count)
        rng = va.default_rng(1, engine)
        assert_identical([price(rng, 101, volatility) for _ in range(2)], expected)
        assert rng.state == plain.state


def test_a_large_fill_inside_prange():
    def sums(rng):
        result = np.empty(3)
        for i in prange(3):
            result[i] = rng.stream(i).standard_normal(600_000)[-1]
        return result

    assert_identical(njit(sums, parallel=True)(va.default_rng(1)), sums(va.default_rng(1)))


def test_a_child_depends_on_its_path_alone(engine):
    used, fresh = va.default_rng(1, engine), va.default_rng(1, engine)
    used.normal(size=7, method="box-muller")
    used.spawn(3)
    used.next_substream()
    assert used.stream(4).stream(2**64 - 1).state == fresh.spawn(5)[4].stream(2**64 - 1).state
    assert used.spawn(2)[1].state == fresh.stream(4).state
    assert used.bit_generator.spawn(1)[0].state == fresh.stream(5).state


def test_children_are_the_same_in_jitted_code(engine):
    def family(rng, given):
        made = rng.stream(3).spawn(4)
        return [child.random() for child in made], len(given), given[-1].spawn(2)[1], made

    rng, other = va.default_rng(1, engine), va.default_rng(1, engine)
    ours, expected = njit(family)(rng, rng.spawn(9)[1::3]), family(other, other.spawn(9)[1::3])
    assert ours[:2] == expected[:2]
    assert ours[2].state == expected[2].state
    assert [child.state for child in ours[3]] == [child.state for child in expected[3]]


def test_spawn_is_lazy():
    rng = va.default_rng(1)
    rng.spawn(1)[0]
    tracemalloc.start()
    streams = rng.spawn(10**12)
    last = streams[-1]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000
    assert last.state == rng.stream(10**12).state


def test_python_keeps_a_used_child_as_a_list_would():
    streams = va.default_rng(1).spawn(3)
    drawn = [streams[1].random(), streams[1:][0].random(), pickle.loads(pickle.dumps(streams))[1].random()]
    assert drawn == va.default_rng(1).stream(1).random(3).tolist()


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda rng: rng.stream(-1), ValueError, "i must be from 0"),
        (lambda rng: rng.spawn(-1), ValueError, "n_children must be from 0"),
        (lambda rng: rng.spawn(2)[2], IndexError, "index 2 is out of range"),
        (lambda rng: rng.spawn(2)[-3], IndexError, "index -3 is out of range"),
        (lambda rng: (rng.spawn(2**63 - 1), rng.spawn(1)), ValueError, "n_children must be from 0 to 0"),
    ],
)
def test_bad_children(call, error, message):
    for function in (call, njit(call)):
        with pytest.raises(error, match=message):
            function(va.default_rng(1))


def _chain(rng, depth):
    return list(itertools.accumulate(range(depth - 1), lambda parent, _: parent.stream(0), initial=rng))


FAMILIES = {
    "seeds": lambda engine: [va.default_rng(seed, engine) for seed in range(512)],
    "siblings": lambda engine: va.default_rng(0, engine).spawn(512),
    "cousins": lambda engine: [parent.stream(0) for parent in va.default_rng(0, engine).spawn(512)],
    "ancestors": lambda engine: _chain(va.default_rng(0, engine), 512),
    "seeds and their children": lambda engine: [
        rng for seed in range(256) for rng in _chain(va.default_rng(seed, engine), 2)
    ],
}


def _rank_over_bits(numbers):
    basis = []
    for number in numbers:
        for vector in basis:
            number = min(number, number ^ vector)
        basis += [number] if number else []
    return len(basis)


@pytest.mark.parametrize("family", FAMILIES)
def test_interleaved_relatives_are_unrelated(engine, family):
    words = np.array([words_of(rng, 1024) for rng in FAMILIES[family](engine)]).T
    assert np.unique(words).size == words.size
    z = stats.norm.ppf((words >> 12) * 2.0**-52 + 2.0**-53)
    assert_fits(np.hypot(z[:, ::2], z[:, 1::2]).ravel(), stats.rayleigh())
    assert_fits(((words[:, 1:] ^ words[:, :-1]) & 1023).ravel(), stats.randint(0, 1024))
    assert stats.kstest(z[0], "norm").pvalue > ALPHA
    correlations = np.corrcoef(z.T)[np.triu_indices(512, 1)]
    assert abs(correlations).max() * 1024**0.5 < stats.norm.isf(ALPHA / 2 / correlations.size)


@pytest.mark.parametrize("family", FAMILIES)
def test_states_of_relatives_obey_no_linear_relation(family):
    """Random 256-bit vectors fail this with probability 2**-56. A linear hash would have rank 9."""
    states = [rng.state["state"]["words"] for rng in FAMILIES[family]("xoshiro256++")[:200]]
    assert _rank_over_bits(sum(x << 64 * k for k, x in enumerate(state)) for state in states) == 200
