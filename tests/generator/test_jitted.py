"""The generator inside a user's @njit function."""

import gc
import re
import sys

import numpy as np
import pytest
from numba import njit
from numba.core.errors import TypingError

import variates as va
from tests.support import assert_identical, run_python


def assert_same_as_in_python(function, *arguments, **options):
    jitted, plain = va.default_rng(1), va.default_rng(1)
    results = njit(function, **options)(jitted, *arguments), function(plain, *arguments)
    for ours, expected in zip(*results, strict=True):
        assert_identical(ours, expected)
    assert jitted.bit_generator.state == plain.bit_generator.state


def test_sizes_keywords_and_dtypes():
    def draws(rng, n):
        return (
            rng.random((n, 2), np.float32),
            rng.random(size=()),
            rng.normal(scale=2, size=n, loc=1),
            rng.normal(size=None),
            rng.standard_exponential(n, method="inv"),
            rng.integers(n),
            rng.integers(1, 6, n, np.int8, True),
            rng.integers(2, size=n, dtype=np.bool_),
            rng.bytes(n),
            rng.bit_generator.random_raw(n),
        )

    assert_same_as_in_python(draws, 11)


def test_array_parameters_and_out():
    def draws(rng, column, row):
        out = np.zeros((4, 6))
        rng.normal(row, column, out=out[:, ::2])
        return (
            out,
            rng.normal(column, row),
            rng.normal(row, 2),
            rng.normal([1.0, 2.0], (3, 4.5)),
            rng.normal(np.array(1.0)),
            rng.normal(1, 2, out=np.empty((2, 3)).T),
            rng.integers(row, 2**40, size=(2, 3)),
            rng.random(out=np.empty(5)),
        )

    assert_same_as_in_python(draws, np.arange(4.0)[:, None], np.arange(3, dtype=np.int32))


def test_a_large_fill_goes_through_threads():
    assert_same_as_in_python(lambda rng: (rng.standard_normal(10**6 + 1),), nogil=True)


@pytest.mark.parametrize("method", ["box-muller", "inversion"])
def test_a_method_chosen_at_run_time(method):
    assert_same_as_in_python(
        lambda rng, name: (rng.normal(method=name), rng.normal(size=3, method=name)), method
    )


def test_fastmath_changes_neither_values_nor_checks():
    @njit(fastmath=True)
    def draws(rng, scale, out):
        for row in out:
            row[0] = rng.normal(0.3, scale, method="inversion")
            row[1] = rng.uniform(0.1, scale)
            row[2] = rng.exponential(scale, method="inversion")
        return out

    expected = draws.py_func(va.default_rng(1), 1.7, np.empty((2000, 3)))
    assert_identical(draws(va.default_rng(1), 1.7, np.empty((2000, 3))), expected)
    with pytest.raises(ValueError, match=r"scale .* got nan"):
        draws(va.default_rng(1), np.nan, expected)


@pytest.mark.parametrize(
    "seed",
    [5, 2**40, np.uint64(2**64 - 1), (1, 2), (1, np.uint64(2**63 + 1)), np.array([1, 2**40])],
    ids=repr,
)
def test_seeds_mean_the_same(seed):
    @njit
    def make(seed):
        return (
            va.default_rng(seed),
            va.default_rng(seed, engine="mrg32k3a"),
            va.Generator(va.MT19937(seed), 2),
        )

    for made, expected in zip(make(seed), make.py_func(seed), strict=True):
        assert (made.bit_generator.state, made.threads) == (expected.bit_generator.state, expected.threads)


def test_no_seed_means_fresh_entropy():
    draw = njit(lambda: va.default_rng().random())
    assert draw() != draw()


def test_one_object_in_both_worlds(engine):
    rng = va.default_rng(1, engine)
    same, its_engine, value = njit(lambda rng: (rng, rng.bit_generator.advance(-3).advance(3), rng.random()))(
        rng
    )
    assert same is rng
    assert its_engine is rng.bit_generator
    assert [value, rng.random()] == va.default_rng(1, engine).random(2).tolist()


