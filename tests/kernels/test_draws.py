"""Each draw in a kernel is the single draw of that path's child, bit for bit."""

import linecache

import numpy as np
import pytest

import variates as va
from tests.kernels.support import assert_same_bits, by_python, check
from tests.laws import KEYWORD_ONLY, PAIRS
from tests.prepared import NAMES, built
from variates.generator.methods import SCALAR_LAWS

ROWS = list({row.id: row for row, _ in PAIRS}.values())
EACH_METHOD = list(
    {(x.law, x.method or next(iter(SCALAR_LAWS[x.law].methods))): x for x in ROWS[::-1]}.values()
)
PATHS = 43


def groups(rows, size):
    return [pytest.param(rows[k : k + size], id=rows[k].id) for k in range(0, len(rows), size)]


def drawing(rows):
    """A function of `is_taken` and a tuple of parameters for each row. It draws in some paths only."""
    lines = ["def path(rng, is_taken, *given):"]
    for k, row in enumerate(rows):
        names = [f"{name}=" if row.law in KEYWORD_ONLY else "" for name in row.names]
        arguments = [f"{name}given[{k}][{j}]" for j, name in enumerate(names)]
        arguments += [f"{name}={getattr(x, '__name__', x)!r}" for name, x in row.keywords.items()]
        exact = "float" if SCALAR_LAWS[row.law].dtypes[0].kind == "f" else "int"
        lines.append(f"    x{k} = {exact}(rng.{row.law}({', '.join(arguments)})) if is_taken else 0")
    lines.append(f"    return {', '.join(f'x{k}' for k in range(len(rows)))}, rng.random()")
    name, source, made = f"<draws {rows[0].id}>", "\n".join(lines) + "\n", {}
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    exec(compile(source, name, "exec"), made)
    return va.kernel(made["path"])


def check_rows(rows, are_varying, rng):
    """Paths that do not draw get parameters that would raise or hang."""
    rows = [
        row
        for row in rows
        if row.dtype != np.uint64
        and all(abs(x) < 2**63 or x % 1 != 0 or isinstance(x, float) for x in row.parameters)
    ]
    is_taken, kernel = np.arange(PATHS) % 5 != 1, drawing(rows)

    def varying(value):
        nonsense = [np.nan, -1e300, np.inf, 1e18] if isinstance(value, float) else [-(2**63), 2**62]
        return va.each(np.where(is_taken, value, np.resize(nonsense, PATHS)))

    given = [tuple(map(varying, row.parameters)) if are_varying else row.parameters for row in rows]
    got = kernel(rng(), va.each(is_taken), *given)
    expected = by_python(kernel, rng(), va.each(is_taken), *(row.parameters for row in rows), size=PATHS)
    for column, wanted in zip(got, zip(*expected, strict=True), strict=True):
        assert_same_bits(column, wanted)


def test_the_rows_hold_every_method():
    assert len(EACH_METHOD) == sum(len(law.methods) for law in SCALAR_LAWS.values())


@pytest.mark.parametrize("rows", groups(EACH_METHOD, 8))
def test_every_method_with_parameters_that_differ_by_path(rows):
    check_rows(rows, True, lambda: va.default_rng(1))


@pytest.mark.slow
@pytest.mark.parametrize("rows", groups(ROWS, 6))
@pytest.mark.parametrize("are_varying", [False, True])
def test_every_range_of_parameters_in_a_twin(rows, are_varying):
    check_rows(rows, are_varying, lambda: va.default_rng(1, "mrg32k3a").antithetic())


@va.kernel
def mixed(rng, top):
    """Draws that take one word, two, a half, and the engine's own uniform."""
    total = 0.0
    while rng.random() < 0.8:
        total += rng.normal(method="box-muller") if rng.random() < 0.5 else rng.exponential()
    return total, rng.integers(0, top), rng.standard_normal(method="box-muller"), rng.gamma(2.5)


@pytest.mark.parametrize(
    "engine",
    [
        pytest.param(
            x, marks=() if x in ("xoshiro256++", "mrg32k3a", "mt19937", "randu") else pytest.mark.slow
        )
        for x in va.engines.ENGINES
    ],
)
def test_every_engine_and_its_twin(engine):
    tops = va.each(np.resize([6, 2**32, 2**32 + 1, 2**62], 300))
    for make in (lambda: va.default_rng(5, engine), lambda: va.default_rng(5, engine).stream(3).antithetic()):
        expected = by_python(mixed, make(), tops, size=300)
        for column, wanted in zip(mixed(make(), tops), zip(*expected, strict=True), strict=True):
            assert_same_bits(column, wanted)


