"""Whole simulations of different kinds, each as a user would write one path of it.

The same function is timed as a kernel, and in `@njit` with NumPy's generator.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


def asian_option(rng: Any) -> float:
    price, total = 100.0, 0.0
    for _ in range(252):
        price *= math.exp(0.0001 + 0.0126 * rng.standard_normal())
        total += price
    return max(total / 252 - 100.0, 0.0)


def heston(rng: Any) -> float:
    log_price, variance = 0.0, 0.04
    for _ in range(252):
        shock, other_shock = rng.standard_normal(), rng.standard_normal()
        spread = math.sqrt(max(variance, 0.0) * 0.004)
        log_price += spread * shock - 0.5 * spread * spread
        variance += 0.008 * (0.04 - variance) + 0.3 * spread * (0.714 * other_shock - 0.7 * shock)
    return math.exp(log_price)


def epidemic(rng: Any) -> float:
    """How long an SIR epidemic lasts."""
    susceptible, infected, time = 200.0, 3.0, 0.0
    while infected > 0:
        infection = 0.01 * susceptible * infected
        rate = infection + infected
        time += rng.standard_exponential() / rate
        if rng.random() * rate < infection:
            susceptible, infected = susceptible - 1, infected + 1
        else:
            infected -= 1
    return time


def barrier_option(rng: Any, volatility: np.ndarray) -> float:
    """An up-and-out call, on a table of local volatility by day and price."""
    price, last = 100.0, volatility.shape[1] - 1
    for day in range(volatility.shape[0]):
        sigma = volatility[day, min(int(price * 0.4), last)]
        price *= math.exp(sigma * rng.standard_normal() - 0.5 * sigma * sigma)
        if price > 120.0:
            return 0.0
    return max(price - 100.0, 0.0)


def reaction_network(rng: Any, changes: np.ndarray) -> float:
    """Gillespie's method for a gene that makes messengers, which make proteins. Both decay."""
    messengers, proteins, time, rates = 0, 0, 0.0, np.zeros(4)
    while True:
        rates[0], rates[1], rates[2], rates[3] = 2.0, 0.5 * messengers, 3.0 * messengers, 0.2 * proteins
        total = rates[0] + rates[1] + rates[2] + rates[3]
        time += rng.standard_exponential() / total
        if time > 20.0:
            return proteins
        target, reaction = rng.random() * total, 0
        while reaction < 3 and target >= rates[reaction]:
            target -= rates[reaction]
            reaction += 1
        messengers += changes[reaction, 0]
        proteins += changes[reaction, 1]


def queue(rng: Any) -> float:
    """The mean wait of a day's customers at one server, with lognormal service, by Lindley's recursion."""
    clock, wait, total, customers = 0.0, 0.0, 0.0, 0
    while clock < 480.0:
        gap = rng.exponential(1.25)
        clock += gap
        wait = max(wait + rng.lognormal(-0.125, 0.5) - gap, 0.0)
        total += wait
        customers += 1
    return total / customers


def ruin(rng: Any) -> float:
    """The month in which an insurer's capital runs out, if it does within ten years."""
    capital = 25.0
    for month in range(120):
        capital += 10.4
        for _ in range(rng.poisson(4.0)):
            capital -= rng.gamma(2.5, 1.0)
        if capital < 0:
            return month + 1.0
    return 0.0


def metropolis(rng: Any) -> float:
    """The mean square of one random-walk chain on a double well."""
    x, energy, total = 0.0, 1.0, 0.0
    for _ in range(500):
        proposal = x + 0.8 * rng.standard_normal()
        proposed_energy = (proposal * proposal - 1.0) ** 2
        if rng.random() < math.exp(energy - proposed_energy):
            x, energy = proposal, proposed_energy
        total += x * x
    return total / 500


def european_option(rng: Any) -> float:
    return max(100.0 * math.exp(0.01 + 0.2 * rng.standard_normal()) - 100.0, 0.0)


class Simulation(NamedTuple):
    path: Callable[..., float]
    arguments: tuple[Any, ...] = ()
    paths: int = 4096  # for a few milliseconds


_SMILE = 0.0126 * (1.0 + np.linspace(-1.0, 0.6, 64) ** 2) * np.linspace(1.0, 0.8, 252)[:, None]
SIMULATIONS = {
    "Asian option": Simulation(asian_option),
    "Heston": Simulation(heston),
    "epidemic": Simulation(epidemic),
    "barrier option": Simulation(barrier_option, (_SMILE,)),
    "reaction network": Simulation(reaction_network, (np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]),)),
    "queue": Simulation(queue),
    "ruin": Simulation(ruin),
    "Metropolis": Simulation(metropolis),
    "European option": Simulation(european_option, paths=2**17),
}