def test_a_generator_made_in_jitted_code_outlives_the_call():
    rng = njit(lambda: va.default_rng(1))()
    gc.collect()
    draw = njit(lambda rng: rng.random())
    assert [draw(rng), rng.random(), draw(rng)] == va.default_rng(1).random(3).tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda rng, x: rng.normal(0, x), "scale .* got -1.0"),
        (lambda rng, x: rng.normal(0, np.array([1.0, x])), "scale .* got -1.0"),
        (lambda rng, x: rng.random(x), "size must not be negative, got -1"),
        (lambda rng, x: rng.normal(np.ones(2), np.ones(3)), r"scale has the shape \(3,\)"),
        (lambda rng, x: rng.random(2, out=np.empty(3)), "size must match"),
        (lambda rng, x: rng.normal(method="polar"[:x]), "method must be one of .* got 'pola'"),
        (lambda rng, x: va.default_rng(x), "seed must be at least 0"),
    ],
)
def test_bad_values_raise_and_change_nothing(call, message):
    rng = va.default_rng(1)
    with pytest.raises(ValueError, match=message):
        njit(call)(rng, -1)
    assert rng.bit_generator.state == va.default_rng(1).bit_generator.state


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda rng: rng.normal("a"), "loc must be a real number"),
        (lambda rng: rng.normal(mean=1), "mean"),
        (lambda rng: rng.random(2.5), "size must be an integer"),
        (lambda rng: rng.random(dtype=np.int8), "dtype must be one of"),
        (lambda rng: rng.random(out=np.empty(2, np.float32)), "out must have the dtype"),
    ],
)
def test_bad_types_are_named_while_compiling(call, message):
    with pytest.raises(TypingError, match=message):
        njit(call)(va.default_rng(1))


def test_errors_can_be_caught_in_jitted_code():
    def guarded(rng, scale):
        try:
            return rng.normal(0, scale), rng.normal(0, scale, 3).sum()
        except Exception:
            return -1.0, rng.random()

    assert_same_as_in_python(guarded, -1.0)


def test_a_scalar_draw_inlines_and_counts_no_references():
    @njit
    def walk(rng, steps):
        position = 0.0
        for step in range(steps):
            position += rng.normal(position, step + 1.0) * rng.random()
        return position

    walk(va.default_rng(1), 3)
    name = walk.overloads[walk.signatures[0]].fndesc.llvm_func_name
    body = re.search(rf"define [^\n]*@{name}\(.*?\n}}", walk.inspect_llvm(walk.signatures[0]), re.S)[0]
    callees = re.findall(r"call [^@\n]*@(\S+?)\(", body)
    assert any("finish" in callee for callee in callees)
    assert [callee for callee in callees if not re.search("^llvm|finish|refuse", callee)] == []


@pytest.mark.parametrize("times", [300, pytest.param(3000, marks=pytest.mark.slow)])
def test_nothing_leaks(times):
    code = """
        import gc, sys, tracemalloc
        import numpy as np, variates as va
        from numba import njit
        from numba.core.runtime import rtsys

        @njit
        def use(rng, scale):
            made = va.default_rng((1, 2))
            return rng, made, rng.bit_generator, rng.bytes(3), made.normal(np.ones(2), scale), rng.random(2)

        scalar = njit(lambda rng: rng.random())
        rng = va.default_rng(1)

        def run(times):
            for _ in range(times):
                use(rng, 1.0)
            for _ in range(334 * times):
                scalar(rng)
            gc.collect()
            sys._clear_type_cache()  # it keeps some of the names that Numba looks up
            stats = rtsys.get_allocation_stats()
            return tracemalloc.get_traced_memory()[0], stats.mi_alloc - stats.mi_free

        run(1)
        tracemalloc.start()
        before, after = run(10), run(int(sys.argv[1]))
        print(after[0] - before[0], after[1] - before[1])
    """
    grown, unfreed = map(int, run_python(code, times, NUMBA_NRT_STATS=1).split())
    assert grown < 10_000
    assert unfreed == 0


def test_passing_a_generator_keeps_its_reference_count():
    rng, identity = va.default_rng(1), njit(lambda rng: rng)
    identity(rng)
    gc.collect()
    count = sys.getrefcount(rng)
    for _ in range(100):
        identity(rng)
    assert sys.getrefcount(rng) == count


def test_a_users_function_can_be_cached(tmp_path):
    (tmp_path / "model.py").write_text(
        """import numpy as np, variates as va
from numba import njit

@njit(cache=True)
def simulate(rng, scale):
    own = va.default_rng(2, engine="mt19937")
    return rng.normal(0, scale) + rng.standard_normal(10**6).sum() + own.exponential(np.ones(3)).sum()
"""
    )
    code = """
        import warnings; warnings.simplefilter("error")
        import model, variates as va
        print(model.simulate(va.default_rng(1), 1.0), len(model.simulate.stats.cache_hits))
        try:
            model.simulate(va.default_rng(1), -1.0)
        except ValueError as error:
            print(str(error).split()[0])
    """
    first, second = (run_python(code, cwd=tmp_path).split() for _ in range(2))
    assert first[1:] == ["0", "scale"]
    assert second == [first[0], "1", "scale"]