def test_rare_branches_of_the_ziggurat_are_reached():
    def path(rng):
        return rng.standard_normal(), rng.standard_exponential(), rng.poisson(50.0)

    check(path, size=5000)


def test_parameters_that_vary_within_one_vector_take_different_branches():
    def path(rng, mean):
        return rng.poisson(mean), rng.gamma(mean), rng.binomial(int(mean) + 1, 0.3), rng.beta(mean, 2.0)

    check(path, va.each(np.geomspace(1e-3, 1e6, 37)[np.arange(37) * 10 % 37]))


@va.kernel
def from_singles(rng, sampler):
    first = rng.sample(sampler) if rng.random() < 0.6 else -1
    return first, rng.sample(sampler), rng.random()


@va.kernel
def from_vectors(rng, sampler, row):
    for _ in range(10):
        vector = rng.sample(sampler)
        if rng.random() < 0.3:
            row[: len(vector)] = vector
            break
    return rng.sample(sampler)[-1]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.thinned(2)
def test_every_prepared_sampler(name):
    sampler = built(name)
    if sampler.dim is None:
        check(from_singles, sampler)
        return
    rows, expected_rows = np.zeros((2, PATHS, 3))
    got = from_vectors(va.default_rng(1).antithetic(), sampler, va.each(rows))
    expected = by_python(
        from_vectors, va.default_rng(1).antithetic(), sampler, va.each(expected_rows), size=PATHS
    )
    assert_same_bits(got, expected)
    assert_same_bits(rows, expected_rows)


def test_a_long_vector_and_one_drawn_into_a_row():
    def path(rng, sampler, row):
        rng.sample(sampler, out=row)
        return sum(rng.sample(sampler)), sampler.dim

    sampler = va.MultivariateNormal(np.arange(150.0), np.eye(150) + 1)
    rows = np.empty((11, 150))
    check(path, sampler, va.each(rows), size=11, engine="mt19937")
    assert_same_bits(va.default_rng(1, "mt19937").stream(4).sample(sampler), rows[4])


def test_choice_from_a_number_an_array_and_a_tuple():
    def path(rng, items):
        return rng.choice(7), rng.choice(items), rng.choice((-1, 1))

    check(path, np.array([2.5, 3.5, 9.0]))


def _by_weight(rng, row, shared):
    own = np.empty(3)
    for k in range(3):
        own[k] = rng.random()
    indices = rng.categorical(row), rng.categorical(own), rng.categorical((row[1], 0, 2 * row[0], False))
    return (
        indices[0],
        indices[1],
        indices[2],
        rng.categorical(shared),
        rng.choice(row, p=(0.25, 0.5, 0, 0.25)),
    )


def test_indices_by_weight_at_every_scale():
    rows = np.resize([1.0, 5e-324, 2.0**1022, 0.3, 1e-290], (PATHS, 1)) * [1, 3, 0, 2]
    check(_by_weight, va.each(rows), np.arange(50, dtype=np.float32), size=PATHS)


@pytest.mark.parametrize("bad", [-1.0, np.nan, np.inf, 0.0])
def test_bad_weights_raise_as_in_python(bad):
    rows, kernel = np.ones((PATHS, 4)), va.kernel(_by_weight)
    rows[20] = 0, bad, 0, 0
    with pytest.raises(ValueError, match="weights must") as in_python:
        va.default_rng(1).categorical(rows[20])
    with pytest.raises(ValueError, match=str(in_python.value)):
        kernel(va.default_rng(1), va.each(rows), np.arange(50, dtype=np.float32))


@pytest.mark.parametrize(
    ("p", "problem"), [([0.5, 0.6], "sum to 1"), ([2, -1.0], "at least 0"), ([1.0], "length")]
)
def test_bad_probabilities_raise(p, problem):
    with pytest.raises(ValueError, match=problem):
        va.kernel(lambda rng, p: rng.choice(2, p=p))(va.default_rng(1), np.array(p), size=3)


def test_a_draw_keeps_its_dtype_when_it_is_returned():
    got = check(lambda rng: (rng.random(dtype=np.float32), rng.bernoulli(0.5, dtype=bool)))
    assert [x.dtype for x in got] == [np.float32, bool]
