"""Ways to reach the inside of a sampler, and to run code in another process."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

import variates as va
from variates.bulk import kernels
from variates.distributions.specialization import Specialization
from variates.generator.methods import SCALAR_LAWS as LAWS
from variates.jit import call, routine
from variates.samplers.sampler import KERNEL
from variates.simd import Buffer, as_bytes

ROOT = Path(__file__).parent.parent
MAIN_ENGINES = ["xoshiro256++", "mrg32k3a", "mt19937"]
LAST_WORD = 2**64 - 1


@routine(python=True, raises=True)
def _transform(pairing: int, kernel: int, words: Buffer, parameters: Buffer, out: Buffer, count: int) -> None:
    if pairing:
        call(pairing, words, words, count // 2)
    call(kernel, words, parameters, as_bytes(out), 0, count)


def from_words(words, law, *parameters, method=None, dtype=np.float64):
    """What a law makes of chosen words."""
    words, given = np.array(words, np.uint64), [np.array(parameter) for parameter in parameters]
    spec = Specialization.choose(LAWS[law], method, dtype, [parameter.dtype for parameter in given])
    packed = np.array([x.astype(kind).view(np.uint64) for x, kind in zip(given, spec.kinds, strict=True)])
    pairing = kernels.pairing(spec.method.pair).address if spec.method.pair else 0
    out = np.empty(len(words), dtype)
    _transform.entry(pairing, kernels.kernel(spec, False).address, words, packed, out, len(out))
    return out


def sample_from_words(sampler, words):
    """What a prepared sampler of int64 or float64 makes of chosen words."""
    words, out = np.array(words, np.uint64), np.empty(len(words), sampler.dtype)
    block = sampler._address and vars(sampler)["block"]
    _transform.entry(0, block[KERNEL], words, block, out, len(words) // (sampler.dim or 1))
    return out


def words_of(rng, count):
    return np.frombuffer(rng.bytes(8 * count), "<u8")


def can_jump(rng):
    return not isinstance(rng.bit_generator, va.SFC64)


def busy(engine):
    """A generator with something in every part of its state."""
    rng = va.default_rng(1, engine, threads=3).stream(5).antithetic()
    rng.spawn(3)
    if can_jump(rng):
        rng.next_substream()
    rng.normal(size=701, method="box-muller")
    return rng


def future(rng):
    values = [rng.normal(method="box-muller"), rng.random(), rng.spawn(1)[0].random(), rng.stream(0).random()]
    for move in (rng.reset_substream, *[rng.next_substream] * can_jump(rng), rng.reset_stream):
        move()
        values.append(rng.random())
    return values


def assert_identical(actual, expected):
    """The same dtype, shape and bits."""
    actual, expected = np.asarray(actual), np.asarray(expected)
    np.testing.assert_array_equal(actual, expected, strict=True)
    assert actual.tobytes() == expected.tobytes()


def run_python(code, *arguments, cwd=ROOT, **environment):
    """The output of a new interpreter, which must succeed."""
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code), *map(str, arguments)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=500,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
