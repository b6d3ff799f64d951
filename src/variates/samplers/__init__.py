"""Prepared samplers: built once from a user's density, weights or data, and then immutable."""

from variates.samplers import jitted as _registers_the_jitted_face  # noqa: F401
from variates.samplers.archimedean import ClaytonCopula, FrankCopula, GumbelCopula
from variates.samplers.composites import Convolution, Joint, Mixture
from variates.samplers.copulas import (
    ComonotoneCopula,
    CountermonotoneCopula,
    EmpiricalCopula,
    IndependenceCopula,
)
from variates.samplers.discrete import Discrete
from variates.samplers.elliptical import GaussianCopula, MultivariateNormal, StudentCopula
from variates.samplers.empirical import Empirical
from variates.samplers.inversion import Inversion
from variates.samplers.rejection import Rejection
from variates.samplers.sampler import Sampler
from variates.samplers.ziggurat import Ziggurat

__all__ = [
    "ClaytonCopula",
    "ComonotoneCopula",
    "Convolution",
    "CountermonotoneCopula",
    "Discrete",
    "Empirical",
    "EmpiricalCopula",
    "FrankCopula",
    "GaussianCopula",
    "GumbelCopula",
    "IndependenceCopula",
    "Inversion",
    "Joint",
    "Mixture",
    "MultivariateNormal",
    "Rejection",
    "Sampler",
    "StudentCopula",
    "Ziggurat",
]
