"""NumPy's Pareto law (Lomax's, from 0), the classical one, and the power law on [0, 1]."""

import math

import numpy as np

from variates.distributions.checks import all_positive, require_positive
from variates.distributions.law import POSITIVE, Law, inversion, within
from variates.simd import Value, like
from variates.vmath import exp, expm1, log


def _check_classical(dtype: np.dtype, a: Value, minimum: Value) -> None:
    require_positive("a", a)
    require_positive("minimum", minimum, dtype)


LOMAX = Law(
    "pareto",
    {"inversion": inversion(lambda p, a: expm1(p.hazard() * (1.0 / a)))},
    ("a",),
    shape_count=1,
    check=all_positive("a"),
    support=POSITIVE,
)
CLASSICAL_PARETO = Law(
    "pareto classical",
    {"inversion": inversion(lambda p, a: exp(p.hazard() * (1.0 / a)))},
    ("a", "minimum"),
    shape_count=1,
    check=_check_classical,
    place=lambda x, dtype, a, minimum: within(minimum * x, dtype, minimum, like(minimum, math.inf)),
    support=(1.0, math.inf),
)
POWER = Law(
    "power",
    {"inversion": inversion(lambda p, a: exp(log(p.below) * (1.0 / a)))},
    ("a",),
    shape_count=1,
    check=all_positive("a"),
    support=(0.0, 1.0),
)
