"""Seeded values stay as they are. That proves nothing about their being right; the other tests do that.

`python -m tests.test_pinned` adds the lines of new draws. A released line must never change.
"""

import copy
import hashlib
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import variates as va
from tests.kernels.closed_forms import asian_calls, kemna_vorst, wait
from tests.laws import PAIRS, VECTOR_CALLS
from tests.prepared import FROM_LIBM, NAMES, built
from tests.random.test_functions import CALLS, spelt
from tests.support import busy, can_jump, future

PINNED = Path(__file__).with_name("pinned.txt")
PINNED_ROUGHLY = Path(__file__).with_name("pinned_roughly.txt")
# The columns of a line, which cannot grow. Each later engine gets a line of its own.
ENGINES = (
    *("xoshiro256++", "mrg32k3a", "mt19937", "pcg64", "philox"),
    *("park-miller", "randu", "lagged-fibonacci", "combined-mrg", "tausworthe"),
)
HEADER = (
    f"# draw | words that 4 of them take | digest of the values and the next word, on {' '.join(ENGINES)}"
)

# name: a function of a generator and a size, and the size
DRAWS = {
    **{row.id: (row.draw, 101 if row.is_slow else 20_003) for row, _ in PAIRS},
    **{f"vector {name}": (call, 101) for name, call in VECTOR_CALLS.items()},
    **{
        f"sampler {name}": (lambda rng, size, name=name: rng.sample(built(name), size), 2003)
        for name in NAMES
        if name not in FROM_LIBM
    },
    "bytes": (lambda rng, size: np.array(list(rng.bytes(size)), np.uint8), 2003),
    "permutation": (lambda rng, size: rng.permutation(size), 2003),
    "permuted": (lambda rng, size: rng.permuted(np.arange(3 * size).reshape(3, -1), axis=1), 101),
    "choice": (lambda rng, size: rng.choice(1000, size), 101),
    "categorical": (lambda rng, size: [rng.categorical(np.arange(2.0 + 7 * k)) for k in range(size)], 101),
    "distinct": (lambda rng, size: rng.choice(1000, size, False), 101),
    "distinct of many": (lambda rng, size: rng.choice(10**12, size, False), 101),
    "distinct by weight": (lambda rng, size: rng.choice(200, size, False, np.arange(200) / 19_900), 101),
}
GLOBAL_CALLS = {f"random.{spelt(call)}": call for call in CALLS}
# A control's mean is rounded, since SciPy's last bits may vary.
_CONTROLLED = {"size": 2**17, "controls": round(kemna_vorst(100), 8), "tolerance": 0.001}
ESTIMATES = {f"estimate {sampling}": sampling for sampling in ("plain", "antithetic", "sobol")}
SEEDS = [0, 2**32, 2**64, [1, 2], [1, 2**40], np.random.SeedSequence(5)]


def _digest(draw, engine):
    rng = va.default_rng(7, engine)
    return hashlib.sha256(np.asarray(draw(rng)).tobytes() + rng.bytes(8)).hexdigest()[:8]


def _words_taken(draw):
    rng = va.default_rng(7)
    words = copy.copy(rng.bit_generator).random_raw(1000).tolist()
    draw(rng, size=4)
    return words.index(rng.bit_generator.random_raw())


def _seeds_and_streams(engine, _):
    seeded = [va.default_rng(seed, engine).random() for seed in SEEDS]
    jumped = future(va.Generator(busy(engine).bit_generator.jumped(3))) if can_jump(busy(engine)) else []
    return [*seeded, *future(busy(engine)), *jumped]


def _of_global_generator(function, *arguments):
    va.random.seed(7)
    values = [np.asarray(getattr(va.random, function)(*arguments)).tobytes() for _ in range(50)]
    return hashlib.sha256(b"".join(values) + va.random.bytes(8)).hexdigest()[:8]


def _figures(rng, sampling):
    results = [
        wait.estimate(rng, 1.0, 2.0, size=2**12, sampling=sampling),
        asian_calls.estimate(rng, 100.0, sampling=sampling, **_CONTROLLED),
    ]
    figures = [(x.mean, x.stderr, x.covariance, x.count, *x.interval()) for x in results]
    return [*np.ravel(figures), *wait(rng, 1.0, 2.0, size=128, sampling=sampling)]


def line(name):
    if name in ESTIMATES:
        return f"{name} | - | {_digest(partial(_figures, sampling=ESTIMATES[name]), ENGINES[0])}"
    if name in GLOBAL_CALLS:
        return f"{name} | - | {_of_global_generator(*GLOBAL_CALLS[name])}"
    if name == "seeds and streams":
        return f"{name} | - | {' '.join(_digest(partial(_seeds_and_streams, x), x) for x in ENGINES)}"
    if name.startswith("engine "):
        engine = name.removeprefix("engine ")
        draws = [partial(DRAWS[x][0], size=DRAWS[x][1]) for x in ("random", "standard_normal-ziggurat")]
        digests = (_digest(draw, engine) for draw in (*draws, partial(_seeds_and_streams, engine)))
        return f"{name} | - | {' '.join(digests)}"
    draw, size = DRAWS[name]
    digests = (_digest(partial(draw, size=size), engine) for engine in ENGINES)
    return f"{name} | {_words_taken(draw)} | {' '.join(digests)}"


def pinned():
    return {text.partition(" | ")[0]: text for text in PINNED.read_text().splitlines()[1:]}


LINES = [*DRAWS, "seeds and streams", *(f"engine {x}" for x in va.engines.ENGINES if x not in ENGINES)]
LINES += [*GLOBAL_CALLS, *ESTIMATES]


@pytest.mark.parametrize("name", LINES)
def test_values_and_words_are_unchanged(name):
    assert line(name) == pinned()[name]


# An emulated CPU has time for a few. These reach each kind of arithmetic, and each main engine's lanes.
ON_EVERY_PLATFORM = [
    *("random", "random-float32", "integers-0-4294967297", "standard_normal-ziggurat"),
    *("standard_normal-box-muller", "standard_normal-inversion", "lognormal-1.0-0.5-ziggurat"),
    *("weibull-1.5-10.0", "standard_cauchy", "standard_gamma-0.05", "binomial-1000-0.4", "sampler alias"),
]


@pytest.mark.platforms
@pytest.mark.parametrize(
    ("name", "engine"),
    [*((name, ENGINES[0]) for name in ON_EVERY_PLATFORM), *(("random", name) for name in ENGINES[1:4])],
)
def test_a_few_values_are_the_same_on_every_platform(name, engine):
    draw, size = DRAWS[name]
    digests = pinned()[name].rpartition(" | ")[2].split()
    assert _digest(partial(draw, size=size), engine) == digests[ENGINES.index(engine)]


@pytest.mark.platforms
def test_an_estimate_is_the_same_on_every_platform():
    assert line("estimate sobol") == pinned()["estimate sobol"]


def test_no_pin_is_dropped_and_every_engine_has_them():
    assert set(pinned()) == set(LINES)


def test_values_whose_tables_depend_on_the_platform_stay_within_their_error():
    first_values = [va.default_rng(7).sample(built(name), 6).ravel()[:6] for name in FROM_LIBM]
    np.testing.assert_allclose(np.array(first_values, float), np.loadtxt(PINNED_ROUGHLY), rtol=1e-7)


if __name__ == "__main__":
    PINNED.write_text("\n".join([HEADER, *(pinned().get(name) or line(name) for name in LINES), ""]))
