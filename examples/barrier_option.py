"""Price down-and-out calls under Heston's model, for a row of barriers, with one kernel call for each."""

import math
from typing import NamedTuple

import variates as va

SPOT, STRIKE, RATE, DAYS = 100.0, 100.0, 0.03, 252


class Heston(NamedTuple):
    variance: float = 0.04  # at the start, and in the long run
    reversion: float = 2.0
    vol_of_vol: float = 0.3
    correlation: float = -0.7


@va.kernel
def discounted_payoff(rng, model, barrier):
    """One year by Euler's scheme with full truncation. The barrier is watched at each day's close."""
    day, floor = 1 / DAYS, math.log(barrier)
    log_price, variance = math.log(SPOT), model.variance
    for _ in range(DAYS):
        shock, own_shock = rng.standard_normal(), rng.standard_normal()
        positive = max(variance, 0.0)
        spread = math.sqrt(positive * day)
        log_price += (RATE - positive / 2) * day + spread * shock
        if log_price <= floor:
            return 0.0
        variance_shock = model.correlation * shock + math.sqrt(1 - model.correlation**2) * own_shock
        variance += model.reversion * (model.variance - positive) * day
        variance += model.vol_of_vol * spread * variance_shock
    return math.exp(-RATE) * max(math.exp(log_price) - STRIKE, 0.0)


if __name__ == "__main__":
    for barrier in (1.0, 80.0, 90.0, 95.0):
        # The same seed each time, so that the prices differ by the barrier and not by luck.
        payoffs = discounted_payoff(va.default_rng(1), Heston(), barrier, size=200_000)
        print(f"barrier {barrier:.0f}: {payoffs.mean():.3f} +- {payoffs.std() / payoffs.size**0.5:.3f}")
