"""The functions of `vmath.library` on the whole range of float64.

`python -m tests.vmath.test_library` prints the worst errors in the dense sweep, and the digests.
"""

import hashlib
import math
from functools import cache, partial

import mpmath as mp
import numpy as np
import pytest
from scipy import special

from variates import vmath
from variates.jit import routine
from variates.simd import Buffer, cases, lanewise, repeat
from variates.vmath import library

POWERS = {f"power {n}": n for n in (-16, -3, -1, 0, 1, 2, 3, 7, 16)}
NAMES = [name for name in library.__all__ if name != "whole_power"] + [*POWERS]
BINARY = {"atan2", "fmod", "hypot", "pow"}
FUNCTIONS = {
    **{name: getattr(library, name) for name in library.__all__},
    **{name: partial(library.whole_power, n=n) for name, n in POWERS.items()},
    "vmath.exp": vmath.exp,
    "vmath.log": vmath.log,
    "in a branch": lambda x: cases(x < 0, lambda: library.exp(x), lambda: library.erf(library.log(x))),
}
# Functions that are compiled together, since each routine costs more than a function in it.
GROUPS = [[*POWERS], ["vmath.exp", "vmath.log"]]


@cache
def _loop(names, lanes):
    @lanewise
    def apply(first, second, results, count):
        x, y, out = (pointer.view(np.float64) for pointer in (first, second, results))

        def step(index):
            at = index * lanes
            arguments = (x + at).load(lanes), (y + at).load(lanes)
            for row, name in enumerate(names):
                (out + row * count + at).store(FUNCTIONS[name](*arguments[: 1 + (name in BINARY)]))

        repeat(count >> lanes.bit_length() - 1, step)

    @routine(f"{names} {lanes}", python=True)
    def loop(first: Buffer, second: Buffer, results: Buffer, count: int) -> None:
        apply(first, second, results, count)

    return loop.entry


def evaluate(name, *arguments, lanes=4):
    names = next((tuple(group) for group in GROUPS if name in group), (name,))
    arguments = np.broadcast_arrays(*(np.array(x, np.float64, ndmin=1) for x in arguments))
    count = arguments[0].size
    x, y = (np.resize(x, count + -count % lanes) for x in (arguments[0], arguments[-1]))
    results = np.empty((len(names), x.size))
    _loop(names, lanes)(x, y, results, x.size)
    return results[names.index(name), :count]


def bits(x):
    return np.where(np.isnan(x), np.nan, x).astype(np.float64).view(np.uint64)


def assert_same(found, expected):
    np.testing.assert_array_equal(bits(found), bits(expected))


class Points:
    """Seeded arguments, made by exact operations alone so that they are the same everywhere."""

    def __init__(self, count):
        self.count, self._engine = count, np.random.PCG64(2026)

    def _words(self):
        return self._engine.random_raw(self.count)

    def even(self, *spans):
        return np.concatenate([low + (high - low) * ((self._words() >> 11) / 2**53) for low, high in spans])

    def octaves(self, *spans):
        """Positive, with an exponent that is uniform in each span."""
        fractions = [(self._words() >> 12 | 1023 << 52).view(np.float64) for _ in spans]
        return np.ldexp(np.concatenate(fractions), np.floor(self.even(*spans)).astype(np.int32))

    def signed(self, *spans):
        sizes = self.octaves(*spans)
        return np.where(self._engine.random_raw(sizes.size) & 1, sizes, -sizes)


EVERY_OCTAVE, SUBNORMAL, TOP = (-1074, 1024), (-1074, -1018), (1016, 1024)
# Floats that lie unusually near to a multiple of pi / 2.
NEAR_AXES = [45.553093477052, 14461176.67027838, math.ldexp(6381956970095103, 797)]


def _angles(p):
    multiples = np.floor(p.octaves((0, 55))) * (math.pi / 2)
    return np.r_[
        p.even((-1, 1), (-10, 10)), p.signed(EVERY_OCTAVE, (-30, 60), (38, 42)), multiples, NEAR_AXES
    ]


