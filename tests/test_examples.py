"""The examples run, and they and the tutorials agree with theory.

A tutorial's figures are read from its page, which `test_docs.py` holds equal to what its code prints.

Five standard errors give one false alarm in 1.7 million, or in 200,000 where the error comes from 64
scramblings. Over all the comparisons here, that is less than one in 20,000.
"""

import re

import numpy as np
from scipy import integrate, stats

from tests.support import ROOT, run_python


def numbers_from(name):
    output = run_python(f"import runpy; runpy.run_path('examples/{name}.py', run_name='__main__')")
    return [float(number) for number in re.findall(r"\d+\.?\d*", output)]


def shown_in(tutorial, pattern):
    """A row of numbers for each match in the page's output blocks. A # in the pattern stands for a number."""
    page = (ROOT / f"docs/tutorials/{tutorial}.md").read_text("utf-8")
    outputs = "".join(re.findall(r"```output\n(.*?)```", page, re.DOTALL))
    rows = re.findall(pattern.replace("#", r" *(\d+\.?\d*)"), outputs, re.MULTILINE)
    assert rows, pattern
    return np.array(rows, float)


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


def test_ruin():
    """Exponential claims have a closed form."""
    (light, capitals), (heavy, _) = np.reshape(numbers_from("ruin"), (2, 3, 2)).transpose(0, 2, 1)
    oracle = 0.8 * np.exp(-0.2 * capitals)
    assert (abs(light - oracle) < 5 * np.sqrt(oracle * (1 - oracle) / 50_000)).all()
    assert (heavy > 1.2 * light).all()


def asian_price_by_quadrature():
    """The sum of the prices is 100 R1 (1 + R2 (1 + ...)) for weekly returns R, taken from the inside out."""
    drift, spread = 0.03 / 52, 0.2 / 52**0.5
    logs, width = np.linspace(-0.5, 5.5, 600, retstep=True)
    masses = stats.norm.pdf(logs, drift, spread) * width
    means = np.log1p(np.exp(logs)) + drift
    week = stats.norm.pdf(logs[:, None], means, spread) * width
    for _ in range(50):
        masses = week @ masses
    # The outermost return is integrated exactly, which smooths the payoff's kink.
    d = (means - np.log(52)) / spread
    calls = np.exp(means + spread**2 / 2) / 52 * stats.norm.cdf(d + spread) - stats.norm.cdf(d)
    return 100 * np.exp(-0.05) * masses @ calls


def test_option_tutorial():
    prices, errors = shown_in("option", "^(?:price|arithmetic:)?# ±#").T
    assert len(prices) == 7
    assert (abs(prices - asian_price_by_quadrature()) < 5 * errors).all()
    assert errors[-1] < errors[1] / 100


def final_sizes(vaccinated):
    """The exact chance of each number of cases. Only the order of infections and recoveries matters."""
    cases = np.arange(1001 - vaccinated)
    contacts = 0.5 * (1000 - vaccinated - cases) / 1000
    infection = contacts / (contacts + 0.2)
    going, ended = 1.0 * (cases == 2), np.zeros(len(cases))
    for events in range(1, 2 * len(cases)):
        going = going * (1 - infection) + np.roll(going * infection, 1)
        is_over = events - (cases - 2) == cases  # everyone has recovered
        ended[is_over], going[is_over] = going[is_over], 0
    return ended


def test_epidemic_tutorial():
    major, shares = final_sizes(0)[51:], np.arange(51, 1001) / 1000
    chance, share = major.sum(), np.average(shares, weights=major)
    spread = np.average((shares - share) ** 2, weights=major) ** 0.5
    rounding = 0.0005
    shown_chance, shown_share = shown_in("epidemic", ":#, in theory")
    assert abs(shown_chance - chance) < 5 * np.sqrt(chance * (1 - chance) / 10_000) + rounding
    assert abs(shown_share - share) < 5 * spread / np.sqrt(10_000 * chance) + rounding
    [(low, peak, high)] = shown_in("epidemic", r"at the peak: \[# # #\]")
    assert 50 < low < peak < high < 250


def test_epidemic_tutorial_vaccinates_enough():
    levels, risks, errors = shown_in("epidemic", "^# # ±#").T
    exact = np.array([final_sizes(int(vaccinated))[51:].sum() for vaccinated in levels])
    assert (abs(risks - exact) < 5 * errors).all()
    assert levels[exact < 0.05].min() == 650


def pump_posterior(shapes, scales):
    """Weights on a grid that is even in the logarithms, from SciPy's densities."""
    ages = [1.3, 1.9, 2.4, 2.8, 3.1, 3.3, 3.6, 3.9, 4.1, 4.4, 4.6, 4.9]
    life = stats.weibull_min(shapes, scale=scales)
    logs = sum(map(life.logpdf, ages)) + 8 * life.logsf(5)
    weights = np.exp(logs) * stats.norm.pdf(np.log(shapes)) * stats.norm.pdf(np.log(scales / 5))
    return weights / weights.sum(), life.cdf(2)


def assert_forecast(shown, draws, weights, chances):
    expected, spares = shown
    mean = np.sum(weights * 200 * chances)
    variance = np.sum(weights * (200 * chances * (1 - chances) + (200 * chances - mean) ** 2))
    assert abs(expected - mean) < 5 * np.sqrt(variance / draws) + 0.05
    too_few, enough = (np.sum(weights * stats.binom.cdf(k, 200, chances)) for k in (spares - 1, spares))
    margin = 5 * np.sqrt(0.95 * 0.05 / draws)
    assert too_few - margin < 0.95 < enough + margin


def test_posterior_tutorial_without_wear():
    scales = np.geomspace(1, 100, 5000)
    weights, chances = pump_posterior(1.0, scales)
    quantiles = np.interp([0.5, 0.025, 0.975], weights.cumsum() - weights / 2, scales)
    [shown] = shown_in("posterior", "^scale# years.* interval# to#")
    np.testing.assert_allclose(shown, quantiles, atol=0.0051)
    assert_forecast(shown_in("posterior", "expect# failures, and stock#")[0], 100_000, weights, chances)


def test_posterior_tutorial_with_wear():
    grid = np.meshgrid(np.geomspace(0.1, 12, 150), np.geomspace(1.5, 200, 200))
    weights, chances = pump_posterior(*grid)
    means, errors, on_page_grid = shown_in("posterior", "chains# ±#, grid#").T
    exact = [np.sum(weights * values) for values in grid]
    assert (abs(means - exact) < 5 * errors).all()
    np.testing.assert_allclose(on_page_grid, exact, atol=0.001)
    assert_forecast(shown_in("posterior", "expect# failures, and stock#")[1], 10_000, weights, chances)


def test_engines_tutorial():
    """After two of RANDU's numbers below p, the third is too if 0 < 6b - 9a < p: 11/108 of their square."""
    counts = 4 * shown_in("engines", "all fail:#")
    low, high = stats.binom.interval(1 - 6e-7, 4_000_000, [0.02**3] * 4 + [0.02**2 * 11 / 108])
    assert ((low <= counts) & (counts <= high)).all()
