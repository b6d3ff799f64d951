"""Sizes, dtypes, broadcasting, `out` and errors, as Python callers meet them."""

import inspect
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import variates as va
from tests.support import assert_identical, words_of

INTEGER_DTYPES = [np.dtype(f"{kind}{size}") for kind in "iu" for size in (1, 2, 4, 8)]


def rng():
    return va.default_rng(1)


@pytest.mark.parametrize(
    "name",
    [name for name, member in vars(np.random.Generator).items() if name[0] != "_" and callable(member)],
)
def test_signature_extends_numpys(name):
    """Any argument of our own goes by name alone."""
    ours = inspect.signature(getattr(rng(), name)).parameters
    try:
        theirs = inspect.signature(getattr(np.random.default_rng(), name)).parameters
    except ValueError:
        pytest.skip("this NumPy does not show its signatures")
    assert [p.name for p in ours.values() if p.kind is not p.KEYWORD_ONLY] == [
        p.name for p in theirs.values() if p.kind is not p.KEYWORD_ONLY
    ]
    for parameter in theirs.values():
        assert ours[parameter.name].default == {"zig": "ziggurat"}.get(parameter.default, parameter.default)


@pytest.mark.parametrize(
    "call",
    [
        lambda g: g.random(),
        lambda g: g.random(dtype=np.float32),
        lambda g: g.random(()),
        lambda g: g.random(np.int8(3), "f4"),
        lambda g: g.random([2, 0]),
        lambda g: g.normal(np.array(1.0), np.float32(2)),
        lambda g: g.normal([1], 2),
        lambda g: g.normal([[1], [2]], [1, 2, 3]),
        lambda g: g.normal([1, 2], size=np.array([3, 2])),
        lambda g: g.normal([], 1),
        lambda g: g.uniform(True, 3),
        lambda g: g.standard_exponential(3, np.float32, "zig"),
        lambda g: g.standard_exponential(method="inv"),
        lambda g: g.integers(5),
        lambda g: g.integers(5.0, dtype=int),
        lambda g: g.integers(2, dtype=bool),
        lambda g: g.integers(2, size=3, dtype=bool),
        lambda g: g.integers(5, dtype=np.uint8),
        lambda g: g.integers([3, 4], dtype="i2"),
        lambda g: g.integers(2**64, dtype=np.uint64),
        lambda g: g.integers([1, 2**63], [5, 2**64], dtype=np.uint64),
        lambda g: g.integers(0, 2.0**64, dtype=np.uint64),
        lambda g: g.integers(0, size=0),
        lambda g: g.integers([0], size=(0, 1)),
        lambda g: g.integers(5, endpoint=None),
        lambda g: g.bit_generator.random_raw(2, output=False),
        lambda g: g.bytes(0),
        lambda g: g.bytes(13),
    ],
)
def test_result_has_numpys_type_and_shape(call):
    ours, theirs = call(rng()), call(np.random.default_rng(1))
    assert type(ours) is type(theirs)
    assert (np.shape(ours), np.asarray(ours).dtype) == (np.shape(theirs), np.asarray(theirs).dtype)


@given(
    shapes=arrays.mutually_broadcastable_shapes(num_shapes=2, max_dims=4, min_side=0, max_side=9),
    flip=st.booleans(),
)
def test_each_cell_gets_its_own_parameters(shapes, flip):
    loc, scale = (np.arange(np.prod(shape), dtype=float).reshape(shape) for shape in shapes.input_shapes)
    loc, scale = (np.flip(loc), np.array(scale, order="F")) if flip else (loc, scale)
    assert_identical(rng().normal(loc, scale), loc + scale * rng().standard_normal(shapes.result_shape))


