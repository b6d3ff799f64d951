"""Three of the simulations in Dr.Jit, which also runs a path in each lane. This module needs it."""

from collections.abc import Callable
from typing import Any

import drjit as dr
from drjit.llvm import PCG32, Float64, UInt32


def _repeat(count: int, step: Callable[..., tuple[Any, ...]], rng: Any, *start: Any) -> tuple[Any, ...]:
    state = dr.zeros(UInt32, dr.width(rng)), rng, *start
    return dr.while_loop(state, lambda i, *_: i < count, lambda i, rng, *x: (i + 1, rng, *step(rng, *x)))[2:]


def asian_option(rng: Any) -> Any:
    def step(rng: Any, price: Any, total: Any) -> tuple[Any, ...]:
        price = price * dr.exp(0.0001 + 0.0126 * rng.next_float64_normal())
        return price, total + price

    return dr.maximum(_repeat(252, step, rng, Float64(100), Float64(0))[1] / 252 - 100.0, 0.0)


def heston(rng: Any) -> Any:
    def step(rng: Any, log_price: Any, variance: Any) -> tuple[Any, ...]:
        shock, other_shock = rng.next_float64_normal(), rng.next_float64_normal()
        spread = dr.sqrt(dr.maximum(variance, 0.0) * 0.004)
        change = 0.008 * (0.04 - variance) + 0.3 * spread * (0.714 * other_shock - 0.7 * shock)
        return log_price + (spread * shock - 0.5 * spread * spread), variance + change

    return dr.exp(_repeat(252, step, rng, Float64(0), Float64(0.04))[0])


def epidemic(rng: Any) -> Any:
    def step(rng: Any, susceptible: Any, infected: Any, time: Any) -> tuple[Any, ...]:
        infection = 0.01 * susceptible * infected
        rate = infection + infected
        time = time - dr.log(1.0 - rng.next_float64()) / rate
        is_infection = rng.next_float64() * rate < infection
        susceptible = dr.select(is_infection, susceptible - 1, susceptible)
        return rng, susceptible, dr.select(is_infection, infected + 1, infected - 1), time

    state = rng, Float64(200), dr.full(Float64, 3, dr.width(rng)), Float64(0)
    return dr.while_loop(state, lambda rng, susceptible, infected, time: infected > 0, step)[3]


MODELS = {"Asian option": asian_option, "Heston": heston, "epidemic": epidemic}


def run(name: str, paths: int) -> Any:
    """On one thread. Dr.Jit traces the function at each call, and finds its compiled code in a cache."""
    dr.set_thread_count(1)
    result = MODELS[name](PCG32(paths))
    dr.eval(result)
    dr.sync_thread()
    return result
