"""The quantile function of the standard normal law.

As in Giles, "Approximating the erfinv function" (2011), the variable is w = -log(4 p (1 - p)), in which one
polynomial covers all but 1 in 1,000 values of p. The tails are polynomials in log(w).
"""

from variates.jit import Value, copysign, fma, lanewise, patch, sqrt, where
from variates.vmath import coefficients
from variates.vmath.elementary import log, polynomial


@lanewise
def normal_quantile(p: Value) -> Value:
    """The z with P(Z < z) = p, to 3 ulp, for p strictly between 0 and 1."""
    # The power of two lifts a subnormal p into the range of log.
    minus_w = log(p * 2.0**64 * (1.0 - p), 2 - 64)
    centred = fma(p, 2.0, -1.0)
    centre = centred * polynomial(-3.0 - minus_w, coefficients.QUANTILE_CENTRE)
    return patch(minus_w < -6.25, lambda: copysign(_tail(-minus_w), centred), centre)


def _tail(w: Value) -> Value:
    log_w = log(w)
    near = polynomial(log_w - 2.75, coefficients.QUANTILE_TAIL)
    far = polynomial(log_w - 5.0, coefficients.QUANTILE_FAR)
    return sqrt(w) * where(w < 40.0, near, far)
