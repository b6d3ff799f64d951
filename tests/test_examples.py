"""The examples run, and agree with theory. Five standard errors give one false alarm in 1.7 million."""

import re

import numpy as np
from scipy import integrate, optimize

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


def test_barrier_option():
    """With the barrier out of reach, the price is Heston's, here by Lewis's integral."""
    _, prices, errors = np.reshape(numbers_from("barrier_option"), (4, 3)).T

    def integrand(u):
        beta = 2.0 + 0.7 * 0.3 * (1j * u + 0.5)
        root = np.sqrt(beta**2 + 0.09 * (u * u + 0.25))
        ratio, decay = (beta - root) / (beta + root), np.exp(-root)
        level = 2.0 * ((beta - root) - 2 * np.log((1 - ratio * decay) / (1 - ratio)))
        slope = (beta - root) * (1 - decay) / (1 - ratio * decay)
        return np.exp(0.03j * u + (level + slope) * 0.04 / 0.09).real / (u * u + 0.25)

    oracle = 100 - 100 * np.exp(-0.015) / np.pi * integrate.quad(integrand, 0, 300, limit=200)[0]
    assert abs(prices[0] - oracle) < 5 * errors[0]
    assert (np.diff(prices) < 0).all()


def test_epidemic():
    """A branching process gives the chance, and the final-size equation the share, for many people."""
    chance, share, peak, low, high = numbers_from("epidemic")
    assert abs(chance - (1 - 0.4**2)) < 5 * np.sqrt(0.84 * 0.16 / 20_000)
    assert abs(share - optimize.brentq(lambda z: 1 - z - np.exp(-2.5 * z), 0.5, 1)) < 0.002
    assert 50 < low < peak < high < 250


def test_ruin():
    """Exponential claims have a closed form."""
    (light, capitals), (heavy, _) = np.reshape(numbers_from("ruin"), (2, 3, 2)).transpose(0, 2, 1)
    oracle = 0.8 * np.exp(-0.2 * capitals)
    assert (abs(light - oracle) < 5 * np.sqrt(oracle * (1 - oracle) / 50_000)).all()
    assert (heavy > 1.2 * light).all()
