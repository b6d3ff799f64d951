"""One fast server or two slow ones? Common random numbers show the difference with far fewer days."""

import numpy as np
from numba import njit

import variates as va

ARRIVAL_RATE, CAPACITY, CUSTOMERS = 0.8, 1.0, 1000


@njit
def mean_stay(rng, servers):
    """The mean time from arrival to departure on one day, first come first served."""
    clock, total, free_at = 0.0, 0.0, np.zeros(servers)
    for _ in range(CUSTOMERS):
        clock += rng.exponential(1 / ARRIVAL_RATE)
        server = free_at.argmin()
        free_at[server] = max(clock, free_at[server]) + rng.exponential(servers / CAPACITY)
        total += free_at[server] - clock
    return total / CUSTOMERS


def differences(rng, days, common):
    result = np.empty(days)
    for day in range(days):
        one_fast = mean_stay(rng, 1)
        if common:
            rng.reset_substream()  # the same customers come again, with the same work
        result[day] = mean_stay(rng, 2) - one_fast
        rng.next_substream()
    return result


if __name__ == "__main__":
    independent, common = (differences(va.default_rng(1, "mrg32k3a"), 2000, flag) for flag in (False, True))
    for name, sample in (("independent", independent), ("common", common)):
        print(f"{name}: two slow servers add {sample.mean():.4f} +- {sample.std() / sample.size**0.5:.4f}")
    print(f"independent numbers have {independent.var() / common.var():.0f} times the variance")
