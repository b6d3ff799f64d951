"""Random programs give the same bits, or the same first error, as kernels and in Python.

For programs other than the usual ones, run `pytest -m slow --hypothesis-seed=N` on this file.
"""

import contextlib
import hashlib
import linecache
import re
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import variates as va
from tests.kernels.programs import KEEP, arguments, programs
from tests.kernels.support import assert_same_bits, in_lanes
from variates.kernels import calling
from variates.kernels.emission import control

PATH_ERRORS = (IndexError, ZeroDivisionError, ValueError, RuntimeError, UnboundLocalError)
CALLS = 3  # of each program, with other arguments; they cost little beside compiling


class Setting(NamedTuple):
    """How to run a program. Two thresholds that steer only speed vary, so that small programs cross them."""

    lanes: int
    engine: str
    patience: int | None
    worth_skipping: int
    seed: int


def _setting(random):
    return Setting(
        random.choice([2, 2, 4, 4, 4, 4, 8, 8, 8, 16, 16, 32]),
        random.choice(["xoshiro256++"] * 3 + ["mrg32k3a", "pcg64"]),
        random.choice([None, 0, 0, 5]),
        random.choice([control._WORTH_SKIPPING] * 3 + [0, 2**62]),
        random.randrange(2**32),
    )


@contextlib.contextmanager
def applied(setting):
    with contextlib.ExitStack() as stack:
        stack.enter_context(in_lanes(setting.lanes))
        stack.enter_context(mock.patch.object(control, "_WORTH_SKIPPING", setting.worth_skipping))
        if setting.patience is not None:
            stack.enter_context(mock.patch.object(control, "_patience", return_value=setting.patience))
        # At this cost, even a few paths are worth sharing among threads.
        compiled = calling.compiled
        stack.enter_context(
            mock.patch.object(calling, "compiled", lambda *x: compiled(*x)._replace(cost=2**40))
        )
        yield


def kernel_of(source):
    name, module = f"<program {hashlib.sha256(source.encode()).hexdigest()[:12]}>", {"__name__": "program"}
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    exec(compile(source, name, "exec"), module)
    return va.kernel(module["path"])


def until_error(kernel, rng, given, size):
    """What Python gives for each path before the first that fails, and the error of that one."""
    results = []
    for path, child in enumerate(rng.spawn(size)):
        try:
            with np.errstate(all="ignore"):
                own = [x.values[path] if type(x).__name__ == "Each" else x for x in given]
                results.append(kernel.py_func(child, *own))
        except PATH_ERRORS as error:
            return results, error
    return results, None


def compare_call(kernel, engine, seed):
    """Gives whether every path ran to its end."""
    choices = np.random.default_rng(seed)
    size, threads, is_twin = (
        int(choices.integers(40, 151)),
        int(choices.choice([1, 1, 3])),
        choices.random() < 0.3,
    )

    def generator():
        rng = va.default_rng(seed, engine, threads=threads)
        return rng.antithetic() if is_twin else rng

    def run(count):
        given = [
            va.each(x.values[:count]) if type(x).__name__ == "Each" else x for x in arguments(seed, size)
        ]
        return kernel(generator(), *given), given[-1].values

    in_python = arguments(seed, size)
    expected, error = until_error(kernel, generator(), in_python, size)
    if error:
        with pytest.raises(PATH_ERRORS) as raised:
            run(size)
        path = int(re.search(r"\(path (\d+)\)", str(raised.value))[1])
        # In Python, a bad parameter raises a subclass of ValueError.
        kind = next(x for x in PATH_ERRORS if isinstance(error, x))
        assert (raised.type, path) == (kind, len(expected))
        if raised.type is RuntimeError:
            assert str(raised.value) == f"{error} (path {path})"
    if expected:
        columns, rows = run(len(expected))
        for column, wanted in zip(columns, zip(*expected, strict=True), strict=True):
            assert column.dtype == np.asarray(wanted).dtype
            assert_same_bits(column, wanted)
        assert_same_bits(rows, in_python[-1].values[: len(expected)])
    return error is None


def compare(source, setting):
    kernel = kernel_of(source)
    with applied(setting):
        return [compare_call(kernel, setting.engine, setting.seed + k) for k in range(CALLS)]


def reduced(source, setting, error):
    """Without each statement that the failure does not need."""

    def still_fails(lines):
        try:
            compare("\n".join(lines) + "\n", setting)
        except (Exception, pytest.fail.Exception) as other:
            return type(other) is type(error)
        return False

    def depth(line):
        return len(line) - len(line.lstrip())

    lines = source.splitlines()
    for start in reversed(range(len(lines))):
        end = next((k for k in range(start + 1, len(lines)) if depth(lines[k]) <= depth(lines[start])), None)
        shorter = lines[:start] + (lines[end:] if end else [])
        if lines[start] and not lines[start].endswith(KEEP) and still_fails(shorter):
            lines = shorter
    return "\n".join(lines)


def check_programs(count, reduces, has_seed=False):
    @settings(max_examples=count, derandomize=not has_seed, phases=[Phase.generate])
    @given(programs(), st.randoms(use_true_random=True).map(_setting))
    def check(source, setting):
        try:
            have_ended.extend(compare(source, setting))
        except (Exception, pytest.fail.Exception) as error:
            failures.append((source, setting, error))
            raise

    failures, have_ended = [], []
    try:
        check()
    except BaseException as error:
        for source, setting, cause in failures[-1:]:
            error.add_note(f"{setting}\n{reduced(source, setting, cause) if reduces else source}")
        raise
    assert np.mean(have_ended) > 0.6, "too many programs fail early to test much"


def test_random_programs_mean_what_they_do_in_python():
    check_programs(6, reduces=False)


@pytest.mark.slow
def test_many_random_programs_mean_what_they_do_in_python(pytestconfig):
    check_programs(600, reduces=True, has_seed=pytestconfig.getoption("hypothesis_seed") is not None)
