"""Same seed, same numbers and same final state, however they are drawn."""

import hashlib
from functools import cache, partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

import variates as va
from tests.laws import GROUPS, PAIRS, ROWS, VECTOR_CALLS, Row, catalogue_engine, row_id
from tests.prepared import NAMES, built
from tests.support import MAIN_ENGINES, assert_identical, run_python
from variates.bulk import layout, threads
from variates.engines import CLASSES
from variates.engines.core.lanes import TILE_WORDS, segments
from variates.simd import register_lanes

every_row = pytest.mark.parametrize("row", ROWS, ids=row_id)
# Vector widths, the shortest segments, a column, the twister's block, tiles and the long segments.
BOUNDARIES = [
    2,
    4,
    8,
    16,
    32,
    128,
    256,
    312,
    layout._COLUMN,
    624,
    TILE_WORDS // 2,
    TILE_WORDS,
    2**14,
    2**15,
    2**16,
]
SIZES = sorted({0, *(boundary + step for boundary in BOUNDARIES for step in (-1, 0, 1))})


def assert_same_draws(engine, first, second):
    """Each function gets a generator with the same seed, and returns values."""
    one, other = va.default_rng(7, engine, threads=1), va.default_rng(7, engine, threads=1)
    assert_identical(first(one), second(other))
    assert one.bit_generator.state == other.bit_generator.state


@every_row
def test_python_scalars_equal_bulk(row, engine):
    assert_same_draws(
        engine,
        lambda rng: np.array([row.draw(rng) for _ in range(3001)], row.dtype),
        lambda rng: row.draw(rng, size=3001),
    )


@cache
def _jitted(row):
    """A loop of scalar draws and then an array draw, as a user would write them."""
    arguments = [*map(repr, row.parameters), *(f"{name}={name}" for name in row.keywords)]
    source = f"""def draw(rng, out, singly):
        for i in range(singly):
            out[i] = rng.{row.law}({", ".join(arguments)})
        out[singly:] = rng.{row.law}({", ".join([*arguments, "size=len(out) - singly"])})
        return out"""
    namespace = dict(row.keywords)
    exec(source, namespace)
    return njit(namespace["draw"])


def _engines_in_turn():
    """Each pair compiles for a second, so by default each row is tried on one engine."""
    for i, row in enumerate(ROWS):
        for k, engine in enumerate(MAIN_ENGINES):
            marks = [pytest.mark.slow] * (i > 0 and i % len(MAIN_ENGINES) != k)
            yield pytest.param(row, engine, marks=marks, id=f"{engine}-{row_id(row)}")


@pytest.mark.parametrize(("row", "engine"), [*_engines_in_turn()])
def test_jitted_scalars_and_arrays_equal_bulk(row, engine):
    out = row.draw(va.default_rng(0), size=150_001)
    assert_same_draws(
        engine, lambda rng: _jitted(row)(rng, out, 140_001), lambda rng: row.draw(rng, size=out.size)
    )


@every_row
def test_chunks_around_every_boundary_equal_bulk(row, engine):
    assert_same_draws(
        engine,
        lambda rng: np.concatenate([row.draw(rng, size=size) for size in SIZES]),
        lambda rng: row.draw(rng, size=sum(SIZES)),
    )


@pytest.mark.parametrize("law", ["random", "standard_normal"])
def test_every_segment_length_at_every_alignment(engine, law):
    sizes = sorted({lanes * length + 7 for lanes in (4, 8, 16) for length in segments(lanes)})
    expected = getattr(va.default_rng(7, engine), law)(sum(sizes))
    rng, out = va.default_rng(7, engine), np.empty(sum(sizes))
    for piece in np.split(out, np.cumsum(sizes)):
        getattr(rng, law)(out=piece)
    assert_identical(out, expected)


@settings(max_examples=40)
@given(row=st.sampled_from(ROWS), sizes=st.lists(st.integers(0, 20_000), min_size=1, max_size=6))
def test_any_chunks_equal_bulk(engine, row, sizes):
    assert_same_draws(
        engine,
        lambda rng: np.concatenate([row.draw(rng, size=size) for size in sizes]),
        lambda rng: row.draw(rng, size=sum(sizes)),
    )


def assert_threads_change_nothing(row, engine, size, counts, parameters=()):
    def draw(count):
        rng = va.default_rng(7, engine, threads=count)
        row.draw(rng)  # leaves half of a pair waiting
        return row.draw(rng, *parameters, size=size), rng.bit_generator.state

    expected, state = draw(1)
    for values, final_state in map(draw, counts):
        assert np.array_equal(values, expected)
        assert final_state == state


