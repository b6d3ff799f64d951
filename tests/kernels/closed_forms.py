"""Simulations whose means are known."""

import math

import numpy as np
from scipy import stats

import variates as va

SPOT, RATE, VOL = 100.0, 0.05, 0.2
DATES = np.arange(1, 17) / 16
MOTION = va.BrownianMotion(DATES)


def lognormal_call(mean, variance, strike):
    """The discounted mean of max(exp(X) - strike, 0), for a normal X."""
    d = (mean - math.log(strike)) / math.sqrt(variance)
    above = math.exp(mean + variance / 2) * stats.norm.cdf(d + math.sqrt(variance))
    return math.exp(-RATE) * (above - strike * stats.norm.cdf(d))


def black_scholes(strike):
    return lognormal_call(math.log(SPOT) + RATE - VOL**2 / 2, VOL**2, strike)


def kemna_vorst(strike):
    variance = VOL**2 * np.minimum.outer(DATES, DATES).mean()
    return lognormal_call(math.log(SPOT) + (RATE - VOL**2 / 2) * DATES.mean(), variance, strike)


def mean_wait(arrival_rate, service_rate):
    return arrival_rate / service_rate / (service_rate - arrival_rate)


@va.kernel
def european_call(rng, strike):
    price = SPOT * math.exp(RATE - VOL**2 / 2 + VOL * rng.standard_normal())
    return math.exp(-RATE) * max(price - strike, 0.0)


@va.kernel
def asian_calls(rng, strike):
    """On the arithmetic mean and on the geometric mean."""
    w, total, logs = rng.sample(MOTION), 0.0, 0.0
    for k in range(len(DATES)):
        growth = (RATE - VOL**2 / 2) * DATES[k] + VOL * w[k]
        total, logs = total + math.exp(growth), logs + growth
    means = SPOT * total / len(DATES), SPOT * math.exp(logs / len(DATES))
    return math.exp(-RATE) * max(means[0] - strike, 0.0), math.exp(-RATE) * max(means[1] - strike, 0.0)


@va.kernel
def wait(rng, arrival_rate, service_rate):
    """In a steady M/M/1 queue, by Pollaczek and Khinchine's geometric sum. Paths differ in length."""
    total = 0.0
    while rng.random() < arrival_rate / service_rate:
        total += rng.exponential(1 / service_rate)
    return total
