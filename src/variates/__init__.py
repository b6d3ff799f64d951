"""Fast, reproducible random variates for NumPy arrays and Numba code."""

import importlib
from typing import TYPE_CHECKING, Any

from variates import sources  # isort: skip  # first, so that it sees the files that the others come from
from variates import numba_internals  # noqa: F401  # isort: skip  # next, so that its message comes first
from variates import engines, moved, parallel, quantile, samplers  # noqa: F401
from variates import random as random  # not in `__all__`, where it would hide the standard library's
from variates.engines import Engine
from variates.engines.registry import *  # noqa: F403
from variates.generator import Generator, Streams, default_rng
from variates.interop import RangeError
from variates.kernels import Estimate, Kernel, each, kernel
from variates.samplers import (
    BayesianNetworkCopula,
    BrownianMotion,
    ClaytonCopula,
    ComonotoneCopula,
    Convolution,
    CountermonotoneCopula,
    Discrete,
    Empirical,
    EmpiricalCopula,
    FrankCopula,
    GaussianCopula,
    GumbelCopula,
    IndependenceCopula,
    Inversion,
    Joint,
    Mixture,
    MultivariateNormal,
    Rejection,
    Sampler,
    StudentCopula,
    Ziggurat,
)

__all__ = [
    "BayesianNetworkCopula",
    "BrownianMotion",
    "ClaytonCopula",
    "ComonotoneCopula",
    "Convolution",
    "CountermonotoneCopula",
    "Discrete",
    "Empirical",
    "EmpiricalCopula",
    "Engine",
    "Estimate",
    "FrankCopula",
    "GaussianCopula",
    "Generator",
    "GumbelCopula",
    "IndependenceCopula",
    "Inversion",
    "Joint",
    "Kernel",
    "Mixture",
    "MultivariateNormal",
    "RangeError",
    "Rejection",
    "Sampler",
    "Streams",
    "StudentCopula",
    "Ziggurat",
    "default_rng",
    "each",
    "kernel",
    "quantile",
]
__all__ += [engine.__name__ for engine in engines.CLASSES.values()]
__version__ = "0.2.0"

# Pickles then name `variates.Generator`, and not the file that happens to define it.
for _public in (
    Engine,
    Estimate,
    Generator,
    Kernel,
    RangeError,
    Streams,
    default_rng,
    each,
    kernel,
    *engines.CLASSES.values(),
    *(getattr(samplers, name) for name in samplers.__all__),
):
    _public.__module__ = __name__

sources.require_unchanged()

if TYPE_CHECKING:
    from variates import dask as dask
    from variates import diagnostics as diagnostics
else:

    def __getattr__(name: str) -> Any:
        """These load Dask and SciPy, so they are imported on first use."""
        if name == "arange":  # Dask's own `permutation` looks for it in the package of its bit generator
            return importlib.import_module("numpy").arange
        if name not in ("dask", "diagnostics"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return importlib.import_module(f"variates.{name}")