@pytest.mark.parametrize(
    "view",
    [
        lambda x: x,
        lambda x: x.T,
        lambda x: x[::-1, 1::2],
        lambda x: x[:, 3],
        lambda x: x[:1, :1],
        lambda x: x.view(np.uint8)[:, 1:-7].view(np.float64),
    ],
    ids=["C", "Fortran", "strided", "column", "one", "unaligned"],
)
@pytest.mark.parametrize("varies", [False, True])
def test_out_of_any_layout_is_filled_in_c_order(view, varies):
    memory, expected = np.zeros((700, 30)), np.zeros((700, 30))
    out = view(memory)
    loc = np.arange(out.shape[-1]) if varies else 2.0
    assert rng().normal(loc, out=out) is out
    view(expected)[...] = loc + rng().standard_normal(out.shape)
    assert memory.tobytes() == expected.tobytes()


def test_an_unaligned_out_takes_uniforms():
    out = np.zeros(8 * 5000 + 1, np.uint8)[1:].view(np.float64)
    assert_identical(rng().random(out=out), rng().random(5000))


@pytest.mark.parametrize(
    "view", [lambda x: x, lambda x: x[::-1], lambda x: x[:1]], ids=["same", "reversed", "first"]
)
def test_a_parameter_may_share_memory_with_out(view):
    out = np.arange(5000.0)
    expected = rng().normal(view(out).copy(), size=5000)
    assert_identical(rng().normal(view(out), out=out), expected)


@pytest.mark.parametrize(
    "loc",
    [np.array([1, 0], dtype) for dtype in ("?", "i1", "u8", "f2", "f4", ">f8", "g", "O")]
    + [(Fraction(1), Decimal(0))],
    ids=repr,
)
def test_parameters_of_any_real_type(loc):
    assert_identical(rng().normal(loc), rng().normal([1.0, 0.0]))


def test_float32_rounds_the_float64_value():
    assert_identical(rng().normal(1, 2, 1000, dtype=np.float32), rng().normal(1, 2, 1000).astype(np.float32))


@given(data=st.data(), dtype=st.sampled_from(INTEGER_DTYPES), endpoint=st.booleans())
def test_integers_scale_the_words_exactly(data, dtype, endpoint):
    least, most = int(np.iinfo(dtype).min), int(np.iinfo(dtype).max)
    bound = st.integers(least, most) | st.sampled_from([least, most])
    low, top = sorted([data.draw(bound), data.draw(bound)])
    outcomes, words = top - low + 1, words_of(rng(), 80).tolist()
    if outcomes > 2**32:
        expected = [
            low + ((a << 64 | b) * outcomes >> 128) for a, b in zip(words[::2], words[1::2], strict=True)
        ]
    else:
        expected = [low + (word * outcomes >> 64) for word in words[:40]]
    assert rng().integers(low, top + (not endpoint), 40, dtype, endpoint).tolist() == expected


def test_bytes_are_the_raw_words():
    assert rng().bytes(21) == va.Xoshiro256PlusPlus(1).random_raw(3).astype("<u8").tobytes()[:21]


