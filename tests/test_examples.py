"""The examples run, and agree with theory. Five standard errors give one false alarm in 1.7 million."""

import re

import numpy as np

from tests.support import run_python


def numbers_from(name):
    output = run_python(f"import runpy; runpy.run_path('examples/{name}.py', run_name='__main__')")
    return [float(number) for number in re.findall(r"\d+\.?\d*", output)]


def test_option_price():
    price, error, saving = numbers_from("option_price")
    steps = np.random.default_rng(1).normal(0.03 / 64, 0.2 / 8, (200_000, 64))
    oracle = np.exp(-0.05) * np.maximum(100 * np.exp(steps.cumsum(1)).mean(1) - 100, 0)
    assert abs(price - oracle.mean()) < 5 * np.sqrt(error**2 + oracle.var() / oracle.size)
    assert saving > 1.5


def test_queues():
    independent, wide_error, common, narrow_error, saving = numbers_from("queues")
    assert abs(independent - common) < 5 * np.hypot(wide_error, narrow_error)
    # In the steady state M/M/2 exceeds M/M/1 by 5/9. A day that starts empty falls a little short of that.
    assert 0.5 < common < 5 / 9 + 5 * narrow_error
    assert saving > 100
