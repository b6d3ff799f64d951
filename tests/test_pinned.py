"""Seeded values stay as they are. That proves nothing about their being right; the other tests do that.

`python -m tests.test_pinned` writes the files anew. A released line must never change.
"""

from pathlib import Path

import numpy as np

import variates as va

from .prepared import FROM_LIBM, built
from .test_contract import digests

PINNED = Path(__file__).with_name("pinned.txt")
PINNED_ROUGHLY = Path(__file__).with_name("pinned_roughly.txt")


def lines():
    return [
        f"{digest} {name}"
        for name, digest in digests().items()
        if name.removeprefix("sampler ") not in FROM_LIBM
    ]


def first_values():
    return np.array([va.default_rng(7).sample(built(name), 6).ravel()[:6] for name in FROM_LIBM], float)


def test_values_are_unchanged():
    assert lines() == PINNED.read_text().splitlines()


def test_values_whose_tables_depend_on_the_platform_stay_within_their_error():
    np.testing.assert_allclose(first_values(), np.loadtxt(PINNED_ROUGHLY), rtol=1e-7)


if __name__ == "__main__":
    PINNED.write_text("\n".join([*lines(), ""]))
    np.savetxt(PINNED_ROUGHLY, first_values(), "%.10g", header=", ".join(FROM_LIBM))