def _positive(p):
    return np.r_[p.octaves(EVERY_OCTAVE, SUBNORMAL, (-2, 2)), p.even((0.7, 1.5)), 1 + p.signed((-53, -1))]


def _exponents(p):
    return np.r_[p.even((-750, 712), (-746, -699), (699, 711), (-40, 40), (-1.1, 1.1)), p.signed((-60, 1))]


def _hyperbolic(p):
    return np.r_[_exponents(p), p.signed(EVERY_OCTAVE, SUBNORMAL), p.even((-4, 4))]


def _within_one(p):
    return np.r_[p.even((-1, 1), (0.45, 0.6)), p.signed((-1074, 0), (-60, 0)), 1 - p.octaves((-53, 0))]


def _anywhere(p):
    return np.r_[p.signed(EVERY_OCTAVE, SUBNORMAL, TOP, (-60, 60)), p.even((-1, 1), (-4, 4))]


def _planar(p):
    spans = EVERY_OCTAVE, SUBNORMAL, TOP, (1023, 1024), (-1, 1), (-40, 40), (-490, -470), (470, 490)
    return np.r_[p.signed(*spans, (-1074, -960))], np.r_[p.signed(*spans, (-910, 0))]


def _powers(p):
    """Exponents are chosen to spread the results over the whole range."""
    x = np.r_[_positive(p), p.even((1.38, 1.44), (0.69, 0.73))]
    # Roughly log2(x).
    octaves = np.where(abs(x - 1) < 0.5, (x - 1) / (x + 1) * 2.9, np.frexp(x)[1] - 0.5)
    y = np.resize(p.even((-1100, 1100)), x.size) / np.where(octaves == 0, 1, octaves)
    return np.r_[x, p.even((0, 10), (-10, 0))], np.r_[y, p.even((-10, 10)), np.floor(p.even((-300, 300)))]


def _gamma_points(p):
    near_whole = np.floor(p.even((-20, 10))) + p.signed((-50, -1))
    spans = (0, 3), (0, 10), (7, 173), (-6, 0), (-190, 0)
    return np.r_[p.even(*spans), p.signed(EVERY_OCTAVE, (-70, 55)), p.octaves((995, 1020)), near_whole]


def _lgamma_points(p):
    return np.r_[_gamma_points(p), 1 + p.signed((-53, -1)), 2 + p.signed((-52, -1))]


def _whole_power_points(n, p):
    return np.r_[p.signed((-1, 1), (-1080 / max(abs(n), 1.06), 1030 / max(abs(n), 1.01)))]


def _true_fmod(x, y):
    with mp.workprec(2200):
        return mp.sign(x) * mp.fmod(abs(x), abs(y))


def _unless_pole(function):
    return lambda x: None if x <= 0 and mp.isint(x) else function(x)


def _saturating(function, limit):
    """mpmath is slow for huge arguments, whose results round as those at the limit do."""
    return lambda x: function(max(-limit, min(limit, x)))


