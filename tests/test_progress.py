"""A long estimate shows how far it has come, where someone is looking."""

import io
import sys

import pytest

import variates as va
from tests.kernels.closed_forms import european_call
from variates import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


def shown(monkeypatch, stream, **options):
    monkeypatch.setattr(sys, "stderr", stream)
    european_call.estimate(va.default_rng(1), 100.0, size=10**6, **options)
    return stream.getvalue()


@pytest.mark.parametrize("has_tqdm", [True, False])
@pytest.mark.parametrize("kind", [Terminal, Notebook])
def test_a_long_run_shows_its_estimate_and_clears_the_line(monkeypatch, kind, has_tqdm):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    if not has_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    text = shown(monkeypatch, kind())
    assert all(part in text for part in ("european_call", "%", " ± "))
    assert ("paths/s" in text) == has_tqdm
    assert text.split("\r")[-2].isspace()


def test_a_short_run_and_a_file_show_nothing_unless_asked(monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", 3600)
    assert not shown(monkeypatch, Terminal())
    assert shown(monkeypatch, io.StringIO(), progress=True)
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    assert not shown(monkeypatch, io.StringIO())
    assert not shown(monkeypatch, Terminal(), progress=False)
