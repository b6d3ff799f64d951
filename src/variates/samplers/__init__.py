"""Prepared samplers: built once from a user's density, weights or data, and then immutable."""

from variates.samplers import jitted as _registers_the_jitted_front_end  # noqa: F401
from variates.samplers.brownian import BrownianMotion
from variates.samplers.combinations.composites import Convolution, Joint, Mixture
from variates.samplers.copulas.archimedean import ClaytonCopula, FrankCopula, GumbelCopula
from variates.samplers.copulas.copula import (
    ComonotoneCopula,
    CountermonotoneCopula,
    EmpiricalCopula,
    IndependenceCopula,
)
from variates.samplers.copulas.elliptical import GaussianCopula, StudentCopula
from variates.samplers.copulas.network import BayesianNetworkCopula
from variates.samplers.data.discrete import Discrete
from variates.samplers.data.empirical import Empirical
from variates.samplers.densities.inversion import Inversion
from variates.samplers.densities.rejection import Rejection
from variates.samplers.densities.ziggurat import Ziggurat
from variates.samplers.multivariate_normal import MultivariateNormal
from variates.samplers.sampler import Sampler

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