# name: the true function, the bound in ulp, and the arguments
CLAIMS = {
    "acos": (mp.acos, 0.7, _within_one),
    "acosh": (mp.acosh, 0.6, lambda p: 1 + p.octaves((-52, 3), (-3, 60), (0, 1024))),
    "asin": (mp.asin, 0.7, _within_one),
    "asinh": (mp.asinh, 0.6, _anywhere),
    "atan": (mp.atan, 0.8, _anywhere),
    "atan2": (mp.atan2, 0.8, _planar),
    "atanh": (mp.atanh, 0.6, _within_one),
    "cbrt": (lambda x: mp.sign(x) * mp.cbrt(abs(x)), 0.501, _anywhere),
    "cos": (mp.cos, 0.9, _angles),
    "cosh": (_saturating(mp.cosh, 800), 0.7, _hyperbolic),
    "erf": (_saturating(mp.erf, 30), 1.3, lambda p: np.r_[_anywhere(p), p.even((0.8, 1.3), (-7, 7))]),
    "erfc": (
        _saturating(mp.erfc, 30),
        2.5,
        lambda p: np.r_[_anywhere(p), p.even((0, 2), (-7, 28), (25, 28))],
    ),
    "exp": (mp.exp, 1.1, _exponents),
    "exp2": (lambda x: 2**x, 0.8, lambda p: np.r_[_exponents(p), p.even((-1080, -1010), (1010, 1025))]),
    "expm1": (_saturating(mp.expm1, 800), 1.0, _hyperbolic),
    "fmod": (_true_fmod, 0.0, _planar),
    "gamma": (_unless_pole(lambda x: mp.gamma(min(x, 200))), 0.9, _gamma_points),
    "hypot": (mp.hypot, 0.75, _planar),
    "lgamma": (_unless_pole(lambda x: mp.loggamma(x).real), 2.6, _lgamma_points),
    "log": (mp.log, 1.1, _positive),
    "log1p": (mp.log1p, 0.6, lambda p: np.r_[-_within_one(p), p.octaves(EVERY_OCTAVE, (-3, 60))]),
    "log2": (lambda x: mp.log(x, 2), 0.6, _positive),
    "log10": (mp.log10, 0.6, _positive),
    "pow": (mp.power, 0.9, _powers),
    "sin": (mp.sin, 0.9, _angles),
    "sinh": (_saturating(mp.sinh, 800), 0.9, _hyperbolic),
    "tan": (mp.tan, 1.0, _angles),
    "tanh": (_saturating(mp.tanh, 30), 1.1, _hyperbolic),
    **{name: (lambda x, n=n: x**n, 0.9, partial(_whole_power_points, n)) for name, n in POWERS.items()},
}


def arguments_of(name, count):
    points = CLAIMS[name][2](Points(count))
    return points if name in BINARY else (points,)


def _error(found, truth, least_ulp):
    rounded = float(truth)
    if math.isinf(rounded) or not math.isfinite(found):
        return 0.0 if found == rounded else math.inf
    return float(abs(found - truth) / max(math.ulp(rounded), least_ulp))


def worst_error(name, arguments):
    """In ulp, and where it occurs."""
    errors = []
    with mp.workprec(120):
        for found, *point in zip(
            *(x.tolist() for x in (evaluate(name, *arguments), *arguments)), strict=True
        ):
            if (truth := CLAIMS[name][0](*map(mp.mpf, point))) is not None:
                # Near its negative zeros, lgamma has only an absolute bound.
                least_ulp = 2.0**-53 if name == "lgamma" and point[0] < 0 else 0.0
                errors.append((_error(found, truth, least_ulp), point))
    return max(errors)


DENSE = 5000


