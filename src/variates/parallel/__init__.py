"""Numba's thread pool: when a fill may use it, and keeping users' parallel loops right.

Importing this adds to Numba's compiler. Functions that use nothing of ours compile as they would without it.
"""

from numba import prange

from variates.parallel import global_draws, regions, ufunc_calls
from variates.parallel.pool import available_threads, does_caller_take_part, is_pool_safe, most_threads
from variates.parallel.sharing import guard
