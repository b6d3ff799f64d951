"""What we add to Numba's compilation of users' loops, so that none repeats a number or loses an error.

Importing this installs it. Functions that use nothing of ours compile as they would without it.
"""

from variates.jit.loops import guard, regions, ufunc_calls

__all__ = ["guard", "regions", "ufunc_calls"]
