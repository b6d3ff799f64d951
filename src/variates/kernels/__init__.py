"""`kernel`: a compiler that runs a user's whole simulation across SIMD lanes.

`translation` turns Python into a `program`, `analysis` finds what its paths do alike, `emission` makes
machine code of it, and `launch` runs that. `estimation` keeps only the moments of the results.
"""

from variates.kernels.arguments import each
from variates.kernels.decorator import Kernel, kernel
from variates.kernels.estimation.result import Estimate

__all__ = ["Estimate", "Kernel", "each", "kernel"]
