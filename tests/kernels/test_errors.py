"""What is refused while compiling, and what a path raises."""

import importlib
import math
import pickle
import random
import statistics

import numba
import numpy as np
import pytest
from scipy import special

import variates as va
from tests.kernels.support import in_lanes

SHARED_RNG, TABLE, CORNERS = va.default_rng(1), np.arange(5.0), [0, 2]


def with_try(rng):
    try:  # refused
        return 1.0
    except ValueError:
        return 2.0


def with_append(rng):
    items = []
    items.append(1.0)  # refused


def writes_shared(rng):
    TABLE[0] = 1.0  # refused


def falls_off_the_end(rng):  # refused
    if rng.random() < 0.5:
        return 1.0


def swaps_arrays(rng):
    x = np.zeros(2)
    for _ in range(3):
        y = np.ones(2)
        y[0] = x[1]  # refused
        x = y


def none_or_number(rng):
    best = None
    if rng.random() < 0.5:
        best = 1.0
    return best + 1  # refused


def recurses(rng):
    return recurses(rng) if rng.random() < 0.5 else 0  # refused


@numba.njit
def hides_a_draw():
    return np.random.random()


@numba.njit(fastmath=True)
def hides_a_draw_from_inlining():
    return hides_a_draw()


@numba.njit
def shuffles(rng):
    return rng.permutation(3)[0]


REFUSED = [
    (with_try, "`try`", "with `if`"),
    (with_append, "no `append`", "np.zeros"),
    (writes_shared, "shared by all paths", "each"),
    (falls_off_the_end, "None", "each `return`"),
    (swaps_arrays, "`x` may be either of two arrays", r"x\[:\] = y"),
    (none_or_number, "`best` is", "one kind of value"),
    (recurses, "calls itself", "loop"),
    (lambda rng: sum(x for x in TABLE), "comprehension", "`for` loop"),
    (lambda rng: rng.normal(size=3), "no `size`", "one value at a time"),
    (lambda rng: rng.normal(TABLE), "loc must be a number", "one value at a time"),
    (lambda rng: rng.normal(sigma=1), "unexpected keyword", "loc=0.0, scale=1.0"),
    (lambda rng: rng.normal(method="polar"), "method must be one of", ""),
    (lambda rng: rng.dirichlet(TABLE), "no `dirichlet`", "standard_gamma"),
    (lambda rng: rng.multivariate_t(TABLE, TABLE), "shape must be a two-dimensional", "Pass it"),
    (lambda rng: rng.wishart(3, TABLE), "scale must be a two-dimensional", "Pass it"),
    (lambda rng: rng.vonmises_fisher(1.0), "mu must be a tuple", "one row"),
    (lambda rng: rng.uniform_direction(3, dtype=np.float32), "float64", "dtype"),
    (lambda rng: rng.choice(5, axis=1), "no `axis`", "column"),
    (lambda rng: rng.categorical(2.0), "weights must be a tuple", "one row"),
    (lambda rng: np.random.normal(), "not this path's", "first argument"),
    (lambda rng: random.random(), "not this path's", "first argument"),
    (lambda rng: SHARED_RNG.random(), "not this path's", "first argument"),
    (lambda rng: hides_a_draw(), "not this path's", "first argument"),
    (lambda rng: shuffles(rng), "no `permutation`", "lane by lane"),
    (lambda rng: print(1), "cannot call `print`", "py_func"),
    (lambda rng: np.cumsum(TABLE), "cannot call `cumsum`", "loop"),
    (lambda rng: TABLE * 2, "got an array", "loop"),
    (lambda rng: np.zeros((3, 3))[[0, 2]], "index cannot be a list", "integers"),
    (lambda rng: np.zeros((3, 3))[CORNERS[:]], "index cannot be a list", "integers"),
    (lambda rng: [1.0, 2.0], "not a list of 2", "return a, b"),
    (lambda rng: TABLE == "a", "got an array", ""),
    (lambda rng: special.erf(0.5), "cannot call `erf`", "math.erf"),
    (lambda rng: hides_a_draw_from_inlining(), "not this path's", "first argument"),
    (lambda rng: TABLE[rng.random()], "must be an integer", "int"),
    (lambda rng: TABLE[1, 2], "cannot take 2 indices", ""),
    (lambda rng: np.zeros(rng.integers(1, 4))[0], "same for all paths", "greatest"),
    (lambda rng: np.zeros(3), "not an array", "each"),
    (lambda rng: 2 * rng.random(dtype=np.float32), "float32", r"float\(\.\.\.\)"),
    (lambda rng: rng.random() * 1j, "number is needed", ""),
    (lambda rng: rng.integers(2) + 10**30, "does not fit", "float"),
    (lambda rng: undefined_name, "not defined", ""),  # noqa: F821
    (lambda rng: math.expo(1), "no attribute `expo`", ""),
    (lambda rng: float("one"), "not a number", ""),
    (lambda rng: np.zeros(2, "floaty")[0], "dtype", "float64"),
]


