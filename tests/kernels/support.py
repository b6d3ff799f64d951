"""Running a kernel beside its plain function."""

import contextlib
from functools import cache
from unittest import mock

import numpy as np

import variates as va
from variates.kernels import calling
from variates.kernels.emission import driver


@contextlib.contextmanager
def in_lanes(count):
    """Calls from Python run this many paths at a time. With None, as many as they would."""
    made = cache(lambda program, machine, is_cached: driver.in_lanes(program, machine, count))
    with mock.patch.object(calling, "compiled", made) if count else contextlib.nullcontext():
        yield


def by_python(kernel, rng, *arguments, size, **keywords):
    """What a call means, as a list."""

    def own(value, path):
        return value.values[path] if type(value).__name__ == "Each" else value

    return [
        kernel.py_func(child, *(own(x, i) for x in arguments), **{k: own(x, i) for k, x in keywords.items()})
        for i, child in enumerate(rng.spawn(size))
    ]


def assert_same_bits(got, expected):
    """But any NaN will do for another."""
    got, expected = np.asarray(got), np.asarray(expected, np.asarray(got).dtype)
    np.testing.assert_array_equal(got, expected)
    if got.dtype.kind == "f":
        np.testing.assert_array_equal(np.signbit(got) | np.isnan(got), np.signbit(expected) | np.isnan(got))


def check(function, *arguments, size=37, engine=None, **keywords):
    """That a function gives the same bits as a kernel. Gives the kernel's result."""
    kernel = function if isinstance(function, va.Kernel) else va.kernel(function)
    got = kernel(va.default_rng(1, engine), *arguments, size=size, **keywords)
    expected = by_python(kernel, va.default_rng(1, engine), *arguments, size=size, **keywords)
    for column, wanted in (
        zip(got, zip(*expected, strict=True), strict=True) if isinstance(got, tuple) else [(got, expected)]
    ):
        assert column.dtype.kind == np.asarray(wanted).dtype.kind
        assert_same_bits(column, wanted)
    return got
