"""The committed tables are what their scripts derive."""

import importlib

import pytest

pytestmark = pytest.mark.slow


def test_coefficients():
    tool = importlib.import_module("tools.derive_coefficients")
    assert (tool.FOLDER / "coefficients.py").read_text() == tool.source()
    assert (tool.FOLDER / "normal_quantile.txt").read_text() == tool.quantile_table()


def test_library_coefficients():
    tool = importlib.import_module("tools.derive_library")
    assert tool.TARGET.read_text() == tool.source()


@pytest.mark.parametrize("name", ["normal", "exponential"])
def test_ziggurats(name):
    tool = importlib.import_module("tools.derive_ziggurats")
    assert (tool.FOLDER / f"{name}_ziggurat.txt").read_text() == tool.table(name)