@pytest.mark.parametrize(("function", "problem", "advice"), REFUSED, ids=[x[1] for x in REFUSED])
def test_a_refusal_has_the_place_and_a_way_out(function, problem, advice):
    rng = va.default_rng(1)
    with pytest.raises(TypeError, match=f"(?s){problem}.*{__file__}.*{advice}") as raised:
        va.kernel(function)(rng, size=4)
    with open(__file__) as file:
        lines = file.readlines()[function.__code__.co_firstlineno - 1 :]
    offset = (
        0 if function.__name__ == "<lambda>" else next(k for k, x in enumerate(lines) if "# refused" in x)
    )
    line = function.__code__.co_firstlineno + offset
    assert f"line {line}, in {function.__name__}\n    {lines[offset].strip()}" in str(raised.value)
    assert rng.state == va.default_rng(1).state
    assert type(pickle.loads(pickle.dumps(raised.value))) is TypeError


def test_a_function_without_source_is_refused():
    with pytest.raises(TypeError, match="has not kept the source"):
        va.kernel(eval("lambda rng: 1.0"))(va.default_rng(1), size=1)


def test_a_file_that_was_edited_after_its_import_is_never_compiled(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    source = (
        "import variates as va\n@va.kernel\ndef made(rng):\n    return {0}\ndef plain(rng):\n    return {0}\n"
    )
    for name in ("edited_first", "edited_second"):
        (tmp_path / f"{name}.py").write_text(
            source.format(1.0).replace("@va.kernel", "@va.kernel" * (name == "edited_first"))
        )
    first, second = map(importlib.import_module, ("edited_first", "edited_second"))
    for module in (first, second):
        (tmp_path / f"{module.__name__}.py").write_text(source.format(2.0))
    assert first.made(va.default_rng(1), size=1) == 1.0
    with pytest.raises(TypeError, match="has changed since"):
        va.kernel(second.plain)(va.default_rng(1), size=1)


class RuinError(Exception):
    pass


@numba.njit
def strict_root(x):
    if x < 0:
        raise ArithmeticError("no root of", x)
    return np.cbrt(np.array([x]))[0]


@va.kernel
def hazardous(rng, kind, is_bad, table):
    """Lower paths take longer to reach their error."""
    x = -1.0 if is_bad else 1.0
    while rng.random() < 0.9:
        pass
    if kind == 0:
        return rng.normal(0.0, x)
    if kind == 1:
        return table[int(3 - 3 * x)]
    if kind == 2:
        return 1 / (x + 1)
    if kind == 3 and is_bad:
        raise RuinError(f"capital {{is}} {x:.2f}, {kind!r}")
    if kind == 4:
        assert not is_bad, "impossible"
    if kind == 5:
        return int(math.sqrt(x))
    if kind == 6:
        if not is_bad:
            found = 1.0
        return found
    if kind == 7 and is_bad:
        raise KeyError(kind, x, "other")
    if kind == 8:
        return np.zeros(20)[int(-21 * is_bad)]
    return strict_root(x) if kind == 9 else 0.0


FAILURES = [
    (ValueError, r"scale must be a finite float64 of at least 0, got -1.0 \(path 1234\)"),
    (IndexError, r"index 6 is out of range for the length 5 \(path 1234\)"),
    (ZeroDivisionError, r"division by zero \(path 1234\)"),
    (RuinError, r"capital {is} -1.00, 3 \(path 1234\)"),
    (AssertionError, r"impossible \(path 1234\)"),
    (ValueError, r"NaN to an integer \(path 1234\)"),
    (UnboundLocalError, r"`found` is read before it is set \(path 1234\)"),
    (KeyError, r"\(7, -1.0, 'other'\)"),
    (IndexError, r"index -21 is out of range for the length 20 \(path 1234\)"),
    (ArithmeticError, r"\('no root of', -1.0\)"),
]


@pytest.mark.parametrize("kind", range(len(FAILURES)))
@pytest.mark.parametrize("threads", [1, 4])
def test_the_lowest_failed_path_is_named(kind, threads):
    (error, message), rng = FAILURES[kind], va.default_rng(1, threads=threads)
    is_bad = np.arange(50_000) >= 1234
    hazardous(rng, kind, va.each(is_bad[:1000]), TABLE)
    with pytest.raises(error, match=message) as raised:
        hazardous(rng, kind, va.each(is_bad), TABLE)
    assert type(raised.value) is error
    (note,) = raised.value.__notes__
    assert "is path 1234" in note
    assert "rng.stream(2234)" in note
    assert f'"{__file__}", line' in note


@pytest.mark.parametrize("threads", [1, 4])
def test_an_error_in_objmode_names_its_path(threads):
    with pytest.raises(statistics.StatisticsError, match=r"\(path 700\)"):
        THROUGH_PYTHON(va.default_rng(1, threads=threads), va.each(700.0 - np.arange(5000)))


def in_python(x):
    statistics.geometric_mean([x - 0.5])


@numba.njit
def through_python(x):
    with numba.objmode():
        in_python(x)
    return x


THROUGH_PYTHON = va.kernel(lambda rng, x: through_python(x))


def test_a_failure_ends_higher_paths_that_would_never_end():
    @va.kernel
    def path(rng, number):
        while number > 40 or rng.random() < 0.999:
            pass
        return 1 // (number - 40)

    with pytest.raises(ZeroDivisionError, match="path 40"):
        path(va.default_rng(1), va.each(np.arange(10_000)))


def test_a_shared_parameter_is_checked_only_if_a_path_draws():
    @va.kernel
    def path(rng, chance, terms, nothing):
        if rng.random() < chance:
            return rng.erlang(terms, method="convolution") + nothing[0] + 1 // len(nothing)
        return 0.0

    assert not path(va.default_rng(1), 0.0, 10**17, np.empty(0), size=100).any()
    first = next(i for i in range(100) if va.default_rng(1).stream(i).random() < 0.1)
    with pytest.raises(ValueError, match=rf"k must be an integer from 1 to 100000.*\(path {first}\)"):
        path(va.default_rng(1), 0.1, 10**17, np.empty(0), size=100)


@pytest.mark.parametrize("lanes", [2, 32])
def test_no_lane_writes_outside_its_row(lanes):
    @va.kernel
    def path(rng, row, place):
        if place != 99:
            row[place] = 1.0
        return 2.0

    memory, out = np.zeros((9, 5)), np.zeros(9)
    with in_lanes(lanes):
        path(va.default_rng(1), va.each(memory[1:6, 1:4]), va.each([0, 99, -1, 99, 1]), out=out[2:7])
        with pytest.raises(IndexError, match="path 0"):
            path(va.default_rng(1), va.each(memory[1:6, 1:4]), va.each([3, -4, 10**12, 4, -(2**63)]))
    assert np.argwhere(memory).tolist() == [[1, 1], [3, 3], [5, 2]]
    assert out.tolist() == [0, 0, 2, 2, 2, 2, 2, 0, 0]


def test_a_refusal_is_not_buried_under_the_compiler_s_frames():
    with pytest.raises(TypeError, match="cannot call `unique`") as refusal:
        va.kernel(lambda rng: np.unique(np.zeros(3))[0])(va.default_rng(1), size=3)
    assert [frame for frame in refusal.traceback if "translation" in frame.path.parts] == []