def smallest_part(engine):
    return max(threads.SMALLEST_PART, CLASSES[engine].machine.jumps.cost)


@every_row
def test_threads_equal_one_thread(row, engine):
    assert_threads_change_nothing(row, engine, 3 * smallest_part(engine) + 1, (2, 3))


@pytest.mark.parametrize("step", [-1, 0, 1])
def test_threads_around_their_threshold_and_across_rounds(engine, step, monkeypatch):
    row, part = Row("standard_normal", (), None, "box-muller"), smallest_part(engine)
    monkeypatch.setattr(threads, "_ROUND", part)
    monkeypatch.setattr(threads, "_WORK_BEFORE_POOL", 0)
    for size in (2 * part + step, 4 * part + step):
        assert_threads_change_nothing(row, engine, size, (2, None))


@given(count=st.integers(2, 10**9), busy=st.integers(1, 64), least=st.integers(2, 2**21))
def test_parts_begin_at_even_places_and_none_is_empty(count, busy, least):
    count += 2 * busy
    borders = np.array([*threads._part_offsets(count, busy, least), count])
    assert borders[0] == 0
    assert not (borders[:-1] % 2).any()
    assert np.diff(borders).min() >= max(2, min(least, count // busy) - 1)


def test_many_parts_equal_one_thread(engine, monkeypatch):
    monkeypatch.setattr(threads, "_SPARE_PART", 0)
    row = Row("standard_normal", (), None, "box-muller")
    assert_threads_change_nothing(row, engine, 9 * smallest_part(engine) + 2, (2, 3))


def test_a_large_fill_does_use_threads(engine, monkeypatch):
    rounds = []
    fill_round = threads._fill_round
    monkeypatch.setattr(threads, "_fill_round", lambda *job: (rounds.append(job[-1]), fill_round(*job)))
    va.default_rng(1, engine, threads=2).random(2 * smallest_part(engine))
    assert rounds == [2]


@pytest.mark.parametrize("row", [row for row in ROWS if row.parameters], ids=row_id)
def test_repeated_parameters_equal_scalar_ones(row, engine):
    repeated = [np.full(9001, parameter) for parameter in row.parameters]
    assert_same_draws(engine, lambda rng: row.draw(rng, *repeated), lambda rng: row.draw(rng, size=9001))


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (Row("normal", (0.0,), None, "box-muller"), [1.0, -5.0, 7.0]),
        (Row("integers", (5,), None), [5, 2**40, 2**32]),
        (Row("integers", (5,), None), [2**33, 2**40, 2**62]),
    ],
    ids=["pairs", "mixed word counts", "two words"],
)
def test_varying_parameters(row, column):
    assert_same_draws(
        "xoshiro256++",
        lambda rng: np.array([[row.draw(rng, x) for x in column] for _ in range(3001)]),
        lambda rng: row.draw(rng, column, size=(3001, 3)),
    )
    assert_threads_change_nothing(row, "xoshiro256++", (300_001, 3), (2, 3), (column,))


every_group = pytest.mark.parametrize("rows", GROUPS.values(), ids=GROUPS)


@every_group
def test_catalogue_scalars_chunks_and_arrays_equal_bulk(rows):
    """Each lane of a vector gets another row's parameters, and so another regime."""
    engine, count = catalogue_engine(rows[0]), 300 if rows[0].is_slow else 3000
    for row in rows:
        sizes = [1, 7, 33, 1025, *([] if row.is_slow else [8191, 20_000])]
        assert_same_draws(
            engine,
            lambda rng, row=row, sizes=sizes: np.concatenate(
                [
                    np.array([row.draw(rng) for _ in range(count)], row.dtype),
                    *(row.draw(rng, size=n) for n in sizes),
                ]
            ),
            lambda rng, row=row, sizes=sizes: row.draw(rng, size=count + sum(sizes)),
        )
    mixed = [rows[k] for k in np.random.default_rng(1).integers(len(rows), size=count)]
    columns = [np.array(column) for column in zip(*(row.parameters for row in mixed), strict=True)]
    assert_same_draws(
        engine,
        lambda rng: np.array([row.draw(rng) for row in mixed], rows[0].dtype),
        lambda rng: rows[0].draw(rng, *columns, size=count),
    )


