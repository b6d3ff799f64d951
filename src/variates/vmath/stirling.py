"""Differences of log-gamma that do not cancel, through the error of Stirling's formula.

The approach is that of Loader, "Fast and accurate computation of binomial probabilities" (2000).
"""

from variates.simd import Value, cases, where
from variates.vmath import coefficients
from variates.vmath.elementary import log1p, paired_polynomial


def _error_from_one(z: Value) -> Value:
    reciprocal = 1.0 / z
    return reciprocal * paired_polynomial(reciprocal - 0.5, coefficients.STIRLING)


def stirling_error(z: Value) -> Value:
    """log(Gamma(z)) - (z - 1/2) log(z) + z - log(2 pi) / 2, for z of at least 1e-300."""
    step = cases(z < 1.0, lambda: (z + 0.5) * log1p(1.0 / z) - 1.0, 0.0)
    return _error_from_one(where(z < 1.0, z + 1.0, z)) + step


def log_gamma_bend(z: Value, step: Value) -> Value:
    """log(Gamma(z + step) / Gamma(z)) - step log(z), where z and z + step are at least 1."""
    end = z + step
    return (end - 0.5) * log1p(step * (1.0 / z)) - step + (_error_from_one(end) - _error_from_one(z))
