"""The sampling methods, written once for all the front ends of the generator.

Jitted code runs these same functions on traced arguments, so they may ask only whether an argument is None.
"""

from variates.distributions.law import LAWS
from variates.generator.methods.basic import BasicMethods
from variates.generator.methods.choices import ChoiceMethods
from variates.generator.methods.closed_form import ClosedFormMethods
from variates.generator.methods.discrete import DiscreteMethods
from variates.generator.methods.extremes import ExtremeMethods
from variates.generator.methods.gamma_family import GammaFamilyMethods
from variates.generator.methods.gamma_ratios import GammaRatioMethods
from variates.generator.methods.normal_family import NormalFamilyMethods
from variates.generator.methods.vectors import VectorMethods


class SamplingMethods(
    BasicMethods,
    ClosedFormMethods,
    ExtremeMethods,
    GammaFamilyMethods,
    GammaRatioMethods,
    NormalFamilyMethods,
    DiscreteMethods,
    VectorMethods,
    ChoiceMethods,
):
    pass


# The laws that have a method of their name, and give one number at a time.
SCALAR_LAWS = {name: LAWS[name] for name in sorted(LAWS) if hasattr(SamplingMethods, name)}
VECTOR_LAWS = (
    "dirichlet",
    "multinomial",
    "multivariate_hypergeometric",
    "multivariate_normal",
    "multivariate_t",
    "uniform_direction",
    "vonmises_fisher",
    "wishart",
)