@every_group
@pytest.mark.thinned(2)
def test_catalogue_in_jitted_code_equals_python(rows):
    first = rows[0]
    given = [f"{name}=given[{k}]" for k, name in enumerate(first.names)]
    arguments = ", ".join([*given, *(f"{name}={name}" for name in first.keywords)])
    namespace = dict(first.keywords)
    exec(
        f"""def draw(rng, out, given):
        for i in range(len(out)):
            out[i] = rng.{first.law}({arguments})
        return out""",
        namespace,
    )
    draw = njit(namespace["draw"], fastmath=True)
    for row in rows:
        expected = row.draw(va.default_rng(7, catalogue_engine(row)), size=300 if row.is_slow else 30_000)
        assert_identical(
            draw(va.default_rng(7, catalogue_engine(row)), expected * 0, row.parameters), expected
        )


@pytest.mark.parametrize("group", ["poisson-1-", "gig-3-", "standard_gamma-1-"])
def test_tables_rounds_and_retries_on_threads(group):
    assert_threads_change_nothing(GROUPS[group][0], "xoshiro256++", 3 * threads.SMALLEST_PART + 1, (2, 3))


def digest(draw, engine):
    rng = va.default_rng(7, engine)
    return hashlib.sha256(draw(rng).tobytes() + rng.bytes(8)).hexdigest()[:16]


def a_few_digests():
    """Each kind of lanes in an engine, and a law that has tables and rare branches."""
    engines = [*MAIN_ENGINES, "pcg64", "philox"]
    return [
        *(digest(lambda rng: rng.standard_normal(20_003), engine) for engine in engines),
        digest(lambda rng: rng.random(20_003, np.float32), "xoshiro256++"),
    ]


def digests():
    """One for each engine and row, and for each call of the methods that work on whole arrays."""
    return {
        **{
            f"{engine} {row.id}": digest(partial(row.draw, size=101 if row.is_slow else 20_003), engine)
            for row, engine in PAIRS
        },
        **{name: digest(partial(call, size=101), "xoshiro256++") for name, call in VECTOR_CALLS.items()},
        **{
            f"sampler {name}": digest(lambda rng, name=name: rng.sample(built(name), 2003), "xoshiro256++")
            for name in NAMES
        },
        "permutation": digest(lambda rng: rng.permutation(20_003), "xoshiro256++"),
        "distinct": digest(lambda rng: rng.choice(4, 3, False, [0.1, 0.2, 0.3, 0.4]), "xoshiro256++"),
    }


@pytest.mark.slow  # .ci/no-fma checks the pinned values on such a CPU
def test_other_cpus_give_the_same_bits(tmp_path):
    """A generic CPU has no wide vectors and no fused multiply-add, and takes other paths through our code."""
    code = "from tests.bulk.test_contract import digests; print(digests())"
    elsewhere = run_python(code, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="", NUMBA_CACHE_DIR=tmp_path)
    assert elsewhere.strip() == str(digests())


@pytest.mark.parametrize("draws", [a_few_digests, pytest.param(digests, marks=pytest.mark.slow)])
@pytest.mark.parametrize("lanes", [lanes for lanes in (4, 8) if lanes != register_lanes()])
def test_code_for_other_register_widths_gives_the_same_bits(lanes, draws, tmp_path):
    """LLVM splits vectors that are too wide, so any machine can run the paths meant for AVX2 and AVX-512."""
    code = f"""
        import numba.core.codegen as codegen
        real = codegen.get_host_cpu_features
        codegen.get_host_cpu_features = lambda: "{"+avx512f" if lanes == 8 else "+avx2"}"
        from variates.simd import register_lanes
        assert register_lanes() == {lanes}
        codegen.get_host_cpu_features = real
        from tests.bulk.test_contract import {draws.__name__} as draws
        print(draws())
    """
    assert run_python(code, NUMBA_CACHE_DIR=tmp_path).strip() == str(draws())


@pytest.mark.parametrize(
    ("law", "parameters", "dtype"),
    [
        ("poisson", (4.0,), np.int8),
        ("poisson", (1e3,), int),
        ("poisson", (3e9,), int),
        ("binomial", (2**31 + 9, 1 - 4e-9), int),
        ("beta", (1.0, 0.3), float),
        ("negative_binomial", (1.0, 0.1), int),
    ],
)
def test_tables_and_second_passes_equal_the_plain_loop(law, parameters, dtype):
    """A fill with array parameters has neither."""
    for size in (255, 256, 1000, 1024 + 8, 20_000):
        columns = [np.full(size, parameter) for parameter in parameters]
        assert_same_draws(
            "xoshiro256++",
            lambda rng, size=size: getattr(rng, law)(*parameters, size=size, dtype=dtype),
            lambda rng, columns=columns: getattr(rng, law)(*columns, dtype=dtype),
        )
