"""What a user's type checker sees."""

import ast

import pytest
from mypy import api

from tools import write_stubs

PROGRAM = """
from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import variates as va

rng = va.Generator(va.MT19937(1))
assert_type(rng.random(), float)
assert_type(rng.normal(1, np.float32(2), method="inversion"), float)
assert_type(rng.spawn(2)[0].gamma(2.5), float)
assert_type(rng.poisson(3), int)
assert_type(rng.integers(3), np.int64)
assert_type(va.quantile.normal(0.5), float)
assert_type(rng.random(3), NDArray[Any])
assert_type(rng.normal(0, 1, (2, 3)), NDArray[Any])
assert_type(rng.normal([0, 1]), NDArray[Any])
assert_type(rng.normal(out=np.empty(3)), NDArray[Any])
assert_type(rng.poisson(3, size=2), NDArray[Any])
assert_type(rng.sample(va.Discrete([1, 2]), 3), np.ndarray)
assert_type(rng.choice(5, 3), np.ndarray)
rng.normal(sigma=1)  # type: ignore[call-overload]
va.defualt_rng  # type: ignore[attr-defined]
"""
# Reading these takes two thirds of the time.
ONLY_NUMPY = """
[mypy-dask.*,llvmlite.*,matplotlib.*,numba.*,pandas.*,scipy.*]
follow_imports = skip
follow_imports_for_stubs = True
"""


@pytest.mark.parametrize(
    "settings", [ONLY_NUMPY, pytest.param("", marks=pytest.mark.slow)], ids=["ours", "all"]
)
def test_a_scalar_call_is_a_number_and_a_sized_one_an_array(settings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mypy.ini").write_text(f"[mypy]\n{settings}")
    output, errors, status = api.run(["--strict", "--allow-any-generics", "-c", PROGRAM])
    assert status == 0, output + errors


@pytest.mark.parametrize("source", write_stubs.SOURCES, ids=lambda path: path.stem)
def test_the_stubs_are_up_to_date(source):
    def definitions(text):
        return [ast.dump(x) for x in ast.parse(text).body if isinstance(x, ast.ClassDef | ast.FunctionDef)]

    assert definitions(source.with_suffix(".pyi").read_text()) == definitions(write_stubs.stub(source))
