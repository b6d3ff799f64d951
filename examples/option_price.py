"""Price an Asian call option on `prange`. Each path has its own stream, and an antithetic twin."""

import numpy as np
from numba import njit, prange

import variates as va

SPOT, STRIKE, RATE, VOLATILITY = 100.0, 100.0, 0.05, 0.2
DATES = 64  # in one year; the option pays on the mean price over these
DRIFT, SHOCK = (RATE - VOLATILITY**2 / 2) / DATES, VOLATILITY / DATES**0.5


@njit(parallel=True)
def payoffs(rng, pairs):
    """The discounted payoffs of each path and of its twin."""
    twins = rng.antithetic().spawn(pairs)
    streams = rng.spawn(pairs)
    result = np.empty((pairs, 2))
    for i in prange(pairs):
        result[i, 0] = payoff(streams[i])
        result[i, 1] = payoff(twins[i])
    return result


@njit
def payoff(rng):
    price, total = SPOT, 0.0
    for _ in range(DATES):
        price *= np.exp(DRIFT + SHOCK * rng.standard_normal())
        total += price
    return np.exp(-RATE) * max(total / DATES - STRIKE, 0.0)


if __name__ == "__main__":
    paths = payoffs(va.default_rng(1), 200_000)
    means = paths.mean(axis=1)
    print(f"price {means.mean():.4f} +- {means.std() / means.size**0.5:.4f}")
    print(f"independent paths have {paths.var() / 2 / means.var():.1f} times the variance")