def read_only():
    return np.frombuffer(bytes(24))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda g, out: g.normal(np.nan, out=out), ValueError, "loc must be a finite float64, got nan"),
        (lambda g, out: g.normal(0, -1), ValueError, "scale must be .* at least 0, got -1.0"),
        (lambda g, out: g.normal(0, [1, 1, -2], out=out), ValueError, "scale .* got -2.0"),
        (lambda g, out: g.normal(0, np.r_[np.ones(10**6), np.nan]), ValueError, "scale .* got nan"),
        (lambda g, out: g.normal(0, -1, size=0), ValueError, "scale"),
        (lambda g, out: g.normal(1e300, dtype=np.float32), ValueError, "loc must be a finite float32"),
        (lambda g, out: g.normal(10**400), ValueError, "loc must fit"),
        (lambda g, out: g.normal("1"), TypeError, "loc must be a real number"),
        (lambda g, out: g.normal(1j), TypeError, "loc must be a real number"),
        (lambda g, out: g.normal(None), TypeError, "loc must be a real number"),
        (lambda g, out: g.normal([[1], [1, 2]]), ValueError, "loc must be rectangular"),
        (lambda g, out: g.normal([1, 2], [1, 2, 3]), ValueError, r"scale has the shape \(3,\)"),
        (lambda g, out: g.normal([1, 2], out=out), ValueError, r"loc has the shape \(2,\)"),
        (lambda g, out: g.normal([[1], [2]], size=3), ValueError, "does not broadcast"),
        (
            lambda g, out: g.normal(method="polar"),
            ValueError,
            "method must be one of 'ziggurat', .* got 'polar'",
        ),
        (lambda g, out: g.normal(method=[]), TypeError, "method must be"),
        (lambda g, out: g.exponential(np.inf), ValueError, "scale"),
        (lambda g, out: g.uniform(2, 1), ValueError, "high must be at least low, got low=2.0 and high=1.0"),
        (lambda g, out: g.uniform(0, np.inf), ValueError, "high must be a finite"),
        (lambda g, out: g.uniform(1 + 1e-12, 1 + 2e-12, dtype="f4"), ValueError, "a float32 must lie in"),
        (lambda g, out: g.integers(0), ValueError, "high must be above low"),
        (lambda g, out: g.integers(3, 2, endpoint=True), ValueError, "high must be at least low"),
        (lambda g, out: g.integers(257, dtype=np.uint8), ValueError, "high must be at most 256 for uint8"),
        (lambda g, out: g.integers(-1, 5, dtype=np.uint64), ValueError, "low must be at least 0"),
        (lambda g, out: g.integers(2**63 + 1), ValueError, "high must be at most"),
        (lambda g, out: g.integers(2**64 + 1, dtype=np.uint64), ValueError, "high must fit"),
        (lambda g, out: g.integers(2.5), ValueError, "high must be an integer"),
        (lambda g, out: g.integers(np.nan), ValueError, "high must be an integer"),
        (lambda g, out: g.integers(5, dtype=float), TypeError, "dtype must be one of int64"),
        (lambda g, out: g.random(dtype=np.float16), TypeError, "dtype must be one of float64, float32"),
        (lambda g, out: g.random(-1), ValueError, "size must not be negative"),
        (lambda g, out: g.random(2.0), TypeError, "size must be an integer"),
        (lambda g, out: g.random(2, out=out), ValueError, "size must match"),
        (lambda g, out: g.random(out=out, dtype=np.float32), TypeError, "out must have the dtype"),
        (lambda g, out: g.random(out=[0.0]), TypeError, "out must be a NumPy array"),
        (lambda g, out: g.random(out=read_only()), ValueError, "out must be writeable"),
        (lambda g, out: g.bytes(-1), ValueError, "length must be at least 0"),
        (lambda g, out: g.bytes(1.0), TypeError, "length must be an integer"),
    ],
)
def test_a_bad_call_is_named_and_changes_nothing(call, error, message):
    generator, out = rng(), np.zeros(3)
    for _ in range(2):  # the second call takes the shortcut that the first left
        with pytest.raises(error, match=message):
            call(generator, out)
    assert generator.bit_generator.state == rng().bit_generator.state
    assert not out.any()


def test_default_rng_wraps_or_returns_what_it_is_given():
    engine = va.MT19937(1)
    generator = va.default_rng(engine)
    assert generator.bit_generator is engine
    assert va.default_rng(generator) is generator
    assert va.default_rng(1, engine="MT19937").bit_generator.state == engine.state


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: va.default_rng(1, "pcg"), ValueError, "engine must be one of"),
        (lambda: va.default_rng(va.MT19937(1), "mrg32k3a"), ValueError, "engine must be that of the seed"),
        (lambda: va.default_rng(1, threads=0), ValueError, "threads must be"),
        (lambda: va.default_rng(1, threads=1.5), TypeError, "threads must be"),
        (lambda: va.Generator(np.random.PCG64(1)), TypeError, "bit_generator must be"),
    ],
)
def test_bad_generators(call, error, message):
    with pytest.raises(error, match=message):
        call()
