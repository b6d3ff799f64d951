"""What to write in place of names from NumPy and the standard library that `variates.random` lacks."""

_IN_PLACE_OF = {
    "Random": "default_rng(seed)",
    "get_bit_generator": "get_state()",
    "set_bit_generator": "Generator(engine)",
    "integers": "randint(low, high)",
    "getstate": "get_state()",
    "setstate": "set_state(state)",
    "randrange": "randint(start, stop)",
    "getrandbits": "randint(2**k)",
    "randbytes": "bytes(n)",
    "choices": "choice(population, k, p=probabilities)",
    "gauss": "normal(mu, sigma)",
    "normalvariate": "normal(mu, sigma)",
    "lognormvariate": "lognormal(mu, sigma)",
    "expovariate": "exponential(1 / lambd)",
    "gammavariate": "gamma(alpha, beta)",
    "betavariate": "beta(alpha, beta)",
    "binomialvariate": "binomial(n, p)",
    "paretovariate": "pareto(alpha) + 1",
    "weibullvariate": "weibull(beta) * alpha",
    "vonmisesvariate": "vonmises(mu, kappa) % (2 * np.pi)",
}


def advice_for(name: str) -> str:
    return f". Use `random.{_IN_PLACE_OF[name]}`." if name in _IN_PLACE_OF else ""
