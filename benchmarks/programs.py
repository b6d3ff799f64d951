"""Six whole programs, as people write them for `np.random` in Numba. Each takes the module to draw from."""

import math

import numpy as np
from numba import njit, prange


def ising(random):
    """Metropolis updates at random sites of a square lattice, near the critical temperature."""

    @njit
    def update(spins, acceptance):
        n = len(spins)
        i, j = random.randint(n), random.randint(n)
        around = spins[i - 1, j] + spins[i + 1 - n, j] + spins[i, j - 1] + spins[i, j + 1 - n]
        cost = spins[i, j] * around
        if cost <= 0 or random.random() < acceptance[cost]:
            spins[i, j] = -spins[i, j]

    @njit
    def run(n=32, sweeps=100, beta=0.5):
        spins, acceptance, total = np.ones((n, n), np.int64), np.exp(-2 * beta * np.arange(5)), 0.0
        for _ in range(sweeps):
            for _ in range(n * n):
                update(spins, acceptance)
            total += abs(spins.mean())
        return total / sweeps

    return run


def gibbs(random):
    """The posterior of a hierarchical normal model, for the eight schools of Rubin (1981)."""
    effects = np.array([28.0, 8, -3, 7, -1, 1, 18, 12])
    precisions = np.array([15.0, 10, 16, 11, 9, 11, 10, 18]) ** -2

    @njit
    def run(steps=10_000):
        means, centre, spread, total = np.zeros(8), 0.0, 1.0, 0.0
        for _ in range(steps):
            for k in range(8):
                variance = 1 / (precisions[k] + spread)
                expected = variance * (precisions[k] * effects[k] + spread * centre)
                means[k] = random.normal(expected, math.sqrt(variance))
            centre, squares = random.normal(means.mean(), math.sqrt(1 / (8 * spread))), 0.0
            for mean in means:
                squares += (mean - centre) ** 2
            spread = random.gamma(2 + 4, 1 / (50 + squares / 2))
            total += centre
        return total / steps

    return run


def particle_filter(random):
    """The likelihood of a stochastic-volatility model, with stratified resampling."""
    returns = np.random.RandomState(1).standard_t(8, 100)

    @njit
    def run(n=1000):
        states, log_likelihood = 0.5 * random.randn(n), 0.0
        for observed in returns:
            states = 0.9 * states + random.normal(0.0, 0.2, n)
            sums = np.cumsum(np.exp(-0.5 * (states + observed**2 * np.exp(-states))))
            log_likelihood += math.log(sums[-1] / n)
            survivors, parent = np.empty(n), 0
            for k in range(n):
                target = (k + random.random()) / n * sums[-1]
                while parent < n - 1 and sums[parent] < target:
                    parent += 1
                survivors[k] = states[parent]
            states = survivors
        return log_likelihood

    return run


def bootstrap(random):
    """The standard error of a coefficient of variation."""
    data = np.random.RandomState(1).lognormal(0, 0.5, 200)

    @njit
    def run(replicates=1000):
        estimates = np.empty(replicates)
        for k in range(replicates):
            resample = random.choice(data, len(data))
            estimates[k] = resample.std() / resample.mean()
        return estimates.std()

    return run


def gillespie(random):
    """The mean duration of SIR epidemics, event by event, in parallel."""

    @njit
    def duration(population, infected):
        susceptible, time = population - infected, 0.0
        while infected > 0:
            infections, recoveries = 2.0 * susceptible * infected / population, 1.0 * infected
            time += random.exponential(1 / (infections + recoveries))
            if random.random() * (infections + recoveries) < infections:
                susceptible, infected = susceptible - 1, infected + 1
            else:
                infected -= 1
        return time

    @njit(parallel=True)
    def run(epidemics=400):
        durations = np.empty(epidemics)
        for k in prange(epidemics):
            durations[k] = duration(500, 10)
        return durations.mean()

    return run


def wright_fisher(random):
    """The mean diversity of loci under drift and mutation, in a population of 100."""

    @njit
    def run(loci=200, generations=200):
        copies = random.randint(0, 101, loci)
        for _ in range(generations):
            for k in range(loci):
                drifted = random.binomial(100, copies[k] / 100)
                copies[k] = min(100, drifted + random.poisson(0.005 * (100 - drifted)))
        return np.mean(copies * (100 - copies)) / 5000

    return run


PROGRAMS = {x.__name__: x for x in (ising, gibbs, particle_filter, bootstrap, gillespie, wright_fisher)}