@pytest.mark.parametrize("count", [100, pytest.param(DENSE, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", NAMES)
def test_error_in_ulp(name, count):
    error, point = worst_error(name, arguments_of(name, count))
    assert error <= CLAIMS[name][1], point


@pytest.mark.parametrize("name", POWERS)
def test_whole_powers_are_nearly_correctly_rounded(name):
    assert worst_error(name, [Points(300).signed((-59, 59))])[0] <= 0.501


SIZES = [0, 5e-324, 1.5e-323, 1e-310, 2.0**-1022, 1e-200, 1e-20, 0.25, 0.5, 1 - 2.0**-53, 1, 1 + 2.0**-52]
SIZES += [
    1.5,
    2,
    2.5,
    3,
    4,
    6,
    8,
    26,
    28,
    170,
    171,
    172,
    200.5,
    201.5,
    700,
    709.7,
    710.4,
    711,
    746,
    1024,
    1075,
]
SIZES += [2.0**40, 2.0**50, 2.0**52 - 0.5, 2.0**52 + 1, 2.0**53 - 1, 2.0**53, 1e200, 2.0**1000, 1e306]
SIZES += [np.finfo(np.float64).max, np.inf, np.nan]
SPECIAL = np.r_[SIZES, np.negative(np.array(SIZES))]


def special_arguments(name):
    return [x.ravel() for x in np.meshgrid(SPECIAL, SPECIAL)] if name in BINARY else [SPECIAL]


def _reference_gamma(x):
    """SciPy's versions differ at the poles, and lose the sign of an underflow."""
    is_undefined = (x < 0) & (x == np.floor(x))
    sign = np.where((x < 0) & (np.floor(x) % 2 == 1), -1, 1)
    return np.where(is_undefined, np.nan, np.where(abs(x) < 1e-19, 1 / x, sign * abs(special.gamma(x))))


def _reference_lgamma(x):
    """SciPy's overflows for subnormal numbers, and is -inf at -inf."""
    return np.where(abs(x) < 1e-19, -np.log(abs(x)), np.where(np.isinf(x), np.inf, special.gammaln(x)))


REFERENCES = {
    "erf": special.erf,
    "erfc": special.erfc,
    "gamma": _reference_gamma,
    "lgamma": _reference_lgamma,
    **{name: lambda x, n=n: np.power(x, np.full_like(x, n)) for name, n in POWERS.items()},
}


@pytest.mark.parametrize("name", NAMES)
def test_special_values(name):
    arguments = special_arguments(name)
    with np.errstate(all="ignore"):
        expected = (REFERENCES.get(name) or getattr(np, name))(*arguments)
    found = evaluate(name, *arguments)
    is_special = ~np.isfinite(expected) | (expected == 0)
    assert_same(found[is_special], expected[is_special])
    tolerance = 1e-15 if name == "lgamma" else 0
    np.testing.assert_allclose(found[~is_special], expected[~is_special], rtol=1e-13, atol=tolerance)


@pytest.mark.parametrize("name", [name for name in NAMES if name != "power 0"])
def test_any_nan_gives_nan(name):
    nans = (np.random.PCG64(1).random_raw(1000) | 0x7FF << 52 | 1).view(np.float64)
    for arguments in [(nans, 0.7), (0.7, nans)] if name in BINARY else [(nans,)]:
        assert np.isnan(evaluate(name, *arguments)).all()


def test_exact_powers_and_logarithms():
    k = np.arange(-1074, 1024)
    twos, tens = np.ldexp(1.0, k), [float(10**j) for j in range(23)]
    assert_same(evaluate("pow", 2, k), twos)
    assert_same(evaluate("exp2", k), twos)
    assert_same(evaluate("log2", twos), k)
    assert_same(evaluate("pow", 10, range(23)), tens)
    assert_same(evaluate("log10", [float(f"1e{j}") for j in range(-307, 309)]), range(-307, 309))
    x = _anywhere(Points(5000))
    assert_same(evaluate("pow", x, 1), x)
    bases, exponents = zip(
        *[(b, n) for b in range(-999, 1000) for n in range(34) if abs(b**n) < 2**53], strict=True
    )
    assert_same(
        evaluate("pow", bases, exponents), [float(b**n) for b, n in zip(bases, exponents, strict=True)]
    )


def test_exact_roots():
    n = np.arange(1.0, 5000.0)
    assert_same(evaluate("cbrt", -n * n * n), -n)
    assert_same(evaluate("pow", n * n, 0.5), n)
    for unit in (1.0, 5e-324, 2.0**990):
        assert_same(evaluate("hypot", (n * n - 1) * unit, 2 * n * unit), (n * n + 1) * unit)


def test_other_exact_values():
    assert_same(evaluate("gamma", range(1, 24)), [float(math.factorial(n)) for n in range(23)])
    assert_same(evaluate("lgamma", [1, 2]), [0, 0])
    for name in ("exp", "cos", "cosh", "erfc"):
        assert_same(evaluate(name, [0.0, -0.0, 1e-20]), [1, 1, 1])
    for name in ("tanh", "erf"):
        assert_same(evaluate(name, [-np.inf, 20, np.inf]), [-1, 1, 1])
    for name in ("sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh", "expm1", "log1p"):
        tiny = Points(500).signed((-1074, -60), SUBNORMAL)
        assert_same(evaluate(name, tiny), tiny)
    assert_same(evaluate("erfc", [-np.inf, -6]), [2, 2])
    assert_same(evaluate("acos", [1, 0, -1]), [0, math.pi / 2, math.pi])
    assert_same(evaluate("asin", [1, -1]), [math.pi / 2, -math.pi / 2])
    assert_same(evaluate("atan", [1, np.inf]), [math.pi / 4, math.pi / 2])
    assert_same(evaluate("atan2", [1, 1, 0, -0.0], [1, 0, -1, -0.0]), math.pi / np.array([4, 2, 1, -1]))


def test_fmod_beside_whole_multiples():
    points = Points(3000)
    y = points.signed((-1074, 960))
    multiples = np.floor(points.octaves((0, 56))) * y
    for x in (multiples, np.nextafter(multiples, 0), np.nextafter(multiples, np.inf)):
        assert_same(evaluate("fmod", x, y), np.fmod(x, y))


def test_exp_and_log_have_the_bits_that_laws_use():
    points = Points(20_000)
    x = np.r_[_exponents(points), points.even((-0.3465, 0.3465), (0.346, 0.347)), SPECIAL[~np.isnan(SPECIAL)]]
    assert_same(evaluate("exp", x), evaluate("vmath.exp", x))
    x = points.octaves((-1022, 1024), (-1, 1))
    assert_same(evaluate("log", x), evaluate("vmath.log", x))


def mixed_arguments(name):
    """Ordinary arguments, special ones and arbitrary bits, in order and then shuffled."""
    engine = np.random.PCG64(7)
    columns = [
        np.r_[ordinary, unusual, engine.random_raw(1000).view(np.float64)]
        for ordinary, unusual in zip(arguments_of(name, 500), special_arguments(name), strict=True)
    ]
    order = np.argsort(engine.random_raw(columns[0].size))
    return [np.r_[x, x[order]] for x in columns]


@pytest.mark.parametrize("lanes", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, 8, 16, 32))])
@pytest.mark.parametrize("name", NAMES)
def test_lanes_do_not_matter(name, lanes):
    arguments = mixed_arguments(name)
    assert_same(evaluate(name, *arguments, lanes=lanes), evaluate(name, *arguments))


