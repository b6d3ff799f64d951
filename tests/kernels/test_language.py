"""What a kernel may contain, beside what Python makes of it."""

import enum
import functools
import itertools
import math
import types
from typing import NamedTuple

import numba
import numpy as np
import pytest

import variates as va
from tests.kernels.support import assert_same_bits, check

EDGE_FLOATS = [0.0, -0.0, 1.0, -1.0, 0.1, -2.5, 3.5, 7.0, 1e-310, 1e18, -1e300, math.inf, -math.inf, math.nan]
EDGE_INTEGERS = [0, 1, -1, 2, -3, 7, 64, 2**31, -(2**50), 2**51 + 1, 2**53 + 1, 2**63 - 1, 1 - 2**63]


def on_pairs(function, firsts, seconds):
    """Beside Python's own numbers, and not NumPy's."""
    pairs = list(itertools.product(firsts, seconds))
    got = va.kernel(function)(va.default_rng(1), *(va.each(column) for column in zip(*pairs, strict=True)))
    for column, wanted in zip(got, zip(*(function(None, *pair) for pair in pairs), strict=True), strict=True):
        assert_same_bits(column, wanted)


def test_division_and_remainder_of_floats():
    on_pairs(lambda rng, a, b: (a / b, a // b, a % b), EDGE_FLOATS, EDGE_FLOATS[2:])


def test_division_and_remainder_of_integers():
    def path(rng, a, b):
        return a // b, a % b, a // 4, a % 8, a // 3, a % -5, *divmod(a, 10), float(a)

    on_pairs(path, EDGE_INTEGERS, EDGE_INTEGERS[1:])


def test_extremes_and_logic_with_nan_and_zeros():
    def path(rng, a, b):
        pythons = min(a, b), max(a, b), max(a, b, 0.5), a and b, a or b, not a, -a, abs(a), a < b <= 3, a != b
        return *pythons, np.minimum(a, b) + 0.0, np.maximum(a, b) + 0.0, np.sign(a), np.clip(a, -1.0, 2.0)

    on_pairs(path, EDGE_FLOATS, EDGE_FLOATS)


def test_bits_and_bools():
    def path(rng, a, count):
        is_odd, is_large = a & 1 == 1, count > 2
        return (
            a >> count,
            (a & 255) << (count & 31),
            a ^ count,
            ~a,
            is_odd + is_large,
            is_odd & is_large,
            -is_odd,
        )

    on_pairs(path, EDGE_INTEGERS, [0, 1, 5, 63, 64, 1000])


def test_rounding():
    def path(rng, x, _):
        wholes = int(x), round(x), math.floor(x), math.ceil(x), math.trunc(x)
        return (
            *wholes,
            np.floor(x),
            np.ceil(x),
            np.rint(x),
            round(np.float64(x), 2),
            round(x, 0),
            np.round(x, 1),
        )

    halves = [k / 1000 for k in range(-2995, 3000, 10)]
    on_pairs(path, [0.5, 1.5, 2.5, -0.5, -0.3, 2.0**51 + 0.5, -(2.0**62), *halves], [0])


def test_powers_that_are_exact():
    on_pairs(
        lambda rng, a, n: (a**n, a**2, 2**n, float(a) ** n, 2.0**-n, (a * a) ** 0.5, 4**-1),
        range(-5, 6),
        range(12),
    )


def test_integers_wrap_as_in_numba():
    def path(rng, x):
        total = 1469598103934665603
        for _ in range(3):
            total = total * 1099511628211 ^ x
        return total, x / 2**64, 2**63 - 1 + x

    got = va.kernel(path)(va.default_rng(1), va.each([1, 5]))
    for k, x in enumerate([1, 5]):
        total, ratio, beyond = path(None, x)
        assert [column[k] for column in got] == [(total + 2**63) % 2**64 - 2**63, ratio, beyond - 2**64]


ONE_ARGUMENT = [
    *("exp", "expm1", "log", "log1p", "log2", "log10", "sqrt", "sin", "cos", "tan"),
    *("asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "atanh", "fabs"),
]


def test_each_function_is_the_one_of_its_name():
    """`tests/vmath/test_library.py` has their errors and special values."""
    functions = [getattr(module, name) for name in ONE_ARGUMENT for module in (math, np)]
    functions += [math.erf, math.erfc, math.lgamma, math.gamma, np.cbrt, np.exp2, np.arcsin, math.degrees]
    functions = tuple(functions)
    of_two = (
        math.atan2,
        np.arctan2,
        math.hypot,
        np.hypot,
        math.pow,
        np.power,
        math.fmod,
        math.copysign,
        math.log,
    )

    def path(rng, row):
        x, y, k = rng.random(), 1.5 + rng.random(), 0
        for function in functions:
            row[k], k = function(x), k + 1
        for function in of_two:
            row[k], k = function(x, y), k + 1
        row[k] = math.acosh(y)

    rows, expected = np.zeros((2, 200, len(functions) + len(of_two) + 1))
    va.kernel(path)(va.default_rng(1), va.each(rows))
    for child, row in zip(va.default_rng(1).spawn(200), expected, strict=True):
        path(child, row)
    np.testing.assert_array_max_ulp(np.delete(rows, 40, 1), np.delete(expected, 40, 1), 6)
    np.testing.assert_allclose(rows, expected, atol=2e-15)  # CPython's own lgamma is no closer


def test_special_values_are_those_of_numba():
    def path(rng, x):
        return (
            math.log(x),
            math.sqrt(x),
            math.exp(x),
            x**0.5,
            x**-1,
            math.isnan(x),
            math.isinf(x),
            np.isfinite(x),
        )

    x = np.array([0.0, -0.0, -math.inf, math.inf, math.nan, -1e300])
    with np.errstate(all="ignore"):
        expected = np.log(x), np.sqrt(x), np.exp(x), [0, 0, np.inf, np.inf, np.nan, np.nan], 1 / x
    got = va.kernel(path)(va.default_rng(1), va.each(x))
    for column, wanted in zip(got, (*expected, np.isnan(x), np.isinf(x), np.isfinite(x)), strict=True):
        assert_same_bits(column, wanted)


class Market(NamedTuple):
    rate: float
    table: np.ndarray


def test_positional_keyword_default_and_tuple_arguments():
    def path(rng, a, /, market, scale=2, *, kind="call", barrier=None, payoff=abs):
        x = a + scale * rng.normal() + market.rate * market.table[rng.integers(0, 3)]
        if barrier is not None and x > barrier:
            return 0.0
        return payoff(x if kind == "call" else 1 - x)

    kernel, market = va.kernel(path), Market(0.5, np.arange(3.0))
    check(kernel, 1, market)
    check(kernel, 1.5, kind="put", barrier=2.0, market=market, payoff=lambda x: x * x)


class Side(enum.IntEnum):
    LEFT, RIGHT = -1, 1


SETTINGS = types.SimpleNamespace(drift=0.25, steps=np.int32(3))
WEIGHTS, LEVELS, NAMED = np.array([1.0, 2.0, 4.0]), [0.5, 1.5], {"shift": 10}
DIE = va.Discrete([1] * 6)


def test_globals_and_closure_variables():
    scale = np.float64(3.0)

    def path(rng):
        k = rng.integers(0, 2)
        return (
            scale * SETTINGS.drift * SETTINGS.steps
            + WEIGHTS[k]
            + LEVELS[k]
            + NAMED["shift"] * Side.LEFT
            + rng.sample(DIE)
        )

    check(path)


def test_a_changed_global_is_seen(monkeypatch):
    def helper():
        return 1.0

    def reloaded():
        return 2.0

    kernel, table = va.kernel(lambda rng: SETTINGS.drift + WEIGHTS[0] + LEVELS[0] + helper()), np.zeros(1)
    results = [kernel(va.default_rng(1), size=1)[0]]
    for change in (
        lambda: monkeypatch.setattr(SETTINGS, "drift", 10.25),
        lambda: monkeypatch.setitem(globals(), "WEIGHTS", table),
        lambda: table.fill(100),
        lambda: monkeypatch.setitem(globals(), "LEVELS", [1000.5]),
        lambda: setattr(helper, "__code__", reloaded.__code__),
    ):
        change()
        results.append(kernel(va.default_rng(1), size=1)[0])
    assert results == [2.75, 12.75, 11.75, 111.75, 1111.75, 1112.75]


def test_loops_of_every_kind():
    def path(rng, table, n):
        total = 0
        for k in range(n, rng.integers(-3, 3), -2):
            total += k
        for i, (row, weight) in enumerate(zip(table, WEIGHTS, strict=False), 1):
            for x in reversed(row[1:]):
                if x * rng.random() > 4:
                    break
                total += i * weight * x
            else:
                total -= 1
        for item in (1, 2.5, True):
            if (u := rng.random()) < 0.3:
                continue
            total += item * u
        return total, 4.0 in table[1], n not in (1, 2)

    check(path, np.arange(12.0).reshape(4, 3), va.each(np.arange(37) % 9))


def test_arrays_of_any_layout_and_dtype():
    def path(rng, cube, counts, flags, narrow, row):
        i, j = rng.integers(-2, 2), rng.integers(-3, 3)
        side = cube[0] if rng.random() < 0.5 else cube[-1]
        row[j] = (
            cube[i, j, -1] + side[j][i] + counts[j] * flags[i] + float(narrow[j]) + len(cube[:, 1:, 0][i])
        )
        return (
            cube.shape[1] + cube.size * cube.ndim,
            max(counts),
            counts.sum(),
            float(row[j]),
            cube[0, 0].min(),
        )

    cube = np.arange(48.0).reshape(4, 4, 3).transpose(0, 2, 1)[::-2]
    rows = np.zeros((3, 37), np.float32).T
    check(
        path,
        cube,
        np.array([5, -6, 7], np.int16),
        np.array([True, False]),
        np.float32([0.1, 0.2, 0.3]),
        va.each(rows),
    )


def test_local_arrays():
    def path(rng, start, changes):
        state, grid = start.copy(), np.full((3, 30), 0.5)
        seen, first = np.zeros(len(changes), dtype=bool), np.array([rng.random(), 2])
        while not seen[k := rng.integers(0, len(changes))]:
            seen[k] = True
            state += changes[k]
            grid[k % 3, rng.integers(0, 30)] *= 3
        grid[1] = grid[0]
        first[:] = first[1], first[0]
        a, b = first
        return state[0], state[1], sum(grid[1]), a, b, first.sum(), np.ones(2, np.int8)[1]

    check(path, np.array([10, 20]), np.arange(10).reshape(5, 2))


@va.kernel
def first_passage(rng, level, step=1.0):
    x = 0.0
    for count in range(1, 50):
        x += step * rng.normal()
        if x > level:
            return count
    return 0


class Model:
    rate = 2.0

    def wait(self, rng):
        return rng.exponential(1 / self.rate)


def test_kernels_helpers_and_inner_functions_are_inlined():
    model, halved = Model(), functools.partial(first_passage, step=0.5)

    def path(rng, level):
        def above(x, margin=0.5):
            return x > level + margin

        shift, twice = rng.random(), lambda f, *given: f(*given) + f(*given)
        return (
            shift + twice(first_passage.py_func, rng, level),
            above(model.wait(rng)),
            first_passage.py_func(rng, 1),
        )

    check(path, 0.25)
    outer = va.kernel(lambda rng: halved(rng, 1.0))
    assert_same_bits(outer(va.default_rng(1), size=50), first_passage(va.default_rng(1), 1.0, 0.5, size=50))


@numba.njit
def smooth(x):
    return x * x * (3 - 2 * x)


@numba.njit
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


@numba.njit
def looked_up(x, knots, values, scale=2.0):
    return scale * np.cumsum(values)[2], np.argsort(knots - x)[0]


@numba.njit("float32(float32)")
def narrow_third(x):
    return x / np.float32(3)


def test_jitted_functions_are_inlined_or_run_lane_by_lane():
    cubed = numba.vectorize(lambda x: x * x * x)

    @va.kernel
    def path(rng, knots):
        u = rng.random()
        value, place = looked_up(u, knots, values=knots[:]) if u < 0.7 else (0.0, -1)
        return smooth(u), fibonacci(rng.integers(0, 12)), value, place, float(narrow_third(u)), cubed(u)

    check(path, np.linspace(0, 1, 5))
    said = path.explain()
    assert "`smooth`" not in said
    for name in ("fibonacci", "looked_up", "narrow_third"):
        assert f"lane by lane: `{name}` is not inlined, since" in said


def test_lambdas_on_one_line_are_told_apart():
    first, second = (lambda a: lambda rng: a + 1)(1), lambda rng: 3
    assert [check(x, size=1)[0] for x in (first, second)] == [2, 3]


def test_a_global_that_is_reshaped_in_place_is_seen():
    table = np.arange(4.0)
    kernel = va.kernel(lambda rng: len(table) + 0.5)
    assert kernel(va.default_rng(1), size=1) == 4.5
    table.resize((2, 2), refcheck=False)
    assert kernel(va.default_rng(1), size=1) == 2.5


def test_nothing_is_translated_again_unless_it_has_changed():
    model, tables = Model(), [np.ones(2), np.ones(3)]
    scaled = functools.partial(lambda x, by: x * by, by=2.0)
    kernel = va.kernel(lambda rng: scaled(model.wait(rng)) + tables[1][0])
    check(kernel)
    (before,) = kernel._translations.values()
    assert before.is_current()
    scaled.keywords["by"] = 3.0
    assert not before.is_current()
    check(kernel)


def test_long_lists_of_constants():
    levels, mixed, grid = (
        [k / 7 for k in range(500)],
        [1, 2.5] * 6,
        [[i * j for j in range(3)] for i in range(20)],
    )

    def path(rng):
        total = levels[rng.integers(-500, 500)] + mixed[rng.integers(12)] + grid[rng.integers(20)][2]
        for level in levels:
            total += level * rng.random()
        return total

    check(path)


class Phase(enum.Enum):
    EARLY, LATE = 1, 2


class Position(NamedTuple):
    x: float
    steps: int

    def moved(self, by):
        return self._replace(x=self.x + by, steps=self.steps + 1)

    @property
    def is_out(self):
        return abs(self.x) > 2


def test_named_tuples_keep_their_fields_and_methods():
    phase = Phase.LATE

    def path(rng):
        position = Position(0, 0)
        while not position.is_out:
            position = position.moved(rng.normal() if phase is Phase.LATE != Phase.EARLY else 1.0)
        return position

    assert type(check(path)) is Position


def test_sizes_that_all_paths_share_and_a_queue_that_shifts():
    def path(rng, n, sizes, row):
        if n < 3:
            n = 3
        queue, other = np.zeros(n), np.ones(sizes[1] if n > 2 else int(n / 2))
        for k in range(n):
            queue[k] = rng.random()
        served = rng.integers(n)
        queue[served:-1] = queue[served + 1 :]
        queue[1:] += queue[:-1]
        row[:] = queue[0], queue[1], queue[2]
        row[1:] = row[:-1]
        row[:-1] += row[1:]
        return queue[0], queue[-2], queue[-1], sum(other), row[0], row[1], row[2]

    check(path, 1, np.array([0, 4]), va.each(np.zeros((37, 3))[:, ::-1]))


@pytest.mark.parametrize("length", [1, 7, 8, 21, 128, 129, 252, 257, 1000, 4099])
def test_functions_of_arrays_give_the_bits_of_numpy(length):
    rows = np.random.default_rng(1).normal(size=(37, length)) * 10.0 ** np.arange(length % 5, length % 5 + 1)
    rows[3, length // 2 :], rows[4], rows[5, 0] = np.nan, -0.0, np.inf
    knots = np.sort(np.round(rows[6], 1))
    with np.errstate(all="ignore"):
        check(of_arrays, va.each(rows), knots)


@va.kernel
def of_arrays(rng, row, knots):
    x = knots[rng.integers(len(knots))] if rng.random() < 0.3 else row[0]
    places = row.argmin(), np.argmax(row), np.searchsorted(knots, x), np.searchsorted(knots, x, side="right")
    return (
        row.sum(),
        np.mean(row),
        *places,
        np.interp(x, knots, row),
        row.any(),
        all(row),
        np.floor(places[0]),
    )


@numba.njit
def summary(row, knots):
    x = row[0]
    extremes = max(x, row[1]), min(x, row[1]), max(row[1], x), row.max(), max(row), np.argmin(row)
    return row.sum(), np.mean(row), np.interp(x, knots, row), np.searchsorted(knots, x), *extremes


def test_an_inlined_jitted_function_means_what_numba_makes_of_it():
    rows = np.random.default_rng(1).normal(size=(37, 200))
    rows[3, 0] = rows[4, 1] = rows[5, 9] = np.nan
    kernel = va.kernel(lambda rng, row, knots: summary(row, knots))
    check(kernel, va.each(rows), np.linspace(-1, 1, 200))
    assert "lane by lane" not in kernel.explain()
    reciprocal = numba.njit(lambda n: n**-1)
    assert not check(lambda rng: reciprocal(rng.integers(2, 9))).any()
