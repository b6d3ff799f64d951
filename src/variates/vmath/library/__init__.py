"""The functions of Python's `math` for float64 values with any number of lanes.

Unlike the rest of `vmath`, these take any argument, and give the special values of C99's Annex F. A result
depends neither on the CPU nor on the other lanes, except for the sign and payload of a NaN. Each bound on an
error is the worst one measured, rounded up. tests/vmath/test_library.py checks the bounds and pins the bits.
"""

from variates.vmath.library.circular import cos, sin, tan
from variates.vmath.library.error_function import erf, erfc
from variates.vmath.library.exponentials import exp, exp2, expm1
from variates.vmath.library.gamma_function import gamma, lgamma
from variates.vmath.library.hyperbolic import acosh, asinh, atanh, cosh, sinh, tanh
from variates.vmath.library.inverse_circular import acos, asin, atan, atan2
from variates.vmath.library.logarithms import log, log1p, log2, log10
from variates.vmath.library.powers import cbrt, hypot, pow, whole_power
from variates.vmath.library.remainder import fmod

__all__ = [
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "cbrt",
    "cos",
    "cosh",
    "erf",
    "erfc",
    "exp",
    "exp2",
    "expm1",
    "fmod",
    "gamma",
    "hypot",
    "lgamma",
    "log",
    "log1p",
    "log2",
    "log10",
    "pow",
    "sin",
    "sinh",
    "tan",
    "tanh",
    "whole_power",
]
