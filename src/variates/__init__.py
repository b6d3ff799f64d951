"""Fast, reproducible random variates for NumPy arrays and Numba code."""

import importlib
from typing import Any

from variates import quantile
from variates.engines import ENGINES, MT19937, Engine, MRG32k3a, Xoshiro256PlusPlus
from variates.generator import Generator, Streams, default_rng

__all__ = [
    "MT19937",
    "Engine",
    "Generator",
    "MRG32k3a",
    "Streams",
    "Xoshiro256PlusPlus",
    "default_rng",
    "quantile",
]
__version__ = "0.1.0"

# Pickles then name `variates.Generator`, and not the file that happens to define it.
for _public in (Generator, Streams, *ENGINES.values()):
    _public.__module__ = __name__


def __getattr__(name: str) -> Any:
    """`variates.dask` loads Dask, so it is imported on first use."""
    if name != "dask":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module("variates.dask")
