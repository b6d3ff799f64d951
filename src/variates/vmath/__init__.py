"""Elementary and special functions of float64 values, which are the same on every CPU."""

from variates.vmath.elementary import atan, exp, exp_excess, expm1, log, log1p, sincos_turns
from variates.vmath.normal import normal_quantile

__all__ = ["atan", "exp", "exp_excess", "expm1", "log", "log1p", "normal_quantile", "sincos_turns"]
