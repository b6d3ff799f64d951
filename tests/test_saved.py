"""What a release has saved opens in every later one.

`python -m tests.test_saved NAME` saves today's formats under a new name. Older files must never change.
With engines' names after it, it saves only those.
"""

import io
import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest

import variates as va
from tests.kernels.closed_forms import asian_calls, european_call
from tests.prepared import NAMES, built
from tests.support import busy, future
from variates.engines import ENGINES

FOLDER = Path(__file__).with_name("saved")
every_format = pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("*.json")))


@every_format
def test_states(name):
    saved = json.loads((FOLDER / f"{name}.json").read_text())
    assert saved
    for engine, (state, expected) in saved.items():
        rng = va.default_rng(0, engine)
        rng.state = state
        assert future(rng) == expected


def test_every_engine_has_a_saved_state():
    assert {name for path in FOLDER.glob("*.json") for name in json.loads(path.read_text())} == set(ENGINES)


def later_values(thing):
    if isinstance(thing, va.Sampler):
        return va.default_rng(1).sample(thing, 20).ravel().tolist()
    if isinstance(thing, va.Streams):
        return [child.random() for child in thing]
    return future(va.default_rng(thing))


@every_format
def test_pickles(name):
    saved = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    assert saved
    for thing, expected in saved:
        assert later_values(thing) == expected


def test_functions_errors_and_results_that_name_modules_of_their_release():
    with (FOLDER / "version-1-other-objects.pickle").open("rb") as file:
        lazy, saved = pickle.load(file)["dask"], pickle.load(file)
    first = va.default_rng(42).random()
    assert [saved["seeded"]().random(), saved["method"](), saved["numpy"].random()] == [first] * 3
    assert lazy.random(1).compute() == first
    assert saved["names"] == [
        *(va.Engine, va.Engine.advance, va.Generator.spawn, va.Generator.normal, va.Generator.next_substream),
        *(va.Streams.__len__, va.Discrete.quantile, va.quantile.normal),
    ]
    assert saved["preset"] == ENGINES["randu"]
    assert all(map(isinstance, saved["errors"], (ValueError, IndexError, np.linalg.LinAlgError)))
    assert saved["report"].fits
    assert saved["table"].counts.sum() == saved["report"].size == 2000


def test_brownian_motion_and_estimates():
    motion, values, one, several = pickle.loads(
        (FOLDER / "brownian-motion-and-estimates.pickle").read_bytes()
    )
    assert later_values(motion) == values
    assert one == european_call.estimate(va.default_rng(1), 100.0, size=10**5, tolerance=0.1)
    assert several[1] == asian_calls.estimate(va.default_rng(1), 100.0, size=2**10, sampling="sobol")[1]


def test_a_learned_copula_and_a_normal_law_from_its_precision():
    saved = pickle.loads((FOLDER / "network-copula-and-precision.pickle").read_bytes())
    assert [later_values(sampler) for sampler, _ in saved] == [values for _, values in saved]
    assert saved[0][0].edges == (("age", "job"),)
    assert saved[0][0].categories == {"job": ("pupil", "retired", "worker")}


def test_pickles_name_only_public_modules():
    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    with pytest.raises(ValueError, match="scale") as error:
        va.default_rng(1).normal(0, -1)
    sample, modules = va.default_rng(1).normal(size=100), set()
    things = [*map(busy, ENGINES), *map(built, NAMES), va.default_rng(1).spawn(2), va.dask.default_rng(1)]
    things += [va.default_rng, va.Engine, ENGINES["randu"], type(error.value)("message")]
    things += [va.diagnostics.goodness_of_fit(sample, "normal"), va.diagnostics.frequency_table(sample)]
    things += [european_call.estimate(va.default_rng(1), 100.0, size=10)]
    Recorder(io.BytesIO(pickle.dumps(things))).load()
    ours = {module.partition(".")[2] for module in modules if module.startswith("variates")}
    assert ours == {"", "dask", "diagnostics", "engines"}


def one_of_each_kind():
    streams = va.default_rng(1).spawn(5)[1:]
    streams[1].random()
    samplers = [built(name) for name in NAMES if name != "inversion of many counts"]  # which takes megabytes
    return [*map(busy, ENGINES), busy("mrg32k3a").bit_generator, streams, *samplers]


def save(name, *engines):
    things = [*map(busy, engines), *(busy(x).bit_generator for x in engines)] or one_of_each_kind()
    with (FOLDER / f"{name}.json").open("x") as file:
        json.dump({engine: (busy(engine).state, future(busy(engine))) for engine in engines or ENGINES}, file)
    with (FOLDER / f"{name}.pickle").open("xb") as file:
        pickle.dump([(x, later_values(pickle.loads(pickle.dumps(x)))) for x in things], file, 4)


if __name__ == "__main__":
    save(*sys.argv[1:])
