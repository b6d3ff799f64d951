"""The functions of legacy `np.random` and of Python's `random` that a generator lacks, and what to call."""

from typing import Any

_LEGACY = {
    "get_bit_generator": "rng.bit_generator",
    "get_state": "rng.state",
    "rand": "rng.random((d0, d1, ...))",
    "randn": "rng.standard_normal((d0, d1, ...))",
    "random_integers": "rng.integers(low, high, size, endpoint=True)",
    "random_sample": "rng.random(size)",
    "ranf": "rng.random(size)",
    "seed": "rng = variates.default_rng(seed)",
    "set_bit_generator": "rng = variates.default_rng(bit_generator)",
    "set_state": "rng.state = state",
    "tomaxint": "rng.integers(2**63 - 1, size=size, endpoint=True)",
}
_STANDARD_LIBRARY = {
    "betavariate": "rng.beta(alpha, beta)",
    "binomialvariate": "rng.binomial(n, p)",
    "choices": "rng.choice(population, k, p=weights / np.sum(weights))",
    "expovariate": "rng.exponential(1 / lambd)",
    "gammavariate": "rng.gamma(alpha, beta)",
    "gauss": "rng.normal(mu, sigma)",
    "getrandbits": "rng.integers(2**k)",
    "getstate": "rng.state",
    "lognormvariate": "rng.lognormal(mu, sigma)",
    "normalvariate": "rng.normal(mu, sigma)",
    "paretovariate": "rng.pareto(alpha, minimum=1)",
    "randbytes": "rng.bytes(n)",
    "randrange": "rng.integers(start, stop)",
    "setstate": "rng.state = state",
    "vonmisesvariate": "rng.vonmises(mu, kappa) % (2 * np.pi)",
    "weibullvariate": "rng.weibull(beta, scale=alpha)",
}

ADVICE = {
    **{name: f"Use `{call}`." for name, call in (_LEGACY | _STANDARD_LIBRARY).items()},
    # The two disagree about the upper bound.
    "randint": "Use `rng.integers(low, high, size)`, with `endpoint=True` to include `high` as Python's "
    "`random.randint` does.",
}
# Both have a function of the name of our method `sample`.
NOT_OUR_SAMPLE = (
    "For `np.random.sample` use `rng.random(size)`, and for Python's `random.sample` use "
    "`rng.choice(population, k, replace=False)`."
)


def missing(name: str) -> str:
    return f"a Generator has no `{name}`. {ADVICE[name]}"


class _Missing:
    """Unlike a `__getattr__`, this does not slow down the attributes that exist."""

    def __init__(self, name: str) -> None:
        self._name, self.__doc__ = name, f"Not a method. {ADVICE[name]}"

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        raise AttributeError(missing(self._name), name=self._name)


class ForeignNames:
    """Explains these names to a Python caller. `hasattr` still says no, and libraries go by that."""

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if name not in ADVICE or hasattr(self, name)]


for _name in ADVICE:
    setattr(ForeignNames, _name, _Missing(_name))
