"""Jitted code draws a few values one by one. Python draws the same in bulk, from the same words."""

import numpy as np
import pytest
from numba import njit

import variates as va
from tests.support import assert_identical

SIZES = [0, 1, 2, 3, 7, 8, 9, 15, 16, 17, 23, 24, 64, 65, 256, 257]
P = np.array([0.5, 0, 0.125, 0.375, 0])
RECORDS = np.array([(k % 256, k) for k in range(300)], "u1,u2")


def slow(*row):
    return pytest.param(*row, marks=pytest.mark.slow)


def _shuffled(rng, n, items):
    line = items.copy()[: 2 * n : 2]
    rng.shuffle(line)
    return line.copy()


def _outcome(call, rng, *arguments):
    try:
        return call(rng, *arguments)
    except ValueError as error:
        return str(error)


# a function of a generator, a size and one more argument; and values of that argument
@pytest.mark.parametrize(
    ("call", "arguments"),
    [
        (lambda rng, n, high: rng.integers(-2, high, n), [-2, 5, 2**32 - 2, 2**40]),
        (
            lambda rng, n, a: rng.choice(a[0], n, a[1]),
            [(a, b) for a in (0, 3, 16, 300, 2**32, 2**40) for b in (True, False)],
        ),
        (lambda rng, n, p: rng.choice(P, n, p=p), [P, P[::-1].copy(), P * 1.1, -P, P[:3]]),
        (lambda rng, n, _: rng.permutation(n), [0]),
        (_shuffled, [np.arange(600.0)]),
        (
            lambda rng, n, a: rng.multinomial(a[0], a[1], n),
            [(k, p) for k in (-1, 0, 1, 3, 500) for p in (P, P / 2, P * 2, P[:1], P[:0], -P)],
        ),
        (lambda rng, n, alpha: rng.dirichlet(alpha, n), [P, 9 * P, P[:1], P[:0], 0 * P, -P]),
        slow(lambda rng, n, _: rng.random((n, 2), np.float32), [0]),
        slow(lambda rng, n, scale: rng.normal(1.0, scale, n, method="box-muller"), [2.0, -1.0]),
        slow(lambda rng, n, p: rng.bernoulli(p, n, dtype=np.bool_), [0.3]),
        slow(lambda rng, n, items: rng.permutation(items[:n]), [RECORDS, np.arange(300) * 1j]),
        slow(
            lambda rng, n, items: rng.choice(items, (n, 2), False),
            [RECORDS[::2], np.array(list("abcdef"), "U5")],
        ),
        slow(lambda rng, n, p: rng.multinomial(float(n) / 2, p), [(0.25, 0.75), np.float32([0.1, 0.2, 0.7])]),
        slow(
            lambda rng, n, p: np.array([rng.choice(len(p), p=p) for _ in range(n)], np.int64),
            [np.full(99, x / 99) for x in (1, 1 + 1.4e-8, 1.01)],
        ),
    ],
)
@pytest.mark.parametrize("engine", ["xoshiro256++", slow("mt19937")])
def test_values_errors_and_states_are_those_of_python(call, arguments, engine):
    jitted, plain = njit(call), va.default_rng(1, engine)
    for ours in (va.default_rng(1, engine), va.default_rng(1, engine).antithetic()):
        for argument in arguments:
            for n in SIZES:
                assert_identical(_outcome(jitted, ours, n, argument), _outcome(call, plain, n, argument))
                assert ours.random() == plain.random()
        plain = va.default_rng(1, engine).antithetic()
