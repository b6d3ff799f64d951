"""Elementary and special functions of float64 values: branch-free, and the same on every CPU."""

from variates.vmath.elementary import exp, log, sincos_turns
from variates.vmath.normal import normal_quantile

__all__ = ["exp", "log", "normal_quantile", "sincos_turns"]
