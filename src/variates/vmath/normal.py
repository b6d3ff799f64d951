"""The quantile function of the standard normal law.

For all but 1 in 16,000 values of p, the exponent and top bits of min(p, 1 - p) choose a short polynomial from
a table. The tails use w = -log(4 p (1 - p)), as in Giles, "Approximating the erfinv function" (2011).
"""

import numpy as np

from variates.jit import routine
from variates.simd import Table, Value, copysign, fma, lanewise, minimum, patch_each, read_rows, sqrt, where
from variates.vmath import coefficients
from variates.vmath.bits import FRACTION_BITS
from variates.vmath.elementary import log, polynomial

_TABLE_START = 2.0**-15  # the low four bits of its exponent are 0
_CELL_BITS = FRACTION_BITS - 5  # 32 cells to each power of two
_ROWS = 16 * 32
# Padded, so that a p in the tail reads some row, which is then ignored.
_CELLS = Table(lambda: np.resize(read_rows(__package__, "normal_quantile.txt"), (_ROWS, 8)))


@lanewise
def normal_quantile(p: Value) -> Value:
    """The z with P(Z < z) = p, to 3 ulp, for p strictly between 0 and 1."""
    smaller, centred = minimum(p, 1.0 - p), fma(p, 2.0, -1.0)
    bits = smaller.view(np.uint64)
    cell_start = (bits & -(2**_CELL_BITS)).view(np.float64)
    centre = centred * polynomial(smaller - cell_start, _CELLS.row(bits >> _CELL_BITS & _ROWS - 1))
    return patch_each(smaller < _TABLE_START, lambda lane: _tail(p.lane(lane)), centre)


@lanewise
def _in_tail(p: Value) -> Value:
    # The power of two lifts a subnormal p into the range of log.
    w = -log(p * 2.0**64 * (1.0 - p), 2 - 64)
    log_w = log(w)
    near = polynomial(log_w - 3.0, coefficients.QUANTILE_TAIL)
    far = polynomial(log_w - 5.0, coefficients.QUANTILE_FAR)
    return copysign(sqrt(w) * where(w < 40.0, near, far), p - 0.5)


@routine(cold=True)
def _tail(p: float) -> float:
    return _in_tail(p)
