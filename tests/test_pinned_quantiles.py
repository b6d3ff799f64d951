"""The searched quantiles keep their bits at extreme shapes and probabilities, which seeded draws miss.

The digests of "inversion" and of the counts are those of release 0.1.0. Tiny shapes, which it got wrong,
have digests of their own.
"""

import hashlib

import numpy as np
import pytest

import variates as va

SIZE = 4096
TINY_BELOW = {"gamma": 2.0**-10, "beta": 2.0**-10, "f": 2.0**-9, "standard_t": 2.0**-9}


def _digest(law, tiny=False, **keywords):
    """The arguments come from exact operations on words, so they are the same on every platform."""
    words = iter(np.random.PCG64(1).random_raw((16, SIZE)))

    def powers_of_two(least, most):
        exponents = least + (next(words) % (most - least)).astype(np.intc)
        return np.ldexp(1.0 + (next(words) >> 12) * 2.0**-52, exponents)

    def shapes():
        wide, usual = powers_of_two(-330, 330), powers_of_two(-7, 10)
        return np.r_[wide[:512], usual[:2560], usual[-16:].repeat(64)]

    near_zero, near_one = powers_of_two(-1000, 0), 1 - powers_of_two(-54, 0)
    u = np.choose(np.arange(SIZE) % 4, [near_zero, near_one, *[(next(words) >> 11) * 2.0**-53] * 2])
    if law in ("poisson", "binomial"):
        size = powers_of_two(-3, 40)
        parameters = [size] if law == "poisson" else [size.astype(np.int64), powers_of_two(-9, 0)]
    else:
        parameters = [shapes() for _ in range(2 if law in ("beta", "f") else 1)]
    values = getattr(va.quantile, law)(u, *parameters, **keywords)
    if law in TINY_BELOW:
        values = values[(np.min(parameters, axis=0) < TINY_BELOW[law]) == tiny]
    return hashlib.sha256(values.tobytes()).hexdigest()[:8]


RELEASED = {
    "gamma": "9ec5f210",
    "beta": "d21861e7",
    "f": "f48a93b1",
    "standard_t": "ee389dbe",
    "poisson": "0f8dcfc1",
    "binomial": "23eced83",
}
BY_TAYLOR = {"gamma": "ce33c024", "beta": "f7302113", "f": "102d9c5e", "standard_t": "a2b617f8"}
AT_TINY_SHAPES = {"gamma": "73850402", "beta": "2a5a2302", "f": "313ebba6", "standard_t": "2fc3415c"}


@pytest.mark.parametrize("law", RELEASED)
def test_default_values_are_those_of_the_first_release(law):
    assert _digest(law) == RELEASED[law]


@pytest.mark.parametrize("law", BY_TAYLOR)
def test_values_by_taylor_inversion_are_unchanged(law):
    assert _digest(law, method="taylor-inversion") == BY_TAYLOR[law]


@pytest.mark.parametrize("law", AT_TINY_SHAPES)
def test_values_at_tiny_shapes_are_unchanged(law):
    assert _digest(law, tiny=True) == AT_TINY_SHAPES[law]