def test_lanes_that_are_only_carried_along_do_not_matter():
    (x,) = mixed_arguments("exp")
    expected = np.where(x < 0, evaluate("exp", x), evaluate("erf", evaluate("log", x)))
    assert_same(evaluate("in a branch", x), expected)


def digest(name):
    return hashlib.sha256(bits(evaluate(name, *mixed_arguments(name))).astype("<u8")).hexdigest()[:12]


# A released digest must never change.
DIGESTS = {
    "acos": "6cd9a5c41d58",
    "acosh": "b750ab576122",
    "asin": "1203f7252a34",
    "asinh": "872a96fb5d9c",
    "atan": "b58fc3c59314",
    "atan2": "a22355916d43",
    "atanh": "de12dcfb9cc2",
    "cbrt": "03e274d28eb7",
    "cos": "073432000fd6",
    "cosh": "8cffe80b26e4",
    "erf": "656f85bcff51",
    "erfc": "9c748af3f02e",
    "exp": "532898c24127",
    "exp2": "293d68580d70",
    "expm1": "e20c02a2ea83",
    "fmod": "de2fde9aca2a",
    "gamma": "76bedd4c4758",
    "hypot": "59fce92f2884",
    "lgamma": "878afe7a3756",
    "log": "43298a99895e",
    "log1p": "4239af15d62f",
    "log2": "ba286a2364b4",
    "log10": "00e3b4fcb487",
    "pow": "cfb6cd31df85",
    "sin": "15948b76c479",
    "sinh": "e9356928440b",
    "tan": "0466d8fbe980",
    "tanh": "f423ba77ef7b",
    "power -16": "0c23bf7bdb4f",
    "power -3": "a4252b97a098",
    "power -1": "6432c844f4d6",
    "power 0": "e82d9375d42f",
    "power 1": "bb1e6fae9c7e",
    "power 2": "74ce9deef8fe",
    "power 3": "bb5b3cd90206",
    "power 7": "03d2524fcbe1",
    "power 16": "3a64c84989a5",
}


@pytest.mark.platforms
@pytest.mark.parametrize("name", NAMES)
def test_pinned(name):
    assert digest(name) == DIGESTS[name]


if __name__ == "__main__":
    for name in NAMES:
        print(name, digest(name), *worst_error(name, arguments_of(name, DENSE)), flush=True)
