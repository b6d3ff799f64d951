"""`kernel`: a compiler that runs a user's whole simulation across SIMD lanes.

`translation` turns Python into a `program`, `analysis` finds what its paths do alike, `emission` makes
machine code of it, and `launch` runs that.
"""

from variates.kernels.arguments import each
from variates.kernels.decorator import Kernel, kernel

__all__ = ["Kernel", "each", "kernel"]
